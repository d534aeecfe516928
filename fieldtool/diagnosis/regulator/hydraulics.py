"""One regulator in its skid: channel values as SI, and what its Cv allows there."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isfinite, nan

import numpy as np
from numpy.typing import NDArray

from fieldtool.diagnosis import thresholds as t
from fieldtool.physics.fluids import Values
from fieldtool.physics.valve import Valve, bisect, viscous_flow
from fieldtool.physics.valve.two_stage import TwoStage
from fieldtool.skid import Regulator, Skid
from fieldtool.skid.model import Margin
from fieldtool.stream import Array, Immutable


@dataclass(frozen=True)
class Measured:
    """SI. NaN where a reading is bad, or the skid has no such channel."""

    inlet: Array
    outlet: Array
    flow: Array
    before_filter: Array
    temperature: Array
    setpoint: Array
    between: Array


@dataclass(frozen=True)
class Comparison:
    """Measured beside Cv-predicted. A prediction is NaN with no flow figure, or at the choked limit."""

    droop: Array
    drop: Array
    predicted_drop: Array
    achievable_outlet: Array
    predicted_droop: Array
    utilisation: Array
    choked: NDArray[np.bool_]


def _body(regulator: Regulator, valve: Valve, monitor: Valve | None = None) -> Valve | TwoStage:
    if monitor:
        return TwoStage(monitor, valve, inf)
    if regulator.interstage is None:
        return valve
    return TwoStage(replace(valve, cv=regulator.first_stage_cv or valve.cv), valve, regulator.interstage)


class Hydraulics(Immutable):
    def __init__(self, skid: Skid, regulator: Regulator) -> None:
        self.skid, self.regulator = skid, regulator
        self.partners = skid.partners(regulator)
        # Parallel regulators on one flow figure can only be judged together.
        self.sharing = [partner for partner in self.partners if partner.flow == regulator.flow]
        self.metered_apart = len(self.sharing) < len(self.partners)
        self.worker, self.monitor = skid.worker_of(regulator), skid.monitor_of(regulator)
        members = (self.worker, *self.sharing)
        self._monitors = {each.tag: found.valve for each in members if (found := skid.monitor_of(each))}
        self.in_series = bool(self._monitors)
        # A worker and its monitor are rated by the worker's Cv, but pass less flow per unit of it.
        known = all(isfinite(valve.cv) for valve in self._monitors.values())
        self.total_cv = sum(member.valve.cv for member in members) if known else nan
        self.rated = isfinite(self.total_cv)
        feeders = [] if regulator.design_inlet else skid.feeders(regulator)
        self.design_inlet = max((f.setpoint for f in feeders), default=regulator.design_inlet)
        is_fuel_gas = skid.fluid.feeds_appliances(regulator.display.scale)
        usual = t.FUEL_GAS_SUPPLY_EFFECT if is_fuel_gas else t.SUPPLY_EFFECT
        self.supply_effect = usual if regulator.supply_effect is None else regulator.supply_effect
        valves = [*(each.valve for each in members), *self._monitors.values()]
        self._ratings = {valve.rated_by for valve in valves}
        self.estimated = self._ratings != {"coefficient"}
        self._by_mass = regulator.flow is not None and skid.channel(regulator.flow).unit.basis == "mass"
        self.body = self._run(self.worker)

    def measure(self, values: Array) -> Measured:
        skid, regulator = self.skid, self.regulator

        def si(tag: str | None) -> Array:
            if tag is None:
                return np.full(len(values), np.nan)
            return skid.channel(tag).unit.to_si(values[:, skid.columns[tag]], skid.atmosphere)

        inlet, outlet, kelvin = si(regulator.upstream), si(regulator.downstream), si(regulator.temperature)
        coldest, hottest = t.GAS_KELVIN
        kelvin = np.where((kelvin > coldest) & (kelvin < hottest), kelvin, np.nan)
        flow = si(None)
        if regulator.flow:
            meter = skid.channel(regulator.flow)
            at = inlet if meter.upstream_meter else outlet
            actual = self.kelvin(kelvin) if meter.unit.basis == "actual" else skid.temperature
            flow = values[:, skid.columns[meter.tag]] * skid.fluid.flow_factor(meter.unit, at, actual)
        setpoint, between = si(regulator.setpoint_channel), si(regulator.between)
        return Measured(inlet, outlet, flow, si(regulator.before_filter), kelvin, setpoint, between)

    def kelvin(self, measured: Values) -> Array:
        """The stated temperature stands in where none was measured."""
        return np.where(np.isnan(measured), self.skid.temperature, measured)

    def is_unwired(self, tag: str) -> bool:
        """On no bus of a skid that has some, so that only an imported file can hold it."""
        return bool(self.skid.buses) and not self.skid.channel(tag).bus

    def floor(self, setpoint: Values) -> Array:
        """The lowest outlet pressure in the band. A monitor stands open down to its worker's."""
        own, worker = setpoint - self._span(self.regulator.allowed_droop, setpoint), self.worker
        if worker is self.regulator:
            return np.asarray(own)
        return np.minimum(own, worker.setpoint - self._span(worker.allowed_droop, worker.setpoint))

    def ceiling(self, setpoint: Values) -> Array:
        """The lock-up limit. A parallel partner that is set higher decides it."""
        own = setpoint + self._span(self.regulator.lockup, setpoint)
        others = self.partners
        if self.regulator.monitors:
            others = [
                r for r in self.skid.regulators if r.ends == self.worker.ends and r is not self.regulator
            ]
        return np.maximum(own, max(map(self.lock_up_of, others), default=0.0))

    def lock_up_of(self, other: Regulator) -> float:
        return other.setpoint + float(self._span(other.lockup, other.setpoint))

    @cached_property
    def monitor_limit(self) -> float:
        """The highest lock-up limit of any monitor on this outlet; NaN for a regulator that has none."""
        if not self.monitor:
            return nan
        return float(Hydraulics(self.skid, self.monitor).ceiling(self.monitor.setpoint))

    def ports(
        self, inlet: Values, outlet: Values, kelvin: Values, flow: Values, share: float = 1.0
    ) -> tuple[Values, Values]:
        """The pressures at the regulator itself, with `share` of the loss in the pipes to its gauges."""
        before, after, fluid = self.regulator.supply_pipe, self.regulator.pipe, self.skid.fluid
        if before or after:
            flow = np.nan_to_num(flow)
        if before:
            inlet = inlet - share * np.fmin(before.loss(fluid, flow, kelvin, inlet=inlet), inlet)
        if after:
            outlet = outlet + share * after.loss(fluid, flow, kelvin, outlet=outlet)
        return inlet, outlet

    def at_gauge(self, port: Array, kelvin: Values, flow: Values, share: float = 1.0) -> Array:
        """The outlet gauge, for this pressure at the regulator. NaN where the pipe cannot carry the flow."""
        pipe = self.regulator.pipe
        return port - share * pipe.loss(self.skid.fluid, flow, kelvin, inlet=port) if pipe else port

    def drop_error(self, inlet: Values, outlet: Values) -> Array:
        """What the two transmitters' accuracy leaves open in the drop."""
        skid, regulator = self.skid, self.regulator
        errors = [
            (skid.channel(tag).accuracy if tag else nan) * np.abs(pressure - skid.atmosphere)
            for tag, pressure in ((regulator.upstream, inlet), (regulator.downstream, outlet))
        ]
        return np.asarray(np.hypot(*errors))

    def capacity(self, inlet: Values, outlet: Values, kelvin: Values, end: int | None = None) -> Array:
        """The wide-open flow; NaN with no Cv. `end` 0 and 1 give what an unknown xT or FL allows."""

        def of(member: Regulator) -> Array:
            return self._run(member, end).capacity(inlet, outlet, kelvin)

        if self.in_series and not self.rated:
            return np.full(np.broadcast(inlet, outlet, kelvin).shape, nan)
        total = of(self.worker)
        for partner in self.sharing:
            # A standby regulator passes nothing until the outlet falls to its own setting.
            may_be_open = (partner.setpoint >= self.worker.setpoint) | (outlet < np.asarray(partner.setpoint))
            total = total + np.where(may_be_open | (end == 1), of(partner), 0.0)
        return total

    def rating_share(self, end: int, flow: Values, kelvin: Values) -> Values:
        """The least (0) or most (1) of `capacity` that the rating and a stated viscosity leave possible."""
        shares = [t.RATING_RANGE[each][end] for each in self._ratings]
        return max(shares) if end else min(shares) * self.turbulent_share(flow, kelvin)

    def reynolds(self, flow: Values, kelvin: Values) -> Array:
        valve = self.worker.valve
        return viscous_flow.reynolds(valve, flow * valve.cv / self.total_cv, kelvin)

    def turbulent_share(self, flow: Values, kelvin: Values) -> Values:
        """The least that a viscous flow may be of a turbulent one; 1 with no viscosity stated."""
        if not (self.skid.fluid.viscosity and self.rated):
            return 1.0
        return viscous_flow.least_share(self.worker.valve, self.reynolds(flow, kelvin))

    def per_cv(self, inlet: Values, outlet: Values, kelvin: Values, end: int | None = None) -> Array:
        """The flow through each unit of Cv, which needs no rating."""
        if self.rated:
            return self.capacity(inlet, outlet, kelvin, end) / self.total_cv
        valve = replace(self.regulator.valve, cv=1.0)
        seat = np.minimum(inlet, self.regulator.interstage or np.inf)
        return self._trim(valve, end).capacity(seat, outlet, kelvin)

    def per_cv_to_order(self, inlet: Values, outlet: Values, kelvin: Values) -> Array:
        """The same for a new regulator, behind a monitor of its own size where it has one now."""
        if not self.in_series:
            return self.per_cv(inlet, outlet, kelvin)
        valve = replace(self.worker.valve, cv=1.0)
        monitor = replace(self._monitors.get(self.worker.tag, valve), cv=1.0)
        return _body(self.worker, valve, monitor).capacity(inlet, outlet, kelvin)

    @property
    def least_cv(self) -> float:
        """What is installed, taking the smaller of a worker and its monitor."""
        members = (self.worker, *self.sharing)
        return sum(min(each.valve.cv, self._monitors.get(each.tag, each.valve).cv) for each in members)

    def _run(self, member: Regulator, end: int | None = None) -> Valve | TwoStage:
        monitor = self._monitors.get(member.tag)
        return _body(member, self._trim(member.valve, end), monitor and self._trim(monitor, end))

    def _trim(self, valve: Valve, end: int | None) -> Valve:
        if end is not None:
            valve = replace(valve, xt=valve.xt or t.XT_RANGE[end], fl=valve.fl or t.FL_RANGE[end])
        return replace(valve, by_mass=True) if self._by_mass else valve

    def _achievable_outlet(self, inlet: Values, flow: Values, kelvin: Values) -> Array:
        if not self.rated:
            return np.full(np.shape(inlet), nan)
        if not self.sharing:
            return self.body.outlet_at(inlet, flow, kelvin)
        outlet = bisect(lambda p: self.capacity(inlet, p, kelvin) > flow, np.zeros_like(inlet), inlet)
        return np.where(self.capacity(inlet, 0.0, kelvin) >= flow, outlet, np.nan)

    def is_choked(self, inlet: Values, outlet: Values, kelvin: Values) -> NDArray[np.bool_]:
        valve, between = self.regulator.valve, np.minimum(inlet, self.regulator.interstage or np.inf)
        return valve.is_choked(inlet, between, kelvin) | valve.is_choked(between, outlet, kelvin)

    def compare(
        self, inlet: Array, outlet: Array, kelvin: Values, flow: Values, setpoint: Values
    ) -> Comparison:
        kelvin = self.kelvin(kelvin)
        before, after = self.ports(inlet, outlet, kelvin, flow)
        resolved = before - after > self.drop_error(inlet, outlet)
        capacity, choked = self.capacity(before, after, kelvin), self.is_choked(before, after, kelvin)
        # At the choked limit any lower outlet fits, and a few percent of Cv move the answer a long way.
        at_limit = choked & (flow >= t.FULLY_OPEN * capacity)
        achievable = np.where(at_limit, np.nan, self._achievable_outlet(before, flow, kelvin))
        achievable = self.at_gauge(achievable, kelvin, flow)
        return Comparison(
            droop=setpoint - outlet,
            drop=inlet - outlet,
            predicted_drop=inlet - achievable,
            achievable_outlet=achievable,
            predicted_droop=np.maximum(setpoint - achievable, 0),
            utilisation=np.maximum(flow, 0) / np.where(resolved & (capacity > 0), capacity, np.nan),
            choked=choked,
        )

    def _span(self, margin: Margin, setpoint: Values) -> Array:
        return np.asarray(margin.share * (setpoint - self.skid.atmosphere) + margin.pascals)
