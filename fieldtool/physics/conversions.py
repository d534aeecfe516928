"""Conversions found in regulator catalogs: equivalent flow, proof and burst pressure, and leak rate."""

from fieldtool.physics.fluids import Fluid
from fieldtool.physics.units import ATMOSPHERE, ZERO_C

PROOF_FACTOR = 1.5
BURST_FACTOR = 4.0
ZERO_LEAK = 3e-4  # scc/s


def equivalent_flow(amount: float, of: Fluid, to: Fluid) -> float:
    """The volume of one fluid that a valve passes where it passes `amount` of another.

    Flow varies as 1 / sqrt(G): 5 gpm of water is 5.52 gpm of kerosene.
    """
    return amount * to.multiplier / of.multiplier


def leak_rate(pascals_per_second: float, volume: float, kelvin: float) -> float:
    """scc/s (at 0 C) that raise the pressure in `volume` cubic meters at this rate."""
    return pascals_per_second / ATMOSPHERE * volume * 1e6 * ZERO_C / kelvin
