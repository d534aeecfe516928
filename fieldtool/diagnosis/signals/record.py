"""The session so far in bounded memory: one row per half second, and longer rows where nothing changed."""

from dataclasses import dataclass, field
from enum import IntFlag, auto
from functools import cached_property

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask
from fieldtool.stream import Array, Immutable

# The table has one line per quantity, in this order. Merging rows takes their mean, sum, least or most.
LINES = 16
INLET, OUTLET, FLOW, BEFORE_FILTER, TEMPERATURE, SETPOINT, BETWEEN, *_REST = range(LINES)
SAMPLES, SPIKES, *_REST = _REST  # counts of the outlet's readings, and of the spikes among them
START, LOWEST, LOWEST_SPIKE, END, HIGHEST, HIGHEST_SPIKE, FLAGS = _REST
CHANNELS = SAMPLES
MEANS, _SUMS, _LEAST, _MOST = slice(SAMPLES), slice(SAMPLES, START), slice(START, END), slice(END, LINES)
_UNMERGED = 256  # the latest rows
_MERGE_PASSES = 12


class Flag(IntFlag):
    FLAT_INLET = 1 << INLET
    FLAT_OUTLET = 1 << OUTLET
    FLAT_FLOW = 1 << FLOW
    FLAT_BEFORE_FILTER = 1 << BEFORE_FILTER
    STALE_FLOW = auto()  # a slow meter's reading, from before the outlet moved
    HELD_SETPOINT = auto()
    GAP = auto()  # stands for time with no samples


@dataclass(frozen=True)
class Record(Immutable):
    table: Array = field(default_factory=lambda: np.empty((LINES, 0)))
    interval: float = 0.0  # between the latest samples

    def __len__(self) -> int:
        return int(self.table.shape[1])

    def flagged(self, flag: int) -> Mask:
        return np.asarray((self.table[FLAGS].astype(np.int64) & flag) > 0)

    @cached_property
    def until(self) -> Array:
        """A reading stands until the next."""
        return np.append(self.table[START, 1:], self.table[END, -1:] + self.interval)

    @cached_property
    def seconds(self) -> Array:
        return np.where(self.flagged(Flag.GAP), 0.0, np.maximum(self.until - self.table[START], 1e-6))

    def sustained_peak(self, values: Array) -> float:
        """The most that three readings in a row reached, so that a spike never sets a channel's scale."""
        known = ~np.isnan(values)
        held, merged = values[known], (self.table[END] - self.table[START])[known]
        if len(held) > 2:
            running = np.minimum(np.minimum(held[:-2], held[1:-1]), held[2:])
            held = np.append(running, held[merged > max(t.ROW_S, 2 * self.interval)])
        return float(held.max()) if len(held) else np.nan

    def extended(self, table: Array, interval: float) -> "Record":
        return Record(np.concatenate([self.table, table], axis=1), interval or self.interval)

    def rows(self, first: int, after: int | None = None) -> "Record":
        return Record(self.table[:, first:after].copy(), self.interval)

    def compacted(self, tolerances: Array, zones: Array) -> "Record":
        """Merges neighbors of one zone whose means all agree within their tolerances."""
        table, old = self.table, max(len(self) - _UNMERGED, 1)
        means = table[MEANS, :old]
        kind = np.stack([table[FLAGS, :old], zones[:old], 2 ** np.arange(CHANNELS) @ np.isnan(means)])
        used = [n for n in range(CHANNELS) if not np.isnan(means[n]).all()]
        low = high = np.nan_to_num(means[used] / tolerances[used, :old])
        low, high, first = low.copy(), high.copy(), np.arange(old)
        # Pairs merge, then pairs of pairs. The spread of all their rows decides, so a ramp keeps its shape.
        for attempt in range(_MERGE_PASSES):
            left = slice(attempt % 2, len(first) - 1, 2)
            right = slice(attempt % 2 + 1, None, 2)
            least, most = np.minimum(low[:, left], low[:, right]), np.maximum(high[:, left], high[:, right])
            merge = (most - least <= 1).all(axis=0) & (kind[:, left] == kind[:, right]).all(axis=0)
            np.copyto(low[:, left], least, where=merge)
            np.copyto(high[:, left], most, where=merge)
            kept = np.ones(len(first), bool)
            kept[right] = ~merge
            low, high, first, kind = low[:, kept], high[:, kept], first[kept], kind[:, kept]
            if attempt and np.count_nonzero(merge) < t.TAIL * len(first):
                break
        first, weights = np.append(first, np.arange(old, len(self))), self.seconds + 1e-9
        parts = (
            np.add.reduceat(table[MEANS] * weights, first, axis=1) / np.add.reduceat(weights, first),
            np.add.reduceat(table[_SUMS], first, axis=1),
            np.fmin.reduceat(table[_LEAST], first, axis=1),
            np.fmax.reduceat(table[_MOST], first, axis=1),
        )
        return Record(np.concatenate(parts), self.interval)
