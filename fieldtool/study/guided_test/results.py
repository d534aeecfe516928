"""What a guided test measured. Its samples are judged as a session of their own, by the same rules."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from fieldtool.axes import elapsed_text
from fieldtool.diagnosis import limits, thresholds
from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.measured.characteristic import Characteristic
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import step_span
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.physics.display import Display, percent, significant
from fieldtool.stream import Block, Event
from fieldtool.study.guided_test.steps import STEPS
from fieldtool.study.measured import difference_text, measurements


@dataclass(frozen=True)
class StepReading:
    kind: str
    point: Point

    @property
    def flow(self) -> float:
        if self.kind in ("lockup", "shut_in"):
            return 0.0
        return self.point.flow if self.point.flow_known else math.nan

    @property
    def outlet(self) -> float:
        return self.point.outlet


class Check(Enum):
    """What a guided test measures. The value is its name."""

    LOCK_UP = "Lock-up"
    DROOP = "Droop"
    CAPACITY = "Capacity at the allowed droop"
    EFFECTIVE_CV = "Effective Cv"
    HYSTERESIS = "Hysteresis"
    CREEP = "Creep"


@dataclass(frozen=True)
class StepResult:
    check: Check
    measured: str
    passed: bool | None = None  # None if there is no limit to judge by, or nothing was measured
    limit: str = ""
    remarks: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.check.value

    @property
    def text(self) -> str:
        figures = f"{self.measured}; the limit is {self.limit}" if self.limit else self.measured
        return ". ".join((figures, *self.remarks))

    @property
    def mark(self) -> str:
        return {True: "PASS", False: "FAIL", None: ""}[self.passed]

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "result": self.text, "passed": self.passed}


class GuidedSummary(NamedTuple):
    name: str
    text: str
    passed: bool | None = None


class GuidedRecord:
    """One regulator's latest test."""

    def __init__(self, session: RegulatorAnalyzer) -> None:
        self._session = session
        self._test: RegulatorAnalyzer | None = None
        self._steps: list[Event] = []
        self._span = (math.inf, math.inf)

    def feed(self, block: Block) -> None:
        """Call it once the session has had the block."""
        for event in block.events:
            if event.kind != "test" or event.regulator != self._session.hydraulics.regulator.tag:
                continue
            if (action := event.data.get("action")) == "start":
                self._test = RegulatorAnalyzer(self._session.hydraulics)
                self._steps = []
                self._span = (event.time, math.inf)
            elif action == "end":
                self._span = (self._span[0], event.time)
            elif step_span(event):
                self._steps.append(event)
        if self._test:
            self._test.set_inputs(self._session.inputs)
            self._test.feed(block.rows(*np.searchsorted(block.time, self._span, "right").tolist()))

    def measured(self) -> Characteristic:
        """The test's figures, and the whole session's for any that it did not give."""
        session = self._session.totals.measured
        return self._test.totals.measured.filled_from(session) if self._test and self._steps else session

    def readings(self) -> list[StepReading]:
        if not (self._steps and self._test and self._test.evidence):
            return []
        trace = self._test.evidence.trace
        spans = [(step, trace.between(*step_span(step) or (0, 0))) for step in self._steps]
        readings = [
            StepReading(str(step.data.get("kind")), trace.point(rows))
            for step, rows in spans
            if rows.stop > rows.start
        ]
        return [reading for reading in readings if not math.isnan(reading.outlet)]

    def results(self, show: Display) -> list[StepResult]:
        if not (readings := self.readings()):
            return []
        steps = {
            kind: [r.point for r in readings if r.kind == kind]
            for kind in ("lockup", "rise", "fall", "shut_in")
        }
        figures, results, hydraulics = self.measured(), [], self._session.hydraulics
        if steps["lockup"]:
            point = steps["lockup"][-1]
            level = figures.lock_up.value if figures.lock_up else point.outlet
            passed = limits.outlet_passes(hydraulics, point, level)
            results.append(StepResult(Check.LOCK_UP, show.outlet(level), passed, show.outlet(point.ceiling)))
        if steps["rise"]:
            results += [
                _droop(hydraulics, steps["rise"], show),
                self._capacity(steps["rise"], show),
                self._effective_cv(),
            ]
        if steps["rise"] and steps["fall"]:
            results.append(_hysteresis(figures, steps["fall"][-1], show))
        return results + [self._creep(point, show) for point in steps["shut_in"]]

    def closing(self, results: list[StepResult]) -> GuidedSummary | None:
        """The overall result, once the test is over. A test with skipped steps can fail, but never pass."""
        if self._span[1] == math.inf:
            return None
        failed = [result.name.lower() for result in results if result.passed is False]
        passed = sum(result.passed is True for result in results)
        taken = (
            f"{len(self._steps)} of {len(STEPS)} steps read in {elapsed_text(self._span[1] - self._span[0])}"
        )
        counts = f"{passed} passed, {len(failed)} failed, {len(results) - passed - len(failed)} not judged"
        if failed:
            return GuidedSummary("TEST FAILED", f"{', '.join(failed)}. {taken}; {counts}.", False)
        if len(self._steps) < len(STEPS) or not passed:
            return GuidedSummary("TEST INCOMPLETE", f"{taken}; {counts}.")
        return GuidedSummary("TEST PASSED", f"{taken}; {counts}.", True)

    @property
    def _lacking(self) -> str:
        inlet = "" if self._session.hydraulics.regulator.upstream else "an inlet gauge and "
        return f"needs {inlet}the flow at each step"

    def _capacity(self, rising: list[Point], show: Display) -> StepResult:
        design = self._session.hydraulics.regulator.design_flow
        if not (capacity := self.measured().capacity):
            if rising[0].flow_known and rising[0].outlet < rising[0].floor:
                return StepResult(Check.CAPACITY, "the outlet was below its band from the first step", False)
            return StepResult(Check.CAPACITY, self._lacking)
        passed = capacity.value >= design if design else None
        if capacity.at_least:  # a lower bound can pass, but cannot fail
            return StepResult(Check.CAPACITY, f"more than {show.flow(capacity.value)}", passed or None)
        return StepResult(Check.CAPACITY, f"about {show.flow(capacity.value)}", passed)

    def _effective_cv(self) -> StepResult:
        if not (cv := self.measured().cv_fully_open):
            return StepResult(Check.EFFECTIVE_CV, self._lacking)
        rated, text = self._session.hydraulics.total_cv, significant(cv.value, 3)
        if not math.isnan(rated):
            text += f", {percent(cv.value / rated)} of the rated {significant(rated, 3)}"
        most = thresholds.RATING_RANGE[self._session.hydraulics.regulator.valve.rated_by][1]
        if cv.value - cv.uncertainty > rated * (0.05 + most):
            return StepResult(Check.EFFECTIVE_CV, f"{text}: check the inputs", False)
        return StepResult(Check.EFFECTIVE_CV, f"at least {text}" if cv.at_least else text)

    def _creep(self, point: Point, show: Display) -> StepResult:
        hydraulics, remarks = self._session.hydraulics, []
        if not (leak := self.measured().leak):
            return StepResult(Check.CREEP, "the shut-in was too short to measure it")
        if rate := measurements(self.measured(), hydraulics, show)["leak_rate"]:
            remarks.append(f"A leak of {significant(rate.value, 2)} scc/s")
        passed = limits.creep_passes(60 * leak.value, point.scale)
        if passed is None:
            remarks.append("The outlet fell, so a leak downstream hides any creep")
        elif passed and point.droop <= 0:
            passed = limits.outlet_passes(hydraulics, point, point.outlet)
        measured, limit = f"{difference_text(leak, 60, show)} per minute", limits.creep_limit(point.scale)
        return StepResult(Check.CREEP, measured, passed, show.droop(limit), tuple(remarks))


def _droop(hydraulics: Hydraulics, rising: list[Point], show: Display) -> StepResult:
    point = max(rising, key=lambda each: each.droop)
    measured = show.droop(point.droop) + (f" at {show.flow(point.flow)}" if point.flow_known else "")
    passed = point.droop < 0 or limits.outlet_passes(hydraulics, point, point.outlet)
    return StepResult(Check.DROOP, measured, passed, show.droop(point.setpoint - point.floor))


def _hysteresis(figures: Characteristic, point: Point, show: Display) -> StepResult:
    if not (found := figures.hysteresis):
        return StepResult(Check.HYSTERESIS, "needs measured flows, in band, on the way up and down")
    limit = limits.hysteresis_limit(point.scale)
    return StepResult(
        Check.HYSTERESIS, difference_text(found, 1, show), found.value <= limit, show.droop(limit)
    )
