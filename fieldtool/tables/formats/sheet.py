"""A grid of cells from a file of any format. It is read row by row, or in chunks of a few columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from contextlib import closing
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fieldtool.tables.options import Cell

Progress: TypeAlias = Callable[[float], None]
Row: TypeAlias = tuple[int, list[Cell]]  # the line number, and the cells
Rows: TypeAlias = Generator[Row, None, None]
Cells: TypeAlias = NDArray[Any]  # of one column: floats, Latin-1 bytes, or objects that are each a Cell

HEAD_ROWS = 800
MAX_COLUMNS = 2000
_HEAD_CELLS = 200_000
_CHUNK_ROWS = 8192


class Chunk(NamedTuple):
    lines: NDArray[np.intp]
    sizes: NDArray[np.intp]  # of each row, not counting empty cells past the table's width
    columns: dict[int, Cells]
    row: Callable[[int], list[Cell]]


class Wanted(NamedTuple):
    """The rows and columns to read."""

    after: int  # the last line above the data
    width: int
    texts: Collection[int]
    numbers: Collection[int] = ()  # columns that may come as floats, since they have a decimal point


class Sheet(ABC):
    path: Path
    name = ""  # in a workbook
    delimiter = ""
    is_capture = False  # of a serial terminal, where a line may be cut short
    damaged: Collection[int] = ()  # lines that held NUL bytes

    @property
    @abstractmethod
    def length(self) -> int:
        """The number of rows of every kind. It is known once the sheet has been read to its end."""

    @abstractmethod
    def rows(self, progress: Progress | None = None) -> Rows: ...

    @property
    def label(self) -> str:
        return f"{self.path.name}, sheet {self.name}" if self.name else self.path.name

    @property
    def place(self) -> str:
        """The name that selects this sheet in a channel's `file`, in --shift and in --start."""
        return self.name or self.path.name

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not blank."""
        head, budget = [], _HEAD_CELLS
        with closing(self.rows()) as rows:
            for line, row in islice(rows, HEAD_ROWS):
                if (budget := budget - len(row)) < 0:
                    break
                if any(cell != "" for cell in row):
                    head.append((line, row[:MAX_COLUMNS]))
        return head

    def chunks(self, wanted: Wanted, progress: Progress | None = None) -> Iterator[Chunk]:
        with closing(self.rows(progress)) as rows:
            yield from chunks_of(rows, wanted)


def chunks_of(rows: Iterable[Row], wanted: Wanted) -> Iterator[Chunk]:
    data = (entry for entry in rows if entry[0] > wanted.after and entry[1])
    while batch := list(islice(data, _CHUNK_ROWS)):
        yield _chunk(batch, wanted)


def _chunk(batch: list[Row], wanted: Wanted) -> Chunk:
    rows, width = [row for _, row in batch], wanted.width
    sizes = [
        len(row) if len(row) <= width or any(str(cell).strip() for cell in row[width:]) else width
        for row in rows
    ]
    columns = {
        at: np.array([row[at] if at < len(row) else "" for row in rows], object)
        for at in (*wanted.texts, *wanted.numbers)
    }
    return Chunk(np.array([line for line, _ in batch]), np.array(sizes), columns, rows.__getitem__)


def cell_at(row: list[Cell], index: int) -> Cell:
    return row[index] if index < len(row) else ""


def distinct(cells: Cells) -> tuple[list[Cell], NDArray[np.intp]]:
    """Return the distinct cells, and for each row the index of its cell among them."""
    if cells.dtype != object:
        if len(cells) and (cells == cells[0]).all():
            found, which = cells[:1], np.zeros(len(cells), np.intp)
        else:
            found, which = np.unique(cells, return_inverse=True)
        return [c.decode("latin-1") if isinstance(c, bytes) else c for c in found.tolist()], which
    places: dict[Cell, int] = {}
    indexes = [places.setdefault(cell, len(places)) for cell in cells.tolist()]
    return list(places), np.array(indexes, np.intp)
