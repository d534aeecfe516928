"""A regulator that has failed open: the pressure to be held, and the most that may come through."""

import math
from dataclasses import dataclass, replace
from typing import Any

from fieldtool.errors import InputError
from fieldtool.physics import real_gas
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.rating import SIZES
from fieldtool.physics.units import PSI, ZERO_C, parse_quantity
from fieldtool.physics.valve import DEFAULT_XT, Valve
from fieldtool.sizing.case import SizingCase, checked_pressure, parse_sizing_case
from fieldtool.sizing.relief_area import nozzle_flux
from fieldtool.sizing.valve_group import edge

COLD = ZERO_C - 52 / 1.8  # -20 F
HIGHEST_XT = HIGHEST_FL = 1.0
LOWEST_XT = 0.5
# This many times a sharp-edged orifice's Cv, with this xT, just covers a perfect nozzle at any drop.
_NOZZLE, _NOZZLE_XT = 1.7, 0.6
_NEARLY_IDEAL = 0.015


@dataclass(frozen=True)
class Failure:
    """`duty.outlet` is the relieving pressure. `maop` and `limit` are None where no MAOP was given."""

    duty: SizingCase
    back: float
    maop: float | None
    limit: float | None
    rule: str
    trim_assumed: bool

    def flow(self, kelvin: float) -> float:
        """Each device ahead or beside has the trim that passes most, whatever the regulator's is."""
        train, inlet, outlet = self.duty.train, self.duty.inlet, self.duty.outlet
        if inlet <= outlet:
            return 0.0
        other = replace(train.valve, method="iec", xt=HIGHEST_XT, fl=HIGHEST_FL)

        def onward(pressure: float) -> float:
            paths = (train.valve, replace(other, cv=sum(train.beside)))
            return sum(float(path.capacity(pressure, outlet, kelvin)) for path in paths)

        def passes(flow: float) -> bool:
            pressure = inlet
            for cv in train.ahead:
                pressure = float(replace(other, cv=cv).outlet_at(pressure, flow, kelvin))
            return onward(pressure) >= flow

        most = onward(inlet)
        if train.ahead:
            most = edge(passes, 0.0, most, halvings=60)
        return most * self.real_gas_factor(kelvin)

    def real_gas_factor(self, kelvin: float) -> float:
        """A compressed gas is denser and stiffer than the valve equations take it to be, and more passes."""
        duty, fluid = self.duty, self.duty.fluid
        if not fluid.is_gas:
            return 1.0
        z = 1.0 if duty.train.valve.method == "iec" else min(float(fluid.z(duty.inlet, kelvin)), 1.0)
        gamma = float(fluid.gamma_at(duty.inlet, kelvin))
        exponent = max(real_gas.isentropic_exponent(fluid.name, duty.inlet, kelvin) or gamma, gamma)
        ratio = min(duty.outlet / duty.inlet, 0.999)
        return material(nozzle_flux(exponent, ratio) / nozzle_flux(gamma, ratio) / math.sqrt(z))

    @property
    def is_dense(self) -> bool:
        """Then the gas equations understate the flow, by how much is not known."""
        return real_gas.is_dense(self.duty.fluid.name, self.duty.inlet, self.duty.train.kelvin)

    @property
    def coldest(self) -> float:
        """With no temperature stated: -20 F, or else the coldest at which the inlet is still a gas."""
        fluid, inlet, kelvin = self.duty.fluid, self.duty.inlet, self.duty.train.kelvin
        if self.duty.stated_kelvin or not fluid.is_gas or fluid.is_steam:
            return kelvin
        # A gas with no table has the same note at any state.
        usual = real_gas.range_note(fluid.name, 0.0, ZERO_C)

        def condenses(cold: float) -> bool:
            return real_gas.range_note(fluid.name, inlet, cold) != usual

        if not condenses(COLD):
            return COLD
        return edge(condenses, COLD, kelvin, halvings=22)


def material(factor: float) -> float:
    """A correction, or 1 where it is so slight that the published equation stands. It has no jump."""
    return max(1.0, min(factor, 2 * factor - 1 - 2 * _NEARLY_IDEAL))


def is_pipeline_gas(fluid: Fluid) -> bool:
    return fluid.is_piped_fuel or fluid.name == "own gas"


def ceiling(maop: float, fluid: Fluid) -> tuple[float, str]:
    """The most that the piping may see, in Pa gauge, and the rule in words."""
    if not is_pipeline_gas(fluid):
        return 1.1 * maop, "MAOP + 10 %, the usual allowance"
    psig, source = round(maop / PSI, 6), "by 49 CFR 192.201"
    if psig < 12:
        return 1.5 * maop, f"MAOP + 50 %, {source}"
    return (
        (maop + 6 * PSI, f"MAOP + 6 psi, {source}") if psig < 60 else (1.1 * maop, f"MAOP + 10 %, {source}")
    )


def parse_failure(
    *,
    inlet: str | None = None,
    maop: str | None = None,
    outlet: str | None = None,
    back_pressure: str | None = None,
    **regulator: Any,
) -> Failure:
    """The keywords are the options of `fieldtool relief`."""
    if not inlet:
        raise InputError("Give --inlet: the highest pressure that can reach the regulator.")
    if not (held := outlet or maop):
        raise InputError("Give --maop of the piping downstream, or --outlet: the relieving pressure.")
    if all(regulator.get(name) is None for name in SIZES):
        raise InputError("Give the regulator's wide-open size: --cv, --kv, --cg with --c1, or --bore.")
    if not regulator.get("fluid") and any(regulator.get(name) for name in ("cg", "xt", "gamma")):
        regulator["phase"] = regulator.get("phase") or "gas"

    duty = parse_sizing_case(inlet=inlet, outlet="0 Pa abs", **regulator)

    def pascals(typed: str | None, name: str) -> float | None:
        return checked_pressure(parse_quantity(typed, "pressure"), duty.atmosphere, name) if typed else None

    duty = replace(duty, outlet_unit=parse_quantity(held, "pressure").unit)
    pressures = (
        pascals(maop, "MAOP"),
        pascals(outlet, "relieving pressure"),
        pascals(back_pressure, "back pressure"),
    )
    return failed_open(duty, *pressures)


def failed_open(
    duty: SizingCase, maop: float | None, relieving: float | None = None, back: float | None = None
) -> Failure:
    """Pa absolute. It takes an MAOP, a relieving pressure or both."""
    air, unit, limit, rule = duty.atmosphere, duty.outlet_unit, None, ""
    if maop is not None:
        if maop <= air:
            raise InputError("The MAOP must be above atmosphere. Check its sign and unit.")
        gauge, rule = ceiling(maop - air, duty.fluid)
        limit = air + gauge
    held = (limit or 0.0) if relieving is None else relieving
    if limit is not None and held > limit * (1 + 1e-9):
        raise InputError(
            f"The relieving pressure is above this MAOP's ceiling, {unit.from_si(limit, air):.4g} "
            f"{unit.label}. Lower --outlet, or leave it out."
        )
    if held <= (behind := air if back is None else back) * (1 + 1e-9):
        raise InputError(
            f"The relieving pressure must be above {'atmosphere' if back is None else 'the back pressure'}. "
            "Check its sign and unit."
        )
    valve = duty.train.valve
    assumed = valve.rated_by == "bore" or (valve.xt if valve.fluid.is_gas else valve.fl) is None
    wide = replace(duty.train, valve=_erring_high(valve))
    return Failure(replace(duty, train=wide, outlet=held), behind, maop, limit, rule, assumed)


def _erring_high(valve: Valve) -> Valve:
    if valve.rated_by == "bore":
        return replace(valve, cv=valve.cv * _NOZZLE, method="iec", xt=_NOZZLE_XT, fl=HIGHEST_FL)
    # A catalogue's line implies a larger Cv of a trim that chokes sooner.
    unknown_trim = valve.rated_by == "passes" and valve.fluid.is_gas and valve.xt is None
    cv = valve.cv * (DEFAULT_XT / LOWEST_XT) ** 0.5 if unknown_trim else valve.cv
    return replace(valve, cv=cv, xt=valve.xt or HIGHEST_XT, fl=valve.fl or HIGHEST_FL)
