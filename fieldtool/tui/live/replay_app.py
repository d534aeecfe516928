"""The screen on a log."""

import math
import time
from typing import Any, ClassVar

from textual.binding import Binding, BindingType

from fieldtool.axes import elapsed_text
from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.source import Excerpt
from fieldtool.study.player import SPEEDS, Player
from fieldtool.study.sources.opening import study_of
from fieldtool.study.study import Study
from fieldtool.tui.live.base_app import TREND, FieldApp
from fieldtool.tui.live.dialogs import Prompt
from fieldtool.tui.live.view import ZOOMS
from fieldtool.tui.widgets.panel import StyledLine, spread


class ReplayApp(FieldApp):
    """With no `speed` it opens on the overview: the whole log, with its verdict."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "pause", "Pause or play"),
        Binding("up", "speed(1)", "Faster"),
        Binding("down", "speed(-1)", "Slower"),
        Binding("right", "skip(1)", "Seek forward"),
        Binding("left", "skip(-1)", "Seek back"),
        Binding("full_stop", "step(1)", "One sample forward", key_display="."),
        Binding("comma", "step(-1)", "One sample back", key_display=","),
        Binding("j", "jump(1)", "Jump to the next finding"),
        Binding("k", "jump(-1)", "Jump to the previous finding"),
        Binding("g", "go_to", "Go to a time"),
        Binding("home", "skip(-1e12)", "Go to the start"),
        Binding("end", "skip(1e12)", "Go to the end"),
        Binding("m", "mark", "Mark one end of a span at the cursor, to analyze only that span"),
        Binding("escape", "whole_log", "Hide the cursor, or show the whole log", key_display="Esc"),
    ]

    def __init__(self, player: Player, *args: Any, speed: float | None = None, **options: Any) -> None:
        super().__init__(player.study, *args, **options)
        self.player, self.view.whole = player, player.whole
        self._played_to = time.perf_counter()
        interval = player.whole.diagnosis.interval
        self._playing_zoom = next((zoom for zoom in ZOOMS[2:] if zoom >= 40 * interval), ZOOMS[-1])
        self.view.zoom = self._playing_zoom
        # By default a slow log plays at about one sample per second.
        player.speed = speed or max(each for each in SPEEDS if each <= max(1.1 * interval, 1))
        if speed is None:
            self._show_overview(player.whole)

    def advance(self) -> float:
        now, before = time.perf_counter(), self._played_to
        self._played_to = now
        if self.view.overview:
            return self.player.source.last
        self.player.advance(now - before)
        self.view.study = self.player.study
        return self.player.position

    def reported_study(self) -> Study:
        return self.view.study if self.view.overview else self.player.whole

    def key_hints(self) -> list[tuple[str, str]]:
        view = self.view
        if view.cursor is not None:
            mark = "mark the other end" if len(view.marks) == 1 else "mark one end of a span"
            return [("[ ] { }", "move"), ("m", mark), ("Esc", "cancel")]
        if view.span:
            return [("Esc", "whole log"), ("r", "report this span"), ("m", "mark another")]
        if view.overview:
            return [("space", "play"), ("m", "mark a span"), ("j", "next finding"), ("g", "go to")]
        moves = [("↑↓", "speed"), ("←→", "seek"), ("Esc", "whole log"), ("j", "finding"), ("g", "go to")]
        return [("space", "play" if self.player.paused else "pause"), *moves, ("m", "mark"), (",.", "step")]

    def title_row(self, width: int) -> StyledLine:
        player, source, study = self.player, self.player.source, self.player.whole
        is_part = isinstance(source, Excerpt)
        if self.view.span:
            state, place = "MARKED SPAN", f"{self.view.span} "
        elif self.view.overview:
            state = "PART OF LOG" if is_part else "WHOLE LOG"
            place = f"{study.when(source.first)} to {study.when(source.last)} "
        else:
            speed = "PAUSED" if player.paused else f"x{player.speed:g}"
            state = "END" if player.at_end else speed
            when = f"{study.moment(player.position, '%Y-%m-%d %H:%M:%S')}  " if study.dated else ""
            within = f"in {elapsed_text(source.first)} to" if is_part else "of"
            place = f"{when}{elapsed_text(player.position)} {within} {elapsed_text(source.last)} "
        name = [(f" {study.skid.name} ", "bold on_bar"), (self.view.hydraulics.regulator.tag, "on_bar")]
        return spread(name, [(f" REPLAY {state}  ", "bold on_bar"), (place, "faint on_bar")], width, "on_bar")

    def action_mark(self) -> None:
        view = self.view
        self.player.paused = True
        if view.cursor is None:
            view.place_cursor(sum(view.window) / 2)
        elif len(view.marks) != 1:
            view.marks = (view.cursor,)
            view.study = view.charted
        else:
            start, end = sorted((view.marks[0], view.cursor))
            span = Excerpt(self.player.source, start, end)  # never closed: that would close the log
            if span.samples < 2:
                self.show_message("That span has too few samples. Move the cursor farther and press m.")
            else:
                self._show_overview(study_of(span), (start, end))
        self.action_page(TREND)

    def action_whole_log(self) -> None:
        if self.view.cursor is None or self.view.span:
            self._show_overview(self.player.whole)
        self.view.marks = ()
        self.action_hide_cursor()

    def action_pause(self) -> None:
        if self.view.overview:
            self._leave_overview(self.player.source.first)
        self.player.paused = not self.player.paused
        self.redraw()

    def action_speed(self, direction: int) -> None:
        further = [speed for speed in SPEEDS[::direction] if (speed - self.player.speed) * direction > 0]
        self.player.speed = further[0] if further else self.player.speed
        self.redraw()

    def action_skip(self, steps: float) -> None:
        self._leave_overview(self.view.cursor)
        self.player.seek(self.player.position + steps * self.view.zoom / 6)
        self.redraw()

    def action_step(self, direction: int) -> None:
        self._leave_overview(self.view.cursor)
        self.player.step(direction)
        self.redraw()

    def action_jump(self, direction: int) -> None:
        self._leave_overview(self.player.source.first if direction > 0 else self.player.source.last)
        if not self.player.jump(direction):
            self.show_message(f"There is no {'later' if direction > 0 else 'earlier'} finding.")
        self.redraw()

    def action_go_to(self) -> None:
        def go(text: str) -> None:
            first, last = self.player.source.first, self.player.source.last
            if not first - 1 < (elapsed := parse_elapsed(text)) <= last + 1:
                raise InputError(f"Give a time from {elapsed_text(first)} to {elapsed_text(last)}.")
            self._leave_overview(elapsed)
            self.player.seek(elapsed)

        self.push_screen(Prompt("Go to this time since the start of the log, such as 1:30 or 2 h", go))

    def _show_overview(self, judged: Study, marks: tuple[float, ...] = ()) -> None:
        view, source = self.view, self.player.source
        if not (view.overview and marks):
            view.zoom, view.edge = max(source.last - source.first, 1.0), math.inf
        view.overview, view.study, view.marks, view.cursor = True, judged, marks, None
        self.player.paused = True

    def _leave_overview(self, to: float | None) -> None:
        view = self.view
        if view.overview:
            self.player.seek(self.player.source.first if to is None else to)
            view.overview, view.marks, view.cursor = False, (), None
            view.zoom, view.edge = self._playing_zoom, math.inf
