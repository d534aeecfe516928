"""Episodes of an outlet that moves as it should not, in its band or out of it."""

from collections.abc import Iterable, Iterator

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Rows, last_where, mask_from_runs, next_where, runs, turns
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.oscillations import Oscillation
from fieldtool.diagnosis.signals.record import HIGHEST_SPIKE, LOWEST_SPIKE


def oscillations(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    duration = trace.total(slice(None))

    def counts(each: Oscillation) -> bool:
        """In a long log of a varying outlet, a few cycles fall in step by chance."""
        chances = max(duration / (each.end - each.start), 1.0)
        is_regular = each.regularity > t.REGULAR + 2 * np.log(chances)
        return bool(is_regular) and each.period <= t.SLOWEST_S and each.swing >= t.SWING * trace.history.scale

    yield of_oscillations(context, filter(counts, trace.history.search.oscillations()))


def of_oscillations(context: Context, found: Iterable[Oscillation]) -> Episodes:
    """Each episode includes the cycles that it took to build up and to die away."""
    trace = context.trace
    kept: list[Oscillation] = []
    for each in sorted(found, key=lambda each: each.level):
        # Two levels of the search may find one oscillation. The finer shows its shape better.
        if each.start < trace.end[-1] and not any(each.repeats(other) for other in kept):
            kept.append(each)
    kept.sort(key=lambda each: each.start)
    first = np.searchsorted(trace.end, [each.start - 2 * each.period for each in kept])
    after = np.searchsorted(trace.start, [each.end + t.MIN_COUNT * each.period + 1 for each in kept], "right")
    size = np.zeros(len(trace))
    for each, begin, end in zip(kept, first, after, strict=True):
        size[begin:end] = np.maximum(size[begin:end], each.swing / trace.history.scale)
    return Episodes(
        Kind.OSCILLATION, context, first, np.maximum(after, first + 1), size, oscillations=tuple(kept)
    )


def scatter(context: Context) -> Iterator[Episodes]:
    """The outlet crosses between the two outer quarters of its band, or beyond, every few readings."""
    trace, table = context.trace, context.trace.record.table
    up = np.fmax(trace.outlet, table[HIGHEST_SPIKE]) > (trace.setpoint + trace.ceiling) / 2
    down = np.fmin(trace.outlet, table[LOWEST_SPIKE]) < (trace.setpoint + trace.floor) / 2
    rows = np.flatnonzero((up != down) & ~trace.inlet_below_setpoint)
    crossings = rows[1:][up[rows[1:]] != up[rows[:-1]]]
    first, after = runs(np.diff(np.cumsum(trace.samples)[crossings]) <= t.SCATTER_READINGS)
    many = after - first >= 2 * t.CYCLES
    scattered = mask_from_runs(len(trace), crossings[first[many]], crossings[after[many]] + 1)
    yield Episodes.of(
        Kind.SCATTER, context, scattered & ~context.labeled("hunting", "driven_cycle"), np.abs(trace.offset)
    )


def rises(context: Context) -> Iterator[Episodes]:
    """From lock-up, past the setpoint, until the outlet is back down, while nothing is known to flow."""
    trace = context.trace
    least = t.MONITOR_GAP if trace.hydraulics.monitor else t.LEAST_RISE
    may_be_shut = trace.shut | ~trace.flows.read
    if not (may_be_shut & (trace.offset > least)).any():
        return
    # Anything else counts as the lowest level, so that a rise ends where the shut-in does.
    level = np.where(may_be_shut, np.maximum(trace.bridged_outlet - trace.setpoint, 0) / trace.scale, 0)
    ends = np.append(turns(level, least + 2 * float(np.median(trace.jitter))), len(trace) - 1)
    is_peak = np.flatnonzero(level[ends[1:-1]] > level[ends[:-2]])
    if not len(is_peak):
        return
    troughs, peaks, next_troughs = (ends[is_peak + n] for n in (0, 1, 2))
    spans = Episodes(Kind.RISE, context, troughs, next_troughs + 1, level)
    gain = (level - spans.for_rows(level[troughs])) / spans.for_rows(level[peaks] - level[troughs])
    left = last_where(gain * spans.for_rows(level[peaks]) <= t.OUTLET_ERROR)[peaks - 1]
    first = _locked_up(trace, left)
    after = np.minimum(next_where(gain < t.TAIL)[peaks], next_troughs + (peaks == next_troughs))
    counts = (
        (first < peaks)
        & ~np.isnan(trace.outlet[peaks])
        & (level[peaks] - level[np.minimum(first, peaks)] >= least)
    )
    counts &= trace.time[peaks] - trace.time[left] >= t.SETTLE_S
    yield Episodes(Kind.RISE, context, first[counts], np.maximum(after, peaks + 1)[counts], level)


def _locked_up(trace: Trace, left: Rows) -> Rows:
    """Lock-up takes a moment, or one sample of a slow log."""
    return np.asarray(np.maximum(np.searchsorted(trace.time, trace.time[left] + t.RESPONSE_S), left + 1))
