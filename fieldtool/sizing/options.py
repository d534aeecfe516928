"""The options of `fieldtool size` as they were typed, and their checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from fieldtool.errors import InputError, suggest
from fieldtool.physics.fluids import Fluid, Phase, make_fluid
from fieldtool.physics.units import Unit, absolute, parse_quantity
from fieldtool.physics.valve import Valve
from fieldtool.physics.valve.gas_methods import METHODS
from fieldtool.physics.valve.rating import SIZES, Rating, rated_valve
from fieldtool.sizing.selection import SAFETY_FACTOR

# What to solve for. "margin" has all four values given, "drop" is a liquid's, and "pipe" has no regulator.
Unknown: TypeAlias = Literal["cv", "flow", "outlet", "inlet", "margin", "drop", "pipe"]
INCOMPLETE_PIPE = 'A pipe needs its size and its length, such as --pipe "3/4 in" --pipe-length "60 ft".'
_RANGES = {
    "sg": (0.01, 25.0),
    "gamma": (1.0, 2.0),
    "z": (0.1, 3.0),
    "xt": (0.05, 1.0),
    "fl": (0.1, 1.0),
    "c1": (10.0, 45.0),
    "safety_factor": (1.0, 10.0),
}


def check_ranges(numbers: dict[str, float | None]) -> None:
    for name, number in numbers.items():
        low, high = _RANGES.get(name, (1e-9, 1e9))
        if number is not None and not low <= number <= high:
            wanted = f"from {low:g} to {high:g}" if name in _RANGES else "a number above zero"
            raise InputError(f"--{name.replace('_', '-')} must be {wanted}, not {number:g}.")


@dataclass(frozen=True)
class SizingOptions(Rating):
    fluid: str | Fluid | None = None
    inlet: str | None = None
    outlet: str | None = None
    flow: str | None = None
    temperature: str | None = None
    heating_value: str | None = None
    sg: float | None = None
    phase: Phase | None = None
    gamma: float | None = None
    z: float | None = None
    vapor_pressure: str | None = None
    critical_pressure: str | None = None
    atmosphere: str | None = None
    interstage: str | None = None
    series: Sequence[float] = ()
    parallel: Sequence[float] = ()
    viscosity: str | None = None
    pipe: str | None = None
    pipe_length: str | None = None
    valve_size: str | None = None
    flow_unit: str | None = None
    safety_factor: float = SAFETY_FACTOR

    def __post_init__(self) -> None:
        check_ranges({name: getattr(self, name) for name in ("cv", "kv", "cg", *_RANGES)})
        for name, devices in (("series", self.series), ("parallel", self.parallel)):
            for device in devices:
                check_ranges({name: device})
        if bool(self.pipe) != bool(self.pipe_length):
            raise InputError(INCOMPLETE_PIPE)
        if "flow" in self.missing and len(self.missing) > 1 and not self.asks_for_pipe_flow:
            raise self._too_few()
        if self.method and self.method.lower() not in METHODS:
            raise InputError(f'There is no method "{self.method}". {suggest(self.method, METHODS)}')

    @property
    def missing(self) -> list[Unknown]:
        names: list[Unknown] = ["flow", "outlet", "inlet"]
        absent = [name for name in names if getattr(self, name) is None]
        return absent if any(getattr(self, name) is not None for name in SIZES) else ["cv", *absent]

    @property
    def asks_for_pipe_flow(self) -> bool:
        """With a pipe, no size and no flow, the two pressures are those at the ends of the pipe."""
        return bool(self.pipe) and self.missing == ["cv", "flow"]

    def unknown(self, fluid: Fluid) -> Unknown:
        missing = self.missing
        if len(missing) <= 1:
            return missing[0] if missing else "margin"
        if self.pipe and "cv" in missing:
            if fluid.is_gas and len(missing) == 3:
                raise InputError("A gas needs a pressure for its pipe loss. Give --inlet, at the pipe inlet.")
            return "pipe"
        if not fluid.is_gas and "cv" not in missing:
            return "drop"
        raise self._too_few()

    def named_fluid(self, unit: Unit | None) -> Fluid:
        """For a custom fluid with no phase given, the flow's `unit` decides the phase."""
        if isinstance(self.fluid, Fluid):
            return self.fluid
        name, phase = self.fluid, self.phase
        if name and name.lower() in ("gas", "liquid"):
            phase = "gas" if name.lower() == "gas" else "liquid"
            name = None
        elif not name and not phase and unit and unit.basis != "mass":
            phase = "liquid" if unit.basis == "liquid" else "gas"
        vapor, critical = (
            absolute(parse_quantity(p, "pressure")) if p else None
            for p in (self.vapor_pressure, self.critical_pressure)
        )
        if not name and not (phase and self.sg):
            raise InputError("Name the fluid with --fluid, or give --sg and --phase for your own.")
        return make_fluid(name, phase, self.sg).with_properties(self.gamma, self.z, vapor, critical)

    def valve(self, fluid: Fluid) -> Valve:
        """If the Cv is the unknown, the valve has a Cv of 1."""
        return rated_valve(fluid, replace(self, cv=1.0) if "cv" in self.missing else self)

    def _too_few(self) -> InputError:
        return InputError(
            f"Give at least three of --inlet, --outlet, --flow and --cv. Missing: {', '.join(self.missing)}."
        )
