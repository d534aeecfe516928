"""The screen on live instruments, and on the simulator."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

from textual.binding import Binding, BindingType

from fieldtool.acquisition.advice import describe_reading
from fieldtool.acquisition.merger import Merger
from fieldtool.acquisition.pollers import Pollers
from fieldtool.axes import elapsed_text
from fieldtool.errors import InputError
from fieldtool.logbook.writer import SessionWriter
from fieldtool.physics.units import parse_quantity
from fieldtool.stream import Block, Event
from fieldtool.study.guided_test.steps import GuidedTest
from fieldtool.study.study import Study
from fieldtool.tui.live import pages
from fieldtool.tui.live.base_app import TEST, FieldApp
from fieldtool.tui.live.dialogs import Prompt
from fieldtool.tui.live.guided_page import guided_test
from fieldtool.tui.widgets.panel import StyledLine, padded, spread

_CONTROL_STEP = 0.1
_FAR_FROM_OUTLET = 0.25  # a typed setpoint that differs from the outlet by this fraction is questioned
_NEW_AFTER_S = 60.0  # an alarm that comes back sooner is the same one
_LONGEST_ECHO = 200  # the longest note that is repeated in the "Logged" message


class Running(Protocol):
    """A recording that runs in its own threads, independently of the screen."""

    pollers: Pollers
    merger: Merger
    writer: SessionWriter
    study: Study

    def take(self) -> Block: ...


class Controls(Protocol):
    """The simulator's settings, as factors that scale its scenario."""

    demand: float
    supply: float
    held_demand: float | None


class LiveApp(FieldApp):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "note", "Log a note"),
        Binding("s", "setpoint", "Log a changed setpoint"),
        Binding("f", "flow", "Type in a flow"),
        Binding("g", "test", "Start or stop the guided test"),
        Binding("enter", "test_step(True)", "Guided test: take the reading now"),
        Binding("x", "test_step(False)", "Guided test: skip this step"),
    ]

    def __init__(self, running: Running, *args: Any, **options: Any) -> None:
        super().__init__(running.study, *args, **options)
        self.running = running
        self.test: GuidedTest | None = None
        self._tested = 0
        self._alarms: dict[tuple[str, str], float] = {}  # when each was last seen

    def advance(self) -> float:
        study = self.view.study
        study.feed(self.running.take())
        self.view.assumed = {
            tag: text
            for tag, reading in dict(self.running.pollers.latest).items()
            if (text := self.running.pollers.caveat(tag, reading))
        }
        if self.test and self.test.step:
            self.log_test(self.test.follow(study.diagnosis.analyzers[self._tested], study.diagnosis.end))
            if not self.test.step:
                self.show_message("The guided test is finished. Press 5 for the summary.")
        return self.running.merger.now()

    def redraw(self, *, everything: bool = True, throttled: bool = False) -> None:
        super().redraw(everything=everything, throttled=throttled)
        new = False
        for assessment in self.view.assessments:
            for finding in assessment.findings:
                if finding.severity == "alarm":
                    key = (assessment.tag, finding.code)
                    new |= bool(finding.times.spans[-1, 0] > self._alarms.get(key, -math.inf) + _NEW_AFTER_S)
                    self._alarms[key] = finding.times.end
        if new:
            self.bell()

    def log_test(self, events: list[Event]) -> None:
        for event in events:
            self.running.merger.add_event(event)

    def key_hints(self) -> list[tuple[str, str]]:
        return [("n", "note"), ("s", "setpoint"), ("f", "flow"), ("g", "test")]

    def mode_text(self) -> str:
        return "LIVE"

    def title_row(self, width: int) -> StyledLine:
        view, writer = self.view, self.running.writer
        if writer.problem:
            return padded([(f" !! {writer.warning}", "alarm bold")], width, "alarm")
        name = [(f" {view.study.skid.name} ", "bold on_bar"), (view.hydraulics.regulator.tag, "on_bar")]
        log = (f" logging {elapsed_text(view.time)} ", "faint on_bar")
        if writer.lost:
            log = (f" {writer.warning} ", "bold bad on_bar")
        return spread(name, [(f" {self.mode_text()} ", "bold on_bar"), log], width, "on_bar")

    def channel_rows(self, width: int) -> list[StyledLine]:
        pollers = self.running.pollers
        details = {
            tag: describe_reading(pollers.skid, pollers.skid.channel(tag), reading)
            for tag, reading in dict(pollers.latest).items()
            if reading.detail
        }
        return pages.channels(self.view, pollers.buses, details, width)

    def test_rows(self, width: int) -> list[StyledLine]:
        test = self.test if self.view.index == self._tested else None
        return guided_test(self.view, test, True, width)

    def action_note(self) -> None:
        def note(text: str) -> Event:
            if not text:
                raise InputError("Type the note, or press Esc.")
            return Event(0.0, "note", text)

        self._ask("Note", note)

    def action_setpoint(self) -> None:
        regulator, unit = self.view.hydraulics.regulator, self.view.show.outlet_unit

        def setpoint(text: str) -> Event:
            typed = parse_quantity(text, "pressure", default=unit)
            text = f"{typed.value:.10g} {typed.unit.label}"
            self.view.study.skid.parse_setpoint(regulator, text)
            return Event(0.0, "setpoint", text, regulator.tag)

        def warning(text: str) -> str:
            now, show = self.view.now, self.view.show
            text = setpoint(text).text
            typed = self.view.study.skid.parse_setpoint(regulator, text)
            if typed >= now.inlet:
                return f"{text} is not below the inlet, {show.inlet(now.inlet)}: no regulator can hold that."
            if abs(typed - now.outlet) > _FAR_FROM_OUTLET * (typed - show.atmosphere):
                return f"{text} is far from the outlet, which reads {show.outlet(now.outlet)}."
            return ""

        self._ask(f"New setpoint of {regulator.tag}, in {unit.label} or with a unit", setpoint, warning)

    def action_flow(self) -> None:
        regulator, unit = self.view.hydraulics.regulator, self.view.show.flow_unit

        def flow(text: str) -> Event:
            if text:
                typed = parse_quantity(text, "flow", default=unit)
                text = f"{typed.value:.10g} {typed.unit.name}"
                self.view.study.skid.parse_flow(regulator, text)
            return Event(0.0, "flow", text, regulator.tag)

        self._ask(
            f"Present flow, in {unit.name} or with a unit. Used until the load changes; blank clears it",
            flow,
        )

    def action_test(self) -> None:
        if self.test and self.test.step:
            self.log_test([self.test.stopped()])
        else:
            self._tested = self.view.index
            self.view.follows_fault = False
            regulator = self.view.hydraulics.regulator
            peak = regulator.design_flow or self.view.peak_real_flow or math.nan
            self.test = GuidedTest(regulator.tag, self.running.merger.now(), peak)
            self.log_test([self.test.started()])
        self.action_page(TEST)

    def action_test_step(self, take: bool) -> None:
        if self.test and self.test.step:
            before = self.test.index
            self.log_test(self.test.take_now() if take else self.test.skip())
            if self.test.index == before:
                self.show_message("This step has no reading yet. Hold it for a few more seconds.")
            self.redraw()

    def _ask(
        self, question: str, make: Callable[[str], Event], warning: Callable[[str], str] | None = None
    ) -> None:
        def accept(text: str) -> None:
            event = make(text)
            self.running.merger.add_event(event)
            said = event.describe()
            self.show_message(
                f"Logged: {said}" if len(said) <= _LONGEST_ECHO else f"Logged all {len(said)} characters."
            )

        self.push_screen(Prompt(question, accept, warning))


class DemoApp(LiveApp):
    """The live screen on the simulator. During the guided test, the simulator changes the load itself."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "adjust(1, 0)", "More demand"),
        Binding("down", "adjust(-1, 0)", "Less demand"),
        Binding("right", "adjust(0, 1)", "More supply pressure"),
        Binding("left", "adjust(0, -1)", "Less supply pressure"),
    ]

    def __init__(self, controls: Controls, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._controls = controls

    def key_hints(self) -> list[tuple[str, str]]:
        return [("↑↓", "demand"), ("←→", "supply"), *super().key_hints()]

    def mode_text(self) -> str:
        return f"SIMULATED  demand {self._controls.demand:.0%}  supply {self._controls.supply:.0%}"

    def log_test(self, events: list[Event]) -> None:
        super().log_test(events)
        step = self.test.step if self.test else None
        self._controls.held_demand = step.load if step else None

    def action_adjust(self, demand: int, supply: int) -> None:
        controls = self._controls
        controls.demand = min(max(round(controls.demand + demand * _CONTROL_STEP, 2), 0.0), 4.0)
        controls.supply = min(max(round(controls.supply + supply * _CONTROL_STEP, 2), 0.0), 2.0)
        self.redraw()
