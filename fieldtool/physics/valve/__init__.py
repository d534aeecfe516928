"""The flow through a fully open valve. Pa absolute, kelvin, and mol/s (gas) or m3/s (liquid)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fieldtool.physics.fluids import AIR_MOLAR_MASS, Fluid, Values
from fieldtool.physics.units import PSI, parse_unit
from fieldtool.physics.valve.gas_methods import METHODS
from fieldtool.stream import Array

DEFAULT_XT = 0.7
DEFAULT_FL = 0.9
CATALOG_CHOKE_RATIO = 0.5
CAVITATING = 0.5  # of the inlet's height above the vapor pressure
KV_PER_CV = 0.865
ORIFICE_PER_ROOT_CV = 0.236 * 0.0254  # meters, sharp-edged
HIGHEST_PRESSURE = 1e9
_SCFM = parse_unit("scfm").factor
_GPM = parse_unit("gpm").factor


def bisect(
    too_low: Callable[[Array], NDArray[np.bool_]], low: Values, high: Values, halvings: int = 22
) -> Array:
    """Where `too_low` turns false between the bounds, for each element."""
    lows, highs = np.asarray(low, float), np.asarray(high, float)
    for _ in range(halvings):
        middle = (lows + highs) / 2
        below = too_low(middle)
        lows, highs = np.where(below, middle, lows), np.where(below, highs, middle)
    return highs


@dataclass(frozen=True)
class Valve:
    """A valve of a rated Cv in one fluid. `xt` and `fl` are None where the data sheet does not give them."""

    fluid: Fluid
    cv: float
    method: str = "iec"
    xt: float | None = None
    fl: float | None = None
    rated_by: Literal["coefficient", "bore", "passes"] = "coefficient"
    by_mass: bool = False  # a liquid's flow is its mass, as a volume at the fluid's own gravity

    def capacity(self, inlet: Values, outlet: Values, temperature: Values) -> Array:
        """The flow when fully open; zero where the outlet is not below the inlet.

        Air at 60 F through a Cv of 1, from 100 to 75 psia, gives 43.8 scfm by `iec`.
        """
        inlet = np.maximum(inlet, 1e-9)
        choke = self.choke_drop(inlet, temperature)
        drop = np.clip(inlet - np.maximum(outlet, 0), 0, choke)
        if not self.fluid.is_gas:
            return np.asarray(self.cv * _GPM * np.sqrt(drop / PSI / self._gravity(temperature)))
        return self._sonic(inlet, temperature) * METHODS[self.method].share(drop / choke)

    def outlet_at(self, inlet: Values, flow: Values, temperature: Values) -> Array:
        """The highest outlet pressure that passes `flow`; NaN where none does."""
        inlet, flow = np.maximum(inlet, 1e-9), np.maximum(flow, 0)
        choke = self.choke_drop(inlet, temperature)
        if self.fluid.is_gas:
            share = flow / self._sonic(inlet, temperature)
            possible = share <= 1 + 1e-9
            drop = choke * METHODS[self.method].ratio(np.minimum(share, 1))
        else:
            drop = PSI * self._gravity(temperature) * (flow / (self.cv * _GPM)) ** 2
            possible = drop <= choke * (1 + 1e-9)
        return np.where(possible & (drop <= inlet), inlet - drop, np.nan)

    def choke_drop(self, inlet: Values, temperature: Values) -> Array:
        """The drop past which the flow rises no further."""
        if self.fluid.is_gas:
            return np.asarray(inlet * self._choke_ratio(inlet, temperature))
        vapor = self.fluid.boils_at(temperature)
        ff = 0.96 - 0.28 * np.sqrt(vapor / (self.fluid.critical_pressure or np.inf))
        return np.asarray((self.fl or DEFAULT_FL) ** 2 * np.maximum(inlet - ff * vapor, 0))

    def is_choked(self, inlet: Values, outlet: Values, temperature: Values) -> NDArray[np.bool_]:
        """With no xT to go by, a gas is flagged by the catalogs' rule of half the inlet pressure."""
        by_rule = self.fluid.is_gas and self.xt is None
        choke = inlet * CATALOG_CHOKE_RATIO if by_rule else self.choke_drop(inlet, temperature)
        return np.asarray((inlet - outlet >= choke * (1 - 1e-9)) & (inlet > outlet))

    def cavitates(self, inlet: Values, outlet: Values, temperature: Values) -> NDArray[np.bool_]:
        """Past half of P1 - Pv, which takes in every drop past 3:1 absolute, or choked sooner by a low FL."""
        vapor = self.fluid.boils_at(temperature)
        deep = (inlet - outlet > CAVITATING * (inlet - vapor)) | self.is_choked(inlet, outlet, temperature)
        # Bubbles that outlast the valve are flashing.
        return np.asarray(deep & (outlet > vapor) & (not self.fluid.is_gas))

    def _gravity(self, temperature: Values) -> Array:
        now = self.fluid.gravity_at(temperature)
        return self.fluid.gravity**2 / now if self.by_mass else now

    def _choke_ratio(self, inlet: Values, temperature: Values) -> Values:
        return METHODS[self.method].choke_ratio(
            self.xt or DEFAULT_XT, self.fluid.gamma_at(inlet, temperature)
        )

    def _sonic(self, inlet: Values, temperature: Values) -> Array:
        method, fluid = METHODS[self.method], self.fluid
        # A listed gravity may already hold a real-gas ratio, so Z goes with the molar mass.
        ideal = fluid.molar_mass / AIR_MOLAR_MASS
        gravity = ideal * fluid.z(inlet, temperature) if method.real_gas else np.asarray(fluid.gravity)
        rankine = fluid.kelvin_at(inlet, temperature) * 1.8
        per_psia = method.sonic(
            gravity, rankine, self.xt or DEFAULT_XT, self._choke_ratio(inlet, temperature)
        )
        return np.asarray(self.cv * _SCFM * per_psia * inlet / PSI)
