"""All that is kept of one regulator's samples."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.signals.channel import ChannelState
from fieldtool.diagnosis.signals.oscillations import OscillationSearch
from fieldtool.diagnosis.signals.record import (
    CHANNELS,
    FLOW,
    INLET,
    MEANS,
    OUTLET,
    START,
    TEMPERATURE,
    Record,
)
from fieldtool.diagnosis.signals.sampling import sample
from fieldtool.stream import Array, Immutable


@dataclass(frozen=True)
class History(Immutable):
    """`zero` is atmospheric pressure, and `scale` is the usual outlet as a gauge pressure."""

    zero: float
    scale: float
    search: OscillationSearch
    channels: tuple[ChannelState, ...] = (ChannelState(),) * (CHANNELS + 1)
    record: Record = field(default_factory=Record)

    @classmethod
    def empty(cls, zero: float, scale: float) -> "History":
        # Single cycles of an oscillation that counts may be a little smaller than it is.
        return cls(zero, scale, OscillationSearch((1 - t.QUARTER) * t.SWING * scale))

    def extended(self, time: Array, lines: list[Array]) -> "History":
        if not len(time):
            return self
        new = sample(self.channels, time, lines, self.zero, self.scale)
        points = np.stack([new.time, new.lines[OUTLET], new.lines[INLET], new.lines[FLOW]])
        return replace(
            self,
            channels=new.states,
            record=self.record.extended(new.table, new.interval),
            search=self.search.extended(points),
        )

    def noise(self, line: int) -> float:
        """Of one row. Readings that come very fast are not independent, so averaging gains only so much."""
        share = min(max(self.record.interval / t.ROW_S, t.TAIL), 1.0)
        return float(self.channels[line].noise * share**0.5)

    def compacted(self, zones: Array) -> "History":
        means = self.record.table[MEANS]
        sizes = np.fmax(means - self.zero, self.scale)
        sizes[FLOW] = np.abs(means[FLOW]) + np.fmax.reduce(np.abs(means[FLOW])) + 1e-30
        sizes[TEMPERATURE] = means[TEMPERATURE] / 2
        same = t.SAME_READING * sizes
        # What looks like noise in a slow log is the load itself, so it may widen the tolerance only so far.
        noise = np.array([[self.noise(line)] for line in range(CHANNELS)])
        tolerances = same + t.SIGMAS * np.minimum(2 * noise, same)
        return replace(self, record=self.record.compacted(tolerances, zones))

    def after(self, row: int) -> "History":
        record = self.record.rows(row)
        return replace(self, record=record, search=self.search.after(record.table[START, 0]))
