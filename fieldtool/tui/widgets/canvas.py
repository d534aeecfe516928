"""A grid of dots, drawn in braille or, for consoles without it, in half blocks."""

import math
from itertools import groupby

import numpy as np

from fieldtool.axes import round_step, tick_label, widened
from fieldtool.stream import Array
from fieldtool.tui.widgets.big_text import HALF_BLOCKS
from fieldtool.tui.widgets.panel import StyledLine

GUTTER = 8
_BRAILLE = (
    np.array([[1, 8], [2, 16], [4, 32], [64, 128]]),
    np.array([" ", *(chr(0x2800 + n) for n in range(1, 256))]),
)
_PLAIN = (np.array([[1], [2]]), np.array(list(HALF_BLOCKS)))


def _scale(low: float, high: float, rows: int) -> tuple[float, float, int]:
    """The bottom row's value, the step between ticks and the rows between them.

    Each tick falls exactly on a row, so that a label is always the true value of its row.
    """
    options = []
    for spacing in (1, 2, 3, 4) if rows < 8 else (2, 3, 4, 5):
        if spacing <= max(rows - 1, 1):
            step = round_step((high - low) / rows * spacing, 1)
            while True:
                bottom = math.floor(low / step + 0.4 / spacing) * step
                if not bottom + step * (rows - 0.6) / spacing < high:
                    break
                step = round_step(step * 1.5, 1)
            options.append((step / spacing, -spacing, bottom, step))
    _, spacing, bottom, step = min(options)
    return bottom, step, -spacing


class Canvas:
    """A later layer hides an earlier one in the cells that they share."""

    def __init__(self, width: int, height: int, low: float, high: float, plain: bool) -> None:
        self._weights, self._glyphs = _PLAIN if plain else _BRAILLE
        self._dots_down, self._dots_across = self._weights.shape
        self._cells = (height, max(width - GUTTER, 1))
        self.steps = self._cells[1] * self._dots_across
        self._bottom, self._step, self._tick_rows = _scale(*widened(low, high), height)
        self._text = np.full(self._cells, " ")
        self._inks = np.zeros(self._cells, int)
        self._names = [""]
        self._backgrounds = np.zeros(self._cells, int)

    @property
    def top(self) -> float:
        return self._row_value(0) + self._step / self._tick_rows / 2

    def line(self, low: Array, high: Array, ink: str, dash: tuple[int, int] = (1, 0)) -> None:
        """Draw a stroke from low to high at each horizontal step. `dash` is the steps on, then off."""
        y = np.arange(self._cells[0] * self._dots_down)[:, None]
        dots = (y >= np.floor(self._dot_row(high))) & (y <= np.floor(self._dot_row(low)))
        self._add(dots & (np.arange(self.steps) % sum(dash) < dash[0]), ink)

    def level(self, value: float, ink: str, dash: tuple[int, int]) -> None:
        flat = np.full(self.steps, value)
        self.line(flat, flat, ink, dash)

    def dots(self, across: Array, values: Array, ink: str) -> None:
        """`across` runs from 0 to 1."""
        dots = np.zeros((self._cells[0] * self._dots_down, self.steps), bool)
        x, y = np.rint(across * (self.steps - 1)), np.floor(self._dot_row(values))
        inside = (x >= 0) & (x < self.steps) & (y >= 0) & (y < len(dots))
        dots[y[inside].astype(int), x[inside].astype(int)] = True
        self._add(dots, ink)

    def mark(self, across: float, value: float, character: str, ink: str) -> None:
        """One character; an infinite value puts it on the top or bottom row."""
        if 0 <= across <= 1 and not math.isnan(value):
            row = int(np.clip(self._dot_row(np.asarray(value)) / self._dots_down, 0, self._cells[0] - 1))
            column = min(int(across * self._cells[1]), self._cells[1] - 1)
            self._text[row, column], self._inks[row, column] = character, self._ink(ink)

    def rule(self, across: float, ink: str) -> None:
        """A vertical line, behind everything drawn so far."""
        column = min(max(int(across * self._cells[1]), 0), self._cells[1] - 1)
        empty = self._text[:, column] == " "
        self._text[empty, column], self._inks[empty, column] = "│", self._ink(ink)

    def shade(self, low: Array | float, high: Array | float) -> None:
        """The background between two levels, or between two values for each step across."""
        low, high = (np.broadcast_to(each, self.steps)[:: self._dots_across] for each in (low, high))
        values = np.array([[self._row_value(y)] for y in range(self._cells[0])])
        slack = self._step / 1000  # so that rounding cannot decide a row that lies on an edge
        self._backgrounds[(low - slack <= values) & (values <= high + slack)] = self._ink("on_band")

    def shade_span(self, start: float, end: float) -> None:
        """The background from top to bottom, between two places that run from 0 to 1."""
        if end >= 0 and start <= 1:
            first, last = np.clip(np.array([start, end]) * self._cells[1], 0, self._cells[1] - 1).astype(int)
            self._backgrounds[:, first : last + 1] = self._ink("on_span")

    def rows(self) -> list[StyledLine]:
        rows = []
        styles = (self._inks * len(self._names) + self._backgrounds).tolist()
        for y, (text, inks) in enumerate(zip(self._text.tolist(), styles, strict=True)):
            up = self._cells[0] - 1 - y
            ticked = up % self._tick_rows == 0
            label = tick_label(self._bottom + up // self._tick_rows * self._step) if ticked else ""
            row: StyledLine = [(f"{label:>{GUTTER - 1}.{GUTTER + 4}}{'┤' if ticked else '│'}", "faint")]
            x = 0
            for style, run in groupby(inks):
                length, (ink, ground) = len(list(run)), divmod(style, len(self._names))
                row.append(("".join(text[x : x + length]), f"{self._names[ink]} {self._names[ground]}"))
                x += length
            rows.append(row)
        return rows

    def _row_value(self, y: int) -> float:
        return self._bottom + (self._cells[0] - 1 - y) * self._step / self._tick_rows

    def _dot_row(self, values: Array) -> Array:
        # A tick lies between two dots; the nudge keeps a level on it from flickering between them.
        return np.asarray((self.top - values) / (self._step / self._tick_rows) * self._dots_down + 0.01)

    def _ink(self, name: str) -> int:
        if name not in self._names:
            self._names.append(name)
        return self._names.index(name)

    def _add(self, dots: np.ndarray, ink: str) -> None:
        cells = dots.reshape(self._cells[0], self._dots_down, self._cells[1], self._dots_across)
        codes = np.einsum("ydxa,da->yx", cells, self._weights)
        drawn = codes > 0
        self._text[drawn], self._inks[drawn] = self._glyphs[codes[drawn]], self._ink(ink)


def axis_row(ticks: list[tuple[float, str]], width: int) -> StyledLine:
    """Labels under a canvas, each at its place from 0 to 1."""
    text = " " * GUTTER
    for across, label in ticks:
        at = GUTTER + min(int(across * (width - GUTTER)), width - GUTTER - 1)
        if at >= len(text) and at + 1 + len(label) <= width:
            text = text.ljust(at) + f"└{label}"
    return [(text, "faint")]
