"""Solving a duty for its Cv, flow, outlet or inlet. SI throughout.

Each solver inverts `needed_cv`, which is monotonic in all of them, so no two can disagree.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fieldtool.physics.valve import HIGHEST_PRESSURE, Valve, bisect

_ROUNDING = 1e-9
_TYPED_ROUNDING = 1e-4  # a flow typed back from a result may be this far past capacity


@dataclass(frozen=True)
class Stage:
    inlet: float
    outlet: float
    cv: float


@dataclass(frozen=True)
class ValveGroup:
    """A regulator with any devices `ahead` of it in series and `beside` it in parallel, by their Cv."""

    valve: Valve
    kelvin: float
    ahead: tuple[float, ...] = ()
    beside: tuple[float, ...] = ()
    interstage: float | None = None
    delivery: float = 1.0  # the share of its rated flow that the regulator is known to give

    def stages(self, inlet: float, outlet: float, flow: float) -> list[Stage]:
        """What each stage of the regulator sees and needs. The Cv is infinite where no size would do."""
        for cv in self.ahead:
            inlet = float(replace(self.valve, cv=cv, xt=None, fl=None).outlet_at(inlet, flow, self.kelvin))
        between = [self.interstage] if self.interstage and outlet < self.interstage < inlet else []
        stages = []
        for high, low in zip([inlet, *between], [*between, outlet], strict=True):
            each = float(replace(self.valve, cv=1.0).capacity(high, low, self.kelvin)) if high > low else 0.0
            cv = flow / (self.delivery * each) if each > 0 else math.inf if flow > 0 else 0.0
            stages.append(Stage(high, low, max(cv - sum(self.beside), 0.0)))
        return stages

    def needed_cv(self, inlet: float, outlet: float, flow: float) -> float:
        return max(stage.cv for stage in self.stages(inlet, outlet, flow))

    def flow(self, inlet: float, outlet: float) -> float:
        alone = self.delivery * float(
            replace(self.valve, cv=self.valve.cv + sum(self.beside)).capacity(inlet, outlet, self.kelvin)
        )
        if not self.ahead and not self.interstage:
            return alone
        return edge(lambda flow: self._fits(inlet, outlet, flow), 0.0, alone)

    def outlet(self, inlet: float, flow: float) -> float:
        """The highest outlet that passes the flow; NaN if none does."""
        most = self.flow(inlet, 0.0)
        if flow > most * (1 + _TYPED_ROUNDING):
            return math.nan
        flow = min(flow, most * (1 - _ROUNDING))
        return edge(lambda outlet: self._fits(inlet, outlet, flow), 0.0, self._highest_outlet(inlet))

    def inlet(self, outlet: float, flow: float) -> float:
        """The least inlet that passes the flow; NaN if none does."""
        if not self._fits(HIGHEST_PRESSURE, outlet, flow):
            return math.nan
        lowest = self.interstage or outlet
        return math.exp(
            edge(
                lambda log: not self._fits(math.exp(log), outlet, flow),
                math.log(max(lowest, 1.0)),
                math.log(HIGHEST_PRESSURE),
            )
        )

    def liquid_drop(self, flow: float) -> float:
        """The drop of a liquid that does not choke. It goes with the square of the flow."""
        step = 1e5
        cvs = (*self.ahead, self.delivery * (self.valve.cv + sum(self.beside)))
        one = replace(self.valve, cv=1.0).capacity(HIGHEST_PRESSURE, HIGHEST_PRESSURE - step, self.kelvin)
        return sum(step * (flow / (cv * float(one))) ** 2 for cv in cvs)

    def _highest_outlet(self, inlet: float) -> float:
        return min(inlet, self.interstage or math.inf)

    def _fits(self, inlet: float, outlet: float, flow: float) -> bool:
        return self.needed_cv(inlet, outlet, flow) <= self.valve.cv * (1 + _ROUNDING)


def edge(holds: Callable[[float], bool], low: float, high: float, halvings: int = 48) -> float:
    """Where `holds` turns false between the bounds."""
    return float(bisect(lambda value: np.asarray(holds(float(value))), low, high, halvings))
