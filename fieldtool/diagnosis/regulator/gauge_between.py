"""What a gauge between a worker and its monitor shows. One flow passes both, so it needs no meter."""

from dataclasses import dataclass, replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import BETWEEN
from fieldtool.skid import Regulator
from fieldtool.stream import Array


@dataclass(frozen=True)
class GaugeBetween:
    credible: Mask  # it reads between the inlet and the outlet, and those are well apart
    worker_throttles: Mask
    monitor_throttles: Mask
    worker_is_open: Mask


def gauge_between(trace: Trace) -> GaugeBetween:
    hydraulics, between = trace.hydraulics, trace.intermediate
    worker, monitor = hydraulics.regulator, hydraulics.monitor
    if not (monitor and worker.between):
        none = np.zeros(len(trace), bool)
        return GaugeBetween(none, none, none, none)
    inlet, outlet = trace.ports
    error = trace.inlet_error + trace.drop_error + t.SIGMAS * trace.history.noise(BETWEEN)
    credible = (between < inlet + trace.mismatch) & (between > outlet - trace.mismatch)
    credible &= trace.drop > error / t.QUARTER
    ahead, behind = (inlet, between), (between, outlet)
    sides = (
        {worker.tag: behind, monitor.tag: ahead}
        if worker.monitor_first
        else {worker.tag: ahead, monitor.tag: behind}
    )

    def passes(each: Regulator, sign: int) -> Array:
        """Wide open, with the gauge's error either way."""
        valve = each.valve if hydraulics.rated else replace(each.valve, cv=1.0)
        before, after = sides[each.tag]
        return valve.capacity(before, after - sign * error, trace.kelvin)

    # The one that could pass clearly more at its own drop is the one that is holding the flow back.
    least, most = t.RATING_RANGE["coefficient"]
    loaded = trace.flows.known & hydraulics.rated & (trace.flows.flow > t.LOW_RESERVE * passes(worker, -1))
    return GaugeBetween(
        credible,
        credible & (least * passes(worker, -1) > most * passes(monitor, 1)),
        credible & (least * passes(monitor, -1) > most * passes(worker, 1)),
        loaded | (np.subtract(*sides[worker.tag]) < 2 * error),
    )
