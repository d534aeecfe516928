"""A two-stage regulator as one valve."""

from dataclasses import dataclass

import numpy as np

from fieldtool.physics.fluids import Values
from fieldtool.physics.valve import Valve, bisect
from fieldtool.stream import Array


@dataclass(frozen=True)
class TwoStage:
    """Two stages in one body. The first holds `interstage` for as long as it can."""

    first: Valve
    second: Valve
    interstage: float

    def between(self, inlet: Values, outlet: Values, temperature: Values) -> Array:
        """The pressure that the second stage sees when it is fully open."""
        return bisect(
            lambda p: (
                self.first.capacity(inlet, p, temperature) > self.second.capacity(p, outlet, temperature)
            ),
            outlet,
            np.minimum(inlet, self.interstage),
        )

    def capacity(self, inlet: Values, outlet: Values, temperature: Values) -> Array:
        return self.second.capacity(self.between(inlet, outlet, temperature), outlet, temperature)

    def outlet_at(self, inlet: Values, flow: Values, temperature: Values) -> Array:
        between = np.minimum(self.first.outlet_at(inlet, flow, temperature), self.interstage)
        return self.second.outlet_at(between, flow, temperature)
