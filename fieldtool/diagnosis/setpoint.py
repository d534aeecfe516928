"""The setpoint that a log shows, for a regulator whose setpoint was not stated."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import (
    Mask,
    last_where,
    mean,
    median,
    most_held,
    next_where,
    quantiles,
    runs,
    turns,
    usual_range,
    usual_spread,
)
from fieldtool.diagnosis.regulator.hydraulics import Measured
from fieldtool.stream import Array

_WIDTH = 0.12  # of a level: the usual droop and lock-up together stay within this
_LEAST_SHARE = 0.04  # of the time: less is a moment, and no level
_RIVAL_SHARE = 0.25  # of the time: a lower level that lasts this long may be a second setting
_LIGHT_LOAD = 0.15  # of the time at a level: the lightest loads, at which a regulator is set


@dataclass(frozen=True)
class Level:
    """A pressure that the outlet stayed near. Pressures are Pa gauge."""

    setting: float
    share: float  # of the time in service
    flow: float
    inlet: float

    def is_droop_of(self, higher: "Level") -> bool:
        """More load or less supply explains why the outlet was lower."""
        return self.flow > (1 + t.LOAD_CHANGE) * higher.flow or self.inlet < (1 - t.SAG) * higher.inlet


def possible_setpoints(readings: Measured, seconds: Array, atmosphere: float) -> list[float]:
    """In Pa absolute, the likeliest first. There is exactly one where the log shows one setting."""
    outlet, inlet = readings.outlet - atmosphere, readings.inlet - atmosphere
    regulating = _regulating(outlet, inlet, readings.flow, seconds)
    if _swings(outlet, seconds * regulating):
        return [median(outlet, seconds * regulating) + atmosphere]
    levels = _levels(outlet, inlet, readings.flow, seconds * regulating)
    ruled_out = set()
    for lower, higher in combinations(sorted(levels, key=lambda level: level.setting), 2):
        if lower.is_droop_of(higher):
            ruled_out.add(lower)
        elif _creeps(outlet, seconds, lower.setting, higher.setting):
            ruled_out.add(higher)
        elif lower.share < min(_RIVAL_SHARE, higher.share):
            ruled_out.add(lower)
    return [level.setting + atmosphere for level in levels if level not in ruled_out]


def _swings(outlet: Array, seconds: Array) -> bool:
    """Whether the outlet cycles quickly and without resting, as when it hunts about its setting."""
    lowest, highest = usual_range(outlet, seconds)
    half = (highest - lowest) / 2
    cycles = len(turns(outlet[seconds > 0], half)) / 2
    in_the_middle = mean(np.abs(outlet - lowest - half) < half / 2, seconds)
    return cycles >= max(t.CYCLES, seconds.sum() / t.SLOWEST_UNMETERED_S) and in_the_middle > t.SQUARE


def _creeps(outlet: Array, seconds: Array, lower: float, higher: float) -> bool:
    """Whether the outlet climbs slowly from one level to the other and drops back at once, as with a leak."""
    margin = t.QUARTER * (higher - lower)
    below, above = outlet < lower + margin, outlet > higher - margin
    from_below = last_where(below) > last_where(above)
    to_above = next_where(above) < next_where(below)
    climbing, falling = from_below & to_above & ~below, ~from_below & ~to_above & ~above & ~below
    is_slow = seconds[climbing].sum() > max(t.SETTLE_S, t.SLOWDOWN * seconds[falling].sum())
    return bool(is_slow and climbing.sum() > t.MIN_COUNT * len(runs(climbing)[0]))


def _regulating(outlet: Array, inlet: Array, flow: Array, seconds: Array) -> Mask:
    """Leaves out an empty line, an outlet that stands at the inlet and, if a meter shows it, a shut load."""
    noise = np.nan_to_num(median(np.abs(np.diff(outlet)), seconds[1:]))
    rows = outlet > max(t.VENTED * most_held(outlet, seconds), t.SIGMAS * t.MIN_COUNT * noise)
    throttling = rows & ~(np.abs(inlet - outlet) < t.GAUGE_MISMATCH * outlet)
    flowing = throttling & ~(flow < t.TRICKLE * most_held(flow, seconds))
    for narrower in (flowing, throttling):
        if seconds[narrower].sum() > _LEAST_SHARE * seconds[rows].sum():
            return narrower
    return rows


def _levels(outlet: Array, inlet: Array, flow: Array, seconds: Array) -> list[Level]:
    """The longest first. An outlet that only passes through, on a ramp, makes none."""
    levels, total, left = list[Level](), seconds.sum(), seconds.copy()
    while left.sum() > _LEAST_SHARE * total:
        center = _busiest(outlet, left)
        near = np.abs(outlet - center) <= _WIDTH * center
        weights, left = left * near, left * ~near
        if weights.sum() > _LEAST_SHARE * total and usual_spread(outlet, weights) < 2 * _WIDTH * center:
            setting = _at_light_load(outlet, flow, weights)
            levels.append(
                Level(setting, weights.sum() / total, median(flow, weights), median(inlet, weights))
            )
    return levels


def _at_light_load(outlet: Array, flow: Array, seconds: Array) -> float:
    """With no meter, the highest outlets stand for the lightest loads."""
    light = seconds * (flow <= quantiles(flow, seconds, _LIGHT_LOAD)[0])
    return median(outlet, light) if light.any() else quantiles(outlet, seconds, 1 - _LIGHT_LOAD)[0]


def _busiest(outlet: Array, seconds: Array) -> float:
    """The middle of the readings in whichever window of one level's width holds the most time."""
    order = np.flatnonzero(seconds)
    order = order[np.argsort(outlet[order], kind="stable")]
    values, before = outlet[order], np.append(0, np.cumsum(seconds[order]))
    after = np.searchsorted(values, values * (1 + _WIDTH), "right")
    first = int(np.argmax(before[after] - before[:-1]))
    rows = order[first : after[first]]
    return median(outlet[rows], seconds[rows])
