"""Choosing the kind of clock that reads a sheet's time columns."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fieldtool.errors import InputError
from fieldtool.source import Note
from fieldtool.tables.formats.sheet import cell_at, chunks_of
from fieldtool.tables.layout.headings import (
    quoted,
    tidy,
)
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.structure import STAMP, WORD, kind
from fieldtool.tables.times.clocks import Clock, CountClock, PartsClock, StampClock, WithFraction
from fieldtool.tables.times.counters import counter
from fieldtool.tables.times.date_order import DateSurvey, WrongOrderError
from fieldtool.tables.times.time_columns import (
    TimeColumns,
    headings_of,
    no_time,
    unused_date,
    zone_beside,
)
from fieldtool.tables.times.zones import names_a_zone, parse_zone, zone_in
from fieldtool.tables.values.numbers import parse_cell


def clocks_of(layout: Layout, times: TimeColumns, marks: dict[int, str]) -> tuple[Clock, Clock | None]:
    """Return the clock and, if it counts elapsed time, any column of dates that tells when it began."""
    if not times.all:
        if layout.step is None:
            raise no_time(layout.table)
        return CountClock(layout.step, layout.preamble.first), None
    if times.elapsed is None:
        return _clock(layout, times, times.stamp, marks), None
    counted = TimeColumns(elapsed=times.elapsed, fraction=None if times.stamp else times.fraction)
    calendar = None
    with contextlib.suppress(InputError):
        calendar = _clock(layout, replace(times, elapsed=None), times.stamp, marks) if times.stamp else None
    try:
        clock = _clock(layout, counted, (times.elapsed,), marks)
    except InputError:
        if calendar is None:
            raise
        return calendar, None
    return (calendar, None) if calendar and _disagree(layout, clock, calendar) else (clock, calendar)


def _disagree(layout: Layout, clock: Clock, calendar: Clock) -> bool:
    """Whether a counter runs at a different rate than the dates beside it, so that its unit is wrong."""
    try:
        chunk = next(chunks_of(layout.table.sample, layout.wanted([*clock.columns, *calendar.columns])))
        counted, dated = np.diff(clock.read(chunk)), np.diff(calendar.read(chunk))
    except (InputError, WrongOrderError):
        return False
    usual = (np.abs(dated) < 3000) & np.isfinite(counted)  # leaves out changes of the day or the clock
    drift, span = np.abs(np.cumsum((counted - dated)[usual])), abs(dated[usual].sum())
    tick = 1.0 if (dated[usual] % 60).any() else 60.0
    return bool(span > 5 and drift.max() > 2 * tick + 0.005 * span)


def _clock(layout: Layout, times: TimeColumns, columns: Sequence[int], marks: dict[int, str]) -> Clock:
    table, options = layout.table, layout.options
    heading = " ".join(headings_of(table)[at] for at in columns)
    sample = [[cell_at(row, at) for at in columns] for _, row in table.sample]
    mark = marks.get(columns[-1], ".")
    # 20260314 may be a date or a count.
    is_stated_count = options.time_unit and all(tidy(cell).isdecimal() for cell in sample[0])
    clock: Clock
    if len(columns) > 2:
        clock = PartsClock(columns, mark)
    elif any(table.kinds[at] == STAMP for at in columns) and not is_stated_count:
        dates, zone = DateSurvey(options.date_order, heading), parse_zone(options.timezone)
        clock = StampClock(columns, sample, dates, zone, elapsed=times.elapsed is not None)
    else:
        rows = (cells for cells in sample if all(kind(cell) != WORD for cell in cells))
        numbers = [sum(parse_cell(cell, mark)[0] for cell in cells) for cells in rows]
        clock = counter(columns, heading, numbers, mark, options.time_unit, layout.step)
    how, notes = clock.described, list(clock.notes)
    if times.fraction:
        clock = WithFraction(clock, *times.fraction, marks.get(times.fraction[0], "."))
    names = [quoted(table.names[at]) if table.names[at] else f"column {at + 1}" for at in clock.columns]
    clock.described = " and ".join(names) + how
    if clock.base == "of_day" and (date := unused_date(table, columns)):
        both = f"{date},{table.names[columns[0]]}"
        notes = [Note(f'The dates are not used. To use them, add --time-column "{both}".')]
    clock.zone = zone_in(heading) or zone_beside(table) or layout.preamble.zone
    unclear = [heading] if names_a_zone(heading) and not zone_in(heading) else layout.preamble.unclear_zones
    if unclear and clock.base != "utc" and not options.timezone:
        problem = f"The time zone in {quoted(unclear[0])} was not understood and is not used."
        notes.append(Note(f"{problem} If it applies to the readings, add --timezone."))
    clock.notes = notes
    return clock
