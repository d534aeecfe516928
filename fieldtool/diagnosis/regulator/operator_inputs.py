"""What the user has typed in about one regulator: setpoints, flows, and when the load was shut off."""

from dataclasses import dataclass, replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.errors import InputError
from fieldtool.skid import Regulator, Skid
from fieldtool.stream import Array, Event, Immutable


@dataclass(frozen=True)
class OperatorInputs(Immutable):
    setpoints: tuple[tuple[float, float], ...]  # from when, and the pressure
    flows: tuple[tuple[float, float], ...] = ()  # NaN clears a flow
    shut: tuple[tuple[float, float], ...] = ()  # from and to

    @classmethod
    def stated(cls, regulator: Regulator) -> "OperatorInputs":
        return cls(((-np.inf, regulator.setpoint),))

    def with_event(self, skid: Skid, regulator: Regulator, event: Event) -> "OperatorInputs":
        try:
            if event.kind == "setpoint":
                entry = (event.time, skid.parse_setpoint(regulator, event.text))
                return replace(self, setpoints=tuple(sorted((*self.setpoints, entry), key=lambda e: e[0])))
            if event.kind == "flow":
                flow = skid.parse_flow(regulator, event.text) if event.text else np.nan
                return replace(self, flows=(*self.flows, (event.time, flow)))
        except InputError as error:
            raise InputError(
                f"The logged event '{event.describe()}' does not fit this skid file: {error}"
            ) from None
        span = step_span(event)
        if span and event.data.get("kind") in ("lockup", "shut_in"):
            return replace(self, shut=(*self.shut, span))
        return self

    def until(self, time: float) -> "OperatorInputs":
        """What had certainly been entered by then, however the stream was cut. A test step is logged late."""
        setpoints, flows = (tuple(e for e in each if e[0] <= time) for each in (self.setpoints, self.flows))
        return OperatorInputs(
            setpoints, flows, tuple(span for span in self.shut if span[1] <= time - t.RECOVERY_S)
        )

    def setpoint_at(self, times: Array) -> Array:
        starts, values = np.array(self.setpoints).T
        return np.asarray(values[np.searchsorted(starts, times, "left") - 1])


def step_span(event: Event) -> tuple[float, float] | None:
    """The time that a step of a guided test was held."""
    start, end = event.data.get("from_s"), event.data.get("to_s")
    if event.kind == "test" and isinstance(start, int | float) and isinstance(end, int | float):
        return start, end
    return None
