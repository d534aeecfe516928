"""A sizing question, checked and put into SI."""

import math
import re
from dataclasses import dataclass
from typing import Any

from fieldtool.errors import InputError
from fieldtool.physics import display
from fieldtool.physics.cautions import cautions
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import parse_pipe, parse_valve_size
from fieldtool.physics.units import (
    ATMOSPHERE,
    Quantity,
    Unit,
    checked_atmosphere,
    doubtful_point,
    parse_quantity,
    parse_unit,
)
from fieldtool.physics.valve import HIGHEST_PRESSURE
from fieldtool.physics.viscosity import with_viscosity
from fieldtool.sizing.asked import Asked
from fieldtool.sizing.selection import SAFETY_FACTOR
from fieldtool.sizing.valve_group import ValveGroup


@dataclass(frozen=True)
class SizingCase:
    """`unknown` is what to solve for: cv, flow, outlet, inlet, or margin when all four are given.

    With fewer it is a liquid's drop, or the pipe alone. What is not known is NaN.
    """

    train: ValveGroup
    unknown: str
    inlet: float
    outlet: float
    flow: float
    inlet_unit: Unit
    outlet_unit: Unit
    flow_unit: Unit
    atmosphere: float = ATMOSPHERE
    safety_factor: float = SAFETY_FACTOR
    typed_unit: Unit | None = None  # of the flow, which the result may give in another
    stated_kelvin: float | None = None
    pipe: Pipe | None = None
    valve_size: Pipe | None = None
    doubt: str = ""  # about how the flow was typed

    @property
    def fluid(self) -> Fluid:
        return self.train.valve.fluid

    @property
    def display(self) -> display.Display:
        return display.Display(
            self.fluid, self.inlet_unit, self.outlet_unit, self.flow_unit, 0.0, self.atmosphere
        )

    def cautions(self, inlet: float, outlet: float) -> list[str]:
        units = (self.flow_unit, self.typed_unit or self.flow_unit)
        state = inlet if inlet == inlet else outlet
        return [self.doubt, *cautions(self.display, state, outlet, self.train.kelvin, *units)]

    @property
    def pipe_start(self) -> float:
        """With no regulator, whichever pressure was given first."""
        return self.outlet if math.isnan(self.inlet) else self.inlet


def checked_pressure(quantity: Quantity, atmosphere: float, name: str) -> float:
    if not 0 <= (pascals := quantity.si(atmosphere)) <= HIGHEST_PRESSURE:
        problem = "is below a perfect vacuum" if pascals < 0 else "is past the limit of 10,000 bar"
        raise InputError(
            f"The {name}, {quantity.value:g} {quantity.unit.label}, {problem}. Check its sign and unit."
        )
    return pascals


def parse_sizing_case(**options: Any) -> SizingCase:
    """The keywords are the fields of `Asked`."""
    asked = Asked(**options)
    amount = parse_quantity(asked.flow, "flow") if asked.flow is not None else None
    unit = parse_unit(asked.flow_unit, "flow") if asked.flow_unit else amount.unit if amount else None
    fluid = asked.named_fluid(unit).heating(asked.heating_value)
    unknown = asked.unknown(fluid)
    air = checked_atmosphere(parse_quantity(asked.atmosphere, "pressure")) if asked.atmosphere else ATMOSPHERE
    texts = {"inlet": asked.inlet, "interstage": asked.interstage, "outlet": asked.outlet}
    typed = {name: parse_quantity(text, "pressure") for name, text in texts.items() if text is not None}
    pressures = {name: checked_pressure(quantity, air, name) for name, quantity in typed.items()}
    inlet, outlet = pressures.get("inlet", math.nan), pressures.get("outlet", math.nan)
    stated = parse_quantity(asked.temperature, "temperature").si() if asked.temperature else None
    highest = max(pressures.values(), default=0.0)
    fluid.check_temperature(stated if fluid is not asked.fluid else None, highest)
    fluid = with_viscosity(fluid.at(stated or fluid.usual_kelvin), asked.viscosity)
    kelvin = float(fluid.kelvin_at(highest, stated or fluid.usual_kelvin))
    _check_pressures(fluid, kelvin, inlet, pressures.get("interstage"), outlet)

    length = parse_quantity(asked.pipe_length, "length").si() if asked.pipe_length else 0.0
    pipe, flow = parse_pipe(asked.pipe, length) if asked.pipe else None, math.nan
    if amount:
        flow = _flow(amount, fluid, kelvin, inlet if unknown == "pipe" and asked.outlet is None else outlet)
    elif pipe and asked.is_of_a_pipes_flow:
        flow = pipe.flow_for(fluid, inlet, outlet, kelvin)
    if outlet == inlet and flow > 0:
        raise InputError(
            "The inlet and outlet are equal, and nothing passes a flow without a drop. "
            "Lower the outlet or raise the inlet."
        )

    inlet_unit, outlet_unit = _pressure_units(typed, unit)
    unit = unit or display.flow_unit(display.system_of(inlet_unit), fluid)
    fluid.check_unit(unit)
    series, parallel = tuple(asked.series), tuple(asked.parallel)
    return SizingCase(
        ValveGroup(asked.valve(fluid), kelvin, series, parallel, pressures.get("interstage")),
        *(unknown, inlet, outlet, flow, inlet_unit, outlet_unit, unit, air, asked.safety_factor),
        typed_unit=amount.unit if amount else None,
        stated_kelvin=stated,
        pipe=pipe,
        valve_size=parse_valve_size(asked.valve_size, fluid) if asked.valve_size else None,
        doubt=doubtful_point(asked.flow or ""),
    )


def _check_pressures(fluid: Fluid, kelvin: float, inlet: float, between: float | None, outlet: float) -> None:
    if outlet > inlet:
        raise InputError(
            "The outlet is above the inlet, and a regulator only lowers pressure. Check both, "
            "and their units."
        )
    if between is not None and (between >= inlet or between <= outlet):
        raise InputError("The interstage pressure must lie between the outlet and the inlet.")
    if not fluid.is_gas and inlet <= float(fluid.boils_at(kelvin)):
        raise InputError(
            f"At this temperature the {fluid.name} boils at the inlet pressure, so it is no liquid. "
            "Check both."
        )


def _flow(amount: Quantity, fluid: Fluid, kelvin: float, metered_at: float) -> float:
    if amount.value < 0:
        raise InputError("The flow is negative. Give the flow from inlet to outlet.")
    if amount.unit.basis == "actual" and fluid.is_gas and not metered_at > 0:
        raise InputError(
            f"{amount.unit.name} is taken at the outlet pressure. Give that, or a standard flow such as scfm."
        )
    return amount.value * float(fluid.flow_factor(amount.unit, metered_at, kelvin))


def _pressure_units(typed: dict[str, Quantity], flow_unit: Unit | None) -> tuple[Unit, Unit]:
    """With no pressure typed, the flow's unit tells the system."""
    units = [typed[name].unit for name in ("inlet", "outlet") if name in typed]
    us = flow_unit is not None and bool(re.search("g(al|p)|lb|bbl|mgd", flow_unit.name.lower()))
    units = units or [parse_unit("psig" if us else "barg")]
    return units[0], units[-1]
