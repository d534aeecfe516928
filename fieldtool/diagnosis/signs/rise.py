"""How the outlet rose with the load shut off, and what a high outlet coincided with."""

from dataclasses import replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Rows, last_where, runs
from fieldtool.diagnosis.episodes.model import Answer, Episodes, above, either, is_true
from fieldtool.diagnosis.limits import tolerance
from fieldtool.stream import Array


def gain(e: Episodes) -> Array:
    """From lock-up to the top, in Pa."""
    return e.trace.bridged_outlet[e.worst] - e.trace.bridged_outlet[e.first]


def seconds_to_top(e: Episodes) -> Array:
    """At the pace of the middle half of the rise, which leaves out a slow start and a level top."""
    return 2 * (_time_at(e, 1 - t.QUARTER) - _time_at(e, t.QUARTER))


def kelvin_needed(e: Episodes) -> Array:
    """The warming of a trapped gas that would give the rise."""
    return e.trace.kelvin[e.first] * gain(e) / e.trace.bridged_outlet[e.first]


def passed_inlet(e: Episodes) -> Answer:
    """The outlet stayed above a pressurized inlet, which a seat leak cannot cause."""
    trace = e.trace
    # A supply that has since fallen may have left it there.
    over = trace.outlet > e.for_rows(e.max(trace.inlet)) + trace.mismatch
    lasting = trace.lasting(over & ~trace.inlet_below_setpoint, t.SETTLE_S)
    return np.where(np.isnan(e.max(trace.inlet)), np.nan, e.sum(lasting) > 0)


def others_passed_inlet(e: Episodes) -> Answer:
    """The fluid is a liquid, and at least two and about half of its rises went above the inlet."""
    passed = np.count_nonzero(is_true(passed_inlet(e)))
    return float(passed >= max(2, len(e) / 2 - 1) and not e.trace.is_gas)


def liquid_may_be_flowing(e: Episodes) -> Answer:
    """It is a liquid with no meter, so a controller or a load could also be moving the outlet."""
    return np.asarray((e.sum(e.trace.flows.read) == 0) & (not e.trace.is_gas))


def warming_measured(e: Episodes) -> Answer:
    """The temperature channel rose by enough to account for the rise."""
    trace = e.trace
    warmed = trace.temperature[e.worst] - trace.temperature[e.first]
    needed = kelvin_needed(e) if trace.is_gas else np.maximum(gain(e) / t.LIQUID_PA_PER_K, 0.5)
    return above(warmed, (1 - t.QUARTER) * needed)


def could_be_warming(e: Episodes) -> Answer:
    """The temperature was not measured, and the rise was small and slow enough to be warming."""
    trace = e.trace
    unmeasured = np.isnan(trace.temperature[e.worst])
    possible = kelvin_needed(e) < np.minimum(t.WARMING_K, t.WARMING_K_PER_S * seconds_to_top(e))
    return unmeasured & (possible | (not trace.is_gas)) & ~is_true(leveled_at_inlet(e))


def leveled_at_inlet(e: Episodes) -> Answer:
    """The outlet rose to the inlet and stayed there."""
    trace = e.trace
    there = e.time_with(np.abs(trace.drop) < trace.mismatch)
    return np.where(np.isnan(e.max(trace.inlet)), np.nan, there > seconds_to_top(e) / 2)


def lifted_by_inlet(e: Episodes) -> Answer:
    """The inlet fell enough for supply effect to explain most of the rise."""
    trace = e.trace
    fall = trace.inlet[e.first] - trace.inlet[e.worst]
    mirrors = e.correlation(trace.inlet, trace.outlet) < -(1 + t.CORRELATED) / 2
    mirrors &= fall > t.LEVEL * (trace.inlet[e.first] - trace.atmosphere)
    unexplained = gain(e) - trace.hydraulics.supply_effect * fall
    # With no meter, an inlet that sags in step with the outlet also shows that a load is drawing.
    return either(above(gain(e) / 2, unexplained), mirrors & ~trace.flows.read[e.worst])


def rose_gradually(e: Episodes) -> Answer:
    """The outlet rose in small steps without a pause, as it does when a small leak fills the line."""
    trace, rising = e.trace, replace(e, after=e.worst + 1)
    step = rising.max(
        np.diff(trace.bridged_outlet, append=np.nan) * (np.arange(len(trace)) < e.for_rows(e.worst))
    )
    quarter, half, three_quarters = (_time_at(e, share) for share in (t.QUARTER, 0.5, 1 - t.QUARTER))
    early, late = half - quarter, three_quarters - half
    even = (np.maximum(early, late) < t.SLOWDOWN * np.minimum(early, late)) & (step < gain(e) / 2)
    return even & (seconds_to_top(e) >= t.SETTLE_S / 2)


def rose_from_band(e: Episodes) -> Answer:
    """The rise began at a lock-up in the band, or before the log started."""
    trace = e.trace
    before = np.maximum(np.searchsorted(trace.time, trace.time[e.first] - t.RESPONSE_S, "right") - 1, 0)
    return np.asarray((trace.outlet[before] <= trace.ceiling[before]) | (before == 0))


def fell_back(e: Episodes) -> Answer:
    """The outlet came back down slowly, with no sudden load. With a leak it would stay up."""
    trace, progress = e.trace, _progress(e)
    near_top = _last_near_top(e)
    half_down = e.first_row(progress < 0.5, near_top)
    fall_time = trace.time[half_down] - trace.time[near_top]
    slowly = fall_time > np.maximum(t.QUARTER / 2 * seconds_to_top(e), t.SETTLE_S)
    return np.asarray(slowly & (half_down - near_top > 2) & (progress[half_down] < 0.5))


def stayed_up_under_load(e: Episodes) -> Answer:
    """The outlet was still high well after a real load came on, which a leak is too small to cause."""
    trace = e.trace
    later = np.maximum(np.searchsorted(trace.start, trace.end[e.after - 1] + t.SHUT_IN_S), e.after + 2)
    high = trace.metered_flow & ~trace.flows.trickle & (trace.outlet > trace.ceiling)
    return np.append(high, False)[np.minimum(later, len(trace))]


def regulated_at_the_top(e: Episodes) -> Answer:
    """No meter read zero, and the outlet stopped below the inlet and kept varying as under a load."""
    trace = e.trace
    top = replace(e, first=e.first_row(_progress(e) >= 1 - t.QUARTER), after=_last_near_top(e) + 1)
    levels = top.sampled(trace.offset, 2 * t.CYCLES)[:, 1:-1]
    falls = (np.maximum.accumulate(levels, axis=1) - levels).max(axis=1) > t.DRIFT + trace.jitter[e.worst] / 2
    lasted = top.seconds > t.MUCH_LONGER * seconds_to_top(e)
    return np.asarray(falls & lasted & ~trace.flows.stopped[e.worst] & ~is_true(leveled_at_inlet(e)))


def passed_limit(e: Episodes) -> Answer:
    """The outlet passed its lock-up limit."""
    return e.max(e.trace.outlet - e.trace.ceiling - tolerance(e.trace)) > 0


def still_rising(e: Episodes) -> Answer:
    """The outlet was still rising well into the second half of the shut-in."""
    trace = e.trace
    top = _last_near_top(e)
    halfway = np.interp((trace.time[e.first] + trace.time[top]) / 2, trace.time, np.nan_to_num(_progress(e)))
    return np.asarray(
        (halfway < 1 - t.STILL_RISING)
        & (seconds_to_top(e) >= 2 * t.SETTLE_S)
        & (gain(e) >= t.LEAST_RISE * trace.scale[e.first])
    )


def slow_enough_to_be_a_leak(e: Episodes) -> Answer:
    """A meter showed the load off, or the rise was too slow for a valve that suddenly opened."""
    is_slow = gain(e) < t.LOAD_STEP * e.trace.scale[e.first] * seconds_to_top(e)
    return either(e.trace.flows.read[e.worst], is_slow, still_rising(e), is_true(leveled_at_inlet(e)))


def outlet_also_wanders(e: Episodes) -> Answer:
    """No meter read zero, and the outlet also hunts, dips or drifts back, so the valve may have been open."""
    trace = e.trace
    low = (trace.outlet < trace.floor) & ~trace.inlet_below_setpoint
    dips = len(runs(trace.lasting(low, t.RESPONSE_S))[0])
    is_quick = seconds_to_top(e) < t.RECOVERY_S
    drifts = np.count_nonzero(fell_back(e)) >= max(2, t.QUARTER * len(e))
    wanders = e.context.labeled("hunting").any() | drifts | (dips >= np.where(is_quick, 1, t.CYCLES))
    return wanders & ~trace.flows.stopped[e.worst] & ~is_true(leveled_at_inlet(e))


def during_leak(e: Episodes) -> Answer:
    """The outlet had crept up to this pressure with the load shut off."""
    return e.mostly(e.context.labeled("creep"))


def during_heat(e: Episodes) -> Answer:
    """The outlet was in a rise that passed the inlet."""
    return either(e.mostly(e.context.labeled("past_inlet")), passed_inlet(e))


def during_measured_warming(e: Episodes) -> Answer:
    """The outlet was in a rise that the temperature channel accounts for."""
    return e.mostly(e.context.labeled("warming"))


def during_likely_warming(e: Episodes) -> Answer:
    """The rise looks like warming: it fell back by itself, or similar rises went above the inlet."""
    return e.mostly(e.context.labeled("cooled", "like_the_others"))


def _progress(e: Episodes) -> Array:
    """For each row, the share of its episode's rise that the outlet has made."""
    outlet = e.trace.bridged_outlet
    return (outlet - e.for_rows(outlet[e.first])) / e.for_rows(np.maximum(gain(e), 1e-9))


def _last_near_top(e: Episodes) -> Rows:
    """The top itself is the highest of the noise, so the rest of a level top lies well under it."""
    trace = e.trace
    noise = 2 * trace.jitter * trace.scale / e.for_rows(np.maximum(gain(e), 1e-9))
    return last_where(_progress(e) > np.maximum(1 - t.QUARTER / 2 - noise, 0.5))[e.after - 1]


def _time_at(e: Episodes, share: float) -> Array:
    progress, time = _progress(e), e.trace.time
    row = np.maximum(e.first_row(progress >= share), e.first + 1)
    part = (share - progress[row - 1]) / np.maximum(progress[row] - progress[row - 1], 1e-9)
    return np.asarray(time[row - 1] + np.clip(part, 0, 1) * (time[row] - time[row - 1]))
