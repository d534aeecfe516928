"""The layout with a row for each reading of each tag, as historians and databases export it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fieldtool.errors import InputError
from fieldtool.tables.formats.sheet import Sheet, Wanted, cell_at, distinct
from fieldtool.tables.layout.headings import (
    VALUE_WORDS,
    find_column,
    fold,
    is_unit,
    listed,
    tidy,
    unit_in,
    words,
)
from fieldtool.tables.layout.qualities import QualityCodes
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.layout.structure import EMPTY, NUMBER, WORD, Structure
from fieldtool.tables.layout.wide_table import wide_series
from fieldtool.tables.options import Cell

if TYPE_CHECKING:
    from fieldtool.tables.layout.layout import Layout

MAX_TAGS = 5000
_VALUE = re.compile(
    r"\b(value|val|state|reading|result|pv|wert|valeur|valor|messwert)\b|^(v|y|data|measurement)$"
)
_TAG = re.compile(
    r"tag|name|entity|sensor|channel|point|item|variable|param|metric|field|signal|series|source|device|"
    r"measurement|path|key|topic|instrument|descr|id$"
)
_QUALITY = re.compile(r"quality|qualit|^q$|status|valid|good$|integrity|questionable|substituted|^flags?$")
_GAP = re.compile(r"nan|na|null|none|inf|err(or)?|bad\w*|")  # a dead channel's column is words too
_UNIT = re.compile(r"units?(abbr\w*)?$|^uom$|^eu$|^egu$|unitofmeas|einheit")


@dataclass
class LongTable:
    value: int
    unit: int | None
    tags: dict[int, dict[str, str]] = field(default_factory=dict)  # by column: each tag, with its unit
    qualities: dict[int, Counter[Cell]] = field(default_factory=dict)  # by column


def long_series(layout: "Layout") -> list[ColumnSeries]:
    """Return a series for each tag, or none if the sheet is not a long table."""
    if len(layout.times) > 1 or not (long := _find_columns(layout)):
        return []
    names, times = layout.table.names, layout.times[0]
    qualities = tuple(
        (at, QualityCodes(seen, names[at], is_quality=True)) for at, seen in long.qualities.items()
    )
    shared = layout.table.units[long.value] or unit_in(names[long.value])
    tagged = [
        ColumnSeries(layout, tag, long.value, times, unit or shared, (), at, long.unit, qualities)
        for at, tags in long.tags.items()
        for tag, unit in tags.items()
    ]
    has_several_tags = len(tagged) > len(long.tags)
    if has_several_tags and (layout.options.tag_column, layout.options.value_column) != (None, None):
        return tagged
    wide = [s for s in wide_series(layout) if s.index not in (*long.tags, *long.qualities)]
    if has_several_tags:
        # It may still be a wide table, with a column of words beside its channels.
        wide = [s for s in wide if s.has_numbers]
        return tagged + [
            s for s in wide if s.index != long.value or (len(wide) > 1 and fold(s.heading) not in VALUE_WORDS)
        ]
    # With one tag it is a wide table whose value column also goes by that tag.
    labels, unit = tuple(s.heading for s in tagged), tagged[0].unit if tagged else ""
    for at, s in enumerate(wide):
        if s.index == long.value:
            wide[at] = replace(
                s, labels=labels, unit=s.unit or unit, unit_column=long.unit, qualities=qualities
            )
    return wide


def _find_columns(layout: "Layout") -> LongTable | None:
    table, times, options = layout.table, layout.times[0].all, layout.options
    names = table.names
    free = [at for at in range(len(names)) if at not in times and table.kinds[at] != EMPTY]

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [at for at in free if pattern.search(fold(names[at]))]

    qualities = named(_QUALITY)
    units = named(_UNIT) or [
        at for at in free if table.kinds[at] == WORD and all(is_unit(tidy(cell)) for cell in table.column(at))
    ]
    others = [at for at in free if at not in (*qualities, *units)]
    values = [at for at in others if _VALUE.search(words(names[at]))]
    numeric = [at for at in others if table.kinds[at] == NUMBER]
    values = [at for at in values if at in numeric] or values
    values = values or [at for at in numeric if at not in named(_TAG)]
    if options.value_column is not None:
        values = [find_column(options.value_column, names)]
    tags = [at for at in others if at not in values and (table.kinds[at] == WORD or at in named(_TAG))]
    if options.tag_column is not None:
        tags = [find_column(options.tag_column, names)]
        values = [at for at in values if at not in tags]
    if options.value_column is None and options.tag_column is None:
        filled = [at for at in tags if len(table.column(at)) == len(table.sample)]
        filled = [at for at in filled if not _GAP.fullmatch(fold(tidy(table.column(at)[0])))]
        moments = {tuple(cell_at(row, at) for at in times) for _, row in table.sample}
        if len(moments) == len(table.sample) > 4:  # a column that never repeats is a row number
            filled = [at for at in filled if len(set(table.column(at))) < len(table.sample)]
        has_value_column = len(values) == 1 and (
            _VALUE.search(words(names[values[0]])) or (len(numeric) == 1 and named(_TAG))
        )
        tags = [at for at in filled if at in named(_TAG) or (table.kinds[at] == WORD and not named(_TAG))]
        if not (has_value_column and tags):
            return None
    if len(values) != 1 or not tags:
        flag = "--tag-column" if len(values) == 1 else "--value-column"
        raise InputError(f"A file with a row for each tag also needs {flag}. Its columns are:{listed(names)}")
    long = LongTable(values[0], next(iter(units), None), qualities={at: Counter() for at in qualities[:4]})
    _collect_tags(layout.sheet, table, long, sorted(tags, key=lambda at: table.kinds[at] != WORD)[:4])
    return long


def _collect_tags(sheet: Sheet, table: Structure, long: LongTable, columns: list[int]) -> None:
    """Read the whole sheet, since one that is sorted by tag shows the last tag only at its end."""
    long.tags = {at: {} for at in columns}
    more = [at for at in (*long.qualities, long.unit) if at is not None]
    for chunk in sheet.chunks(Wanted(table.after, len(table.names), [*columns, *more])):
        for at, known in list(long.tags.items()):
            found, which = distinct(chunk.columns[at])
            firsts = np.unique(which, return_index=True)[1].tolist()
            for first, tag in sorted(zip(firsts, map(tidy, found), strict=True)):
                is_new = tag not in known or (long.unit is not None and not known[tag])
                if tag and tag != table.names[at] and is_new:
                    unit = tidy(cell_at(chunk.row(first), long.unit)) if long.unit is not None else ""
                    known[tag] = unit or unit_in(tag)
            if len(known) > MAX_TAGS:
                del long.tags[at]
        if not long.tags:
            raise InputError(
                f"{sheet.label} has over {MAX_TAGS} tags. Export fewer, "
                "or name their column with --tag-column."
            )
        for at, counts in long.qualities.items():
            found, which = distinct(chunk.columns[at])
            counts.update(dict(zip(found[:100], np.bincount(which).tolist(), strict=False)))
