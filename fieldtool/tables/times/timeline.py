"""Turning the times in a file into a strictly increasing elapsed time. Each repair gets a note."""

from datetime import tzinfo
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldtool.errors import InputError
from fieldtool.source import Note
from fieldtool.stream import MICROSECONDS, Array
from fieldtool.tables.times.clocks import Clock
from fieldtool.tables.times.stamps import DAY_S
from fieldtool.tables.times.zones import utc_offset, wall_clock
from fieldtool.tables.values.spool import SampleSpool

_HOUR = 3600
_QUARTER = 900  # every change of a zone's offset falls on a quarter hour
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_LONGEST_S = 4e9
_MONTH_S = 2.6e6
_MAX_ALTERNATIONS = 42  # between two runs once they are sorted: about 20 rows of each


def put_in_order(
    spool: SampleSpool, clock: Clock, zone: tzinfo | None, notes: list[Note]
) -> tuple[SampleSpool, float]:
    """Return the spool, or a repaired copy, and the time of its origin (in UTC if it has dates)."""
    if spool.is_in_order and max(abs(spool.first), abs(spool.last)) < _LONGEST_S:
        moments = np.linspace(spool.first, spool.last, 2 + int((spool.last - spool.first) / _MONTH_S))
        offsets = {utc_offset(each, zone) if clock.base == "local" else 0.0 for each in moments.tolist()}
        if len(offsets) == 1:
            spool.origin = _origin(spool.first, clock)
            return spool, spool.origin - offsets.pop()
    order, seconds = _sorted(spool.times(), clock, zone, notes)
    origin = _origin(float(seconds[0]), clock)
    micros = np.rint((seconds - origin) * MICROSECONDS).astype(np.int64)
    del seconds
    repaired = SampleSpool(spool.positions)
    try:
        if not _join_repeats(spool, order, micros, repaired):
            elapsed = _spread_repeats(micros, notes) / MICROSECONDS
            for rows in spool.reordered(order):
                rows[:, 0] = elapsed[repaired.count : repaired.count + len(rows)]
                repaired.append(rows)
    except BaseException:
        repaired.close()
        raise
    spool.close()
    return repaired, origin


def _origin(first: float, clock: Clock) -> float:
    return 0.0 if clock.base == "elapsed" and first >= 0 else first


def _sorted(
    seconds: Array, clock: Clock, zone: tzinfo | None, notes: list[Note]
) -> tuple[NDArray[np.intp], Array]:
    order = np.arange(len(seconds))
    if np.abs(seconds).max() > _LONGEST_S:
        raise InputError("The times run past the year 2096. Check the time column, or give --time-unit.")
    if clock.base == "elapsed" and (drops := np.diff(seconds, prepend=0.0) < -0.9 * clock.overflows_at).any():
        seconds = seconds + clock.overflows_at * np.cumsum(drops)
        notes.append(Note("The time's 32-bit counter rolled over. The times were corrected for that."))
    steps = np.diff(seconds)
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        order, seconds = order[::-1], seconds[::-1]
        notes.append(Note("The newest row came first, so the order was reversed."))
    if clock.base == "of_day":
        wraps = np.diff(seconds, prepend=seconds[0]) < -clock.wraps_at / 2
        seconds = seconds + clock.wraps_at * np.cumsum(wraps)
    elif clock.base == "local":
        seconds = _to_utc(seconds, zone, notes)
    if len(backward := np.flatnonzero(np.diff(seconds) < 0)):
        _refuse_a_restart(seconds, backward, clock)
        rising = np.argsort(seconds, kind="stable")
        order, seconds = order[rising], seconds[rising]
        text = f"Rows that were out of time order and have been sorted: {len(backward)}."
        notes.append(Note(text, f"Readings that had to be put in time order: {len(backward)}."))
    return order, seconds


def _join_repeats(
    spool: SampleSpool, order: NDArray[np.intp], micros: NDArray[np.int64], into: SampleSpool
) -> bool:
    """Rows that share a time are one sample, if no channel has a reading in two of them."""
    firsts, count = np.flatnonzero(np.diff(micros, prepend=micros[0] - 1)), len(spool.positions)
    if len(firsts) == len(micros):
        return False
    pieces, done = [], 0
    for rows in spool.reordered(order):
        own = micros[done : done + len(rows)]
        done += len(rows)
        if any((np.diff(own[good]) == 0).any() for good in (rows[:, 1 + count :] == 0).T):
            return False
        pieces.append(rows)
    grid = np.concatenate(pieces)
    joined = np.fmin.reduceat(grid, firsts)
    joined[:, 0] = micros[firsts] / MICROSECONDS
    into.append(joined)
    return True


def _typical_step(seconds: Array) -> float:
    steps = np.diff(seconds)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0


def _offsets(local: Array, zone: tzinfo | None, fold: int) -> Array:
    """A lookup is slow, so each quarter hour is looked up only on the days when the clocks change."""

    def at(seconds: Array) -> Array:
        return np.array([utc_offset(each, zone, fold) for each in seconds.tolist()], float)

    days, day_of = np.unique(local // DAY_S * DAY_S, return_inverse=True)
    at_start = at(days)
    offsets, changing = at_start[day_of], (at_start != at(days + DAY_S))[day_of]
    quarters, quarter_of = np.unique(local[changing] // _QUARTER * _QUARTER, return_inverse=True)
    offsets[changing] = at(quarters)[quarter_of]
    return np.asarray(offsets)


def _to_utc(local: Array, zone: tzinfo | None, notes: list[Note]) -> Array:
    first, second = (_offsets(local, zone, fold) for fold in (0, 1))
    utc, slack = local - first, 2 * _typical_step(local) + 60
    steps = np.diff(local)
    for at in np.flatnonzero((steps < -_QUARTER / 2) | ((steps > _HOUR) & (slack < _HOUR))).tolist():
        step, moment = local[at + 1] - local[at], wall_clock(float(local[at + 1]))
        when = f"{moment:%Y-%m-%d %H:%M}"
        if step < 0 and first[at + 1] > second[at + 1]:
            repeated = (first > second) & (np.arange(len(local)) > at) & (local < local[at] + 2 * _HOUR)
            utc[repeated] = (local - second)[repeated]
            ended = f"Daylight saving time ended at {when}."
            notes.append(Note(f"{ended} The repeated hour was aligned after the first.", ended))
        elif first[at] != first[at + 1] or moment.hour > 4 or moment.month not in _CHANGE_MONTHS:
            continue
        elif step < 0 and 0 <= step + _HOUR <= slack:
            utc[at + 1 :] += _HOUR
            seen = f"The clock went back an hour at {when}, taken as the end of daylight saving time."
            notes.append(Note(f"{seen} Use --timezone to name the file's time zone.", seen))
        elif 0 < step - _HOUR <= slack < _HOUR:
            seen = f"An hour of readings is missing before {when}."
            advice = "It is kept as a gap. If daylight saving time began then, add --timezone."
            notes.append(Note(f"{seen} {advice}", seen))
    return np.asarray(utc)


def _refuse_a_restart(seconds: Array, backward: NDArray[np.intp], clock: Clock) -> None:
    """Sorting two runs that cover the same time would interleave their rows."""
    if clock.base == "elapsed" and len(backward) > 1 and len(np.unique(seconds)) < len(seconds) / 2:
        raise InputError(
            f"The time ({clock.described}) keeps starting over. "
            "Name another column with --time-column, or give the time between rows with --interval."
        )
    runs = np.split(seconds, backward + 1) if len(backward) < len(seconds) / 20 else []
    for at, (one, other) in zip(backward.tolist(), pairwise(runs), strict=False):
        is_other = np.argsort(np.concatenate([one, other]), kind="stable") >= len(one)
        if np.count_nonzero(np.diff(is_other)) > _MAX_ALTERNATIONS:
            zone_fix = ", or give its --timezone" if clock.base == "local" else ""
            raise InputError(
                f"At data row {at + 2} the time goes back by {one[-1] - other[0]:.0f} s and "
                f"covers the same period again. Split the file there{zone_fix}."
            )


def _spread_repeats(micros: NDArray[np.int64], notes: list[Note]) -> NDArray[np.int64]:
    """Rows that share a time are spread evenly over one tick of the clock that stamped them."""
    firsts = np.flatnonzero(np.diff(micros, prepend=micros[0] - 1))
    if len(firsts) == len(micros):
        return micros
    sizes, gaps = np.diff(firsts, append=len(micros)), np.diff(micros[firsts])
    tick = int(np.median(gaps)) if len(gaps) else MICROSECONDS
    room = np.minimum(np.append(gaps, tick), tick)
    rank = np.arange(len(micros)) - np.repeat(firsts, sizes)
    spread = micros + rank * np.repeat(room, sizes) // np.repeat(sizes, sizes)
    repeats = len(micros) - len(firsts)
    text = f"Rows that repeat a time, kept and spread evenly: {repeats}."
    notes.append(Note(text, f"Readings whose time had to be estimated: {repeats}."))
    index = np.arange(len(micros))
    return np.asarray(np.maximum.accumulate(spread - index) + index)
