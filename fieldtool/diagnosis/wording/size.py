"""The Cv to order, and whether a finding is in the worker or its monitor."""

import math
from dataclasses import replace

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.findings import Fact, Finding, Wording, table
from fieldtool.diagnosis.regulator.gauge_between import gauge_between
from fieldtool.diagnosis.regulator.order import Order, size_for
from fieldtool.diagnosis.regulator.prediction import predict
from fieldtool.diagnosis.wording.figures import Figures, cv_text
from fieldtool.physics.display import percent
from fieldtool.physics.valve.two_stage import TwoStage
from fieldtool.sizing.selection import SAFETY_FACTOR


def with_order(finding: Finding, figures: Figures) -> Finding:
    hydraulics, point, wording = figures.hydraulics, finding.point, finding.wording
    holds = point.outlet >= point.floor
    inlet = float(np.fmax(point.inlet, figures.trace.normal_inlet)) if holds else point.inlet
    facts = (*wording.facts, ("Drop", _drop(figures, inlet)))
    order = size_for(hydraulics, point, inlet)
    if not order.cv > 0:
        advice = (
            "No regulator can hold the setpoint from this inlet. Raise the inlet pressure, and measure again."
        )
        return replace(
            finding, wording=replace(wording, advice=advice, facts=table(*facts), figures=order.figures)
        )
    cv = f"Cv {order.cv:g} in total" if hydraulics.sharing else f"Cv {order.cv:g}"
    fit = "Bring the regulators in parallel up to" if hydraulics.sharing else "Install a regulator with"
    if small := _smaller(figures, order):
        cv = f"{cv} for {small}"
    elif hydraulics.in_series and hydraulics.sharing:
        fit = "Bring the workers, and also the monitors, up to"
    elif hydraulics.in_series:
        cv, fit = f"{cv} for each", "Bring worker and monitor up to"
    lead = "If that is confirmed, order" if wording.suspects else "Order"
    summary = f"{wording.summary} {lead if point.flow_known else 'For that, order'} {cv}."
    first = "" if point.flow_known else "Confirm the design flow with a meter or the load's data sheet. "
    if wording.suspects:
        first = f"Order nothing yet: first {wording.suspects[-1].check}. {first}"
    advice = (
        f"{first}{fit} {cv}. Before ordering, check the demand, the published flow curve and the piping. "
        "Or raise the inlet pressure, add a regulator in parallel, or reduce the peak demand."
    )
    basis = _basis(figures, order)
    wording = replace(wording, summary=summary, advice=advice, facts=table(*facts, *basis))
    wording = replace(wording, figures=order.figures, order=order, order_facts=basis)
    return replace(finding, wording=wording, seat=small)


def unsized(wording: Wording, summary: str, advice: str) -> Wording:
    """The same evidence with nothing to order, for when the size may not be the cause."""
    facts = tuple(fact for fact in wording.facts if fact not in wording.order_facts)
    return replace(wording, summary=summary, advice=advice, facts=facts, figures={}, order=None)


def located(finding: Finding, figures: Figures) -> Finding:
    """Says whether a restriction is in the worker or its monitor: the pressure drops across that one."""
    monitor, trace, rows = figures.hydraulics.monitor, figures.trace, figures.label.rows
    if not monitor or finding.code != "restricted" or finding.row == "slam_shut":
        return finding
    gauge = gauge_between(trace)
    sides = {figures.regulator.tag: gauge.worker_throttles, monitor.tag: gauge.monitor_throttles}
    seat = next((tag for tag, by in sides.items() if trace.total(rows & by) > trace.total(rows) / 2), None)
    which = f"{seat}, by the gauge between them" if seat else f"{' or '.join(sides)}: add a gauge in between"
    facts = (finding.facts[0], ("Which one", which), *finding.facts[1:])
    return replace(finding, seat=seat, wording=replace(finding.wording, facts=facts))


def _smaller(figures: Figures, order: Order) -> str | None:
    """Of a worker and its monitor, the one to replace if the other is large enough already."""
    if not (monitor := figures.hydraulics.monitor) or figures.hydraulics.sharing:
        return None
    small, large = sorted((figures.regulator, monitor), key=lambda each: each.valve.cv)
    return small.tag if large.valve.cv >= order.cv else None


def _basis(figures: Figures, order: Order) -> tuple[Fact, Fact]:
    flow = figures.show.flow(order.demand)
    estimate = f"estimated at {flow}, if the load acts as a fixed opening"
    needed = f"{cv_text(order.needed_cv)} for that demand, before a margin of {percent(SAFETY_FACTOR - 1)}"
    return ("Demand", f"{flow}, the stated design flow" if order.stated else estimate), ("Cv needed", needed)


def _drop(figures: Figures, inlet: float) -> str:
    """The measured and predicted drop, and which stage limits a two-stage regulator."""
    point, hydraulics, show = figures.point, figures.hydraulics, figures.show
    parts = []
    if point.flow_known:
        predicted = predict(hydraulics, inlet, point.flow, point.temperature, point.flow_error)
        at_limit = point.choked or not math.isfinite(predicted.least)
        beside = (
            ", with the flow at its choked limit"
            if at_limit
            else f"; {predicted.text(show)} predicted at this flow"
        )
        parts.append(f"{figures.drop()} measured{beside}")
    if isinstance(body := hydraulics.body, TwoStage) and not hydraulics.in_series:
        between = float(body.between(inlet, point.outlet, point.temperature))
        stage = "first" if between < (1 - t.LOCK_UP) * body.interstage else "second"
        parts.append(f"the {stage} stage is the limit, with about {show.inlet(between)} between the stages")
    return "; ".join(parts)
