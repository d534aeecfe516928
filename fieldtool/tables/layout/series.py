"""One series of readings in a sheet, whatever the layout."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fieldtool.physics.units import Kind, find_unit
from fieldtool.tables.formats.sheet import Chunk, distinct
from fieldtool.tables.layout.headings import (
    is_unit,
    quoted,
    tidy,
)
from fieldtool.tables.layout.qualities import QualityCodes
from fieldtool.tables.layout.structure import NUMBER
from fieldtool.tables.layout.units_above import Mention
from fieldtool.tables.times.time_columns import (
    TimeColumns,
)
from fieldtool.tables.values.numbers import digits_of

if TYPE_CHECKING:
    from fieldtool.tables.layout.layout import Layout

Qualities: TypeAlias = tuple[tuple[int, QualityCodes], ...]  # each with its column


@dataclass(frozen=True, eq=False)
class ColumnSeries:
    """A column, or the rows of one tag in a long table."""

    layout: "Layout" = field(repr=False)
    heading: str
    index: int
    times: TimeColumns
    unit: str  # as written in the file; empty if it has none
    labels: tuple[str, ...] = ()  # the other cells above its column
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
        """The units mentioned above the data. Lines that name this series take priority over general ones."""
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
