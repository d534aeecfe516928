"""Finds the steps in one measured quantity, and its drift since the last of them.

The method is generalized least squares. Everything that is not wear (the season, the weather, the load and
the scatter) goes into a covariance matrix. Each possible course of wear is then fitted as one regressor, and
gets a probability from how well it explains the rest. A course is a starting day, a shape, and an exposure,
which says how much the wear shows at each point's load.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fieldtool.fleet_trends.days import SEASONS_REPEAT, YEAR, running_median
from fieldtool.stream import Array

Steps = list[tuple[float, float]]  # the day and size of each
LEAST_DAYS = 45.0  # since the last step, before a drift can be seen
LEAST_POINTS = 3
_SHAPES = (1.0, 1.6, 2.5)  # powers of the time: steady wear, and wear that speeds up
_FASTEST_DAYS = 25.0  # the shortest course of wear
_SURE = 2.5  # ln of the odds on wear, against none
_SURE_STEP = 16.0  # the same for a step
_STEP_ERROR = 0.2  # of its size
_MOST_STEPS = 8
_SPELL_DAYS = 10.0  # how long a cold or warm spell lasts
_SEASON_DAYS = 100.0  # how long a cold or mild season lasts
_SMOOTH_DAYS = 200.0  # wear bends no faster than this, so a sharper change is a step
_LEAST_SCATTER = 0.035  # of the least step, however clean the readings are
_SCATTER_RANGE = (0.7, 5.0)  # of one season against the whole
_NEARBY = 5  # points on each side
_SIGMA_PER_MEDIAN = 1.48
_SEASON_SMOOTHNESS = 0.7


@dataclass(frozen=True)
class Series:
    """One quantity, and the size of each thing that moves it. All sizes are in its own unit."""

    day: Array
    values: Array
    covariates: list[Array]  # what it follows, such as the load
    exposures: Array  # a row for each way that wear may show, from 0 to 1 at each point
    wear: float  # the size of a serious change
    season: float
    slow_noise: Array  # at each point: what a whole season may be off by, with no wear
    least_step: float
    starts: int = 10  # how many starting days of the wear are tried
    worse: int = 1  # the sign of a change for the worse; 0 if either is
    other_wear: Array | float = 0.0  # how much another kind of wear may show at each point
    adjustments: Steps = field(default_factory=list)  # steps in other quantities, which may show here too


@dataclass(frozen=True)
class Drift:
    """The possible courses of wear since the last step, each with its probability."""

    steps: Steps
    day: Array
    past: Array  # at each day: how far steps and earlier wear put the quantity from where it is now
    log_odds: float  # of any wear; -inf with too few points to tell
    probability: Array
    start: Array
    shape: Array
    exposure: NDArray[np.intp]
    size: Array  # reached by the last point, where it shows most
    size_error: Array

    @property
    def is_measured(self) -> bool:
        return self.log_odds > -np.inf

    @property
    def is_sure(self) -> bool:
        return self.log_odds > _SURE

    @property
    def rate(self) -> float:
        """The change per year, over the last year or since the wear began."""
        worn_days = self.day[-1] - self.start
        recent = np.minimum(worn_days, YEAR)
        change = self.size * (1 - (1 - recent / worn_days) ** self.shape)
        return float(self.probability @ (change / recent)) * YEAR

    @property
    def rate_error(self) -> float:
        """Of a drift that has gone on since the last step."""
        if not self.is_measured:
            return np.inf
        return float(self.size_error[0] / (self.day[-1] - self.start[0]) * YEAR)

    def without_wear(self) -> "Drift":
        return replace(self, log_odds=min(self.log_odds, -20.0), size=0 * self.size)

    def worn(self) -> Array:
        """The likely wear on each day, where it shows most."""
        return np.asarray((self.probability * self.size) @ self.course(np.arange(len(self.size)), self.day))

    def course(self, which: NDArray[np.intp], day: Array) -> Array:
        """The share of `size` that each of these courses reaches on each day."""
        return _progress(self.start[which], self.shape[which], self.day[-1], day)


def _progress(start: Array, shape: Array, last: float, day: Array) -> Array:
    """A row for each course of wear: 0 until its start, and 1 on the `last` day."""
    return np.asarray((np.maximum(day - start[:, None], 0) / (last - start[:, None])) ** shape[:, None])


@dataclass(frozen=True)
class _Fit:
    """Each of some regressors, fitted alone."""

    size: Array
    error: Array
    log_odds: Array

    @classmethod
    def of(cls, regressors: Array, values: Array, inverse: Array, likely_size: float) -> "_Fit":
        weighted = regressors @ inverse
        precision = np.einsum("rp,rp->r", weighted, regressors) + likely_size**-2
        size = weighted @ values / precision
        return cls(size, precision**-0.5, (size**2 * precision - np.log(precision * likely_size**2)) / 2)

    @property
    def mean_log_odds(self) -> float:
        best = self.log_odds.max()
        return float(best + np.log(np.exp(self.log_odds - best).mean()))


class _StepFinder:
    """Every step that the series could have taken, and those that it did."""

    def __init__(self, series: Series, values: Array) -> None:
        self._series, self._values, day = series, values, series.day
        is_before = np.arange(len(day)) < np.arange(1, len(day))[:, None]
        self.regressors = np.concatenate([is_before * exposure for exposure in series.exposures])
        self.days = np.tile(day[1:], len(series.exposures))
        self.found: dict[int, float] = {}  # the size of each, by its index

    def take_best(self, inverse: Array, least_log_odds: float) -> Array | None:
        """Add the likeliest step and return its regressor, if it is likely enough."""
        series = self._series
        fit = _Fit.of(self.regressors, self._values, inverse, series.wear)
        # In the last weeks, a step for the worse cannot be told from wear that speeds up.
        may_be_wear = (self.days > series.day[-1] - LEAST_DAYS) & (-fit.size * series.worse > 0)
        log_odds = np.where((np.abs(fit.size) < series.least_step) | may_be_wear, -np.inf, fit.log_odds)
        best = int(log_odds.argmax())
        if log_odds[best] <= least_log_odds or best in self.found or len(self.found) >= _MOST_STEPS:
            return None
        self.found[best] = -float(fit.size[best])
        return np.asarray(self.regressors[best])


def find_drift(series: Series) -> Drift:
    day, values = series.day, series.values - np.median(series.values)
    apart = np.abs(day[:, None] - day)
    background = _background(series, apart)
    shown = series.exposures.T @ series.exposures / len(series.exposures)
    smooth = series.wear**2 * np.exp(-0.5 * (apart / _SMOOTH_DAYS) ** 2) * shown

    # First the steps that stand out beside any smooth change, so that fast wear is not cut into steps.
    steps, inverse = _StepFinder(series, values), _inverse(background + smooth)
    while (step := steps.take_best(inverse, _SURE_STEP)) is not None:
        weighted = inverse @ step
        inverse = inverse - np.outer(weighted, weighted) / (weighted @ step + series.wear**-2)

    # Then any step that explains the rest better than wear does.
    while True:
        taken, since = steps.regressors[list(steps.found)], max(steps.days[list(steps.found)], default=day[0])
        history = series.wear**2 * taken.T @ taken + smooth * np.outer(day < since, day < since)
        inverse = _inverse(background + history)
        start, shape, exposure = _courses(series, day[day >= since])
        courses = _progress(start, shape, day[-1], day) * series.exposures[exposure]
        wear = _Fit.of(courses, values, inverse, series.wear)
        # Steady wear is more common than wear that speeds up.
        wear = replace(wear, log_odds=wear.log_odds - np.log(shape * np.mean(1 / shape)))
        # The best of many possible steps looks better than it is.
        if steps.take_best(inverse, max(wear.mean_log_odds, 0) + np.log(len(steps.days))) is None:
            break

    # A step in another quantity may have been a repair that ended this wear too.
    log_odds = wear.mean_log_odds
    if ended := [courses * (day < on) for on, _ in series.adjustments if on > since]:
        log_odds -= np.logaddexp(0, _Fit.of(np.vstack(ended), values, inverse, series.wear).mean_log_odds)
    is_short = day[-1] - since < LEAST_DAYS or np.count_nonzero(day >= since) < LEAST_POINTS
    probability = np.exp(wear.log_odds - wear.log_odds.max())
    probability /= probability.sum()
    return Drift(
        steps=sorted((float(steps.days[step]), size) for step, size in steps.found.items()),
        day=day,
        past=history @ inverse @ (values - (probability * wear.size) @ courses),
        log_odds=-np.inf if is_short else float(log_odds),
        probability=probability,
        start=start,
        shape=shape,
        exposure=exposure,
        size=wear.size,
        size_error=wear.error,
    )


def _inverse(covariance: Array) -> Array:
    return np.asarray(np.linalg.inv(covariance), np.float64)


def _courses(series: Series, day: Array) -> tuple[Array, Array, NDArray[np.intp]]:
    """The start, shape and exposure of each course of wear that these days could show."""
    latest = max(min(day[-1] - _FASTEST_DAYS, day[-min(LEAST_POINTS, len(day))]), day[0])
    starts = np.linspace(day[0], latest, series.starts) - 1
    shapes = _SHAPES if np.ptp(series.day) > SEASONS_REPEAT else _SHAPES[:1]  # a season bends a line too
    start, shape, exposure = np.meshgrid(starts, shapes, np.arange(len(series.exposures)), indexing="ij")
    return start.ravel(), shape.ravel(), exposure.ravel().astype(np.intp)


def _background(series: Series, apart: Array) -> Array:
    """The covariance of everything but steps and wear."""
    covariates = np.array([each - each.mean() for each in series.covariates]).reshape(-1, len(apart))
    likely_slopes = 3 * max(series.values.std(), series.wear) / (covariates.std(axis=1) + 1e-9)
    # A step in another quantity leaves an error in all that came before it, which may vary with the season.
    left_over = np.array([(series.day < day) * _STEP_ERROR * size for day, size in series.adjustments])
    left_over = left_over.reshape(-1, len(apart))
    return np.asarray(
        (10 * series.wear) ** 2
        + left_over.T @ left_over * (1 + np.exp(-0.5 * (2 * apart / _SEASON_DAYS) ** 2))
        + covariates.T * likely_slopes**2 @ covariates
        + series.season**2 * np.exp(-2 * (np.sin(np.pi * apart / YEAR) / _SEASON_SMOOTHNESS) ** 2)
        + np.outer(series.slow_noise, series.slow_noise) * np.exp(-0.5 * (apart / _SEASON_DAYS) ** 2)
        + np.outer(series.other_wear, series.other_wear) * np.exp(-0.5 * (apart / _SMOOTH_DAYS) ** 2)
        + _scatter(series, covariates, apart)
    )


def _scatter(series: Series, covariates: Array, apart: Array) -> Array:
    """The covariance of what varies from point to point, measured from the differences between neighbors."""
    changes, causes = np.diff(series.values), np.diff(covariates).T
    if len(changes) > 2 * (1 + len(covariates)):
        causes = np.column_stack([causes, np.diff(series.day)])  # a steady trend is not scatter
        changes = changes - causes @ np.linalg.lstsq(causes, changes, rcond=None)[0]
    else:
        changes = changes - np.median(changes)
    sizes = np.abs(np.append(changes[0], changes))
    overall = max(float(np.median(sizes)), series.least_step * _LEAST_SCATTER)
    # Some seasons scatter more than others, but not so much as to hide a sudden rise.
    nearby = running_median(sizes, _NEARBY)
    scatter = _SIGMA_PER_MEDIAN * overall * np.clip(nearby / overall, *_SCATTER_RANGE)
    alike = 0.3 * np.eye(len(apart)) + 0.7 * np.exp(-apart / _SPELL_DAYS)
    return np.asarray(np.outer(scatter, scatter) * alike)
