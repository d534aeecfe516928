"""The quantities whose drift shows wear, each set up so that like is compared with like.

A day's outlet has three levels: high at the lightest load, middle, and low at the peak. An adjustment moves
all three together. The dip from middle to low grows with the load, so with no meter it stands in for one.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from fieldtool.fleet_trends.days import SEASONS_REPEAT, Days, running_median, seasonal_mean
from fieldtool.fleet_trends.drift import Drift, Series, Steps, find_drift
from fieldtool.stream import Array

_SMOOTHED_POINTS = 4  # on each side
# Fractions of the setpoint.
_SERIOUS = 0.04  # a change that takes much of the band
_NOTICEABLE = 0.007  # per year: a slower change would take decades to cross the band
_JUMP_YEARS = 4.0  # a step that is worth this many years of noticeable wear is damage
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

    @property
    def is_suspect(self) -> bool:
        """Whether noticeable wear is more likely than not."""
        return self.drift.log_odds > 0 and self.harm > 1

    @property
    def jump(self) -> tuple[float, float] | None:
        """The day and size of its latest step, if that was much for the worse, which no repair is."""
        if self.quantity is Quantity.SETTING or self.follows_season or not self.drift.steps:
            return None
        total = sum(size for _, size in self.drift.steps)
        day, size = self.drift.steps[-1]
        return (day, size) if min(size, total) / self.noticeable > _JUMP_YEARS else None


def find_indicators(days: Days) -> list[Indicator]:
    finder = _Finder(days)
    lock_up = finder.lock_up()
    steps = finder.setting.drift.steps + lock_up.drift.steps
    optional = (finder.peak_sag(steps), finder.load_growth(), finder.supply_loss())
    return [finder.setting, lock_up, finder.droop(steps), *filter(None, optional)]


class _Finder:
    """The setting comes first, since the other quantities are measured from the setting of the day."""

    def __init__(self, days: Days) -> None:
        self.days, self.weeks = days, (weeks := days.by_week())
        self.metered, self.seasons_repeat = days.has_meter, np.ptp(days.day) > SEASONS_REPEAT
        self.load = weeks.peak_flow if self.metered else weeks.dip
        by_season = self.seasons_repeat and not self.metered
        usual_load = seasonal_mean(weeks.day, self.load) if by_season else self.load
        # A cold snap loads a regulator more than its week's average does.
        self.snap = _daily_ratio(days.peak_flow if self.metered else days.dip, self._daily(usual_load))
        self.heavy = _relative(usual_load)  # how near each week is to the heaviest load
        self.setting = self._setting()
        self.set_at = self.setting.drift.past + self.setting.drift.worn()
        self.droops = droops = np.median(weeks.high - self.set_at) - (weeks.low - self.set_at)
        if by_season:  # the droop measures the load better than the dip does
            self.heavy = _relative(seasonal_mean(weeks.day, droops - min(droops.min() - weeks.dip.min(), 0)))

    @property
    def light(self) -> Array:
        """How near each week is to the lightest load."""
        return np.asarray(self.heavy.min() / self.heavy)

    def _setting(self) -> Indicator:
        weeks, light = self.weeks, self.light
        # On a steady load the dip's quick changes are only noise, and would hide how its slow ones matter.
        covariates = [weeks.dip, running_median(weeks.dip, _SMOOTHED_POINTS)]
        covariates += [weeks.middle_flow] if self.metered else []
        series = _at_equal_load(weeks.day, weeks.middle, covariates, np.ones((1, len(weeks))))
        series = replace(series, worse=0, other_wear=_SEAT_IN_MIDDLE * (light - light.min()))
        drift, exposures = self._fit(series)
        if not (drift.is_sure and self._highest_follows(series, drift.rate)):
            drift = drift.without_wear()
        noticeable = math.copysign(_NOTICEABLE, drift.rate)
        return Indicator(Quantity.SETTING, drift, exposures, noticeable, on_low=1.0, on_high=1.0)

    def _highest_follows(self, middle: Series, rate: float) -> bool:
        """A setting moves the highest outlet as much as the middle. Droop moves it less, and a seat more."""
        highest = replace(middle, values=self.weeks.high)
        if rate < 0:
            return find_drift(highest).rate < rate / 2
        # At an equal dip a restriction seems to raise both, so a rise must show in the readings themselves.
        # It must show in every season too, and not only at light load.
        exposures = self._exposures(self.light, 0, 0.5, 1)
        rise = find_drift(replace(highest, covariates=[], season=_SERIOUS, exposures=exposures))
        is_all_year = rise.probability[rise.exposure == 0].sum() >= 1 / (1 + len(exposures))
        return bool(is_all_year and abs(rise.rate - rate) < rate / 2)

    def lock_up(self) -> Indicator:
        weeks, rise = self.weeks, self.weeks.high - self.set_at
        flows = [weeks.least_flow, np.sqrt(np.maximum(weeks.least_flow, 0))]
        exposures = self._exposures(self.light, 0, 0.5, 1, 2)
        series = _at_equal_load(weeks.day, rise, flows if self.metered else [self.droops], exposures)
        # A worn seat shows most on the quietest night of the week.
        base = rise.min() - _LEAST_STEP + self._daily(self.set_at)
        quiet = _daily_ratio(self.days.high - base, self._daily(weeks.high) - base)
        fit = self._fit(replace(series, adjustments=self.setting.drift.steps), quiet)
        return Indicator(Quantity.LOCK_UP, *fit, _NOTICEABLE, on_high=1.0)

    def droop(self, steps: Steps) -> Indicator:
        exposures = self._exposures(self.heavy, 1, 2, 4)
        if self.metered:
            series = _at_equal_load(self.weeks.day, self.droops, [self.load, self.load**2], exposures)
        else:
            series = _in_equal_season(self.weeks.day, self.droops, self.heavy, exposures)
            if not self.seasons_repeat:  # only the change from the first reading to the last can be seen
                series = replace(series, starts=1)
        fit = self._fit(replace(series, adjustments=steps), self.snap)
        return Indicator(Quantity.DROOP, *fit, _NOTICEABLE, on_low=-1.0, follows_season=not self.metered)

    def peak_sag(self, steps: Steps) -> Indicator | None:
        """A cold winter lowers the middle and the low in step. A restriction lowers the low by more."""
        if self.metered or not (self.seasons_repeat and self.days.is_continuous):
            return None
        weeks, middle = self.weeks, self.weeks.middle - self.set_at
        series = Series(
            day=weeks.day,
            values=weeks.dip,
            covariates=[middle, (middle - middle.mean()) ** 2, weeks.high - weeks.middle],
            exposures=self._exposures(self.heavy, 2, 4),
            wear=_SAG_SHARE * _SERIOUS,
            season=_SAG_SHARE * _TEMPERATURE_EFFECT,
            slow_noise=np.full(len(weeks), _SAG_SHARE * _GAUGE_WANDER),
            least_step=_LEAST_STEP / 2,
            adjustments=steps,
        )
        fit = self._fit(series, self.snap**2)
        return Indicator(Quantity.PEAK_SAG, *fit, _SAG_SHARE * _NOTICEABLE, on_low=-1.0, follows_season=True)

    def load_growth(self) -> Indicator | None:
        """Only from a logger that runs all the time, since the load at a visit is not the demand."""
        if not (self.metered and self.seasons_repeat and self.days.is_continuous and np.ptp(self.load) > 0):
            return None
        if (droop_per_flow := float(np.polyfit(self.load, self.droops, 1)[0])) <= 0:
            return None
        heavy = _relative(seasonal_mean(self.weeks.day, self.load))
        fit = self._fit(_in_equal_season(self.weeks.day, self.load, heavy, heavy[None]), self.snap)
        noticeable = _NOTICEABLE / droop_per_flow
        return Indicator(Quantity.LOAD, *fit, noticeable, on_low=-droop_per_flow, follows_season=True)

    def supply_loss(self) -> Indicator | None:
        """The loss in a filter or pipe grows with the square of the flow."""
        if not self.weeks.mostly(read := ~np.isnan(self.weeks.supply_loss)):
            return None
        weeks, load = self.weeks.select(read), self.load[read]
        if (margin := float(np.median(weeks.low_inlet + weeks.supply_loss))) <= 0:
            return None
        series = Series(
            day=weeks.day,
            values=weeks.supply_loss,
            covariates=[load, load**2],
            exposures=self.heavy[None, read] ** 2,
            wear=_SERIOUS_LOSS * margin,
            season=_ODD_YEAR * margin,
            slow_noise=np.full(len(weeks), _SUPPLY_WANDER * margin),
            least_step=_NOTICEABLE_LOSS * margin,
        )
        fit = self._fit(series, self.snap**2)
        return Indicator(Quantity.SUPPLY_LOSS, *fit, _NOTICEABLE_LOSS * margin, on_inlet=-1.0)

    def _exposures(self, load: Array, *powers: float) -> Array:
        """With no meter and only one year, the wear itself would pass for the season's load."""
        is_known = self.metered or self.seasons_repeat
        return np.array([load**power for power in (powers if is_known else [0])])

    def _fit(self, series: Series, scale: Array | float = 1.0) -> tuple[Drift, Array]:
        exposures = np.array([np.interp(self.days.day, series.day, row) for row in series.exposures])
        return find_drift(series), exposures * scale

    def _daily(self, weekly: Array) -> Array:
        return np.asarray(np.interp(self.days.day, self.weeks.day, weekly))


def _daily_ratio(daily: Array, weekly: Array) -> Array:
    return np.asarray(np.clip(daily / np.maximum(weekly, 1e-9), 0.5, 2))


def _relative(load: Array) -> Array:
    return np.asarray(np.clip(load / (load.max() or 1.0), 0.02, 1))


def _at_equal_load(day: Array, values: Array, covariates: list[Array], exposures: Array) -> Series:
    """A level of the outlet, whose covariates account for the load."""
    slow_noise = np.full(len(day), _GAUGE_WANDER)
    return Series(day, values, covariates, exposures, _SERIOUS, _TEMPERATURE_EFFECT, slow_noise, _LEAST_STEP)


def _in_equal_season(day: Array, load: Array, heavy: Array, exposures: Array) -> Series:
    """A measure of the load, which can be compared only with the same season of another year."""
    peak = max(float(np.quantile(load, 0.9)), _LEAST_STEP)
    slow_noise = peak * (_ODD_YEAR * heavy + _ODD_WINTER * (heavy - heavy.min())) + 1e-9
    return Series(day, load, [], exposures, peak / 2, peak / 2, slow_noise, _LEAST_LOAD_STEP * peak)
