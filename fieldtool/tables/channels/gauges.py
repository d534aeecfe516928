"""The series in the files, seen as gauges that a regulator might have. Used when there is no skid file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from fieldtool.physics.units import Kind, Unit, find_unit
from fieldtool.stream import Array
from fieldtool.tables.channels.matching import is_in
from fieldtool.tables.channels.roles import role_in
from fieldtool.tables.layout.headings import (
    MEASURED,
    VALUE_WORDS,
    fold,
    kind_of,
    other_than_reading,
    rest_of,
    signal_unit,
    tidy,
    words,
)
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.times.stamps import is_stamp, split_stamp
from fieldtool.tables.values.numbers import parse_column, parse_leniently

_COUNTS = re.compile(
    r"(n|index|idx|recno|seq\w*|unnamed0)|(row|record|entry|samples?|scan|point)?(no|nr|id)?"
)
_TAGS: dict[Kind, str] = {"pressure": r"p[tirg]{0,2} ?\d*", "temperature": r"t[tie]{0,2} ?\d*"}
_KEPT_PER_CHUNK = 200
_LEVEL_PERCENTILE = 75  # above the median, since a log may begin or end with no pressure
_ALIKE = 1.25  # an inlet and an outlet nearly always differ by more than this ratio
_VENTED = 0.05  # as a fraction of the highest reading
_NO_VALUE = (999, 999.9, 9999, 9999.9, 32767, 65535, 99999)  # what loggers write for a missing reading


@dataclass(frozen=True, eq=False)
class Gauge:
    series: ColumnSeries
    own_file: bool  # another file has the same heading for another gauge

    @property
    def name(self) -> str:
        return (
            f"{self.series.name} of {self.series.layout.sheet.place}" if self.own_file else self.series.name
        )

    @property
    def column(self) -> str | int:
        series = self.series
        is_alone = sum(other.heading == series.heading for other in series.layout.all_series) == 1
        is_unique = is_alone or series.tag_column is not None
        return series.heading if series.heading and is_unique else series.index + 1

    @property
    def option(self) -> str | int:
        """The value that selects this gauge in an option such as --inlet-column."""
        return self.series.layout.sheet.place if self.own_file else self.column

    @cached_property
    def unit_text(self) -> str:
        series = self.series
        kinds = [
            kind for kind in MEASURED if any(each.owners for each in series.mentions(kind) if each.is_stated)
        ]
        usual: Kind = "flow" if role_in(series.heading) == "flow" else "pressure"
        kind = kind_of(series.heading) or next(iter(kinds), usual)
        return series.unit or series.unit_of_cells or " or ".join(series.units_above(kind))

    @property
    def unit(self) -> Unit | None:
        return find_unit(self.unit_text, *MEASURED)

    @property
    def is_signal(self) -> bool:
        return bool(signal_unit(self.unit_text))

    @cached_property
    def role(self) -> str | None:
        series, sheet = self.series, self.series.layout.sheet
        readings = (
            s
            for s in series.layout.all_series
            if is_reading(s) and kind_of(s.heading, s.unit) != "temperature"
        )
        alone = len(list(islice(readings, 2))) == 1  # a long table may have thousands
        texts = (series.heading, *series.labels[::-1], (sheet.name or sheet.path.stem) if alone else "")
        role = next((role for text in texts if (role := role_in(text))), None)
        return None if role == "flow" and self.unit and self.unit.kind != "flow" else role  # the unit decides

    @property
    def kind(self) -> Kind | None:
        if self.role == "flow" and not self.unit:
            return "flow"
        by_tag = (kind for kind, tag in _TAGS.items() if re.search(rf"\b{tag}\b", words(self.series.heading)))
        by_role: Kind | None = "pressure" if self.role else None
        return kind_of(self.series.heading, self.unit_text) or next(by_tag, by_role)

    def is_called(self, text: str) -> bool:
        series = self.series
        if text.isdecimal() and series.tag_column is None and text != series.heading:
            return series.index + 1 == int(text[:9])
        is_heading = series.heading == tidy(text) or rest_of(series.heading, text) is not None
        return is_heading or is_in(series.layout.sheet, text)

    @cached_property
    def level(self) -> float:
        """The typical reading, in its own unit. This reads the whole sheet."""
        series, layout = self.series, self.series.layout
        kept = [np.empty(0)]
        mark = layout.decimal_marks([series])[series.index]
        texts = [] if series.tag_column is None else [series.tag_column]
        if mark != ".":
            texts.append(series.index)
        for chunk in layout.sheet.chunks(layout.wanted(texts, [series.index])):
            cells = chunk.columns[series.index][series.rows_in(chunk)]
            if len(cells := np.ascontiguousarray(cells[:: len(cells) // _KEPT_PER_CHUNK | 1])):
                kept.append(parse_column(cells, mark, lambda cell, _: parse_leniently(cell)))
        values = np.concatenate(kept)
        values = values[np.isfinite(values)]
        return _running_level(values) if len(values) else np.nan


def _running_level(values: Array) -> float:
    """If a gauge is vented for most of the log, use only the rest of the log."""
    level = np.percentile(values, _LEVEL_PERCENTILE)
    real = values[~np.isin(values, _NO_VALUE)]
    if len(real) and level < _VENTED * (high := np.percentile(real, 99)) and high > 0:
        level = np.percentile(real[real > _VENTED * high], _LEVEL_PERCENTILE)
    return float(level)


def is_reading(series: ColumnSeries) -> bool:
    is_count = bool(series.heading) and bool(_COUNTS.fullmatch(fold(series.heading)))
    return series.has_numbers and not is_count and not other_than_reading(series.heading)


def gauges_of(layouts: Sequence[Layout]) -> list[Gauge]:
    """A heading that is in several files is one gauge, unless each file is from a different gauge."""
    series_list = [series for layout in layouts for series in _numeric_series(layout)]
    apart = [Gauge(series, own_file=len(layouts) > 1) for series in series_list]
    first: dict[str | int, Gauge] = {}
    for gauge in apart:
        first.setdefault(gauge.column, gauge)
    pressures = [g for g in first.values() if g.kind in ("pressure", None) and is_reading(g.series)]
    is_named = all(fold(g.series.heading) not in VALUE_WORDS[1:] for g in apart) and (
        len(pressures) > 1 or any(role_in(g.series.heading) for g in pressures)
    )
    if all(g.role == first[g.column].role for g in apart) and (is_named or _are_one_gauge(apart, pressures)):
        return [Gauge(g.series, own_file=False) for g in first.values()]
    return apart


def _are_one_gauge(apart: Sequence[Gauge], pressures: Sequence[Gauge]) -> bool:
    """Files with one unnamed pressure are from one gauge if they start on different days and read alike."""
    own = [gauge for gauge in apart if len(pressures) == 1 and gauge.column == pressures[0].column]
    first_rows = (gauge.series.layout.table.sample[0][1] for gauge in own)
    stamps = ([split_stamp(tidy(cell)) for cell in row] for row in first_rows)
    days = {
        next((stamp.day for stamp in row if stamp and stamp.day and is_stamp(stamp.day)), "")
        for row in stamps
    }
    if len(own) < 2 or len(days - {""}) < len(own):
        return False
    levels = [gauge.level for gauge in own]
    return max(levels) < _ALIKE * min(levels)


def _numeric_series(layout: Layout) -> list[ColumnSeries]:
    """Where several columns may hold a long table's tags, use the one with the most tags and role names."""
    columns = list(dict.fromkeys(series.tag_column for series in layout.all_series))

    def score(column: int | None) -> tuple[int, int]:
        own = [series for series in layout.all_series if series.tag_column == column]
        return len(own), sum(role_in(series.heading) is not None for series in own)

    best = max(columns, key=score, default=None)
    return [series for series in layout.all_series if series.tag_column == best and series.has_numbers]
