"""How far the load is open, as a fraction of the opening that draws the peak flow at the setpoint."""

from simulators.scenario import DemandSpec
from simulators.schedules import DAY_S, Wander, held, ramp, within


class SimulatedLoad:
    def __init__(self, spec: DemandSpec, seed: int) -> None:
        self._spec = spec
        self._wander = Wander(seed, spec.wander_time) if spec.wander else None
        # The last point of one day connects to the first point of the next.
        (first_hour, first), (last_hour, last) = spec.daily[0], spec.daily[-1]
        self._daily = ((last_hour - 24, last), *spec.daily, (first_hour + 24, first))

    def at(self, time: float) -> float:
        spec, time = self._spec, max(time, 0.0)
        in_cycle = within(time, spec.repeat)
        share = held(spec.steps, in_cycle) * ramp(spec.ramps, in_cycle)
        share *= ramp(self._daily, time % DAY_S / 3600) if len(spec.daily) > 1 else spec.daily[0][1]
        if self._wander:
            share *= max(1 + spec.wander * self._wander.at(time), 0.0)
        pulses = spec.pulses
        if pulses and time >= pulses.start and (time - pulses.start) % pulses.period < pulses.width:
            share += pulses.height
        return share
