"""The guided test's steps. It moves on to the next one when the readings are steady."""

import math
from dataclasses import dataclass
from typing import Literal

from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.stream import Event

SHUT_IN_S = 60.0
_LOOK_S = 5.0  # readings are means of this long
_STEADY = 0.004  # of the setpoint, from one to the next
_LOAD_CHANGE = 0.1
_OUTLET_CHANGE = 0.003


@dataclass(frozen=True)
class Step:
    kind: Literal["lockup", "rise", "fall", "shut_in"]
    load: float  # fraction of the peak demand

    @property
    def instruction(self) -> str:
        return {
            "lockup": "Shut off the load, so that nothing flows.",
            "rise": f"Open the load to about {self.load:.0%} of its peak, and hold it.",
            "fall": f"Reduce the load to about {self.load:.0%} of its peak, and hold it.",
            "shut_in": f"Shut off the load and leave it off for {SHUT_IN_S:.0f} s.",
        }[self.kind]


STEPS = (
    Step("lockup", 0.0),
    *(Step("rise", load) for load in (0.25, 0.5, 0.75, 1.0)),
    *(Step("fall", load) for load in (0.75, 0.5, 0.25)),
    Step("shut_in", 0.0),
)


class GuidedTest:
    """Its events say which stretch of time each step was, so the results can be worked out from a log."""

    def __init__(self, regulator: str, now: float, peak: float = math.nan) -> None:
        """`peak` is the flow that the steps are fractions of, where one is known."""
        self.regulator, self.peak = regulator, peak
        self.index = 0
        self._looked = now
        self._held: list[Point] = []
        self._latest: Point | None = None
        self._taken: Point | None = None
        self._moving = False

    @property
    def step(self) -> Step | None:
        return STEPS[self.index] if self.index < len(STEPS) else None

    @property
    def held_seconds(self) -> float:
        return self._held[-1].end - self._held[0].start if self._held else 0.0

    def settling(self, now: float) -> tuple[str, float]:
        """What the step is waiting for, and the fraction of its hold time that is done."""
        step = STEPS[self.index]
        if not self._held:
            change = step.kind if step.load else "stop"
            return f"Waiting for the load to {change}" if self._latest else "Waiting for a reading", 0.0
        needed = SHUT_IN_S + _LOOK_S if step.kind == "shut_in" else 2 * _LOOK_S
        held = min(max(now - self._held[0].start, 0.0), needed)
        state = "Still moving" if self._moving else "Settling"
        state = "Shut in" if step.kind == "shut_in" else state
        return f"{state}: {math.ceil(needed - held)} s to go", held / needed

    def started(self) -> Event:
        return self._event("Guided test started", action="start")

    def stopped(self) -> Event:
        self.index = len(STEPS)
        return self._event("Guided test stopped", action="end")

    def follow(self, analyzer: RegulatorAnalyzer, now: float) -> list[Event]:
        """Takes a reading whenever enough samples have come since the last."""
        if now < self._looked + _LOOK_S or not self.step or not analyzer.evidence:
            return []
        trace, since, self._looked = analyzer.evidence.trace, self._looked, now
        rows = slice(int(trace.start.searchsorted(since, "right")), len(trace))
        return self._observe(trace.point(rows)) if rows.start < rows.stop else []

    def _observe(self, point: Point) -> list[Event]:
        step = self.step
        if step is None or math.isnan(point.outlet):
            return []
        self._latest = point
        if not self._load_is_right(step, point):
            self._held = []
            return []
        self._held.append(point)
        if step.kind == "shut_in":
            return self._advance(self._held[1:]) if self.held_seconds >= SHUT_IN_S + _LOOK_S / 2 else []
        if len(self._held) < 2:
            return []
        if step.kind == "lockup":
            return self._advance([point])  # with a leaking seat it would never steady
        before = self._held[-2]
        outlet_moves = abs(point.outlet - before.outlet) > _STEADY * point.scale + 4 * point.outlet_error
        if outlet_moves or abs(point.flow - before.flow) > 0.03 * point.flow + point.flow_error:
            self._held, self._moving = [point], True
        return self._advance(self._held) if len(self._held) >= 2 else []

    def take_now(self) -> list[Event]:
        """For a load change that the readings cannot show, or an outlet that hunts."""
        if self.step and self.step.kind == "shut_in" and len(self._held) > 2:
            return self._advance(self._held[1:])
        return self._advance([self._latest]) if self.step and self._latest else []

    def skip(self) -> list[Event]:
        return self._advance([]) if self.step else []

    def _load_is_right(self, step: Step, point: Point) -> bool:
        measured = point.flow_read
        if step.load == 0:
            return point.shut if measured else point.outlet >= point.setpoint
        if point.shut or (before := self._taken) is None:
            return not point.shut
        sign = 1 if step.kind == "rise" else -1
        more_flow = sign * (point.flow - before.flow) > _LOAD_CHANGE * max(before.flow, 0.0)
        # A wide-open valve passes no more flow, but its outlet still shows the step.
        lower_outlet = (
            sign * (before.outlet - point.outlet) > _OUTLET_CHANGE * point.scale + 4 * point.outlet_error
        )
        saturated = min(point.outlet, before.outlet) < point.floor
        return (point.flow_known and more_flow) or (lower_outlet and (saturated or not measured))

    def _advance(self, points: list[Point]) -> list[Event]:
        step, events = STEPS[self.index], []
        if points:
            text = f"Guided test, step {self.index + 1}: {step.kind.replace('_', '-')}"
            span = {"from_s": points[0].start, "to_s": points[-1].end}
            events.append(self._event(text, action="step", kind=step.kind, load=step.load, **span))
            self._taken = points[-1]
        self.index += 1
        self._held, self._latest, self._moving = [], None, False
        return events if self.step else [*events, self._event("Guided test finished", action="end")]

    def _event(self, text: str, **data: object) -> Event:
        return Event(0.0, "test", text, self.regulator, data)
