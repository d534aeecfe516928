"""A typed quantity in other units, and one fluid's flow as another's."""

import contextlib
import math
from dataclasses import dataclass, replace

from fieldtool.errors import InputError
from fieldtool.physics import conversions
from fieldtool.physics.fluids import Fluid, find_fluid
from fieldtool.physics.units import ATMOSPHERE, SIXTY_F, Kind, Quantity, Unit, parse_quantity, parse_unit
from fieldtool.physics.valve import KV_PER_CV
from fieldtool.physics.valve.rating import named_coefficient
from fieldtool.sizing.case import checked_pressure
from fieldtool.sizing.options import check_ranges
from fieldtool.sizing.result_units import Figure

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


@dataclass(frozen=True)
class Conversion:
    results: list[Figure]  # in the unit asked for, or else in all the usual ones
    related: dict[str, Figure]  # figures that follow from it, by their JSON keys


def _figure(value: float, unit: Unit) -> Figure:
    return Figure(float(f"{round(value, 12):.8g}"), unit.label)


def _parse(typed: str, to: str | None) -> Quantity:
    """Feet, meters, pounds and ounces are pressures only if the other unit can be nothing else."""
    if to:
        for kind in _KINDS:
            with contextlib.suppress(InputError):
                parse_unit(to, kind)
                return parse_quantity(typed, kind)
    quantity = parse_quantity(typed)
    return quantity if quantity.unit.kind in _KINDS else parse_quantity(typed, *_KINDS)


def convert(typed: str, to: str | None, conditions: Conditions) -> Conversion:
    if coefficient := named_coefficient(typed):
        return _other_coefficient(*coefficient, to)
    quantity = _parse(typed, to)
    kind = quantity.unit.kind
    target = parse_unit(to, kind) if to else None
    if kind == "flow":
        return _flow(quantity, target, conditions)
    air = conditions.atmosphere
    si = checked_pressure(quantity, air, "pressure") if kind == "pressure" else quantity.si()
    units = [target] if target else [parse_unit(name, kind) for name in _USUAL[kind].split()]
    related = {}
    if kind == "pressure" and si > air:
        unit = target or quantity.unit
        for name, factor in (("proof", conversions.PROOF_FACTOR), ("burst", conversions.BURST_FACTOR)):
            related[f"{name}_pressure"] = _figure(unit.from_si(air + factor * (si - air), air), unit)
    if kind == "leak":
        related["zero_leak_limit"] = _figure(quantity.unit.from_si(conversions.ZERO_LEAK), quantity.unit)
    return Conversion([_figure(unit.from_si(si, air), unit) for unit in units], related)


def _other_coefficient(name: str, value: float, to: str | None) -> Conversion:
    check_ranges({name: value})
    cv = value if name == "cv" else value / KV_PER_CV
    values = {"Cv": cv, "Kv": cv * KV_PER_CV}
    other = "Kv" if name == "cv" else "Cv"
    if (unit := (to or other).capitalize()) not in values:
        raise InputError('A flow coefficient converts to "Cv" or "Kv". For its flow, use `fieldtool size`.')
    return Conversion([Figure(float(f"{values[unit]:.8g}"), unit)], {})


def _flow(quantity: Quantity, target: Unit | None, conditions: Conditions) -> Conversion:
    bases = {quantity.unit.basis, (target or quantity.unit).basis}
    if bases in ({"mass"}, {"heat"}) and target and not conditions.to_fluid:
        return Conversion([_figure(target.from_si(quantity.si()), target)], {})
    if bases == {"heat"} and not conditions.fluid:
        usual = map(parse_unit, _USUAL["heat"].split())
        return Conversion([_figure(unit.from_si(quantity.si()), unit) for unit in usual], {})
    if bases & {"mass", "heat"} and not conditions.fluid:
        raise InputError("Converting a mass flow or a heat rate depends on the fluid. Name it with --fluid.")
    fluid = conditions.fluid or find_fluid("water" if quantity.unit.basis == "liquid" else "air")
    fluid = fluid.at(conditions.kelvin)
    other = conditions.to_fluid or fluid
    if other.phase != fluid.phase:
        raise InputError(f"The flows of {fluid.name} and {other.name} do not compare: only one is a gas.")
    pressure = math.nan
    if conditions.pressure:
        pressure = checked_pressure(conditions.pressure, conditions.atmosphere, "pressure")
    if "actual" in bases and fluid.is_gas and not pressure > 0:
        raise InputError('An actual volume depends on its pressure. Add, for example, --pressure "100 psig".')

    def factor(of: Fluid, unit: Unit) -> float:
        ideal = of if of.is_steam else replace(of, fixed_z=1.0)
        return float(ideal.flow_factor(unit, pressure, conditions.kelvin))

    amount = quantity.value * factor(fluid, quantity.unit)
    converted = conversions.equivalent_flow(amount, fluid, other)
    units = [target] if target else _usual_flow_units(other)
    if conditions.to_fluid and not target:
        units.insert(0, quantity.unit)
    named = conditions.fluid or conditions.to_fluid
    shown = [unit for unit in dict.fromkeys(units) if named or unit.basis != "mass"]
    results = [_figure(converted / factor(other, unit), unit) for unit in shown]
    related = {}
    if any(unit.basis == "heat" for unit in (quantity.unit, *units)):
        related["heating_value"] = Figure(
            float(f"{other.heating_value or fluid.heating_value:.6g}"), "Btu/scf"
        )
    if fluid.is_gas and fluid.name not in ("air", "steam"):
        as_air, scfm = conversions.equivalent_flow(amount, fluid, find_fluid("air")), parse_unit("scfm")
        related["air_equivalent"] = _figure(as_air / scfm.factor, scfm)
        # Regulator catalogs print 13.36 scfm of air for 1 lb/min, which is a 70 F figure.
        related["air_equivalent_at_70_F"] = _figure(as_air / scfm.referred_to(_SEVENTY_F).factor, scfm)
    if "actual" in bases and not fluid.is_steam and len({quantity.unit.basis, units[0].basis}) == 2:
        z = float(fluid.z(pressure, conditions.kelvin))
        correction = 1 / z if quantity.unit.basis == "actual" else z
        related["as_a_real_gas"] = _figure((results[0].value or 0.0) * correction, units[0])
    return Conversion(results, related)


def _usual_flow_units(fluid: Fluid) -> list[Unit]:
    names = _USUAL["steam" if fluid.is_steam else fluid.phase].split()
    if fluid.heating_value:
        names += ["Btu/h", "kW"]
    return [parse_unit(name) for name in names]
