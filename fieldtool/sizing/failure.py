"""A regulator that has failed open: the pressure to be held, and the most that may come through."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid, real_gas
from fieldtool.physics.units import PSI, ZERO_C, parse_quantity
from fieldtool.physics.valve import DEFAULT_XT, Valve
from fieldtool.physics.valve.rating import SIZES
from fieldtool.sizing.case import SizingCase, checked_pressure, parse_sizing_case
from fieldtool.sizing.relief_area import nozzle_flux
from fieldtool.sizing.valve_group import boundary

COLD = ZERO_C - 52 / 1.8  # -20 F
HIGHEST_XT = HIGHEST_FL = 1.0
LOWEST_XT = 0.5
# A sharp-edged orifice's Cv times this factor, with this xT, passes no less than a perfect nozzle.
_NOZZLE, _NOZZLE_XT = 1.7, 0.6
_NEARLY_IDEAL = 0.015


class Ceiling(NamedTuple):
    """The highest pressure that the downstream piping may see."""

    gauge: float  # Pa
    rule: str
    yield_may_govern: bool = False  # the rule also limits the pipe to 75 % of its yield strength


@dataclass(frozen=True)
class Failure:
    """`case.outlet` is the relieving pressure. `maop` and `ceiling` are None if no MAOP was given."""

    case: SizingCase
    back_pressure: float
    maop: float | None
    ceiling: Ceiling | None
    trim_assumed: bool

    def flow(self, kelvin: float) -> float:
        """Devices in series or in parallel are given the trim that passes the most."""
        group, inlet, outlet = replace(self.case.group, kelvin=kelvin), self.case.inlet, self.case.outlet
        if inlet <= outlet:
            return 0.0
        other = replace(group.valve, method="iec", xt=HIGHEST_XT, fl=HIGHEST_FL)

        def capacity(pressure: float) -> float:
            paths = (group.valve, replace(other, cv=sum(group.parallel)))
            return sum(float(path.capacity(pressure, outlet, kelvin)) for path in paths)

        most = capacity(inlet)
        if group.series:
            most = boundary(
                lambda flow: capacity(group.after_series(inlet, flow, other)) >= flow, 0.0, most, 60
            )
        return most * self.real_gas_factor(kelvin)

    def real_gas_factor(self, kelvin: float) -> float:
        """A compressed gas is denser and stiffer than the valve equations assume, so more of it passes."""
        case, fluid = self.case, self.case.fluid
        if not fluid.is_gas:
            return 1.0
        z = 1.0 if case.method == "iec" else min(float(fluid.z(case.inlet, kelvin)), 1.0)
        gamma = float(fluid.gamma_at(case.inlet, kelvin))
        exponent = max(real_gas.isentropic_exponent(fluid.name, case.inlet, kelvin) or gamma, gamma)
        ratio = min(case.outlet / case.inlet, 0.999)
        return unless_negligible(nozzle_flux(exponent, ratio) / nozzle_flux(gamma, ratio) / math.sqrt(z))

    @property
    def is_dense(self) -> bool:
        """For a dense gas the equations understate the flow by an unknown amount."""
        return real_gas.is_dense(self.case.fluid.name, self.case.inlet, self.case.group.kelvin)

    @property
    def flow_is_unreliable(self) -> bool:
        return self.is_dense and self.case.fluid.fixed_z is None

    @property
    def boils_in_relief(self) -> bool:
        fluid = self.case.fluid
        return not fluid.is_gas and bool(fluid.boils_at(self.case.group.kelvin) >= self.back_pressure)

    @property
    def gamma(self) -> float:
        return float(self.case.fluid.gamma_at(self.case.inlet, self.case.group.kelvin))

    @property
    def coldest(self) -> float:
        """With no temperature stated: -20 F, or else the coldest at which the inlet is still a gas."""
        fluid, inlet, kelvin = self.case.fluid, self.case.inlet, self.case.group.kelvin
        if self.case.stated_kelvin or not fluid.is_gas or fluid.is_steam:
            return kelvin
        if not real_gas.is_outside_table(fluid.name, inlet, COLD):
            return COLD
        return boundary(lambda cold: real_gas.is_outside_table(fluid.name, inlet, cold), COLD, kelvin, 22)


def unless_negligible(factor: float) -> float:
    """The correction factor, fading to 1 where it is so small that the published equation is used as is."""
    return max(1.0, min(factor, 2 * factor - 1 - 2 * _NEARLY_IDEAL))


def is_pipeline_gas(fluid: Fluid) -> bool:
    return fluid.is_piped_fuel or fluid.name == "own gas"


def ceiling(maop: float, fluid: Fluid) -> Ceiling:
    """`maop` is in Pa gauge."""
    if not is_pipeline_gas(fluid):
        return Ceiling(1.1 * maop, "MAOP + 10 %, the usual allowance")
    psig = round(maop / PSI, 6)
    if psig < 12:
        return Ceiling(1.5 * maop, "MAOP + 50 %, by 49 CFR 192.201")
    if psig < 60:
        return Ceiling(maop + 6 * PSI, "MAOP + 6 psi, by 49 CFR 192.201")
    return Ceiling(1.1 * maop, "MAOP + 10 %, by 49 CFR 192.201", yield_may_govern=True)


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
        raise InputError("Give --maop for the downstream piping, or --outlet for the relieving pressure.")
    if all(regulator.get(name) is None for name in SIZES):
        raise InputError("Give the regulator's wide-open size: --cv, --kv, --cg with --c1, or --bore.")
    if not regulator.get("fluid") and any(regulator.get(name) for name in ("cg", "xt", "gamma")):
        regulator["phase"] = regulator.get("phase") or "gas"

    case = parse_sizing_case(inlet=inlet, outlet="0 Pa abs", **regulator)

    def pascals(typed: str | None, name: str) -> float | None:
        return checked_pressure(parse_quantity(typed, "pressure"), case.atmosphere, name) if typed else None

    case = replace(case, display=replace(case.display, outlet_unit=parse_quantity(held, "pressure").unit))
    relieving, back = pascals(outlet, "relieving pressure"), pascals(back_pressure, "back pressure")
    return failed_open(case, pascals(maop, "MAOP"), relieving, back)


def failed_open(
    case: SizingCase, maop: float | None, relieving: float | None = None, back: float | None = None
) -> Failure:
    """Pressures are Pa absolute. Give an MAOP, a relieving pressure or both."""
    air, unit = case.atmosphere, case.display.outlet_unit
    if maop is not None and maop <= air:
        raise InputError("The MAOP must be above atmosphere. Check its sign and unit.")
    allowed = ceiling(maop - air, case.fluid) if maop else None
    limit = air + allowed.gauge if allowed else math.inf
    held = limit if relieving is None else relieving
    if held > limit * (1 + 1e-9):
        raise InputError(
            f"The relieving pressure is above the limit for this MAOP, {unit.from_si(limit, air):.4g} "
            f"{unit.label}. Lower --outlet, or leave it out."
        )
    back_pressure = air if back is None else back
    if held <= back_pressure * (1 + 1e-9):
        raise InputError(
            f"The relieving pressure must be above {'atmosphere' if back is None else 'the back pressure'}. "
            "Check its sign and unit."
        )
    valve = case.group.valve
    assumed = valve.rated_by == "bore" or (valve.xt if valve.fluid.is_gas else valve.fl) is None
    case = replace(case.with_valve(_erring_high(valve)), outlet=held)
    return Failure(case, back_pressure, maop, allowed, assumed)


def _erring_high(valve: Valve) -> Valve:
    if valve.rated_by == "bore":
        return replace(valve, cv=valve.cv * _NOZZLE, method="iec", xt=_NOZZLE_XT, fl=HIGHEST_FL)
    # A trim that chokes sooner needs a larger Cv to meet the same catalog rating.
    unknown_trim = valve.rated_by == "passes" and valve.fluid.is_gas and valve.xt is None
    cv = valve.cv * (DEFAULT_XT / LOWEST_XT) ** 0.5 if unknown_trim else valve.cv
    return replace(valve, cv=cv, xt=valve.xt or HIGHEST_XT, fl=valve.fl or HIGHEST_FL)
