"""Solves a sizing case. Values are SI, and NaN or infinite where no answer exists."""

import math
from dataclasses import dataclass, replace

from fieldtool.physics.valve import HIGHEST_PRESSURE, viscous_flow
from fieldtool.physics.valve.gas_methods import METHODS
from fieldtool.sizing import piping, staging
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.result_units import ResultUnits
from fieldtool.sizing.selection import Selection
from fieldtool.sizing.valve_group import Stage


@dataclass(frozen=True)
class Margin:
    """How the given regulator does at the given flow and pressures."""

    utilization: float  # the Cv needed over the rated Cv
    spare: float  # the rated Cv over the Cv needed, minus 1
    capacity: float
    achievable_outlet: float
    inlet_needed: float


@dataclass(frozen=True)
class Sizing:
    """The result of `size`. An optional part is None where it does not apply."""

    case: SizingCase
    cv: float
    flow: float
    inlet: float
    outlet: float
    stages: list[Stage]  # empty if there is no solution
    pipe: piping.PipeLoss | None
    margin: Margin | None

    @property
    def units(self) -> ResultUnits:
        return ResultUnits(self.case, self.case.pipe_start if self.case.unknown == "pipe" else self.outlet)

    @property
    def possible(self) -> bool:
        if self.pipe and self.case.unknown == "pipe":
            return self.pipe.carries
        if self.margin and self.margin.utilization > 1 + 1e-9:
            return False
        return bool(self.stages) or self.case.unknown == "drop"

    @property
    def choked(self) -> bool:
        if not self.stages:
            return self.case.unknown == "outlet"
        return self.flow > 0 and any(map(self.case.group.is_choked, self.stages))

    @property
    def flashing(self) -> bool:
        fluid = self.case.fluid
        return not fluid.is_gas and bool(self.outlet <= fluid.boils_at(self.case.group.kelvin))

    @property
    def cavitating(self) -> bool:
        return self.flow > 0 and any(map(self.case.group.cavitates, self.stages))

    @property
    def drop(self) -> float:
        if self.case.unknown == "drop":
            return self.case.group.liquid_drop(self.flow)
        return self.inlet - self.outlet

    @property
    def max_flow(self) -> float:
        """The most that the regulator passes from this inlet or, with no inlet known, into this outlet."""
        if math.isfinite(self.inlet):
            return self.case.group.flow(self.inlet, 0.0)
        return self.case.group.flow(HIGHEST_PRESSURE, self.outlet)

    @property
    def selection(self) -> Selection | None:
        if self.stages and self.case.unknown in ("cv", "margin"):
            return Selection(self.cv, self.cv * self.case.safety_factor)
        return None

    @property
    def usual_interstages(self) -> list[float]:
        case, group = self.case, self.case.group
        if not self.stages or group.interstage or case.unknown == "outlet":
            return []
        inlet = self.stages[0].inlet
        return staging.usual_interstages(group.valve, inlet, self.outlet, group.kelvin, case.atmosphere)

    @property
    def velocity(self) -> piping.Velocity | None:
        case = self.case
        if self._flows and (case.valve_size or (case.fluid.name == "water" and case.unknown == "cv")):
            return piping.valve_velocity(case.valve_size, self.flow, us=self.units.us)
        return None

    @property
    def viscous(self) -> viscous_flow.Regime | None:
        case, group = self.case, self.case.group
        if not (self._flows and case.fluid.viscosity):
            return None
        valve = replace(group.valve, cv=self.cv)
        flow = self.flow * self.cv / (self.cv + sum(group.parallel))
        diameter = case.valve_size.diameter if case.valve_size else math.inf
        reynolds = float(viscous_flow.reynolds(valve, flow, group.kelvin, diameter))
        return viscous_flow.Regime(reynolds, float(viscous_flow.least_share(valve, reynolds)))

    @property
    def _flows(self) -> bool:
        return self.flow > 0 and 0 < self.cv < math.inf


def solve(case: SizingCase) -> Sizing:
    group, inlet, outlet, flow = case.group, case.inlet, case.outlet, case.flow
    cv = group.valve.cv
    match case.unknown:
        case "cv" | "margin":
            cv = group.needed_cv(inlet, outlet, flow)
        case "flow":
            flow = group.flow(inlet, outlet)
        case "outlet":
            outlet = group.outlet(inlet, flow)
        case "inlet":
            inlet = group.inlet(outlet, flow)
        case "pipe":
            cv = math.nan
    solved = all(map(math.isfinite, (cv, flow, inlet, outlet)))
    stages = group.stages(inlet, outlet, flow) if solved else []
    start = case.pipe_start if case.unknown == "pipe" else outlet
    pipe = None
    if case.pipe and (math.isfinite(start) or case.unknown in ("drop", "pipe")):
        pipe = piping.pipe_loss(case, case.pipe, start, flow)
    margin = _margin(case, cv) if case.unknown == "margin" else None
    return Sizing(case, cv, flow, inlet, outlet, stages, pipe, margin)


def solve_by_each_method(case: SizingCase) -> dict[str, Sizing]:
    """The same case by each gas equation. It is empty for a liquid, and for a pipe alone."""
    if not case.fluid.is_gas or case.unknown == "pipe":
        return {}
    return {name: solve(case.with_valve(replace(case.group.valve, method=name))) for name in METHODS}


def _margin(case: SizingCase, needed_cv: float) -> Margin:
    group = case.group
    return Margin(
        utilization=needed_cv / group.valve.cv,
        spare=group.valve.cv / needed_cv - 1 if needed_cv else math.nan,
        capacity=group.flow(case.inlet, case.outlet),
        achievable_outlet=group.outlet(case.inlet, case.flow),
        inlet_needed=group.inlet(case.outlet, case.flow),
    )
