"""A sizing question, checked and put into SI."""

import math
from dataclasses import dataclass, replace
from typing import Any

from fieldtool.errors import InputError
from fieldtool.physics.cautions import cautions
from fieldtool.physics.display import Display, flow_unit, system_of
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.fluids.viscosity import with_viscosity
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import parse_pipe, parse_valve_size
from fieldtool.physics.units import (
    Quantity,
    Unit,
    ambiguous_number_note,
    parse_atmosphere,
    parse_quantity,
    parse_unit,
)
from fieldtool.physics.valve import HIGHEST_PRESSURE, Valve
from fieldtool.sizing.options import SizingOptions, Unknown
from fieldtool.sizing.selection import SAFETY_FACTOR
from fieldtool.sizing.valve_group import ValveGroup


@dataclass(frozen=True)
class SizingCase:
    """The inlet, outlet and flow are NaN where they are not known."""

    group: ValveGroup
    unknown: Unknown
    inlet: float
    outlet: float
    flow: float
    display: Display  # the units of the result
    safety_factor: float = SAFETY_FACTOR
    typed_unit: Unit | None = None  # of the flow, which the result may give in another
    stated_kelvin: float | None = None
    pipe: Pipe | None = None
    valve_size: Pipe | None = None
    flow_note: str = ""  # a warning that the typed flow could be read two ways

    @property
    def fluid(self) -> Fluid:
        return self.group.valve.fluid

    @property
    def method(self) -> str:
        return self.group.valve.method if self.fluid.is_gas else "liquid"

    @property
    def flow_units(self) -> tuple[Unit, Unit]:
        return self.display.flow_unit, self.typed_unit or self.display.flow_unit

    def with_valve(self, valve: Valve) -> "SizingCase":
        return replace(self, group=replace(self.group, valve=valve))

    @property
    def atmosphere(self) -> float:
        return self.display.atmosphere

    def cautions(self, inlet: float, outlet: float) -> list[str]:
        highest = outlet if math.isnan(inlet) else inlet
        return [self.flow_note, *cautions(self.display, highest, outlet, self.group.kelvin, *self.flow_units)]

    @property
    def pipe_start(self) -> float:
        """With no regulator, the pipe starts at the inlet if that was given, and otherwise at the outlet."""
        return self.outlet if math.isnan(self.inlet) else self.inlet


def checked_pressure(quantity: Quantity, atmosphere: float, name: str) -> float:
    if not 0 <= (pascals := quantity.si(atmosphere)) <= HIGHEST_PRESSURE:
        problem = "is below a perfect vacuum" if pascals < 0 else "is past the limit of 10,000 bar"
        raise InputError(
            f"The {name}, {quantity.value:g} {quantity.unit.label}, {problem}. Check its sign and unit."
        )
    return pascals


def parse_sizing_case(**keywords: Any) -> SizingCase:
    """The keywords are the fields of `SizingOptions`."""
    options = SizingOptions(**keywords)
    amount = parse_quantity(options.flow, "flow") if options.flow is not None else None
    typed_unit = amount.unit if amount else None
    unit = parse_unit(options.flow_unit, "flow") if options.flow_unit else typed_unit
    fluid = options.named_fluid(unit).heating(options.heating_value)
    unknown = options.unknown(fluid)
    air = parse_atmosphere(options.atmosphere)
    texts = {"inlet": options.inlet, "interstage": options.interstage, "outlet": options.outlet}
    typed = {name: parse_quantity(text, "pressure") for name, text in texts.items() if text is not None}
    pressures = {name: checked_pressure(quantity, air, name) for name, quantity in typed.items()}
    inlet, outlet = pressures.get("inlet", math.nan), pressures.get("outlet", math.nan)
    stated = parse_quantity(options.temperature, "temperature").si() if options.temperature else None
    highest = max(pressures.values(), default=0.0)
    fluid.check_temperature(stated if fluid is not options.fluid else None, highest)
    fluid = with_viscosity(fluid.at(stated or fluid.usual_kelvin), options.viscosity)
    kelvin = float(fluid.kelvin_at(highest, stated or fluid.usual_kelvin))
    _check_pressures(fluid, kelvin, inlet, pressures.get("interstage"), outlet)

    length = parse_quantity(options.pipe_length, "length").si() if options.pipe_length else 0.0
    pipe = parse_pipe(options.pipe, length) if options.pipe else None
    flow = math.nan
    if amount:
        flow = _flow(amount, fluid, kelvin, inlet if unknown == "pipe" and options.outlet is None else outlet)
    elif pipe and options.asks_for_pipe_flow:
        flow = pipe.flow_for(fluid, inlet, outlet, kelvin)
    if outlet == inlet and flow > 0:
        raise InputError(
            "The inlet and outlet are equal, but flow needs a drop. Lower the outlet or raise the inlet."
        )

    inlet_unit, outlet_unit = _pressure_units(typed, unit)
    unit = unit or flow_unit(system_of(inlet_unit), fluid)
    fluid.check_unit(unit)
    series, parallel = tuple(options.series), tuple(options.parallel)
    return SizingCase(
        ValveGroup(options.valve(fluid), kelvin, series, parallel, pressures.get("interstage")),
        unknown,
        inlet,
        outlet,
        flow,
        Display(fluid, inlet_unit, outlet_unit, unit, 0.0, air),
        options.safety_factor,
        typed_unit=typed_unit,
        stated_kelvin=stated,
        pipe=pipe,
        valve_size=parse_valve_size(options.valve_size, fluid) if options.valve_size else None,
        flow_note=ambiguous_number_note(options.flow or ""),
    )


def _check_pressures(fluid: Fluid, kelvin: float, inlet: float, between: float | None, outlet: float) -> None:
    if outlet > inlet:
        raise InputError("The outlet is above the inlet. Check both pressures and their units.")
    if between is not None and (between >= inlet or between <= outlet):
        raise InputError("The interstage pressure must lie between the outlet and the inlet.")
    if not fluid.is_gas and inlet <= float(fluid.boils_at(kelvin)):
        raise InputError(f"The {fluid.name} boils at this inlet pressure and temperature. Check both.")


def _flow(amount: Quantity, fluid: Fluid, kelvin: float, metered_at: float) -> float:
    if amount.value < 0:
        raise InputError("The flow is negative. Give the flow from inlet to outlet.")
    if amount.unit.basis == "actual" and fluid.is_gas and not metered_at > 0:
        raise InputError(
            f"{amount.unit.name} is taken at the outlet pressure. Give that, or a standard flow such as scfm."
        )
    return amount.value * float(fluid.flow_factor(amount.unit, metered_at, kelvin))


def _pressure_units(typed: dict[str, Quantity], flow: Unit | None) -> tuple[Unit, Unit]:
    """With no pressure typed, the flow's unit decides between US and metric."""
    units = [typed[name].unit for name in ("inlet", "outlet") if name in typed]
    units = units or [parse_unit("psig" if flow and system_of(flow) == "us" else "barg")]
    return units[0], units[-1]
