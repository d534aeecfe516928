"""The sizing calculator, started from the duty behind the Cv to order, or else from the operating point."""

import math
from dataclasses import replace
from typing import Any, ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Label, Static

from fieldtool.errors import InputError
from fieldtool.physics.display import percent, rounded_up
from fieldtool.physics.units import parse_number, parse_unit, split_quantity
from fieldtool.sizing import calculator, selection
from fieldtool.sizing.case import SizingCase, parse_sizing_case
from fieldtool.textfile import printable
from fieldtool.tui.live.view import View

_TO_ORDER = "Cv to order"


class WhatIf(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss", "Close")]
    AUTO_FOCUS = "#cv"

    def __init__(self, view: View) -> None:
        super().__init__()
        now, show, self._hydraulics = view.now, view.show, view.hydraulics
        findings = view.assessments[view.index].findings if view.assessments else ()
        self._order = order = next((each.wording.order for each in findings if each.wording.order), None)
        inlet, outlet, flow, self._kelvin = (
            (order.inlet, order.outlet, order.demand, order.temperature)
            if order
            else (now.inlet, now.setpoint, now.flow, now.temperature)
        )
        port = float(self._hydraulics.ports(inlet, outlet, self._kelvin, flow)[0])
        starves = port <= outlet < inlet
        inlet = inlet if starves else port
        self._units = {
            "inlet": show.inlet_unit.label,
            "outlet": show.outlet_unit.label,
            "flow": show.flow_unit.name,
        }
        # A meter's own reference temperature has no spelling, so the flow is restated in the plain unit.
        plain = replace(show, flow_unit=parse_unit(show.flow_unit.name))
        point, self._caution = view.status.point, ""
        if order:
            basis = "the stated design flow" if order.stated else "an estimate of what the starved load wants"
            self._caution = f"Opened on the finding's duty. Its flow is {basis}."
        elif point and point.flow_known and not point.shut and point.outlet < point.floor:
            wanted = plain.flow(point.full_demand(show.fluid.is_gas))
            self._caution = f"The load is starved. At the setpoint it may draw about {wanted}."
        self._in_series, hydraulics = 1.0, self._hydraulics
        if (hydraulics.monitor or hydraulics.regulator.monitors) and hydraulics.rated and inlet > outlet:
            both = hydraulics.body.capacity(inlet, outlet, self._kelvin)
            self._in_series = float(both / hydraulics.regulator.valve.capacity(inlet, outlet, self._kelvin))
            self._caution += " Worker and monitor are in series, and are taken to be resized together."
        if hydraulics.regulator.setpoint_mark:
            self._caution += f" The outlet wanted is the setpoint{hydraulics.regulator.setpoint_mark}."
        if starves:
            self._caution += " This inlet is the gauge's: it holds only once the supply pipe is mended."
        elif hydraulics.regulator.pipe or hydraulics.regulator.supply_pipe:
            self._caution += " These pressures are at the regulator itself, and not at the gauges."
        self._start = {
            "inlet": show.inlet(inlet) if math.isfinite(inlet) else "",
            "outlet": show.outlet(outlet),
            "flow": plain.flow(max(flow, 0.0)) if math.isfinite(flow) else "",
            "cv": f"{self._hydraulics.regulator.valve.cv:.4g}" if self._hydraulics.rated else "",
        }

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog sheet") as sheet:
            sheet.border_title, sheet.border_subtitle = (
                "What if",
                "Tab moves, empty one to solve for it, Esc closes",
            )
            with Horizontal(id="duty"):
                for name, value in self._start.items():
                    with Vertical():
                        yield Label({"outlet": "Outlet wanted"}.get(name, name.capitalize()))
                        yield Input(value, id=name, compact=True, max_length=40)
            if self._caution:
                yield Label(self._caution.strip(), classes="caution")
            with VerticalScroll():
                yield Static(id="answer")

    def on_input_changed(self) -> None:
        answer = self.query_one("#answer", Static)
        try:
            duty = self._duty()
            result = calculator.answer(duty)
        except InputError as error:
            answer.update(Text(printable(str(error)).replace("--", ""), "bold"))
            return
        table = Table.grid(padding=(0, 2))
        rows = self._rows(duty, result)
        if rows[0][0] == _TO_ORDER:
            table.add_row(*(Text(cell, "bold") for cell in rows.pop(0)))
        if not result["possible"]:
            word = "TOO SMALL" if duty.unknown == "margin" else "IMPOSSIBLE"
            table.add_row(Text(word, "bold reverse"), Text(result["notes"].pop(0).partition(": ")[2], "bold"))
        if (delivery := duty.train.delivery) < 0.995:
            seen = f"This allows for it passing {percent(delivery)} of its rated flow when fully open."
            result["notes"].insert(0, seen)
        for label, value in [*rows, *(("", note) for note in result["notes"])]:
            table.add_row(Text(label, "bold"), Text(printable(value), "" if label else "italic"))
        answer.update(table)

    def _rows(self, duty: SizingCase, result: dict[str, Any]) -> list[tuple[str, str]]:
        """The Cv to order comes first. For the finding's own duty it is the finding's, to the last digit."""
        if not result.get("next_size"):
            return calculator.rows(result)
        typed, beside = self._typed(), sum(duty.train.beside)
        needed, order = result["cv"] + beside, self._order
        if order and all(typed[name] == self._start[name] for name in self._units):
            needed = order.needed_cv
        cv = rounded_up(needed * duty.safety_factor)
        sizes = {"cv": max(needed - beside, 0.0), "cv_to_order": cv}
        rows = dict(calculator.rows(result | sizes | {"next_size": selection.next_size(cv - beside)[0]}))
        if beside:
            rows[_TO_ORDER] += ", for all in parallel"
            rows["Cv needed"] += f" of this one, beside Cv {beside:g}"
        return [(_TO_ORDER, rows.pop(_TO_ORDER)), *rows.items()]

    def _typed(self) -> dict[str, str]:
        return {name: self.query_one(f"#{name}", Input).value.strip() for name in self._start}

    def _duty(self) -> SizingCase:
        skid, regulator = self._hydraulics.skid, self._hydraulics.regulator
        typed = self._typed()
        texts = {
            name: (typed[name] if split_quantity(typed[name])[1] else f"{typed[name]} {unit}")
            if typed[name]
            else None
            for name, unit in self._units.items()
        }
        valve = regulator.valve
        duty = parse_sizing_case(
            fluid=skid.fluid,
            inlet=texts["inlet"],
            outlet=texts["outlet"],
            flow=texts["flow"],
            cv=parse_number(typed["cv"]) if typed["cv"] else None,
            method=valve.method,
            temperature=f"{self._kelvin} K",
            atmosphere=f"{skid.atmosphere} Pa",
            parallel=[partner.valve.cv for partner in self._hydraulics.sharing if self._hydraulics.rated],
            flow_unit=None if texts["flow"] else self._units["flow"],
        )
        train = replace(
            duty.train,
            valve=replace(valve, cv=duty.train.valve.cv),
            interstage=regulator.interstage,
            delivery=self._in_series * (self._order.delivery if self._order else 1.0),
        )
        return replace(duty, train=train)
