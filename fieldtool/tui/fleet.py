"""The fleet screen: the ranked list, and one regulator's history. It returns the period to replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from fieldtool.axes import month_ticks
from fieldtool.fleet_trends import overview
from fieldtool.fleet_trends.export import history_table
from fieldtool.fleet_trends.history import History
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.fleet_trends.periods import Period
from fieldtool.tui.widgets.canvas import Canvas, axis_row
from fieldtool.tui.widgets.charset import AnyTerminalApp, can_show
from fieldtool.tui.widgets.panel import Panel, StyledLine, padded, spread, wrapped
from fieldtool.tui.widgets.themes import DARK, LIGHT

_INKS = {"alarm": "bold bad", "warning": "bold caution", "ok": "", "idle": "faint"}
_PAGE = 10  # rows that PageUp and PageDown move by
_LEAST_CHART = 6  # rows


@dataclass
class Place:
    """Where the user is. It outlives the screen, so that a replay returns to the same place."""

    regulator: int = 0
    period: int | None = None  # None in the list


class FleetApp(AnyTerminalApp[Period]):
    CSS = "Panel { height: 100%; }"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        ("up,left", "move(-1)"),
        ("down,right", "move(1)"),
        ("pageup", f"move(-{_PAGE})"),
        ("pagedown", f"move({_PAGE})"),
        ("enter", "open"),
        ("escape", "leave"),
        Binding("q,ctrl+c", "quit", priority=True),
    ]

    def __init__(
        self, outlooks: Sequence[Outlook], place: Place, *, plain: bool = False, light: bool = False
    ) -> None:
        super().__init__()
        self._outlooks, self.place = outlooks, place
        self._plain = plain or not can_show("⣿", self.encoding)
        blocks = overview.ASCII_BLOCKS if self._plain else overview.BLOCKS
        self._list = [list(overview.HEADINGS), *(overview.cells(each, blocks) for each in outlooks)]
        self._clickable: dict[int, int] = {}  # which row of the table is on each line
        self.register_theme(theme := LIGHT if light else DARK)
        self.theme = theme.name

    def compose(self) -> ComposeResult:
        yield Panel(self._draw, id="fleet")

    def action_move(self, rows: int) -> None:
        self._select((self.place.regulator if self.place.period is None else self.place.period) + rows)

    def action_open(self) -> None:
        if not (history := self._outlook.history):
            return
        if self.place.period is not None:
            self.exit(history.periods[self.place.period])
            return
        self.place.period = len(history.periods) - 1
        self.query_one(Panel).redraw()

    def action_leave(self) -> None:
        if self.place.period is None:
            self.exit()
        self.place.period = None
        self.query_one(Panel).redraw()

    def on_click(self, click: events.Click) -> None:
        if click.chain == 2:
            self.action_open()
        elif click.screen_y in self._clickable:
            self._select(self._clickable[click.screen_y])

    @property
    def _outlook(self) -> Outlook:
        return self._outlooks[self.place.regulator]

    def _select(self, row: int) -> None:
        if self.place.period is not None and (history := self._outlook.history):
            self.place.period = min(max(row, 0), len(history.periods) - 1)
        else:
            self.place.regulator = min(max(row, 0), len(self._outlooks) - 1)
        self.query_one(Panel).redraw()

    def _draw(self, width: int, height: int) -> list[StyledLine]:
        outlook, period = self._outlook, self.place.period
        about = [row for line in overview.sentences(outlook) for row in wrapped(line, width)][: height // 3]
        if period is None or not (history := outlook.history):
            title, keys = overview.totals(self._outlooks), "Enter history  Esc or q quit"
            cells = self._list
            inks = [_INKS[each.level] for each in self._outlooks]
            room = min(len(cells), height - height // 3 - 3)
            body = [*self._table(cells, inks, self.place.regulator, (width, room), 1), [], *about]
        else:
            title, keys = f"{overview.name_of(outlook)}: {outlook.trend}", "Enter replay  Esc list  q quit"
            about += [row for note in outlook.notes[:2] for row in wrapped(note, width, "caution")]
            room = min(len(history.periods) + 1, max(height // 4, 4))
            chart = self._chart(
                outlook, history, history.periods[period], width, height - len(about) - room - 2
            )
            inks = [_INKS[each.severity or "ok"] for each in history.periods]
            cells = history_table(history.periods, history.show)
            body = [*about, *chart, *self._table(cells, inks, period, (width, room), 1 + len(about + chart))]
        mark = "SIMULATED " if any(each.simulated for each in self._outlooks) else ""
        top = spread([(f" {title}", "bold on_bar")], [(mark, "bold on_bar")], width, "on_bar")
        body += [[] for _ in range(height)]
        return [top, *body[: height - 2], padded([(f" Arrows move  {keys}", "on_bar")], width, "on_bar")]

    def _table(
        self, cells: list[list[str]], inks: list[str], chosen: int, size: tuple[int, int], top: int
    ) -> list[StyledLine]:
        """The headings and the rows around the chosen one. The first column gives way if it is too wide."""
        widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
        widths[0] = max(min(widths[0], size[0] - sum(widths[1:])), 11)
        shown = max(size[1] - 1, 1)
        first = max(min(chosen - shown // 2, len(inks) - shown), 0)
        self._clickable = dict(enumerate(range(first, min(first + shown, len(inks))), top + 1))

        def line(row: list[str], ink: str) -> StyledLine:
            text = "".join(f"{cell[: room - 1]:<{room}}" for cell, room in zip(row, widths, strict=True))
            return padded([(f" {text}", ink)], size[0], ink)

        rows = (
            line(cells[n + 1], f"{inks[n]} {'on_span' if n == chosen else ''}")
            for n in self._clickable.values()
        )
        return [line(cells[0], "faint"), *rows]

    def _chart(
        self, outlook: Outlook, history: History, period: Period, width: int, height: int
    ) -> list[StyledLine]:
        if len(history.day) < 2 or height < _LEAST_CHART:
            return [[]]
        (first, last), pressures = history.chart_limits(outlook.forecast)
        canvas = Canvas(width, height - 2, *pressures, self._plain)
        for limit in (history.floor, history.ceiling):
            canvas.level(float(history.in_unit(limit)), "good", (4, 2))
        edges = np.linspace(first, last, canvas.steps + 1)
        days, high, low = history.lines()
        for level, ink in ((high, "inlet"), (low, "outlet")):
            line = np.interp(edges, days, level, np.nan, np.nan)
            canvas.line(np.fmin(line[:-1], line[1:]), np.fmax(line[:-1], line[1:]), ink)

        def across(day: float) -> float:
            return (day - first) / (last - first)

        legend: StyledLine = [
            (f" outlet {history.show.outlet_unit.label}", "bold"),
            ("  ── highest", "inlet"),
        ]
        legend += [("  ── lowest", "outlet"), ("  - - band", "good")]
        if period.dated:
            canvas.shade_span(across(period.first_day), across(period.last_day))
        for day in history.steps:
            canvas.rule(across(day), "faint")
        legend += [("  │ step", "faint")] if history.steps else []
        if outlook.forecast:
            canvas.rule(across(outlook.forecast.likely), "caution")
            legend.append(("  │ leaves band", "caution"))
        ticks = [(across(day), label) for day, label in month_ticks(first, last, width // 12)]
        return [legend, *canvas.rows(), axis_row(ticks, width)]
