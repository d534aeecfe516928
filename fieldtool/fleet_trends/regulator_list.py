"""Reads a list of regulators, as it was saved from a spreadsheet."""

import re
from itertools import islice
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.tables.formats.delimited_text import FileSheet, TextSheet
from fieldtool.tables.formats.detect import sheets_of
from fieldtool.tables.layout.headings import tidy
from fieldtool.tables.options import Cell, TableOptions

MAX_ROWS = 10_000
_REQUIRED = {"tag", "files"}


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
            f"{path} is not a log or a list of regulators. A list has the columns tag, files, fluid and "
            "setpoint, and a row for each regulator."
        )
    rows = list(islice((row for row in sheet.rows() if row[0] > header[0] and any(row[1])), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InputError(f"{path} is over the limit of {MAX_ROWS} regulators. Split the list.")
    names = list(map(_name, header[1]))
    return [
        (line, {name: text for name, text in zip(names, map(_text, cells), strict=False) if text})
        for line, cells in rows
    ]


def _name(heading: Cell) -> str:
    name = re.sub(r"[\s-]+", "_", tidy(heading).lower().strip("-"))
    return {"file": "files", "set_point": "setpoint", "skid_file": "skid"}.get(name, name)


def _text(cell: Cell) -> str:
    """A workbook keeps a tag such as 14 as a number."""
    return f"{cell:.15g}" if isinstance(cell, float) else cell.strip()
