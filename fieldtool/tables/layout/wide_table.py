"""The usual layout: a column for each channel."""

import re
from collections import Counter
from itertools import takewhile
from typing import TYPE_CHECKING

from fieldtool.tables.formats.sheet import cell_at
from fieldtool.tables.layout.headings import (
    QUALITY_WORDS,
    fold,
    is_unit,
    rest_of,
    tidy,
    unit_in,
    words,
)
from fieldtool.tables.layout.qualities import QualityCodes
from fieldtool.tables.layout.series import ColumnSeries, Qualities
from fieldtool.tables.layout.structure import Structure
from fieldtool.tables.times.time_columns import (
    TimeColumns,
)

if TYPE_CHECKING:
    from fieldtool.tables.layout.layout import Layout


def wide_series(layout: "Layout") -> list[ColumnSeries]:
    table, time_columns = layout.table, {at for times in layout.times for at in times.all}
    quality_columns = {
        at for at, name in enumerate(table.names) if words(name).rpartition(" ")[2] in QUALITY_WORDS
    }
    units_at = next((at for at, name in enumerate(table.names) if fold(name) in ("unit", "units")), None)
    series_list = []
    for at, name in enumerate(table.names):
        if at in time_columns or at in quality_columns:
            continue
        times = _times_of(at, table.names, layout.times)
        # A heading that is merged over a channel's time and value is in the first of those cells.
        span = (at, *times.all) if len(layout.times) > 1 else (at,)
        labels = tuple(label for row in table.labels for n in span if (label := tidy(cell_at(list(row), n))))
        unit = table.units[at].strip("-") or unit_in(name)
        unit_column = None if unit else units_at
        if beside := _unit_beside(at, table):
            unit, unit_column = unit or beside, at + 1
        qualities = _qualities_of(at, table, quality_columns)
        series_list.append(ColumnSeries(layout, name, at, times, unit, labels, None, unit_column, qualities))
    return series_list


def _times_of(at: int, names: list[str], choices: list[TimeColumns]) -> TimeColumns:
    """Pick the time column with a similar heading, or else the nearest on the side where times are."""
    shared = [_shared_start(names[at], names[t.all[0]]) if t.all else 0 for t in choices]
    if len(choices) == 1 or (max(shared) > 1 and shared.count(max(shared)) == 1):
        return choices[shared.index(max(shared))]
    if choices[-1].all[-1] + 1 >= len(names):
        return next((times for times in choices if times.all[0] > at), choices[-1])
    return next((times for times in choices[::-1] if times.all[0] < at), choices[0])


def _shared_start(one: str, other: str) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(fold(one), fold(other), strict=False))))


def _unit_beside(at: int, table: Structure) -> str:
    """Some gauges print their unit in every row."""
    units = {tidy(cell) for cell in table.column(at + 1)}
    return units.pop() if len(units) == 1 and all(map(is_unit, units)) else ""


def _qualities_of(at: int, table: Structure, columns: set[int]) -> Qualities:
    """Find quality columns named for it, or unnamed and next to it. A lone "Status" may be the plant's."""
    names, own = table.names, []
    for other in sorted(columns):
        owner = re.sub(rf"(?i)[\W_]*({'|'.join(QUALITY_WORDS)})\W*$", "", names[other])
        is_quality = "quality" in fold(names[other])
        is_next = other == at + 1 and (is_quality or len(columns) > 1)
        belongs = rest_of(names[at], owner) is not None if fold(owner) else is_next
        if belongs:
            own.append(
                (other, QualityCodes(Counter(table.column(other)), names[other], is_quality=is_quality))
            )
    return tuple(own)
