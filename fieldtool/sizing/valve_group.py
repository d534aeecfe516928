"""Solves a regulator and the devices around it for Cv, flow, outlet or inlet. Values are SI.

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
    """A regulator with the Cv of each device upstream of it in `series`, and of each in `parallel`."""

    valve: Valve
    kelvin: float
    series: tuple[float, ...] = ()
    parallel: tuple[float, ...] = ()
    interstage: float | None = None
    delivery: float = 1.0  # the share of its rated flow that the regulator is known to give

    def after_series(self, inlet: float, flow: float, trim: Valve) -> float:
        """The pressure left after the devices in series, if each has the xT and FL of `trim`."""
        for cv in self.series:
            inlet = float(replace(trim, cv=cv).outlet_at(inlet, flow, self.kelvin))
        return inlet

    def is_choked(self, stage: Stage) -> bool:
        return bool(self.valve.is_choked(stage.inlet, stage.outlet, self.kelvin))

    def cavitates(self, stage: Stage) -> bool:
        return bool(self.valve.cavitates(stage.inlet, stage.outlet, self.kelvin))

    def stages(self, inlet: float, outlet: float, flow: float) -> list[Stage]:
        """What each stage of the regulator sees and needs. The Cv is infinite where no size would do."""
        inlet = self.after_series(inlet, flow, replace(self.valve, xt=None, fl=None))
        between = [self.interstage] if self.interstage and outlet < self.interstage < inlet else []
        stages = []
        for high, low in zip([inlet, *between], [*between, outlet], strict=True):
            per_cv = (
                float(replace(self.valve, cv=1.0).capacity(high, low, self.kelvin)) if high > low else 0.0
            )
            cv = math.inf if flow > 0 else 0.0
            if per_cv > 0:
                cv = flow / (self.delivery * per_cv)
            stages.append(Stage(high, low, max(cv - sum(self.parallel), 0.0)))
        return stages

    def needed_cv(self, inlet: float, outlet: float, flow: float) -> float:
        return max(stage.cv for stage in self.stages(inlet, outlet, flow))

    def flow(self, inlet: float, outlet: float) -> float:
        alone = self.delivery * float(
            replace(self.valve, cv=self.valve.cv + sum(self.parallel)).capacity(inlet, outlet, self.kelvin)
        )
        if not self.series and not self.interstage:
            return alone
        return boundary(lambda flow: self._fits(inlet, outlet, flow), 0.0, alone)

    def outlet(self, inlet: float, flow: float) -> float:
        """The highest outlet that passes the flow; NaN if none does."""
        most = self.flow(inlet, 0.0)
        if flow > most * (1 + _TYPED_ROUNDING):
            return math.nan
        flow = min(flow, most * (1 - _ROUNDING))
        return boundary(
            lambda outlet: self._fits(inlet, outlet, flow), 0.0, min(inlet, self.interstage or math.inf)
        )

    def inlet(self, outlet: float, flow: float) -> float:
        """The lowest inlet that passes the flow; NaN if none does."""
        if not self._fits(HIGHEST_PRESSURE, outlet, flow):
            return math.nan
        low, high = math.log(max(self.interstage or outlet, 1.0)), math.log(HIGHEST_PRESSURE)
        return math.exp(boundary(lambda log: not self._fits(math.exp(log), outlet, flow), low, high))

    def liquid_drop(self, flow: float) -> float:
        """The drop of a liquid that does not choke. It goes with the square of the flow."""
        step = 1e5
        cvs = (*self.series, self.delivery * (self.valve.cv + sum(self.parallel)))
        one = replace(self.valve, cv=1.0).capacity(HIGHEST_PRESSURE, HIGHEST_PRESSURE - step, self.kelvin)
        return sum(step * (flow / (cv * float(one))) ** 2 for cv in cvs)

    def _fits(self, inlet: float, outlet: float, flow: float) -> bool:
        return self.needed_cv(inlet, outlet, flow) <= self.valve.cv * (1 + _ROUNDING)


def boundary(holds: Callable[[float], bool], low: float, high: float, halvings: int = 48) -> float:
    """Where `holds` turns false between the bounds."""
    return float(bisect(lambda value: np.asarray(holds(float(value))), low, high, halvings))
