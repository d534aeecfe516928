"""Regular oscillations of the outlet, at any period from three samples up.

Each level holds the latest points at half the rate of the one before, and looks for the periods
that fit it. So memory is bounded, and noise is averaged as far as each period allows.
"""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Rows, per, runs
from fieldtool.stream import Array, Immutable

_BATCH = 2048  # points that a level gathers before it is searched and cut back
_CONTEXT = 256
_TREND = 17  # points in the moving mean that is taken off
_SHORTEST = 5.5  # of the periods that a level looks for, in points; the first level goes down to half
_MOST_KEPT = 400


@dataclass(frozen=True)
class Response:
    """How another channel moves with the cycle. NaN where it was not read."""

    swing: float = nan  # peak to peak, at the cycle's own period
    lead: float = nan  # degrees ahead of the outlet, from -180 to 180
    coherence: float = nan  # the share of its movement that this is
    level: float = nan
    middle: float = nan  # the share of time in the middle half of its swing


@dataclass(frozen=True)
class Oscillation(Immutable):
    level: int
    start: float
    end: float
    period: float
    swing: float
    regularity: float  # odds against chance, as a logarithm
    growth: float  # of the later swings over the earlier
    middle: float  # the share of time in the middle half of the swing: 0.33 for a sine, 0 for a square
    upper: float  # the same in the top quarter
    inlet: Response
    flow: Response

    @property
    def count(self) -> int:
        return round((self.end - self.start) / self.period)

    def repeats(self, other: "Oscillation") -> bool:
        shared = min(self.end, other.end) - max(self.start, other.start)
        return shared > (self.end - self.start) / 2 and abs(self.period / other.period - 1) < t.QUARTER


@dataclass(frozen=True)
class OscillationSearch(Immutable):
    least: float  # the smallest swing of interest
    levels: tuple[Array, ...] = ()  # time, outlet, inlet and flow of the latest points
    earlier: tuple[Oscillation, ...] = ()  # found in points that have been dropped

    def extended(self, points: Array) -> "OscillationSearch":
        if not (good := ~np.isnan(points[1])).all():
            points = points[:, good]
        levels, known, level = list(self.levels), list(self.earlier), 0
        while points.shape[1]:
            old = levels[level] if level < len(levels) else points[:, :0]
            kept = points = np.concatenate([old, points], axis=1)
            if points.shape[1] > _BATCH:
                known = _joined(known, level, points, self.least)
                # An even number is dropped, so the pairs of the next level stay where they were.
                kept = points[:, (points.shape[1] - _CONTEXT) // 2 * 2 :].copy()
            levels[level : level + 1] = [kept]
            paired = points[:, old.shape[1] // 2 * 2 : points.shape[1] // 2 * 2]
            points, level = (paired[:, ::2] + paired[:, 1::2]) / 2, level + 1
            if (
                paired.size
                and (paired[0, 1::2] - paired[0, ::2])[-t.MIN_COUNT :].min() * 2 * _SHORTEST > t.SLOWEST_S
            ):
                break
        known.sort(key=lambda each: (each.start - each.end) * each.swing)
        return OscillationSearch(self.least, tuple(levels), tuple(known[:_MOST_KEPT]))

    def oscillations(self) -> list[Oscillation]:
        known = list(self.earlier)
        for level, points in enumerate(self.levels):
            known = _joined(known, level, points, self.least)
        return known

    def forming(self) -> list[Oscillation]:
        """Those that are still going on, and are too short as yet to judge."""
        found = (
            _find(level, points[:, -_CONTEXT // 2 :], self.least, forming=True)
            for level, points in enumerate(self.levels)
        )
        return [each for known in found for each in known]

    def after(self, time: float) -> "OscillationSearch":
        return replace(self, earlier=tuple(each for each in self.earlier if each.end > time))


def _joined(known: list[Oscillation], level: int, points: Array, least: float) -> list[Oscillation]:
    """What began among these points is found again, and what began before them may go on."""
    seen_from = points[0, min(_TREND, points.shape[1] - 1)]
    kept = [each for each in known if each.level != level or each.start < seen_from]
    for new in _find(level, points, least):
        for index, old in enumerate(kept):
            if old.level == level and old.start < new.end and new.start < old.end:
                longer = max(old, new, key=lambda each: each.end - each.start)
                kept[index] = replace(longer, start=min(old.start, new.start), end=max(old.end, new.end))
                break
        else:
            kept.append(new)
    return kept


def _detrended(values: Array) -> Array:
    half = _TREND // 2
    ends = (np.full(half + 1, values[:half].mean()), values, np.full(half, values[-half:].mean()))
    total = np.cumsum(np.concatenate(ends) - values[0])
    return np.asarray(values - values[0] - (total[_TREND:] - total[:-_TREND]) / _TREND)


def _find(level: int, points: Array, least: float, *, forming: bool = False) -> list[Oscillation]:
    time, outlet = points[0], points[1]
    if len(time) < _TREND or np.ptp(outlet) < least:
        return []
    wave, gate = _detrended(outlet), least / t.MIN_COUNT
    clear = np.flatnonzero(np.abs(wave) > gate)
    above = wave[clear] > 0
    ups = clear[1:][above[1:] & ~above[:-1]]
    longest = _TREND + 1
    if len(ups) < t.MIN_COUNT or not (np.diff(ups[::2]) <= 2 * longest).any():
        return []
    crossings = np.flatnonzero((wave[:-1] <= 0) & (wave[1:] > 0))
    before = crossings[np.searchsorted(crossings, ups) - 1]
    marks = before + wave[before] / (wave[before] - wave[before + 1])
    times = time[before] + (marks - before) * (time[before + 1] - time[before])
    periods, lengths = np.diff(times), np.diff(marks)
    swings = (np.maximum.reduceat(wave, ups) - np.minimum.reduceat(wave, ups))[:-1]
    fits = (
        (swings > least) & (lengths <= longest) & (lengths >= (_SHORTEST if level else (_SHORTEST - 0.5) / 2))
    )
    unlike = np.abs(np.diff(np.log(periods + 1e-9))) + np.abs(np.diff(np.log(swings))) / 2
    # Crossings are timed only to a part of a point, so short cycles may differ more.
    first, after = runs(fits[1:] & fits[:-1] & (unlike < t.UNLIKE_CYCLES + 0.5 / lengths[1:]))
    surprise = -2 * np.log(np.maximum(unlike, t.TAIL) / t.CHANCE_UNLIKE)

    def oscillation(a: int, b: int) -> Oscillation:
        cycles, half = slice(a, b + 1), (b + 1 - a) // 2
        rows = slice(int(ups[a]), int(ups[b + 1]))
        phase = np.exp(
            -2j * np.pi * np.interp(np.arange(rows.start, rows.stop), marks, np.arange(len(marks)))
        )
        own, edges = complex((wave[rows] * phase).mean()), ups[a : b + 2]
        height = _heights(outlet, edges)
        return Oscillation(
            level,
            float(times[a]),
            float(times[b + 1]),
            float(periods[cycles].mean()),
            float(np.median(swings[cycles])),
            float(surprise[a:b].sum()),
            float(swings[b + 1 - half : b + 1].mean() / swings[a : a + half].mean()),
            _middle(height),
            float((height > 1 - t.QUARTER).mean()),
            *(_response(other, edges, phase, own) for other in points[2:]),
        )

    chosen = after - first + 1 >= t.CYCLES
    if forming:
        chosen = ~chosen & (len(time) - ups[after + 1] < 2 * lengths[after])
    else:
        chosen &= per(np.add, surprise, first, after) > t.REGULAR / 2
    return [*map(oscillation, first[chosen].tolist(), after[chosen].tolist())]


def _heights(values: Array, edges: Rows) -> Array:
    """Each point's place in its own cycle's swing, from 0 to 1."""
    low, high = (
        np.repeat(per(f, values, edges[:-1], edges[1:]), np.diff(edges)) for f in (np.minimum, np.maximum)
    )
    return np.asarray((values[edges[0] : edges[-1]] - low) / np.maximum(high - low, 1e-30))


def _middle(heights: Array) -> float:
    return float((np.abs(2 * heights - 1) < 0.5).mean())


def _response(values: Array, edges: Rows, phase: np.ndarray, outlet: complex) -> Response:
    part = values[edges[0] : edges[-1]]
    known = ~np.isnan(part)
    if known.mean() < 1 - t.QUARTER:
        return Response()
    level = float(part[known].mean())
    part = np.where(known, part, level)
    wave = _detrended(part)
    own = complex((wave * phase).mean())
    return Response(
        2 * (2 * abs(own)),  # an amplitude is twice its Fourier coefficient
        float(np.degrees(np.angle(own * outlet.conjugate()))),
        2 * abs(own) ** 2 / max(float((wave**2).mean()), 1e-300),
        level,
        _middle(_heights(part, edges - edges[0])),
    )
