"""The setpoint in force for each row, and the band about it."""

from dataclasses import dataclass

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, each_run, per
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.signals.record import END, OUTLET, SETPOINT, START, Flag, Record
from fieldtool.stream import Array


@dataclass(frozen=True)
class Band:
    setpoint: Array
    floor: Array
    ceiling: Array
    turned_off: Mask


def find_band(record: Record, hydraulics: Hydraulics, inputs: OperatorInputs) -> Band:
    """While the setpoint moves, the band covers both the old and the new."""
    time, outlet, read = record.table[START], record.table[OUTLET], record.table[SETPOINT]
    logged = ~np.isnan(read)
    typed = inputs.setpoint_at(time)
    setpoint = np.where(logged, read, typed)
    # A historian stores a setpoint only when it changes, but a lost channel must not hold an old one.
    for rows in each_run(record.flagged(Flag.HELD_SETPOINT) & logged):
        if np.nansum(np.abs(outlet - typed)[rows]) < np.nansum(np.abs(outlet - read)[rows]):
            setpoint[rows] = typed[rows]
    lowest, highest = setpoint.copy(), setpoint.copy()
    if logged.any():
        index = np.arange(len(time))
        first = np.maximum(np.minimum(np.searchsorted(time, time - t.RESPONSE_S), index - 1), 0)
        after = np.minimum(index + 2, len(time))
        lowest, highest = (per(extreme, setpoint, first, after) for extreme in (np.minimum, np.maximum))
    for (_, old), (when, new) in zip(inputs.setpoints, inputs.setpoints[1:], strict=False):
        # The regulator is adjusted a little before or after the new value is typed.
        near = (record.table[END] > when - t.RECOVERY_S) & (time < when + t.RECOVERY_S / 2) & ~logged
        lowest[near] = np.minimum(lowest[near], min(old, new))
        highest[near] = np.maximum(highest[near], max(old, new))
    # A setpoint near zero means that the outlet should be empty.
    empty = hydraulics.skid.atmosphere + t.VENTED * hydraulics.regulator.display.scale
    floor = np.where(lowest < empty, 0.0, hydraulics.floor(lowest))
    return Band(setpoint, floor, np.maximum(hydraulics.ceiling(highest), empty), setpoint < empty)
