"""Episodes of a channel: missing, flat, impossible, off its zero, or above the pressure that feeds it."""

from collections.abc import Iterator

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import (
    Mask,
    each_run,
    mask_from_runs,
    median,
    quantiles,
    runs,
    runs_with,
    turns,
)
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.regulator.flows import METER
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import BEFORE_FILTER, FLOW, INLET, OUTLET, SPIKES
from fieldtool.skid import Regulator

_PRESSURES = (INLET, OUTLET, BEFORE_FILTER)


def channel_tags(regulator: Regulator) -> tuple[str | None, ...]:
    """The channel of each line of the record."""
    return (*regulator.ends, regulator.flow, regulator.before_filter, regulator.temperature)


def missing(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    for line, tag in enumerate(channel_tags(trace.hydraulics.regulator)):
        lost, optional = np.isnan(trace.record.table[line]), line > OUTLET
        if tag and not (optional and lost.all() and trace.hydraulics.is_unwired(tag)):
            rows = trace.lasting(lost, t.SLOW_CHANNEL_S if optional else t.SETTLE_S, t.MIN_COUNT)
            yield Episodes.of(Kind.MISSING, context, rows, channel=line)


def impossible(context: Context) -> Iterator[Episodes]:
    """A pressure below a perfect vacuum or under the one that it feeds, or an impossible flow."""
    trace = context.trace
    for line in _PRESSURES:
        pressure = trace.record.table[line]
        error = t.ZERO_ERROR * trace.atmosphere + 2 * trace.inlet_error
        false = runs_with(pressure < 0, trace.lasting(pressure < -error, t.RESPONSE_S))
        if line == BEFORE_FILTER:
            feeding = (trace.drop > trace.mismatch) & trace.in_band & ~trace.flows.trickle
            under = (1 - t.ZERO_ERROR) * trace.inlet - pressure > trace.mismatch
            false |= trace.lasting(feeding & under, t.RECOVERY_S, t.CLOCK_SKEW + 1)
        yield Episodes.of(Kind.IMPOSSIBLE, context, false, channel=line)
    if (trace.flows.source == METER).any():
        yield Episodes.of(Kind.IMPOSSIBLE, context, _backward(trace) | _dead_meter(trace), channel=FLOW)


def _backward(trace: Trace) -> Mask:
    """A relieving regulator lets flow back for a while, and a meter with a zero error shows a trickle."""
    flows, metered = trace.flows, trace.flows.source == METER
    back = metered & (-flows.flow > t.SIGMAS * flows.error + flows.peak / 2) & (trace.drop > trace.mismatch)
    back &= ~(-flows.flow < t.METER_ZERO * trace.capacity(trace.inlet, back))
    return np.asarray(metered & (trace.total(back) > max(t.SETTLE_S, trace.total(metered & ~flows.stopped))))


def _dead_meter(trace: Trace) -> Mask:
    """With no flow the outlet cannot keep falling to the level of a real load, and recovering."""
    flows, metered = trace.flows, trace.flows.source == METER
    idle = metered & flows.stopped & (trace.drop > trace.mismatch) & (not trace.hydraulics.metered_apart)
    dead = trace.lasting(idle, t.RECOVERY_S, t.FLAT_READINGS)
    if not dead.any():
        return dead
    loaded = trace.seconds * (metered & ~flows.trickle & trace.in_band)
    usual = median(flows.flow, loaded)
    light, heavy = (median(trace.offset, loaded * rows) for rows in (flows.flow < usual, flows.flow >= usual))
    # Where the load is known to show in the outlet, smaller moves count.
    least = min((light - heavy) / 2, t.OUTLET_ERROR) if light - heavy > t.DRIFT else t.OUTLET_ERROR
    for rows in each_run(dead):
        lower, level = quantiles(trace.offset[rows], trace.seconds[rows], t.QUARTER, 0.5)
        moves = len(turns(trace.offset[rows], least + 2 * trace.jitter[rows.start]))
        # The daily temperature moves a trapped gas too, but slowly.
        restless = moves >= max(t.CYCLES, trace.total(rows) / (t.CYCLES * t.SLOWEST_S))
        drooped = (
            light - heavy > t.DRIFT and heavy - t.LEVEL < lower < (light + heavy) / 2 and moves > t.MIN_COUNT
        )
        dead[rows] = drooped or (restless and level > -t.LARGE and not level > (light + heavy) / 2)
    return dead


def flat(context: Context) -> Iterator[Episodes]:
    """Not one digit of change on a channel that had been noisy. A steady zero is normal."""
    trace = context.trace
    for line in (*_PRESSURES, FLOW):
        rows = trace.record.flagged(1 << line)
        if line == OUTLET:
            rows = rows | _ignores_the_load(trace)
        zero = trace.flows.stopped if line == FLOW else trace.gauge(trace.record.table[line]) < t.VENTED
        yield Episodes.of(
            Kind.FLAT, context, trace.lasting(rows & ~zero, t.SHUT_IN_S, t.FLAT_READINGS), channel=line
        )


def _ignores_the_load(trace: Trace) -> Mask:
    """A coarse gauge often stands still, but not for far longer than ever while the load goes up and down."""
    same = (trace.highest - trace.lowest < 1e-6) & (np.abs(np.diff(trace.outlet, prepend=np.nan)) < 1e-6)
    if not (same.any() and trace.history.channels[FLOW].noise):
        return same & False
    flats = Episodes.of(Kind.FLAT, Context(trace), same)
    flow = np.where(trace.flows.read, trace.flows.flow, np.nan)
    swung = flats.max(flow) - flats.min(flow) > trace.flows.peak / 2
    loaded = flats.readings * (flats.time_with(trace.metered_flow) > flats.seconds / 2)
    if trace.total(same) > (1 - t.TAIL) * trace.total(~np.isnan(trace.outlet)):
        # It has hardly ever moved, so only lock-up beside a real load can show that it should have.
        loads = (trace.flows.stopped, trace.cv_used > t.TRICKLE * trace.hydraulics.total_cv)
        return flats.rows(
            (len(flats) == 1) & np.all([flats.time_with(each) > t.SETTLE_S for each in loads], 0)
        )
    usual = np.sort(np.append(loaded, np.zeros(t.MIN_COUNT)))[-t.MIN_COUNT]
    moved = (
        np.count_nonzero(~same) >= t.FLAT_READINGS
        and np.nanmax(trace.outlet) - np.nanmin(trace.outlet) > 2 * trace.digit
    )
    return flats.rows(swung & moved & (flats.readings > t.MUCH_LONGER * usual))


def off_zero(context: Context) -> Iterator[Episodes]:
    """A gauge that reads well off zero while the other shows the line to be vented."""
    trace = context.trace
    inlet, outlet = trace.gauge(trace.inlet), trace.gauge(trace.outlet)
    error = t.ZERO_ERROR + trace.inlet_error / trace.scale
    readings = {OUTLET: (outlet, t.ZERO_ERROR + trace.jitter), INLET: (inlet, error + t.ZERO_ERROR)}
    for line, other in ((OUTLET, INLET), (INLET, OUTLET)):
        (own, least), (others, most) = readings[line], readings[other]
        rows = (np.abs(others) < np.minimum(most, error)) & (np.abs(own) > least) & (own < t.NEAR_EMPTY)
        rows = trace.lasting(rows, t.RECOVERY_S, t.CLOCK_SKEW + 1)
        yield Episodes.of(Kind.OFF_ZERO, context, rows, np.abs(own), channel=line)


def reversed_pressures(context: Context) -> Iterator[Episodes]:
    """The outlet reads above the inlet."""
    trace = context.trace
    rows = (-trace.drop > trace.mismatch) & (trace.gauge(trace.outlet) > t.NEAR_EMPTY)
    rows = trace.lasting(rows, t.SETTLE_S, t.CLOCK_SKEW + 1)
    yield Episodes.of(Kind.REVERSED, context, rows, -trace.drop / trace.scale)


def spikes(context: Context) -> Iterator[Episodes]:
    """A burst of spikes in the outlet. Water hammer looks the same, but is soon over."""
    trace = context.trace
    counts, counted = trace.record.table[SPIKES], np.cumsum(trace.samples)
    rows = np.flatnonzero(counts)
    first, after = runs(np.diff(counted[rows]) <= t.MIN_COUNT / t.ERRATIC + trace.samples[rows[1:]])
    bursts = Episodes(Kind.SPIKES, context, rows[first], rows[after] + 1, np.ones(len(trace)))
    dense = bursts.sum(counts) >= np.maximum(t.CYCLES, t.ERRATIC * bursts.readings)
    dense &= bursts.seconds >= 2 * t.SETTLE_S
    # An outlet that varies or is out of its band for another reason has spikes too.
    dense &= bursts.mean(trace.in_band & ~context.labeled("restless_load")) > 0.5
    burst = mask_from_runs(len(trace), bursts.first[dense], bursts.after[dense])
    yield Episodes.of(Kind.SPIKES, context, burst)


def excess_flow(context: Context) -> Iterator[Episodes]:
    """More flows than the rated Cv can pass, with every uncertainty in its favor."""
    trace = context.trace
    # With the outlet low, a typed flow may be the demand rather than the actual flow.
    wanted = (trace.flows.source != METER) & trace.flows.read & (trace.outlet < trace.floor)
    alive = (trace.gauge(trace.outlet) > t.NEAR_EMPTY) & (trace.drop > -trace.mismatch)
    suspect = trace.metered_flow & alive & ~wanted & ~(trace.cv_used < trace.hydraulics.total_cv)
    rows = trace.lasting(trace.utilisation(suspect, 0) > t.OVER_CAPACITY, t.SETTLE_S, t.CLOCK_SKEW + 1)
    yield Episodes.of(Kind.EXCESS_FLOW, context, rows, trace.steady_time / np.maximum(trace.seconds, 1e-9))
