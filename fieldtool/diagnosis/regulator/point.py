"""One regulator at one moment."""

from dataclasses import dataclass
from math import sqrt
from typing import Literal, TypeAlias

from fieldtool.diagnosis import thresholds as t
from fieldtool.stream import Immutable

FlowSource: TypeAlias = Literal["meter", "typed", "cylinder", "orifice", "design", "none"]
FLOW_SOURCES: dict[FlowSource, str] = {
    "meter": "flow meter",
    "typed": "typed in",
    "cylinder": "cylinder decay",
    "orifice": "downstream orifice",
    "design": "stated design flow",
    "none": "no flow figure",
}


@dataclass(frozen=True)
class Point(Immutable):
    """Means over a short time, in SI. NaN stands for not known, and so fails every comparison."""

    start: float
    end: float
    inlet: float
    outlet: float
    before_filter: float
    temperature: float
    setpoint: float
    floor: float  # of the band
    ceiling: float  # the lock-up limit
    atmosphere: float
    scale: float  # the setpoint as a gauge pressure, or the stated one while it is turned off
    outlet_error: float
    flow: float
    flow_error: float
    source: FlowSource
    shut: bool
    cv_used: float  # the Cv that this flow needs
    utilisation: float  # the same over the rated Cv, with its bounds
    least_utilisation: float
    most_utilisation: float
    choked: bool

    @property
    def droop(self) -> float:
        return self.setpoint - self.outlet

    @property
    def flow_known(self) -> bool:
        """Whether `flow` is the present flow, and not merely the stated peak."""
        return self.source not in ("design", "none")

    @property
    def flow_read(self) -> bool:
        """Whether `flow` was read off a meter, and so can also show that nothing flows."""
        return self.source in ("meter", "typed")

    def full_demand(self, is_gas: bool) -> float:
        """The estimated demand: the flow at the setpoint, if the load acts as a fixed opening."""
        if not self.flow_known or not self.outlet < self.setpoint:
            return self.flow
        gauge = max(self.outlet - self.atmosphere, t.VENTED * self.scale)
        by_root = sqrt(self.scale / gauge)
        return self.flow * (max(self.setpoint / (gauge + self.atmosphere), by_root) if is_gas else by_root)
