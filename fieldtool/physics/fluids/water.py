"""Water on its saturation line, by the IAPWS supplementary release of 1992."""

import numpy as np

from fieldtool.stream import Array

_CRITICAL_K = 647.096
_DENSITY_TERMS = (
    (1.99274064, 1 / 3),
    (1.09965342, 2 / 3),
    (-0.510839303, 5 / 3),
    (-1.75493479, 16 / 3),
    (-45.5170352, 43 / 3),
    (-6.74694450e5, 110 / 3),
)


def _below_critical(kelvin: float | Array) -> Array:
    return np.asarray(1 - np.clip(kelvin, 273.16, 647.0) / _CRITICAL_K)


def vapor_pressure(kelvin: float | Array) -> Array:
    """Pascals: 101,418 at 100 C."""
    t = _below_critical(kelvin)
    series = -7.85951783 * t + 1.84408259 * t**1.5 - 11.7866497 * t**3 + 22.6807411 * t**3.5
    series = series - 15.9618719 * t**4 + 1.80122502 * t**7.5
    return np.asarray(22.064e6 * np.exp(series / (1 - t)))


def density(kelvin: float | Array) -> Array:
    """kg/m3: 965.3 at 90 C."""
    t = _below_critical(kelvin)
    return np.asarray(322 * (1 + sum(factor * t**power for factor, power in _DENSITY_TERMS)))
