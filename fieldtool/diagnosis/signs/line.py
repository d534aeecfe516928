"""What a stated pipe or monitor accounts for. All are false where the skid has none."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, last_where, mean, median, quantiles, regress, usual_range
from fieldtool.diagnosis.episodes.model import Answer, Episodes, both, is_true
from fieldtool.diagnosis.episodes.piping import least_at_port, pipe_is_credible, toward_monitor
from fieldtool.diagnosis.limits import maop_ceiling
from fieldtool.diagnosis.regulator.gauge_between import gauge_between


def pipe_loses_the_rest(e: Episodes) -> Answer:
    """The pressure at the regulator was in band, and most of the droop was pipe loss before the gauge."""
    trace, pipe = e.trace, e.trace.hydraulics.regulator.pipe
    if not pipe:
        return 0.0
    loss, credible = trace.pipe_loss, pipe_is_credible(trace)
    fully_open = trace.fully_open(e.rows())
    with_fittings = np.where(fully_open, 1.0, 1 + t.PIPE_ERROR / 2) * loss
    explains = (trace.outlet + with_fittings >= trace.floor) & (2 * loss >= trace.setpoint - trace.outlet)
    if not (design := trace.hydraulics.regulator.design_flow) or trace.flows.known.any():
        return e.mostly(explains, credible)
    most = trace.hydraulics.ports(trace.inlet, trace.outlet, trace.kelvin, design, 1 + t.PIPE_ERROR)[1]
    return both(np.nan, e.mostly(most >= trace.floor))


def supply_pipe_starves(e: Episodes) -> Answer:
    """The regulator was fully open, and the supply pipe lost the pressure that it needed."""
    trace = e.trace
    if not trace.hydraulics.regulator.supply_pipe:
        return 0.0
    rows, port = e.rows() & trace.metered_flow, trace.ports[0]
    loss, head = trace.inlet - port, trace.inlet - trace.setpoint
    wanted = trace.flows.flow / np.sqrt(np.clip(1 + trace.port_offset, t.VENTED, 1))
    is_enough = trace.capacity(trace.inlet, rows) > wanted
    is_main_loss = (loss > head / 2) | (is_enough & (loss > t.SAG * head))
    is_possible = trace.inlet - (1 - t.PIPE_ERROR) * loss > trace.outlet
    starved = trace.fully_open(rows) | (port < trace.setpoint)
    return e.mostly(
        starved & is_main_loss & is_possible & (head > 0) & (loss > trace.normal_inlet - trace.inlet), rows
    )


def worker_throttles(e: Episodes) -> Answer:
    """The gauge between the two showed the pressure drop across the worker."""
    return e.mostly(gauge_between(e.trace).worker_throttles)


def monitor_throttles(e: Episodes) -> Answer:
    """The gauge between the two showed the pressure drop across the monitor."""
    gauge = gauge_between(e.trace)
    return e.mostly(gauge.monitor_throttles, gauge.credible) if e.trace.hydraulics.monitor else 0.0


def only_a_moment(e: Episodes) -> Answer:
    """It ended within seconds, and such moments are not most of the time under load."""
    trace = e.trace
    loaded = trace.metered_flow & ~trace.flows.trickle
    pulsed = trace.total(e.pooled & loaded) >= max(t.SETTLE_S, trace.total(loaded) / 2)
    # One that has only just begun may be an alarm already, and must not be given another cause.
    has_begun = (e.after == len(trace)) & (
        e.time_with(loaded & (trace.outlet > trace.ceiling)) > t.RESPONSE_S
    )
    return np.asarray(((e.seconds < t.SETTLE_S) | (e.readings < t.MIN_COUNT)) & ~has_begun & (not pulsed))


def above_workers_limit(e: Episodes) -> Answer:
    """The outlet was above the worker's lock-up limit, and at the monitor's setting."""
    trace = e.trace
    rows = (trace.outlet > trace.ceiling) & (least_at_port(trace) >= toward_monitor(trace, t.AT_MONITOR))
    return e.time_with(rows) >= np.minimum(t.SETTLE_S, e.seconds / 2)


def worker_boosts(e: Episodes) -> Answer:
    """The outlet rises with the flow, starting from the worker's setting (boost)."""
    trace = e.trace
    outlet = least_at_port(trace)
    weights = trace.steady_time * (trace.metered_flow & ~trace.flows.trickle & trace.in_band)
    slope, together = regress(trace.flows.flow, outlet, weights)
    lowest, highest = usual_range(outlet, weights)
    midway = np.abs(2 * outlet - lowest - highest) < (highest - lowest) / t.MIN_COUNT
    came_back = (weights > 0)[e.after[0] :] & ~e.rows()[e.after[0] :]
    unloaded = mean(outlet, weights) - slope * mean(trace.flows.flow, weights)
    is_a_line = together > t.CORRELATED and (came_back.any() or mean(midway, weights) > t.WIDE_TAIL)
    return float(is_a_line and unloaded < toward_monitor(trace, t.AT_MONITOR)[0])


def inlet_lifts_worker(e: Episodes) -> Answer:
    """The inlet had fallen enough for supply effect to raise a healthy worker's outlet this high."""
    trace = e.trace
    lift = trace.hydraulics.supply_effect * trace.inlet_fall
    return e.mostly(least_at_port(trace) - lift <= toward_monitor(trace, t.TOWARD_MONITOR))


def at_monitors_setting(e: Episodes) -> Answer:
    """The outlet was at the monitor's setting."""
    return _for_a_while(e, _at_setting(e))


def under_real_load(e: Episodes) -> Answer:
    """The outlet stayed up under a load at which a healthy worker holds its own setting."""
    return _for_a_while(e, _loaded(e)) if e.trace.flows.known.any() else np.nan


def at_setting_under_load(e: Episodes) -> Answer:
    """The outlet was at the monitor's setting under a load that a healthy worker would control."""
    return _for_a_while(e, _loaded(e) & _at_setting(e)) if e.trace.flows.known.any() else np.nan


def _for_a_while(e: Episodes, rows: Mask) -> float:
    trace, pooled = e.trace, e.pooled
    is_most = trace.total(rows & pooled) >= trace.total(pooled) / 2
    return float(is_most or trace.lasting(rows & pooled, t.SETTLE_S, t.MIN_COUNT).any())


def _at_setting(e: Episodes) -> Mask:
    """The gauge itself must read high too, since the pipe's loss is only an estimate."""
    trace = e.trace
    at_gauge = trace.outlet > toward_monitor(trace, t.TOWARD_MONITOR)
    return at_gauge & (least_at_port(trace) >= toward_monitor(trace, t.AT_MONITOR))


def _loaded(e: Episodes) -> Mask:
    trace, flow = e.trace, e.trace.flows.flow
    drawn = trace.metered_flow & ~trace.flows.trickle
    lower = drawn & trace.in_band & ~e.rows()
    step = median(trace.offset, trace.seconds * e.pooled) - t.LOCK_UP
    # A spring gives one outlet pressure per flow, so a higher one at the same flow is not the worker.
    lightest = quantiles(flow, trace.steady_time * (lower & (trace.offset < step)), t.WIDE_TAIL)[0]
    is_heavy = flow >= usual_range(flow, trace.seconds * drawn)[1] / 2
    is_open = ~(trace.cv_used < t.CRACKED_OPEN * trace.hydraulics.total_cv)
    return drawn & ((flow >= lightest) | (is_open & (is_heavy | (trace.total(lower) < t.SETTLE_S / 2))))


def returned_to_worker(e: Episodes) -> Answer:
    """With no meter, the outlet came back to the worker's setting, as it does after a lock-up."""
    trace = e.trace
    for_good = e.rows()[-1] & (e.after == len(trace)) & (e.seconds >= t.SHUT_IN_S)
    throughout = trace.total(e.rows()) > (1 - t.QUARTER) * trace.total(trace.in_band)
    return np.asarray(~for_good & (not throughout) & (not trace.flows.known.any()))


def stopped_at_monitor(e: Episodes) -> Answer:
    """The rise ended at the monitor's setting."""
    trace, monitor = e.trace, e.trace.hydraulics.monitor
    if not monitor:
        return 0.0
    top = trace.outlet[e.worst]
    at_setting = (top >= monitor.setpoint) & (top <= trace.hydraulics.lock_up_of(monitor))
    return at_setting & ~gauge_between(trace).worker_throttles[e.worst]


def past_monitors_limit(e: Episodes) -> Answer:
    """The outlet passed the monitor's own lock-up limit."""
    trace = e.trace
    return e.time_with(trace.outlet > trace.hydraulics.monitor_limit) > t.RESPONSE_S


def during_takeover(e: Episodes) -> Answer:
    """The monitor was in control."""
    taken = e.context.labeled("takeover_by_gauge", "takeover", "takeover_unmetered", "takeover_possible")
    trace = e.trace
    # The way up to the monitor's setting, and its own lock-ups, belong to the same takeover.
    return is_true(e.whole.mostly(taken, ~trace.shut) if taken.any() else 0.0) | is_true(e.mostly(taken))


def monitor_then_took_over(e: Episodes) -> Answer:
    """The monitor brought the outlet down to its own setting within seconds, or once a load came on."""
    trace = e.trace
    taken = e.context.labeled("takeover_by_gauge", "takeover", "takeover_unmetered")
    past = trace.outlet > trace.hydraulics.monitor_limit
    soon = e.time_with(past & ~trace.shut) < 2 * t.SETTLE_S
    return np.asarray(soon & (last_where(taken)[-1] > last_where(past)[e.after - 1]))


def past_maop_ceiling(e: Episodes) -> Answer:
    """The highest reading passed the overpressure limit that is allowed above the MAOP."""
    hydraulics = e.trace.hydraulics
    return e.max(e.trace.highest) > maop_ceiling(hydraulics.regulator.maop or np.inf, hydraulics.skid)


def valve_was_fully_open(e: Episodes) -> Answer:
    """The regulator was fully open, and the outlet low, at the time."""
    trace = e.trace
    starved = e.context.labeled("low_supply", "clogged_filter") & e.rows()
    short = starved & (trace.inlet_below_setpoint | trace.fully_open(starved))
    return e.time_with(short | e.context.labeled("fully_open")) >= t.RESPONSE_S
