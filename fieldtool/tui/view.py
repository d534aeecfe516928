"""What the screen is showing: a study, and the user's choices of regulator, units and zoom."""

import math
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from drivers.quality import Quality
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.prediction import Prediction, Predictor
from fieldtool.diagnosis.status import Status
from fieldtool.diagnosis.verdict import most_to_blame
from fieldtool.physics.display import Display, System
from fieldtool.physics.fluids import Values
from fieldtool.study.study import Now, Study
from fieldtool.study.worst import Worst, worst_droop

ZOOMS = (30.0, 60.0, 120.0, 300.0, 900.0, 3600.0, 4 * 3600.0, 86400.0, 7 * 86400.0, 35 * 86400.0)
_STALE_S = 3.0
_UNREAD_S = 1.5  # so that the banner leaves green within 2 s
_UNJUDGED_FLOW = 0.1  # the doubt in a flow whose source the diagnosis has not yet seen
_JUDGE_EVERY_S = 0.9
_JUDGE_SHARE = 0.05  # of the time, at the most


@dataclass
class View:
    study: Study
    plain: bool = False
    system: System = "skid"
    index: int = 0
    follows_blame: bool = True
    zoom: float = 60.0
    time: float = 0.0
    assessments: list[Assessment] = field(default_factory=list)
    statuses: list[Status] = field(default_factory=list)
    peak_flow: float = 0.0
    assumed: dict[str, str] = field(default_factory=dict)  # by tag; known only of live instruments
    blocks: bool = True  # whether the terminal has half blocks
    cursor: float | None = None  # a time on the trend
    worst: Worst | None = None
    prediction: Prediction | None = None
    now: Now = field(init=False)
    _judged: tuple[Study, int, int, System, int] | None = None
    _predictor: Predictor | None = None
    _judged_statuses: list[Status] = field(default_factory=list)
    _judge_at: float = 0.0

    def update(self, time: float, *, at_leisure: bool = False) -> None:
        """`at_leisure`, new samples may wait a moment to be judged."""
        self.time, study, began = time, self.study, perf_counter()
        key = (study, study.diagnosis.samples, len(study.events), self.system, self.index)
        if key != self._judged and not (at_leisure and began < self._judge_at):
            self._judged, self.assessments = key, study.diagnosis.assessments(self.system)
            self._judged_statuses = study.diagnosis.statuses(self.assessments)
            if self.follows_blame and (worst := most_to_blame(self.assessments)).fault:
                self.index = self.assessments.index(worst)
            self.peak_flow = (
                evidence.trace.flows.peak
                if (evidence := study.diagnosis.analyzers[self.index].evidence)
                else 0.0
            )
            self.worst = worst_droop(study.diagnosis.analyzers[self.index], self.assessments[self.index])
            self._judge_at = began + max(_JUDGE_EVERY_S, (perf_counter() - began) / _JUDGE_SHARE)
        self.statuses = [
            status.unread() if any(self._is_unread(tag) for tag in regulator.ends if tag) else status
            for regulator, status in zip(study.skid.regulators, self._judged_statuses, strict=True)
        ]
        self.now = study.now(self.index, stale_before=time - self._stale_after())
        self.prediction = self._predict()
        if self.cursor is not None:
            self.place_cursor(self.cursor)

    @property
    def window(self) -> tuple[float, float]:
        """The times at the two ends of the trend."""
        end = max(self.time, self.study.diagnosis.start + self.zoom)
        return end - self.zoom, end

    def place_cursor(self, time: float) -> None:
        self.cursor = min(max(time, self.window[0], self.study.diagnosis.start), self.time)

    def flow_error(self, flow: Values) -> Values:
        """What the present source leaves open in a flow: a meter's accuracy and noise, or a share."""
        point, meter = self._judged_statuses[self.index].point, self.hydraulics.regulator.flow
        if not point or point.source != self.now.source or math.isnan(point.flow_error):
            return _UNJUDGED_FLOW * flow
        if meter and point.source == "meter":
            accuracy = self.study.skid.channel(meter).accuracy
            return accuracy * flow + max(point.flow_error - accuracy * abs(point.flow), 0.0)
        return flow * (point.flow_error / point.flow if point.flow > 0 else _UNJUDGED_FLOW)

    @property
    def flowed(self) -> float:
        """The highest flow so far; zero if the meter has shown only its own noise."""
        evidence = self.study.diagnosis.analyzers[self.index].evidence
        return self.peak_flow if evidence and not evidence.trace.flows.still.all() else 0.0

    @property
    def status(self) -> Status:
        return self.statuses[self.index]

    @property
    def hydraulics(self) -> Hydraulics:
        return self.study.diagnosis.analyzers[self.index].hydraulics

    @property
    def show(self) -> Display:
        return self.study.skid.regulators[self.index].display.in_system(self.system)

    def health(self, tag: str) -> tuple[str, float]:
        """A channel's quality in a word, and the age of its last good reading."""
        column = self.study.skid.columns[tag]
        quality, age = Quality(self.study.quality[column]), self.time - float(self.study.good_at[column])
        if quality is Quality.SKIPPED:
            return "waiting", math.nan
        return "stale" if quality is Quality.GOOD and age > self._stale_after()[
            column
        ] else quality.label, age

    def _predict(self) -> Prediction | None:
        now, point, hydraulics = self.now, self.status.point, self.hydraulics
        flowing = now.flow > 0 and not (point and point.shut)
        if not (hydraulics.rated and flowing) or math.isnan(now.inlet + now.outlet):
            return None
        if not self._predictor or self._predictor.hydraulics is not hydraulics:
            self._predictor = Predictor(hydraulics)
        return self._predictor.follow(now.inlet, now.flow, now.temperature, float(self.flow_error(now.flow)))

    def _is_unread(self, tag: str) -> bool:
        study, column = self.study, self.study.skid.columns[tag]
        latest, count = float(study.good_at[column]), int(study.counts[column, Quality.GOOD])
        if study.quality[column] not in (Quality.GOOD, Quality.SKIPPED, Quality.MISSING):
            return not self.time - latest < 1.0
        interval = (latest - study.diagnosis.start) / (count - 1) if count > 1 else math.inf
        return self.time - latest > max(_UNREAD_S, 1.5 * interval + 0.5)

    def _stale_after(self) -> NDArray[np.float64]:
        """For each channel, since one that is overheard comes only as often as the other master asks."""
        study, rate = self.study, self.study.skid.rate
        turns = np.maximum(study.counts[:, Quality.GOOD] - 1, 1)
        own = np.nan_to_num((study.good_at - study.diagnosis.start) / turns, posinf=0.0, neginf=0.0)
        least = max(_STALE_S, 3 * study.diagnosis.interval, 3 / rate if rate else 0.0)
        return np.where(2 * own > least, 2 * own, least)
