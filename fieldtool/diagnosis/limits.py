"""Pass and fail. The verdict, the screen, the guided test and the report all judge by these rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import OUTLET
from fieldtool.physics.display import Display, percent
from fieldtool.physics.fluids import Values
from fieldtool.sizing.failure import ceiling
from fieldtool.skid import Skid
from fieldtool.skid.model import Margin, SetpointBasis
from fieldtool.stream import Array

_BASES = {
    "stated": "as stated",
    "default": "the default",
    "fuel_gas": "usual for low-pressure fuel gas",
}


def tolerance(trace: Trace) -> Array:
    """How far the outlet may read past a limit before it is certainly past it, in Pa."""
    narrower = np.minimum(trace.setpoint - trace.floor, trace.ceiling - trace.setpoint)
    allowed = t.OUTLET_ERROR * np.minimum(trace.scale, narrower / t.VENTED)  # less in a narrow band
    stated = _accuracy(trace.hydraulics, trace.outlet) + 2 * trace.noise
    return np.asarray(np.maximum(allowed, stated) + trace.digit / 2)


def reading_tolerance(trace: Trace) -> Array:
    """The same for a single reading, which is noisier than the mean of a row."""
    noise = min(trace.history.channels[OUTLET].noise, t.OUTLET_ERROR * trace.history.scale)
    return tolerance(trace) + t.SIGMAS * noise * (trace.highest > trace.lowest)


def outlet_passes(hydraulics: Hydraulics, point: Point, outlet: float) -> bool | None:
    """None for an outlet that is outside its band by less than the transmitter's error."""
    outside = max(point.floor - outlet, outlet - point.ceiling)
    error = max(t.OUTLET_ERROR * point.scale, float(_accuracy(hydraulics, outlet)))
    return None if 0 < outside <= error else outside <= 0


def creep_limit(scale: float) -> float:
    """In Pa per minute, for a setpoint of `scale` Pa gauge."""
    return t.CREEP_LIMIT * scale


def creep_passes(rise_per_minute: float, scale: float) -> bool | None:
    """None where the outlet fell, since a load that leaks hides any creep."""
    return None if rise_per_minute < -creep_limit(scale) else rise_per_minute <= creep_limit(scale)


def hysteresis_limit(scale: float) -> float:
    return t.HYSTERESIS_LIMIT * scale


def maop_ceiling(maop: float, skid: Skid) -> float:
    """The overpressure limit: the most that the piping may see when a regulator fails."""
    return skid.atmosphere + ceiling(maop - skid.atmosphere, skid.fluid).gauge


def _accuracy(hydraulics: Hydraulics, outlet: Values) -> Array:
    skid = hydraulics.skid
    return np.asarray(
        skid.channel(hydraulics.regulator.downstream).accuracy * np.abs(outlet - skid.atmosphere)
    )


@dataclass(frozen=True)
class Limits:
    """At the stated setpoint, in Pa absolute."""

    setpoint: float
    floor: float
    ceiling: float
    droop: Margin
    lockup: Margin
    setpoint_basis: SetpointBasis
    widened: bool  # by another regulator on the same outlet
    show: Display

    @classmethod
    def of(cls, hydraulics: Hydraulics, show: Display) -> "Limits":
        regulator = hydraulics.regulator
        droop, lockup, setpoint = regulator.allowed_droop, regulator.lockup, regulator.setpoint
        floor, ceiling = float(hydraulics.floor(setpoint)), float(hydraulics.ceiling(setpoint))
        own = (droop.share + lockup.share) * regulator.display.scale + droop.pascals + lockup.pascals
        widened = ceiling - floor > own * (1 + 1e-6)
        return cls(setpoint, floor, ceiling, droop, lockup, regulator.setpoint_basis, widened, show)

    @property
    def note(self) -> str:
        show = self.show
        droop, lockup = (
            show.droop(margin.pascals + margin.share * show.scale)
            if margin.pascals or margin.basis == "fuel_gas"
            else percent(margin.share)
            for margin in (self.droop, self.lockup)
        )
        first = "" if self.droop.basis == self.lockup.basis else f" ({_BASES[self.droop.basis]})"
        estimated = "an estimated " if self.setpoint_basis == "estimated" else ""
        widened = ", widened for another regulator on this outlet" if self.widened else ""
        return (
            f"Limits used: {show.number(self.floor, show.outlet_unit)} to {show.outlet(self.ceiling)} when "
            f"set to {estimated}{show.number(self.setpoint, show.outlet_unit)}, from a droop of "
            f"{droop}{first} and a lock-up of {lockup} ({_BASES[self.lockup.basis]}){widened}."
        )

    def to_json(self) -> dict[str, Any]:
        unit = self.show.outlet_unit

        def level(pascals: float) -> dict[str, Any]:
            return {"value": float(f"{unit.from_si(pascals, self.show.atmosphere):.5g}"), "unit": unit.name}

        return {
            "setpoint": level(self.setpoint) | {"basis": self.setpoint_basis},
            "low": level(self.floor) | {"basis": self.droop.basis},
            "high": level(self.ceiling) | {"basis": self.lockup.basis},
            "note": self.note,
        }
