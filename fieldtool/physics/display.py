"""SI values as text, in the units that the user chose."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from fieldtool.physics.fluids import Fluid
from fieldtool.physics.units import ATMOSPHERE, SIXTY_F, Unit, parse_unit

System: TypeAlias = Literal["skid", "us", "metric"]
MISSING = "--"
_US_FLOW = re.compile("cf|ft|gp|gal|lb|bbl|ton|btu|mbh|therm|dth|mgd", re.IGNORECASE)


def significant(value: float, digits: int = 4) -> str:
    """About `digits` significant figures, with no exponent in the everyday range."""
    if not math.isfinite(value):
        return MISSING
    if value and not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    return fixed(value, abs(value), digits) if value else "0"


def fixed(value: float, scale: float, digits: int = 4) -> str:
    """`value` with the decimals that give `scale` its significant figures, so that noise is not shown.

    A value that would be left with one figure gets a second. One that rounds to nothing stays so.
    """
    if not math.isfinite(value):
        return MISSING
    decimals = decimals_for(max(scale, abs(value)) or 1.0, digits)
    if round(value, decimals):
        decimals = max(decimals, decimals_for(float(f"{abs(value):.2g}"), 2))
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def decimals_for(size: float, digits: int) -> int:
    """How many decimals give a number of this size that many significant figures."""
    return max(0, digits - 1 - math.floor(math.log10(size)))


def rounded_up(value: float) -> float:
    """To two significant figures, as a size to order is given."""
    if not 0 < value < math.inf:
        return value
    power = math.floor(math.log10(value)) - 1
    # The slack keeps 4 times 1.25 from becoming 5.1 by an error in its last bits.
    return float(f"{math.ceil(value / 10.0**power - 1e-6)}e{power}")


def percent(share: float) -> str:
    """Whole from 10 % up, and to two figures below."""
    if not math.isfinite(share):
        return MISSING
    size = float(f"{abs(100 * share):.2g}")
    return f"{100 * share:.{decimals_for(size, 2)}f} %" if size >= 0.01 else "0 %"


def pressure_unit(system: System, gauge: float) -> Unit:
    """The usual unit of a system for a pressure of this size, in Pa gauge."""
    small, large = ("inH2O", "psig") if system == "us" else ("mbarg", "barg")
    return parse_unit(small if 0 < gauge < 12_000 else large)


def system_of(unit: Unit) -> System:
    """Whether a pressure or flow unit is US or metric."""
    us = (
        _US_FLOW.search(unit.name)
        if unit.kind == "flow"
        else unit.name.startswith(("psi", "in", "osi", "ft"))
    )
    return "us" if us else "metric"


def flow_unit(system: System, fluid: Fluid) -> Unit:
    us, metric = ("scfm", "Nm3/h") if fluid.is_gas else ("gpm", "m3/h")
    us, metric = ("lb/h", "kg/h") if fluid.is_steam else (us, metric)
    return parse_unit(us if system == "us" else metric)


@dataclass(frozen=True)
class Display:
    """The units of one regulator's readings. `scale` is its setpoint in Pa gauge."""

    fluid: Fluid
    inlet_unit: Unit
    outlet_unit: Unit
    flow_unit: Unit
    scale: float
    atmosphere: float = ATMOSPHERE

    def in_system(self, system: System) -> "Display":
        if system == "skid":
            return self
        return replace(
            self,
            inlet_unit=pressure_unit(system, math.inf),
            outlet_unit=pressure_unit(system, self.scale),
            flow_unit=flow_unit(system, self.fluid),
        )

    @property
    def flow_factor(self) -> float:
        return float(self.fluid.flow_factor(self.flow_unit, self.scale + self.atmosphere, SIXTY_F))

    def number(self, pascals: float, unit: Unit) -> str:
        return fixed(unit.from_si(pascals, self.atmosphere), self.scale / unit.factor)

    def inlet(self, pascals: float) -> str:
        return f"{self.number(pascals, self.inlet_unit)} {self.inlet_unit.label}"

    def outlet(self, pascals: float) -> str:
        return f"{self.number(pascals, self.outlet_unit)} {self.outlet_unit.label}"

    def droop(self, pascals: float) -> str:
        return self._difference(pascals, self.outlet_unit)

    def drop(self, pascals: float) -> str:
        return self._difference(pascals, self.inlet_unit)

    def pace(self, pascals_per_second: float, seconds: float) -> str:
        """The outlet's rate of change over `seconds`. A fitted slope is finer than any one reading."""
        span, name = (60, "per minute") if seconds < 3600 else (3600, "per hour")
        unit = self.outlet_unit.difference
        return f"{significant(pascals_per_second * span / unit.factor, 2)} {unit.name} {name}"

    def flow(self, amount: float) -> str:
        return f"{significant(amount / self.flow_factor, 3)} {self.flow_unit.name}"

    def temperature(self, kelvin: float) -> str:
        unit = parse_unit("F" if system_of(self.inlet_unit) == "us" else "C")
        return f"{unit.from_si(kelvin):.0f} {unit.name}"

    def _difference(self, pascals: float, unit: Unit) -> str:
        return f"{fixed(pascals / unit.factor, self.scale / unit.factor)} {unit.difference.name}"
