"""Fuel gas that is drawn off its own liquid, and so arrives at its vapor pressure."""

import numpy as np
from numpy.typing import NDArray

from fieldtool.physics.fluids import Values
from fieldtool.physics.fluids.real_gas import TANK_GASES, boiling_point
from fieldtool.physics.units import SIXTY_F

_CHILLED = 20.0  # K: a tank under draw is colder than the line
_SUN_WARMED = 15.0  # K: a tank in the sun is warmer than the line
_COLDEST = 243.15  # where the tables begin
_HOTTEST = 328.0


def is_tank_vapor(gas: str, pressure: Values, temperature: Values) -> NDArray[np.bool_]:
    """Whether a tank near this temperature gives this pressure. The default temperature rules out none."""
    if gas not in TANK_GASES:
        return np.zeros(np.shape(pressure), bool)
    boils = boiling_point(gas, pressure)
    warmest = np.where(np.abs(temperature - SIXTY_F) < 0.01, _HOTTEST, temperature + _SUN_WARMED)
    return np.asarray((np.maximum(boils, _COLDEST) >= temperature - _CHILLED) & (boils <= warmest))
