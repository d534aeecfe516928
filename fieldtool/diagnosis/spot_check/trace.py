"""Dial readings as a trace: a row a reading, with no sample between them."""

from dataclasses import replace
from math import inf, isnan, nan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.regulator.flows import Flows
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals import record as r
from fieldtool.diagnosis.signals.history import History
from fieldtool.diagnosis.spot_check.readings import Readings

_ROWS = 5
FLOWING, _APART, SHUT, LATER, _END = range(_ROWS)  # the empty rows keep one state from running into another
_UNTIMED_S = 3600.0  # a wait that was not timed may have been long enough for any warming


class _ObservedFlows(Flows):
    @property
    def read(self) -> Mask:
        """Even with no meter, the user knows whether anything flows."""
        return np.ones(len(self.flow), bool)


class DialTrace(Trace):
    """Its times are only weights, apart from the wait, so nothing may show them."""

    def __init__(self, readings: Readings, hydraulics: Hydraulics) -> None:
        regulator, self.readings = hydraulics.regulator, readings
        self.error = hydraulics.skid.channel(regulator.downstream).accuracy * regulator.display.scale
        self.rose = readings.later > readings.shut + self.error
        self.fell = readings.later < readings.shut - self.error
        # Higher under load than shut, which a spring cannot cause.
        self.backward = readings.flowing > np.fmax(readings.shut, readings.later) + t.MIN_COUNT * self.error
        self.sized = hydraulics.rated or readings.has("rating")
        self.over_rating = readings.flow > readings.rating

        table, wait = np.zeros((r.LINES, _ROWS)), readings.wait if readings.has("wait") else _UNTIMED_S
        table[[*range(r.CHANNELS), r.LOWEST_SPIKE, r.HIGHEST_SPIKE]], table[r.SAMPLES] = nan, t.FLAT_READINGS
        # The load outweighs both shut readings, so that what it shows comes first.
        weights = np.array([t.MIN_COUNT * (wait + _UNTIMED_S), _UNTIMED_S, wait, _UNTIMED_S, _UNTIMED_S])
        table[r.START] = table[r.END] = np.cumsum(weights) - weights
        outlet = self._outlets(hydraulics)
        table[r.OUTLET] = table[r.LOWEST] = table[r.HIGHEST] = outlet
        table[r.INLET] = [readings.inlet_flowing, nan, readings.inlet_shut, readings.inlet_shut, nan]
        flows = ((0.0, readings.flow), (1.0, nan)) if readings.has("flowing") else ()
        inputs = replace(OperatorInputs.stated(regulator), flows=flows, shut=((table[r.START, SHUT], inf),))
        history = History.empty(hydraulics.skid.atmosphere, regulator.display.scale)
        super().__init__(replace(history, record=r.Record(table)), hydraulics, inputs)
        self.flows = _ObservedFlows(**vars(self.flows))
        # With no load the inlet is the supply's own pressure.
        self.normal_inlet = hydraulics.design_inlet or float(
            np.fmax(readings.inlet_shut, readings.inlet_flowing)
        )

    def _outlets(self, hydraulics: Hydraulics) -> list[float]:
        readings, setpoint = self.readings, hydraulics.regulator.setpoint
        shut, later = readings.shut, readings.later
        if self.rose and shut < hydraulics.floor(setpoint):
            shut = nan  # the line was still filling
        elif not isnan(shut) and not (self.rose or later > hydraulics.ceiling(setpoint)):
            later = nan  # it adds nothing, or shows a line that was not tight, which the result then says
        return [readings.flowing, nan, shut, later, nan]

    def lasting(self, mask: Mask, seconds: float, readings: int = 2) -> Mask:
        """A needle is read once it has settled, so no reading is too brief to count."""
        return mask

    @property
    def sags(self) -> bool:
        shut, flowing = self.readings.inlet_shut, self.readings.inlet_flowing
        return shut - flowing > t.SAG * (shut - self.atmosphere)

    def outlets(self) -> str:
        """Such as: 57 psig shut and 52 psig flowing."""
        show, readings = self.hydraulics.regulator.display, self.readings
        read = [
            f"{show.outlet(getattr(readings, name))} {name}"
            for name in ("shut", "later", "flowing")
            if readings.has(name)
        ]
        return " and ".join(filter(None, (", ".join(read[:-1]), *read[-1:])))

    def inlets(self) -> str:
        show, readings = self.hydraulics.regulator.display, self.readings
        states = [state for state in ("shut", "flowing") if readings.has(f"inlet_{state}")]
        return " and ".join(f"{show.inlet(getattr(readings, f'inlet_{state}'))} {state}" for state in states)
