"""How one sheet is to be read, and the series that it offers. It needs no skid file."""

import contextlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fieldtool.errors import InputError
from fieldtool.physics.units import Kind, find_unit, parse_elapsed
from fieldtool.source import Note
from fieldtool.tables.files.formats import sheets_of
from fieldtool.tables.files.sheet import Chunk, Sheet, Wanted, cell_at, chunks_of, distinct
from fieldtool.tables.layout.headings import (
    QUALITY_WORDS,
    VALUE_WORDS,
    fold,
    is_unit,
    quoted,
    rest_of,
    tidy,
    unit_in,
    words,
)
from fieldtool.tables.layout.long_table import find_long
from fieldtool.tables.layout.preamble import Preamble, read_preamble
from fieldtool.tables.layout.qualities import QualityCodes
from fieldtool.tables.layout.structure import NUMBER, STAMP, WORD, Structure, find_structure, kind
from fieldtool.tables.layout.units_above import Mention, mentions_in
from fieldtool.tables.options import TableOptions
from fieldtool.tables.times.clocks import Clock, CountClock, PartsClock, StampClock, WithFraction
from fieldtool.tables.times.counters import counter
from fieldtool.tables.times.date_order import DateSurvey, WrongOrderError
from fieldtool.tables.times.time_columns import (
    TimeColumns,
    chosen_time,
    find_times,
    headings_of,
    no_time,
    unused_date,
    zone_beside,
)
from fieldtool.tables.times.zones import names_a_zone, parse_zone, zone_in
from fieldtool.tables.values.numbers import DecimalSurvey, digits_of, parse_cell, settle_marks

Qualities: TypeAlias = tuple[tuple[int, QualityCodes], ...]  # each with its column


@dataclass(frozen=True, eq=False)
class ColumnSeries:
    """One series of readings: a column, or the rows of one tag."""

    layout: "Layout" = field(repr=False)
    heading: str
    index: int
    times: TimeColumns
    unit: str  # as the table has it, if it does
    labels: tuple[str, ...] = ()  # what else stands above it
    tag_column: int | None = None  # in a long table; `heading` is then the tag
    unit_column: int | None = None
    qualities: Qualities = ()

    @property
    def name(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.index + 1}"

    @property
    def has_numbers(self) -> bool:
        return self.tag_column is not None or self.layout.table.kinds[self.index] == NUMBER

    @property
    def unit_of_cells(self) -> str:
        cells = self.layout.table.column(self.index)[:20] if self.tag_column is None else []
        return next((unit for cell in cells if is_unit(unit := digits_of(tidy(cell))[1])), "")

    def mentions(self, kind: Kind) -> list[Mention]:
        """What the lines above say of its unit. Those that name it count before those for all."""
        own = [each for each in self.layout.mentions if each.is_for(self.heading, kind)]
        return [each for each in own if each.owners and each.is_stated] or own

    def units_above(self, kind: Kind) -> list[str]:
        stated = (each.unit for each in self.mentions(kind) if each.is_stated)
        return list({find_unit(unit, kind) or unit: unit for unit in stated}.values())

    def rows_in(self, chunk: Chunk) -> NDArray[np.bool_]:
        if self.tag_column is None:
            return np.ones(len(chunk.lines), bool)
        found, which = distinct(chunk.columns[self.tag_column])
        return np.array([tidy(tag) == self.heading for tag in found])[which]


class Layout:
    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        self.sheet, self.options = sheet, options
        self.table: Structure = find_structure(sheet)
        self.preamble: Preamble = read_preamble(self.table.preamble)
        self.step = parse_elapsed(options.interval) if options.interval else self.preamble.step
        if self.step is not None and not 1e-6 <= self.step <= 1e7:
            raise InputError("The time between rows must be above zero, such as --interval 0.5s.")
        self.times = self._times()
        self.offers = self._long_offers() or self._wide_offers()

    @cached_property
    def mentions(self) -> list[Mention]:
        return mentions_in(self.table.preamble, [offer.heading for offer in self.offers])

    def wanted(self, texts: Sequence[int], numbers: Sequence[int] = ()) -> Wanted:
        return Wanted(self.table.after, len(self.table.names), texts, numbers)

    def marks(self, offers: Sequence[ColumnSeries]) -> dict[int, str]:
        """The decimal mark of their columns and their times'."""
        table = self.table
        counters = {at for offer in offers for at in offer.times.all if table.kinds[at] == NUMBER}
        surveys = {at: DecimalSurvey() for at in sorted({offer.index for offer in offers} | counters)}
        for line, row in table.sample:
            for at, survey in surveys.items():
                survey.see(line, cell_at(row, at))

        def settled() -> dict[int, str]:
            marks = settle_marks(list(surveys.values()), self.options.decimal, self.sheet.delimiter)
            return dict(zip(surveys, marks, strict=True))

        has_marks = any(survey.mark or survey.doubtful for survey in surveys.values())
        if has_marks or self.options.decimal or self.sheet.delimiter == ",":
            with contextlib.suppress(InputError):
                return settled()
        self._survey_on(surveys)
        return settled()

    def _survey_on(self, surveys: dict[int, DecimalSurvey]) -> None:
        """Past the first rows, until some cell shows its decimal mark."""
        for chunk in self.sheet.chunks(self.wanted(list(surveys))):
            for at, survey in surveys.items():
                for cell in distinct(chunk.columns[at])[0]:
                    survey.see(int(chunk.lines[0]), cell)
            if any(survey.mark for survey in surveys.values()):
                return

    def clocks(self, times: TimeColumns, marks: dict[int, str]) -> tuple[Clock, Clock | None]:
        """The clock, and beside an elapsed time any dates that tell when it began."""
        if not times.all:
            if self.step is None:
                raise no_time(self.table)
            clock: Clock = CountClock(self.step, self.preamble.first)
            clock.described = f"the step of {self.step:g} s"
            return clock, None
        if times.elapsed is None:
            return self._clock(times, times.stamp, marks), None
        counted = TimeColumns(elapsed=times.elapsed, fraction=None if times.stamp else times.fraction)
        calendar = None
        with contextlib.suppress(InputError):
            calendar = self._clock(replace(times, elapsed=None), times.stamp, marks) if times.stamp else None
        try:
            clock = self._clock(counted, (times.elapsed,), marks)
        except InputError:
            if calendar is None:
                raise
            return calendar, None
        return (calendar, None) if calendar and self._disagree(clock, calendar) else (clock, calendar)

    def _disagree(self, clock: Clock, calendar: Clock) -> bool:
        """Whether a counter runs at another pace than the times beside it: its unit is not as named."""
        try:
            chunk = next(chunks_of(self.table.sample, self.wanted([*clock.columns, *calendar.columns])))
            counted, dated = np.diff(clock.read(chunk)), np.diff(calendar.read(chunk))
        except (InputError, WrongOrderError):
            return False
        usual = (np.abs(dated) < 3000) & np.isfinite(counted)  # less changes of the day or the clock
        drift, span = np.abs(np.cumsum((counted - dated)[usual])), abs(dated[usual].sum())
        tick = 1.0 if (dated[usual] % 60).any() else 60.0
        return bool(span > 5 and drift.max() > 2 * tick + 0.005 * span)

    def _clock(self, times: TimeColumns, columns: Sequence[int], marks: dict[int, str]) -> Clock:
        table, options = self.table, self.options
        heading = " ".join(headings_of(table)[at] for at in columns)
        sample = [[cell_at(row, at) for at in columns] for _, row in table.sample]
        mark = marks.get(columns[-1], ".")
        made: Clock
        if len(columns) > 2:
            made = PartsClock(columns, mark)
        elif any(table.kinds[at] == STAMP for at in columns) and not _is_told_number(sample, options):
            dates = DateSurvey(options.date_order, heading)
            made = StampClock(
                columns, sample, dates, parse_zone(options.timezone), elapsed=times.elapsed is not None
            )
        else:
            rows = (cells for cells in sample if all(kind(cell) != WORD for cell in cells))
            numbers = [sum(parse_cell(cell, mark)[0] for cell in cells) for cells in rows]
            made = counter(columns, heading, numbers, mark, options.time_unit, self.step)
        how, notes = made.described, made.notes
        if times.fraction:
            made = WithFraction(made, *times.fraction, marks.get(times.fraction[0], "."))
        names = [quoted(table.names[at]) if table.names[at] else f"column {at + 1}" for at in made.columns]
        made.described, made.notes = " and ".join(names) + how, notes
        if made.base == "of_day" and (date := unused_date(table, columns)):
            both = f"{date},{table.names[columns[0]]}"
            made.notes = [Note(f'The dates are not used. To use them, add --time-column "{both}".')]
        made.zone = zone_in(heading) or zone_beside(table) or self.preamble.zone
        unclear = [heading] * (names_a_zone(heading) and not zone_in(heading)) + self.preamble.unclear_zones
        if unclear and made.base != "utc" and not options.timezone:
            said = f"The time zone in {quoted(unclear[0])} was not understood and is not used."
            made.notes = [*made.notes, Note(f"{said} If it applies to the readings, add --timezone.")]
        return made

    def _times(self) -> list[TimeColumns]:
        if self.options.time_column is not None:
            return [chosen_time(self.table, self.options.time_column)]
        found = find_times(self.table)
        # A first column that merely rises may be a row's number, or a pressure.
        is_guess = bool(found) and not any(
            self.table.names[at] or self.table.kinds[at] == STAMP for at in found[0].all
        )
        return [TimeColumns()] if not found or (is_guess and self.options.interval) else found

    def _long_offers(self) -> list[ColumnSeries]:
        times = self.times[0]
        if len(self.times) > 1 or not (long := find_long(self.sheet, self.table, times.all, self.options)):
            return []
        names = self.table.names
        qualities = tuple(
            (at, QualityCodes(counts, names[at], counted=True)) for at, counts in long.qualities.items()
        )
        shared = self.table.units[long.value] or unit_in(names[long.value])
        offers = [
            ColumnSeries(self, tag, long.value, times, unit or shared, (), at, long.unit, qualities)
            for at, tags in long.tags.items()
            for tag, unit in tags.items()
        ]
        if len(offers) > len(long.tags):
            # It may yet be a wide table, with a column of words beside its channels.
            is_sure = self.options.tag_column is not None or self.options.value_column is not None
            others = [
                o
                for o in self._wide_offers()
                if o.index not in (*long.tags, *long.qualities) and o.has_numbers
            ]
            return offers + [
                o
                for o in others
                if not is_sure
                and (o.index != long.value or (len(others) > 1 and fold(o.heading) not in VALUE_WORDS))
            ]
        # With one tag it is an ordinary table, whose values go by that tag as well.
        tags, unit = tuple(offer.heading for offer in offers), offers[0].unit if offers else ""
        return [
            replace(o, labels=tags, unit=o.unit or unit, unit_column=long.unit, qualities=qualities)
            if o.index == long.value
            else o
            for o in self._wide_offers()
            if o.index not in (*long.tags, *long.qualities)
        ]

    def _wide_offers(self) -> list[ColumnSeries]:
        table, taken = self.table, {at for times in self.times for at in times.all}
        qualities = {
            at for at, name in enumerate(table.names) if (words(name).split() or [""])[-1] in QUALITY_WORDS
        }
        units_at = next((at for at, name in enumerate(table.names) if fold(name) in ("unit", "units")), None)
        offers = []
        for at, name in enumerate(table.names):
            if at in taken or at in qualities:
                continue
            times = self._times_of(at)
            # A heading that is merged over a channel's time and value stands in the first of them.
            span = (at, *times.all) if len(self.times) > 1 else (at,)
            labels = tuple(
                label for row in table.labels for n in span if (label := tidy(cell_at(list(row), n)))
            )
            beside = self._unit_beside(at)
            unit = table.units[at].strip("-") or unit_in(name) or beside
            offers.append(
                ColumnSeries(
                    *(self, name, at, times, unit, labels),
                    unit_column=at + 1 if beside else None if unit else units_at,
                    qualities=self._qualities_of(at, qualities),
                )
            )
        return offers

    def _times_of(self, at: int) -> TimeColumns:
        """The one that is named like it; else the nearest on the side that the sheet keeps them."""
        names = self.table.names
        shared = [_shared_start(names[at], names[t.all[0]]) if t.all else 0 for t in self.times]
        if len(self.times) == 1 or (max(shared) > 1 and shared.count(max(shared)) == 1):
            return self.times[shared.index(max(shared))]
        if self.times[-1].all[-1] + 1 >= len(names):
            return next((times for times in self.times if times.all[0] > at), self.times[-1])
        return next((times for times in self.times[::-1] if times.all[0] < at), self.times[0])

    def _unit_beside(self, at: int) -> str:
        """Some gauges print their unit in every row."""
        units = {tidy(cell) for cell in self.table.column(at + 1)}
        return units.pop() if len(units) == 1 and all(map(is_unit, units)) else ""

    def _qualities_of(self, at: int, columns: set[int]) -> Qualities:
        """Named for it, or bare and next to it. A sheet's one "Status" may be the plant's."""
        names, own = self.table.names, []
        for other in sorted(columns):
            owner = re.sub(rf"(?i)[\W_]*({'|'.join(QUALITY_WORDS)})\W*$", "", names[other])
            counted = "quality" in fold(names[other])
            is_next = other == at + 1 and (counted or len(columns) > 1)
            if rest_of(names[at], owner) is not None if fold(owner) else is_next:
                own.append(
                    (other, QualityCodes(Counter(self.table.column(other)), names[other], counted=counted))
                )
        return tuple(own)


def _shared_start(one: str, other: str) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(fold(one), fold(other), strict=False))))


def _is_told_number(sample: list[list[str | float]], options: TableOptions) -> bool:
    """20260314 may be a date or a count."""
    return bool(options.time_unit) and all(tidy(cell).isdecimal() for cell in sample[0])


def layouts_of(paths: Sequence[Path], options: TableOptions) -> list[Layout]:
    """Of every sheet that holds a table."""
    layouts: list[Layout] = []
    for path in paths:
        own, problems = [], []
        for sheet in sheets_of(path, options):
            try:
                own.append(Layout(sheet, options))
            except InputError as error:
                problems.append((len(sheet.head) if sheet.name else 0, error))
        if not own:
            raise (
                max(problems, key=lambda each: each[0])[1]
                if problems
                else InputError(f"{path} has no sheet.")
            )
        layouts += own
    return layouts
