"""Episodes of an outlet that is outside its band, or past the piping's MAOP."""

from collections.abc import Iterator

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, runs, runs_with
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.episodes.settling import settling
from fieldtool.diagnosis.limits import reading_tolerance, tolerance
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import HIGHEST_SPIKE, LOWEST_SPIKE
from fieldtool.stream import Array


def low(context: Context) -> Iterator[Episodes]:
    """An excursion is cut wherever the state of the line changes, since its cause may change there too."""
    trace = context.trace
    size = _size(trace, trace.floor - trace.outlet, trace.floor - trace.lowest)
    if not (rows := size > 0).any():
        return
    dead = trace.gauge(trace.outlet) < t.NEAR_EMPTY
    fully_open = trace.fully_open(rows)
    low_at_port = trace.outlet + (1 + t.PIPE_ERROR) * trace.pipe_loss < trace.floor
    lasting = [_steadied(trace, rows, state) for state in (dead, fully_open, trace.inlet_sagged, low_at_port)]
    supply_off = trace.inlet_below_setpoint
    states = [supply_off, settling(trace, size), *(state & ~supply_off for state in lasting)]
    yield _cut(Kind.LOW, context, size, states)


def high(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    size = _size(trace, trace.outlet - trace.ceiling, trace.highest - trace.ceiling)
    if not (rows := size > 0).any():
        return
    states = (context.labeled("creep", "past_inlet"), trace.outlet > trace.hydraulics.monitor_limit)
    yield _cut(
        Kind.HIGH, context, size, [settling(trace, size), *(_steadied(trace, rows, s) for s in states)]
    )


def lone_readings(context: Context) -> Iterator[Episodes]:
    """Single readings outside the band, which cleaning kept out of the means."""
    trace, table = context.trace, context.trace.record.table
    size = np.fmax(trace.floor - table[LOWEST_SPIKE], table[HIGHEST_SPIKE] - trace.ceiling) / trace.scale
    yield Episodes.of(Kind.LONE_READING, context, size > 0, size)


def over_maop(context: Context) -> Iterator[Episodes]:
    """Any reading above the MAOP counts, however brief."""
    trace = context.trace
    if maop := trace.hydraulics.regulator.maop:
        size = (trace.highest - maop) / trace.scale
        yield Episodes.of(Kind.OVER_MAOP, context, trace.highest > maop + reading_tolerance(trace), size)


def _size(trace: Trace, mean_past: Array, reading_past: Array) -> Array:
    """How far each row is past a limit, as a share of the setpoint: by its mean, or else by one reading."""
    by_reading = (reading_past > reading_tolerance(trace)) & ~(mean_past > tolerance(trace))
    return np.where(by_reading, reading_past, mean_past) / trace.scale


def _steadied(trace: Trace, rows: Mask, state: Mask) -> Mask:
    """The state, with its short runs removed and its short breaks filled."""
    held = trace.lasting(rows & state, t.SETTLE_S, t.MIN_COUNT)
    if not held.any():
        return held
    return np.asarray(~trace.lasting(rows & ~held, t.SETTLE_S, t.MIN_COUNT) & runs_with(rows, held))


def _cut(kind: Kind, context: Context, size: Array, states: list[Mask]) -> Episodes:
    rows = size > 0
    changes = np.flatnonzero(rows[1:] & rows[:-1] & np.diff(states, axis=1).any(axis=0)) + 1
    first, after = (np.sort(np.append(edges, changes)) for edges in runs(rows))
    return Episodes(kind, context, first, after, size)
