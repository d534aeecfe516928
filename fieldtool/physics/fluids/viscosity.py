"""Dynamic viscosity in Pa s: as stated, or else by the fluid's name, which will do for pipe friction."""

from dataclasses import replace

import numpy as np

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid, Values
from fieldtool.physics.units import split_quantity
from fieldtool.stream import Array

_ROOM = 293.15
# Micropascal seconds at 20 C and low pressure, and the power of the absolute temperature that it follows.
_GASES = {
    "acetylene": (10.1, 0.9),
    "air": (18.2, 0.77),
    "ammonia": (9.9, 1.08),
    "argon": (22.3, 0.82),
    "butane": (7.3, 0.97),
    "carbon dioxide": (14.7, 0.93),
    "carbon monoxide": (17.4, 0.77),
    "ethane": (9.2, 0.92),
    "ethylene": (10.1, 0.9),
    "helium": (19.6, 0.68),
    "hydrogen": (8.8, 0.69),
    "methane": (11.0, 0.84),
    "natural gas": (10.9, 0.85),
    "neon": (31.3, 0.68),
    "nitrogen": (17.6, 0.76),
    "nitrous oxide": (14.6, 0.93),
    "oxygen": (20.3, 0.79),
    "propane": (8.0, 0.96),
    "propylene": (8.4, 1.0),
    "steam": (9.2, 1.18),
}
_OTHER_GAS = (15.0, 0.85)
# Millipascal seconds at 20 C, and B in exp(B / T). The oils are medium grades.
_LIQUIDS = {
    "crude oil": (20.0, 3500.0),
    "gasoline": (0.55, 1000.0),
    "kerosene": (1.7, 1700.0),
    "mineral oil": (75.0, 4500.0),
    "phosphate ester": (150.0, 5500.0),
    "MIL-H-5606": (22.0, 2900.0),
    "water glycol": (110.0, 3900.0),
}
_DYNAMIC = {"cp": 1e-3, "centipoise": 1e-3, "mpas": 1e-3, "pas": 1.0, "p": 0.1, "poise": 0.1}
_KINEMATIC = {"cst": 1e-6, "centistokes": 1e-6, "mm2/s": 1e-6, "st": 1e-4, "m2/s": 1.0}
_SAYBOLT = ("ssu", "sus")
_LEAST_SAYBOLT = 31.0
_THICK = 5e-3


def viscosity(fluid: Fluid, temperature: Values) -> Array:
    """At `temperature` kelvin. An unlisted gas is taken as a typical one, an unlisted liquid as water."""
    if fluid.viscosity:
        return np.asarray(fluid.viscosity)
    if fluid.is_gas:
        micro, power = _GASES.get(fluid.name, _OTHER_GAS)
        return np.asarray(micro * 1e-6 * (temperature / _ROOM) ** power)
    if fluid.name in _LIQUIDS:
        milli, slope = _LIQUIDS[fluid.name]
        return np.asarray(milli * 1e-3 * np.exp(slope * (1 / np.maximum(temperature, 200.0) - 1 / _ROOM)))
    return np.asarray(2.414e-5 * 10 ** (247.8 / (np.maximum(temperature, 273.15) - 140)))  # Vogel's equation


def centipoise(fluid: Fluid, kelvin: float) -> float:
    return 1000 * float(viscosity(fluid, kelvin))


def may_be_thick(fluid: Fluid, kelvin: float) -> bool:
    """Whether a liquid's flow may not be turbulent, when no viscosity was stated."""
    unlisted = fluid.name not in (*_LIQUIDS, "water")
    return not fluid.is_gas and not fluid.viscosity and (unlisted or bool(viscosity(fluid, kelvin) > _THICK))


def with_viscosity(fluid: Fluid, typed: str | None) -> Fluid:
    if typed is None:
        return fluid
    value, spelled = split_quantity(typed)
    unit = "".join(letter for letter in spelled.lower() if letter.isalnum() or letter == "/")
    if value <= 0 or unit not in (*_DYNAMIC, *_KINEMATIC, *_SAYBOLT):
        raise InputError(
            f'"{typed}" is not a viscosity. Write a number above zero with cP, mPa s, cSt or SSU.'
        )
    if unit in _DYNAMIC:
        return replace(fluid, viscosity=value * _DYNAMIC[unit])
    if fluid.is_gas:
        raise InputError(f"A gas's viscosity in {spelled} changes with its pressure. Give it in cP.")
    kinematic = _from_saybolt(value) if unit in _SAYBOLT else value * _KINEMATIC[unit]
    return replace(fluid, viscosity=kinematic * fluid.kilograms)


def _from_saybolt(seconds: float) -> float:
    """m2/s, by the Hydraulic Institute's two lines: 100 SSU is 20.6 cSt."""
    if seconds < _LEAST_SAYBOLT:
        raise InputError(f"The SSU scale starts at {_LEAST_SAYBOLT:g}. Give a thinner liquid in cSt or cP.")
    return 1e-6 * (0.226 * seconds - 195 / seconds if seconds <= 100 else 0.22 * seconds - 135 / seconds)
