"""All that the screen and the report know of a session: the diagnosis, with history to show beside it."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast, get_args

import numpy as np
from numpy.typing import NDArray

from drivers.quality import Quality
from fieldtool.axes import elapsed_text, local_time, time_ticks
from fieldtool.diagnosis.engine import Diagnosis
from fieldtool.diagnosis.findings import JSON_HEADER, Finding
from fieldtool.diagnosis.numbers import excursions_json
from fieldtool.diagnosis.regulator.point import FlowSource
from fieldtool.physics.display import Display
from fieldtool.skid import Skid
from fieldtool.stream import MICROSECONDS, Block, Event
from fieldtool.study.flow_curve import FlowCurve, flow_curve
from fieldtool.study.guided_test.results import GuidedRecord
from fieldtool.study.measured import Measurement, measurements
from fieldtool.study.series import Series, follow, series_of
from fieldtool.study.trend import ChartLine, Trend

Line: TypeAlias = Literal["inlet", "outlet", "flow", "before_filter", "setpoint"]
_LINES: tuple[Line, ...] = get_args(Line)
_BUCKET_S = 0.1
_RECENT_BUCKETS = 3_100  # five minutes at the least
_OVERVIEW_BUCKETS = 8_192
_LISTED_EPISODES = 3
_NOW_S = 1.0
_NOW_ROWS = 64


@dataclass(frozen=True)
class Now:
    """One regulator over the last second."""

    inlet: float
    outlet: float
    flow: float
    source: FlowSource
    setpoint: float
    temperature: float


class Study:
    """Without `history` it keeps the findings and the guided test alone, which is much quicker."""

    def __init__(
        self, skid: Skid, started_us: int = 0, *, dated: bool = True, label: str = "", history: bool = True
    ) -> None:
        self._history = history
        self.skid, self.started_us, self.dated, self.label = skid, started_us, dated, label
        self.diagnosis = Diagnosis(skid)
        self.events: list[Event] = []
        self.tests = [GuidedRecord(analyzer) for analyzer in self.diagnosis.analyzers]
        channels, columns = len(skid.channels), len(skid.regulators) * len(_LINES)
        self.counts = np.zeros((channels, 256), np.int64)  # of each quality
        self.quality = np.full(channels, Quality.SKIPPED, np.uint8)  # the latest that was not skipped
        self.good_at = np.full(channels, np.nan)
        self.values = np.full(channels, np.nan)  # the latest; NaN unless it was good
        self.recent = Trend.empty(columns, _BUCKET_S, _RECENT_BUCKETS, coarsening=False)
        self.overview = Trend.empty(columns, _BUCKET_S, _OVERVIEW_BUCKETS, coarsening=True)
        self.overview_complete = False
        self._tail = Block.empty(channels)

    def feed(self, block: Block) -> None:
        self.events += block.events
        if self._history:
            for piece, series in follow(self.diagnosis, block):
                self._track_channels(piece)
                self._extend_trends(piece, series)
        else:
            self.diagnosis.feed(block)
        for test in self.tests:
            test.feed(block)

    def measured(self, regulator: int, show: Display) -> dict[str, Measurement | None]:
        return measurements(
            self.tests[regulator].measured(), self.diagnosis.analyzers[regulator].hydraulics, show
        )

    def flow_curve(self, regulator: int) -> FlowCurve:
        return flow_curve(self.diagnosis.analyzers[regulator], self.tests[regulator].measured())

    def to_json(self) -> dict[str, Any]:
        diagnosis, regulators = self.diagnosis, []
        for index, assessment in enumerate(diagnosis.assessments()):
            show = self.skid.regulators[index].display
            more = {
                "excursions": excursions_json(diagnosis.analyzers[index].totals.excursions, show),
                "measured": {
                    key: each and each.to_json() for key, each in self.measured(index, show).items()
                },
                "guided_test": [each.to_json() for each in self.tests[index].results(show)],
            }
            regulators.append(assessment.to_json() | more)
        return {
            **JSON_HEADER,
            "skid": self.skid.name,
            "samples": diagnosis.samples,
            "duration_s": round(diagnosis.end - diagnosis.start, 3),
            "regulators": regulators,
            "events": [{"at_s": round(e.time, 3), "kind": e.kind, "text": e.describe()} for e in self.events],
        }

    def failures(self, column: int) -> dict[str, int]:
        """How often a channel failed, by cause."""
        counts = {quality: int(self.counts[column, quality]) for quality in Quality}
        return {q.label: n for q, n in counts.items() if n and q not in (Quality.GOOD, Quality.SKIPPED)}

    def moment(self, elapsed: float, form: str = "%H:%M:%S") -> str:
        """Local time, or elapsed time for a file that had no dates."""
        if not self.dated:
            return elapsed_text(elapsed)
        return local_time(self.started_us + round(elapsed * MICROSECONDS)).strftime(form)

    def when(self, elapsed: float, *, seconds: bool = False) -> str:
        """A moment as findings give it: with its date, if the session has more than one."""
        days = {self.moment(each, "%F") for each in (self.diagnosis.start, self.diagnosis.end)}
        time_of_day = "%H:%M:%S" if seconds else "%H:%M"
        return self.moment(elapsed, "%H:%M:%S" if len(days) == 1 else f"%Y-%m-%d {time_of_day}")

    def when_seen(self, finding: Finding) -> str:
        """A finding's first few episodes, and its worst moment."""
        spans = [
            " to ".join(dict.fromkeys(map(self.when, span))) for span in finding.episodes[:_LISTED_EPISODES]
        ]
        if (more := finding.times.count - len(spans)) > 0:
            spans.append(f"and {more} more")
        worst = f"; worst at {self.when(finding.point.end)}" if finding.has_worst_moment else ""
        return ", ".join(spans) + worst

    def intervals(self) -> NDArray[np.float64]:
        """The mean time between each channel's good readings; NaN until it has had two."""
        steps = self.counts[:, Quality.GOOD] - 1
        return np.asarray((self.good_at - self.diagnosis.start) / np.where(steps > 0, steps, np.nan))

    def time_ticks(self, start: float, end: float, most: int) -> list[tuple[float, str]]:
        """Round times of day, or of elapsed time, with their labels."""
        shift = 0.0
        if self.dated:
            offset = local_time(self.started_us).utcoffset()
            shift = (self.started_us / MICROSECONDS + (offset.total_seconds() if offset else 0.0)) % 86400
        step = (end - start) / max(most, 1)
        form = "%H:%M:%S" if step <= 30 else "%H:%M" if end - start <= 86400 else "%m-%d %H:%M"
        if step >= 7 * 86400:
            form = "%Y-%m-%d"
        ticks = [tick - shift for tick in time_ticks(start + shift, end + shift, most)]
        return [(tick, self.moment(tick + 1e-3, form)) for tick in ticks if self.dated or tick >= 0]

    def trace(self, regulator: int, line: Line, start: float, end: float, steps: int) -> ChartLine:
        trend = self.recent if self.recent.reaches(start) else self.overview
        column = regulator * len(_LINES) + _LINES.index(line)
        return trend.trace(column, start, end, steps, self.diagnosis.end)

    def sample(self, regulator: int, line: Line, time: float, span: float) -> tuple[float, ...]:
        """The time, lowest and highest of what was read about then."""
        trend = self.recent if self.recent.reaches(time - span) else self.overview
        column = regulator * len(_LINES) + _LINES.index(line)
        return trend.sample(column, time, span, 2 * self.diagnosis.interval, self.diagnosis.end)

    def now(self, regulator: int, stale_before: float | NDArray[np.float64]) -> Now:
        analyzer = self.diagnosis.analyzers[regulator]
        recent = np.sort(np.vstack([self._tail.values, self.values]), axis=0)
        middle = np.maximum(np.count_nonzero(~np.isnan(recent), axis=0) - 1, 0) // 2
        fresh = ~np.isnan(self.values) & (self.good_at >= stale_before)
        medians = np.where(fresh, recent[middle, np.arange(len(middle))], np.nan)
        latest = max([self.diagnosis.end, *(event.time for event in self.events[-1:])])
        series = series_of(analyzer, np.array([np.nextafter(latest, np.inf)]), medians[None])
        source, meter = cast(FlowSource, str(series.source[0])), analyzer.hydraulics.regulator.flow
        measured, flow = series.measured, float(series.flow[0])
        if meter and source in ("design", "none") and not analyzer.hydraulics.is_unwired(meter):
            source, flow = "meter", np.nan  # its tile shows why it has no reading
        setpoint = float(series.setpoint[0])
        kelvin = float(analyzer.hydraulics.kelvin(measured.temperature)[0])
        return Now(float(measured.inlet[0]), float(measured.outlet[0]), flow, source, setpoint, kelvin)

    def _track_channels(self, block: Block) -> None:
        for column, quality in enumerate(block.quality.T):
            self.counts[column] += np.bincount(quality, minlength=256)
            if len(heard := np.flatnonzero(quality != Quality.SKIPPED)):
                self.quality[column] = quality[heard[-1]]
                self.values[column] = block.values[heard[-1], column]
            if len(good := np.flatnonzero(quality == Quality.GOOD)):
                self.good_at[column] = block.time[good[-1]]
        tail = Block.join([self._tail, block.rows(-_NOW_ROWS)]).rows(-_NOW_ROWS)
        self._tail = tail.rows(int(np.searchsorted(tail.time, tail.time[-1] - _NOW_S)))

    def _extend_trends(self, block: Block, series: list[Series]) -> None:
        failed = (block.quality != Quality.GOOD) & (block.quality != Quality.SKIPPED)
        never = np.zeros(len(block), bool)
        values, failures = [], []
        for regulator, each in zip(self.skid.regulators, series, strict=True):
            measured = each.measured
            tags = (regulator.upstream, regulator.downstream, regulator.flow, regulator.before_filter)
            flow = np.where(each.source == "design", np.nan, each.flow)
            values += [measured.inlet, measured.outlet, flow, measured.before_filter, each.setpoint]
            failures += [failed[:, self.skid.columns[tag]] if tag else never for tag in tags]
            failures.append(never)
        rows = (block.time, np.clip(np.column_stack(values), -1e30, 1e30), np.column_stack(failures))
        self.recent = self.recent.extended(*rows)
        if not self.overview_complete:
            self.overview = self.overview.extended(*rows)
