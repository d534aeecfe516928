"""SI values as the `value` and `unit` of a result, in the units that a duty was typed in."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from fieldtool.physics import display
from fieldtool.physics.units import Unit, parse_unit
from fieldtool.sizing.case import SizingCase

Result: TypeAlias = dict[str, Any]


def number(value: float) -> float | None:
    return float(f"{value:.8g}") if math.isfinite(value) else None


def text(quantity: Result, digits: int = 4) -> str:
    value = quantity["value"]
    return "none" if value is None else f"{display.significant(value, digits)} {quantity['unit']}"


@dataclass(frozen=True)
class ResultUnits:
    """An actual volume is taken at `outlet_pascals`."""

    duty: SizingCase
    outlet_pascals: float

    @property
    def us(self) -> bool:
        return display.system_of(self.duty.inlet_unit) == "us"

    def pressure(self, pascals: float, unit: Unit) -> Result:
        return {"value": number(round(unit.from_si(pascals, self.duty.atmosphere), 9)), "unit": unit.label}

    def inlet(self, pascals: float) -> Result:
        return self.pressure(pascals, self.duty.inlet_unit)

    def outlet(self, pascals: float) -> Result:
        return self.pressure(pascals, self.duty.outlet_unit)

    def difference(self, pascals: float, unit: Unit | None = None) -> Result:
        unit = (unit or self.duty.inlet_unit).difference
        return {"value": number(round(pascals / unit.factor, 9)), "unit": unit.name}

    def flow(self, amount: float, unit: Unit | None = None) -> Result:
        unit, train = unit or self.duty.flow_unit, self.duty.train
        factor = float(train.valve.fluid.flow_factor(unit, self.outlet_pascals, train.kelvin))
        return {"value": number(amount / factor if factor > 0 else math.nan), "unit": unit.name}

    def length(self, metres: float) -> Result:
        unit = parse_unit("ft" if self.us else "m", "length")
        return {"value": number(metres / unit.factor), "unit": unit.name}

    def velocity(self, metres_a_second: float) -> Result:
        length = self.length(metres_a_second)
        return length | {"unit": f"{length['unit']}/s"}

    def temperature(self, kelvin: float) -> Result:
        unit = parse_unit("F" if self.us else "C", "temperature")
        return {"value": round(unit.from_si(kelvin), 2), "unit": unit.name}
