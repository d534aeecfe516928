"""A unit, and its SI value. Pressures are pascals absolute. Flows are mol/s for a gas, m3/s for a liquid."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, TypeVar

from fieldtool.stream import Array

Kind: TypeAlias = Literal["pressure", "flow", "temperature", "time", "length", "volume", "weight", "leak"]
Basis: TypeAlias = Literal["", "gauge", "absolute", "standard", "actual", "liquid", "mass", "heat"]
N = TypeVar("N", float, Array)

PSI = 6894.757293168
ATMOSPHERE = 101325.0
GAS_CONSTANT = 8.314462618
ZERO_C = 273.15
SIXTY_F = ZERO_C + 28 / 1.8
CUBIC_FOOT = 0.028316846592
GALLON = 0.003785411784
POUND = 0.45359237
BTU = 1055.05585262


@dataclass(frozen=True)
class Unit:
    """SI value = (value + offset) * factor. A pressure with no basis is gauge."""

    name: str
    kind: Kind
    factor: float
    basis: Basis = ""
    offset: float = 0.0
    reference: float = 0.0  # kelvin, of a standard volume
    names_reference: bool = field(default=False, compare=False)  # "normal" does; "standard" varies

    @property
    def difference(self) -> "Unit":
        """The same pressure unit with no gauge or absolute suffix."""
        return replace(self, name=re.sub(r"\(.\)$|.$", "", self.name), basis="") if self.basis else self

    @property
    def label(self) -> str:
        """The name, with the gauge suffix that a bare pressure unit implies."""
        return with_basis(self, "gauge").name if self.kind == "pressure" and not self.basis else self.name

    def to_si(self, value: N, atmosphere: float = ATMOSPHERE) -> N:
        return (value + self.offset) * self.factor + self._zero(atmosphere)

    def from_si(self, value: N, atmosphere: float = ATMOSPHERE) -> N:
        return (value - self._zero(atmosphere)) / self.factor - self.offset

    def line_to(self, other: "Unit", atmosphere: float) -> tuple[float, float]:
        """The gain and shift that turn a pressure or temperature in this unit into one in `other`."""
        return self.factor / other.factor, other.from_si(self.to_si(0.0, atmosphere), atmosphere)

    def referred_to(self, kelvin: float) -> "Unit":
        """A standard volume unit at another reference temperature."""
        return replace(self, factor=self.factor * self.reference / kelvin, reference=kelvin)

    def on_basis(self, basis: Basis) -> "Unit":
        """The same pressure unit, as gauge or as absolute."""
        return with_basis(self.difference, basis)

    def same_as(self, other: "Unit") -> bool:
        return self.label == other.label

    def _zero(self, atmosphere: float) -> float:
        return atmosphere if self.kind == "pressure" and self.basis != "absolute" else 0.0


def with_basis(unit: Unit, basis: Basis) -> Unit:
    joined = unit.name in ("psi", "bar", "mbar", "kPa", "MPa")
    return replace(unit, name=unit.name + (basis[0] if joined else f"({basis[0]})"), basis=basis)


def standard(name: str, cubic_meters_per_second: float, kelvin: float, *, named: bool = False) -> Unit:
    moles = cubic_meters_per_second * ATMOSPHERE / (GAS_CONSTANT * kelvin)
    return Unit(name, "flow", moles, "standard", reference=kelvin, names_reference=named)
