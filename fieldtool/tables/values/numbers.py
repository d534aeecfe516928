"""Numbers as spreadsheets write them. The decimal mark is worked out from the cells, and never guessed."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from fieldtool.errors import InputError
from fieldtool.stream import Array
from fieldtool.tables.formats.sheet import Cells, distinct
from fieldtool.tables.layout.headings import is_unit
from fieldtool.tables.options import Cell

_SHAPE = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*\d\.?)\s*([A-Za-z°].*)")
_VALID = {
    mark: re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:\{other}\d{{3}})+|\d*)(?:\{mark}\d*)?(?:[eE][-+]?\d+)?")
    for mark, other in ((".", ","), (",", "."))
}
_SIMPLE = re.compile(r"-?[0-9]+\.?[0-9]*")
_OTHER = ord("?")
# Each byte of a plain number as numpy reads it.
_PLAIN = {
    mark: np.array(
        [ord(".") if chr(n) == mark else n if chr(n) in "\0 +-eE0123456789" else _OTHER for n in range(256)],
        np.uint8,
    )
    for mark in ".,"
}


def digits_of(cell: str) -> tuple[str, str]:
    """Split a cell into its number and any unit after it. Both are "" if it has no number."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2013", "-")
    text = text.strip(" \t\"'=\ufeff\u200b")
    if wrapped := re.fullmatch(r"\((.*)\)|(.*\d)-", text):  # an accountant's minus
        text = "-" + (wrapped[1] or wrapped[2] or "")
    unit = ""
    if not _SHAPE.fullmatch(text) and (found := _WITH_UNIT.fullmatch(text)):
        text, unit = found[1], found[2]
    text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))|(?<=^[-+]) +", "", text)
    return (text, unit) if _SHAPE.fullmatch(text) else ("", "")


class BadCellError(InputError):
    def __init__(self, row: int, problem: object) -> None:
        super().__init__(str(problem))
        self.row = row


def is_number(text: str) -> bool:
    digits, unit = digits_of(text)
    is_valid = bool(digits) and any(valid.fullmatch(digits) for valid in _VALID.values())
    return is_valid and (not unit or is_unit(unit))


def parse_leniently(cell: Cell) -> float:
    """Parse with either decimal mark. This is for rough checks, before the mark is known."""
    for mark in ".,":
        try:
            return parse_cell(cell, mark)[0]
        except InputError:
            continue
    return math.nan


class DecimalSurvey:
    """What one column's cells say about its decimal mark."""

    def __init__(self) -> None:
        self.mark: str | None = None
        self.ambiguous: tuple[int, str] | None = None

    def see(self, line: int, cell: Cell) -> None:
        if self.mark or isinstance(cell, float) or not (text := digits_of(cell)[0]):
            return
        if _EITHER_WAY.fullmatch(text):
            self.ambiguous = self.ambiguous or (line, text)
        elif len(fitting := [mark for mark, valid in _VALID.items() if valid.fullmatch(text)]) == 1:
            self.mark = fitting[0]


def settle_marks(surveys: list[DecimalSurvey], stated: str | None, delimiter: str) -> list[str]:
    """Choose each column's decimal mark: by its own cells, then the other columns, then the delimiter."""
    if stated:
        return ["," if stated == "comma" else "."] * len(surveys)
    seen = {survey.mark for survey in surveys if survey.mark}
    marks = []
    for survey in surveys:
        mark = survey.mark or (next(iter(seen)) if len(seen) == 1 else None)
        if mark is None and survey.ambiguous:
            line, text = survey.ambiguous
            mark = "," if "," in text else "."
            if (delimiter == ";") != (mark == ","):
                raise InputError(
                    f'Line {line}: "{text}" may be {text.replace(mark, "")} or {text.replace(mark, ".")}, '
                    "and no other cell shows which. Add --decimal point or --decimal comma."
                )
        marks.append(mark or ".")
    return marks


def parse_cell(cell: Cell, mark: str) -> tuple[float, str]:
    """Return the number and any unit after it. An empty cell or a word gives NaN."""
    if isinstance(cell, float):
        return cell, ""
    text, unit = digits_of(cell)
    other = "," if mark == "." else "."
    if text and not _VALID[mark].fullmatch(text):
        if _VALID[other].fullmatch(text):
            name = "point" if mark == "." else "comma"
            raise InputError(
                f'"{cell}" does not match the decimal {name} of its column. Correct it, or use --decimal.'
            )
        text = ""
    return (float(text.replace(other, "").replace(mark, ".")), unit) if text else (math.nan, "")


def parse_column(cells: Cells, mark: str, parse_unusual: Callable[[Cell, int], float]) -> Array:
    """`parse_unusual` takes each cell that is not empty or a plain number, with how often it occurs."""
    if cells.dtype.kind == "f":
        return np.array(cells)
    values, unusual = np.full(len(cells), np.nan), np.ones(len(cells), bool)
    if cells.dtype.kind == "S":
        grid = cells.view(np.uint8).reshape(len(cells), -1)
        grid = _PLAIN[mark].take(grid)
        plain = (grid != _OTHER).all(axis=1) & (grid[:, 0] != 0)
        with contextlib.suppress(ValueError):
            values[plain] = grid[plain].view(cells.dtype)[:, 0].astype(np.float64)
            unusual = ~plain & (grid[:, 0] != 0)
    found, which = distinct(cells[unusual])
    rows = np.flatnonzero(unusual)
    parsed, counts = np.empty(len(found)), np.bincount(which).tolist()
    for at, cell in enumerate(found):
        try:
            is_plain = isinstance(cell, float) or (mark == "." and _SIMPLE.fullmatch(cell))
            parsed[at] = float(cell) if is_plain else parse_unusual(cell, counts[at])
        except InputError as error:
            raise BadCellError(int(rows[np.argmax(which == at)]), error) from None
    values[rows] = parsed[which]
    return values
