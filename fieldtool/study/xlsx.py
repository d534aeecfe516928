"""Writing rows of text as an Excel workbook with one sheet, without holding it in memory."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from html import escape
from typing import IO, Any, Protocol

from fieldtool.errors import InputError

Cells = Callable[[Sequence[Any]], Iterable[str]]  # turns a row into XML cells
MAX_ROWS = 1_048_576
_MAX_TEXT = 32_767
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATED = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_DAY_ZERO = datetime(1899, 12, 30)


def _relations(**targets: str) -> str:
    each = (
        f'<Relationship Id="{kind}" Type="{_RELATED}/{kind}" Target="{to}"/>' for kind, to in targets.items()
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(each)}</Relationships>'


_KINDS = {"workbook": "sheet.main", "worksheets/sheet1": "worksheet", "styles": "styles"}
_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    f'<Default Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/>'
    + "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPE}-officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in _KINDS.items()
    )
    + "</Types>",
    "_rels/.rels": _relations(officeDocument="xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _relations(worksheet="worksheets/sheet1.xml", styles="styles.xml"),
    "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATED}">'
    '<sheets><sheet name="{title}" sheetId="1" r:id="worksheet"/></sheets></workbook>',
    "xl/styles.xml": f'<styleSheet xmlns="{_MAIN}">'
    '<numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss.000"/></numFmts>'
    '<fonts><font/></fonts><fills><fill><patternFill patternType="none"/></fill></fills>'
    "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>"
    '<cellXfs><xf/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
}
_TOP = (
    f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>'
    '<cols><col min="1" max="1" width="24" customWidth="1"/></cols><sheetData>'
)


class RowWriter(Protocol):
    def writerows(self, rows: Iterable[Sequence[Any]], /) -> None: ...


class _Sheet:
    """The first row is the headings. No cell is ever a formula."""

    def __init__(self, file: IO[bytes], cells_of: Cells) -> None:
        self._file, self._cells_of, self._count = file, cells_of, 0

    def writerows(self, rows: Iterable[Sequence[Any]], /) -> None:
        lines = []
        for row in rows:
            self._count += 1
            if self._count > MAX_ROWS:
                raise too_many_rows()
            cells = map(_text, row) if self._count == 1 else self._cells_of(row)
            lines.append(f'<row r="{self._count}">{"".join(cells)}</row>')
        self._file.write("".join(lines).encode())


def too_many_rows() -> InputError:
    return InputError("Excel holds only about a million rows. Export as .csv, or use --from and --to.")


def sample_cells(row: Sequence[str]) -> Iterable[str]:
    """An ISO time, then texts that are stored as numbers if they look like them."""
    return (_time(row[0]), *map(_cell, row[1:]))


def typed_cells(row: Sequence[str | float]) -> Iterable[str]:
    """Text stays text, so that a tag such as 0014 keeps its zeros."""
    return (_text(cell) if cell and isinstance(cell, str) else _cell(str(cell)) for cell in row)


def _time(text: str) -> str:
    days = (datetime.fromisoformat(text).replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1)
    return f'<c s="1"><v>{days!r}</v></c>'


def _cell(text: str) -> str:
    if not text:
        return "<c/>"
    return f"<c><v>{text}</v></c>" if _NUMBER.fullmatch(text) else _text(text)


def _text(text: str) -> str:
    if len(text) > _MAX_TEXT:
        raise InputError("A note is too long for an Excel cell. Export as .csv, which keeps all of it.")
    return f'<c t="inlineStr"><is><t>{escape(_NOT_XML.sub(" ", text), quote=False)}</t></is></c>'


@contextmanager
def workbook(file: IO[bytes], title: str = "Samples", cells_of: Cells = sample_cells) -> Iterator[RowWriter]:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in _PARTS.items():
            archive.writestr(name, content.replace("{title}", title))
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(_TOP.encode())
            yield _Sheet(sheet, cells_of)
            sheet.write(b"</sheetData></worksheet>")
