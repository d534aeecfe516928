"""SI values as figures with a unit, in the units that the user typed."""

import math
from dataclasses import dataclass

from fieldtool.physics import display
from fieldtool.physics.units import Unit, parse_unit
from fieldtool.sizing.case import SizingCase


def number(value: float) -> float | None:
    """Rounded to eight figures, or None if it is NaN or infinite."""
    return float(f"{value:.8g}") if math.isfinite(value) else None


@dataclass(frozen=True)
class Figure:
    value: float | None  # None if the figure does not exist
    unit: str

    def text(self, digits: int = 4) -> str:
        return "none" if self.value is None else f"{display.significant(self.value, digits)} {self.unit}"


@dataclass(frozen=True)
class Fuel:
    load: Figure
    flow: Figure
    heating_value: Figure


@dataclass(frozen=True)
class ResultUnits:
    case: SizingCase
    outlet_pascals: float  # the pressure at which an actual volume is taken

    @property
    def us(self) -> bool:
        return display.system_of(self.case.display.inlet_unit) == "us"

    def pressure(self, pascals: float, unit: Unit) -> Figure:
        return Figure(number(round(unit.from_si(pascals, self.case.atmosphere), 9)), unit.label)

    def inlet(self, pascals: float) -> Figure:
        return self.pressure(pascals, self.case.display.inlet_unit)

    def outlet(self, pascals: float) -> Figure:
        return self.pressure(pascals, self.case.display.outlet_unit)

    def difference(self, pascals: float, unit: Unit | None = None) -> Figure:
        unit = (unit or self.case.display.inlet_unit).difference
        return Figure(number(round(pascals / unit.factor, 9)), unit.name)

    def flow(self, amount: float, unit: Unit | None = None) -> Figure:
        unit = unit or self.case.display.flow_unit
        factor = float(self.case.fluid.flow_factor(unit, self.outlet_pascals, self.case.group.kelvin))
        return Figure(number(amount / factor if factor > 0 else math.nan), unit.name)

    def point(
        self, flow: float, inlet: float, outlet: float, system: display.System = "skid"
    ) -> dict[str, Figure]:
        """An operating point in the units that were typed ("skid"), or in US or metric units."""
        if system == "skid":
            return {"flow": self.flow(flow), "inlet": self.inlet(inlet), "outlet": self.outlet(outlet)}
        return {
            "flow": self.flow(flow, display.flow_unit(system, self.case.fluid)),
            "inlet": self.pressure(inlet, display.pressure_unit(system, inlet - self.case.atmosphere)),
            "outlet": self.pressure(outlet, display.pressure_unit(system, outlet - self.case.atmosphere)),
        }

    def fuel(self, flow: float) -> Fuel | None:
        """The flow as both a heat rate and a volume, if the fluid is used as a fuel."""
        fluid = self.case.fluid
        if not fluid.is_piped_fuel and all(unit.basis != "heat" for unit in self.case.flow_units):
            return None
        load, volume = map(parse_unit, ("Btu/h", "scfh") if self.us else ("kW", "Sm3/h"))
        return Fuel(
            self.flow(flow, load), self.flow(flow, volume), Figure(number(fluid.heating_value), "Btu/scf")
        )

    def length(self, meters: float, us: str = "ft", metric: str = "m") -> Figure:
        unit = parse_unit(us if self.us else metric, "length")
        return Figure(number(meters / unit.factor), unit.name)

    def velocity(self, meters_per_second: float) -> Figure:
        length = self.length(meters_per_second)
        return Figure(length.value, f"{length.unit}/s")

    def temperature(self, kelvin: float) -> Figure:
        unit = parse_unit("F" if self.us else "C", "temperature")
        return Figure(round(unit.from_si(kelvin), 2), unit.name)
