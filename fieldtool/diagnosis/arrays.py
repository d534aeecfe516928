"""Runs, segments and turning points of arrays."""

from math import nan
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fieldtool.diagnosis import thresholds as t
from fieldtool.stream import Array

Mask: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = NDArray[np.intp]


def runs(mask: Mask) -> tuple[Rows, Rows]:
    """The first row of each run of true, and the row after its last."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def each_run(mask: Mask) -> list[slice]:
    first, after = runs(mask)
    return list(map(slice, first.tolist(), after.tolist()))


def mask_from_runs(length: int, first: Rows, after: Rows) -> Mask:
    """The reverse of `runs`."""
    if not len(first):
        return np.zeros(length, bool)
    marks = np.bincount(first, minlength=length + 1) - np.bincount(after, minlength=length + 1)
    return np.cumsum(marks[:-1]) > 0


def per(reduce: np.ufunc, values: Array | Mask, first: Rows, after: Rows) -> Array:
    """The values reduced over each segment, none of which may be empty."""
    if not len(first):
        return np.zeros(0)
    return np.asarray(reduce.reduceat(np.append(values, 0.0), np.column_stack([first, after]).ravel())[::2])


def runs_with(mask: Mask, marked: Mask) -> Mask:
    """The whole of each run that has a marked row."""
    first, after = runs(mask)
    chosen = per(np.add, marked, first, after) > 0
    return mask_from_runs(len(mask), first[chosen], after[chosen])


def last_where(mask: Mask) -> Rows:
    """For each row, the latest up to it that is true, or else -1."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask)), -1))


def next_where(mask: Mask) -> Rows:
    """For each row, the earliest from it on that is true, or else the length."""
    return len(mask) - 1 - last_where(mask[::-1])[::-1]


def mean(values: Array | Mask, weights: Array) -> float:
    """NaN with no weight on a known value."""
    used = (weights > 0) & ~np.isnan(values)
    return float((values[used] * weights[used]).sum() / weights[used].sum()) if used.any() else nan


def quantiles(values: Array, weights: Array, *shares: float) -> list[float]:
    used = (weights > 0) & ~np.isnan(values)
    if not used.any():
        return [nan] * len(shares)
    order = np.argsort(values[used])
    total = np.cumsum(weights[used][order])
    return list(values[used][order[np.searchsorted(total, np.array(shares) * total[-1])]].tolist())


def median(values: Array, weights: Array) -> float:
    return quantiles(values, weights, 0.5)[0]


def usual_range(values: Array, weights: Array) -> tuple[float, float]:
    """The least and the most, leaving out the rare extremes."""
    least, most = quantiles(values, weights, t.TAIL, 1 - t.TAIL)
    return least, most


def usual_spread(values: Array, weights: Array) -> float:
    least, most = usual_range(values, weights)
    return most - least


def most_held(values: Array, weights: Array) -> float:
    """The most that was held for more than a moment."""
    return quantiles(values, weights, 1 - t.PEAK_TAIL)[0]


def regress(x: Array, y: Array, weights: Array) -> tuple[float, float]:
    """The slope of y against x, and their correlation; NaN if either never varies."""
    used = (weights > 0) & np.isfinite(x) & np.isfinite(y)
    if not used.any():
        return nan, nan
    share = weights[used] / weights[used].sum()
    dx, dy = (each[used] - (each[used] * share).sum() for each in (x, y))
    xx, yy, xy = (float((a * b * share).sum()) for a, b in ((dx, dx), (dy, dy), (dx, dy)))
    return xy / xx if xx > 0 else nan, xy / (xx * yy) ** 0.5 if xx * yy > 0 else nan


def turns(values: Array, least: float) -> Rows:
    """The ends of each move of more than `least`: troughs and peaks by turns."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 2 or not np.ptp(values[known]) > least:
        return np.zeros(0, np.intp)
    # Only a row where the direction changes can be a turn, which keeps the loop short.
    known = known[np.append(True, np.diff(values[known]) != 0)]
    rising = np.diff(values[known]) > 0
    known = known[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    levels, found, direction = values[known].tolist(), [], 0
    low = high = 0
    for index, level in enumerate(levels):
        if level > levels[high]:
            high = index
        elif level < levels[low]:
            low = index
        if direction <= 0 and level - levels[low] > least:
            found.append(low)
            direction, high = 1, index
        elif direction >= 0 and levels[high] - level > least:
            found.append(high)
            direction, low = -1, index
    return np.asarray(known[[*found, high if direction > 0 else low]])
