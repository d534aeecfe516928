"""What the inlet did. With no inlet reading, most are unknown."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, last_where, median, usual_range
from fieldtool.diagnosis.episodes.model import Answer, Episodes, above, both, either, is_true
from fieldtool.diagnosis.regulator.flows import DESIGN
from fieldtool.stream import Array

_PARTS = 100  # of the service before an outage


def inlet_read(e: Episodes) -> Mask:
    return ~np.isnan(e.trace.inlet)


def no_inlet_reading(e: Episodes) -> Answer:
    """The inlet was not read."""
    return e.mostly(~inlet_read(e))


def inlet_below_setpoint(e: Episodes) -> Answer:
    """The inlet was below the setpoint, so no regulator could have held the outlet."""
    return e.mostly(e.trace.inlet_below_setpoint, inlet_read(e))


def supply_was_shut(e: Episodes) -> Answer:
    """The inlet bled down to near zero, or was bleeding down with no load, or a meter read no flow."""
    trace, whole = e.trace, e.whole
    emptied = above(t.NEAR_EMPTY, whole.min(trace.gauge(trace.inlet - trace.inlet_error)))
    idle = e.sum(~trace.flows.stopped) <= 1
    # The log may begin as the supply comes on, or end before it has bled away.
    coming_on = (e.first == 0) & (trace.gauge(trace.inlet)[0] < t.LARGE) & (e.after < len(trace))
    falls = -np.diff(e.sampled(trace.inlet, t.MIN_COUNT), axis=1)
    bleeding = (e.after == len(trace)) & (falls.min(axis=1) > t.SAG * falls.sum(axis=1))
    bleeding &= (falls.sum(axis=1) > 0) & (e.mostly(_drawing(e)) == 0)
    return either(emptied, idle, coming_on, bleeding)


def load_kept_drawing(e: Episodes) -> Answer:
    """The meter or the pressure drop showed a load for longer than an isolated line can feed one."""
    drawing = _drawing(e)
    return (e.whole.time_with(drawing) > t.BLEED_S) & (e.whole.sum(drawing * e.trace.samples) > t.CLOCK_SKEW)


def _drawing(e: Episodes) -> Mask:
    trace, flows = e.trace, e.trace.flows
    vented = trace.gauge(trace.inlet - trace.inlet_error) < t.VENTED
    is_live = trace.gauge(trace.outlet) > t.VENTED
    # Below its setting a valve stands open, so the two gauges differ only by their zeros until a load draws.
    zeros = np.nan_to_num(median(trace.drop, trace.seconds * vented))
    drop = e.mean((trace.drop - zeros - trace.digit / 2) / trace.scale, ~vented)
    # A load that stays open draws less as the pressure falls.
    at_setpoint = flows.flow / np.clip(trace.gauge(trace.outlet), t.NEAR_EMPTY, 1)
    by_meter = ~flows.trickle | (~flows.stopped & is_live & (at_setpoint > t.TRICKLE * flows.peak))
    by_drop = ~vented & is_live & (e.for_rows(drop) > t.IDLE_DROP)
    drawing = np.where(flows.read, by_meter & trace.inlet_sagged, by_drop & trace.inlet_below_setpoint)
    # What flows as the supply comes back only fills the line.
    earlier = np.interp(trace.time - t.SETTLE_S, trace.time, trace.bridged_outlet)
    filling = trace.outlet - earlier > (t.SETTLE_S / t.FILL_S / 2 + trace.jitter) * trace.scale
    return np.asarray(drawing & ~filling)


def supply_ran_down(e: Episodes) -> Answer:
    """The inlet had been falling gradually the whole time in service, as a cylinder's does."""
    trace, head = e.trace, e.trace.gauge(e.trace.inlet) - 1
    last = np.maximum(e.whole.first_row(trace.inlet_below_setpoint) - 1, 0)
    since = np.minimum(last_where(head < -t.LARGE)[last] + 1, last)
    service = Episodes(e.kind, e.context, since, last + 1, np.ones(len(trace)))
    levels = service.sampled(head, _PARTS)
    full = levels.max(axis=1)
    fell_early = np.median(levels, axis=1) < (1 - t.QUARTER) * full
    ended_slowly = (levels < t.SAG * full[:, None]).mean(axis=1) > t.SAG / t.MIN_COUNT
    # A log may begin while a shut line is still bleeding down.
    supplied = Episodes.of(e.kind, e.context, head > -t.LARGE).time_with(~trace.flows.stopped)
    served = service.time_with(~trace.flows.stopped) > max(t.RESPONSE_S, t.QUARTER * supplied.max(initial=0))
    return np.asarray(fell_early & ended_slowly & served & ~trace.flows.stopped[last] & (full > t.LARGE))


def edge_of_outage(e: Episodes) -> Answer:
    """The supply was just being turned off or on: it took a few readings, or both gauges were falling."""
    trace, off = e.trace, np.append(e.context.labeled("supply_off"), False)
    supplied = e.rows() & ~trace.inlet_below_setpoint
    edge = Episodes.of(e.kind, e.context, supplied, e.size)
    if not len(edge):
        return 0.0
    leads_in, leads_out = off[edge.after], off[edge.first - 1]
    sagged = trace.inlet_sagged
    # An outlet that is vented on purpose empties first, and the inlet then takes its own moment.
    venting = sagged & (trace.gauge(trace.outlet) < t.NEAR_EMPTY)
    moment = np.logical_and.reduce(
        [
            (edge.sum(rows * trace.samples) <= t.CLOCK_SKEW) | (edge.time_with(rows) <= t.SETTLE_S / 2)
            for rows in (venting, ~venting)
        ]
    )
    # With a clock offset the outlet reads either normal or empty, and never steady in between.
    level = np.abs(np.diff(trace.offset, prepend=np.nan)) < t.OUTLET_ERROR
    moment &= edge.time_with(level & (trace.gauge(trace.outlet) > t.NEAR_EMPTY)) <= t.RESPONSE_S
    falls = (np.diff(edge.sampled(trace.inlet, t.MIN_COUNT), axis=1) < 0).all(axis=1)
    steps = -np.diff(edge.sampled(trace.outlet, t.MIN_COUNT), axis=1)
    together = (steps.max(axis=1) < 2 * steps.min(axis=1)) & (e.size[edge.first] < t.LEVEL)
    bleeding = leads_in & falls & (sagged[edge.first] | together) & (edge.seconds <= t.RECOVERY_S)
    return edge.rows(((leads_in | leads_out) & moment) | bleeding)[e.first]


def inlet_sagged(e: Episodes) -> Answer:
    """The inlet was more than 10 % below its normal pressure."""
    trace = e.trace
    return e.mostly(trace.inlet_sagged, inlet_read(e))


def normal_inlet_is_enough(e: Episodes) -> Answer:
    """The fall of the inlet explains more of the low outlet than the regulator does."""
    return e.mostly(_is_enough(e, e.trace.normal_inlet), inlet_read(e))


def low_on_normal_inlet_too(e: Episodes) -> Answer:
    """The outlet was about as low, and for as long, at times when the inlet was normal."""
    trace = e.trace
    alike = e.pooled & inlet_read(e) & ~trace.inlet_sagged & (trace.gauge(trace.outlet) > t.NEAR_EMPTY)
    as_low = usual_range(e.size, trace.seconds * alike)[1] > e.mean(e.size) / 2
    return as_low & (trace.total(alike) > t.QUARTER * trace.total(e.pooled))


def filter_loses_supply(e: Episodes) -> Answer:
    """The filter lost more than a clean one does, and the pressure before it would have held the outlet."""
    trace = e.trace
    before, loss = trace.before_filter, trace.before_filter - trace.inlet
    if np.isnan(before).all():
        # With no gauge there, a filter is a suspect only where the inlet is short.
        return both(np.nan, either(inlet_below_setpoint(e), both(inlet_sagged(e), normal_inlet_is_enough(e))))
    clogged = (loss > t.FILTER_DROP * (before - trace.atmosphere)) & (before > trace.setpoint)
    clogged &= ~(trace.normal_inlet - before > loss)  # the source itself has not lost more
    return e.mostly(clogged & (trace.inlet_below_setpoint | _is_enough(e, before)), ~np.isnan(loss))


def _is_enough(e: Episodes, inlet: Array | float) -> Mask:
    trace, flows, low = e.trace, e.trace.flows, e.rows()
    now, then = trace.capacity(trace.inlet, low), trace.capacity(inlet, low)
    measured = trace.metered_flow & trace.hydraulics.rated
    fully_open = trace.fully_open(low) | ((flows.source == DESIGN) & (flows.flow > now))
    # The demand is more than the flow at a low outlet. The larger of the two shortfalls is the cause.
    wanted = flows.flow / np.where(measured, np.sqrt(np.maximum(trace.gauge(trace.outlet), t.VENTED)), 1)
    by_size = wanted * now < then**2
    # On its spring, droop goes with the opening, which a better inlet would make less.
    needed = flows.flow / then * trace.hydraulics.total_cv
    by_spring = (trace.setpoint - trace.outlet) * needed < (trace.setpoint - trace.floor) * trace.cv_used
    least_in_band = usual_range(trace.inlet, trace.seconds * trace.in_band)[0]
    is_lowest = trace.gauge(trace.inlet) < np.minimum(
        (1 - t.QUARTER) * trace.gauge(inlet), trace.gauge(least_in_band)
    )
    is_short = is_lowest | (trace.drop < (inlet - trace.setpoint) / 2)
    return np.where(fully_open, by_size, is_short & (by_spring | ~measured))


def stated_supply_effect(e: Episodes) -> Answer:
    """The data sheet's supply effect, for the fall in inlet, accounts for all that is above the limit."""
    effect = e.trace.hydraulics.regulator.supply_effect
    return _lifted(e, effect * (1 + t.QUARTER)) if effect else 0.0


def usual_supply_effect(e: Episodes) -> Answer:
    """The inlet had fallen so far that a usual supply effect accounts for all that is above the limit."""
    hydraulics = e.trace.hydraulics
    return _lifted(e, hydraulics.supply_effect) if hydraulics.regulator.supply_effect is None else 0.0


def measured_supply_effect(e: Episodes) -> Answer:
    """Across the log the outlet moved opposite to the inlet, by enough to explain this."""
    trace, fit = e.trace, e.context.fit
    if not 2 * fit.supply_effect_error < fit.supply_effect <= t.WORST_SUPPLY_EFFECT:
        return 0.0
    if (trace.outlet < trace.floor)[e.first].all():
        # It is low on a higher inlet than any at which it held.
        held_at = usual_range(trace.inlet, trace.seconds * trace.in_band)[1]
        return both(e.mostly(trace.inlet > held_at, inlet_read(e)), _lifted(e, -fit.supply_effect, held_at))
    return _lifted(e, fit.supply_effect)


def _lifted(e: Episodes, effect: float, full: float | None = None) -> Answer:
    trace = e.trace
    fall = trace.inlet_fall if full is None else full - trace.inlet
    lift = np.where(inlet_read(e), effect * fall / trace.scale, np.nan)
    if full is not None:
        return above(e.mean(lift), e.mean(e.size) / 2)
    is_real = is_true(above(e.mean(lift), t.OUTLET_ERROR))
    return both(is_real, above(t.TAIL, e.mean(e.size - lift > t.LOCK_UP, inlet_read(e))))
