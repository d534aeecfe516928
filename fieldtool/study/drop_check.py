"""The drop that is available against the drop that the rated Cv needs, for the screen and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from fieldtool.diagnosis.causes import TAKEOVER
from fieldtool.diagnosis.findings import Finding
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.regulator.prediction import Prediction, Predictor
from fieldtool.diagnosis.status import DOUBTED_CODES
from fieldtool.physics.display import MISSING, Display


class Outcome(Enum):
    """Each is a label, which is empty where nothing is judged, and a sentence."""

    ENOUGH = "ENOUGH", "This Cv has drop to spare at this flow."
    JUST_ENOUGH = "JUST ENOUGH", "It is at or near fully open, and the outlet holds."
    NOT_ENOUGH = "NOT ENOUGH", "This Cv needs more drop than is available."
    HELD_BACK = "HELD BACK", "This Cv could pass more: the valve is not fully open, or is blocked."
    LOST_IN_PIPE = "LOST IN PIPE", "The regulator holds, but the pipe after it loses too much."
    IMPOSSIBLE = "CHECK INPUTS", "This Cv cannot pass this flow: check the Cv, meter and gauges."
    OTHER_FAULT = "", "At this flow the drop is not the limit."
    TAKEN_OVER = "", "The monitor is in control, so these are not the worker's numbers."
    DOUBTED = "", "Not compared: a reading is suspect."
    AT_DESIGN_FLOW = "", "That is at the design flow. The real flow is not known."
    NO_INLET = "", "An inlet gauge would show if the cause is the supply, the Cv or a blockage."
    NO_READING = "", "Not compared: a reading is missing."
    OUT_OF_SERVICE = "", "Not compared: the supply is off, or it is only starting."
    NO_CV = "", "Not compared: the skid file gives no Cv."
    NO_FLOW_FIGURE = "", "Not compared: the flow is not known."
    NO_FLOW = "", "Nothing flows, so there is nothing to compare."

    def __init__(self, label: str, sentence: str) -> None:
        self.label, self.sentence = label, sentence


@dataclass(frozen=True)
class DropCheck:
    outcome: Outcome
    available: float = math.nan  # from the inlet down to the floor of the band
    measured: float = math.nan
    needed: Prediction | None = None
    demand: float | None = None  # of a starved load, estimated; `needed` is then for this flow

    def needed_text(self, show: Display) -> str:
        if self.needed is None:
            return MISSING
        return "more than the inlet" if self.needed.least == math.inf else self.needed.text(show)

    def meaning(self, show: Display) -> str:
        if self.demand is None:
            return self.outcome.sentence
        return f"Too little drop for the estimated demand, {show.flow(self.demand)}."


def check_drop(
    hydraulics: Hydraulics,
    point: Point | None,
    show: Display,
    faults: Sequence[Finding] = (),
    predictors: tuple[Predictor, Predictor] | None = None,
) -> DropCheck:
    """`predictors`, for the flow and for the demand, keep a live figure still from one call to the next."""
    if not hydraulics.regulator.upstream:
        return DropCheck(Outcome.NO_INLET)
    if point is None or math.isnan(point.inlet + point.outlet):
        return DropCheck(Outcome.DOUBTED if is_doubted(point, faults) else Outcome.NO_READING)
    available, measured = max(point.inlet - point.floor, 0.0), point.inlet - point.outlet
    if lacking := _lacking(hydraulics, point):
        return DropCheck(lacking, available, measured)
    at_flow, at_demand = predictors or (Predictor(hydraulics), Predictor(hydraulics))
    needed = at_flow.follow(point.inlet, point.flow, point.temperature, point.flow_error)
    outcome, demand = _outcome(hydraulics, point, needed.shown(show), faults), None
    if outcome is Outcome.NOT_ENOUGH and point.flow_known:
        # A starved load draws only what gets through, so its own flow understates the need.
        demand = point.full_demand(hydraulics.skid.fluid.is_gas)
        needed = at_demand.follow(point.inlet, demand, point.temperature, point.flow_error)
    return DropCheck(outcome, available, measured, needed, demand)


def is_doubted(point: Point | None, faults: Sequence[Finding]) -> bool:
    return any(each.code in DOUBTED_CODES and (not point or _is_during(point, each)) for each in faults)


def _is_during(point: Point, fault: Finding) -> bool:
    return any(start <= point.end and point.start <= end for start, end in fault.episodes)


def _lacking(hydraulics: Hydraulics, point: Point) -> Outcome | None:
    if not hydraulics.rated:
        return Outcome.NO_CV
    if point.source == "none":
        return Outcome.NO_FLOW_FIGURE
    return Outcome.NO_FLOW if point.shut or not point.flow > 0 else None


def _outcome(hydraulics: Hydraulics, point: Point, needed: Prediction, faults: Sequence[Finding]) -> Outcome:
    place = needed.place(point.inlet - point.outlet)
    too_little = needed.least > point.inlet - point.floor
    if place == "below" and point.flow_known:
        return Outcome.IMPOSSIBLE
    if is_doubted(point, faults):
        return Outcome.DOUBTED
    if not point.flow_known:
        return Outcome.NOT_ENOUGH if too_little else Outcome.AT_DESIGN_FLOW
    if point.outlet < point.floor:
        if hydraulics.ports(point.inlet, point.outlet, point.temperature, point.flow)[1] >= point.floor:
            return Outcome.LOST_IN_PIPE
        return Outcome.NOT_ENOUGH if place == "in" or too_little else Outcome.HELD_BACK
    if any(each.cause == TAKEOVER and _is_during(point, each) for each in faults):
        return Outcome.TAKEN_OVER
    if point.outlet > point.ceiling or any(each.code != "low_reserve" for each in faults):
        return Outcome.OTHER_FAULT
    return Outcome.JUST_ENOUGH if place == "in" or faults else Outcome.ENOUGH
