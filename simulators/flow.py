"""The flow through an opening. Pressures are psig, flows scfm or gpm.

The gas law is an ellipse, in the manner of ISO 6358, and not one that the diagnosis uses: a mistake
shared by both would cancel out. The gas is ideal.
"""

import math

from simulators.scenario import FluidSpec

ATMOSPHERE = 14.696
RANKINE_AT_ZERO_F = 459.67
STANDARD_RANKINE = 519.67
LITERS_PER_CUBIC_FOOT = 28.3168
_LAMINAR = 1e-4  # of the pressure: below this drop the flow is linear, which keeps the solver well-behaved


class FlowLaw:
    def __init__(self, fluid: FluidSpec, fahrenheit: float = 70.0) -> None:
        self._liquid = fluid.phase == "liquid"
        self._gravity = fluid.specific_gravity
        self._sonic_per_xt = 8 / 9 * fluid.gamma / 1.4
        self._gas_factor = 22.67 / math.sqrt(2 * self._gravity * (fahrenheit + RANKINE_AT_ZERO_F))

    def passes(self, cv: float, inlet: float, outlet: float, xt: float = 0.7) -> float:
        """Nothing flows backward."""
        drop, absolute = inlet - outlet, inlet + ATMOSPHERE
        if drop <= 0 or absolute <= 0:
            return 0.0
        drop *= drop / (drop + _LAMINAR * abs(inlet))
        if self._liquid:
            return cv * math.sqrt(min(drop, 0.81 * absolute) / self._gravity)
        sonic_ratio = self._sonic_per_xt * xt
        toward_sonic = drop / absolute / sonic_ratio
        ellipse = toward_sonic * (2 - toward_sonic) if toward_sonic < 1 else 1.0
        return self._gas_factor * cv * absolute * math.sqrt(sonic_ratio * ellipse)
