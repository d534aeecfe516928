"""Which conditions the session covered, and for how long."""

from dataclasses import dataclass
from math import nan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import quantiles
from fieldtool.diagnosis.modes import Modes
from fieldtool.diagnosis.regulator.flows import SOURCES
from fieldtool.diagnosis.regulator.gauge_between import gauge_between
from fieldtool.diagnosis.regulator.point import FlowSource, Point
from fieldtool.diagnosis.regulator.trace import Trace


@dataclass(frozen=True)
class Coverage:
    """Times are in seconds."""

    held: float = 0.0  # in band, taking a drop, and not known to be shut in
    held_samples: float = 0.0
    shut_in: float = 0.0
    off: float = 0.0  # with the supply off
    blind: float = 0.0  # with no outlet reading
    no_drop: float = 0.0  # in band, but so was the inlet
    long_shut_in: bool = False
    least_flow: float = nan  # of those that were held
    most_flow: float = nan
    sources: frozenset[FlowSource] = frozenset()
    peak: Point | None = None  # the most that it opened for more than a moment
    holding: Point | None = None  # the latest in band
    highest_inlet: Point | None = None
    highest_outlet: float = nan  # the highest credible reading
    gauged: float = 0.0  # running, with a credible reading between a worker and its monitor

    def __add__(self, later: "Coverage") -> "Coverage":
        peaks = [each.peak for each in (self, later) if each.peak]
        inlets = [each.highest_inlet for each in (self, later) if each.highest_inlet]
        return Coverage(
            self.held + later.held,
            self.held_samples + later.held_samples,
            self.shut_in + later.shut_in,
            self.off + later.off,
            self.blind + later.blind,
            self.no_drop + later.no_drop,
            self.long_shut_in or later.long_shut_in,
            float(np.fmin(self.least_flow, later.least_flow)),
            float(np.fmax(self.most_flow, later.most_flow)),
            self.sources | later.sources,
            max(peaks, key=lambda point: np.nan_to_num(point.cv_used), default=None),
            later.holding or self.holding,
            max(inlets, key=lambda point: point.inlet, default=None),
            float(np.fmax(self.highest_outlet, later.highest_outlet)),
            self.gauged + later.gauged,
        )


def find_coverage(trace: Trace, modes: Modes) -> Coverage:
    flows, both = trace.flows, modes.running & ~np.isnan(trace.inlet)
    held = modes.flowing & trace.in_band & ~(trace.drop < trace.mismatch)
    opened = both & modes.flowing & (trace.cv_used > 0)
    top = quantiles(trace.cv_used, trace.steady_time * opened, 1 - t.PEAK_TAIL / 2)[0]
    least, most = quantiles(
        flows.flow, trace.steady_time * (held & flows.known), t.PEAK_TAIL / 2, 1 - t.PEAK_TAIL / 2
    )
    return Coverage(
        held=trace.total(held),
        held_samples=float(trace.samples[held].sum()),
        shut_in=trace.total(modes.shut_in),
        off=trace.total(modes.off),
        blind=trace.total(np.isnan(trace.outlet)),
        no_drop=trace.total(modes.flowing & trace.in_band & ~held),
        long_shut_in=bool(trace.lasting(modes.shut_in, t.SHUT_IN_S).any()),
        least_flow=least,
        most_flow=most,
        sources=frozenset(SOURCES[n] for n in np.flatnonzero(np.bincount(flows.source[modes.running]))),
        peak=trace.worst(opened, -np.abs(trace.cv_used - top)) if opened.any() else None,
        holding=trace.worst(held, trace.time) if held.any() else None,
        highest_inlet=trace.worst(both, trace.inlet) if both.any() else None,
        highest_outlet=float(np.fmax.reduce(trace.highest)),
        gauged=trace.total(gauge_between(trace).credible & modes.running),
    )
