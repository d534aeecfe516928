"""One channel's own readings: their noise, resolution, spikes, flat stretches and gaps."""

from dataclasses import dataclass, field

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, mask_from_runs, runs
from fieldtool.stream import Array, Immutable

CARRIED = 64  # readings that are kept from one chunk for the next
_NOISE_READINGS = 500  # enough for a median
_FOURTH_DIFFERENCE = (1, -4, 6, -4, 1)
_MEDIAN_FOURTH_DIFFERENCE = 5.64  # of white noise, in its standard deviations


@dataclass(frozen=True)
class ChannelState(Immutable):
    """What is carried from one chunk of a channel to the next."""

    time: Array = field(default_factory=lambda: np.empty(0))
    values: Array = field(default_factory=lambda: np.empty(0))
    noise: float = 0.0
    resolution: float = np.inf  # the least step so far
    flat: bool = False


@dataclass(frozen=True)
class ChannelChunk:
    """A chunk's good readings, after the `carried` ones from before it."""

    state: ChannelState
    carried: int
    time: Array
    values: Array
    flat: Mask  # not one digit of change, where there had been noise

    def sticks_out(self) -> tuple[Array, Array]:
        """How far each lies beyond both its neighbors, and how far apart those two are."""
        values = self.values
        if len(values) <= 2:
            return np.zeros(len(values)), np.zeros(len(values))
        # An end has one neighbor, so the next but one stands in for the other.
        before, after = np.append(values[2], values[:-1]), np.append(values[1:], values[-3])
        low, high = np.minimum(before, after), np.maximum(before, after)
        return values - np.minimum(np.maximum(values, low), high), high - low


def read(state: ChannelState, time: Array, values: Array) -> ChannelChunk:
    if not (good := ~np.isnan(values)).all():
        if not len(state.time) and not good.any():
            return ChannelChunk(state, 0, state.time, state.values, np.zeros(0, bool))
        time, values = time[good], values[good]
    time, values = np.append(state.time, time), np.append(state.values, values)
    steps = np.abs(values[1:] - values[:-1])
    moved = steps > 1e-9 * np.abs(values[1:])
    resolution = min(state.resolution, float(np.min(steps, where=moved, initial=np.inf)))
    flat = _flat(values, moved, resolution, state)
    moving = values[~flat] if flat.any() else values
    noise = _noise(moving) if len(moving) >= t.FLAT_READINGS or not state.noise else state.noise
    tail = (time[-CARRIED:].copy(), values[-CARRIED:].copy())
    latest = ChannelState(*tail, noise, resolution, bool(flat[-1:].any()))
    return ChannelChunk(latest, len(state.time), time, values, flat)


def gaps(time: Array) -> Mask:
    """Which intervals are long, both for this log and beside their neighbors."""
    intervals = time[1:] - time[:-1]
    long = intervals > t.GAP_S
    if long.any():
        around = np.pad(intervals, 1)
        usual = np.maximum(_usual(intervals), np.maximum(around[2:], around[:-2]))
        long &= intervals > t.GAP_INTERVALS * usual
    return long


def usual_interval(time: Array) -> float:
    return _usual(np.diff(time[-CARRIED:])) if len(time) > 1 else 0.0


def covers(own: Array, time: Array) -> Mask:
    """Which of these times fall among a channel's own, and not in a gap or far past an end."""
    if not len(own):
        return np.zeros(len(time), bool)
    reach = max(t.GAP_S, t.GAP_INTERVALS * usual_interval(own)) if len(own) > 1 else t.SLOW_CHANNEL_S
    broken = np.flatnonzero(gaps(own))
    lost = mask_from_runs(
        len(time), np.searchsorted(time, own[broken], "right"), np.searchsorted(time, own[broken + 1])
    )
    return np.asarray(~lost & (time >= own[0] - reach) & (time <= own[-1] + reach))


def _usual(intervals: Array) -> float:
    rank = int((1 - t.WIDE_TAIL) * (len(intervals) - 1))
    return float(np.partition(intervals, rank)[rank])


def _noise(values: Array) -> float:
    """From fourth differences, which ramps and slow cycles hardly enter."""
    count = len(values) - len(_FOURTH_DIFFERENCE) + 1
    if count <= t.MIN_COUNT:
        return 0.0
    stride = max(len(values) // _NOISE_READINGS, 1)
    terms = [weight * values[k : count + k : stride] for k, weight in enumerate(_FOURTH_DIFFERENCE)]
    sizes = np.abs(np.sum(terms, axis=0))
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]) / _MEDIAN_FOURTH_DIFFERENCE


def _flat(values: Array, moved: Mask, resolution: float, state: ChannelState) -> Mask:
    """A historian's rounded, repeated or interpolated value never was noisy, so it cannot freeze."""
    if moved.all():
        return np.zeros(len(values), bool)
    first, after = runs(~moved)
    long = (after - first >= t.FLAT_READINGS) | (after == len(moved))
    first, after = first[long], after[long]
    since = np.maximum(first - 2 * t.FLAT_READINGS, 0)

    def share_before(marked: Mask) -> Array:
        count = np.append([0, 0], np.cumsum(marked))
        return np.asarray((count[first] - count[since]) / np.maximum(first - since, 1))

    steps = np.diff(values)
    # A quiet value between two digits flickers by one. Only noise jumps by more, and straight back.
    jumps_back = (np.round(np.abs(steps[1:]) / resolution) > 1) & (steps[1:] * steps[:-1] < 0)
    noisy = (share_before(jumps_back) > t.NOISY) & (first >= t.FLAT_READINGS)
    noisy |= state.flat & (first < len(state.time) - 1) & (after >= len(state.time) - 1)
    return mask_from_runs(len(values), first[noisy] + 1, after[noisy] + 1)
