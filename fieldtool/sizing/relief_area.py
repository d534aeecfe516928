"""The area of a conventional relief valve by API 520 part I, and its API 526 letter. SI, Pa absolute."""

import math

from fieldtool.physics.units import PSI

SQUARE_INCH = 0.0254**2
GAS_KD, LIQUID_KD = 0.975, 0.65
# Effective areas in square inches.
ORIFICES = {
    "D": 0.110,
    "E": 0.196,
    "F": 0.307,
    "G": 0.503,
    "H": 0.785,
    "J": 1.287,
    "K": 1.838,
    "L": 2.853,
    "M": 3.60,
    "N": 4.34,
    "P": 6.38,
    "Q": 11.05,
    "R": 16.0,
    "T": 26.0,
}
LOWEST_PRESSURE = 15 * PSI  # gauge: API 520 starts here
HIGHEST_PRESSURE = 6000 * PSI  # gauge: API 526 lists no valve above it


def critical_ratio(gamma: float) -> float:
    """The back pressure over the relieving pressure, below which a nozzle is sonic."""
    k = _not_one(gamma)
    return float((2 / (k + 1)) ** (k / (k - 1)))


def nozzle_flux(gamma: float, ratio: float) -> float:
    """Mass flow for each unit of area, over sqrt(pressure x density), at this ratio of the pressures."""
    k, ratio = _not_one(gamma), max(ratio, critical_ratio(gamma))
    return math.sqrt(2 * k / (k - 1) * (ratio ** (2 / k) - ratio ** (1 + 1 / k)))


def _not_one(gamma: float) -> float:
    """The equations divide by gamma - 1."""
    return 1.0001 if abs(gamma - 1) < 1e-4 else gamma


def gas_area(mass_flow: float, relieving: float, back: float, density: float, gamma: float) -> float:
    """The area of an isentropic nozzle, which covers the standard's critical and subcritical equations."""
    flux = math.sqrt(relieving * density) * nozzle_flux(gamma, back / relieving)
    return mass_flow / (GAS_KD * flux)


def steam_area(mass_flow: float, relieving: float) -> float:
    """By Napier's equation for saturated steam, which at low pressure asks for more than `gas_area`."""
    return 190.5e-6 * 3600 * mass_flow / (GAS_KD * relieving / 1000)


def liquid_area(flow: float, drop: float, density: float, viscosity: float) -> float:
    """Corrected for viscosity at the Reynolds number of the next standard orifice, as API 520 requires."""
    area = flow / (LIQUID_KD * math.sqrt(2 * drop / density))

    def corrected(orifice: float) -> float:
        reynolds = density * flow / viscosity * math.sqrt(4 / (math.pi * orifice))
        return area * math.sqrt(1 + 170 / reynolds)

    sizes = [size * SQUARE_INCH for size in ORIFICES.values()]
    return corrected(next((size for size in sizes if corrected(size) <= size), max(area, sizes[-1])))


def letter(area: float) -> str | None:
    """The smallest orifice with at least this area, or None if even the largest is too small."""
    return next((name for name, size in ORIFICES.items() if size * SQUARE_INCH >= area), None)
