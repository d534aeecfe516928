"""A supply, a filter, regulators and a load, joined by volumes. Pressures are psig.

Node 0 is the inlet, and each stage of regulators feeds the next node.
"""

import math

from simulators.flow import ATMOSPHERE, LITERS_PER_CUBIC_FOOT, RANKINE_AT_ZERO_F, FlowLaw
from simulators.heat import ThermalModel
from simulators.load import SimulatedLoad
from simulators.scenario import Scenario
from simulators.schedules import ramp
from simulators.solver import implicit_step
from simulators.station import SimulatedStation
from simulators.supply import SimulatedSupply
from simulators.valve import SimulatedValve

_PIPE_CV_RATIO = 12.0
_RELIEF_BAND = 0.05
_SETTLE_S = 30.0
_LONG_STEP_S = 0.3
_NO_VOLUME = 1e4
_NODES_AHEAD = 2  # each one multiplies the cost of a long step


class Plant:
    """`demand` and `supply` scale the scenario's own; `held_demand` replaces its load."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        supply, peak = scenario.supply, scenario.demand.peak
        self.demand = self.supply = 1.0
        self.held_demand: float | None = None
        self._law = law = FlowLaw(scenario.fluid, scenario.heat.ambient)
        self.stages: list[list[SimulatedValve]] = []
        for spec in scenario.regulator:
            if not ((spec.parallel or spec.monitors) and self.stages):
                self.stages.append([])
            before = self.stages[-2][0].setpoint if len(self.stages) > 1 else supply.pressure
            self.stages[-1].append(SimulatedValve(spec, before, law))
        valves = {valve.spec.tag: valve for stage in self.stages for valve in stage}
        # By the tag of the worker, and of its monitor.
        self.stations: dict[str, SimulatedStation] = {}
        for tag, valve in valves.items():
            if worker := valve.spec.monitors:
                self.stations[tag] = self.stations[worker] = SimulatedStation(valves[worker], valve, peak)
        self.feed = SimulatedSupply(supply, peak)
        self.thermal = ThermalModel(scenario.heat, liquid=scenario.fluid.phase == "liquid")
        self._load = SimulatedLoad(scenario.demand, scenario.seed)
        self.source = supply.pressure  # before the filter
        self.flow = self.regulator_flow = 0.0  # to the load, and through the last stage
        self.delivered = 0.0  # the pressure at the load, past any line
        self.opening = 0.0  # the load's, as a share of its peak
        self._supply_pressure = self._feed_cv = self._dt = 0.0
        self._backflow = True

        setpoints = [stage[0].setpoint for stage in self.stages]
        self._load_cv = peak / law.passes(1.0, setpoints[-1], 0.0)
        default_pipe_cv = _PIPE_CV_RATIO * sum(valve.cv for valve in self.stages[0])
        self._clean_cv = supply.filter_cv or supply.pipe_cv or default_pipe_cv
        fill_time = scenario.demand.fill_time
        self._volumes = [peak * (supply.fill_time or fill_time / 10) / supply.pressure]
        self._volumes += [peak * fill_time / setpoint for setpoint in setpoints]
        inlet = 0.0 if self.feed.is_shut(0.0) else supply.pressure * supply.ramps[0][1]
        self.pressures = [inlet, *(min(setpoint, inlet) for setpoint in setpoints)]
        self.time = -_SETTLE_S
        while self.time < -1e-9:
            self._advance_flows(0.25)
        self.time = 0.0
        for valve in (valve for stage in self.stages for valve in stage):
            flow_per_cv = law.passes(1.0, valve.design_inlet, valve.setpoint) or math.inf
            valve.leak_cv = valve.spec.leak * peak / flow_per_cv

    @property
    def outlet_liters(self) -> float:
        """The volume downstream, for a gas."""
        return self._volumes[-1] / 60 * ATMOSPHERE * LITERS_PER_CUBIC_FOOT

    @property
    def has_fast_dynamics(self) -> bool:
        """Whether the outlet can move within seconds under a steady load, which long steps would hide."""
        return any(spec.sensing_lag or spec.stiction or spec.hunting for spec in self.scenario.regulator)

    def step(self, dt: float) -> None:
        pressures, peak = self.pressures, self.scenario.demand.peak
        pressures[-1] = self.thermal.step(self.time + dt, dt, self.flow / peak, pressures[-1])
        self._advance_flows(dt)
        ambient = self.thermal.ambient
        self.feed.draw(self.time, dt, self._supply_flow(pressures[0]), ambient + RANKINE_AT_ZERO_F)
        for node, stage in enumerate(self.stages):
            seat = ambient - self.scenario.fluid.cooling * (pressures[node] - pressures[node + 1])
            for valve in stage:
                valve.freeze(dt, seat, self.regulator_flow / peak)

    def _advance_flows(self, dt: float) -> None:
        demand, pressures = self.scenario.demand, self.pressures
        self.time = time = self.time + dt
        self._dt = dt
        wanted = self._load.at(time) if self.held_demand is None else self.held_demand
        self.opening += (wanted * self.demand + demand.leak - self.opening) * dt / (dt + demand.lag)
        admitted = self.feed.admitted(time)
        self._supply_pressure = self.feed.pressure(time) * self.supply * admitted
        self._backflow = admitted == 1
        self._feed_cv = self._clean_cv * ramp(self.scenario.supply.clogging, time)
        for node, stage in enumerate(self.stages):
            for valve in stage:
                valve.prepare(time, dt, pressures[node], self.opening)
        ahead = _NODES_AHEAD if dt > _LONG_STEP_S else 0
        for node in range(len(pressures)):
            pressures[node] = self._solve(node, pressures[node - 1], dt, ahead)
            for valve in self.stages[node - 1] if node else ():
                valve.move(pressures[node], dt)
            for valve in self.stages[node - 1] if node else ():
                if valve.spec.monitors:
                    station = self.stations[valve.spec.tag]
                    inlet, outlet = pressures[node - 1], pressures[node]
                    station.between = station.passes(inlet, outlet, dt, moving=False)[1]
        self.source = self._supply_pressure if self._backflow else max(self._supply_pressure, pressures[0])
        self.delivered = self._load_pressure(pressures[-1], self.opening)
        self.flow = self._law.passes(self._load_cv * self.opening, self.delivered, 0.0)
        self.regulator_flow = self._stage_flow(-1, pressures[-2], pressures[-1], moving=False)

    def _solve(self, node: int, upstream: float, dt: float, ahead: int) -> float:
        """A node's next pressure, solved together with that many of the nodes after it.

        In a short step the next node has barely moved, and its last pressure will do.
        """

        def net(pressure: float) -> float:
            outflow = self._outflow(node, pressure, dt, ahead)
            if node:
                return self._stage_flow(node - 1, upstream, pressure, moving=True) - outflow
            if self.scenario.supply.receiver:  # the solver's last trial is its answer, so this one stays
                drawn = outflow + self._volumes[0] * (pressure - self.pressures[0]) / dt
                self._supply_pressure = self.feed.pressure(self.time, dt, drawn) * self.supply
            return self._supply_flow(pressure) - outflow

        return implicit_step(net, self.pressures[node], dt / self._volumes[node])

    def _outflow(self, node: int, pressure: float, dt: float, ahead: int) -> float:
        """The total flow out of a node."""
        outflow = 0.0
        for valve in self.stages[node - 1] if node else ():
            outflow += valve.vents(pressure)
        if node == len(self.stages):
            opening = self.opening
            if relief := self.scenario.demand.relief:
                opening += min(max((pressure / relief - 1) / _RELIEF_BAND, 0.0), 1.0)
            return outflow + self._law.passes(
                self._load_cv * opening, self._load_pressure(pressure, opening), 0.0
            )
        last = self.pressures[node + 1]
        if not ahead:
            return outflow + self._stage_flow(node, pressure, last, moving=False)
        # From the next node's balance: a valve's own flow would magnify the solver's small error.
        after = self._solve(node + 1, pressure, dt, ahead - 1)
        stored = self._volumes[node + 1] * (after - last) / dt
        return outflow + max(stored + self._outflow(node + 1, after, dt, ahead - 1), 0.0)

    def _load_pressure(self, outlet: float, opening: float) -> float:
        if not (line := self.scenario.demand.line_cv):
            return outlet

        def net(load: float) -> float:
            return self._law.passes(line, outlet, load) - self._law.passes(self._load_cv * opening, load, 0.0)

        return implicit_step(net, outlet, _NO_VOLUME * outlet / self.scenario.demand.peak)

    def _supply_flow(self, inlet: float) -> float:
        if inlet > self._supply_pressure and self._backflow:
            return -self._law.passes(self._feed_cv, inlet, self._supply_pressure)
        return self._law.passes(self._feed_cv, self._supply_pressure, inlet)

    def _stage_flow(self, stage: int, inlet: float, outlet: float, *, moving: bool) -> float:
        total = 0.0
        for valve in self.stages[stage]:
            if not (station := self.stations.get(valve.spec.tag)):
                total += valve.passes(valve.lift_at(outlet, moving=moving), inlet, outlet)
            elif valve.spec.monitors:
                total += station.passes(inlet, outlet, self._dt, moving=moving)[0]
        return total
