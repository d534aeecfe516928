"""The record with what it means for one regulator: the band, the flow, and the Cv in use."""

from functools import cached_property

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, mask_from_runs, mean, median, per, runs, usual_range
from fieldtool.diagnosis.regulator.band import find_band
from fieldtool.diagnosis.regulator.flows import SOURCES, find_flows
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.signals import record
from fieldtool.diagnosis.signals.history import History
from fieldtool.stream import Array, Immutable


class Trace(Immutable):
    """Arrays with an entry for each row. Pressures are Pa absolute; NaN is a reading that is missing."""

    def __init__(
        self,
        history: History,
        hydraulics: Hydraulics,
        inputs: OperatorInputs,
        ruled_out: dict[int, Mask] | None = None,
    ) -> None:
        """`ruled_out` has, for a channel of the record, the rows that a sensor fault makes invalid."""
        self.history, self.hydraulics, self.record = history, hydraulics, history.record
        table = history.record.table.copy() if ruled_out else history.record.table
        for line, rows in (ruled_out or {}).items():
            table[line, rows] = np.nan
        self.start: Array = table[record.START]
        self.end: Array = table[record.END]
        self.samples: Array = table[record.SAMPLES]
        self.inlet: Array = table[record.INLET]
        self.outlet: Array = table[record.OUTLET]
        self.before_filter: Array = table[record.BEFORE_FILTER]
        self.intermediate: Array = table[record.BETWEEN]
        self.temperature: Array = table[record.TEMPERATURE]
        self.lowest: Array = np.minimum(table[record.LOWEST], self.outlet)  # single readings of the outlet
        self.highest: Array = np.maximum(table[record.HIGHEST], self.outlet)
        self.time, self.seconds = (self.start + self.end) / 2, self.record.seconds
        self.kelvin, self.atmosphere = hydraulics.kelvin(self.temperature), hydraulics.skid.atmosphere
        self.is_gas = hydraulics.skid.fluid.is_gas

        band = find_band(self.record, hydraulics, inputs)
        self.setpoint, self.floor, self.ceiling = band.setpoint, band.floor, band.ceiling
        self.turned_off = band.turned_off
        self.scale: Array = np.where(band.turned_off, history.scale, self.setpoint - self.atmosphere)
        self.offset = (self.outlet - self.setpoint) / self.scale  # above the setpoint, as a share of it
        self.in_band: Mask = (self.outlet >= self.floor) & (self.outlet <= self.ceiling)
        self.inlet_below_setpoint: Mask = (self.inlet < self.setpoint) | self._unread_while_off()

        self.flows = flows = find_flows(history, table, hydraulics, inputs)
        locked_up = self.outlet > (self.setpoint + self.ceiling) / 2
        self.shut: Mask = flows.stopped | (flows.trickle & locked_up)
        self.metered_flow: Mask = flows.known & ~self.shut

        digit = history.channels[record.OUTLET].resolution
        self.digit = digit if digit <= t.COARSEST_DIGIT * history.scale else 0.0
        self.noise = min(history.noise(record.OUTLET), t.OUTLET_ERROR * history.scale)
        # A move of the outlet that is smaller than this, as a share of the setpoint, may be the gauge's.
        self.jitter: Array = (t.SIGMAS * self.noise + self.digit) / self.scale
        self.drop = self.inlet - self.outlet
        self.drop_error = hydraulics.drop_error(self.inlet, self.outlet)
        self.highest_inlet = self.record.sustained_peak(self.inlet)
        self.inlet_error = t.SPAN_ERROR * float(np.fmax(self.highest_inlet - self.atmosphere, 0.0))
        inlet_noise = np.minimum(t.SIGMAS * history.noise(record.INLET), t.OUTLET_ERROR * np.abs(self.inlet))
        errors = self.inlet_error + self.drop_error + inlet_noise + self.digit
        # Only a larger difference between the two gauges is certainly real.
        self.mismatch: Array = t.GAUGE_MISMATCH * self.scale + errors

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def normal_inlet(self) -> float:
        """The design inlet, or else the usual one while the outlet was in its band."""
        usual = median(self.inlet, self.seconds * (self.in_band & ~self.inlet_below_setpoint))
        if np.isnan(usual):
            usual = usual_range(self.inlet, self.seconds)[1]
        return self.hydraulics.design_inlet or usual

    @cached_property
    def inlet_sagged(self) -> Mask:
        return self.gauge(self.inlet) < (1 - t.SAG) * self.gauge(self.normal_inlet)

    @cached_property
    def inlet_fall(self) -> Array:
        """From the full supply, at which the regulator is taken to have been set."""
        return np.fmax((self.hydraulics.design_inlet or self.highest_inlet) - self.inlet, 0)

    @cached_property
    def bridged_outlet(self) -> Array:
        """The outlet with a straight line across each gap in its readings."""
        known = ~np.isnan(self.outlet)
        return np.interp(self.time, self.time[known], self.outlet[known]) if known.any() else self.outlet

    @cached_property
    def ports(self) -> tuple[Array, Array]:
        """The inlet and outlet at the regulator itself, where a pipe is stated and the flow is known."""
        flow = np.where(self.flows.known & ~self.flows.stopped, self.flows.flow, 0.0)
        inlet, outlet = self.hydraulics.ports(self.inlet, self.outlet, self.kelvin, flow)
        return np.asarray(inlet), np.asarray(outlet)

    @cached_property
    def pipe_loss(self) -> Array:
        """From the regulator to the outlet gauge."""
        return np.asarray(self.ports[1] - self.outlet)

    @cached_property
    def port_offset(self) -> Array:
        """`offset` at the regulator itself, so that a pipe's loss is not taken for droop."""
        return np.asarray(self.offset + self.pipe_loss / self.scale)

    @cached_property
    def cv_used(self) -> Array:
        """The Cv that the present flow needs; NaN with none known, or for a drop within the error."""
        if not self.flows.known.any():
            return np.full(len(self), np.nan)
        per_cv = self.hydraulics.per_cv(*self.ports, self.kelvin)
        flow = np.where(self.flows.stopped, 0.0, np.maximum(self.flows.flow, 0))
        resolved = self.flows.known & (self.drop > self.drop_error) & (per_cv > 0)
        return np.asarray(flow / np.where(resolved, per_cv, np.nan))

    @cached_property
    def steady_time(self) -> Array:
        """Each row's seconds, reduced where readings are changing, since the meter lags the outlet."""
        time, rows = self.time, np.arange(len(self))
        first = np.maximum(np.minimum(np.searchsorted(time, time - t.RESPONSE_S), rows - 1), 0)
        last = np.minimum(np.searchsorted(time, time + t.RESPONSE_S), len(self) - 1)
        # The whole range of flow is worth about as much as a far excursion of the outlet.
        flow = t.FAR * self.flows.flow / (self.flows.peak or np.inf)
        moved = sum(np.nan_to_num(each[last] - each[first]) ** 2 for each in (self.offset, flow))
        allowed = t.STEADY_RATE * np.maximum(time[last] - time[first], 1)
        return np.asarray(self.seconds / (1 + moved / allowed**2))

    def gauge(self, pressure: Array | float) -> Array:
        """The gauge pressure as a fraction of the setpoint."""
        return (pressure - self.atmosphere) / self.scale

    def utilisation(self, rows: Mask, end: int) -> Array:
        """The least (0) or most (1) of the rated Cv that can be in use; NaN outside `rows`."""
        used = np.full(len(self), np.nan)
        if rows.any() and self.hydraulics.rated:
            at = (self.inlet, self.outlet, self.kelvin, self.flows.flow, self.flows.error)
            used[rows] = self._bound(end, *(each[rows] for each in at))
        return used

    def fully_open(self, rows: Mask) -> Mask:
        """Those of `rows` in which a measured flow may take all of the rated Cv."""
        return self.utilisation(rows & self.metered_flow, 1) >= 1

    def capacity(self, inlet: Array | float, rows: Mask) -> Array:
        """The most flow that leaves the outlet in its band from this inlet; NaN outside `rows`."""
        flow = np.full(len(self), np.nan)
        if rows.any() and self.hydraulics.rated:
            inlets = np.broadcast_to(inlet, len(self))
            flow[rows] = self.hydraulics.capacity(inlets[rows], self.floor[rows], self.kelvin[rows])
        return flow

    def total(self, rows: Mask | slice) -> float:
        return float(self.seconds[rows].sum())

    def lasting(self, mask: Mask, seconds: float, readings: int = 2) -> Mask:
        """The runs of `mask` that last at least this many seconds and readings."""
        if not mask.any():
            return mask
        first, after = runs(mask)
        counts = np.maximum(per(np.add, self.samples, first, after), after - first)
        long = (per(np.add, self.seconds, first, after) >= seconds - 1e-6) & (counts >= readings)
        return mask_from_runs(len(self), first[long], after[long])

    def between(self, start: float, end: float) -> slice:
        return slice(int(np.searchsorted(self.end, start)), int(np.searchsorted(self.start, end, "right")))

    def worst(self, rows: Mask, badness: Array) -> Point:
        """The moment at which `badness` is greatest, averaged with similar moments just before and after."""
        row = int(np.argmax(np.where(rows, np.nan_to_num(badness, nan=-1e300), -np.inf)))
        near = self.between(self.time[row] - t.RESPONSE_S, self.time[row] + t.RESPONSE_S)
        unlike = np.abs(self.offset[near] - self.offset[row]) > t.OUTLET_ERROR + self.jitter[row]
        return self.point(near, rows[near] & ~unlike & (self.flows.source[near] == self.flows.source[row]))

    def point(self, rows: slice, chosen: Mask | None = None) -> Point:
        weights = (self.seconds[rows] + 1e-9) * (True if chosen is None else chosen)
        flows, last = self.flows, int(np.flatnonzero(weights)[-1]) + rows.indices(len(self))[0]
        inlet, outlet, before, kelvin, setpoint = (
            mean(each[rows], weights)
            for each in (self.inlet, self.outlet, self.before_filter, self.kelvin, self.setpoint)
        )
        source = flows.source[last]
        flow, error = (
            mean(each[rows], weights * (flows.source[rows] == source)) for each in (flows.flow, flows.error)
        )
        shut, hydraulics = mean(flows.stopped[rows], weights) > 0.5, self.hydraulics
        through = 0.0 if shut else max(flow, 0.0)
        ports = hydraulics.ports(inlet, outlet, kelvin, through if flows.known[last] else 0.0)
        per_cv = float(hydraulics.per_cv(*ports, kelvin))
        resolved = inlet - outlet > hydraulics.drop_error(inlet, outlet) and per_cv > 0
        cv_used = through / per_cv if resolved else np.nan
        at = [np.asarray(each) for each in (inlet, outlet, kelvin, through, error)]
        least, most = (float(self._bound(end, *at)) if resolved else np.nan for end in (0, 1))
        return Point(
            start=float(self.start[rows][np.argmax(weights > 0)]),
            end=float(self.end[last]),
            inlet=inlet,
            outlet=outlet,
            before_filter=before,
            temperature=kelvin,
            setpoint=setpoint,
            floor=mean(self.floor[rows], weights),
            ceiling=mean(self.ceiling[rows], weights),
            atmosphere=self.atmosphere,
            scale=mean(self.scale[rows], weights),
            outlet_error=self.noise / len(weights) ** 0.5 + t.QUARTER * self.digit,
            flow=flow,
            flow_error=error,
            source=SOURCES[source],
            shut=shut,
            cv_used=cv_used,
            utilisation=cv_used / hydraulics.total_cv,
            least_utilisation=least,
            most_utilisation=most,
            choked=bool(hydraulics.is_choked(inlet, outlet, kelvin)),
        )

    def _unread_while_off(self) -> Mask:
        """A gap in the inlet's readings does not end an outage, unless the outlet rose in it."""
        first, after = runs(np.isnan(self.inlet))
        ends = np.clip([first - 1, after], 0, len(self) - 1)
        was_off = np.fmax(*(self.inlet - self.setpoint)[ends]) < 0
        rose = per(np.fmax, self.offset, first, after) > np.fmax(*self.offset[ends]) + t.LEVEL
        return mask_from_runs(len(self), first[was_off & ~rose], after[was_off & ~rose])

    def _bound(self, end: int, *at: Array) -> Array:
        inlet, outlet, kelvin, flow, error = at
        sign, hydraulics = 2 * end - 1, self.hydraulics
        gauges = hydraulics.drop_error(inlet, outlet) + 2 * self.noise
        before, after = hydraulics.ports(inlet, outlet, kelvin, flow, 1 + sign * t.PIPE_ERROR)
        capacity = hydraulics.capacity(before, after + sign * gauges, kelvin, 1 - end)
        capacity = capacity * hydraulics.rating_share(1 - end, flow, kelvin)
        return np.asarray(
            np.maximum(flow + sign * error, 0) / np.maximum(capacity, 1e-5 * np.abs(flow) + 1e-30)
        )
