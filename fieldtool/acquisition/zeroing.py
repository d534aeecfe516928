"""Measuring the zero offset of pressure transmitters that are vented to the atmosphere."""

import statistics
import time
from collections.abc import Iterator, Sequence

from drivers.quality import Quality
from fieldtool.acquisition.advice import describe_reading
from fieldtool.acquisition.pollers import Pollers
from fieldtool.errors import InputError, NoAnswerError, suggest
from fieldtool.skid import Channel, Skid

_READINGS = 9
_LARGEST_OFFSET = 0.05  # of the channel's working pressure


def channels_to_zero(skid: Skid, tags: Sequence[str]) -> list[Channel]:
    """The named pressure channels, or all of them if none is named."""
    setpoints = {regulator.setpoint_channel for regulator in skid.regulators}
    pressures = {
        channel.tag: channel
        for channel in skid.channels
        if channel.tap and channel.unit.kind == "pressure" and channel.tag not in setpoints
    }
    for tag in tags:
        if tag not in pressures:
            raise InputError(f"{tag} is not a pressure channel on a bus. {suggest(tag, pressures)}")
    return [pressures[tag] for tag in tags or pressures]


def read_vented(pollers: Pollers, channels: Sequence[Channel]) -> Iterator[tuple[Channel, float]]:
    """Each channel with the median of its readings."""
    pollers.connect(0.0)
    rounds = []
    for _ in range(_READINGS):
        rounds.append(pollers.read_once())
        time.sleep(0.1)
    for channel in channels:
        good = [each[channel.tag].value for each in rounds if each[channel.tag].quality is Quality.GOOD]
        if len(good) < 3:
            why = describe_reading(pollers.skid, channel, pollers.latest[channel.tag])
            raise NoAnswerError(f"{channel.tag} gave too few readings, so nothing was changed. {why}")
        yield channel, statistics.median(good)


def zero_offset(skid: Skid, channel: Channel, vented: float, *, force: bool) -> float:
    """The offset that turns the `vented` reading into atmospheric pressure."""
    unit = channel.unit
    offset = channel.offset + unit.from_si(skid.atmosphere, skid.atmosphere) - vented
    if abs(offset) * unit.factor > _LARGEST_OFFSET * _working_pressure(skid, channel) and not force:
        raise InputError(
            f"{channel.tag} reads {vented:.5g} {unit.label}, which is too much for a zero error, so nothing "
            "was changed. Vent the transmitter and check its unit, or add --force."
        )
    return offset


def _working_pressure(skid: Skid, channel: Channel) -> float:
    """A gauge pressure: the design inlet or the setpoint, depending on where the channel is."""
    fed = [r for r in skid.regulators if channel.tag in (r.upstream, r.before_filter)]
    upstream = [r.design_inlet for r in fed if r.design_inlet]
    downstream = [r.setpoint for r in skid.regulators if channel.tag == r.downstream]
    return max(upstream or downstream or [r.setpoint for r in skid.regulators]) - skid.atmosphere
