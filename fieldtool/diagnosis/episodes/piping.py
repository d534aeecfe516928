"""Episodes that only a stated pipe or monitor makes possible."""

from collections.abc import Iterator

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, median, runs_with
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.regulator.gauge_between import gauge_between
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.stream import Array


def least_at_port(trace: Trace) -> Array:
    """The least that the outlet can be at the regulator itself."""
    return np.asarray(trace.outlet + (1 - t.PIPE_ERROR) * trace.pipe_loss)


def toward_monitor(trace: Trace, share: float) -> Array:
    """That share of the way to the monitor's setting, from that of the highest worker on this outlet."""
    hydraulics = trace.hydraulics
    setting = np.maximum(trace.setpoint, max((each.setpoint for each in hydraulics.partners), default=0.0))
    gap = hydraulics.monitor.setpoint - setting if hydraulics.monitor else np.nan
    return np.asarray(setting + share * gap)


def near_monitor(context: Context) -> Iterator[Episodes]:
    """Under flow, or with none known, the outlet stands nearer to the monitor's setting than it should."""
    trace, hydraulics = context.trace, context.trace.hydraulics
    if not hydraulics.monitor:
        return
    outlet, setting, monitor = least_at_port(trace), toward_monitor(trace, 0), toward_monitor(trace, 1)
    accuracy = hydraulics.skid.channel(hydraulics.regulator.downstream).accuracy
    error = accuracy * trace.scale + trace.digit / 2
    near = outlet > np.maximum(
        toward_monitor(trace, t.TOWARD_MONITOR), setting + t.OUTLET_ERROR * trace.scale + error
    )
    near &= monitor - setting >= t.MONITOR_GAP * trace.scale
    gauge = gauge_between(trace)
    near |= gauge.monitor_throttles & gauge.worker_is_open & (outlet > setting + error)
    near &= ~trace.shut & (trace.outlet <= hydraulics.lock_up_of(hydraulics.monitor))
    near &= ~context.labeled("creep", "warming", "past_inlet")
    # Noise about the threshold must not split an episode.
    rows = runs_with(~trace.lasting(~near, t.RESPONSE_S, 1), near) & ~np.isnan(trace.outlet)
    usual = median(trace.offset, trace.seconds * rows)
    yield Episodes.of(Kind.NEAR_MONITOR, context, rows, 1 / (1 + np.abs(trace.offset - usual)))


def pipe_is_credible(trace: Trace) -> Mask:
    """A pipe that would put the regulator above its limit is misstated, or inside the sensing line."""
    too_much = least_at_port(trace) > trace.ceiling
    refuted = trace.total(too_much & trace.in_band) >= t.SETTLE_S
    return trace.metered_flow & ~too_much & (not refuted)


def pipe_loss(context: Context) -> Iterator[Episodes]:
    """Beside another fault, the pipe alone would lose more than the droop allowed at the full demand."""
    trace = context.trace
    if not trace.hydraulics.regulator.pipe:
        return
    # A starved load draws more once the regulator is repaired, and the loss goes with the square of that.
    at_demand = trace.pipe_loss / np.clip(1 + trace.port_offset, t.VENTED, 1)
    too_much = at_demand > (1 + t.PIPE_ERROR / 2) * (trace.setpoint - trace.floor)
    rows = too_much & pipe_is_credible(trace) & (trace.outlet < trace.floor) & ~context.labeled("outlet_pipe")
    yield Episodes.of(Kind.PIPE_LOSS, context, trace.lasting(rows, 2 * t.RESPONSE_S), -trace.offset)


def high_at_port(context: Context) -> Iterator[Episodes]:
    """The gauge is in band, but pipe loss puts the regulator above it. A lighter load can disprove that."""
    trace = context.trace
    if not trace.hydraulics.regulator.pipe:
        return
    cleared = trace.flows.read & trace.in_band & (trace.ports[1] <= trace.ceiling)
    rows = trace.in_band & (least_at_port(trace) > trace.ceiling) & (trace.total(cleared) < 2 * t.RESPONSE_S)
    yield Episodes.of(Kind.HIGH_AT_PORT, context, trace.lasting(rows, t.SETTLE_S), trace.port_offset)
