"""What the valve was doing in an episode: closed, throttling or fully open."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import last_where, usual_range
from fieldtool.diagnosis.episodes.conditions import at_seat
from fieldtool.diagnosis.episodes.model import Answer, Episodes, Kind, above, both, either, is_true, opposite
from fieldtool.diagnosis.limits import reading_tolerance
from fieldtool.diagnosis.regulator.flows import DESIGN
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signs.response import opened_more_before, opening_stalled
from fieldtool.stream import Array


def no_flow(e: Episodes) -> Answer:
    """The meter read no flow."""
    return e.mostly(e.trace.flows.stopped, e.trace.flows.read)


def little_flow(e: Episodes) -> Answer:
    """The meter read no flow, or no more than a leak or its own cutoff."""
    return e.mostly(e.trace.flows.trickle, e.trace.flows.read)


def under_load(e: Episodes) -> Answer:
    """The meter showed more flow than a leak would pass."""
    return opposite(little_flow(e))


def outlet_empty(e: Episodes) -> Answer:
    """The outlet had fallen below a quarter of the setpoint."""
    return e.mostly(e.trace.gauge(e.trace.outlet) < t.NEAR_EMPTY)


def inlet_intact(e: Episodes) -> Answer:
    """The inlet was above the setpoint, or above half of it with no pressure reaching the outlet."""
    trace = e.trace
    held_back = (trace.gauge(trace.inlet) > t.LARGE) & (trace.gauge(trace.outlet) < t.VENTED)
    held_back &= ~trace.metered_flow
    return e.mostly(~trace.inlet_below_setpoint | held_back, ~np.isnan(trace.inlet))


def rose_then_emptied(e: Episodes) -> Answer:
    """The outlet passed its upper limit and then fell straight to near zero, as when a slam-shut trips."""
    trace = e.trace
    dead = e.whole.first_row(trace.gauge(trace.outlet) < t.NEAR_EMPTY)
    top = last_where(trace.highest > trace.ceiling + reading_tolerance(trace))[dead]
    return (top >= 0) & ((dead - top <= 2) | (trace.start[dead] - trace.end[top] < t.SETTLE_S))


def emptied_afterward(e: Episodes) -> Answer:
    """The outlet then fell straight to near zero, as when a slam-shut trips."""
    trace = e.trace
    soon = np.searchsorted(trace.start, trace.end[e.after - 1] + t.SETTLE_S)
    tripped = np.append(0, np.cumsum(e.context.labeled("slam_shut")))
    return tripped[np.minimum(soon + 2, len(trace))] > tripped[e.after]


def at_rated_cv(e: Episodes) -> Answer:
    """All of the rated Cv was in use, within the errors of the nameplate and the gauges."""
    trace = e.trace
    if e.context.labeled("inconsistent_inputs").any():
        return np.nan
    rows = e.rows() & trace.flows.known
    most, used = trace.utilisation(rows, 1), trace.cv_used / trace.hydraulics.total_cv
    # Short of its rating, a valve that was seen further open at other times is not fully open.
    furthest = usual_range(used, trace.steady_time * rows)[1]
    has_more = used < min(t.FULLY_OPEN, (1 - t.LOAD_CHANGE) * furthest)
    return e.mostly((most >= 1) & ~has_more & ~trace.shut, ~np.isnan(most))


def rating_is_sure(e: Episodes) -> Answer:
    """The Cv is the manufacturer's and the flow is turbulent, or two loads showed the valve fully open."""
    trace, hydraulics = e.trace, e.trace.hydraulics
    if not (hydraulics.estimated or hydraulics.skid.fluid.viscosity):
        return 1.0
    by_its_figures = above(e.mean(trace.cv_used) / hydraulics.total_cv, t.LOW_RESERVE)
    return both(by_its_figures, is_true(opening_stalled(e)) if hydraulics.estimated else 1.0)


def design_flow_too_much(e: Episodes) -> Answer:
    """With no flow measured, the stated design flow is more than the rated Cv can pass."""
    trace, flows, hydraulics = e.trace, e.trace.flows, e.trace.hydraulics
    stated = e.rows() & (flows.source == DESIGN) & hydraulics.rated
    if not stated.any():
        return 0.0
    if e.kind is Kind.LOW:
        most = trace.capacity(trace.inlet, stated)
    else:  # while the outlet holds, every uncertainty counts in the regulator's favor
        inlet = np.fmax(trace.inlet, trace.normal_inlet)
        most = hydraulics.capacity(inlet, trace.floor, trace.kelvin, 1)
        most = most * hydraulics.rating_share(1, flows.flow, trace.kelvin)
    return e.mostly(stated & (flows.flow > most))


def follows_inlet(e: Episodes) -> Answer:
    """The outlet stayed near the inlet, so there was almost no pressure drop across the valve."""
    trace = e.trace
    near = trace.drop < np.maximum(t.QUARTER * (trace.inlet - trace.setpoint), trace.mismatch)
    return above(e.mean(near & (trace.inlet > trace.ceiling), ~np.isnan(trace.drop)), t.QUARTER)


def cold_at_seat(e: Episodes) -> Answer:
    """The gas is cold enough at the seat for ice or hydrates."""
    return e.mostly(at_seat(e.trace) < t.HYDRATE_K) if e.trace.is_gas else 0.0


def has_more_cv(e: Episodes) -> Answer:
    """The regulator is rated for more than the Cv in use, or has been seen further open."""
    return either(opposite(at_rated_cv(e)), is_true(opened_more_before(e)))


def stood_level(e: Episodes) -> Answer:
    """The outlet held about steady once it had risen."""
    levels = e.sampled(e.trace.offset, t.CYCLES)[:, 1:-1]
    return np.asarray(np.ptp(levels, axis=1) < 2 * t.LEVEL)


def on_makers_curve(e: Episodes) -> Answer:
    """The outlet matched the manufacturer's curve at this flow."""
    curve = makers_curve(e.trace)
    if np.isnan(curve).all():
        return 0.0
    return e.mostly(e.trace.outlet >= curve - t.LEVEL * e.trace.scale, ~np.isnan(curve))


def below_makers_curve(e: Episodes) -> Answer:
    """The outlet was well below the manufacturer's curve at this flow."""
    return e.mostly(e.trace.outlet < makers_curve(e.trace) - t.LEVEL * e.trace.scale)


def makers_curve(trace: Trace) -> Array:
    """The outlet that the data sheet gives at each row's flow, setpoint and supply; NaN off its end."""
    regulator = trace.hydraulics.regulator
    if not regulator.curve or trace.hydraulics.sharing:
        return np.full(len(trace), np.nan)
    flows, outlets = zip(*regulator.curve, strict=True)
    on_sheet = np.interp(np.where(trace.flows.known, trace.flows.flow, np.nan), flows, outlets, right=np.nan)
    lift = (regulator.supply_effect or 0.0) * np.nan_to_num(trace.normal_inlet - trace.inlet)
    return np.asarray(on_sheet + trace.setpoint - regulator.setpoint + lift - trace.pipe_loss)
