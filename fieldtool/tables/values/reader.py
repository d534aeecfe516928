"""Reading the rows of one sheet into spools, and counting every row that is not a reading."""

import contextlib
import json
from collections import Counter
from dataclasses import dataclass
from datetime import tzinfo
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.physics.units.numbers import LARGEST
from fieldtool.skid import Skid
from fieldtool.source import Note
from fieldtool.stream import Array, Event, EventKind
from fieldtool.tables.formats.sheet import Chunk, Progress, Wanted, cell_at, distinct
from fieldtool.tables.layout.headings import fold, quoted, tidy, unit_in
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.times.choose_clock import clocks_of
from fieldtool.tables.times.clocks import Clock
from fieldtool.tables.times.date_order import WrongOrderError
from fieldtool.tables.times.zones import zone_in
from fieldtool.tables.values.conversion import Conversion
from fieldtool.tables.values.numbers import BadCellError, digits_of
from fieldtool.tables.values.spool import SampleSpool

Mask = NDArray[np.bool_]


@dataclass
class ChannelGroup:
    """The channels of a sheet that share their rows and their clock."""

    layout: Layout
    clock: Clock
    calendar: Clock | None  # a column of dates that tells when an elapsed time began
    conversions: list[Conversion]
    spool: SampleSpool
    began: float | None = None  # the calendar's time at elapsed time 0
    # Set by `alignment`:
    zone: tzinfo | None = None
    shift: float = 0.0  # seconds, from --shift
    start: float = 0.0  # the time of the spool's origin, in UTC if it is dated
    dated: bool = False


class SheetReader:
    def __init__(
        self, skid: Skid, layout: Layout, series_list: list[tuple[str, ColumnSeries]], words: Counter[str]
    ) -> None:
        self.layout, self._words = layout, words
        marks = layout.decimal_marks([series for _, series in series_list])
        clocks = {
            times: clocks_of(layout, times, marks) for times in {series.times for _, series in series_list}
        }
        by_rows: dict[object, list[Conversion]] = {}
        for tag, series in series_list:
            conversion = Conversion(skid, skid.channel(tag), series, marks[series.index], words)
            by_rows.setdefault(series.times if series.tag_column is None else series, []).append(conversion)
        self.groups = []
        for own in by_rows.values():
            clock, calendar = clocks[own[0].series.times]
            spool = SampleSpool([skid.columns[each.channel.tag] for each in own])
            self.groups.append(ChannelGroup(layout, clock, calendar, own, spool))
        folded = [fold(heading) for heading in layout.table.names]
        self._events_at = folded.index("events") if {"events", "elapseds"} <= set(folded) else None
        self.events: list[Event] = []
        self.left_out: list[int] = []  # lines with no time
        self.rows_read = self.rows_of_other_tags = self.repeated_headers = 0
        self.notes: list[Note] = []

    def read(self, progress: Progress | None) -> None:
        """Read with the likeliest date order, and again if the dates turn out to be in another."""
        words = self._words.copy()
        clocks = {group.clock for group in self.groups}
        while True:
            with contextlib.suppress(WrongOrderError):
                self._read(progress)
                for clock in clocks:
                    clock.settle()
                self._settle_calendars()
                return
            self._words.clear()
            self._words.update(words)

    def _read(self, progress: Progress | None) -> None:
        self.events, self.left_out = [], []
        self.rows_read = self.rows_of_other_tags = self.repeated_headers = 0
        for group in self.groups:
            group.began = None
            group.spool.clear()
            for clock in (group.clock, group.calendar or group.clock):
                clock.restart()
        for chunk in self.layout.sheet.chunks(self._wanted(), progress):
            try:
                self._read_chunk(chunk)
            except BadCellError as error:
                line = chunk.lines[error.row]
                raise InputError(f"{self.layout.sheet.label}, line {line}: {error}") from None

    def _settle_calendars(self) -> None:
        for group in self.groups:
            try:
                if group.calendar:
                    group.calendar.settle()
            except InputError as error:
                group.calendar = group.began = None
                self.notes.append(Note(f"Only the elapsed time is used. {error}"))

    def _wanted(self) -> Wanted:
        texts, numbers = [self._events_at], list[int]()
        for group in self.groups:
            for clock in (group.clock, group.calendar or group.clock):
                texts += [at for at in clock.columns if at not in clock.numeric]
                numbers += clock.numeric
            for each in group.conversions:
                series = each.series
                texts += [series.tag_column, series.unit_column, *(at for at, _ in series.qualities)]
                if each.mark != ".":
                    texts.append(series.index)
                numbers.append(series.index)
        return self.layout.wanted([at for at in texts if at is not None], numbers)

    def _read_chunk(self, chunk: Chunk) -> None:
        table, width = self.layout.table, len(self.layout.table.names)
        times = {clock: clock.read(chunk) for clock in dict.fromkeys(group.clock for group in self.groups)}
        complete = chunk.sizes == width if table.may_be_torn else np.ones(len(chunk.lines), bool)
        unused, taken = np.ones(len(chunk.lines), bool), np.zeros(len(chunk.lines), bool)
        for group in self.groups:
            seconds = times[group.clock]
            timed = np.isfinite(seconds) & complete
            if (overfull := timed & (chunk.sizes > width)).any():
                at = int(np.argmax(overfull))
                problem = f"it has {chunk.sizes[at]} cells, but the header has {width}."
                fix = "If commas are also decimal marks, save the file with semicolons between the cells."
                raise BadCellError(at, f"{problem} {fix}")
            unused &= ~timed
            own = timed & group.conversions[0].series.rows_in(chunk)
            taken |= own
            self._add(group, chunk, seconds, own)
            if len(times) > 1 or not table.may_be_torn:
                self._check_untimed(group, chunk, ~timed & complete)
        self.rows_read += int(taken.sum())
        self.rows_of_other_tags += int((~taken & ~unused).sum())
        for at in np.flatnonzero(unused).tolist():
            self._leave_out(chunk, at)
        if self._events_at is not None:
            found, which = distinct(chunk.columns[self._events_at])
            for at in np.flatnonzero(np.array([cell != "" for cell in found])[which] & ~unused).tolist():
                self.events += _events(at, str(found[which[at]]))

    def _add(self, group: ChannelGroup, chunk: Chunk, seconds: Array, mask: Mask) -> None:
        rows, count = np.flatnonzero(mask), len(group.conversions)
        pick = slice(None) if mask.all() else rows
        grid = np.empty((len(rows), 1 + 2 * count))
        if not len(rows):
            return
        grid[:, 0] = seconds[pick]
        for at, conversion in enumerate(group.conversions, 1):
            series = conversion.series
            try:
                values, quality = conversion(chunk.columns[series.index][pick])
                if series.unit_column is not None:
                    conversion.check_units(chunk.columns[series.unit_column][pick])
            except BadCellError as error:
                raise BadCellError(int(rows[error.row]), error) from None
            for column, codes in series.qualities:
                found, which = distinct(chunk.columns[column][pick])
                stated = np.array([codes(cell) for cell in found], np.uint8)[which]
                quality = np.where(stated != 0, stated, quality)
            grid[:, at], grid[:, at + count] = np.where(quality == 0, values, np.nan), quality
        if not group.clock.columns:
            self._refuse_headings(chunk, rows[np.isnan(grid[:, 1 : 1 + count]).all(axis=1)])
        if group.calendar and group.began is None:
            dated = group.calendar.read(chunk)[pick] - grid[:, 0]
            group.began = next(iter(dated[np.isfinite(dated)].tolist()), None)
        group.spool.append(grid)

    def _refuse_headings(self, chunk: Chunk, rows: NDArray[np.intp]) -> None:
        """Where rows have no times, a header between them would shift every later reading."""
        names = self.layout.table.names
        for at in rows.tolist():
            row = [tidy(cell) for cell in chunk.row(at)]
            if row[:2] == names[:2] or any("***" in cell for cell in row):
                raise BadCellError(
                    at, "a second header begins, but the rows have no times. Split the file there."
                )

    def _check_untimed(self, group: ChannelGroup, chunk: Chunk, untimed: Mask) -> None:
        """A row with no time is a blank, a repeated header or a footer; anything else is an error."""
        for at in np.flatnonzero(untimed).tolist():
            row = chunk.row(at)
            when = " ".join(tidy(cell_at(row, column)) for column in group.clock.columns).strip()
            cells = (tidy(cell_at(row, each.series.index)) for each in group.conversions)
            if when[:1].isdigit() and any(digits_of(cell)[0] for cell in cells):
                fix = "Correct it, or check --date-order and --time-column."
                raise BadCellError(at, f'"{when}" is not a time like the others. {fix}')

    def _leave_out(self, chunk: Chunk, at: int) -> None:
        row = [tidy(cell).strip("\0\x1a") for cell in chunk.row(at)]
        if not any(row):
            return
        table = self.layout.table
        columns = {c.series.index for group in self.groups for c in group.conversions}
        own, here = ([_name_and_unit(cell) for cell in cells] for cells in (table.names, row))
        is_same = fold("".join(row)) == fold("".join(table.names)) != ""  # apart from padding
        is_header = is_same or all(own[n][0] and own[n][0] in [name for name, _ in here] for n in columns)
        is_moved = not is_same and any(here[n : n + 1] != [own[n]] for n in columns)
        if is_header and is_moved and not table.may_be_torn:
            raise BadCellError(at, "a second header has different columns or units. Split the file there.")
        is_units = any(row[1:]) and [each.strip("[]") for each in row[1:]] == table.units[1 : len(row)]
        if is_header or is_units:
            self.repeated_headers += 1
        else:
            self.left_out.append(int(chunk.lines[at]))
            line = " ".join(filter(None, row))
            if line[0].isalpha() or line[0] == "#":
                self._note_ignored_line(line)

    def _note_ignored_line(self, line: str) -> None:
        """A footer may give the unit or the zone."""
        has_unit = unit_in(f"of {line}") and not any(map(str.isdigit, line))
        note = Note(f"{quoted(line)} is among or below the readings, so its unit or time zone is not used.")
        if (has_unit or zone_in(line)) and note not in self.notes and len(self.notes) < 3:
            self.notes.append(note)


def _name_and_unit(heading: str) -> tuple[str, object]:
    unit = unit_in(heading)
    return fold(heading.replace(unit, "")), find_unit(unit) or unit


def _events(row: int, text: str) -> list[Event]:
    """Parse the events cell of an export."""
    try:
        events = [
            Event(float(e["time"]), e["kind"], str(e["text"]), str(e["regulator"]), dict(e["data"]))
            for e in json.loads(text)
        ]
        if all(event.kind in get_args(EventKind) and abs(event.time) < LARGEST for event in events):
            return events
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise BadCellError(
        row, "its events cell has been changed since the export. Export again, or empty the cell."
    )
