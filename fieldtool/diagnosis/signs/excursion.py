"""The size, length and timing of an excursion."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, per
from fieldtool.diagnosis.episodes.model import Answer, Episodes, Kind, both, is_true, opposite
from fieldtool.diagnosis.episodes.settling import just_after_start, settling
from fieldtool.diagnosis.limits import tolerance
from fieldtool.stream import Array


def side(e: Episodes) -> int:
    return -1 if e.kind is Kind.LOW else 1


def outside_band(e: Episodes) -> Mask:
    """The rows whose mean, and not just one reading, is outside the band."""
    trace = e.trace
    return trace.outlet < trace.floor if e.kind is Kind.LOW else trace.outlet > trace.ceiling


def furthest(e: Episodes) -> Array:
    """The reading that is furthest from the setpoint, as a share of it."""
    trace = e.trace
    extreme = trace.lowest if e.kind is Kind.LOW else trace.highest
    return e.max(side(e) * (extreme - trace.setpoint) / trace.scale)


def within_error(e: Episodes) -> Answer:
    """The outlet never passed its limit by more than the transmitter's error."""
    return e.whole.max(e.size - tolerance(e.trace) / e.trace.scale) <= 0


def brief(e: Episodes) -> Answer:
    """The excursion ended within the time that a healthy regulator takes to respond to a load step."""
    longest = t.HIGH_RESPONSE_S if e.kind is Kind.HIGH else t.RESPONSE_S
    return e.whole.time_with(outside_band(e)) < longest - 1e-6


def over_in_seconds(e: Episodes) -> Answer:
    """The outlet was back in its band within ten seconds, or at the next reading."""
    whole = e.whole
    is_short = (whole.time_with(outside_band(e)) < t.SETTLE_S) | (whole.readings < 2)
    return np.asarray(is_short & np.append(e.trace.in_band, False)[whole.after])


def between_rows(e: Episodes) -> Answer:
    """Only single readings left the band. The half-second average stayed in it."""
    return np.asarray(e.whole.sum(outside_band(e)) == 0)


def rare(e: Episodes) -> Answer:
    """The brief excursions on this side add up to under 5 % of the time in service."""
    trace = e.trace
    in_service = (trace.in_band & ~trace.shut & ~trace.inlet_below_setpoint) | e.rows()
    chosen = np.logical_and(brief(e), opposite(within_error(e)))
    return float(e.seconds[chosen].sum() <= t.RARE * trace.total(in_service))


def mostly_calm(e: Episodes) -> Answer:
    """The excursions on this side add up to under a quarter of the time in band."""
    return float(e.seconds.sum() <= t.QUARTER * e.trace.total(e.trace.in_band))


def large(e: Episodes) -> Answer:
    """Two readings in a row, or one that another channel confirmed, were 50 % from the setpoint."""
    return furthest(e) >= t.LARGE


def stays_far(e: Episodes) -> Answer:
    """The outlet stayed outside its band and 30 % or more from the setpoint for at least 3 s."""
    trace = e.trace
    low, high = (
        trace.lasting((sign * trace.offset >= t.FAR) & ~trace.in_band, t.HIGH_RESPONSE_S) for sign in (-1, 1)
    )
    return e.sum(low | high) > 0


def rings_both_ways(e: Episodes) -> Answer:
    """A liquid's pressure swung well to the other side of the setpoint in seconds, as in water hammer."""
    trace = e.trace
    if trace.is_gas:
        return 0.0
    first = np.searchsorted(trace.end, trace.start[e.first] - t.RESPONSE_S)
    after = np.searchsorted(trace.start, trace.end[e.after - 1] + t.RESPONSE_S, "right")
    other = trace.highest if e.kind is Kind.LOW else trace.lowest
    back = per(np.fmax, -side(e) * (other - trace.setpoint) / trace.scale, first, after)
    is_short = e.whole.time_with(outside_band(e)) < t.SETTLE_S / 2
    return is_short & (back > t.QUARTER * furthest(e))


def closing_on_band(e: Episodes) -> Answer:
    """After start-up or a setpoint change, the outlet was still steadily approaching its band."""
    return settling(e.trace, e.size)[e.first]


def limit_came_down(e: Episodes) -> Answer:
    """The outlet went no higher than before, so the limit came down with a new setpoint."""
    trace, whole = e.trace, e.whole
    before = trace.bridged_outlet[np.maximum(whole.first - 1, 0)]
    return (whole.max(trace.outlet) < before + t.LEVEL * trace.scale[e.first]) & (whole.first > 0)


def lingers(e: Episodes) -> Answer:
    """The excursion lasted more than a minute, and more than two readings."""
    return (e.whole.seconds > t.RECOVERY_S) & (e.whole.readings > 2)


def trapped_by_start(e: Episodes) -> Answer:
    """The outlet overshot at start-up, and then held steady until a load came on or the log ended."""
    trace, whole = e.trace, e.whole
    early = trace.start <= e.for_rows(trace.start[whole.first]) + t.SETTLE_S
    level = whole.max(e.size) < whole.max(np.where(early, e.size, 0)) + t.LOAD_STEP
    drawn_down = np.append(trace.in_band, False)[whole.after] | (e.sum(trace.shut) > 0)
    return both(
        just_after_start(trace)[whole.first],
        level,
        drawn_down,
        whole.first > 0,
        ~trace.inlet_below_setpoint[whole.first],
    )


def part_of_hunting(e: Episodes) -> Answer:
    """The outlet is hunting, and this excursion was no longer or larger than its usual swings."""
    trace, whole, hunting = e.trace, e.whole, e.context.labeled("hunting")
    seconds, distance = whole.time_with(outside_band(e)), furthest(whole)
    swings = is_true(whole.mostly(hunting)) & (seconds * t.CYCLES < trace.total(hunting))
    if not swings.any():
        return 0.0
    usual = np.quantile(distance[swings], 1 - t.QUARTER)
    return np.asarray((seconds <= 2 * seconds[swings].max()) & (distance < (1 + t.QUARTER) * usual + t.LEVEL))


def among_spikes(e: Episodes) -> Answer:
    """It lasted only a few readings, during a burst of spikes."""
    return (e.whole.readings <= t.MIN_COUNT) & (e.sum(e.context.labeled("erratic")) > 0)
