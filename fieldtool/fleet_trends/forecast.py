"""When the outlet will first leave its band, if the drifts go on.

Each trial replays an earlier year's days, season for season, with one possible course of each drift added.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldtool.fleet_trends.days import RECENT_DAYS, YEAR, Days
from fieldtool.fleet_trends.indicators import Indicator
from fieldtool.stream import Array

HORIZON = 730  # days
_TRIALS = 100
_RANGE = (0.03, 0.2, 0.9)
_SEASON_DAYS = 120
_SHIFT_DAYS = 12  # a season may come this much earlier or later
_WEATHER = 0.18  # of the dip: how far a coming season may differ from a past one
_PACE = 0.25  # of the rate: wear does not keep its pace exactly
_LEAST_HEADROOM = 0.1  # of the setpoint: on less, a regulator cannot carry its peak load


@dataclass(frozen=True)
class Forecast:
    """Days since 1970."""

    earliest: float
    likely: float
    latest: float | None  # None if it may be past the horizon
    side: str  # "low" or "high"


def forecast(days: Days, indicators: list[Indicator], floor: float, ceiling: float) -> Forecast | None:
    """None unless the outlet leaves its band within the horizon in at least one trial in five."""
    random = np.random.default_rng(0)  # so that the same readings always give the same dates
    future = days.day[-1] + np.arange(1, HORIZON + 1)
    like = _like_days(days, future, random)
    # A load that varies little from day to day does not follow the weather.
    unrest = np.mean(np.abs(np.diff(days.dip))) / max(float(np.mean(days.dip)), 1e-9)
    harsher = random.normal(0, min(_WEATHER, 2 * float(unrest)), (_TRIALS, 1))
    low = days.low[like] - (np.median(days.high) - days.low[like]) * harsher
    high = days.high[like] + (days.high[like] - np.median(days.middle)) * harsher
    headroom = days.low_inlet[like]
    for each in indicators:
        change = _change(each, days, future, like, random)
        low, high = low + each.on_low * change, high + each.on_high * change
        headroom = headroom + each.on_inlet * change
    starved = (headroom < _LEAST_HEADROOM) & (days.low_inlet[like] > _LEAST_HEADROOM)
    first = {
        side: np.where(outside.any(axis=1), future[outside.argmax(axis=1)], np.inf)
        for side, outside in (("low", (low < floor) | starved), ("high", high > ceiling))
    }
    dates = np.minimum(*first.values())
    earliest, early, latest = np.quantile(dates, _RANGE, method="nearest").tolist()
    if early == np.inf:
        return None
    # The dates bunch in each year's hardest season, and a median of all could fall between two of those.
    likely = float(np.median(dates[dates <= early + _SEASON_DAYS]).round())
    side = "low" if (first["low"] < first["high"]).sum() >= (first["high"] < first["low"]).sum() else "high"
    return Forecast(earliest, likely, latest if latest < np.inf else None, side)


def _like_days(days: Days, future: Array, random: np.random.Generator) -> NDArray[np.intp]:
    """For each trial and future day, the past day that stands for it."""
    first, last = days.day[0], days.day[-1]
    if not days.is_continuous or last - first < YEAR - RECENT_DAYS:
        return np.asarray(random.integers(len(days), size=(_TRIALS, len(future))))
    wanted = future + random.integers(-_SHIFT_DAYS, _SHIFT_DAYS + 1, (_TRIALS, 1))
    wanted = wanted - YEAR * np.ceil((wanted - last) / YEAR)
    wanted = np.maximum(wanted, first)
    years = np.floor((wanted - first) / YEAR) + 1
    wanted -= YEAR * np.floor(random.random((_TRIALS, 1)) * years)
    nearest = np.minimum(np.searchsorted(days.day, np.arange(first, last + 1)), len(days) - 1)
    return np.asarray(nearest[np.rint(wanted - first).astype(int)])


def _change(
    each: Indicator, days: Days, future: Array, like: NDArray[np.intp], random: np.random.Generator
) -> Array:
    """How far the quantity has moved from each like day to the future day that it stands for."""
    drift = each.drift
    change = -np.interp(days.day, drift.day, drift.past)[like]
    is_real = random.random((_TRIALS, 1)) < (1 + np.tanh(drift.log_odds / 2)) / 2
    if not is_real.any():
        return np.asarray(change)
    which = random.choice(len(drift.probability), _TRIALS, p=drift.probability)
    size = random.normal(drift.size[which], drift.size_error[which])[:, None]
    ahead = 1 + (drift.course(which, future) - 1) * random.lognormal(0, _PACE, (_TRIALS, 1))
    ahead = np.where(size * each.noticeable > 0, ahead, 1.0)  # an improvement is not counted on to go on
    then = np.take_along_axis(drift.course(which, days.day), like, axis=1)
    exposure = each.exposures[drift.exposure[which, None], like]
    return np.asarray(change + is_real * size * (ahead - then) * exposure)
