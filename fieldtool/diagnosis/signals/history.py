"""All that is kept of one regulator's samples."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.signals import record as r
from fieldtool.diagnosis.signals.channel import ChannelState
from fieldtool.diagnosis.signals.oscillations import OscillationSearch
from fieldtool.diagnosis.signals.sampling import sample
from fieldtool.stream import Array, Immutable


@dataclass(frozen=True)
class History(Immutable):
    """A pressure of `zero` is none, and `scale` above that is the usual outlet."""

    zero: float
    scale: float
    search: OscillationSearch
    channels: tuple[ChannelState, ...] = (ChannelState(),) * (r.CHANNELS + 1)
    record: r.Record = field(default_factory=r.Record)

    @classmethod
    def empty(cls, zero: float, scale: float) -> "History":
        # Single cycles of an oscillation that counts may be a little smaller than it is.
        return cls(zero, scale, OscillationSearch((1 - t.QUARTER) * t.SWING * scale))

    def extended(self, time: Array, lines: list[Array]) -> "History":
        if not len(time):
            return self
        new = sample(self.channels, time, lines, self.zero, self.scale)
        points = np.stack([new.time, new.lines[r.OUTLET], new.lines[r.INLET], new.lines[r.FLOW]])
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
        means = self.record.table[r.MEANS]
        sizes = np.fmax(means - self.zero, self.scale)
        sizes[r.FLOW] = np.abs(means[r.FLOW]) + np.fmax.reduce(np.abs(means[r.FLOW])) + 1e-30
        sizes[r.TEMPERATURE] = means[r.TEMPERATURE] / 2
        same = t.SAME_READING * sizes
        # What passes for noise in a slow log is the load itself, so it may widen the tolerance only so far.
        noise = np.array([[self.noise(line)] for line in range(r.CHANNELS)])
        tolerances = same + t.SIGMAS * np.minimum(2 * noise, same)
        return replace(self, record=self.record.compacted(tolerances, zones))

    def after(self, row: int) -> "History":
        record = self.record.rows(row)
        return replace(self, record=record, search=self.search.after(record.table[r.START, 0]))
