"""The screen that live monitoring, the demo and replay share."""

from bisect import bisect
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import ClassVar

from textual import events, on
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen

from fieldtool.errors import InputError
from fieldtool.physics.display import System, system_of
from fieldtool.study.study import Study
from fieldtool.textfile import printable
from fieldtool.tui.live import charts, pages, readouts
from fieldtool.tui.live.comparison import comparison
from fieldtool.tui.live.dialogs import Help
from fieldtool.tui.live.guided_page import guided_test
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.big_text import HALF_BLOCKS
from fieldtool.tui.widgets.canvas import GUTTER
from fieldtool.tui.widgets.charset import AnyTerminalApp, can_show
from fieldtool.tui.widgets.panel import Panel, StyledLine, spread, width_of
from fieldtool.tui.widgets.themes import DARK, LIGHT

PAGES = ("Trend", "Flow curve", "Findings", "Bus", "Test")
TREND, FLOW_CURVE, FINDINGS, BUS, TEST = range(len(PAGES))
_TICK_S = 0.25
_SLOW_EVERY = 2  # ticks between redraws of the charts
_WIDE, _TALL = 118, 34


class FieldApp(AnyTerminalApp[None]):
    """A subclass supplies the data through `advance`, and its own keys."""

    CSS_PATH = "style.tcss"
    ALLOW_SELECT = False  # a drag moves the cursor
    TITLE = "fieldtool"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(n), f"page({n - 1})", f"{name} view") for n, name in enumerate(PAGES, 1)),
        Binding("plus,equals_sign", "zoom(-1)", "Zoom in", key_display="+"),
        Binding("minus", "zoom(1)", "Zoom out", key_display="-"),
        Binding("c", "cursor", "Show or hide the trend cursor (or click the trend)"),
        Binding("left_square_bracket,shift+left", "move_cursor(-1)", "Cursor left", key_display="["),
        Binding("right_square_bracket,shift+right", "move_cursor(1)", "Cursor right", key_display="]"),
        Binding("left_curly_bracket", "move_cursor(-10)", "Cursor left 10 columns", key_display="{"),
        Binding("right_curly_bracket", "move_cursor(10)", "Cursor right 10 columns", key_display="}"),
        Binding("escape", "hide_cursor"),
        Binding("pageup", "scroll_page(-1)", "Scroll text up"),
        Binding("pagedown", "scroll_page(1)", "Scroll text down"),
        Binding("v", "next_regulator", "Next regulator"),
        Binding("w", "what_if", "What if: size from this operating point"),
        Binding("r", "report", "Write the report"),
        Binding("u", "units", "Switch between US, metric and the skid file's units"),
        Binding("t", "sunlight", "Light theme for sunlight"),
        Binding("b", "plain", "Plain charts, if the charts show empty boxes"),
        Binding("question_mark,h,f1", "help", "Help", key_display="?"),
        Binding("q", "quit", "Quit"),
        Binding("ctrl+c", "quit", priority=True),
    ]

    def __init__(
        self,
        study: Study,
        write_report: Callable[[Study, View], Path],
        *,
        plain: bool = False,
        light: bool = False,
        encoding: str | None = None,
    ) -> None:
        super().__init__(encoding)
        self._has_braille = can_show("⣿", self.encoding)
        self.view = View(study, plain or not self._has_braille, blocks=can_show(HALF_BLOCKS, self.encoding))
        self.view.update(0.0)
        self.page = TREND
        self._scrolled = self._ticks = self._banner_height = 0
        self._write_report = write_report
        self._panels: list[Panel] = []
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = (LIGHT if light else DARK).name

    def advance(self) -> float:
        """Bring the study up to date, and return the time being shown."""
        raise NotImplementedError

    def title_row(self, width: int) -> StyledLine:
        raise NotImplementedError

    def key_hints(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def channel_rows(self, width: int) -> list[StyledLine]:
        return pages.channels(self.view, {}, {}, width)

    def test_rows(self, width: int) -> list[StyledLine]:
        return guided_test(self.view, None, False, width)

    def reported_study(self) -> Study:
        return self.view.study

    def compose(self) -> ComposeResult:
        view = self.view
        yield Panel(lambda width, _: [self.title_row(width)], id="title")
        if len(view.study.skid.regulators) > 1:
            yield Panel(partial(readouts.regulators, view), id="regulators")
        yield Panel(partial(readouts.banner, view), id="banner")
        yield Panel(partial(readouts.values, view), id="values")
        yield Panel(partial(comparison, view), id="comparison")
        yield Panel(self._tabs, id="tabs")
        with Horizontal(id="body"):
            yield Panel(self._page, id="page")
            yield Panel(self._aside, id="aside")
        yield Panel(self._hints, id="hints")

    def on_mount(self) -> None:
        self._main = self.screen
        self._panels = list(self.query(Panel))
        self._fit()
        self.set_interval(_TICK_S, self._tick)
        self.redraw()

    def on_resize(self, event: events.Resize) -> None:
        if self._panels:
            self.call_after_refresh(self._fit)

    def redraw(self, *, everything: bool = True, throttled: bool = False) -> None:
        self.view.update(self.advance(), throttled=throttled)
        self._fit_banner()
        for panel in self._panels:
            if everything or panel.id not in ("page", "aside"):
                panel.redraw()

    def show_message(self, message: str) -> None:
        self.notify(printable(message), markup=False, timeout=4)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action in ("quit", "focus_next", "focus_previous") or len(self.screen_stack) == 1

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for binding in self._own_bindings():
            key = f"key {self._key_name(binding)}"
            yield SystemCommand(binding.description, key, partial(self.run_action, binding.action))

    def action_page(self, page: int) -> None:
        self.page, self._scrolled = page, 0
        self._fit()
        self.redraw()

    def action_zoom(self, direction: int) -> None:
        self.view.step_zoom(direction)
        self.action_page(TREND)

    def action_cursor(self) -> None:
        if self.view.cursor is None or self.page != TREND:
            self.action_move_cursor(0)
        else:
            self.action_hide_cursor()

    def action_move_cursor(self, columns: int) -> None:
        view = self.view
        column = view.zoom / max(self._main.query_one("#page").size.width - GUTTER, 1)
        view.place_cursor((view.time if view.cursor is None else view.cursor) + columns * column)
        self.action_page(TREND)

    def action_hide_cursor(self) -> None:
        self.view.cursor = None
        self.redraw()

    def action_scroll_page(self, direction: int) -> None:
        self._scrolled = max(self._scrolled + 5 * direction, 0)
        self.redraw()

    def action_next_regulator(self) -> None:
        self.view.index = (self.view.index + 1) % len(self.view.statuses)
        self.view.follows_fault = False
        self.redraw()

    def action_units(self) -> None:
        view = self.view
        own = view.hydraulics.regulator.display
        usual = system_of(own.outlet_unit)
        order: list[System] = ["skid", "metric" if usual == "us" else "us", usual]
        if own.in_system(usual) == own:
            order.pop()
        view.system = order[(order.index(view.system) + 1) % len(order)] if view.system in order else "skid"
        self.redraw()

    def action_sunlight(self) -> None:
        self.theme = (LIGHT if self.current_theme.dark else DARK).name
        for panel in self._panels:
            panel.refresh()

    def action_plain(self) -> None:
        if not self._has_braille:
            self.show_message(f"This terminal's encoding, {self.encoding}, can show only plain charts.")
            return
        self.view.plain = not self.view.plain
        self.redraw()

    def action_help(self) -> None:
        self.push_screen(Help([(self._key_name(each), each.description) for each in self._own_bindings()]))

    def action_what_if(self) -> None:
        from fieldtool.tui.live.what_if import WhatIf

        self.push_screen(WhatIf(self.view))

    def action_report(self) -> None:
        try:
            self.show_message(f"Report written to {self._write_report(self.reported_study(), self.view)}")
        except InputError as error:
            self.notify(printable(str(error)), severity="error", markup=False, timeout=10)

    def on_click(self, event: events.Click) -> None:
        if event.widget and event.widget.id == "tabs":
            right_edges = list(accumulate(len(name) + 4 for name in PAGES))
            if (page := bisect(right_edges, event.x)) < len(PAGES):
                self.action_page(page)

    @on(events.MouseDown)
    @on(events.MouseMove)
    def _place_cursor(self, event: events.MouseEvent) -> None:
        """A click or a drag on the trend puts the cursor there."""
        if event.button != 1 or self.page != TREND or len(self.screen_stack) > 1:
            return
        page = self._main.query_one("#page", Panel)
        if page.region.contains(event.screen_x, event.screen_y) and page.size.width > GUTTER:
            across = (event.screen_x - page.region.x - GUTTER + 0.5) / (page.size.width - GUTTER)
            self.view.place_cursor(self.view.window[0] + across * self.view.zoom)
            page.redraw()

    def on_mouse_scroll_down(self) -> None:
        self.action_scroll_page(1)

    def on_mouse_scroll_up(self) -> None:
        self.action_scroll_page(-1)

    def _tick(self) -> None:
        self._ticks += 1
        self.redraw(everything=self._ticks % _SLOW_EVERY == 0, throttled=True)

    def _fit(self) -> None:
        self._main.set_class(self.size.width >= _WIDE and self.page != FINDINGS, "wide")
        self._main.set_class(self.size.height >= _TALL, "tall")
        self._fit_banner()

    def _fit_banner(self) -> None:
        height = readouts.banner_height(self.view, self.size.width)
        if self._panels and height != self._banner_height:
            self._main.query_one("#banner").styles.height = self._banner_height = height

    def _own_bindings(self) -> list[Binding]:
        own = (vars(cls).get("BINDINGS", ()) for cls in type(self).__mro__ if issubclass(cls, FieldApp))
        return [each for bindings in own for each in bindings if each.description]

    @staticmethod
    def _key_name(binding: Binding) -> str:
        return binding.key_display or binding.key

    def _tabs(self, width: int, height: int) -> list[StyledLine]:
        tabs = [
            (f" {n + 1} {name} ", "bold reverse" if n == self.page else "on_bar")
            for n, name in enumerate(PAGES)
        ]
        cursor = ("c", "cursor") if self.view.cursor is None else ("[ ]", "move")
        hints = [("w", "what if"), ("r", "report"), cursor, ("+-", "zoom")]
        while hints and width_of(tabs + _keys(hints)) > width + 1:
            hints.pop()
        return [spread(tabs, _keys(hints), width, "on_bar")]

    def _hints(self, width: int, height: int) -> list[StyledLine]:
        right = _keys((("?", "help"), ("q", "quit")))
        hints = [*self.key_hints(), ("u", "units"), ("t", "theme")]
        while hints and width_of(_keys(hints) + right) > width:
            hints.pop()
        return [spread(_keys(hints), right, width, "on_bar")]

    def _page(self, width: int, height: int) -> list[StyledLine]:
        if self.page in (TREND, FLOW_CURVE):
            chart = charts.trends if self.page == TREND else charts.flow_curve
            return chart(self.view, width, height)
        if self.page == FINDINGS:
            rows = pages.findings(self.view, width)
        else:
            rows = self.channel_rows(width) if self.page == BUS else self.test_rows(width)
        self._scrolled = min(self._scrolled, max(len(rows) - height, 0))
        return _with_more(rows[self._scrolled :], height, "press PageDown for more")

    def _aside(self, width: int, height: int) -> list[StyledLine]:
        rows = _with_more(pages.findings(self.view, width - 1, aside=True), height, "press 3 for more")
        return [[("│", "faint"), *row] for row in rows + [[]] * (height - len(rows))]


def _keys(hints: Iterable[tuple[str, str]]) -> StyledLine:
    return [
        part for key, what in hints for part in ((f" {key}", "bold outlet on_bar"), (f" {what} ", "on_bar"))
    ]


def _with_more(rows: list[StyledLine], height: int, hint: str) -> list[StyledLine]:
    return rows if len(rows) <= height else [*rows[: height - 1], [(f" ... {hint}", "caution")]]
