"""A regulator's pressures and flow, day by day. Trends are fitted to these."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fieldtool.stream import Array

YEAR = 365.25  # days
WEEK = 7
_FEWEST_IN_A_WEEK = 4  # days: fewer would weigh workdays against weekends wrongly
_ODD_DAY = 0.05  # of the setpoint: a day this far from those around it had an outage or a test
_FULL_DAY = 0.75  # of the usual hours: a shorter day may have missed the peak load or the night
_SEASON_WIDTH = 15.0  # days
_HIGHEST, _LOWEST = ("high", "peak_flow", "filter_drop"), ("low", "least_flow", "low_inlet")


@dataclass(frozen=True)
class Days:
    """An entry for each day with readings. NaN is not measured.

    Pressures are fractions of the setpoint above it, so that -0.1 is the usual floor of the band.
    """

    day: Array  # since 1970
    seconds: Array  # that the regulator was running
    high: Array  # the outlet
    middle: Array
    low: Array
    least_flow: Array
    middle_flow: Array
    peak_flow: Array
    middle_inlet: Array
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
        return self.middle_inlet - self.low_inlet if np.isnan(self.filter_drop).all() else self.filter_drop

    @property
    def has_meter(self) -> bool:
        return 2 * int(np.count_nonzero(self.peak_flow > 0)) > len(self)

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

    def rescaled(self, ratio: float) -> "Days":
        """Against another setpoint. `ratio` is the present one over the new one."""
        levels = ("high", "middle", "low", "middle_inlet", "low_inlet")
        rescaled = {name: (1 + getattr(self, name)) * ratio - 1 for name in levels}
        return replace(self, filter_drop=self.filter_drop * ratio, **rescaled)

    def ordinary(self) -> "Days":
        """Without part days, outages and tests, which say nothing about wear."""
        if not self.is_continuous:
            return self
        usual = self.seconds >= _FULL_DAY * np.median(self.seconds)
        for level in (self.low, self.high):
            nearby = sliding_window_view(np.pad(level, WEEK, "reflect"), 2 * WEEK + 1)
            usual &= np.abs(level - np.median(nearby, axis=1)) < _ODD_DAY
        return self.select(usual)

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


def seasonal_mean(day: Array, values: Array) -> Array:
    """For each day, the usual value at that time of year, from all years."""
    apart = np.abs((day[:, None] - day + YEAR / 2) % YEAR - YEAR / 2)
    weights = 1 / (1 + (apart / _SEASON_WIDTH) ** 4)
    return np.asarray(weights @ values / weights.sum(axis=1))
