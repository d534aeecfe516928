"""Finding where a sheet's data begins and which row is the header, from the kinds of cell alone."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.tables.channels.roles import role_in
from fieldtool.tables.formats.sheet import Row, Sheet, cell_at
from fieldtool.tables.layout.headings import MEASURED, fold, is_unit, kind_of, signal_unit, tidy
from fieldtool.tables.options import Cell
from fieldtool.tables.times.stamps import is_stamp, split_stamp
from fieldtool.tables.values.numbers import is_number, parse_leniently

HEADER_WITHIN = 500
TIME_WORDS = re.compile(
    r"time|date|datum|fecha|stamp|zeit|heure|hora|epoch|unix|elapsed|^utc$|^ts?$|^xvalue$"
)
NUMBER, STAMP, WORD, EMPTY = "nsw-"
# "Site = Pit 4" or "Site: Pit 4", in tab-separated cells. "Columns:" leads to a cell for each.
_SETTING = re.compile(r"(^|\t)=|=(\t|$)|\t:|^(?!.?(channel|column|field|name|unit)s?:).*:\t[^:]*$", re.I)
_PROSE = {"in", "is", "are", "of", "at", "by"}
_REMARKS = re.compile(r"comment|note|remark|event|mark|alarm|status", re.I)
_DIGITS = str.maketrans("123456789", "000000000")
_kinds: dict[str, str] = {}


@dataclass(frozen=True)
class Structure:
    names: list[str]  # empty where a column has no heading
    units: list[str]  # from a row of units
    labels: list[list[str]]  # the other rows that have a cell for each column
    preamble: list[list[str]]
    sample: list[Row]  # the first rows of data
    kinds: list[str]  # of each column
    may_be_torn: bool  # captured from a terminal, where a line may be cut short
    strays: list[int]  # lines above the data that have its form

    @property
    def after(self) -> int:
        """The number of the last line above the data."""
        return self.sample[0][0] - 1

    def column(self, index: int) -> list[Cell]:
        """The sample's cells that are not empty."""
        return [cell for _, row in self.sample if (cell := cell_at(row, index)) != ""]


def kind(cell: Cell) -> str:
    if isinstance(cell, float):
        return NUMBER
    if not (found := _kinds.get(shape := cell[:80].translate(_DIGITS))):
        text = tidy(cell[:80]).strip("'\"")
        found = _kind_of_text(text)
        if len(_kinds) > 10_000:
            _kinds.clear()
        # Where only its digits tell whether it is a date, the others of its shape may differ.
        may_be_date = (
            split_stamp(re.sub(r"\d", "1", text)) if found == WORD else re.fullmatch(r"\d{8}|\d{14}", text)
        )
        if not may_be_date:
            _kinds[shape] = found
    return found


def _kind_of_text(text: str) -> str:
    if not text:
        return EMPTY
    if is_stamp(text):
        return STAMP
    return NUMBER if is_number(text) else WORD


def _form(row: list[Cell]) -> str:
    """Return a letter for the kind of each cell, such as "snn" for a stamp and two numbers."""
    return "".join(map(kind, row)).rstrip(EMPTY)


def _count_numeric(form: str) -> int:
    return form.count(NUMBER) + form.count(STAMP)


def _usual(forms: list[str]) -> str:
    """Return the form that the data rows have."""
    counts = Counter(form for form in forms if _count_numeric(form))
    # Lines above the data are mostly a word and its value.
    return max(
        counts,
        key=lambda f: counts[f] * (1 if f[0] != WORD or (STAMP in f[2:] and NUMBER in f) else 0.2),
        default="",
    )


def table_score(head: list[Row]) -> float:
    """How much like a table these rows are. The wrong delimiter leaves words where there were numbers."""
    forms = [_form(row) for _, row in head]
    usual = _usual(forms)
    alike = sum(len(form) >= len(usual) and _count_numeric(form) > 0 for form in forms)
    return (_count_numeric(usual) - 0.1 * usual.count(WORD)) * min(1.0, 4 * alike / max(len(forms), 1))


def find_structure(sheet: Sheet) -> Structure:
    head = sheet.head
    forms = [_form(row) for _, row in head]
    if not (usual := _usual(forms)):
        raise InputError(
            f"{sheet.label} has no rows of data in its first {HEADER_WITHIN} lines. "
            "Check that it is the right file."
        )
    key = usual.find(STAMP) if STAMP in usual else usual.find(NUMBER)
    is_data = [
        form[key : key + 1] == usual[key]
        and (form[0] != WORD or usual[0] == WORD)
        and len(form) > (len(usual) > 1)
        for form in forms
    ]
    start = _start(head, is_data, usual, key)
    sample = [row for row, data in zip(head[start:], is_data[start:], strict=True) if data]
    own = [form for form, data in zip(forms[start:], is_data[start:], strict=True) if data]
    kinds = [_column_kind([form[at : at + 1] for form in own]) for at in range(max(map(len, own)))]
    above = [[tidy(cell)[:200] for cell in row] for _, row in head[:start]]
    columns = [at for at, each in enumerate(kinds[: max(len(usual), 2)]) if each != EMPTY]
    cells = max(len(row) for _, row in sample)
    fitted = [_fitted(row, kinds, cells, sheet.delimiter) for row in above]
    at = _header(fitted, columns, key)
    if at is not None and _is_name_and_value(fitted, at, usual):
        at, fitted = None, []
    names = fitted[at] if at is not None else []
    aligned = _aligned(names, usual, sample) if names else [""] * len(usual)
    width = len(aligned)
    units = _units(fitted, at, width, kinds)
    labels = [row for n, row in enumerate(fitted) if n != at and len(row) >= len(usual) and row is not units]
    preamble = [row for n, row in enumerate(above) if n != at and not (units and fitted[n] is units)]
    is_capture = sheet.is_capture or aligned != names or any("PuTTY log" in " ".join(row) for row in above)
    kinds = (kinds + [EMPTY] * width)[:width]
    lead = [""] * (width - len(names)) if len(units) == len(names) > 0 else []  # as the headings were moved
    units = [each.strip("[]") for each in (lead + units + [""] * width)[:width]]
    sample = sample[1:] if not names and _starts_with_settings(sample) else sample
    strays = [
        line for (line, _), form in zip(head, forms, strict=True) if form == usual and line < sample[0][0]
    ]
    return Structure(aligned, units, labels, preamble, sample, kinds, is_capture, strays)


def _column_kind(kinds: list[str]) -> str:
    counts = Counter(kinds)
    figure = max((NUMBER, STAMP), key=counts.__getitem__)
    if counts[figure] > 0.1 * counts[WORD]:
        return figure
    return WORD if counts[WORD] else EMPTY


def _start(head: list[Row], is_data: list[bool], usual: str, key: int) -> int:
    """Find the start of the longest run of data rows, or of an earlier run of the same table."""
    runs = [list(run) for data, run in groupby(range(len(head)), is_data.__getitem__) if data]

    def headings(run: list[int]) -> set[str]:
        rows = [row for _, row in head[max(run[0] - 3, 0) : run[0]]]
        rows = [row for row in rows if kind(cell_at(row, key)) in (WORD, EMPTY)]
        wordy = [row for row in rows if _form(row).count(WORD) >= max(len(usual) - 1, 2)]
        return {tidy(cell).casefold() for row in wordy for cell in row if fold(tidy(cell))}

    longest = max(runs, key=len)
    own = headings(longest)
    # The words between two runs may be a logger's message.
    is_message = not any(_names_the_time([c]) or role_in(c) or kind_of(c) or c[-1].isdigit() for c in own)
    for run in runs[: runs.index(longest)]:
        forms = [_form(head[at][1]) for at in run]
        is_joined = not own or own & headings(run) or (is_message and usual in forms)
        if any(len(form) >= len(usual) for form in forms) and (is_joined or (run[0] == 0 and len(run) > 2)):
            return run[0]
    return longest[0]


def _starts_with_settings(sample: list[Row]) -> bool:
    """Detect a first line of numbers, such as settings, that does not fit a rising first column."""
    first, *rest = (parse_leniently(row[0]) for _, row in sample)
    return len(rest) > 4 and first > rest[1] and all(a < b for a, b in pairwise(rest))


def _is_units(row: list[str]) -> bool:
    cells = [cell.strip("[]") for cell in row[1:] if cell]
    known = sum(is_unit(cell) for cell in cells)
    if known < len(cells) and not any(find_unit(cell, *MEASURED) or signal_unit(cell) for cell in cells):
        return False  # a heading may be "ms" or "Seconds"
    is_time = bool(row) and bool(TIME_WORDS.search(fold(row[0]))) and fold(row[0]) != "ts"
    return known > 0 and NUMBER not in map(kind, cells) and (not is_time or known == len(cells))


def _fitted(row: list[str], kinds: list[str], cells: int, delimiter: str) -> list[str]:
    """Put each cell of a row above the data over its own column. Return [] if they do not line up."""
    texts, filled = [cell for cell in row if cell], [at for at, each in enumerate(kinds) if each != EMPTY]
    is_statement = len(texts) == 2 < len(filled) and re.search("unit|zone|offset", row[0], re.I)
    if is_statement or _SETTING.search("\t".join(texts)) or all("=" in cell for cell in texts):
        return []
    if delimiter == " ":
        return _fitted_words(row, kinds)
    # With a heading too many, a time that is in one cell may have been headed as two.
    if _has_extra(row, cells) and any(
        each == NUMBER and fold(cell) in ("date", "time", "timestamp")
        for cell, each in zip(row[1:], kinds[1:], strict=False)
    ):
        return []
    headed = [at for at, cell in enumerate(row) if cell]
    is_bare = any(kinds[at] == NUMBER and at not in headed for at in filled[1:])
    is_padded = len(row) != cells or (delimiter == "\t" and len(filled) < len(kinds))
    if not (is_padded and is_bare and set(headed) - set(filled)):
        return row
    # Tabs that only pad leave the cells in order. A row of units may have none for the time.
    places = filled if row[0] else filled[-len(texts) :]
    if delimiter != "\t" or len(texts) != len(places):
        return []
    return [texts[places.index(at)] if at in places else "" for at in range(len(kinds))]


def _fitted_words(row: list[str], kinds: list[str]) -> list[str]:
    """In a space-delimited file, spaces also separate the words of a heading or a sentence."""
    text = "\t".join(row).removeprefix("#\t").rstrip("\t")
    row = [cell.replace("\t", " ") for cell in re.split(r"\t(?![\[(])", text)]
    is_untimed = len(row) == len(kinds) and kinds[0] == STAMP and row[0] and not _names_the_time(row)
    is_prose = (is_untimed and not _is_units(row)) or _PROSE.intersection(row)
    return [] if is_prose or _has_extra(row, len(kinds)) else row


def _has_extra(row: list[str], cells: int) -> bool:
    return any(cell and not _REMARKS.match(cell) for cell in row[cells:])


def _names_the_time(row: list[str]) -> bool:
    return any(TIME_WORDS.search(fold(cell)) for cell in row)


def _is_name_and_value(above: list[list[str]], at: int, usual: str) -> bool:
    """A "name, value" line is not a header, even if it has a cell for each channel."""
    row, others = above[at], above[max(at - 1, 0) : at + 2]
    if not len(row) == 2 < len(usual):
        return False
    has_neighbor = any(
        len(each) == 2 and each != row and kind(each[0]) == WORD and not _is_units(each) for each in others
    )
    return (is_unit(row[1]) and len(row[1]) > 1) or (has_neighbor and not _names_the_time(row))


def _header(above: list[list[str]], columns: list[int], key: int) -> int | None:
    def score(at: int) -> tuple[bool, float, int]:
        row = above[at]
        has_time_word = any(TIME_WORDS.search(fold(cell)) for cell in row[key : key + 1] if len(cell) < 40)
        cells = [row[n] for n in columns if n < len(row) and row[n]]
        names = {cell for cell in cells if kind(cell) == WORD or (has_time_word and kind(cell) == NUMBER)}
        enough = len(names) >= min(2, len(columns) - 1) and (any(row[1:]) or columns == [0])
        return enough and bool(names), len(names) + has_time_word / 2 - len(columns) * _is_units(row), at

    best = max(range(len(above)), key=score, default=None)
    return best if best is not None and score(best)[0] else None


def _aligned(names: list[str], usual: str, sample: list[Row]) -> list[str]:
    """A header may lack a heading for the time: Arduino programs often name only their values."""
    if len(names) >= len(usual):
        return names
    firsts = [parse_leniently(row[0]) for _, row in sample[:50] if len(row) >= len(usual)]
    counts = usual[0] == STAMP or all(a < b for a, b in pairwise(firsts))
    has_time_word = _names_the_time(names)
    if len(usual) == len(names) + 1 and (usual.startswith(STAMP * 2) or (counts and not has_time_word)):
        return ["", *names]
    return names


def _units(above: list[list[str]], header: int | None, width: int, kinds: list[str]) -> list[str]:
    """Find the row of units: below the header, or above it if it is labeled as units."""
    under = above[header + 1 : header + 4] if header is not None else []
    over = [row for row in above[:header] if len(row) >= len(kinds) > 2 and "unit" in row[0].lower()]
    return next((row for row in (*under, *over[::-1]) if _is_units(row)), [])
