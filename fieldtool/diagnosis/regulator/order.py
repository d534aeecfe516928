"""The one Cv to order, and the operating conditions that it is based on."""

from dataclasses import dataclass, replace
from math import nan

from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.physics.display import rounded_up
from fieldtool.sizing.selection import SAFETY_FACTOR


@dataclass(frozen=True)
class Order:
    """SI. Regulators in parallel on one flow figure are sized together."""

    inlet: float
    outlet: float
    temperature: float
    demand: float
    stated: bool  # the demand is the design flow, and not an estimate from the flow that was seen
    delivery: float  # the share of its rated flow that the regulator gave when fully open
    least_cv: float  # passes the flow that was seen or stated
    needed_cv: float  # passes the demand

    @property
    def cv(self) -> float:
        return rounded_up(self.needed_cv * SAFETY_FACTOR)

    @property
    def figures(self) -> dict[str, float]:
        return {"least_cv": self.least_cv, "likely_cv": self.needed_cv, "cv_to_order": self.cv}


def size_for(hydraulics: Hydraulics, point: Point, inlet: float) -> Order:
    """For a regulator that has proved too small, so the need is never less than what is installed."""
    # Regulators that are sized together get one answer, for the highest of their settings.
    setpoint = max((point.setpoint, *(each.setpoint for each in hydraulics.sharing)))
    point = replace(point, setpoint=setpoint, scale=setpoint - point.atmosphere)
    # A wide-open valve that gives less than its nameplate shows that the equation overrates its type.
    delivery = min(point.utilisation, 1.0) if point.flow_known and point.utilisation > 0 else 1.0
    design = hydraulics.regulator.design_flow or 0.0
    wanted = point.full_demand(hydraulics.skid.fluid.is_gas) if point.flow_known else 0.0
    demand = max(wanted, design)
    port = hydraulics.ports(inlet, point.setpoint, point.temperature, demand)[0]
    per_cv = float(hydraulics.per_cv_to_order(port, point.setpoint, point.temperature)) or nan
    least = max((point.flow if point.flow_known else 0.0) / delivery, design) / per_cv
    needed = max(demand / delivery / per_cv, hydraulics.least_cv)
    return Order(inlet, point.setpoint, point.temperature, demand, design >= wanted, delivery, least, needed)
