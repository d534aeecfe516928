"""The kinds of clock. Each turns a file's time cells into seconds."""

import contextlib
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import tzinfo
from functools import lru_cache, reduce
from typing import Literal, TypeAlias

import numpy as np

from fieldtool.errors import InputError
from fieldtool.source import Note
from fieldtool.stream import Array
from fieldtool.tables.formats.sheet import Cells, Chunk
from fieldtool.tables.layout.headings import tidy
from fieldtool.tables.options import AmbiguousFileError, Cell, Question
from fieldtool.tables.times.date_order import DateSurvey, WrongOrderError
from fieldtool.tables.times.stamp_column import StampColumn
from fieldtool.tables.times.stamps import DAY_S, Stamp, day_number, is_stamp, split_stamp
from fieldtool.tables.times.zones import parse_zone, utc_offset
from fieldtool.tables.values.numbers import is_number, parse_cell, parse_column

Base: TypeAlias = Literal["elapsed", "of_day", "local", "utc"]
_SURVEYED = 50
_JOIN = "\x1f"


class Clock(ABC):
    base: Base = "elapsed"
    columns: Sequence[int] = ()
    numeric: Sequence[int] = ()  # the columns that may come as floats
    described = ""  # its columns, and how they are read
    zone: tzinfo | None = None  # where the file names one
    wraps_at = DAY_S
    overflows_at = math.inf
    notes: Sequence[Note] = ()

    @abstractmethod
    def read(self, chunk: Chunk) -> Array:
        """Return the seconds of each row, or NaN for a row that has no time."""

    def restart(self) -> None:  # noqa: B027 - most have no state
        """Called before the sheet is read from its beginning."""

    def settle(self) -> None:  # noqa: B027
        """Called after all rows have been read."""


def _numbers(cells: Cells, mark: str) -> Array:
    def parse_unusual(cell: Cell, count: int) -> float:
        return parse_cell(cell, mark)[0] if is_number(str(cell)) else math.nan

    return parse_column(cells, mark, parse_unusual)


class NumberClock(Clock):
    """A count since `zero`. Two columns are added together, as a spreadsheet's date and time are."""

    def __init__(
        self, columns: Sequence[int], mark: str, base: Base, factor: float, zero: float = 0.0
    ) -> None:
        self.columns, self.numeric, self.base = columns, columns if mark == "." else (), base
        self._mark, self._factor, self._zero = mark, factor, zero
        self.overflows_at = 2**32 * factor

    def read(self, chunk: Chunk) -> Array:
        total = reduce(np.add, (_numbers(chunk.columns[at], self._mark) for at in self.columns))
        with np.errstate(all="ignore"):
            seconds: Array = (total - self._zero) * self._factor
            # A spreadsheet's date is only good to the millisecond.
            return np.round(seconds, 3) if self._factor == DAY_S else seconds


class CountClock(Clock):
    """For rows that have no time and are a known interval apart."""

    def __init__(self, step: float, first: float) -> None:
        self._step, self._first, self._count = step, first, 0
        self.described = f"the interval of {step:g} s"

    def restart(self) -> None:
        self._count = 0

    def read(self, chunk: Chunk) -> Array:
        rows = self._count + np.arange(len(chunk.lines), dtype=np.float64)
        self._count += len(rows)
        return self._first + self._step * rows


class PartsClock(Clock):
    """A column each for the year, month, day, hour, minute and perhaps the second."""

    base: Base = "local"

    def __init__(self, columns: Sequence[int], mark: str) -> None:
        self.columns, self.numeric, self._mark = columns, columns if mark == "." else (), mark

    def read(self, chunk: Chunk) -> Array:
        parts = np.array([_numbers(chunk.columns[at], self._mark) for at in self.columns])
        valid = ((parts >= 0) & ((2200, 12, 31, 24, 59, 61)[: len(parts)] >= parts.T).T).all(axis=0)
        year, month, day, *of_day = np.where(valid, parts, 1)
        months = (12 * (np.where(year < 100, year + 2000, year) - 1970) + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]").astype(np.float64) + day - 1
        seconds = sum(part * size for part, size in zip(of_day, (3600, 60, 1), strict=False))
        return np.where(valid, days * DAY_S + seconds, np.nan)


class StampClock(Clock):
    """Dates and times as text, in one column or two."""

    def __init__(
        self,
        columns: Sequence[int],
        sample: list[list[Cell]],
        dates: DateSurvey,
        stated: tzinfo | None,
        *,
        elapsed: bool,
    ) -> None:
        """`stated` is the zone that tells what an abbreviation such as CST stands for."""
        self.columns, self.dates, self._stated = columns, dates, stated
        texts = [_JOIN.join(map(_text, cells)) for cells in sample[:_SURVEYED] + sample[-1:]]
        real = [stamp for text in texts if (stamp := _stamp(text)) and (not stamp.day or is_stamp(stamp.day))]
        self._first = first = real[0] if real else Stamp("", 0.0, None)
        self.wraps_at = first.wraps_at
        if first.day:
            self.base = "utc" if first.has_zone else "local"
        else:
            self.base = "elapsed" if elapsed else "of_day"
        for stamp in real:
            with contextlib.suppress(WrongOrderError):
                dates.see(stamp.day)
        if first.day and first.zone and first.offset is None:
            self._zone_for(first.zone)  # so that any question comes before the progress bar
        self.restart()

    def restart(self) -> None:
        self._offsets: dict[str, float] = {}
        self._column = StampColumn(self._seconds, self._see)

    def settle(self) -> None:
        self.dates.settle()

    def read(self, chunk: Chunk) -> Array:
        first, *others = (_as_bytes(chunk.columns[at]) for at in self.columns)
        for other in others:
            first = np.strings.add(np.strings.add(first, _JOIN.encode()), other)
        return self._column.read(np.ascontiguousarray(first))

    def _see(self, text: str) -> None:
        if (stamp := _stamp(text)) and self._first.day and stamp.day and is_stamp(stamp.day):
            if stamp.has_zone != self._first.has_zone:
                raise InputError(
                    f'Only some of the times have a time zone: see "{tidy(text)}". Write them all alike.'
                )
            self.dates.see(stamp.day)

    def _seconds(self, text: str) -> float:
        stamp = _stamp(text)
        if stamp is None or bool(stamp.day) != bool(self._first.day):
            return math.nan
        if not stamp.day:
            return stamp.seconds
        day = day_number(stamp.day, self.dates.order)
        return math.nan if day is None else day * DAY_S + stamp.seconds - self._offset(stamp, day)

    def _offset(self, stamp: Stamp, day: int) -> float:
        if stamp.offset is not None or not stamp.zone:
            return stamp.offset or 0
        if stamp.zone not in self._offsets:
            # A second abbreviation begins at a change of the clock, perhaps in the repeated hour.
            is_later = stamp.zone != self._first.zone
            offset = utc_offset(day * DAY_S + stamp.seconds, self._zone_for(stamp.zone), is_later)
            if is_later and offset in (self._first.offset, *self._offsets.values()):
                raise InputError(
                    f"The times change from {self._first.zone} to {stamp.zone}. "
                    "Give --timezone as a region, such as America/Chicago."
                )
            self._offsets[stamp.zone] = offset
        return self._offsets[stamp.zone]

    def _zone_for(self, name: str) -> tzinfo:
        if self._stated is None:
            problem = f'The times are in "{name}", which is unknown or could mean several time zones.'
            fix = "Name the zone, such as --timezone America/Chicago or --timezone +08:00."
            prompt = "The time zone, such as America/Chicago or +08:00"
            raise AmbiguousFileError(
                Question("timezone", problem, fix, prompt, "America/Chicago", check=parse_zone)
            )
        return self._stated


class WithFraction(Clock):
    """A clock of whole seconds, and a column for the rest."""

    def __init__(self, whole: Clock, column: int, factor: float, mark: str) -> None:
        self._whole, self._column, self._factor, self._mark = whole, column, factor, mark
        self.columns, self.numeric = (*whole.columns, column), whole.numeric
        self.base, self.wraps_at = whole.base, whole.wraps_at

    def restart(self) -> None:
        self._whole.restart()

    def settle(self) -> None:
        self._whole.settle()

    def read(self, chunk: Chunk) -> Array:
        fraction = np.nan_to_num(_numbers(chunk.columns[self._column], self._mark)) * self._factor
        if ((fraction < 0) | (fraction > 1)).any():
            raise InputError(
                f"Column {self._column + 1} is not always a fraction of a second. "
                "Name the time column to use with --time-column."
            )
        return self._whole.read(chunk) + fraction


def _text(cell: Cell) -> str:
    return f"{cell:.0f}" if isinstance(cell, float) else tidy(cell[:80]).strip("'\"")


def _as_bytes(cells: Cells) -> Cells:
    if cells.dtype.kind == "S":
        return cells
    texts = (c if isinstance(c, str) and c.isascii() else _text(c) for c in cells.tolist())
    return np.array([text[:80].encode("latin-1", "replace") for text in texts], np.bytes_)


@lru_cache(maxsize=4096)
def _stamp(text: str) -> Stamp | None:
    text = re.sub(rf"(?<={_JOIN})\d{{1,6}}$", lambda bare: "{}{}:{}{}:{}{}".format(*bare[0].zfill(6)), text)
    stamps = [split_stamp(_text(part)) for part in text.split(_JOIN)]
    first, last = stamps[0], stamps[-1]
    if first is None or last is None:
        return None
    if not first.day:
        first, last = last, first
    # Spreadsheets give a time alone the date 1899-12-30, and a date alone the time 0:00.
    if last.day and not last.day.startswith(("1899", "1900")):
        return last
    return Stamp(first.day, last.seconds or first.seconds, last.offset, last.wraps_at, last.zone)
