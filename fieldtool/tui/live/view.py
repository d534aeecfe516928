"""What the screen is showing: a study, and the user's choices of regulator, units and zoom."""

import math
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.quality import Quality
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.prediction import Predictor
from fieldtool.diagnosis.status import Status, status_of_whole
from fieldtool.diagnosis.verdict import most_urgent
from fieldtool.physics.display import Display, System
from fieldtool.study.drop_check import DropCheck, Outcome, check_drop, is_doubted
from fieldtool.study.study import Now, Study
from fieldtool.study.worst import Worst, worst_droop

ZOOMS = (30.0, 60.0, 120.0, 300.0, 900.0, 3600.0, 4 * 3600.0, 86400.0, 7 * 86400.0, 35 * 86400.0)
_STALE_S = 3.0
_UNREAD_S = 1.5  # so that the banner leaves green within 2 s
_JUDGE_EVERY_S = 0.9
_JUDGE_SHARE = 0.05  # the most of the time that is spent on diagnosis


class ChannelHealth(NamedTuple):
    label: str
    age: float  # seconds since its last good reading
    is_good: bool = False


@dataclass
class View:
    study: Study
    plain: bool = False
    system: System = "skid"
    index: int = 0
    follows_fault: bool = True  # switch to the regulator with the most urgent fault
    zoom: float = 60.0
    time: float = 0.0
    assessments: list[Assessment] = field(default_factory=list)
    statuses: list[Status] = field(default_factory=list)
    peak_flow: float = 0.0
    assumed: dict[str, str] = field(default_factory=dict)  # about each live instrument, by tag
    blocks: bool = True  # whether the terminal has half blocks
    cursor: float | None = None  # a time on the trend
    worst: Worst | None = None
    whole: Study | None = None  # of the log that is being replayed
    overview: bool = False  # the trend shows the whole log, and the verdict covers all of `study`
    marks: tuple[float, ...] = ()  # the ends of a span that have been marked so far
    edge: float = math.inf  # the trend ends no later than this
    now: Now = field(init=False)
    drop: DropCheck = field(init=False)
    _judged: tuple[Study, int, int, System, int, bool] | None = None
    _predictors: tuple[Predictor, Predictor] | None = None
    _checked: Status | None = None
    _judged_statuses: list[Status] = field(default_factory=list)
    _judge_at: float = 0.0

    def update(self, time: float, *, throttled: bool = False) -> None:
        """Move to `time`. If `throttled`, the diagnosis of new samples may be put off to save CPU time."""
        self.time = time
        study, began = self.study, perf_counter()
        key = (study, study.diagnosis.samples, len(study.events), self.system, self.index, self.overview)
        if key != self._judged and not (throttled and began < self._judge_at):
            self._judged = key
            self._judge()
            self._judge_at = began + max(_JUDGE_EVERY_S, (perf_counter() - began) / _JUDGE_SHARE)
        self.statuses = [
            status.unread() if any(self._is_unread(tag) for tag in regulator.ends if tag) else status
            for regulator, status in zip(study.skid.regulators, self._judged_statuses, strict=True)
        ]
        if self.overview and (at := self.status.point):
            self.now = Now(at.inlet, at.outlet, at.flow, at.source, at.setpoint, at.temperature)
        else:
            self.now = study.now(self.index, stale_before=time - self._stale_after())
        if self.status is not self._checked:
            self._check_drop()
        if self.cursor is not None:
            self.place_cursor(self.cursor)

    @property
    def charted(self) -> Study:
        """The study to draw. A marked span is analyzed alone, but drawn as part of its log."""
        return self.whole if self.whole and self.overview else self.study

    @property
    def span(self) -> str:
        """The marked span's start and end as text, or "" if no span is marked."""
        if self.charted is self.study:
            return ""
        ends = (self.study.diagnosis.start, self.study.diagnosis.end)
        return " to ".join(self.charted.when(end) for end in ends)

    @property
    def window(self) -> tuple[float, float]:
        """The times at the two ends of the trend."""
        end = max(min(self.time, self.edge), self.charted.diagnosis.start + self.zoom)
        return end - self.zoom, end

    def place_cursor(self, time: float) -> None:
        start, end = self.window
        self.cursor = min(max(time, start, self.charted.diagnosis.start), end, self.time)

    def step_zoom(self, direction: int) -> None:
        """Zoom one step. The log's full length is one of the steps. The overview centers on the cursor."""
        zooms = set(ZOOMS)
        if self.whole:
            zooms.add(max(self.whole.diagnosis.end - self.whole.diagnosis.start, 1.0))
        further = [zoom for zoom in sorted(zooms)[::direction] if (zoom - self.zoom) * direction > 0]
        self.zoom = further[0] if further else self.zoom
        if self.overview and self.cursor is not None:
            self.edge = self.cursor + self.zoom / 2

    @property
    def peak_real_flow(self) -> float:
        """The highest flow so far; zero if the meter has shown only its own noise."""
        evidence = self.study.diagnosis.analyzers[self.index].evidence
        return self.peak_flow if evidence and not evidence.trace.flows.stopped.all() else 0.0

    @property
    def has_flow(self) -> bool:
        return self.now.source not in ("none", "design")

    @property
    def status(self) -> Status:
        return self.statuses[self.index]

    @property
    def hydraulics(self) -> Hydraulics:
        return self.study.diagnosis.analyzers[self.index].hydraulics

    @property
    def show(self) -> Display:
        return self.study.skid.regulators[self.index].display.in_system(self.system)

    def is_suspect(self, reading: str) -> bool:
        """Whether a sensor fault has ruled out the "inlet", "outlet" or "flow" on the screen."""
        point = self.status.point
        return bool(point) and is_doubted(point, self.status.faults) and math.isnan(getattr(point, reading))

    def health(self, tag: str) -> ChannelHealth:
        column = self.study.skid.columns[tag]
        time = self.study.diagnosis.end if self.overview else self.time
        quality, age = Quality(self.study.quality[column]), time - float(self.study.good_at[column])
        if quality is Quality.SKIPPED:
            return ChannelHealth("waiting", math.nan)
        if quality is Quality.GOOD and age > self._stale_after()[column]:
            return ChannelHealth("stale", age)
        return ChannelHealth(quality.label, age, quality is Quality.GOOD)

    def _judge(self) -> None:
        diagnosis = self.study.diagnosis
        self.assessments = diagnosis.assessments(self.system)
        if self.overview:
            evidences = [analyzer.evidence for analyzer in diagnosis.analyzers]
            self._judged_statuses = list(map(status_of_whole, evidences, self.assessments))
        else:
            self._judged_statuses = diagnosis.statuses(self.assessments)
        worst = most_urgent(self.assessments)
        if self.follows_fault and (worst.fault or self.assessments[self.index].standing_by):
            self.index = self.assessments.index(worst)
        analyzer = diagnosis.analyzers[self.index]
        self.peak_flow = analyzer.evidence.trace.flows.peak if analyzer.evidence else 0.0
        self.worst = worst_droop(analyzer, self.assessments[self.index])

    def _check_drop(self) -> None:
        hydraulics, status = self.hydraulics, self.status
        if not self._predictors or self._predictors[0].hydraulics is not hydraulics:
            self._predictors = (Predictor(hydraulics), Predictor(hydraulics))
        if status.in_service:
            self.drop = check_drop(hydraulics, status.point, self.show, status.faults, self._predictors)
        else:
            self.drop = DropCheck(Outcome.OUT_OF_SERVICE)
        self._checked = status

    def _intervals(self) -> NDArray[np.float64]:
        """Each channel's sample interval. A replay takes it from the whole log, so it is known at once."""
        return np.fmax(self.study.intervals(), self.whole.intervals() if self.whole else np.nan)

    def _is_unread(self, tag: str) -> bool:
        if self.overview:
            return False
        column = self.study.skid.columns[tag]
        age = self.time - float(self.study.good_at[column])
        if self.study.quality[column] not in (Quality.GOOD, Quality.SKIPPED, Quality.MISSING):
            return not age < 1.0
        return bool(age > np.maximum(_UNREAD_S, 1.5 * self._intervals()[column] + 0.5))

    def _stale_after(self) -> NDArray[np.float64]:
        """The age at which each channel is stale. In listen mode it depends on how often the PLC polls."""
        rate = self.study.skid.rate
        least = max(_STALE_S, 3 * self.study.diagnosis.interval, 3 / rate if rate else 0.0)
        return np.fmax(2 * self._intervals(), least)
