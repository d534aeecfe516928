"""What-if sizing. It starts from the conditions behind a finding's Cv to order, or else the present ones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.order import Order
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.physics.display import Display, percent
from fieldtool.physics.units import parse_number, parse_unit, split_quantity
from fieldtool.sizing.calculator import solve
from fieldtool.sizing.case import SizingCase, parse_sizing_case
from fieldtool.sizing.notes import notes, why_impossible
from fieldtool.sizing.rows import Row, order_row, rows
from fieldtool.sizing.selection import Selection
from fieldtool.study.study import Now


@dataclass(frozen=True)
class WhatIfAnswer:
    cv_to_order: Row | None
    problem: Row | None  # why the flow cannot be passed
    rows: list[Row]
    notes: list[str]


class WhatIfCalculator:
    """`start` holds the text of each field when the form opens."""

    def __init__(self, hydraulics: Hydraulics, show: Display, now: Now, order: Order | None) -> None:
        self._hydraulics, self._order = hydraulics, order
        # A meter's own reference temperature cannot be typed, so the flow is restated in the standard unit.
        self._show = show = replace(show, flow_unit=parse_unit(show.flow_unit.name))
        self._units = {
            "inlet": show.inlet_unit.label,
            "outlet": show.outlet_unit.label,
            "flow": show.flow_unit.name,
        }
        gauge, outlet, flow, kelvin = now.inlet, now.setpoint, now.flow, now.temperature
        if order:
            gauge, outlet, flow, kelvin = order.inlet, order.outlet, order.demand, order.temperature
        self._kelvin = kelvin
        regulator = hydraulics.regulator
        port = float(hydraulics.ports(gauge, outlet, kelvin, flow)[0])
        self._supply_pipe_limits = port <= outlet < gauge
        inlet = gauge if self._supply_pipe_limits else port
        paired = hydraulics.monitor or regulator.monitors
        self._in_series = paired and hydraulics.rated and inlet > outlet
        self._delivery = order.delivery if order else 1.0
        if self._in_series:
            both = hydraulics.body.capacity(inlet, outlet, kelvin)
            self._delivery *= float(both / regulator.valve.capacity(inlet, outlet, kelvin))
        self.start = {
            "inlet": show.inlet(inlet) if math.isfinite(inlet) else "",
            "outlet": show.outlet(outlet),
            "flow": show.flow(max(flow, 0.0)) if math.isfinite(flow) else "",
            "cv": f"{regulator.valve.cv:.4g}" if hydraulics.rated else "",
        }

    def cautions(self, point: Point | None) -> Iterator[str]:
        """What the starting values mean. `point` is the present operating point."""
        regulator = self._hydraulics.regulator
        if self._order:
            basis = "the stated design flow" if self._order.stated else "the estimated demand"
            yield f"These are the conditions of the finding. The flow is {basis}."
        elif point and point.flow_known and not point.shut and point.outlet < point.floor:
            demand = self._show.flow(point.full_demand(self._show.fluid.is_gas))
            yield f"The load is starved. At the setpoint it may draw about {demand}."
        if self._in_series:
            yield "The worker and monitor are in series, and are assumed to be resized together."
        if regulator.setpoint_mark:
            yield f"The outlet wanted is the setpoint{regulator.setpoint_mark}."
        if self._supply_pipe_limits:
            yield "This is the inlet at the gauge. The regulator gets it only after the supply pipe is fixed."
        elif regulator.pipe or regulator.supply_pipe:
            yield "These pressures are at the regulator itself, not at the gauges."

    def answer(self, typed: Mapping[str, str]) -> WhatIfAnswer:
        """Solves for the field that is empty. Raises InputError if the fields cannot be used."""
        sizing = solve(self._case(typed))
        selection = order = problem = None
        if sizing.selection and sizing.cv:
            parallel, found = sum(sizing.case.group.parallel), self._order
            selection = sizing.selection.including(parallel, sizing.case.safety_factor)
            if found and all(typed[name] == self.start[name] for name in self._units):
                # The fields are rounded, so only the finding's own figures are sure to match it.
                selection = Selection(max(found.needed_cv - parallel, 0.0), found.cv, parallel)
            order = order_row(sizing, selection)
        if not sizing.possible:
            problem = ("TOO SMALL" if sizing.margin else "IMPOSSIBLE", why_impossible(sizing))
        remarks = notes(sizing)
        if self._delivery < 0.995:
            share = percent(self._delivery)
            remarks.insert(0, f"This allows for it passing {share} of its rated flow when fully open.")
        return WhatIfAnswer(order, problem, [row for row in rows(sizing, selection) if row != order], remarks)

    def _case(self, typed: Mapping[str, str]) -> SizingCase:
        hydraulics, valve = self._hydraulics, self._hydraulics.regulator.valve
        quantities = {
            name: typed[name] if split_quantity(typed[name])[1] else f"{typed[name]} {unit}"
            for name, unit in self._units.items()
            if typed[name]
        }
        case = parse_sizing_case(
            **quantities,
            fluid=hydraulics.skid.fluid,
            cv=parse_number(typed["cv"]) if typed["cv"] else None,
            temperature=f"{self._kelvin} K",
            atmosphere=f"{hydraulics.skid.atmosphere} Pa",
            parallel=[partner.valve.cv for partner in hydraulics.sharing if hydraulics.rated],
            flow_unit=None if typed["flow"] else self._units["flow"],
        )
        group = replace(case.group, interstage=hydraulics.regulator.interstage, delivery=self._delivery)
        return replace(case, group=group).with_valve(replace(valve, cv=case.group.valve.cv))
