"""The rows in which the outlet is still approaching its band, after start-up or a new setpoint."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, last_where, runs
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.stream import Array

_STEPS = 10  # the way to the band is timed in this many equal steps


def just_after_start(trace: Trace) -> Mask:
    """The supply has just come on, the log began with the outlet far down, or the setpoint has just moved."""
    rows = np.arange(len(trace))
    earlier = np.maximum(np.minimum(np.searchsorted(trace.time, trace.time - t.SETTLE_S), rows - 1), 0)
    moved = np.abs(trace.setpoint - trace.setpoint[earlier]) > t.LOAD_STEP * trace.scale
    began_far_down = (rows == np.argmin(np.isnan(trace.outlet))) & (trace.offset < -t.LARGE)
    latest = last_where(moved | began_far_down | trace.inlet_below_setpoint)
    soon = (trace.start - trace.end[latest] <= t.SETTLE_S) | (rows - latest <= 1)
    return (latest >= 0) & soon


def settling(trace: Trace, size: Array) -> Mask:
    """`size` is how far each row is outside the band, on one side."""
    known = ~np.isnan(size)  # a gap in the readings does not end a start
    size = np.interp(trace.time, trace.time[known], size[known])
    closing, outside = np.zeros(len(trace), bool), (size > 0) & ~trace.inlet_below_setpoint
    first, after = runs(outside)
    started = just_after_start(trace)
    for begin, end in zip(first[started[first]].tolist(), after[started[first]].tolist(), strict=True):
        before = max(begin - 1, 0)
        window = slice(before, begin + int(np.argmin(np.append(started[begin:end], False))))
        furthest = window.start + int(np.argmax(size[window] >= np.nanmax(size[window]) - t.OUTLET_ERROR))
        # An overshoot grows at first, but an outlet that is to come up must not first go down.
        if (
            trace.offset[furthest] < 0
            and trace.outlet[furthest] < trace.outlet[before] - t.LEVEL * trace.scale[begin]
        ):
            continue
        arrived = end < len(trace) and not size[end] > 0
        way = slice(furthest, end + arrived)
        waited = arrived and trace.gauge(trace.outlet)[furthest] < t.VENTED
        stall = furthest + _until_plateau(trace.time[way], size[way], trace.record.interval, waited=waited)
        longest = t.FILL_S if arrived or end == len(trace) else t.SETTLE_S
        too_long = int(np.searchsorted(trace.start, trace.start[begin] + longest))
        closing[begin : min(stall, end, max(too_long, begin + 1))] = True
    return closing


def _until_plateau(time: Array, size: Array, interval: float, *, waited: bool) -> int:
    """How many rows come before the first plateau. An empty line may wait for a valve to be opened."""
    best = np.fmin.accumulate(size)
    marks = np.linspace(size[0], 0, _STEPS + 1)
    reached = np.minimum(np.searchsorted(-best, -marks), len(time) - 1)
    dwell = np.maximum(np.diff(time[reached]) - interval, 0)
    # The first step is judged by the second, and each other by the one before it.
    usual = np.append(np.inf if waited else dwell[1], dwell[:-1])
    stalled = dwell > t.SLOWDOWN * usual + t.SETTLE_S / 2
    return int(reached[np.argmax(stalled)]) if stalled.any() else len(time)
