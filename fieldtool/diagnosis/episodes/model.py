"""The episodes of one kind, with a statistic of any channel for each, and the labels given so far."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, Rows, last_where, mask_from_runs, next_where, per, runs
from fieldtool.diagnosis.measured.curve import Fit, fit_curve
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.oscillations import Oscillation
from fieldtool.diagnosis.signals.record import OUTLET
from fieldtool.stream import Array


class Kind(Enum):
    """What was measured. The value is its heading in the manual."""

    MISSING = "A channel gives no reading"
    FLAT = "A channel stops moving"
    IMPOSSIBLE = "A channel reads an impossible value"
    OFF_ZERO = "A gauge reads off zero with the line vented"
    REVERSED = "The outlet reads above the inlet"
    SPIKES = "The outlet gives a burst of spikes"
    EXCESS_FLOW = "The flow is more than the Cv can pass"
    OSCILLATION = "The outlet cycles regularly"
    SCATTER = "The outlet scatters on both sides of the setpoint"
    RISE = "The outlet rises while nothing is known to flow"
    NEAR_MONITOR = "The outlet of a station stays near the monitor's setting"
    LOW = "The outlet is low"
    HIGH = "The outlet is high"
    LONE_READING = "A single outlet reading is outside the band"
    OVER_MAOP = "The outlet passes the MAOP"
    PIPE_LOSS = "Along with another fault, the pipe alone would lose more than the droop allowed"
    HIGH_AT_PORT = "The gauge is in band, but the pipe's loss puts the regulator above it"
    DESIGN_FLOW = "The outlet holds, but the design flow would use most of the Cv"
    CHOKED = "The flow is choked"
    NEARLY_OPEN = "The outlet holds, with most of the Cv in use"
    BARELY_OPEN = "Even the peak flow uses very little of the Cv"
    CAVITATING = "A liquid's drop is large enough to damage the trim"
    FREEZING = "Expansion cools the gas to below freezing"


# For each episode, or for all alike: 1 is true, 0 is false and NaN is unknown.
Answer: TypeAlias = Array | Mask | float
Sign: TypeAlias = Callable[["Episodes"], Answer]
# The name and code of every cause rule. `causes` adds them, since it imports this module.
LABEL_NAMES: set[str] = set()


class Context:
    """A trace, and the rows of it that each cause has been given so far."""

    def __init__(self, trace: Trace, answers: Mapping[Sign, float] | None = None) -> None:
        """`answers` has the signs that a person answers in place of a log."""
        self.trace = trace
        self.given_answers = answers or {}
        self.labels: dict[str, Mask] = defaultdict(lambda: np.zeros(len(trace), bool))

    def labeled(self, *names: str) -> Mask:
        """The rows with any of these labels: a code that is a fault, or the name of a cause rule."""
        if unknown := set(names) - LABEL_NAMES:
            raise KeyError(f"No cause rule has the name or code {sorted(unknown)}")
        return np.asarray(np.logical_or.reduce([self.labels[name] for name in names]))

    @cached_property
    def fit(self) -> Fit:
        """The regulator's curve, from the rows in which nothing but its spring and stem was at work."""
        trace = self.trace
        fully_open = trace.fully_open(trace.outlet < trace.floor)
        others = self.labeled("hunting", "creep", "high_outlet", "sensor_fault", "warming", "past_inlet")
        alive = (trace.gauge(trace.outlet) > t.NEAR_EMPTY) & ~trace.inlet_below_setpoint
        return fit_curve(trace, alive & ~trace.shut & ~fully_open & ~others)


@dataclass(frozen=True)
class Episodes:
    """Each runs from a row in `first` up to the row in `after`. A statistic has an entry for each."""

    kind: Kind
    context: Context
    first: Rows
    after: Rows
    size: Array  # for each row of the trace, how bad it is: the worst rows count most, and are the ones shown
    channel: int = OUTLET
    oscillations: tuple[Oscillation, ...] = ()

    @classmethod
    def of(
        cls, kind: Kind, context: Context, rows: Mask, size: Array | float = 1.0, channel: int = OUTLET
    ) -> Self:
        """An episode for each run of `rows`."""
        return cls(kind, context, *runs(rows), np.broadcast_to(size, len(rows)), channel)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def trace(self) -> Trace:
        return self.context.trace

    @cached_property
    def unexplained(self) -> Mask:
        """Those that no cause rule has matched yet. `label` clears them as it goes."""
        return np.ones(len(self), bool)

    @cached_property
    def seconds(self) -> Array:
        return self.time_with(True)

    @cached_property
    def readings(self) -> Array:
        return self.sum(self.trace.samples)

    @cached_property
    def weights(self) -> Array:
        return np.asarray(self.trace.seconds * np.fmax(self.size, 1e-6))

    @cached_property
    def worst(self) -> Rows:
        """The first row at which each is at its greatest size."""
        return self.first_row(self.size >= self.for_rows(self.max(self.size)))

    @cached_property
    def whole(self) -> "Episodes":
        """The whole excursion that each is a part of. A gap in the readings does not end one."""
        inside = self.rows() | np.isnan(self.trace.outlet)
        return replace(self, first=last_where(~inside)[self.first] + 1, after=next_where(~inside)[self.first])

    @property
    def pooled(self) -> Mask:
        """The rows of all that are still unexplained. One load seldom shows how a valve responds."""
        return self.rows(self.unexplained)

    def rows(self, chosen: Mask | slice = slice(None)) -> Mask:
        return mask_from_runs(len(self.trace), self.first[chosen], self.after[chosen])

    def for_rows(self, values: Array | Rows) -> Array:
        """Each episode's value, from its first row until the next episode begins."""
        owner = np.searchsorted(self.first, np.arange(len(self.trace)), "right") - 1
        return np.asarray(values[np.maximum(owner, 0)])

    def first_row(self, rows: Mask, start: Rows | None = None) -> Rows:
        """The first of `rows` in each, or else its last row."""
        return np.minimum(next_where(rows)[self.first if start is None else start], self.after - 1)

    def sum(self, values: Array | Mask) -> Array:
        return per(np.add, values, self.first, self.after)

    def max(self, values: Array) -> Array:
        return per(np.fmax, values, self.first, self.after)

    def min(self, values: Array) -> Array:
        return per(np.fmin, values, self.first, self.after)

    def time_with(self, rows: Mask | bool) -> Array:
        return self.sum(self.trace.seconds * rows)

    def mean(self, values: Array | Mask, where: Mask | bool = True) -> Array:
        """NaN for an episode in which it is never known."""
        weights = self.weights * (where & ~np.isnan(values))
        total = self.sum(weights)
        return np.asarray(
            self.sum(np.where(weights > 0, values, 0) * weights) / np.where(total, total, np.nan)
        )

    def mostly(self, rows: Mask, known: Mask | bool = True) -> Array:
        return above(self.mean(rows, known), 0.5)

    def correlation(self, x: Array, y: Array) -> Array:
        known = ~np.isnan(x + y)
        x, y = (each - np.append(each[known], 0)[0] for each in (x, y))  # small numbers keep their digits
        xx, yy, xy = (
            self.mean(a * b, known) - self.mean(a, known) * self.mean(b, known)
            for a, b in ((x, x), (y, y), (x, y))
        )
        return np.asarray(xy / np.sqrt(np.maximum(xx * yy, 1e-60)))

    def sampled(self, values: Array, parts: int) -> Array:
        """The values at evenly spaced times from each episode's first row to its last: one line each."""
        time, known = self.trace.time, ~np.isnan(values)
        times = np.linspace(time[self.first], time[self.after - 1], parts + 1, axis=1)
        return np.interp(times, time[known], values[known]) if known.any() else times * np.nan


def above(values: Array | float, limit: Array | float) -> Array:
    """An answer that is unknown where either is."""
    return np.where(np.isnan(values - limit), np.nan, values > limit)


def opposite(answer: Answer) -> Array:
    return np.asarray(1.0 - np.asarray(answer, float))


def both(*answers: Answer) -> Array:
    """False if any is false, and otherwise unknown if any is unknown."""
    stacked = np.array(np.broadcast_arrays(*answers), float)
    return np.where((stacked == 0).any(axis=0), 0.0, stacked.min(axis=0))


def either(*answers: Answer) -> Array:
    return opposite(both(*map(opposite, answers)))


def is_true(answer: Answer) -> Mask:
    """Unknown counts as false."""
    return np.asarray(np.asarray(answer, float) == 1)
