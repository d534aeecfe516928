"""A chunk of samples to rows of the record. Every channel is brought to the outlet's own times."""

from dataclasses import dataclass

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.signals import record
from fieldtool.diagnosis.signals.channel import (
    CARRIED,
    ChannelChunk,
    ChannelState,
    covers,
    gaps,
    read,
    usual_interval,
)
from fieldtool.stream import Array


@dataclass(frozen=True)
class Sampled:
    states: tuple[ChannelState, ...]  # of each line of means, and last of the rows' own times
    time: Array
    lines: list[Array]  # at those times, less the spikes
    table: Array
    interval: float


def sample(
    states: tuple[ChannelState, ...], time: Array, raw: list[Array], zero: float, scale: float
) -> Sampled:
    """`raw` has a line for each of the record's means. `zero` and `scale` are as in `History`."""
    channels = [read(state, time, values) for state, values in zip(states, raw, strict=False)]
    spikes = _spikes(channels, zero, scale)
    outlet = channels[record.OUTLET]
    own = ~np.isnan(raw[record.OUTLET])
    if not own.all():
        kept = own | ~covers(outlet.time, time)
        time, own = time[kept], own[kept]
    flags, lines = np.zeros(len(time), np.int64), []
    for number, (channel, spike) in enumerate(zip(channels, spikes, strict=True)):
        lines.append(_at(channel, channel.values - spike, time, hold=number == record.SETPOINT))
        if number <= record.BEFORE_FILTER and channel.flat.any():
            flags |= (_at(channel, channel.flat.astype(float), time, hold=True) > 0) << number
    if len(channels[record.SETPOINT].time):
        flags |= ~covers(channels[record.SETPOINT].time, time) * record.Flag.HELD_SETPOINT
    for number in (record.INLET, record.FLOW, record.BEFORE_FILTER, record.BETWEEN):
        if _is_slower(channels[number].time, time):
            own_values = channels[number].values - spikes[number]
            figures, stale = _in_step(channels[number].time, own_values, time, lines[record.OUTLET], scale)
            lines[number] = np.where(np.isnan(lines[number]), np.nan, figures)
            flags |= (stale & (number == record.FLOW)) * record.Flag.STALE_FLOW
    lone = np.full(len(time), np.nan)
    lone[own] = np.where(spikes[record.OUTLET] != 0, outlet.values, np.nan)[outlet.carried :]

    times = np.append(states[-1].time, time)
    interval = usual_interval(times)
    table = _rows(time, lines, own, lone, flags)
    carried = max(len(states[-1].time) - 1, 0)
    if len(ends := times[carried:-1][gaps(times)[carried:]]):
        rows = np.full((record.LINES, len(ends)), np.nan)
        rows[[record.SAMPLES, record.SPIKES]], rows[record.FLAGS] = 0, record.Flag.GAP
        rows[record.START] = rows[record.END] = ends + interval
        table = np.insert(table, np.searchsorted(table[record.START], ends, "right"), rows, axis=1)
    latest = (*(channel.state for channel in channels), ChannelState(times[-CARRIED:].copy()))
    return Sampled(latest, time, lines, table, interval)


def _spikes(channels: list[ChannelChunk], zero: float, scale: float) -> list[Array]:
    """What to take off each reading: nothing, unless it is a spike that no other channel confirms."""
    beyond, lone = [], []
    for number, channel in enumerate(channels):
        excess, apart = channel.sticks_out()
        level = channel.values - excess
        is_pressure = number not in (record.FLOW, record.TEMPERATURE)
        size = np.maximum(level - zero, scale) if is_pressure else np.abs(level)
        least = t.SPIKE * size + 2 * t.SIGMAS * channel.state.noise
        beyond.append(excess)
        lone.append(np.abs(excess) > np.maximum(least, 2 * apart))
    lone[record.SETPOINT][:] = False
    if not any(each.any() for each in lone):
        return [np.zeros(len(each)) for each in beyond]

    def jumps(number: int, sign: int) -> Array:
        """When it stuck out this way. A pressure that reads nothing for one sample is a dropout."""
        channel = channels[number]
        alive = (channel.values > zero + t.ZERO_ERROR * scale) | (number == record.FLOW)
        return channel.time[(sign * beyond[number] > t.SIGMAS * channel.state.noise) & alive]

    # A draw pulls both pressures down, if only a little. A peak takes a flow or an inlet that jumps as well.
    drawn = np.append(jumps(record.FLOW, 1), jumps(record.INLET, -1))
    pushed = [channels[line].time[lone[line]] for line in (record.FLOW, record.INLET)]
    real = [
        np.intersect1d(jumps(record.OUTLET, -1), drawn),
        np.intersect1d(jumps(record.OUTLET, 1), np.concatenate(pushed)),
    ]
    outlet = channels[record.OUTLET]
    dips = np.intersect1d(jumps(record.OUTLET, -1), outlet.time[lone[record.OUTLET]])
    one_sided = (1 - t.QUARTER) * np.count_nonzero(lone[record.OUTLET])
    recurring = len(dips) >= max(t.MIN_COUNT, one_sided, t.GLITCH_RATE * len(outlet.time))
    # In a slow log a whole load can fit in one sample.
    if recurring and not len(channels[record.FLOW].time) and usual_interval(outlet.time) >= t.RESPONSE_S:
        real.append(dips)
    for channel, each in zip(channels, lone, strict=True):
        each[each] = ~np.isin(channel.time[each], np.concatenate(real))
    return [excess * each for excess, each in zip(beyond, lone, strict=True)]


def _at(channel: ChannelChunk, values: Array, time: Array, *, hold: bool) -> Array:
    own = channel.time
    if not len(own):
        return np.full(len(time), np.nan)
    if np.array_equal(own[channel.carried :], time):
        return values[channel.carried :]
    if hold:
        return np.append(np.nan, values)[np.searchsorted(own, time, "right")]
    return np.where(covers(own, time), np.interp(time, own, values), np.nan)


def _is_slower(own: Array, time: Array) -> bool:
    if len(own) < 2 or not len(time) or own[-2] >= time[max(len(time) - 2, 0)]:
        return False
    interval = usual_interval(own)
    return interval > t.RESPONSE_S and round(interval / (usual_interval(time) or interval)) > 1


def _in_step(own: Array, values: Array, time: Array, outlet: Array, scale: float) -> tuple[Array, Mask]:
    """A slow channel is taken to have changed when the outlet did. Also, where it may have missed one."""
    after = np.minimum(np.searchsorted(own, time), len(own) - 1)
    before = np.maximum(np.searchsorted(own, time, "right") - 1, 0)
    then, same = np.interp(own, time, outlet), t.LOAD_STEP * scale
    step = then[after] - then[before]
    stepped = np.abs(step) > same
    way = np.clip((outlet - then[before]) / np.where(stepped, step, np.inf), 0, 1)
    figures = np.where(
        stepped, values[before] + way * (values[after] - values[before]), np.interp(time, own, values)
    )
    return figures, np.minimum(np.abs(outlet - then[before]), np.abs(outlet - then[after])) > same


def _rows(time: Array, lines: list[Array], own: Mask, lone: Array, flags: np.ndarray) -> Array:
    """`lone` is the outlet's reading where that was a spike, and otherwise NaN."""
    if not len(time):
        return np.empty((record.LINES, 0))
    slots = np.floor(time / t.ROW_S + 1e-7)
    first = np.flatnonzero(np.append(True, slots[1:] != slots[:-1]))
    sizes = np.diff(first, append=len(time))
    table = np.full((record.LINES, len(first)), np.nan)
    for number, values in enumerate(lines):
        if not np.isnan(values).all():
            table[number] = np.add.reduceat(values, first) / sizes
    table[record.START], table[record.END] = time[first], time[first + sizes - 1]
    table[record.LOWEST] = np.fmin.reduceat(lines[record.OUTLET], first)
    table[record.HIGHEST] = np.fmax.reduceat(lines[record.OUTLET], first)
    table[record.SAMPLES] = sizes if own.all() else np.add.reduceat(own * 1.0, first)
    table[[record.SPIKES, record.FLAGS]] = 0
    if not np.isnan(lone).all():
        table[record.SPIKES] = np.add.reduceat(~np.isnan(lone) * 1.0, first)
        table[record.LOWEST_SPIKE] = np.fmin.reduceat(lone, first)
        table[record.HIGHEST_SPIKE] = np.fmax.reduceat(lone, first)
    if flags.any():
        table[record.FLAGS] = np.bitwise_or.reduceat(flags, first)
    return table
