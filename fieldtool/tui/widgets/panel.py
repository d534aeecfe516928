"""A widget that draws rows of styled text, and repaints only those that changed.

The text goes to the terminal as segments, so nothing that a user typed is ever read as markup.
"""

import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from fieldtool.textfile import printable
from fieldtool.tui.widgets.themes import INKS

StyledLine: TypeAlias = list[tuple[str, str]]  # text, and names of inks such as "bold outlet on_band"


@lru_cache(maxsize=256)
def style_of(names: str, dark: bool) -> Style:
    inks = {name: pair[not dark] for name, pair in INKS.items()}
    return Style.combine(Style.parse(inks.get(name, name)) for name in ("text", "on_page", *names.split()))


def width_of(row: StyledLine) -> int:
    return sum(cell_len(text) for text, _ in row)


def padded(row: StyledLine, width: int, ink: str = "") -> StyledLine:
    return [*row, (" " * max(width - width_of(row), 0), ink)]


def wrapped(text: str, width: int, ink: str = "") -> list[StyledLine]:
    return [[(f" {line}", ink)] for line in textwrap.wrap(text, max(width - 2, 10))]


def spread(left: StyledLine, right: StyledLine, width: int, ink: str = "") -> StyledLine:
    """`left` and `right` at the two ends; the left is cut short if they do not fit."""
    room, kept = width - width_of(right), []
    for text, style in left:
        while text and cell_len(text) > room:
            text = text[: min(len(text) - 1, max(room, 0))]
        kept.append((text, style))
        room -= cell_len(text)
    return [*kept, (" " * max(room, 0), ink), *right]


class Panel(Widget):
    def __init__(self, draw: Callable[[int, int], list[StyledLine]], *, id: str) -> None:
        super().__init__(id=id)
        self._draw = draw
        self.rows: list[StyledLine] = []

    def redraw(self) -> None:
        width, height = self.size
        if not width or not height or not self.display:
            return
        old, self.rows = self.rows, self._draw(width, height)[:height]
        changed = [y for y in range(height) if old[y : y + 1] != self.rows[y : y + 1]]
        if changed:
            self.refresh(Region(0, changed[0], width, changed[-1] - changed[0] + 1))

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        dark, row = self.app.current_theme.dark, self.rows[y] if y < len(self.rows) else []
        segments = [Segment(printable(text), style_of(names, dark)) for text, names in row]
        return Strip(segments).adjust_cell_length(self.size.width, style_of("", dark))
