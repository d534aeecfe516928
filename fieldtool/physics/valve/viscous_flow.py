"""Whether the flow in a valve is turbulent, by IEC 60534-2-1."""

import math
from typing import NamedTuple

import numpy as np

from fieldtool.physics.fluids import Values
from fieldtool.physics.fluids.viscosity import viscosity
from fieldtool.physics.valve import DEFAULT_FL, KV_PER_CV, Valve
from fieldtool.stream import Array

TURBULENT_FROM = 10_000
STYLE_MODIFIER = 0.46  # Fd of a single-port globe valve
_N2, _N4 = 1.6e-3, 7.07e-2


class Regime(NamedTuple):
    reynolds: float
    least_share: float  # of the turbulent flow that the valve is sure to pass

    @property
    def turbulent(self) -> bool:
        return self.reynolds >= TURBULENT_FROM


def reynolds(valve: Valve, flow: Values, kelvin: Values, diameter: float = math.inf) -> Array:
    """The valve Reynolds number. With no diameter it errs a little low."""
    kv, fl, fluid = valve.cv * KV_PER_CV, valve.fl or DEFAULT_FL, valve.fluid
    approach = ((fl * kv) ** 2 / (_N2 * (1000 * diameter) ** 4) + 1) ** 0.25
    per_hour = 3600 * np.maximum(flow, 0) * fluid.kilograms
    return np.asarray(
        _N4 * STYLE_MODIFIER * per_hour / viscosity(fluid, kelvin) / math.sqrt(kv * fl) * approach
    )


def least_share(valve: Valve, number: Values) -> Array:
    """The factor FR on turbulent flow at this Reynolds number, for the trim that suffers most (n = 1)."""
    fl = valve.fl or DEFAULT_FL
    laminar = 0.026 / fl * np.sqrt(number)
    transitional = 1 + 0.33 * math.sqrt(fl) * np.log10(np.maximum(number, 10) / TURBULENT_FROM)
    return np.asarray(np.minimum(np.minimum(laminar, np.where(number >= 10, transitional, 1.0)), 1.0))
