"""A straight pipe's loss by Darcy-Weisbach. Meters, Pa absolute, kelvin, and mol/s (gas) or m3/s (liquid)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fieldtool.physics.fluids import Fluid, Values
from fieldtool.physics.fluids.viscosity import viscosity
from fieldtool.physics.valve import bisect
from fieldtool.stream import Array

STEEL_ROUGHNESS = 45e-6
DRAWN_ROUGHNESS = 1.5e-6
LAMINAR_TO, TURBULENT_FROM = 2000.0, 2300.0  # turbulence may come later, but its greater loss is the safe one


@dataclass(frozen=True)
class Pipe:
    name: str
    diameter: float  # inside
    length: float  # with the fittings' equivalent length
    roughness: float = STEEL_ROUGHNESS
    sizes: tuple[tuple[str, float], ...] = field(default=(), repr=False)  # names and bores of its kind
    bore_in_mm: bool = False  # it was given by its inside diameter, in millimeters

    @property
    def area(self) -> float:
        return math.pi / 4 * self.diameter**2

    def velocity(self, fluid: Fluid, flow: Values, pressure: Values, temperature: Values) -> Array:
        return np.asarray(self._mass_flux(fluid, flow) / _density(fluid, pressure, temperature))

    def loss(
        self,
        fluid: Fluid,
        flow: Values,
        temperature: Values,
        *,
        inlet: Values | None = None,
        outlet: Values | None = None,
    ) -> Array:
        """The pressure loss, given the pressure at one end. NaN where `inlet` cannot drive such a flow."""
        known = outlet if inlet is None else inlet
        if known is None:
            raise TypeError("Give the pressure at the inlet or at the outlet.")
        known = np.maximum(known, 1.0)
        flux = self._mass_flux(fluid, flow)
        factor = friction_factor(
            flux * self.diameter / viscosity(fluid, temperature), self.roughness / self.diameter
        )
        heads = factor * self.length / self.diameter
        # Twice the velocity head at the known end, as a share of the pressure there.
        share = flux**2 / _density(fluid, known, temperature) / known
        if not fluid.is_gas:
            loss = heads * share * known / 2
            return np.asarray(loss if inlet is None else np.where(loss < known, loss, np.nan))
        if inlet is None:
            return np.asarray(known * (_upstream_ratio(heads, share) - 1))
        return np.asarray(known * (1 - _downstream_ratio(heads, share)))

    def flow_for(self, fluid: Fluid, inlet: float, outlet: float, kelvin: float) -> float:
        """The flow at which the pressure falls from `inlet` to `outlet`."""

        def too_low(power: Array) -> NDArray[np.bool_]:
            return np.asarray(self.loss(fluid, np.exp(power), kelvin, outlet=outlet) < inlet - outlet)

        return float(np.exp(bisect(too_low, -25.0, 15.0, halvings=40)))

    def _mass_flux(self, fluid: Fluid, flow: Values) -> Array:
        return np.asarray(np.maximum(flow, 0) * fluid.kilograms / self.area)


def _density(fluid: Fluid, pressure: Values, temperature: Values) -> Array:
    if fluid.is_gas:
        return fluid.molar_mass * fluid.moles_per_volume(pressure, temperature)
    return np.asarray(fluid.kilograms)


def _upstream_ratio(heads: Array, share: Array) -> Array:
    """Isothermal flow: p1^2 - p2^2 = G^2 (p / rho) (f L / D + 2 ln(p1 / p2)), solved for p1 / p2."""
    end = np.maximum(share, 1)  # squared; a choked pipe ends above the pressure that it discharges into
    squared = end + share * heads
    for _ in range(5):
        error = squared - end - share * (heads + np.log(squared / end))
        squared = squared - error / np.maximum(1 - share / squared, 1e-9)
    return np.asarray(np.sqrt(squared))


def _downstream_ratio(heads: Array, share: Array) -> Array:
    """The same for p2 / p1. The pipe chokes where that ratio squared has fallen to `share`."""
    passes = (share < 1) & (1 - share >= share * (heads - np.log(np.maximum(share, 1e-300))))
    share = np.where(passes, share, np.nan)
    squared = 1 - share * heads
    for _ in range(8):
        error = squared - 1 + share * (heads - np.log(squared))
        squared = squared - error / np.maximum(1 - share / squared, 1e-9)
    return np.asarray(np.sqrt(squared))


def friction_factor(reynolds: Values, relative_roughness: float) -> Array:
    """Darcy's: 64 / Re while laminar, Colebrook's when turbulent, and a straight line between the two."""
    reynolds = np.maximum(reynolds, 1e-9)
    turbulent = np.maximum(reynolds, TURBULENT_FROM)
    root = np.asarray(6.0)
    for _ in range(6):
        root = -2 * np.log10(relative_roughness / 3.7 + 2.51 * root / turbulent)
    part = np.clip((reynolds - LAMINAR_TO) / (TURBULENT_FROM - LAMINAR_TO), 0, 1)
    return np.asarray((1 - part) * 64 / np.minimum(reynolds, LAMINAR_TO) + part / root**2)
