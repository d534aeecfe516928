"""Reads a list of regulators, as it was saved from a spreadsheet."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.tables.formats.delimited_text import FileSheet, TextSheet
from fieldtool.tables.formats.detect import sheets_of
from fieldtool.tables.layout.headings import bracketed, tidy
from fieldtool.tables.options import Cell, TableOptions
from fieldtool.tables.values.numbers import is_number

MAX_ROWS = 10_000
_REQUIRED = {"tag", "files"}
_COLUMNS = {*_REQUIRED, "fluid", "setpoint", "skid", "maop"}
_OTHER_NAMES = {"file": "files", "set_point": "setpoint", "set_pressure": "setpoint", "skid_file": "skid"}
_MISSPELLED = 0.75  # how alike two names must be


def read_list(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number, and its cells that are not blank, by column name."""
    sheets = sheets_of(path, TableOptions())
    if isinstance(text := sheets[0], FileSheet):  # the delimiter was chosen for numbers, not for words
        sheets = [TextSheet(text.file, delimiter) for delimiter in ",;\t|"]
    for sheet in sheets:
        if header := next((row for row in sheet.head if {*map(_name, row[1])} >= _REQUIRED), None):
            break
    else:
        raise InputError(
            f"{path} is not a log, and has no row with both of the headings tag and files. A list of "
            "regulators has the columns tag, files, fluid and setpoint."
        )
    rows = list(islice((row for row in sheet.rows() if row[0] > header[0] and any(row[1])), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InputError(f"{path} is over the limit of {MAX_ROWS} regulators. Split the list.")
    if not rows:
        raise InputError(f"{path} has no regulators. Add a row for each one.")
    names = list(map(_name, header[1]))
    _refuse_lost_columns(path, names)
    units = [bracketed(tidy(heading)) for heading in header[1]]
    return [(line, dict(_filled(names, units, cells))) for line, cells in rows]


def _filled(names: list[str], units: list[str], cells: list[Cell]) -> Iterator[tuple[str, str]]:
    """A plain number gets the unit of its heading, as in "Setpoint (psig)"."""
    for name, unit, text in zip(names, units, map(_text, cells), strict=False):
        if text:
            yield name, f"{text} {unit}" if find_unit(unit) and is_number(text) else text


def _refuse_lost_columns(path: Path, names: list[str]) -> None:
    """Other columns are ignored, but one that was meant to set a limit must not be."""
    for name in names:
        if name in ("allowed_droop", "lockup", "lock_up"):
            raise InputError(f"{path} cannot set {name}. Put it in a skid file, named in the column skid.")
        if name not in _COLUMNS and (close := get_close_matches(name, _COLUMNS - {*names}, 1, _MISSPELLED)):
            raise InputError(f'{path} has a column "{name}". Did you mean "{close[0]}"? If not, rename it.')


def _name(heading: Cell) -> str:
    name = re.sub(r"[\s-]+", "_", re.sub(r"[\[(].*", "", tidy(heading)).lower().strip("- "))
    return _OTHER_NAMES.get(name, name)


def _text(cell: Cell) -> str:
    """A workbook keeps a tag such as 14 as a number."""
    return f"{cell:.15g}" if isinstance(cell, float) else cell.strip()
