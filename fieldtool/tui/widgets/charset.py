"""Stand-ins for the characters that a terminal's encoding lacks."""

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
_LIKE = {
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
_STAND_INS = {character: plain for plain, characters in _LIKE.items() for character in characters}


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
def _shown(character: str, encoding: str) -> str:
    """As wide as the character, so that nothing beside it moves."""
    if can_show(character, encoding):
        return character
    bare = unicodedata.normalize("NFKD", character)[0]
    other = bare if bare.isascii() else "+" if "─" <= character <= "╿" else "*"
    return _STAND_INS.get(character, other) * cell_len(character)


class _Narrowing(LineFilter):
    def __init__(self, encoding: str) -> None:
        super().__init__()
        self._encoding = encoding

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each
            if each.text.isascii()
            else each._replace(text="".join(_shown(character, self._encoding) for character in each.text))
            for each in segments
        ]


class AnyTerminalApp(App[_Result]):
    """Draws only what the terminal's encoding has, in borders and dialogs too."""

    def __init__(self, encoding: str | None = None) -> None:
        super().__init__()
        self.encoding = encoding or terminal_encoding()
        self._narrowing = [] if can_show("⣿", self.encoding) else [_Narrowing(self.encoding)]

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._narrowing]
