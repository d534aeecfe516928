"""Every time that the outlet left its band, and every harmless episode: how often, how long and how far."""

from dataclasses import dataclass, field

import numpy as np

from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.episodes.model import Kind
from fieldtool.diagnosis.findings import NO_TIMES, Times
from fieldtool.diagnosis.labeling import Label
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import HIGHEST, HIGHEST_SPIKE, LOWEST, LOWEST_SPIKE, OUTLET

_SIDES = {Kind.LOW: "low", Kind.HIGH: "high"}


@dataclass(frozen=True)
class Tally:
    times: Times = NO_TIMES
    seconds: float = 0.0  # with the mean outside the band, where it is an excursion
    furthest: float = 0.0  # from the setpoint
    outlet: float = np.nan  # at that moment

    @property
    def count(self) -> int:
        return self.times.count

    def __add__(self, other: "Tally") -> "Tally":
        worse = max(self, other, key=lambda tally: (tally.count > 0, tally.furthest))
        return Tally(self.times + other.times, self.seconds + other.seconds, worse.furthest, worse.outlet)


@dataclass(frozen=True)
class ExcursionSummary:
    """`low` and `high` are all the excursions while running that passed the transmitter's error."""

    running: float = 0.0
    in_band: float = 0.0
    low: Tally = Tally()
    high: Tally = Tally()
    harmless: dict[tuple[str, str], Tally] = field(default_factory=dict)  # by reason and side
    at_fault: frozenset[str] = frozenset()  # the sides on which an excursion is a warning or an alarm

    def __add__(self, other: "ExcursionSummary") -> "ExcursionSummary":
        keys = {**self.harmless, **other.harmless}
        return ExcursionSummary(
            self.running + other.running,
            self.in_band + other.in_band,
            self.low + other.low,
            self.high + other.high,
            {key: self.harmless.get(key, Tally()) + other.harmless.get(key, Tally()) for key in keys},
            self.at_fault | other.at_fault,
        )

    def worst(self, side: str) -> Tally:
        """Every excursion on one side, including those that are too slight to count."""
        slight = (self.harmless.get((reason, side), Tally()) for reason in ("within_error", "ripple"))
        return sum(slight, self.low if side == "low" else self.high)


def summarize(trace: Trace, running: Mask, labels: list[Label]) -> ExcursionSummary:
    counted = {side: np.zeros(len(trace), bool) for side in _SIDES.values()}
    harmless: dict[tuple[str, str], Mask] = {}
    at_fault = set()
    high = [each.rows for each in labels if each.episodes.kind is Kind.HIGH and each.severity != "info"]
    too_high = np.logical_or.reduce([np.zeros(len(trace), bool), *high])
    for label in labels:
        kind, rule = label.episodes.kind, label.rule
        side = _SIDES.get(kind, "either")
        if kind in _SIDES and rule.name not in ("within_error", "ripple"):
            counted[side] |= label.rows & running
        if label.severity != "info":
            at_fault.add(side)
        elif kind is Kind.RISE and too_high[label.rows].any():
            continue  # it is reported as a high outlet, so it cannot also be "not counted"
        elif not rule.code or kind in _SIDES or rule.code == "sensor_fault":
            key = (rule.code if rule.code == "sensor_fault" else rule.cause or rule.name, side)
            harmless[key] = label.rows | harmless.get(key, False)
    return ExcursionSummary(
        trace.total(running),
        trace.total(running & trace.in_band),
        _tally(trace, counted["low"], "low", ""),
        _tally(trace, counted["high"], "high", ""),
        {(reason, side): _tally(trace, rows, side, reason) for (reason, side), rows in harmless.items()},
        frozenset(at_fault - {"either"}),
    )


def _tally(trace: Trace, rows: Mask, side: str, reason: str) -> Tally:
    if not rows.any():
        return Tally()
    table, timed = trace.record.table, rows & ~trace.in_band if side != "either" else rows
    if reason == "spike":
        readings, timed = table[[LOWEST_SPIKE, HIGHEST_SPIKE]], rows & False
    else:
        readings = table[{"low": [LOWEST], "high": [HIGHEST], "either": [OUTLET]}[side]]
    away = np.where(rows, np.nan_to_num(np.abs(readings - trace.setpoint)), -1.0)
    worst = np.argmax(away)
    return Tally(
        Times.of(trace, rows), trace.total(timed), float(away.flat[worst]), float(readings.flat[worst])
    )
