"""Substitutes for the characters that a terminal's encoding lacks."""

import os
import sys
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from rich.cells import cell_len
from rich.segment import Segment
from textual.app import App
from textual.color import Color
from textual.filter import LineFilter

_Result = TypeVar("_Result")
_LOOKALIKES = {
    "-": "▀▔─━═╌╍\u2013\u2014\u2212",
    "_": "▄▁▂▃",
    "#": "█▅▆▇▉▓",
    "|": "│┃║╎╏▊▋▌▍▎▏▐▕",
    ".": "░·…",
    "^": "↑▲",
    "v": "↓▼",
    "<": "←◀",
    ">": "→▶",
    "'": "\u2018\u2019",
    '"': "“”",
    "o": "°",
    "u": "µμ",
}
_SUBSTITUTES = {character: plain for plain, characters in _LOOKALIKES.items() for character in characters}


def terminal_encoding() -> str:
    stream = sys.__stdout__ if sys.platform == "win32" else sys.__stderr__  # where Textual draws
    # In the C locale Python writes UTF-8, although the terminal has said that it knows only ASCII.
    locale = os.environ.get("LC_ALL") or os.environ.get("LANG")
    overruled = os.environ.get("PYTHONIOENCODING") or os.environ.get("PYTHONUTF8")
    if sys.flags.utf8_mode and locale in ("C", "POSIX") and not overruled:
        return "ascii"
    return stream.encoding if stream else "utf-8"


def can_show(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeError:
        return False
    return True


@lru_cache(maxsize=1024)
def _substitute(character: str, encoding: str) -> str:
    """The character or a substitute of the same width, so that the layout does not shift."""
    if can_show(character, encoding):
        return character
    bare = unicodedata.normalize("NFKD", character)[0]
    symbol = "+" if "─" <= character <= "╿" else "*"  # box-drawing characters become +
    other = bare if bare.isascii() else symbol
    return _SUBSTITUTES.get(character, other) * cell_len(character)


class _SubstitutionFilter(LineFilter):
    def __init__(self, encoding: str) -> None:
        super().__init__()
        self._encoding = encoding

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [each if each.text.isascii() else self._substituted(each) for each in segments]

    def _substituted(self, segment: Segment) -> Segment:
        return segment._replace(text="".join(_substitute(each, self._encoding) for each in segment.text))


class AnyTerminalApp(App[_Result]):
    """Draws only what the terminal's encoding has, in borders and dialogs too."""

    def __init__(self, encoding: str | None = None) -> None:
        super().__init__()
        self.encoding = encoding or terminal_encoding()
        self._substitution = [] if can_show("⣿", self.encoding) else [_SubstitutionFilter(self.encoding)]

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._substitution]
