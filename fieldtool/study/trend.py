"""History for charts in bounded memory. Each bucket keeps its extremes, so a spike survives any zoom."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fieldtool.stream import Array, Immutable

_JOIN_S = 5.0  # samples that are this close are always joined by a line


@dataclass(frozen=True)
class ChartLine:
    """For each of some equal steps of time: the extremes (NaN for none), and whether a reading failed."""

    low: Array
    high: Array
    failed: NDArray[np.bool_]


@dataclass(frozen=True)
class Trend(Immutable):
    """Once it is full, a `coarsening` trend doubles its buckets' width, and any other drops its oldest."""

    width: float
    capacity: int
    coarsening: bool
    time: Array
    low: NDArray[np.float32]
    high: NDArray[np.float32]
    failed: NDArray[np.bool_]

    @classmethod
    def empty(cls, columns: int, width: float, capacity: int, *, coarsening: bool) -> "Trend":
        values = np.empty((0, columns), np.float32)
        return cls(width, capacity, coarsening, np.empty(0), values, values, np.empty((0, columns), bool))

    def extended(self, time: Array, values: Array, failed: NDArray[np.bool_]) -> "Trend":
        if not len(time):
            return self
        narrow = values.astype(np.float32)
        old: tuple[np.ndarray, ...] = (self.time, self.low, self.high, self.failed)
        tail = _bucketed(
            self.width,
            *(np.concatenate([a[-1:], b]) for a, b in zip(old, (time, narrow, narrow, failed), strict=True)),
        )
        arrays, width = [np.concatenate([a[:-1], b]) for a, b in zip(old, tail, strict=True)], self.width
        while self.coarsening and len(arrays[0]) > self.capacity:
            width *= 2
            arrays = _bucketed(width, *arrays)
        time, low, high, failed = (array[-self.capacity :] for array in arrays)
        return replace(self, width=width, time=time, low=low, high=high, failed=failed)

    def reaches(self, time: float) -> bool:
        return len(self.time) < self.capacity or bool(self.time[0] <= time)

    def sample(self, column: int, time: float, span: float, reach: float, now: float) -> tuple[float, ...]:
        """The time and extremes of the samples within `span` about `time`, or of the nearest in `reach`."""
        reach = max(reach, span, _JOIN_S / 2, self.width)
        rows = slice(*np.searchsorted(self.time, (time - reach, min(time + reach, now)), "right").tolist())
        low, high = self.low[rows, column], self.high[rows, column]
        away = np.where(self.failed[rows, column] | ~np.isnan(low), np.abs(self.time[rows] - time), np.inf)
        if not np.isfinite(away).any():
            return time, np.nan, np.nan
        near = away <= max(span / 2, away.min())
        found = self.time[rows][away.argmin()], np.fmin.reduce(low[near]), np.fmax.reduce(high[near])
        return tuple(map(float, found))

    def trace(self, column: int, start: float, end: float, steps: int, now: float) -> ChartLine:
        """The column from `start` to `end`, joined between samples but never across a gap or past `now`."""
        first, last = np.searchsorted(self.time, (start, min(end, now)), "right")
        rows = slice(max(int(first) - 1, 0), int(last))
        time, failed = self.time[rows], self.failed[rows, column]
        low, high = self.low[rows, column], self.high[rows, column]
        kept = failed | ~np.isnan(low)
        time, low, high, failed = time[kept], low[kept].astype(float), high[kept].astype(float), failed[kept]
        trace = ChartLine(np.full(steps, np.nan), np.full(steps, np.nan), np.zeros(steps, bool))
        if not len(time):
            return trace
        inside = time >= start
        step = np.minimum((time[inside] - start) / (end - start) * steps, steps - 1).astype(int)
        np.fmin.at(trace.low, step, low[inside])
        np.fmax.at(trace.high, step, high[inside])
        trace.failed[step[failed[inside]]] = True
        if len(time) > 1:
            edges = np.linspace(start, end, steps + 1)
            intervals = np.diff(time)
            longest = max(_JOIN_S, 2.5 * self.width, 4 * float(np.median(intervals)))
            joined = (intervals <= longest) & ~failed[:-1]
            between = np.clip(np.searchsorted(time, edges) - 1, 0, len(joined) - 1)
            line = np.where(joined[between], np.interp(edges, time, (low + high) / 2, np.nan, np.nan), np.nan)
            np.fmin(trace.low, np.fmin(line[:-1], line[1:]), out=trace.low)
            np.fmax(trace.high, np.fmax(line[:-1], line[1:]), out=trace.high)
        return trace


def _bucketed(width: float, *arrays: np.ndarray) -> list[np.ndarray]:
    time, low, high, failed = arrays
    firsts = np.flatnonzero(np.diff(np.floor(time / width), prepend=-np.inf))
    return [
        time[firsts],
        np.fmin.reduceat(low, firsts),
        np.fmax.reduceat(high, firsts),
        np.logical_or.reduceat(failed, firsts),
    ]
