"""Excel and OpenDocument workbooks."""

import re
import zipfile
from datetime import date, time, timedelta
from functools import cached_property
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from fieldtool.errors import InputError, suggest
from fieldtool.tables.formats.sheet import Progress, Rows, Sheet
from fieldtool.tables.options import Cell

MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked, since a sheet is held in memory
MAX_SHEET_CELLS = 50_000_000
_SMALL_CELLS = 3_000_000
_SCANNED_BYTES = 5_000_000
_REPORT_EVERY = 8192


class WorkbookSheet(Sheet):
    def __init__(self, path: Path, workbook: CalamineWorkbook, name: str) -> None:
        self.path, self._workbook, self.name = path, workbook, name

    @cached_property
    def _grid(self) -> CalamineSheet:
        try:
            return self._workbook.get_sheet_by_name(self.name)
        except CalamineError as error:
            raise InputError(
                f"The sheet {self.name} of {self.path} is damaged ({error}). Save it again."
            ) from None

    @property
    def length(self) -> int:
        return self._grid.end[0] + 1 if self._grid.end else 0

    def rows(self, progress: Progress | None = None) -> Rows:
        grid = self._grid
        for number, row in enumerate(grid.iter_rows() if grid.height else (), 1):
            if progress and number % _REPORT_EVERY == 0:
                progress(number / grid.height)
            yield number, [_cell(value) for value in row]


def workbook_sheets(path: Path, wanted: str | None) -> list[Sheet]:
    try:
        _check_size(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        raise InputError(
            f"{path} is not a readable workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    names = workbook.sheet_names
    if wanted and wanted not in names:
        raise InputError(f'{path} has no sheet "{wanted}". {suggest(wanted, names)}')
    return [WorkbookSheet(path, workbook, name) for name in ([wanted] if wanted else names)]


def _check_size(path: Path) -> None:
    unpacked, cells = path.stat().st_size, 0
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if not any(name.startswith(("xl/", "content.xml")) for name in names):
                raise InputError(
                    f"{path} is a zip archive, not a workbook. Extract it, and name the data file in it."
                )
            unpacked = sum(entry.file_size for entry in archive.infolist())
            for entry in (entry for entry in archive.infolist() if "worksheets/sheet" in entry.filename):
                column, row = _corner(archive, entry)
                area = row * sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(column)))
                # A sheet is held as a full grid, and a cell that is in use takes many bytes of its file.
                if area > max(entry.file_size, _SMALL_CELLS):
                    raise InputError(
                        f"{path} has a sheet that reaches to column {column} and row {row}, "
                        "but is nearly empty. Delete the stray cells there, or save the sheet as CSV."
                    )
                cells = max(cells, area)
    if unpacked > MAX_WORKBOOK_BYTES or cells > MAX_SHEET_CELLS:
        raise InputError(
            f"{path} is over the workbook limit of 1 GB unzipped or 50 million cells. Save it as CSV."
        )


def _corner(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> tuple[str, int]:
    """Find the last column and row in use. The stated size may be wrong, so only a large sheet uses it."""
    with archive.open(entry) as sheet:
        if entry.file_size > _SCANNED_BYTES:
            cells = re.findall(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(2048))
        else:
            cells = re.findall(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>', sheet.read())
    column = max({column for column, _ in cells}, key=lambda name: (len(name), name), default=b"")
    return column.decode(), max((int(row) for _, row in cells), default=0)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)
