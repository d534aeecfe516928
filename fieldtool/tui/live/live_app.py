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
from fieldtool.tui.live.base_app import PAGES, FieldApp
from fieldtool.tui.live.dialogs import Prompt
from fieldtool.tui.live.guided_page import guided_test
from fieldtool.tui.widgets.panel import StyledLine, padded, spread

_NUDGE = 0.1
_FAR = 0.25  # of a typed setpoint, from the outlet
_NEW_AFTER_S = 60.0  # an alarm that comes back sooner is the same one
_QUOTED = 200  # characters of a note, in the message that it was logged


class Running(Protocol):
    """A recording that goes on in its own threads, whatever the screen does."""

    pollers: Pollers
    merger: Merger
    writer: SessionWriter
    study: Study

    def take(self) -> Block: ...


class Controls(Protocol):
    """The simulator's knobs, as factors on its scenario."""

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
        self.conductor: GuidedTest | None = None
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
        if self.conductor and self.conductor.step:
            self.log_test(self.conductor.follow(study.diagnosis.analyzers[self._tested], study.diagnosis.end))
            if not self.conductor.step:
                self.tell("The guided test is finished. Its summary is under 5.")
        return self.running.merger.now()

    def redraw(self, *, everything: bool = True, at_leisure: bool = False) -> None:
        super().redraw(everything=everything, at_leisure=at_leisure)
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
        log = (
            (f" {writer.warning} ", "bold bad on_bar")
            if writer.lost
            else (f" logging {elapsed_text(view.time)} ", "faint on_bar")
        )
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
        return guided_test(
            self.view, self.conductor if self.view.index == self._tested else None, True, width
        )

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

        def doubt(text: str) -> str:
            now, show, text = self.view.now, self.view.show, setpoint(text).text
            typed = self.view.study.skid.parse_setpoint(regulator, text)
            if typed >= now.inlet:
                return f"{text} is not below the inlet, {show.inlet(now.inlet)}: no regulator can hold that."
            if abs(typed - now.outlet) > _FAR * (typed - show.atmosphere):
                return f"{text} is far from the outlet, which reads {show.outlet(now.outlet)}."
            return ""

        self._ask(
            f"The setpoint that {regulator.tag} now has, in {unit.label} or with a unit", setpoint, doubt
        )

    def action_flow(self) -> None:
        regulator, unit = self.view.hydraulics.regulator, self.view.show.flow_unit

        def flow(text: str) -> Event:
            if text:
                typed = parse_quantity(text, "flow", default=unit)
                text = f"{typed.value:.10g} {typed.unit.name}"
                self.view.study.skid.parse_flow(regulator, text)
            return Event(0.0, "flow", text, regulator.tag)

        self._ask(
            f"The flow now, in {unit.name} or with a unit. It lapses when the load changes; empty clears it",
            flow,
        )

    def action_test(self) -> None:
        if self.conductor and self.conductor.step:
            self.log_test([self.conductor.stopped()])
        else:
            self._tested, self.view.follows_blame = self.view.index, False
            regulator = self.view.hydraulics.regulator
            peak = regulator.design_flow or self.view.flowed or math.nan
            self.conductor = GuidedTest(regulator.tag, self.running.merger.now(), peak)
            self.log_test([self.conductor.started()])
        self.action_page(PAGES.index("Test"))

    def action_test_step(self, take: bool) -> None:
        if self.conductor and self.conductor.step:
            before = self.conductor.index
            self.log_test(self.conductor.take_now() if take else self.conductor.skip())
            if self.conductor.index == before:
                self.tell("This step has no reading yet. Hold it for a few more seconds.")
            self.redraw()

    def _ask(
        self, question: str, make: Callable[[str], Event], doubt: Callable[[str], str] | None = None
    ) -> None:
        def accept(text: str) -> None:
            self.running.merger.add_event(event := make(text))
            said = event.describe()
            self.tell(f"Logged: {said}" if len(said) <= _QUOTED else f"Logged all {len(said)} characters.")

        self.push_screen(Prompt(question, accept, doubt))


class DemoApp(LiveApp):
    """In the guided test the simulator moves the load itself, as a rehearsal."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "turn(1, 0)", "More demand"),
        Binding("down", "turn(-1, 0)", "Less demand"),
        Binding("right", "turn(0, 1)", "More supply pressure"),
        Binding("left", "turn(0, -1)", "Less supply pressure"),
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
        step = self.conductor.step if self.conductor else None
        self._controls.held_demand = step.load if step else None

    def action_turn(self, demand: int, supply: int) -> None:
        controls = self._controls
        controls.demand = min(max(round(controls.demand + demand * _NUDGE, 2), 0.0), 4.0)
        controls.supply = min(max(round(controls.supply + supply * _NUDGE, 2), 0.0), 2.0)
        self.redraw()
