"""One regulator: what it senses, how its stem follows, and what goes wrong with it."""

import math

from simulators.flow import FlowLaw
from simulators.scenario import RegulatorSpec
from simulators.schedules import ramp, within

_FREEZING_F = 32.0
_VENT_CV_RATIO = 0.1
_RESTING_SPEED = 0.02  # fraction of the travel per second; a slower stem is at rest


class SimulatedValve:
    """For each step, call `prepare`, try any number of outlet pressures, then `move` with the final one."""

    def __init__(self, spec: RegulatorSpec, design_inlet: float, law: FlowLaw) -> None:
        self.spec, self.design_inlet, self._law = spec, design_inlet, law
        self.cv = spec.true_cv or spec.cv
        self.setpoint = spec.true_setpoint or spec.setpoint
        self.setting = 1.0  # the share of the setpoint that is asked for now
        self.lift = self.leak_cv = self.ice = 0.0
        self._closes_at = self._chamber = self._sensed = self.setpoint
        self._friction, self._band = spec.friction * self.setpoint, spec.band * self.setpoint
        self._moved = self._rested = 0.0  # the stem's last move, and how long it has been at rest
        self._is_stuck = self.tripped = False
        self._stiction = 0.0
        self._stem_response = self._chamber_response = 1.0

    def prepare(self, time: float, dt: float, inlet: float, load: float) -> None:
        spec = self.spec
        self.setting = ramp(spec.setting_ramps, within(time, spec.setting_repeat))
        self.setting *= ramp(spec.setting_by_flow, load)
        share = self.setting * (1 + spec.lockup + spec.boost * load)
        if spec.hunting and load > 0.02:
            share += spec.hunting * math.sin(2 * math.pi * time / spec.hunting_period)
        self._closes_at = self.setpoint * share + spec.supply_effect * (self.design_inlet - inlet)
        self._stem_response = dt / (dt + spec.stem_lag)
        self._chamber_response = dt / (dt + spec.sensing_lag)
        self._is_stuck = spec.stuck_from is not None and time >= spec.stuck_from
        # It settles freely before time 0, so that a run starts on its droop line.
        self._stiction = spec.stiction / spec.band if time > 0 and self._rested > spec.stick_time else 0.0

    def lift_at(self, outlet: float, *, moving: bool) -> float:
        return self._follow(outlet)[0] if moving else self.lift

    def passes(self, lift: float, inlet: float, outlet: float) -> float:
        if self.tripped:
            return 0.0
        if self.spec.opening_drop:
            lift = min(lift, (inlet - outlet) / self.spec.opening_drop)
        return self._law.passes(self.cv * lift * (1 - self.ice) + self.leak_cv, inlet, outlet, self.spec.xt)

    def vents(self, outlet: float) -> float:
        if self.spec.vent is None:
            return 0.0
        opening = (outlet - self._closes_at - self.spec.vent * self.setpoint) / self._band
        return self._law.passes(_VENT_CV_RATIO * self.cv * min(max(opening, 0.0), 1.0), outlet, 0.0)

    def move(self, outlet: float, dt: float) -> None:
        lift, self._chamber, self._sensed = self._follow(outlet)
        moved, self.lift = lift - self.lift, lift
        self.tripped |= outlet > (self.spec.slam_shut or math.inf)
        broke_free = self._stiction and moved
        at_rest = moved * self._moved < 0 or abs(moved) < _RESTING_SPEED * dt
        self._moved = moved
        self._rested = self._rested + dt if at_rest and not broke_free else 0.0

    def freeze(self, dt: float, seat_fahrenheit: float, flow_share: float) -> None:
        """Wet gas builds ice on a cold seat as it flows, and heat from the body melts it."""
        if self.spec.icing_time:
            laid = flow_share * dt / self.spec.icing_time if seat_fahrenheit < _FREEZING_F else 0.0
            self.ice = min((self.ice + laid) / (1 + dt / self.spec.thaw_time), 1.0)

    def _follow(self, outlet: float) -> tuple[float, float, float]:
        """The lift, the pressure under the diaphragm, and that pressure less friction."""
        spec, lift = self.spec, self.lift
        chamber = self._chamber + self._chamber_response * (outlet - self._chamber)
        sensed = min(max(self._sensed, chamber - self._friction), chamber + self._friction)
        if self._is_stuck:
            wanted = lift if spec.stuck_lift is None else spec.stuck_lift
        else:
            wanted = (self._closes_at - sensed) / self._band
            if self._stiction:
                wanted = min(max(lift, wanted - self._stiction), wanted + self._stiction)
            wanted = min(max(wanted, 0.0), spec.travel)
        return lift + self._stem_response * (wanted - lift), chamber, sensed
