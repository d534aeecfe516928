"""The figures that answer a sizing question."""

import math
from dataclasses import dataclass, replace

from fieldtool.physics import display, viscous_flow
from fieldtool.physics.gas_methods import METHODS
from fieldtool.physics.units import parse_unit
from fieldtool.physics.valve import HIGHEST_PRESSURE, KV_PER_CV
from fieldtool.sizing import piping, selection, staging
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.result_units import Result, ResultUnits, number
from fieldtool.sizing.valve_group import ValveGroup


@dataclass(frozen=True)
class Solution:
    cv: float
    flow: float
    outlet: float
    inlet: float

    @property
    def exists(self) -> bool:
        return all(math.isfinite(value) for value in (self.cv, self.flow, self.outlet, self.inlet))


def _solve(duty: SizingCase, train: ValveGroup) -> Solution:
    known = Solution(train.valve.cv, duty.flow, duty.outlet, duty.inlet)
    if duty.unknown == "drop":
        return known
    if duty.unknown == "pipe":
        return replace(known, cv=math.nan)
    if duty.unknown == "flow":
        return replace(known, flow=train.flow(duty.inlet, duty.outlet))
    if duty.unknown == "outlet":
        return replace(known, outlet=train.outlet(duty.inlet, duty.flow))
    if duty.unknown == "inlet":
        return replace(known, inlet=train.inlet(duty.outlet, duty.flow))
    return replace(known, cv=train.needed_cv(duty.inlet, duty.outlet, duty.flow))


class Solved:
    def __init__(self, duty: SizingCase) -> None:
        self.duty, self.train, self.valve = duty, duty.train, duty.train.valve
        self.fluid = self.valve.fluid
        self.solution = solution = _solve(duty, duty.train)
        self.show = ResultUnits(duty, duty.pipe_start if duty.unknown == "pipe" else solution.outlet)
        self.stages = (
            self.train.stages(solution.inlet, solution.outlet, solution.flow) if solution.exists else []
        )

    def result(self) -> Result:
        duty, train, solution, fluid, show = self.duty, self.train, self.solution, self.fluid, self.show
        result = self._basics(solution, train)
        result |= {"solved_for": duty.unknown, "fluid": fluid.name}
        result["method"] = self.valve.method if fluid.is_gas else "liquid"
        result["possible"] = duty.unknown in ("drop", "pipe") or self._possible(solution)
        result["flashing"] = not fluid.is_gas and bool(solution.outlet <= fluid.boils_at(train.kelvin))
        result["cavitating"] = solution.flow > 0 and any(
            self.valve.cavitates(stage.inlet, stage.outlet, train.kelvin) for stage in self.stages
        )
        result["kv"] = number(solution.cv * KV_PER_CV)
        result["drop"] = show.difference(
            train.liquid_drop(duty.flow) if duty.unknown == "drop" else solution.inlet - solution.outlet
        )
        result["z"] = (
            number(float(fluid.z(solution.inlet, train.kelvin)))
            if fluid.is_gas and self.valve.method == "iec"
            else None
        )
        result |= {"us": self._in_system("us"), "metric": self._in_system("metric")}
        if fluid.is_piped_fuel or "heat" in (duty.flow_unit.basis, duty.typed_unit and duty.typed_unit.basis):
            load, volume = (parse_unit(name) for name in (("Btu/h", "scfh") if show.us else ("kW", "Sm3/h")))
            result["fuel"] = {
                "load": show.flow(solution.flow, load),
                "flow": show.flow(solution.flow, volume),
            }
            result["fuel"]["heating_value"] = {"value": number(fluid.heating_value), "unit": "Btu/scf"}
        if duty.unknown not in ("cv", "drop", "pipe"):
            result["max_flow"] = show.flow(self.most())
        if duty.unknown == "margin":
            result |= self._margin()
        if duty.unknown in ("cv", "margin") and solution.exists:
            result |= self._selection()
        if fluid.is_gas and duty.unknown != "pipe":
            result["methods"] = {name: self._by_method(name) for name in METHODS}
        result |= self._stages() | self._around()
        if duty.unknown == "pipe":
            result["possible"] = result["pipe"]["carries"]
        return result

    def most(self) -> float:
        """The most that the regulator passes from this inlet, or with no inlet known, into this outlet."""
        inlet = self.solution.inlet
        return (
            self.train.flow(inlet, 0.0)
            if math.isfinite(inlet)
            else self.train.flow(HIGHEST_PRESSURE, self.duty.outlet)
        )

    def _possible(self, solution: Solution) -> bool:
        return solution.exists and (
            self.duty.unknown != "margin" or solution.cv <= self.valve.cv * (1 + 1e-9)
        )

    def _basics(self, solution: Solution, train: ValveGroup) -> Result:
        stages = train.stages(solution.inlet, solution.outlet, solution.flow) if solution.exists else []
        choked = any(train.valve.is_choked(stage.inlet, stage.outlet, train.kelvin) for stage in stages)
        return {
            "cv": number(solution.cv),
            "choked": (choked and solution.flow > 0)
            or (self.duty.unknown == "outlet" and not solution.exists),
            "flow": self.show.flow(solution.flow),
            "inlet": self.show.inlet(solution.inlet),
            "outlet": self.show.outlet(solution.outlet),
        }

    def _by_method(self, name: str) -> Result:
        train = replace(self.train, valve=replace(self.valve, method=name))
        solution = _solve(self.duty, train)
        return self._basics(solution, train) | {"possible": self._possible(solution)}

    def _in_system(self, system: display.System) -> Result:
        solution, air, show = self.solution, self.duty.atmosphere, self.show
        return {
            "flow": show.flow(solution.flow, display.flow_unit(system, self.fluid)),
            "inlet": show.pressure(solution.inlet, display.pressure_unit(system, solution.inlet - air)),
            "outlet": show.pressure(solution.outlet, display.pressure_unit(system, solution.outlet - air)),
        }

    def _margin(self) -> Result:
        duty, train, needed, show = self.duty, self.train, self.solution.cv, self.show
        achievable = train.outlet(duty.inlet, duty.flow)
        return {
            "rated_cv": number(self.valve.cv),
            "utilisation": number(needed / self.valve.cv),
            "margin": number(self.valve.cv / needed - 1) if needed else None,
            "capacity": show.flow(train.flow(duty.inlet, duty.outlet)),
            "predicted_drop": show.difference(duty.inlet - achievable),
            "achievable_outlet": show.outlet(achievable),
            "inlet_needed": show.inlet(train.inlet(duty.outlet, duty.flow)),
        }

    def _selection(self) -> Result:
        needed = self.solution.cv
        to_order = needed * self.duty.safety_factor
        inches = selection.equivalent_orifice(needed) / parse_unit("in").factor
        return {
            "safety_factor": self.duty.safety_factor,
            "cv_to_order": number(to_order),
            "kv_to_order": number(to_order * KV_PER_CV),
            "orifice": {"value": number(inches), "unit": "in"},
            "next_size": selection.next_size(to_order)[0] if needed else None,
        }

    def _stages(self) -> Result:
        train, show = self.train, self.show
        result: Result = {}
        if (train.interstage or train.ahead) and self.stages:
            result["stages"] = [
                {
                    "inlet": show.inlet(stage.inlet),
                    "outlet": show.outlet(stage.outlet),
                    "cv": number(stage.cv),
                    "choked": bool(self.valve.is_choked(stage.inlet, stage.outlet, train.kelvin)),
                }
                for stage in self.stages
            ]
        if self.stages and not train.interstage and self.duty.unknown != "outlet":
            only = self.stages[0]
            if between := staging.usual_interstages(
                self.valve, only.inlet, only.outlet, train.kelvin, self.duty.atmosphere
            ):
                result["usual_interstage"] = [show.inlet(pascals) for pascals in between]
        return result

    def _around(self) -> Result:
        """The pipe, the velocity and the Reynolds number, each where it applies."""
        duty, solution = self.duty, self.solution
        result: Result = {}
        if duty.pipe and (math.isfinite(self.show.outlet_pascals) or duty.unknown in ("drop", "pipe")):
            result["pipe"] = piping.pipe_figures(
                self.show, duty.pipe, self.show.outlet_pascals, solution.flow
            )
        if not solution.flow > 0 or not 0 < solution.cv < math.inf:
            return result
        if duty.valve_size or (self.fluid.name == "water" and duty.unknown == "cv"):
            result["velocity"] = piping.velocity_figures(self.show, solution.flow)
        if self.fluid.viscosity:
            valve, share = (
                replace(self.valve, cv=solution.cv),
                solution.cv / (solution.cv + sum(self.train.beside)),
            )
            diameter = duty.valve_size.diameter if duty.valve_size else math.inf
            reynolds = float(viscous_flow.reynolds(valve, share * solution.flow, self.train.kelvin, diameter))
            result["reynolds"] = number(reynolds)
            result["turbulent"] = reynolds >= viscous_flow.TURBULENT_FROM
            result["least_share"] = number(float(viscous_flow.least_share(valve, reynolds)))
        return result
