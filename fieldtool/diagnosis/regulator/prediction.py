"""What a fully open valve of the rated Cv would give, as the range that the uncertainties leave.

They are those of the diagnosis: the nameplate, an unknown xT or FL, and the channels' errors.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.physics.display import Display, significant
from fieldtool.physics.fluids import Values
from fieldtool.stream import Array

_ROOTS = np.linspace(0.0, 1.0, 33)  # of the drop's share of the inlet: flow is nearly straight in them
_NEARLY_CHOKED = 0.97  # of the choked flow: past it, any greater drop passes about the same
_SAME_LOAD = 1.5  # errors; a reading further from the mean starts a new one
_WORTH_SHOWING = 0.4  # errors that the mean must move before the range does
_MOST_AVERAGED = 40
_DECADE = 10.0


def _open_drop(
    hydraulics: Hydraulics, inlet: Array, flow: Array, kelvin: float, error: Values, *, least: bool
) -> Array:
    """The least or greatest drop, from gauge to gauge, that passes each flow. Infinite where none does."""
    sign, gauge = (1 if least else -1), inlet
    share, wanted = 1 - sign * t.PIPE_ERROR, np.maximum(flow - sign * error, 0)
    inlet = np.asarray(hydraulics.ports(gauge, gauge, kelvin, wanted, share)[0])
    inlets = np.repeat(inlet[:, None], len(_ROOTS), axis=1)
    passed = hydraulics.capacity(inlets, inlets * (1 - _ROOTS**2), kelvin, int(least))
    passed = passed * hydraulics.rating_share(int(least), flow[:, None], kelvin)
    rows, after = np.arange(len(inlet)), np.maximum(np.argmax(passed >= wanted[:, None], axis=1), 1)
    below, above = passed[rows, after - 1], passed[rows, after]
    part = np.clip((wanted - below) / np.maximum(above - below, 1e-30), 0, 1)
    drop = inlet * (_ROOTS[after - 1] + part * _ROOTS[1]) ** 2
    outlet = hydraulics.at_gauge(inlet - drop, kelvin, wanted, share)
    drop = gauge - np.where(np.isnan(outlet) & ~np.isnan(drop), 0.0, outlet)
    drop = np.maximum(drop - sign * hydraulics.drop_error(gauge, gauge - drop), 0)
    return np.where(wanted > passed[:, -1] * (1.0 if least else _NEARLY_CHOKED), np.inf, drop)


@dataclass(frozen=True)
class Prediction:
    """The drop in Pa. With no upper end `most` is infinite; so is `least` for a flow that cannot pass."""

    inlet: float
    least: float
    most: float

    def rounded(self, unit: float, finest: float) -> "Prediction":
        """Outward, to two digits of a unit of this many Pa, so that what is judged is what is shown."""

        def end(drop: float, up: bool) -> float:
            if not 0 < drop < math.inf:
                return drop
            step = unit * _DECADE ** (math.floor(math.log10(max(drop, finest) / unit)) - 1)
            return step * (math.ceil if up else math.floor)(drop / step)

        return Prediction(self.inlet, end(self.least, False), end(self.most, True))

    def shown(self, show: Display) -> "Prediction":
        return self.rounded(show.inlet_unit.factor, t.OUTLET_ERROR * show.scale)

    def text(self, show: Display) -> str:
        ends, name = self.shown(show), show.inlet_unit.difference.name
        least, most = (significant(end / show.inlet_unit.factor, 2) for end in (ends.least, ends.most))
        if self.least == math.inf:
            return "less flow"
        return f"{least} {name} or more" if self.most == math.inf else f"{least} to {most} {name}"

    def place(self, drop: float) -> Literal["below", "in", "above"]:
        if drop < self.least:
            return "below"
        return "above" if drop > self.most else "in"


def predict(hydraulics: Hydraulics, inlet: float, flow: float, kelvin: float, error: float) -> Prediction:
    least, most = (
        float(_open_drop(hydraulics, np.array([inlet]), np.array([flow]), kelvin, error, least=end)[0])
        for end in (True, False)
    )
    # A drop to below atmosphere is no bound on anything that a gauge will show.
    return Prediction(inlet, least, most if most < inlet - hydraulics.skid.atmosphere else math.inf)


class Predictor:
    """Near full opening a trace of noise in the flow moves the drop a long way.

    So it predicts from the mean of the present load, and again only once that mean has moved.
    """

    def __init__(self, hydraulics: Hydraulics) -> None:
        self.hydraulics = hydraulics
        self._mean = self._basis = np.array(np.nan)
        self._count = 0
        self._prediction = Prediction(math.nan, math.nan, math.nan)

    def follow(self, inlet: float, flow: float, kelvin: float, error: float) -> Prediction:
        reading = np.array([inlet, flow, kelvin, error])
        errors = np.array([t.OUTLET_ERROR * abs(inlet), error, t.OUTLET_ERROR * kelvin, error])
        if (np.abs(reading - self._mean) <= _SAME_LOAD * errors).all():
            self._count = min(self._count + 1, _MOST_AVERAGED)
            self._mean = self._mean + (reading - self._mean) / self._count
        else:
            self._mean, self._count = reading, 1
        if not (np.abs(self._mean - self._basis) <= _WORTH_SHOWING * errors).all():
            self._basis, self._prediction = self._mean, predict(self.hydraulics, *self._mean.tolist())
        return self._prediction
