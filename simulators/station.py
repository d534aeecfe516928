"""A worker and its monitor: two valves in series that sense one outlet."""

from simulators.solver import implicit_step
from simulators.valve import SimulatedValve

_SPOOL_S = 0.002  # for the peak flow to fill the pipe between them to the inlet pressure


class SimulatedStation:
    def __init__(self, worker: SimulatedValve, monitor: SimulatedValve, peak: float) -> None:
        self.first, self.second = (worker, monitor) if monitor.spec.after_worker else (monitor, worker)
        self.between = worker.setpoint if monitor.spec.after_worker else worker.design_inlet
        self._per_flow = worker.design_inlet / (peak * _SPOOL_S)

    def passes(self, inlet: float, outlet: float, dt: float, *, moving: bool) -> tuple[float, float]:
        """The flow out of the pair, and the pressure between the two at the end of the step."""
        first, second = (valve.lift_at(outlet, moving=moving) for valve in (self.first, self.second))

        def net(between: float) -> float:
            return self.first.passes(first, inlet, between) - self.second.passes(second, between, outlet)

        between = implicit_step(net, self.between, dt * self._per_flow)
        # From the spool's balance: a wide-open valve would magnify the solver's small error.
        entering = self.first.passes(first, inlet, between) - (between - self.between) / (dt * self._per_flow)
        leaving = self.second.passes(second, between, outlet)
        return max(entering, 0.0) if inlet - between > between - outlet else leaving, between
