"""What was read off the dials, and the reading to ask for next."""

from dataclasses import dataclass
from math import isnan, nan
from typing import Literal, TypeAlias

Name: TypeAlias = Literal["shut", "later", "flowing", "inlet_shut", "inlet_flowing", "flow", "cv", "rating"]
_HOW: dict[Name, str] = {
    "shut": "Run a small flow, shut it off slowly with the supply on, and read the outlet once it settles.",
    "later": "Keep the load shut off for 5 minutes, and read the outlet again.",
    "flowing": "Run the heaviest usual load, and read the outlet once it is steady.",
    "inlet_shut": "Read the inlet with the supply on and the load shut off.",
    "inlet_flowing": "Read the inlet at the regulator, with the same load running.",
    "flow": "Measure the flow at the same load: read a meter, or time a known volume.",
    "cv": "Read the regulator's size off its nameplate or data sheet.",
    "rating": "Find its rated capacity on the label, or in the catalog for this orifice and inlet.",
}


@dataclass(frozen=True)
class Readings:
    """SI. NaN stands for not read, and so fails every comparison."""

    shut: float = nan
    later: float = nan
    flowing: float = nan
    inlet_shut: float = nan
    inlet_flowing: float = nan
    flow: float = nan
    wait: float = nan  # from `shut` to `later`
    rating: float = nan  # the flow on the label, which holds at the stated inlet pressure and droop

    def has(self, name: str) -> bool:
        value: float = getattr(self, name)
        return not isnan(value)

    @property
    def count(self) -> int:
        return sum(self.has(name) for name in vars(self) if name not in ("wait", "rating"))


@dataclass(frozen=True)
class NextReading:
    flag: str
    how: str
    why: str
    adds: Name | None = None  # to the readings so far; None if it needs a new check


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def ask(name: Name, why: str, how: str = "") -> NextReading:
    """A reading that is judged together with those already taken."""
    return NextReading(flag(name), how or _HOW[name], why, name)


def retest(name: Name, why: str, how: str = "") -> NextReading:
    """A reading after something is changed. Mixed with the earlier ones, it could clear a real fault."""
    return NextReading(flag(name), how or _HOW[name], why)
