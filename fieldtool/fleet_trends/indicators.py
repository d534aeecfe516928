"""The quantities whose drift shows wear, each set up so that like is compared with like.

A day's outlet has three levels: high at the lightest load, middle, and low at the peak. An adjustment moves
all three together. The dip from middle to low grows with the load, so with no meter it stands in for one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from fieldtool.fleet_trends.days import YEAR, Days, seasonal_mean
from fieldtool.fleet_trends.drift import Drift, Series, find_drift
from fieldtool.stream import Array

# Fractions of the setpoint.
_SERIOUS = 0.04  # a change that takes much of the band
_NOTICEABLE = 0.007  # per year: a slower change would take decades to cross the band
_SEAT_IN_MIDDLE = 0.012  # how far a worn seat may lift the middle outlet in the season of light load
_TEMPERATURE_EFFECT = 0.006  # of the season, on a spring or a transmitter
_GAUGE_WANDER = 0.001
_LEAST_STEP = 0.006
_SAG_SHARE = 0.3  # of a change at peak load: the part that the middle outlet does not follow
# Fractions of the load.
_ODD_WINTER = 0.08  # of the part that follows the weather: how far a cold or mild winter is from the usual
_ODD_YEAR = 0.01
_LEAST_LOAD_STEP = 0.4
# Fractions of the inlet's margin above the setpoint.
_SERIOUS_LOSS = 0.3
_NOTICEABLE_LOSS = 0.03  # per year
_SUPPLY_WANDER = 0.004


class Quantity(Enum):
    SETTING = "setting"
    LOCK_UP = "lock_up"
    DROOP = "droop"
    PEAK_SAG = "peak_sag"
    LOAD = "load"
    SUPPLY_LOSS = "supply_loss"


@dataclass(frozen=True)
class Indicator:
    quantity: Quantity
    drift: Drift
    exposures: Array  # as in Series, but for every day
    noticeable: float  # the least change per year that matters; negative if a fall is worse
    on_low: float = 0.0  # how far the day's lowest outlet moves for each unit of the quantity
    on_high: float = 0.0
    on_inlet: float = 0.0
    follows_season: bool = False  # it can be compared only with the same season of another year

    @property
    def harm(self) -> float:
        """Above 1 it is noticeably getting worse, and below -1 better."""
        return self.drift.rate / self.noticeable


def find_indicators(days: Days) -> Iterator[Indicator]:
    weeks = days.by_week()
    metered = days.has_meter
    load = weeks.peak_flow if metered else weeks.dip
    usual_load = load if metered else seasonal_mean(weeks.day, load)
    # A cold snap loads a regulator more than its week's average does.
    daily_load = days.peak_flow if metered else days.dip
    snap = _daily_ratio(daily_load, np.interp(days.day, weeks.day, usual_load))

    def fitted(series: Series, scale: Array | float = 1.0) -> tuple[Drift, Array]:
        exposures = np.array([np.interp(days.day, series.day, row) for row in series.exposures])
        return find_drift(series), exposures * scale

    heavy = _relative(usual_load)
    light = heavy.min() / heavy
    covariates = (weeks.dip, weeks.middle_flow) if metered else (weeks.dip,)
    series = _at_equal_load(weeks.day, weeks.middle, covariates, [np.ones(len(weeks))])
    setting, exposures = fitted(replace(series, worse=0, other_wear=_SEAT_IN_MIDDLE * (light - light.min())))
    if setting.rate > 0 or not setting.is_sure:  # a rise shows in the lock-up instead
        setting = setting.without_wear()
    yield Indicator(Quantity.SETTING, setting, exposures, -_NOTICEABLE, on_low=1.0, on_high=1.0)

    # The other quantities are measured from the setting of the day.
    set_at = setting.past + setting.worn()
    droop = np.median(weeks.high - set_at) - (weeks.low - set_at)
    if not metered:  # the droop measures the load better than the dip does
        heavy = _relative(seasonal_mean(weeks.day, droop - min(droop.min() - weeks.dip.min(), 0)))
        light = heavy.min() / heavy
    at_light_load, at_heavy_load = [light**0, light**0.5, light, light**2], [heavy, heavy**2, heavy**4]

    flows = (weeks.least_flow, np.sqrt(np.maximum(weeks.least_flow, 0)))
    series = _at_equal_load(weeks.day, weeks.high - set_at, flows if metered else (droop,), at_light_load)
    # In the same way, a worn seat shows most on the quietest night of the week.
    base = np.min(weeks.high - set_at) - _LEAST_STEP + np.interp(days.day, weeks.day, set_at)
    quiet = _daily_ratio(days.high - base, np.interp(days.day, weeks.day, weeks.high) - base)
    lock_up, exposures = fitted(replace(series, adjustments=setting.steps), quiet)
    yield Indicator(Quantity.LOCK_UP, lock_up, exposures, _NOTICEABLE, on_high=1.0)

    if metered:
        series = _at_equal_load(weeks.day, droop, (load, load**2), at_heavy_load)
    else:
        series = _in_equal_season(weeks.day, droop, heavy, at_heavy_load)
    series = replace(series, adjustments=setting.steps + lock_up.steps)
    yield Indicator(
        Quantity.DROOP, *fitted(series, snap), _NOTICEABLE, on_low=-1.0, follows_season=not metered
    )

    if not metered and days.is_continuous:
        series = replace(
            _peak_sag(weeks, set_at, at_heavy_load[1:]), adjustments=setting.steps + lock_up.steps
        )
        yield Indicator(Quantity.PEAK_SAG, *fitted(series, snap**2), _SAG_SHARE * _NOTICEABLE, on_low=-1.0)

    can_show_growth = metered and days.is_continuous and np.ptp(days.day) > YEAR and np.ptp(load) > 0
    if can_show_growth and (per_flow := float(np.polyfit(load, droop, 1)[0])) > 0:
        by_season = _relative(seasonal_mean(weeks.day, load))
        series = _in_equal_season(weeks.day, load, by_season, [by_season])
        yield Indicator(
            Quantity.LOAD,
            *fitted(series, snap),
            _NOTICEABLE / per_flow,
            on_low=-per_flow,
            follows_season=True,
        )

    read = ~np.isnan(weeks.supply_loss)
    if read.mean() > 0.5 and (margin := float(np.median((weeks.low_inlet + weeks.supply_loss)[read]))) > 0:
        series = _supply_loss(weeks.select(read), load[read], heavy[read], margin)
        yield Indicator(
            Quantity.SUPPLY_LOSS, *fitted(series, snap**2), _NOTICEABLE_LOSS * margin, on_inlet=-1.0
        )


def _daily_ratio(daily: Array, weekly: Array) -> Array:
    return np.asarray(np.clip(daily / np.maximum(weekly, 1e-9), 0.5, 2))


def _relative(load: Array) -> Array:
    return np.asarray(np.clip(load / (load.max() or 1.0), 0.02, 1))


def _at_equal_load(
    day: Array, values: Array, covariates: tuple[Array, ...], exposures: list[Array]
) -> Series:
    """A level of the outlet, whose covariates account for the load."""
    slow_noise = np.full(len(day), _GAUGE_WANDER)
    return Series(
        day, values, covariates, np.array(exposures), _SERIOUS, _TEMPERATURE_EFFECT, slow_noise, _LEAST_STEP
    )


def _in_equal_season(day: Array, load: Array, heavy: Array, exposures: list[Array]) -> Series:
    """A measure of the load, which can be compared only with the same season of another year."""
    peak = max(float(np.quantile(load, 0.9)), _LEAST_STEP)
    slow_noise = peak * (_ODD_YEAR * heavy + _ODD_WINTER * (heavy - heavy.min())) + 1e-9
    return Series(day, load, (), np.array(exposures), peak / 2, peak / 2, slow_noise, _LEAST_LOAD_STEP * peak)


def _peak_sag(weeks: Days, set_at: Array, exposures: list[Array]) -> Series:
    """A cold winter lowers the middle and the low in step. A restriction lowers the low by more."""
    middle = weeks.middle - set_at
    middle -= middle.mean()
    return Series(
        day=weeks.day,
        values=weeks.dip,
        covariates=(middle, middle**2, weeks.high - weeks.middle),
        exposures=np.array(exposures),
        wear=_SAG_SHARE * _SERIOUS,
        season=_SAG_SHARE * _TEMPERATURE_EFFECT,
        slow_noise=np.full(len(weeks), _SAG_SHARE * _GAUGE_WANDER),
        least_step=_LEAST_STEP / 2,
    )


def _supply_loss(weeks: Days, load: Array, heavy: Array, margin: float) -> Series:
    """The loss in a filter or pipe grows with the square of the flow."""
    return Series(
        day=weeks.day,
        values=weeks.supply_loss,
        covariates=(load, load**2),
        exposures=np.array([heavy**2]),
        wear=_SERIOUS_LOSS * margin,
        season=_ODD_YEAR * margin,
        slow_noise=np.full(len(weeks), _SUPPLY_WANDER * margin),
        least_step=_NOTICEABLE_LOSS * margin,
    )
