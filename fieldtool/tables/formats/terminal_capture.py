"""Text saved from a serial terminal: lines that start with a time stamp, or values that each have a label."""

import re
from collections import Counter
from contextlib import closing

from fieldtool.tables.formats.delimited_text import FileSheet, TextFile
from fieldtool.tables.formats.sheet import Progress, Rows, Sheet
from fieldtool.tables.options import Cell
from fieldtool.tables.times.stamps import ZONE_NAME

_DAY = r"(?:\w{3} \w{3} +\d+|\d+[-/.]\w+[-/.]\d+|\d{8}),?[ T_]"
_NAMED_ZONE = rf" (?:UTC|{ZONE_NAME})\b(?! 20\d\d\b)"  # C and Java write the year after it
_ZONE = rf"Z\b|[-+]\d\d:?\d\d\b| [-+]\d\d:\d\d| [-+]\d{{4}}(?=[\])>:])|{_NAMED_ZONE}"
_CLOCK = rf"(?:{_DAY})?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?: ?[AP]M)?(?:{_ZONE})?"
_BRACKETED = rf"[\[(<] *(?:(?P<days>\d{{1,3}}) )?({_CLOCK}(?: \d{{4}})?|\d+\.\d+)(?: \d+\.\d+)?[\])>]:?"
# Between the stamp and the text: an arrow or a dash, or the line's direction or level.
_TAG = r"(?i:rx|recv|info|debug)"
_MARK = rf"(?> *(?:-?>|<[-<]|\[{_TAG}\]|{_TAG}(?::|(?= ?>| - )))|:(?!\d)| -(?= ))"
_MARKED = rf"{_BRACKETED}{_MARK}*|({_CLOCK}){_MARK}+|[EWIDV] \((?P<ms>\d+)\) [\w.-]+:"
_STAMP = re.compile(rf"\s*(?:{_MARKED}|((?>{_CLOCK}))[ \t](?:\| )?)\s*")
# A plain space after the stamp is the file's delimiter, unless what follows has another delimiter or labels.
_AFTER_A_SPACE = r"(?![-+]\d\d:?\d\d\b)[-+]?\d[\d.]*[,;|] *[-+]?\d[^\t]*$|[A-Za-z][\w ]*[:=] *[-+]?\d"
_SURELY_STAMPED = re.compile(rf"\s*(?:{_MARKED}|(?>{_CLOCK})[ \t]+(?:\| (?!.*\|))?(?={_AFTER_A_SPACE}))")
_PAIR = r"([A-Za-z]\w*) +([-+]?\d+(?:\.\d+)?)(?:[,; ]+|$)"
_LABELED = re.compile(
    r'"?(?P<label>[A-Za-z_][\w.\-]*(?: [A-Za-z\d(\[][\w)\]/]*){0,2})"? *[:=] *'
    r'(?:"(?P<text>[^"]*)"|(?P<number>[-+]?\d+(?:[.,]\d+(?![.\d]))?(?:[eE][-+]?\d+)?(?![:\d])'
    r"(?: ?[A-Za-z°%][\w/]*+(?![\w\-]* *[:=]))?))"
)
_ESCAPES = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|\0")
_HAS_NUMBER = re.compile(r"(?<![\w.\-])[-+]?\d")


def _split_off_stamp(line: str) -> tuple[str, str]:
    line = _ESCAPES.sub("", line)
    if not (found := _STAMP.match(line)):
        return "", _with_colons(line)
    stamp = f"{int(found['ms']) / 1000:.3f}" if found["ms"] else found[2] or found[3] or found[5]
    if found["days"] and (hours := re.match(r"\d+(?=:)", stamp)):
        stamp = f"{24 * int(found['days']) + int(hours[0])}{stamp[hours.end() :]}"
    return stamp, _with_colons(line[found.end() :])


def _with_colons(text: str) -> str:
    return re.sub(_PAIR, r"\1:\2 ", text) if re.fullmatch(f"(?:{_PAIR}){{2,}}", text) else text


def _labeled(text: str) -> dict[str, str]:
    return {found["label"]: found["number"] or found["text"] for found in _LABELED.finditer(text)}


class Capture(FileSheet):
    is_capture = True

    def __init__(self, file: TextFile, delimiter: str, labels: list[str], *, stamped: bool) -> None:
        super().__init__(file, delimiter)
        self._labels, self._stamped = labels, stamped

    def rows(self, progress: Progress | None = None) -> Rows:
        has_header = not self._labels
        with closing(self.file.pieces(progress)) as pieces:
            for first, piece, lines in pieces:
                complete = lines if piece.endswith("\n") else lines[:-1]
                for number, line in enumerate(complete, first):
                    stamp, text = _split_off_stamp(line)
                    values = _labeled(text) if self._labels else {}
                    if values.keys() & self._labels:
                        if not has_header:
                            has_header = True
                            yield number - 1, ["", *self._labels] if self._stamped else [*self._labels]
                        cells = [values.get(label, "") for label in self._labels]
                    elif self._labels:
                        yield number, [text]
                        continue
                    else:
                        cells = text.split() if self.delimiter == " " else text.split(self.delimiter)
                    # A line of words is a banner or the headings, so it gets no time.
                    stamp = stamp if _HAS_NUMBER.search(text) else ""
                    lead: list[Cell] = [stamp] if self._stamped else []
                    yield number, [*lead, *(cell.strip() for cell in cells)]
                if len(complete) < len(lines) and lines[-1]:
                    yield first + len(complete), ["unfinished"]  # its last number may have lost digits


def captures(file: TextFile, lines: list[str], delimiters: str) -> list[Sheet]:
    """Return the ways to read these first lines as a capture, or [] if they look like a plain table."""
    parts = [_split_off_stamp(line) for line in lines if line.strip()]
    stamped = 2 * sum(bool(_SURELY_STAMPED.match(_ESCAPES.sub("", line))) for line in lines) > len(parts)
    has_tabbed_header = any("\t" in text for stamp, text in parts if not stamp)
    if has_tabbed_header and not re.match(_MARKED, lines[len(lines) // 2]):
        return []  # its header shows that the tab is the delimiter
    values = [_labeled(text) for _, text in parts]
    counts = Counter(label for each in values for label in each)
    labels = [label for label, count in counts.items() if count > max(1, len(parts) / 50)]
    is_all_labels = [
        bool(each.keys() & labels) and not re.search(r"\d", _LABELED.sub("", text))
        for each, (_, text) in zip(values, parts, strict=True)
    ]
    if 2 * sum(is_all_labels) > len(parts):
        return [Capture(file, ",", labels, stamped=stamped)]
    return [Capture(file, delimiter, [], stamped=True) for delimiter in delimiters if stamped]
