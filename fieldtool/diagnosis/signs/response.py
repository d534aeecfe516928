"""How the valve responded to the load. That takes several loads, so these pool the unexplained episodes."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import (
    Mask,
    mean,
    median,
    quantiles,
    regress,
    runs_with,
    usual_range,
    usual_spread,
)
from fieldtool.diagnosis.episodes.model import Answer, Episodes, above, is_true
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signs.excursion import side
from fieldtool.stream import Array


def stood_open(e: Episodes) -> Answer:
    """The valve stayed at its rated Cv, or did not move while the outlet went up and down."""
    trace = e.trace
    most = trace.utilisation(e.rows() & trace.metered_flow, 1)
    least, furthest = usual_range(trace.cv_used, _loaded(e))
    pinned = furthest - least < t.LOAD_CHANGE * furthest and _spread(e) > 2 * t.LEVEL
    return (e.mean(most > t.FULLY_OPEN, ~np.isnan(most)) > t.QUARTER) | pinned


def recovered_under_load(e: Episodes) -> Answer:
    """The outlet came back within a minute, with the load still on."""
    trace, whole = e.trace, e.whole
    ended = trace.end[whole.after - 1]
    later = np.minimum(np.searchsorted(trace.start, ended + t.RESPONSE_S), len(trace) - 1)
    flow = np.where(trace.flows.known, trace.flows.flow, np.nan)
    still_on = flow[later] > (1 - t.LOAD_CHANGE / 2) * whole.mean(flow)
    earlier = np.maximum(np.searchsorted(trace.start, trace.start[whole.first] - t.SETTLE_S) - 1, 0)
    came_on = is_true(snapped_back(e)) | (flow[earlier] < (1 - t.LOAD_CHANGE) * flow[later])
    recovered = came_on & still_on & trace.in_band[later] & (whole.seconds < t.RECOVERY_S)
    return float(mean(recovered, e.seconds * e.unexplained) > 1 - t.QUARTER)


def snapped_back(e: Episodes) -> Answer:
    """The outlet fell slowly and recovered at once. A slow regulator does the opposite."""
    sinking = (e.trace.time[e.worst] - e.trace.start[e.first]) / e.seconds
    return float(median(sinking, e.seconds * e.unexplained) > t.SLOW_FALL)


def closes_under_flow(e: Episodes) -> Answer:
    """The Cv in use fell as the excursion went on."""
    trace, whole = e.trace, e.whole
    opening = np.where(trace.cv_used > 0, trace.cv_used, np.nan)
    # A volume downstream supplies some of the flow at first.
    early = opening[np.searchsorted(trace.start, trace.start[whole.first] + t.SETTLE_S, "right") - 1]
    late = np.median(whole.sampled(opening, 2 * t.MIN_COUNT)[:, t.MIN_COUNT : -1], axis=1)
    shrank = early - late > t.LOAD_CHANGE / 2 * early
    return float(mean(shrank, e.sum(e.weights) * e.unexplained * (whole.seconds > t.RECOVERY_S)) > 0.5)


def opening_stalled(e: Episodes) -> Answer:
    """The Cv in use stayed the same or fell as the outlet fell further. With droop it would rise."""
    return above(t.SPRING_GAIN, _elasticity(e))


def opened_more_before(e: Episodes) -> Answer:
    """While it was in its band, the valve had been much further open than it is now."""
    trace = e.trace
    now = median(trace.cv_used, _loaded(e))
    return above((1 - t.QUARTER) * _best_in_band(trace), now) if now > 0 else np.nan


def opens_with_droop(e: Episodes) -> Answer:
    """The Cv in use rose as the outlet fell, as with spring droop."""
    trace, fit, elasticity = e.trace, e.context.fit, _elasticity(e)
    if np.isnan(elasticity):
        off_line = np.abs(fit.crack - fit.slope * trace.cv_used - trace.port_offset)
        return 1.0 if mean(off_line, _loaded(e)) < t.LEVEL else np.nan
    return float(elasticity >= t.SPRING_GAIN)


def holds_a_level(e: Episodes) -> Answer:
    """The outlet held steady while the Cv in use went up and down, so the valve was regulating."""
    trace, weights = e.trace, _loaded(e)
    known = weights > 0
    if not known.any():
        return np.nan

    def variation(values: Array) -> float:
        """About each episode's own trend, so that a setting that sinks is still a level."""
        time = trace.time - e.for_rows(e.mean(trace.time, known))
        values = values - e.for_rows(e.mean(values, known))
        slope = e.mean(time * values, known) / np.maximum(e.mean(time * time, known), 1e-9)
        is_long = e.for_rows(e.seconds) > t.SLOWEST_S
        return usual_spread(values - is_long * e.for_rows(slope) * time, weights)

    opening, outlet = variation(np.log(np.where(known, trace.cv_used, np.nan))), variation(trace.port_offset)
    if not opening > t.LOAD_CHANGE:
        return np.nan
    away = max(abs(median(trace.port_offset, weights)), 2 * t.VENTED)
    return float(outlet < t.SPRING_GAIN * opening * away + t.LOCK_UP)


def follows_demand(e: Episodes) -> Answer:
    """The outlet was higher at higher flow, unlike droop, a leak or a restriction."""
    trace = e.trace
    if trace.hydraulics.regulator.setpoint_channel:
        return 0.0  # the setting is known
    outside, held = trace.steady_time * e.pooled, trace.steady_time * (trace.in_band & ~trace.shut)
    weights = outside / outside.sum() + held / max(held.sum(), 1e-9)
    if usual_spread(trace.offset, weights) < t.LEVEL:
        return 0.0
    if not (trace.metered_flow & e.pooled).any():
        return rises_as_inlet_sags(e)
    # No load falls away faster than its pressure, so a fall in this is a fall in demand.
    flow = np.where(trace.metered_flow & (trace.flows.flow > 0), trace.flows.flow, np.nan)
    slope, together = regress(
        trace.offset, np.log(flow / np.maximum(trace.gauge(trace.outlet), t.VENTED)), weights
    )
    return float(together > t.CORRELATED and slope > t.SPRING_GAIN)


def rises_as_inlet_sags(e: Episodes) -> Answer:
    """With no meter, the outlet was higher whenever the inlet sagged, and by more than any supply effect."""
    trace = e.trace
    if trace.total(trace.flows.read) > trace.total(~trace.flows.read):
        return 0.0
    supplied = ~trace.inlet_below_setpoint & (trace.gauge(trace.outlet) > t.NEAR_EMPTY)
    slope, together = regress(trace.inlet, trace.outlet, trace.seconds * supplied)
    return float(slope < -t.WORST_SUPPLY_EFFECT and together < -t.CORRELATED)


def at_another_level(e: Episodes) -> Answer:
    """The outlet held one pressure here and another in band, and the load does not explain the step."""
    trace, rows = e.trace, e.pooled
    held = trace.seconds * (trace.in_band & ~trace.shut)
    nearest = quantiles(side(e) * trace.port_offset, held, 1 - t.QUARTER)[0]
    step = median(side(e) * trace.port_offset, trace.steady_time * rows) - nearest
    if trace.hydraulics.regulator.setpoint_channel or not step > t.LEVEL + t.LOCK_UP:
        return 0.0
    if not (trace.metered_flow & rows).any():
        repeats = np.count_nonzero(e.unexplained & (e.seconds > t.SLOWEST_S)) > 1
        return float(_spread(e) < t.LEVEL and repeats)
    if is_true(holds_a_level(e)):
        return float(usual_range(trace.cv_used, _loaded(e))[0] <= _best_in_band(trace))
    flows = [median(trace.flows.flow, each * trace.metered_flow) for each in (trace.steady_time * rows, held)]
    return float(_spread(e) < t.LEVEL and abs(flows[0] - flows[1]) < t.LOAD_CHANGE / 2 * flows[1])


def sinks_at_every_load(e: Episodes) -> Answer:
    """At similar loads the outlet was much lower late in the log, with the valve still regulating."""
    trace = e.trace
    loaded = trace.seconds * (trace.metered_flow & (trace.in_band | e.pooled))
    if not (loaded.any() and is_true(holds_a_level(e))):
        return 0.0
    per_cv = regress(trace.cv_used, trace.port_offset, loaded)[0]
    unloaded = trace.port_offset - min(per_cv, 0.0) * trace.cv_used
    falls_with_time = regress(trace.time, unloaded, loaded)[1] < -t.CORRELATED
    return float(falls_with_time and np.ptp(trace.time) > t.SLOWEST_S)


def low_with_no_load(e: Episodes) -> Answer:
    """Most of the droop was there with no load at all, and the outlet was low most of the time."""
    trace, rows = e.trace, e.pooled
    if trace.total(rows) < trace.total(trace.in_band & ~trace.shut):
        return 0.0
    return above(median(trace.port_offset, trace.seconds * rows) / 2, set_offset(e))


def set_offset(e: Episodes) -> float:
    """Where the regulator is set, as a share of the setpoint above it; NaN where the loads do not show it."""
    trace, fit = e.trace, e.context.fit
    supplied = (
        (trace.drop > trace.mismatch) & ~(trace.outlet > trace.ceiling) & (trace.offset > t.NEAR_EMPTY - 1)
    )
    shut = median(trace.port_offset, trace.seconds * (supplied & trace.shut))
    unloaded = float(np.fmin(shut, fit.crack if fit.crack_error < t.POOR_FIT else np.nan))
    if not np.isnan(unloaded):
        return unloaded
    least, most = usual_range(trace.port_offset, trace.seconds * supplied)
    # With no meter, an outlet that moves a little with the load, and no more, is being regulated.
    noise = 2 * float(np.median(trace.jitter))
    moves_little = not trace.flows.known.any() and noise < most - least < t.VENTED + t.LEVEL
    return most if moves_little or is_true(holds_a_level(e)) else np.nan


def high_at_every_load(e: Episodes) -> Answer:
    """The outlet held about the same high pressure at every load in the log."""
    trace, rows = e.trace, e.pooled & ~e.trace.shut
    if not rows.any():
        return np.nan
    usual = median(trace.offset, trace.seconds * rows)
    alive = ~trace.shut & ~trace.inlet_below_setpoint & (trace.outlet >= trace.floor)
    alive &= np.abs(trace.setpoint - median(trace.setpoint, trace.seconds * rows)) < t.LOAD_STEP * trace.scale
    heaviest = quantiles(trace.offset, trace.seconds * alive, t.QUARTER)[0]
    allowed = t.LEVEL + t.LOCK_UP if usual > t.FAR else 2 * t.VENTED
    is_level = _spread(e) < allowed or is_true(holds_a_level(e))
    return float(heaviest > usual / 2 and is_level)


def sticks_both_ways(e: Episodes) -> Answer:
    """The outlet was alternately low and high, or depended on which way the stem had last moved."""
    trace, fit = e.trace, e.context.fit
    free = ~trace.shut & ~trace.inlet_below_setpoint & (np.abs(trace.offset) < t.FAR + t.LEVEL)
    free &= ~e.context.labeled("hunting", "undersized", "low_supply", "starting", "creep")
    low, high = (
        trace.lasting(free & rows, t.RESPONSE_S)
        for rows in (trace.outlet < trace.floor, trace.outlet > trace.ceiling)
    )
    high &= ~runs_with(trace.outlet > trace.ceiling, e.context.labeled("creep"))
    crossings = np.count_nonzero(np.diff(high[high | low]))
    # An outlet that goes up and down with the inlet is being driven.
    driven = abs(regress(trace.inlet, trace.outlet, trace.seconds * free)[1]) > t.CORRELATED
    by_turns = not driven and crossings >= 2 and trace.total(high | low) < t.SLOWEST_S * crossings
    has_hysteresis = fit.hysteresis > max(t.STICKING, 2 * fit.scatter)
    is_near = median(np.abs(trace.offset), trace.seconds * e.pooled) < t.FAR
    return float(is_near and (by_turns or has_hysteresis))


def _loaded(e: Episodes) -> Array:
    """A weight for each pooled row that has a Cv in use."""
    rows: Mask = e.pooled & e.trace.metered_flow & (e.trace.cv_used > 0)
    return e.trace.steady_time * rows


def _spread(e: Episodes) -> float:
    return usual_spread(e.trace.port_offset, e.trace.steady_time * (e.pooled & ~e.trace.shut))


def _best_in_band(trace: Trace) -> float:
    held = (trace.ports[1] >= trace.floor) & (trace.outlet <= trace.ceiling) & trace.metered_flow
    return quantiles(trace.cv_used, trace.steady_time * held, 1 - t.TAIL / 2)[0]


def _elasticity(e: Episodes) -> float:
    """d ln(Cv in use) / d ln(droop): near 1 on a spring, 0 fully open, and negative as a bore clogs."""
    trace, weights = e.trace, _loaded(e)
    droop = np.where(trace.port_offset < 0, t.LOCK_UP - trace.port_offset, np.nan)
    least, most = usual_range(droop, weights)
    if np.count_nonzero(weights) < t.MIN_COUNT or np.isnan(least):
        return np.nan
    if most - least >= max(t.LEVEL, t.LOAD_CHANGE * most):
        return regress(np.log(droop), np.log(np.where(weights > 0, trace.cv_used, np.nan)), weights)[0]
    # At one load, the most that it passed in band is the only other level.
    allowed = mean((trace.setpoint - trace.floor) / trace.scale, weights) + t.LOCK_UP
    growth, depth = median(trace.cv_used, weights) / _best_in_band(trace), median(droop, weights) / allowed
    # One step down to one steady level is also what adjusting the setting gives, unless it is very far down.
    is_conclusive = depth > t.DEEP_DROOP and (growth > 1 - t.LOAD_CHANGE or least > t.FAR + t.VENTED)
    return float(np.log(growth) / np.log(depth)) if is_conclusive else np.nan
