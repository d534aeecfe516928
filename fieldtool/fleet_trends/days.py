"""A regulator's pressures and flow, day by day. Trends are fitted to these."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fieldtool.stream import Array

YEAR = 365.25  # days
SEASONS_REPEAT = 1.25 * YEAR  # days of readings, from which one year can be compared with another
WEEK = 7
RECENT_DAYS = 30
_FEWEST_IN_A_WEEK = 4  # days: fewer would weigh workdays against weekends wrongly
_ODD_DAY = 0.05  # of the setpoint: a day this far from those around it had an outage or a test
_EMPTY = -0.75  # an outlet that stays under this has no supply, or a dead gauge
_MOSTLY, _SOME = 0.7, 0.2  # of the days
_FULL_DAY = 0.75  # of the usual hours: a shorter day may have missed the peak load or the night
_SEASON_WIDTH = 15.0  # days
_HIGHEST, _LOWEST = ("high", "high_inlet", "peak_flow", "filter_drop"), ("low", "least_flow", "low_inlet")


@dataclass(frozen=True)
class Days:
    """An entry for each day with readings. NaN is not measured.

    `periods` gives pressures in pascals above the setpoint. For a trend they become fractions of the
    setpoint, so that -0.1 is the usual floor of the band.
    """

    day: Array  # since 1970
    seconds: Array  # that the regulator was running
    high: Array  # the outlet
    middle: Array
    low: Array
    least_flow: Array
    middle_flow: Array
    peak_flow: Array
    high_inlet: Array
    low_inlet: Array
    filter_drop: Array

    def __len__(self) -> int:
        return len(self.day)

    @classmethod
    def join(cls, parts: Sequence["Days"]) -> "Days":
        joined = cls(*np.concatenate([part.table for part in parts], axis=1))
        joined = joined.select(np.argsort(joined.day, kind="stable"))
        return joined.merged(joined.day)

    @property
    def table(self) -> Array:
        return np.array([getattr(self, each.name) for each in fields(self)])

    @property
    def dip(self) -> Array:
        """How much lower the outlet is at the day's peak load than at its average load."""
        return self.middle - self.low

    @property
    def supply_loss(self) -> Array:
        """The drop across the filter or, with no gauge before it, the inlet's own dip under load."""
        return self.high_inlet - self.low_inlet if np.isnan(self.filter_drop).all() else self.filter_drop

    @property
    def has_meter(self) -> bool:
        return self.mostly(self.peak_flow > 0)

    @property
    def is_continuous(self) -> bool:
        """Whether these are from a logger that ran all the time, and not from visits."""
        return len(self) > 4 * WEEK and bool(np.median(np.diff(self.day)) < 1.5)

    def select(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> "Days":
        return Days(*self.table[:, rows])

    def merged(self, key: Array) -> "Days":
        """One entry for each run of equal keys, with its extremes and its means."""
        first = np.flatnonzero(np.diff(key, prepend=-np.inf))
        means = Days(*_means(self.table, self.seconds, first))
        highest = {name: np.fmax.reduceat(getattr(self, name), first) for name in _HIGHEST}
        lowest = {name: np.fmin.reduceat(getattr(self, name), first) for name in _LOWEST}
        seconds = np.add.reduceat(self.seconds, first)
        return replace(means, day=self.day[first], seconds=seconds, **highest, **lowest)

    def as_fractions(self, shift: float, setpoint: float) -> "Days":
        """From pascals above the setpoint. `shift` is added first, and `setpoint` is a gauge pressure."""
        levels = ("high", "middle", "low", "high_inlet", "low_inlet")
        fractions = {name: (getattr(self, name) + shift) / setpoint for name in levels}
        return replace(self, filter_drop=self.filter_drop / setpoint, **fractions)

    def ordinary(self) -> "Days":
        """Without outages, tests, partial days and a frozen gauge, which say nothing about wear."""
        usual = self.high > _EMPTY
        if self.is_continuous:
            usual &= self.seconds >= _FULL_DAY * np.median(self.seconds)
            moved = self.high > self.low
            usual &= moved | (moved.mean() < _SOME and np.ptp(self.high) > 0)  # or it is read once a day
            for level in (self.low, self.high):
                usual &= np.abs(level - running_median(level, WEEK)) < _ODD_DAY
        return self.select(usual)

    def mostly(self, read: NDArray[np.bool_]) -> bool:
        """Whether a channel was read on most days, and is still being read."""
        return bool(read.any() and read.mean() > _MOSTLY and self.day[read][-1] > self.day[-1] - RECENT_DAYS)

    def by_week(self) -> "Days":
        """The average day of each week, counted back from the last day. Visits stay as they are."""
        if not self.is_continuous:
            return self
        first = np.flatnonzero(np.diff((self.day[-1] - self.day) // WEEK, prepend=np.inf))
        counts = np.diff(first, append=len(self))
        weeks = Days(*_means(self.table, np.ones(len(self)), first))
        return weeks.select(counts >= min(_FEWEST_IN_A_WEEK, np.median(counts)))


def _means(table: Array, weights: Array, first: NDArray[np.intp]) -> Array:
    known = ~np.isnan(table)
    total = np.add.reduceat(known * weights, first, axis=1)
    sums = np.add.reduceat(np.where(known, table, 0.0) * weights, first, axis=1)
    return np.asarray(sums / np.where(total > 0, total, np.nan))


def running_median(values: Array, reach: int) -> Array:
    """Over `reach` points on each side."""
    windows = sliding_window_view(np.pad(values, reach, "symmetric"), 2 * reach + 1)
    return np.asarray(np.median(windows, axis=1))


def seasonal_mean(day: Array, values: Array) -> Array:
    """For each day, the usual value at that time of year, from all years."""
    apart = np.abs((day[:, None] - day + YEAR / 2) % YEAR - YEAR / 2)
    weights = 1 / (1 + (apart / _SEASON_WIDTH) ** 4)
    return np.asarray(weights @ values / weights.sum(axis=1))
