"""A typed quantity in other units, and one fluid's flow as another's."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any

from fieldtool.errors import InputError
from fieldtool.physics import conversions
from fieldtool.physics.fluids import Fluid, find_fluid
from fieldtool.physics.rating import named_coefficient
from fieldtool.physics.units import ATMOSPHERE, SIXTY_F, Kind, Quantity, Unit, parse_quantity, parse_unit
from fieldtool.physics.valve import KV_PER_CV
from fieldtool.sizing.asked import check_ranges
from fieldtool.sizing.case import checked_pressure

_USUAL = {
    "pressure": "psig psia barg bara kPag MPag kg/cm2 inH2O",
    "temperature": "F C K R",
    "leak": "scc/s scc/min mbarL/s bubbles/min",
    "length": "in ft mm m",
    "volume": "L gal ft3 m3 in3",
    "weight": "kg lb g oz",
    "steam": "lb/h kg/h t/h",
    "heat": "Btu/h MBH kW therm/h MJ/h",
    "gas": "scfm scfh slpm Nm3/h Sm3/h kg/h lb/min",
    "liquid": "gpm L/min L/s m3/h kg/h lb/min",
}
_KINDS: tuple[Kind, ...] = ("length", "weight", "pressure", "flow", "temperature", "leak", "volume")
_SEVENTY_F = SIXTY_F + 10 / 1.8


@dataclass(frozen=True)
class Conditions:
    fluid: Fluid | None = None
    to_fluid: Fluid | None = None
    pressure: Quantity | None = None  # of an actual volume
    kelvin: float = SIXTY_F
    atmosphere: float = ATMOSPHERE


def _entry(value: float, unit: Unit) -> dict[str, Any]:
    return {"value": float(f"{round(value, 12):.8g}"), "unit": unit.label}


def _parse(typed: str, to: str | None) -> Quantity:
    """Feet, meters, pounds and ounces are pressures only if the other unit can be nothing else."""
    if to:
        for kind in _KINDS:
            with contextlib.suppress(InputError):
                parse_unit(to, kind)
                return parse_quantity(typed, kind)
    quantity = parse_quantity(typed)
    return quantity if quantity.unit.kind in _KINDS else parse_quantity(typed, *_KINDS)


def convert(typed: str, to: str | None, conditions: Conditions) -> dict[str, Any]:
    """`results` are in the unit asked for, or all the usual ones; `related` are figures that follow."""
    if coefficient := named_coefficient(typed):
        return _other_coefficient(*coefficient, to)
    quantity = _parse(typed, to)
    kind = quantity.unit.kind
    target = parse_unit(to, kind) if to else None
    if kind == "flow":
        results, related = _flow(quantity, target, conditions)
    else:
        air = conditions.atmosphere
        si = checked_pressure(quantity, air, "pressure") if kind == "pressure" else quantity.si()
        units = [target] if target else [parse_unit(name, kind) for name in _USUAL[kind].split()]
        results, related = [_entry(unit.from_si(si, air), unit) for unit in units], {}
        if kind == "pressure" and si > air:
            unit = target or quantity.unit
            for name, factor in (("proof", conversions.PROOF_FACTOR), ("burst", conversions.BURST_FACTOR)):
                related[f"{name}_pressure"] = _entry(unit.from_si(air + factor * (si - air), air), unit)
        if kind == "leak":
            related["zero_leak_limit"] = _entry(quantity.unit.from_si(conversions.ZERO_LEAK), quantity.unit)
    return {**results[0], "results": results, "related": related}


def _other_coefficient(name: str, value: float, to: str | None) -> dict[str, Any]:
    check_ranges({name: value})
    cv = value if name == "cv" else value / KV_PER_CV
    values = {"Cv": cv, "Kv": cv * KV_PER_CV}
    if (unit := to.capitalize() if to else "Kv" if name == "cv" else "Cv") not in values:
        raise InputError('A flow coefficient converts to "Cv" or "Kv". For its flow, use `fieldtool size`.')
    result = {"value": float(f"{values[unit]:.8g}"), "unit": unit}
    return {**result, "results": [result], "related": {}}


def _flow(
    quantity: Quantity, target: Unit | None, conditions: Conditions
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    bases = {quantity.unit.basis, target.basis if target else quantity.unit.basis}
    if bases in ({"mass"}, {"heat"}) and target and not conditions.to_fluid:
        return [_entry(target.from_si(quantity.si()), target)], {}
    if bases == {"heat"} and not conditions.fluid:
        return [
            _entry(unit.from_si(quantity.si()), unit) for unit in map(parse_unit, _USUAL["heat"].split())
        ], {}
    if bases & {"mass", "heat"} and not conditions.fluid:
        raise InputError(
            "The volume of a mass flow or a heat rate depends on the fluid. Name it with --fluid."
        )
    fluid = conditions.fluid or find_fluid("water" if quantity.unit.basis == "liquid" else "air")
    fluid = fluid.at(conditions.kelvin)
    other = conditions.to_fluid or fluid
    if other.phase != fluid.phase:
        raise InputError(
            f"{fluid.name} is a {fluid.phase} and {other.name} a {other.phase}: their flows do not compare."
        )
    pressure = (
        checked_pressure(conditions.pressure, conditions.atmosphere, "pressure")
        if conditions.pressure
        else math.nan
    )
    if "actual" in bases and fluid.is_gas and not pressure > 0:
        raise InputError('An actual volume depends on its pressure. Add, for example, --pressure "100 psig".')

    def factor(of: Fluid, unit: Unit) -> float:
        return float(
            (of if of.is_steam else replace(of, fixed_z=1.0)).flow_factor(unit, pressure, conditions.kelvin)
        )

    amount = quantity.value * factor(fluid, quantity.unit)
    converted = conversions.equivalent_flow(amount, fluid, other)
    units = (
        [target]
        if target
        else ([quantity.unit] if conditions.to_fluid else [])
        + [*map(parse_unit, _USUAL["steam" if other.is_steam else fluid.phase].split())]
        + [*map(parse_unit, ("Btu/h", "kW") if other.heating_value else ())]
    )
    named = conditions.fluid or conditions.to_fluid
    results = [
        _entry(converted / factor(other, u), u) for u in dict.fromkeys(units) if named or u.basis != "mass"
    ]
    related = {}
    if any(unit.basis == "heat" for unit in (quantity.unit, *units)):
        related["heating_value"] = {
            "value": float(f"{(other if other.heating_value else fluid).heating_value:.6g}"),
            "unit": "Btu/scf",
        }
    if fluid.is_gas and fluid.name not in ("air", "steam"):
        as_air, scfm = conversions.equivalent_flow(amount, fluid, find_fluid("air")), parse_unit("scfm")
        related["air_equivalent"] = _entry(as_air / scfm.factor, scfm)
        # Regulator catalogues print 13.36 scfm of air for 1 lb/min, which is a 70 F figure.
        related["air_equivalent_at_70_F"] = _entry(as_air / scfm.referred_to(_SEVENTY_F).factor, scfm)
    if "actual" in bases and not fluid.is_steam and len({quantity.unit.basis, units[0].basis}) == 2:
        z = float(fluid.z(pressure, conditions.kelvin))
        related["as_a_real_gas"] = _entry(
            results[0]["value"] * (1 / z if quantity.unit.basis == "actual" else z), units[0]
        )
    return results, related
