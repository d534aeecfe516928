"""Detecting a file's format, and opening its sheets."""

import codecs
import math
import re
from contextlib import closing
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.tables.formats.delimited_text import TextFile, TextSheet
from fieldtool.tables.formats.sheet import HEAD_ROWS, Sheet
from fieldtool.tables.formats.terminal_capture import captures
from fieldtool.tables.layout.structure import table_score
from fieldtool.tables.options import TableOptions
from fieldtool.textfile import detect_encoding

MAX_TEXT_BYTES = 4_000_000_000
_DELIMITERS = ",;\t| "
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COMPRESSED = {
    rb"\x1f\x8b": "gzip",
    rb"7z\xbc\xaf": "7-Zip",
    rb"Rar!": "RAR",
    rb"BZh\d1AY": "bzip2",
    rb"\xfd7zXZ": "xz",
}
_UNSUPPORTED = {
    rb"TDS[mh]": "a LabVIEW TDMS file",
    rb"\x89HDF": "an HDF5 file",
    rb"CDF[\x01\x02]": "a NetCDF file",
    rb"MATLAB \d": "a MATLAB file",
    rb"PAR1": "a Parquet file",
    rb"ARROW1": "an Arrow file",
    rb"\x93NUMPY": "a NumPy file",
    rb"MDF {4}": "an ASAM MDF file",
    rb"HOBO[^ ]": "a HOBO logger's own file",
    rb'"TOB[123]"': "a Campbell TOB file",
    rb"....Standard (Jet|ACE) DB": "an Access database",
    rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0": "a dBase file",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"RIFF": "a WAV or other RIFF file",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|html)": "XML or HTML",
}


def sheets_of(path: Path, options: TableOptions) -> list[Sheet]:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        size = path.stat().st_size
    except OSError as error:
        fix = "Check the path, and close the file if it is open in Excel."
        raise InputError(f"Cannot read {path}: {error.strerror}. {fix}") from None
    if head.startswith(_WORKBOOK_MARKS):
        from fieldtool.tables.formats.workbook import workbook_sheets  # slow to import

        return workbook_sheets(path, options.sheet)
    if size > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the 4 GB limit for a text file. Split it into smaller files.")
    written = re.sub(rb"(\0\0){4,}", b"", head)  # without the NUL bytes that a power failure leaves
    if not written.strip():
        raise InputError(f"{path} is empty. Check that it is the right file.")
    encoding = _encoding(written, options.encoding)
    text = written.decode(encoding[0], "replace")
    _refuse_other_formats(path, head, text)
    stated = re.match(r'"?sep=([^"\r\n])', text, re.I)
    return [_with_best_delimiter(TextFile(path, encoding), stated[1] if stated else _DELIMITERS)]


def _encoding(head: bytes, stated: str | None) -> tuple[str, str]:
    found = detect_encoding(head)
    if stated is None or found[0] != "utf-8":
        return found
    try:
        b"a".decode(stated, "replace")
    except (LookupError, ValueError):
        raise InputError(f'There is no encoding "{stated}". Write it like cp1251, cp932 or gbk.') from None
    return codecs.lookup(stated).name, "replace"


def _refuse_other_formats(path: Path, head: bytes, text: str) -> None:
    for mark, name in _COMPRESSED.items():
        if re.match(mark, head):
            raise InputError(f"{path} is compressed with {name}. Extract it, and name the data file in it.")
    name = next((name for mark, name in _UNSUPPORTED.items() if re.match(mark, head, re.S)), "")
    # A capture may begin with a few bytes of line noise.
    if not name and len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > max(0.05 * len(text), 16):
        name = f"a binary {path.suffix} file".replace("  ", " ")
    if name:
        raise InputError(
            f"{path} is {name}, which cannot be read. Export it as CSV from the program that made it."
        )


def _with_best_delimiter(file: TextFile, delimiters: str) -> Sheet:
    with closing(file.pieces(None)) as pieces:
        lines = next(pieces, (0, "", list[str]()))[2][:HEAD_ROWS]
    text = "".join(lines)
    present = "".join(each for each in delimiters if each in text) or delimiters[0]
    sheets = captures(file, [line[:2000] for line in lines], present) or [TextSheet(file, d) for d in present]
    scores: dict[Sheet, float] = {}
    problems = []
    for sheet in sheets:
        try:
            # A space also separates a date from its time.
            handicap = 1.1 if sheet.delimiter == " " else 0
            best_possible = max((len(row) for _, row in sheet.head), default=0) - handicap
            if best_possible > max(scores.values(), default=-math.inf):  # scoring is slow
                scores[sheet] = table_score(sheet.head) - handicap
        except InputError as error:
            problems.append(error)
    if problems and max(scores.values(), default=0) <= 1:
        raise problems[0]
    return max(scores, key=scores.__getitem__)
