"""Sizes the relief valve for a regulator that has failed open. Values are SI."""

import math
from dataclasses import dataclass
from typing import Literal

from fieldtool.physics.fluids.real_gas import cooling, isentropic_exponent
from fieldtool.physics.fluids.viscosity import viscosity
from fieldtool.physics.units.unit import GAS_CONSTANT
from fieldtool.sizing import relief_area
from fieldtool.sizing.failure import COLD, Failure, unless_negligible
from fieldtool.sizing.result_units import Figure, ResultUnits


@dataclass(frozen=True)
class Relief:
    failure: Failure
    flow: float
    cold_flow: float | None  # of a gas at -20 F, if no temperature was stated
    area: float  # NaN if the equations do not apply

    @property
    def units(self) -> ResultUnits:
        return ResultUnits(self.failure.case, self.failure.case.outlet)

    @property
    def ceiling(self) -> Figure:
        """The pressure limit that follows from the MAOP, or else the relieving pressure."""
        case, ceiling = self.failure.case, self.failure.ceiling
        return self.units.outlet(case.atmosphere + ceiling.gauge if ceiling else case.outlet)

    @property
    def below_standards(self) -> bool:
        gauge = (self.failure.maop or self.failure.case.outlet) - self.failure.case.atmosphere
        return gauge < relief_area.LOWEST_PRESSURE * (1 - 1e-6)

    @property
    def above_standards(self) -> bool:
        return self.failure.case.outlet - self.failure.case.atmosphere > relief_area.HIGHEST_PRESSURE

    @property
    def within_api_520(self) -> bool:
        return self.area > 0 and not self.below_standards

    @property
    def orifice(self) -> str | None:
        return relief_area.letter(self.area) if self.within_api_520 and not self.above_standards else None

    @property
    def regime(self) -> Literal["critical", "subcritical", "liquid"]:
        failure = self.failure
        if not failure.case.fluid.is_gas:
            return "liquid"
        critical = failure.case.outlet * relief_area.critical_ratio(failure.gamma)
        return "critical" if failure.back_pressure <= critical else "subcritical"

    @property
    def kd(self) -> float:
        return relief_area.GAS_KD if self.failure.case.fluid.is_gas else relief_area.LIQUID_KD


def size_relief(failure: Failure) -> Relief:
    kelvin, coldest = failure.case.group.kelvin, failure.coldest
    flows = {each: failure.flow(each) for each in dict.fromkeys((kelvin, coldest))}
    area = max(_area(failure, flow, each) for each, flow in flows.items())
    cold_flow = flows[COLD] if flows[kelvin] and coldest == COLD != kelvin else None
    return Relief(failure, flows[kelvin], cold_flow, area)


def _area(failure: Failure, flow: float, kelvin: float) -> float:
    case, fluid, back = failure.case, failure.case.fluid, failure.back_pressure
    if not flow:
        return 0.0
    if failure.flow_is_unreliable or failure.boils_in_relief:
        return math.nan
    if not fluid.is_gas:
        return relief_area.liquid_area(
            flow, case.outlet - back, fluid.kilograms, float(viscosity(fluid, kelvin))
        )
    mass, gamma = flow * fluid.kilograms, failure.gamma

    def area_at(temperature: float, exponent: float) -> float:
        z = float(fluid.z(case.outlet, temperature))
        if case.method != "iec":
            z = max(z, 1.0)  # a method that leaves Z out of the flow gets no credit for a low Z
        density = case.outlet * fluid.molar_mass / (z * GAS_CONSTANT * temperature)
        return relief_area.gas_area(mass, case.outlet, back, density, exponent)

    # No credit is taken for cooling in the regulator. Hydrogen, helium and neon warm up there instead.
    warmed = kelvin + max(-float(cooling(fluid.name, case.inlet, case.outlet, kelvin)), 0.0)
    exponent = min(isentropic_exponent(fluid.name, case.outlet, warmed) or gamma, gamma)
    area = area_at(kelvin, gamma)
    area *= unless_negligible(area_at(warmed, exponent) / area)
    return max(area, relief_area.steam_area(mass, case.outlet)) if fluid.is_steam else area
