"""A delimited text file. numpy parses the stretches that are regular, and the csv module the rest."""

import csv
import io
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np

from fieldtool.errors import InputError
from fieldtool.tables.formats.sheet import Cells, Chunk, Progress, Rows, Sheet, Wanted, chunks_of
from fieldtool.tables.options import Cell

MAX_LINE = 100_000
_PIECE = 1 << 19  # characters
_MAX_CELL = 48  # the longest cell that numpy is given
_UNWRITTEN = "\0" * 8  # what a power failure leaves of blocks that were never written


class TextFile:
    def __init__(self, path: Path, encoding: tuple[str, str]) -> None:
        self.path, self.encoding = path, encoding
        self.length = 0  # lines, once it has been read through
        self.damaged: set[int] = set()  # lines with NUL bytes, which are read as blank

    def pieces(self, progress: Progress | None) -> Generator[tuple[int, str, list[str]], None, None]:
        """Yield many whole lines at a time: the first line's number, their text, and the lines."""
        size, line = max(self.path.stat().st_size, 1), 1
        with self.path.open("rb") as raw, io.TextIOWrapper(raw, *self.encoding) as file:
            while text := file.read(_PIECE):
                rest = file.readline(MAX_LINE + 1)
                text += rest
                while rest.endswith("\0"):
                    rest = file.readline(MAX_LINE + 1)
                    text += rest.lstrip("\0")
                lines = text.removesuffix("\n").split("\n")
                if "\0" in text:
                    self._blank_damaged(line, lines, is_cut=text.endswith("\0"))
                if max(map(len, lines)) > MAX_LINE:
                    line += [len(each) > MAX_LINE for each in lines].index(True)
                    raise InputError(
                        f"{self.path}, line {line}: the line is over the limit of {MAX_LINE} characters. "
                        "Check that it is the right file."
                    )
                if progress:
                    progress(raw.tell() / size)
                yield line, text, lines
                line += len(lines)
        self.length = line - 1

    def _blank_damaged(self, first: int, lines: list[str], *, is_cut: bool) -> None:
        """Blank the whole line, since a number beside the NUL bytes may have lost digits."""
        for at, line in enumerate(lines):
            if _UNWRITTEN in line or (is_cut and at == len(lines) - 1):
                self.damaged.add(first + at)
                lines[at] = ""


class FileSheet(Sheet):
    def __init__(self, file: TextFile, delimiter: str) -> None:
        self.file, self.path, self.delimiter, self.damaged = file, file.path, delimiter, file.damaged

    @property
    def length(self) -> int:
        return self.file.length


class TextSheet(FileSheet):
    def rows(self, progress: Progress | None = None) -> Rows:
        with closing(self.file.pieces(progress)) as pieces:
            yield from self._split(1, chain.from_iterable(lines for _, _, lines in pieces))

    def chunks(self, wanted: Wanted, progress: Progress | None = None) -> Iterator[Chunk]:
        with closing(self.file.pieces(progress)) as pieces:
            for first, text, lines in pieces:
                if '"' in text and text.count('"') % 2:  # a cell may run on into the next piece
                    rest = chain(lines, chain.from_iterable(more for _, _, more in pieces))
                    yield from chunks_of(self._split(first, rest), wanted)
                    return
                above = max(wanted.after + 1 - first, 0)
                if chunk := self._regular(first + above, lines[above:], wanted):
                    yield chunk
                else:
                    yield from chunks_of(self._split(first, lines), wanted)

    def _regular(self, first: int, lines: list[str], wanted: Wanted) -> Chunk | None:
        """Parse with numpy. Return None if the rows differ in length or a cell is too long."""
        numbers = np.arange(first, first + len(lines))
        if "" in lines:
            numbers, lines = numbers[[bool(line) for line in lines]], [line for line in lines if line]
        if not lines or not lines[0].strip():
            return None
        count = len(self._cells(lines[0].rstrip() if self.delimiter == " " else lines[0]))
        texts = dict.fromkeys((*wanted.numbers, *wanted.texts), f"S{_MAX_CELL}")
        floats = dict.fromkeys(set(wanted.numbers) - set(wanted.texts), "f8")
        for types in [texts | floats, texts] if floats else [texts]:
            try:
                grid = np.loadtxt(
                    lines,
                    [(str(at), types.get(at, "U1")) for at in range(count)],
                    comments=None,
                    delimiter=self.delimiter.strip(" ") or None,
                    quotechar='"',
                    ndmin=1,
                )
            except ValueError:
                continue
            has_extra_cells = any((grid[str(at)] != "").any() for at in range(wanted.width, count))
            if len(grid) != len(lines) or has_extra_cells:
                return None
            columns = {at: grid[str(at)] if at < count else np.zeros(len(grid), "S1") for at in types}
            columns = {at: _narrowed(cells) for at, cells in columns.items()}
            if any(cells.itemsize == _MAX_CELL for cells in columns.values()):
                return None
            sizes = np.full(len(grid), min(count, wanted.width))
            return Chunk(numbers, sizes, columns, lambda at: self._cells(lines[at]))
        return None

    def _cells(self, line: str) -> list[Cell]:
        return next(self._split(1, [line]))[1]

    def _split(self, first: int, lines: Iterable[str]) -> Rows:
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=self.delimiter, skipinitialspace=True)
        done = 0
        try:
            for row in reader:
                # A note may span lines. An unclosed quote would silently swallow whole rows.
                if reader.line_num - done > 1 and self._holds_rows(row):
                    raise csv.Error("a quotation mark is not closed")
                yield first + done, list(row)
                done = reader.line_num
        except csv.Error as error:
            raise InputError(
                f"{self.path}, line {first + done}: {error}. Check the quotation marks there."
            ) from None

    def _holds_rows(self, row: list[str]) -> bool:
        inner = [line for cell in row for line in cell.split("\n")[1:] if line.lstrip()[:1].isdigit()]
        has_row = any(line.count(self.delimiter) >= max(len(row) - 1, 1) for line in inner)
        delimiters = sum(cell.count(self.delimiter) for cell in row if cell.count("\n") > 1)
        return has_row or delimiters > 3 * max(len(row), 2)


def _narrowed(cells: Cells) -> Cells:
    return cells.astype(f"S{max(np.strings.str_len(cells).max(), 1)}") if cells.dtype.kind == "S" else cells
