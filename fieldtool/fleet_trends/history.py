"""One regulator's periods and days, from all of its readings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf

import numpy as np

from fieldtool.axes import date_text
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.fleet_trends.days import WEEK, YEAR, Days
from fieldtool.fleet_trends.forecast import Forecast
from fieldtool.fleet_trends.members import Member
from fieldtool.fleet_trends.periods import Period, periods_of
from fieldtool.physics.display import Display
from fieldtool.skid import Skid
from fieldtool.stream import Array

_SAME_SETPOINT = 0.001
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
    is_monitor: bool
    site: str
    simulated: bool
    notes: list[str]
    steps: list[float] = field(default_factory=list)  # the days of adjustments and repairs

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


def read_history(member: Member) -> tuple[History, Days]:
    """The days are returned apart, since a fleet keeps only the history."""
    found: list[tuple[Period, Days, Skid]] = []
    notes = []
    for readings in (part for each in member.readings for part in each.parts()):
        with readings.open() as source:
            found += [(*each, source.skid) for each in periods_of(readings, source)]
            notes += [note.for_customer for note in source.notes if note.for_customer]
    found.sort(key=lambda each: each[0].ended_us)
    periods, skid = [period for period, _, _ in found], found[-1][2]
    regulator = skid.regulators[periods[-1].readings.index_in(skid)]
    hydraulics, setpoint = Hydraulics(skid, regulator), periods[-1].setpoint
    scale, is_estimated = setpoint - skid.atmosphere, regulator.setpoint_basis == "estimated"
    ceiling = min(float(hydraulics.ceiling(setpoint)), max(regulator.maop or inf, setpoint + scale / 100))

    # An estimated setpoint follows a drifting outlet and would hide it, so the latest is used throughout.
    days = Days.join(
        [
            part.as_fractions(period.setpoint - setpoint if is_estimated else 0.0, scale).select(
                np.full(len(part), period.dated)
            )
            for period, part, _ in found
        ]
    )
    weeks = days.merged(days.day // WEEK if days.is_continuous else days.day)
    history = History(
        periods=periods,
        show=replace(regulator.display, scale=scale),
        day=weeks.day,
        high=weeks.high,
        low=weeks.low,
        floor=float(hydraulics.floor(setpoint) - setpoint) / scale,
        ceiling=(ceiling - setpoint) / scale,
        is_monitor=bool(regulator.monitors),
        site=member.site or skid.job.site,
        simulated=any(each.simulated for _, _, each in found),
        notes=list(dict.fromkeys([*_cautions(periods, is_estimated), *notes])),
    )
    return history, days


def _cautions(periods: list[Period], is_estimated: bool) -> Iterator[str]:
    latest = periods[-1]
    faults = [
        each for each in periods if each.left_band and each.dated and each.last_day > latest.last_day - YEAR
    ]
    if faults and not latest.left_band:
        yield f"It had a fault in the period from {date_text(faults[-1].started_us)}: {faults[-1].summary}"
    if is_estimated:
        yield "The setpoint is estimated from the readings, and so are the band and any date."
    elif any(abs(each.setpoint / latest.setpoint - 1) > _SAME_SETPOINT for each in periods):
        yield "The setpoint has changed. Charts shift the earlier readings to the latest one."
    if not all(period.dated for period in periods):
        yield "Readings with no date are left out of the trend. Give their start time when you import them."
    if any(a.dated and b.dated and b.started_us < a.ended_us for a, b in pairwise(periods)):
        yield "Some sessions overlap in time. If they are of different regulators, give each its own tag."
