"""What drives an outlet that cycles or scatters."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, mean, usual_range
from fieldtool.diagnosis.episodes.model import Answer, Episodes, above, both
from fieldtool.diagnosis.signals.oscillations import Oscillation
from fieldtool.diagnosis.signals.record import SPIKES
from fieldtool.stream import Array


def _each(e: Episodes, figure: Callable[[Oscillation], float]) -> Array:
    return np.array([figure(each) for each in e.oscillations], float)


def _cycles_only(e: Episodes) -> Episodes:
    """Without the time before and after, in which something else may have begun."""
    trace = e.trace
    first = np.minimum(np.searchsorted(trace.end, _each(e, lambda each: each.start)), len(trace) - 1)
    after = np.searchsorted(trace.start, _each(e, lambda each: each.end), "right")
    return replace(e, first=first, after=np.maximum(after, first + 1), size=np.ones(len(trace)))


def dies_away(e: Episodes) -> Answer:
    """The later swings were clearly smaller than the earlier ones."""
    return _each(e, lambda each: each.growth) < t.DYING


def setpoint_cycles(e: Episodes) -> Answer:
    """The logged setpoint moved about as far as the outlet did."""
    setpoint = e.trace.setpoint
    return e.max(setpoint) - e.min(setpoint) > _each(e, lambda each: each.swing) / 2


def valve_not_in_control(e: Episodes) -> Answer:
    """The regulator was fully open, or the outlet was mostly low, so it did not cause the cycle."""
    trace, e = e.trace, _cycles_only(e)
    low = trace.outlet < trace.floor
    fully_open = trace.fully_open(low & e.rows())
    starved = fully_open | trace.inlet_below_setpoint | (trace.drop < trace.mismatch)
    return (e.mean(starved) > t.QUARTER) | (e.mean(low) > 1 - t.QUARTER)


def rests_at_one_level(e: Episodes) -> Answer:
    """The outlet spent most of each cycle at one end of its swing, unlike hunting."""
    return _each(e, lambda each: max(each.upper, 1 - each.upper - each.middle)) > t.RESTING


def supply_drives(e: Episodes) -> Answer:
    """The inlet swung further than the outlet and in step with it, or much further if out of step."""

    def drives(each: Oscillation) -> float:
        in_step = abs(np.cos(np.radians(each.inlet.lead))) > 0.5
        least = each.swing * (1 - t.QUARTER if in_step else 1 / t.QUARTER)
        if np.isnan(each.inlet.level):
            return np.nan
        return each.inlet.coherence > t.QUARTER and each.inlet.swing > least

    return _each(e, drives)


def load_drives(e: Episodes) -> Answer:
    """The flow swung more than the outlet could cause, and it pulled the outlet down or switched."""
    flow, swing = [each.flow for each in e.oscillations], _each(e, lambda each: each.swing)
    level, amplitude, lead, coherence, middle = np.array(
        [(each.level, each.swing, each.lead, each.coherence, each.middle) for each in flow]
    ).T
    follows = amplitude < t.FLOW_SWING * np.abs(level) * swing / e.trace.scale[e.first]
    # A pipe's loss swings against the flow, which makes a valve that hunts look pulled by its load.
    loss = (1 + t.PIPE_ERROR) * (e.max(e.trace.pipe_loss) - e.min(e.trace.pipe_loss))
    shift = np.degrees(np.angle(swing + loss * np.exp(1j * np.radians(lead))))
    lead = lead - np.where((lead > 0) & (np.sin(np.radians(lead)) > t.OUT_OF_PHASE), shift, 0)
    earliest, latest = t.VALVE_LEAD
    pulls = ~((earliest < lead) & (lead < latest))
    switches = (_each(e, lambda each: each.middle) < t.SQUARE) & (middle < t.SQUARE_FLOW)
    return np.where(np.isnan(level), np.nan, (coherence > t.QUARTER) & ~follows & (pulls | switches))


def looks_like_a_load(e: Episodes) -> Answer:
    """With no meter: the inlet dipped with the outlet, the outlet paused between dips, or it was slow."""

    def looks(each: Oscillation) -> float:
        pulls_inlet = each.inlet.coherence > t.QUARTER and np.cos(np.radians(each.inlet.lead)) > 0.5
        rests = each.middle < t.SQUARE or each.upper > 0.5
        return pulls_inlet or rests

    trace, e = e.trace, _cycles_only(e)
    only_down = (e.max(trace.floor - trace.outlet) > 0) & (e.max(trace.offset) < -t.FAR * e.min(trace.offset))
    # No plant's routine takes a healthy regulator out of its band on both sides.
    both_ways = e.mean(trace.outlet > trace.ceiling) > t.TAIL
    both_ways &= e.mean(trace.outlet < trace.floor) > t.TAIL
    routine = (_each(e, lambda each: each.period) > t.SLOWEST_UNMETERED_S) & ~both_ways
    unmetered = np.isnan(_each(e, lambda each: each.flow.level))
    return unmetered & ((_each(e, looks) > 0) | only_down | routine | _flat_topped(e))


def _flat_topped(e: Episodes) -> Mask:
    """The search averages a cycle down to a few points, which rounds its corners. The rows keep them."""
    trace, flat = e.trace, np.zeros(len(e), bool)
    for number, (first, after) in enumerate(zip(e.first, e.after, strict=True)):
        offset, seconds = trace.offset[first:after], trace.seconds[first:after]
        lowest, highest = usual_range(offset, seconds)
        in_middle = np.abs(2 * offset - lowest - highest) < (highest - lowest) / 2
        flat[number] = mean(in_middle, seconds) < t.SQUARE
    return flat


def jumps_between_flows(e: Episodes) -> Answer:
    """The flow or inlet was a square wave, or the outlet a square or sawtooth, as when a stem slips."""

    def jumps(each: Oscillation) -> float:
        shuts = each.flow.swing > t.FLOW_SWING * each.flow.level  # which is instability at low flow
        square = any(other.coherence > 0.5 and other.middle < t.SQUARE for other in (each.flow, each.inlet))
        return not shuts and (square or not t.SQUARE < each.middle < t.SAWTOOTH)

    return _each(e, jumps)


def few_cycles_and_over(e: Episodes) -> Answer:
    """There were only a few cycles, in band and in a tiny part of the log, and they have stopped."""
    trace, rows = e.trace, e.rows(e.unexplained)
    count = _each(e, lambda each: each.count)[e.unexplained].sum()
    is_tiny = trace.total(rows) < t.RARE / 2 * trace.total(trace.in_band)
    return float(is_tiny and count < t.MANY_CYCLES and not rows[-1] and bool(trace.in_band[rows].all()))


def falls_as_flow_rises(e: Episodes) -> Answer:
    """The outlet was lower when the flow was higher, as with normal droop."""
    trace = e.trace
    flow = np.where(trace.flows.read, trace.flows.flow, np.nan)
    return above(-e.correlation(flow, trace.outlet), t.QUARTER)


def falls_with_inlet(e: Episodes) -> Answer:
    """The outlet went up and down with the inlet, as both do under a changing load."""
    return above(np.abs(e.correlation(e.trace.inlet, e.trace.outlet)), 0.5)


def mostly_lone_readings(e: Episodes) -> Answer:
    """Most of the unusual readings were single spikes between steady ones."""
    trace = e.trace
    off_level = np.abs(trace.offset - e.for_rows(e.mean(trace.offset))) > t.LEVEL
    return float(e.sum(trace.record.table[SPIKES]).sum() > e.sum(off_level * trace.samples).sum())


def outlet_hunts(e: Episodes) -> Answer:
    """Hunting was found in this log."""
    return float(e.context.labeled("hunting").any())


def could_be_a_load(e: Episodes) -> Answer:
    """With no meter, the outlet stayed under its upper limit, as it does between draws and lock-ups."""
    trace = e.trace
    return both(e.sum(trace.flows.read) == 0, e.sum(trace.outlet > trace.ceiling) < t.MIN_COUNT)
