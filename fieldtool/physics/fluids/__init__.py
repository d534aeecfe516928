"""Gases and liquids, and flow in any unit as the amount that the equations use."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fieldtool.errors import InputError, suggest
from fieldtool.physics.fluids import real_gas, water
from fieldtool.physics.fluids.heating import BTU_PER_SCF, parse_heating_value
from fieldtool.physics.units import SIXTY_F, ZERO_C, Unit, parse_unit
from fieldtool.physics.units.flow import as_gas_volumes
from fieldtool.physics.units.unit import GAS_CONSTANT
from fieldtool.stream import Array

Phase: TypeAlias = Literal["gas", "liquid"]
Values: TypeAlias = float | Array
AIR_MOLAR_MASS = 0.028965  # kg/mol
WATER_DENSITY = 999.0  # kg/m3 at 60 F
_SATURATED, _SUPERHEATED = 1.135, 1.3  # the gamma of steam
_SATURATED_WITHIN, _SUPERHEATED_FROM = 3.0, 10.0  # K from the boiling point
_WATER_AT_SIXTY_F = water.density(SIXTY_F)
_APPLIANCE = 28.1 * parse_unit("inWC").factor  # Pa gauge
OXYGEN_CAUTION = "Oxygen service: use only parts cleaned for oxygen, and open valves slowly."


@dataclass(frozen=True)
class Fluid:
    name: str
    phase: Phase
    gravity: float  # as catalogs list it, against air or water
    gamma: float = 1.4
    listed_molar_mass: float | None = None  # g/mol
    cga: str = ""
    aliases: tuple[str, ...] = ()
    vapor_pressure: float | None = None
    critical_pressure: float | None = None
    fixed_z: float | None = None
    caution: str = ""
    heating_value: float = 0.0  # Btu/scf, gross
    viscosity: float | None = None  # Pa s, where it was stated
    own_gravity: bool = False

    @property
    def is_gas(self) -> bool:
        return self.phase == "gas"

    @property
    def molar_mass(self) -> float:
        return self.listed_molar_mass / 1000 if self.listed_molar_mass else self.gravity * AIR_MOLAR_MASS

    @property
    def multiplier(self) -> float:
        """Flow of this fluid for each unit of air or water through the same valve."""
        return float(self.gravity**-0.5)

    @property
    def is_steam(self) -> bool:
        return self.name == "steam"

    @property
    def is_piped_fuel(self) -> bool:
        return self.name in ("natural gas", "methane", "propane", "butane")

    def feeds_appliances(self, gauge: float) -> bool:
        """Whether this is low-pressure fuel gas, at `gauge` pascals."""
        return self.is_piped_fuel and gauge <= _APPLIANCE

    @property
    def kilograms(self) -> float:
        """The mass of a mole of a gas, or of a cubic meter of a liquid."""
        return self.molar_mass if self.is_gas else self.gravity * WATER_DENSITY

    def gravity_at(self, temperature: Values) -> Array:
        """Only water's specific gravity is corrected for temperature."""
        if self.name != "water" or self.own_gravity:
            return np.asarray(self.gravity)
        return water.density(temperature) / _WATER_AT_SIXTY_F

    def at(self, kelvin: float) -> "Fluid":
        return replace(self, gravity=round(float(self.gravity_at(kelvin)), 6))

    def check_temperature(self, kelvin: float | None, pressure: float = 0.0) -> None:
        """Refuses a stated steam temperature below boiling. `pressure` is the highest, or 0 if unknown."""
        if not (self.is_steam and kelvin):
            return
        boiling = max(float(self.kelvin_at(pressure, 0.0)), ZERO_C if pressure else ZERO_C + 100)
        if kelvin < boiling - _SATURATED_WITHIN:
            raise InputError(
                "At this temperature and pressure that would be water. For saturated steam, "
                "give no temperature."
            )

    def superheat(self, pressure: Values, temperature: Values) -> Array:
        """For steam: 0 when saturated, and 1 once it is clearly superheated."""
        above = temperature - self.kelvin_at(pressure, 0.0)
        return np.asarray(np.interp(above, (_SATURATED_WITHIN, _SUPERHEATED_FROM), (0.0, 1.0)))

    def gamma_at(self, pressure: Values, temperature: Values) -> Array:
        if not self.is_steam or self.gamma != _SATURATED:
            return np.asarray(self.gamma)
        return _SATURATED + (_SUPERHEATED - _SATURATED) * self.superheat(pressure, temperature)

    def heating(self, typed: str | None) -> "Fluid":
        """With the heating value that was stated, if one was."""
        if typed and (not self.is_gas or self.is_steam):
            raise InputError(f"A heating value is for a fuel gas, and {self.name} is not one. Leave it out.")
        return replace(self, heating_value=parse_heating_value(typed, self.molar_mass)) if typed else self

    def with_properties(
        self,
        gamma: float | None = None,
        z: float | None = None,
        vapor_pressure: float | None = None,
        critical_pressure: float | None = None,
    ) -> "Fluid":
        """With the properties that the user stated in place of the listed ones."""
        critical = critical_pressure or self.critical_pressure
        return replace(
            self,
            gamma=gamma or self.gamma,
            fixed_z=z,
            vapor_pressure=vapor_pressure,
            critical_pressure=critical,
        )

    @property
    def usual_kelvin(self) -> float:
        """The default temperature. For steam, `kelvin_at` raises it to the boiling point."""
        return ZERO_C + 40 if self.is_steam else SIXTY_F

    def kelvin_at(self, pressure: Values, temperature: Values) -> Array:
        """Vapor that boils off a liquid, as steam or a tank's does, is no colder than its boiling point."""
        return real_gas.warmed(self.name, pressure, temperature)

    def z(self, pressure: Values, temperature: Values) -> Array:
        if self.fixed_z is not None:
            return np.asarray(self.fixed_z)
        return real_gas.compressibility(self.name, pressure, temperature)

    def boils_at(self, temperature: Values) -> Array:
        """Vapor pressure in Pa; zero where it is not known."""
        if self.vapor_pressure is None and self.name == "water":
            return water.vapor_pressure(temperature)
        return np.asarray(self.vapor_pressure or 0.0)

    def check_unit(self, unit: Unit) -> None:
        if self.is_steam and unit.basis not in ("mass", "actual"):
            raise InputError(f"{unit.name} is not a steam unit. Use a mass flow: lb/h, kg/h or t/h.")
        if unit.basis == "heat" and not self.heating_value:
            raise InputError(
                f"{unit.name} is a heat rate, and {self.name} has no known heating value. "
                'Use a flow, or for a fuel gas give its heating value, as "1030 Btu/scf".'
            )
        if self.name in real_gas.TANK_GASES and unit.basis == "liquid" and re.search("gal|gp", unit.name):
            raise InputError(
                f"{unit.name} of {self.name} measures the liquid, but a regulator passes the vapor. "
                "Give the load as a heat rate or a mass flow, such as Btu/h or lb/h."
            )
        if self.is_gas and unit.basis == "liquid":
            free, actual = as_gas_volumes(unit)
            raise InputError(
                f"{unit.name} is a liquid unit, and {self.name} is a gas. Write {free} for free gas, or "
                f"{actual} for the actual volume in the line. One can be several times the other."
            )
        if not self.is_gas and unit.basis in ("standard", "actual"):
            raise InputError(
                f"{unit.name} is a gas unit, and {self.name} is a liquid. Use gpm, L/min, m3/h or kg/h."
            )

    def flow_factor(self, unit: Unit, pressure: Values, temperature: Values) -> Array:
        """mol/s or m3/s in one `unit`. Only an actual volume depends on the pressure and temperature."""
        self.check_unit(unit)
        if unit.basis == "mass":
            return np.asarray(unit.factor / self.kilograms)
        if unit.basis == "heat":
            return np.asarray(unit.factor / (self.heating_value * BTU_PER_SCF))
        if unit.basis == "actual":
            return unit.factor * self.moles_per_volume(pressure, temperature)
        return np.asarray(unit.factor)

    def moles_per_volume(self, pressure: Values, temperature: Values) -> Array:
        temperature = self.kelvin_at(pressure, temperature)
        return np.asarray(pressure / (self.z(pressure, temperature) * GAS_CONSTANT * temperature))


_CRUDE = "Crude oil runs from 0.81 to 0.97 in specific gravity; 0.89 is assumed unless one is stated."
FLUIDS = (
    Fluid("acetylene", "gas", 0.899, 1.23, 26.038, "510", ("c2h2",), heating_value=1470),
    Fluid("air", "gas", 1.0, 1.4, 28.965, "346 (breathing air)", ("compressed air", "instrument air", "cda")),
    Fluid("ammonia", "gas", 0.596, 1.31, 17.031, "705", ("nh3",)),
    Fluid("argon", "gas", 1.379, 1.67, 39.948, "580", ("ar",)),
    Fluid("arsine", "gas", 2.695, 1.27, 77.945, "350", ("ash3",)),
    Fluid("butane", "gas", 2.007, 1.09, 58.122, "510", ("c4h10", "n-butane"), heating_value=3260),
    Fluid("carbon dioxide", "gas", 1.529, 1.3, 44.01, "320", ("co2",)),
    Fluid("carbon monoxide", "gas", 0.967, 1.4, 28.01, "350", ("co",), heating_value=321),
    Fluid("chlorine", "gas", 2.448, 1.33, 70.906, "660", ("cl2",)),
    Fluid("deuterium", "gas", 0.139, 1.4, 4.028, "350", ("d2",)),
    Fluid("ethane", "gas", 1.038, 1.19, 30.069, "350", ("c2h6",), heating_value=1770),
    Fluid("ethylene", "gas", 0.969, 1.24, 28.053, "350", ("c2h4", "ethene"), heating_value=1600),
    Fluid("helium", "gas", 0.138, 1.67, 4.0026, "580", ("he",)),
    Fluid("hydrogen", "gas", 0.070, 1.41, 2.016, "350", ("h2",), heating_value=324),
    Fluid("hydrogen chloride", "gas", 1.268, 1.4, 36.461, "330", ("hcl",)),
    Fluid("hydrogen sulfide", "gas", 1.177, 1.32, 34.081, "330", ("h2s", "hydrogen sulphide")),
    Fluid("isobutane", "gas", 2.007, 1.1, 58.122, "510", ("i-butane",), heating_value=3250),
    Fluid("krypton", "gas", 2.893, 1.67, 83.798, "580", ("kr",)),
    Fluid("methane", "gas", 0.554, 1.31, 16.043, "350", ("ch4",), heating_value=1010),
    Fluid("natural gas", "gas", 0.6, 1.31, None, "", ("ng", "nat gas", "cng"), heating_value=1000),
    Fluid("neon", "gas", 0.697, 1.67, 20.18, "590", ("ne",)),
    Fluid("nitrogen", "gas", 0.967, 1.4, 28.013, "580", ("n2", "gn2")),
    Fluid("nitrous oxide", "gas", 1.52, 1.27, 44.013, "326", ("n2o",)),
    Fluid("oxygen", "gas", 1.105, 1.4, 31.999, "540", ("o2", "gox"), caution=OXYGEN_CAUTION),
    Fluid("propane", "gas", 1.52, 1.13, 44.097, "510", ("c3h8", "lpg", "lp gas", "lp"), heating_value=2500),
    Fluid("propylene", "gas", 1.453, 1.15, 42.08, "510", ("c3h6", "propene"), heating_value=2333),
    Fluid("silane", "gas", 1.109, 1.24, 32.117, "350", ("sih4",)),
    Fluid("steam", "gas", 0.622, _SATURATED, 18.015, "", ("saturated steam",)),
    Fluid("sulfur dioxide", "gas", 2.212, 1.26, 64.064, "660", ("so2", "sulphur dioxide")),
    Fluid("sulfur hexafluoride", "gas", 5.042, 1.09, 146.055, "668", ("sf6", "sulphur hexafluoride")),
    Fluid("xenon", "gas", 4.533, 1.67, 131.293, "580", ("xe",)),
    Fluid("water", "liquid", 1.0, aliases=("h2o",), critical_pressure=22.064e6),
    Fluid("crude oil", "liquid", 0.89, aliases=("crude",), caution=_CRUDE),
    Fluid("gasoline", "liquid", 0.75, aliases=("petrol",)),
    Fluid("kerosene", "liquid", 0.82, aliases=("kerosine",)),
    Fluid("mineral oil", "liquid", 0.80, aliases=("mineral hydraulic oil", "hydraulic oil mineral")),
    Fluid("phosphate ester", "liquid", 1.10, aliases=("hydraulic oil phosphate ester",)),
    Fluid("MIL-H-5606", "liquid", 0.83, aliases=("5606", "hydraulic oil MIL-H-5606")),
    Fluid("water glycol", "liquid", 1.05, aliases=("hydraulic oil water glycol",)),
)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())


_BY_KEY = {_key(name): fluid for fluid in FLUIDS for name in (fluid.name, *fluid.aliases)}


def find_fluid(name: str) -> Fluid:
    if fluid := _BY_KEY.get(_key(name)):
        return fluid
    if _key(name) == "superheatedsteam":
        raise InputError('Name it "steam", and give its temperature: that is what makes it superheated.')
    hint = suggest(name, [fluid.name for fluid in FLUIDS])
    raise InputError(f'"{name}" is not a known fluid. {hint} For your own, give its specific gravity.')


def make_fluid(name: str | None = None, phase: Phase | None = None, gravity: float | None = None) -> Fluid:
    """A listed fluid, with its gravity replaced if one is given, or a custom fluid by phase and gravity."""
    if name and (_key(name) in _BY_KEY or not (phase and gravity)):
        fluid = find_fluid(name)
        if phase and phase != fluid.phase:
            raise InputError(f"{fluid.name} is listed as a {fluid.phase}. Leave out its name or the phase.")
    elif phase and gravity:
        fluid = Fluid(name or f"own {phase}", phase, gravity)
    else:
        raise InputError("Name the fluid, or give its phase (gas or liquid) and its specific gravity.")
    if gravity and gravity != fluid.gravity:
        caution = "" if fluid.name == "crude oil" else fluid.caution
        fluid = replace(fluid, gravity=gravity, listed_molar_mass=None, caution=caution, own_gravity=True)
    return fluid
