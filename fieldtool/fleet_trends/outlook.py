"""One regulator's history, trend and forecast, and its place in the ranking."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf

import numpy as np

from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.errors import InputError, MissingOptionsError
from fieldtool.fleet_trends.days import WEEK, Days
from fieldtool.fleet_trends.forecast import Forecast
from fieldtool.fleet_trends.members import Member
from fieldtool.fleet_trends.periods import Period, periods_of
from fieldtool.fleet_trends.summary import Cause, cause_of, describe, step_days
from fieldtool.fleet_trends.trend import Direction, find_trend
from fieldtool.physics.display import Display
from fieldtool.skid import Skid
from fieldtool.stream import Array

_GAP_STEPS = 3.5  # times the usual time between points
_SHOWN_BANDS = 2.5  # how far a chart may reach from the setpoint, in bands
_SHOWN_PAST_LIKELY = 180  # days


@dataclass(frozen=True)
class History:
    """The outlet's extremes for each week or visit, and its band. These are fractions, as in `Days`."""

    periods: list[Period]
    show: Display
    day: Array
    high: Array
    low: Array
    floor: float
    ceiling: float
    steps: list[float]  # the days of adjustments and repairs

    def pascals(self, fraction: Array | float) -> Array:
        return np.asarray(self.show.atmosphere + self.show.scale * (1 + fraction))

    def in_unit(self, fraction: Array | float) -> Array:
        return np.asarray(self.show.outlet_unit.from_si(self.pascals(fraction), self.show.atmosphere))

    def lines(self) -> tuple[Array, Array, Array]:
        """The days, and the highest and lowest outlet in its own unit. NaN breaks the lines at a gap."""
        steps = np.diff(self.day)
        gaps = np.flatnonzero(steps > _GAP_STEPS * np.median(steps)) + 1
        high, low = (np.insert(self.in_unit(each), gaps, np.nan) for each in (self.high, self.low))
        return np.insert(self.day, gaps, self.day[gaps] - 0.5), high, low

    def chart_limits(self, ahead: Forecast | None) -> tuple[tuple[float, float], tuple[float, float]]:
        """The days and pressures to draw. An outage runs off the chart, or it would flatten the rest."""
        last = min(ahead.latest or inf, ahead.likely + _SHOWN_PAST_LIKELY) if ahead else self.day[-1]
        low = np.clip(self.low.min(), _SHOWN_BANDS * self.floor, self.floor)
        high = np.clip(self.high.max(), self.ceiling, _SHOWN_BANDS * self.ceiling)
        return (self.day[0] - WEEK, last + WEEK), (float(self.in_unit(low)), float(self.in_unit(high)))


@dataclass(frozen=True)
class Outlook:
    tag: str
    site: str
    summary: str
    trend: Direction = "unknown"
    history: History | None = None  # None if the readings could not be read; `summary` then says why
    cause: Cause | None = None
    forecast: Forecast | None = None
    notes: list[str] = field(default_factory=list)
    simulated: bool = False

    @property
    def latest(self) -> Period | None:
        return self.history.periods[-1] if self.history else None

    @property
    def level(self) -> str:
        """A worsening regulator is a warning, and so is one that could not be checked."""
        if not self.latest:
            return "warning"
        if self.latest.severity or self.trend == "worsening":
            return self.latest.severity or "warning"
        return "ok" if self.latest.verdict == "healthy" else "idle"

    @property
    def needs_attention(self) -> bool:
        return self.level in ("alarm", "warning")

    @property
    def urgency(self) -> tuple[int, float, str, str]:
        """Sorts the most urgent first."""
        latest = self.latest
        ranks = (
            self.level == "alarm",
            latest and latest.left_band,
            self.trend == "worsening",
            latest and latest.severity,
            not latest,
            self.level == "idle",
            self.trend == "unknown",
            True,
        )
        rank = next(number for number, applies in enumerate(ranks) if applies)
        return rank, self.forecast.likely if self.forecast else inf, self.site, self.tag


def outlook_of(member: Member) -> Outlook:
    if member.error:
        return Outlook(member.tag, member.site, member.error)
    found: list[tuple[Period, Days, Skid]] = []
    notes: list[str] = []
    for readings in member.readings:
        try:
            with readings.open() as source:
                found += [(*each, source.skid) for each in periods_of(readings, source)]
                notes += [note.for_customer for note in source.notes if note.for_customer]
        except MissingOptionsError as error:
            columns = " and ".join(flag.lstrip("-").replace("-", "_") for flag in error.flags[::2])
            return Outlook(member.tag, member.site, f"{error} In a list, that is the column {columns}.")
        except InputError as error:
            return Outlook(member.tag, member.site, str(error))
    found.sort(key=lambda each: each[0].ended_us)
    periods, skid = [period for period, _, _ in found], found[-1][2]
    regulator = skid.regulators[periods[-1].readings.index_in(skid)]
    hydraulics, setpoint = Hydraulics(skid, regulator), periods[-1].setpoint
    scale = setpoint - skid.atmosphere
    floor, ceiling = (
        float(edge(setpoint) - setpoint) / scale for edge in (hydraulics.floor, hydraulics.ceiling)
    )
    show = replace(regulator.display, scale=scale)

    # All days are measured against the latest setpoint. A new setpoint is then a step, like any adjustment.
    parts = [days.rescaled((period.setpoint - skid.atmosphere) / scale) for period, days, _ in found]
    days = Days.join(
        [part.select(np.full(len(part), period.dated)) for part, period in zip(parts, periods, strict=True)]
    )
    trend = find_trend(days, floor, ceiling)
    weeks = days.merged(days.day // WEEK if days.is_continuous else days.day)
    history = History(periods, show, weeks.day, weeks.high, weeks.low, floor, ceiling, step_days(trend))
    notes += _cautions(periods, estimated=regulator.setpoint_basis == "estimated")
    return Outlook(
        tag=member.tag,
        site=member.site or skid.job.site,
        summary=describe(trend, days, show),
        trend=trend.direction,
        history=history,
        cause=cause_of(trend, days),
        forecast=None if periods[-1].left_band else trend.forecast,
        notes=list(dict.fromkeys(notes)),
        simulated=any(each.simulated for _, _, each in found),
    )


def _cautions(periods: list[Period], *, estimated: bool) -> Iterator[str]:
    if estimated:
        yield "The setpoint is estimated from the readings, and so are the band and any date."
    if not all(period.dated for period in periods):
        yield "Readings with no date are left out of the trend. Give their start time when you import them."
    if any(a.dated and b.dated and b.started_us < a.ended_us for a, b in pairwise(periods)):
        yield "Some sessions overlap in time. If they are of different regulators, give each its own tag."
