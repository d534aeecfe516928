"""Converting logged values for a corrected skid file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fieldtool.errors import InputError
from fieldtool.skid import Channel, Skid
from fieldtool.skid.unit_change import unit_change
from fieldtool.stream import Block, Event


class Correction:
    def __init__(self, logged: Skid, skid: Skid, units: str | None, *, live: bool) -> None:
        self._logged, self._skid = logged, skid
        self._columns, gains_and_shifts = [], []
        for channel in skid.channels:
            tag = channel.tag if channel.tag in logged.columns else channel.column
            if tag not in logged.columns:
                known = ", ".join(logged.columns)
                raise InputError(
                    f"The session has no channel {channel.tag}. It has {known}. Remove the channel from "
                    'the skid file, or give it column = "<one of those>".'
                )
            old = logged.channel(tag)
            gain, shift = unit_change(skid, channel, old.unit, units, "The session")
            if live and channel.bus and old.bus:
                gain, shift = _rescaled(old, channel, gain, shift)
            self._columns.append(logged.columns[tag])
            gains_and_shifts.append((gain, shift))
        self._gain, self._shift = np.array(gains_and_shifts).T

    def apply(self, block: Block) -> Block:
        return Block(
            block.time,
            block.values[:, self._columns] * self._gain + self._shift,
            block.quality[:, self._columns],
        )

    def events(self, events: Sequence[Event]) -> list[Event]:
        """A renamed regulator keeps its events. It is matched by its position in the skid file."""
        old, new = ([regulator.tag for regulator in skid.regulators] for skid in (self._logged, self._skid))
        renamed = {was: now for was, now in zip(old, new, strict=False) if was not in new and now not in old}
        return [replace(event, regulator=renamed.get(event.regulator, event.regulator)) for event in events]


def _rescaled(old: Channel, new: Channel, gain: float, shift: float) -> tuple[float, float]:
    """Undo the logged offset, scale and range, and apply the corrected ones."""
    if old.signal and old.range and new.range:
        gain = (new.range[1] - new.range[0]) / (old.range[1] - old.range[0])
        shift = new.range[0] - gain * old.range[0]
    elif new.scale != old.scale:
        gain, shift = new.scale / old.scale, 0.0
    return gain, shift - gain * old.offset + new.offset
