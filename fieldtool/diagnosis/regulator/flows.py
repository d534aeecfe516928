"""The flow figure of each row, from the best source available. It is never calculated from the Cv."""

from dataclasses import dataclass
from math import inf

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, Rows, last_where, next_where
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.regulator.point import FLOW_SOURCES, FlowSource
from fieldtool.diagnosis.signals import record
from fieldtool.diagnosis.signals.history import History
from fieldtool.physics.valve import Valve
from fieldtool.stream import Array

SOURCES: tuple[FlowSource, ...] = tuple(FLOW_SOURCES)
METER, TYPED, CYLINDER, ORIFICE, DESIGN, NONE = range(len(SOURCES))
_FIT_ROWS = 2  # the fewest on each side of a row in the fit of a cylinder's decay


@dataclass(frozen=True)
class Flows:
    flow: Array
    error: Array
    source: Rows  # an index of SOURCES
    stopped: Mask  # a meter or the user says that nothing flows
    trickle: Mask  # the same, or no more than a leak or the meter's cutoff
    peak: float

    @property
    def known(self) -> Mask:
        """Whether `flow` is the present flow, and not merely the stated peak."""
        return self.source <= ORIFICE

    @property
    def present(self) -> Array:
        """Zero where nothing flows, and NaN where the present flow is not known."""
        return np.where(self.stopped, 0.0, np.where(self.known, self.flow, np.nan))

    @property
    def read(self) -> Mask:
        """Whether it can also show that nothing flows."""
        return (self.source <= TYPED) | self.stopped


def find_flows(history: History, table: Array, hydraulics: Hydraulics, inputs: OperatorInputs) -> Flows:
    """`table` is the record's, less any readings that a sensor fault rules out."""
    skid, regulator = hydraulics.skid, hydraulics.regulator
    outlet, kelvin, count = table[record.OUTLET], hydraulics.kelvin(table[record.TEMPERATURE]), table.shape[1]
    flow, error, source = np.full(count, np.nan), np.zeros(count), np.full(count, NONE)

    def take(kind: int, figures: Array, errors: Array) -> None:
        has = ~np.isnan(figures)
        flow[has], error[has], source[has] = figures[has], errors[has], kind

    if regulator.design_flow:
        take(DESIGN, np.full(count, regulator.design_flow), np.zeros(count))
    if regulator.orifice_cv:
        through = Valve(skid.fluid, regulator.orifice_cv).capacity(outlet, skid.atmosphere, kelvin)
        take(ORIFICE, through, t.ESTIMATED_FLOW_ERROR * through)
    if regulator.cylinder_volume:
        line = record.BEFORE_FILTER if regulator.before_filter else record.INLET
        moles = regulator.cylinder_volume * skid.fluid.moles_per_volume(table[line], kelvin)
        take(CYLINDER, *_decay(history, table, moles, history.noise(line) / np.fmax(table[line], 1)))
    metered = np.where(history.record.flagged(record.Flag.STALE_FLOW), np.nan, table[record.FLOW])
    peak = zero = 0.0
    if regulator.flow and not np.isnan(metered).all():
        peak, noise = max(history.record.sustained_peak(metered), 0.0), history.noise(record.FLOW)
        # In a slow log the load itself looks like noise, and then says nothing of the meter's zero.
        if t.SIGMAS * noise > t.TRICKLE * peak / 2 and np.nanmin(metered) >= -noise:
            noise = 0.0
        usual_inlet = hydraulics.design_inlet or history.record.sustained_peak(table[record.INLET])
        capacity = float(hydraulics.capacity(usual_inlet, regulator.setpoint, skid.temperature))
        zero = max((t.SIGMAS + 1) * noise, t.METER_ZERO * peak, t.METER_ZERO_OF_CAPACITY * capacity)
        # A moment of far more than the valve can pass, and than the meter ever held, is a glitch.
        metered[(metered > t.FLOW_GLITCH * peak) & (metered > t.FLOW_GLITCH * capacity)] = np.nan
        take(METER, metered, skid.channel(regulator.flow).accuracy * np.abs(metered) + noise)
    if inputs.flows:
        typed = _typed(table, inputs, history.scale)
        take(TYPED, typed, t.TYPED_FLOW_ERROR * typed)
    stopped = ((source == METER) & (flow <= zero)) | ((source == TYPED) & (flow == 0))
    for start, end in inputs.shut:
        stopped |= (source > TYPED) & (table[record.END] >= start) & (table[record.START] <= end)
    trickle = stopped | ((source == METER) & (flow < t.TRICKLE * peak))
    return Flows(flow, error, source, stopped, trickle, peak)


def _typed(table: Array, inputs: OperatorInputs, scale: float) -> Array:
    """A typed flow holds until the outlet shows another load."""
    flows, outlet = np.full(table.shape[1], np.nan), table[record.OUTLET]
    for (time, flow), (until, _) in zip(inputs.flows, (*inputs.flows[1:], (inf, 0.0)), strict=True):
        first, after = np.searchsorted(table[record.END], (time, until))
        # One that was typed before this record began cannot be checked against the outlet of its time.
        if first < after and time >= table[record.START, 0] - t.RECOVERY_S:
            moved = outlet[first:after] - outlet[first]
            # A rise with no flow is creep, and no reason to distrust a typed zero.
            lapsed = (-moved if flow == 0 else np.abs(moved)) > t.LEVEL * scale
            flows[first : first + np.argmax(np.append(lapsed, True))] = flow
    return flows


def _decay(history: History, table: Array, moles: Array, noise: Array) -> tuple[Array, Array]:
    """The rate at which a cylinder empties, between steps of load; NaN until it stands clear of the noise."""
    time, rows = (table[record.START] + table[record.END]) / 2, np.arange(len(moles))
    step = np.abs(np.diff(table[record.OUTLET], prepend=np.nan))
    steady = step < t.CYLINDER_LOAD_STEP * history.scale + 2 * t.SIGMAS * history.noise(record.OUTLET)
    refilled = np.diff(moles, prepend=np.nan) > (2 * t.SIGMAS * noise + t.SAME_READING) * moles
    breaks = ~steady | refilled | np.isnan(moles)
    began, ends = last_where(breaks), next_where(np.append(breaks[1:], True))
    first = np.maximum(np.minimum(np.searchsorted(time, time - t.RECOVERY_S), rows - _FIT_ROWS), began)
    after = np.minimum(np.maximum(np.searchsorted(time, time + t.RECOVERY_S), rows + _FIT_ROWS + 1), ends + 1)
    middle = (first + after) // 2
    weight = np.maximum(table[record.SAMPLES] * min(history.record.interval / t.ROW_S, 1.0), 1e-9)
    sums = np.pad(
        np.cumsum([weight, weight * (time - time[0]), weight * np.nan_to_num(moles)], 1), [(0, 0), (1, 0)]
    )
    early, late = sums[:, middle] - sums[:, first], sums[:, after] - sums[:, middle]
    with np.errstate(all="ignore"):
        seconds, fall = late[1] / late[0] - early[1] / early[0], early[2] / early[0] - late[2] / late[0]
        error = noise * moles * np.sqrt(1 / early[0] + 1 / late[0])
        is_clear = (error < t.ESTIMATED_FLOW_ERROR * fall) & (seconds >= 2 * t.RESPONSE_S)
        flow = np.where(is_clear, fall / seconds, np.nan)
        return flow, np.hypot(2 * error / seconds, t.ESTIMATED_FLOW_ERROR * flow)
