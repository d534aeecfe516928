"""A historian's quality column. Historians use different codes, so the whole column decides which is good."""

import re
from collections import Counter

from drivers.quality import Quality
from fieldtool.tables.layout.headings import tidy, words
from fieldtool.tables.options import Cell

_OWN = {quality.label: quality for quality in Quality}
_BAD = re.compile(
    r"\b(bad\w*|uncertain\w*|question\w*|doubt\w*|suspect|invalid|fail\w*|fault\w*|err\w*|offline|stale|unavailable|"
    r"unknown|substitut\w*|interpolat\w*|comm|not|no data|out of|timeout|disconnected|missing)\b|^[beu]$"
)
_OPC_GOOD = range(192, 220)  # OPC Classic, where 0 is bad. Under OPC UA and in most others, 0 is good.
_GOOD_RANGES = (_OPC_GOOD, range(128, 192))  # the second is PROFIBUS PA's, which WinCC uses
_GOOD_BY_HEADING = {"questionable|substituted|invalid|bad": 0, "good|valid": 1}
_FLAGS = {"true": "1", "false": "0"}


class QualityCodes:
    """`is_quality` says that numbers in the column are quality codes, and not perhaps an alarm's state."""

    def __init__(self, counts: Counter[Cell], heading: str, *, is_quality: bool) -> None:
        codes: Counter[int] = Counter()
        for cell, count in counts.items():
            if (code := _code(cell)) is not None:
                codes[code] += count
        self._good = next((own for own in _GOOD_RANGES if any(code % 65536 in own for code in codes)), None)
        named = next(
            (code for word, code in _GOOD_BY_HEADING.items() if re.search(word, heading.lower())), None
        )
        usual = max((code for code in codes if code in (0, 1, 100)), key=codes.__getitem__, default=None)
        if not self._good and is_quality and usual is not None:
            usual = usual if named is None else named
            self._good = range(usual, usual + 1)
        self.described = ""
        if good := self._good:
            codes_text = f"{good[0]} to {good[-1]}" if len(good) > 1 else good[0]
            self.described = f", where {codes_text} is good"

    def __call__(self, cell: Cell) -> Quality:
        text = tidy(cell).lower()
        if text in _OWN:
            return _OWN[text]
        if (code := _code(cell)) is not None:
            code = code % 65536 if self._good == _OPC_GOOD and code < 1 << 24 else code
            is_good = self._good is None or code in self._good or code in _OPC_GOOD
        else:
            is_good = text.startswith("good") or not _BAD.search(words(tidy(cell)))
        return Quality.GOOD if is_good else Quality.MISSING


def _code(cell: Cell) -> int | None:
    text = tidy(cell).lower()
    text = _FLAGS.get(text, text)
    if re.fullmatch(r"0x[\da-f]{1,8}", text):
        return int(text, 16)
    return int(found[1]) if (found := re.fullmatch(r"(-?\d{1,12})(?:[.,]0*)?", text)) else None
