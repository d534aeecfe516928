"""Z, Joule-Thomson cooling and the isentropic exponent, from tables made by tests/make_gas_tables.py.

A row is one temperature. Its columns run evenly from vacuum to the row's highest pressure, which
ends at or short of the point where the gas would condense.
"""

import json
from functools import lru_cache
from pathlib import Path

import numpy as np

from fieldtool.stream import Array

# The gases that are drawn from their own boiling liquid, and the warmest each is assumed to be, in K.
TANK_GASES = ("propane", "butane", "isobutane", "propylene")
_BOILED_OFF = {"steam": 623.15, **dict.fromkeys(TANK_GASES, 328.15)}
_WARMER_CYLINDER = 10.0  # K


@lru_cache(maxsize=1)
def _tables() -> dict[str, dict[str, Array]]:
    gases = json.loads(Path(__file__).with_name("real_gas.json").read_text(encoding="utf-8"))
    return {name: {key: np.array(rows, float) for key, rows in gas.items()} for name, gas in gases.items()}


def _highest(table: dict[str, Array], temperature: float | Array) -> Array:
    return np.asarray(np.exp(np.interp(temperature, table["kelvin"], np.log(table["highest_pa"]))))


def _look_up(table: dict[str, Array], key: str, pressure: float | Array, temperature: float | Array) -> Array:
    grid = table[key]
    rows, columns = grid.shape
    row = np.interp(temperature, table["kelvin"], np.arange(rows))
    column = np.clip(pressure / _highest(table, temperature), 0, 1) * (columns - 1)
    # fmin turns NaN into a valid index; the weights still carry the NaN into the result.
    i, j = np.fmin(row, rows - 2).astype(int), np.fmin(column, columns - 2).astype(int)
    down, across = row - i, column - j
    upper = grid[i, j] + (grid[i, j + 1] - grid[i, j]) * across
    lower = grid[i + 1, j] + (grid[i + 1, j + 1] - grid[i + 1, j]) * across
    return np.asarray(upper + (lower - upper) * down)


def warmed(gas: str, pressure: float | Array, temperature: float | Array) -> Array:
    """The temperature, raised to the boiling point at this pressure for steam or a tank gas."""
    if gas not in _BOILED_OFF:
        return np.asarray(temperature)
    return np.asarray(np.maximum(temperature, np.minimum(boiling_point(gas, pressure), _BOILED_OFF[gas])))


def boiling_point(gas: str, pressure: float | Array) -> Array:
    """For steam or a tank gas. It is zero below the table's pressures, and infinite above them."""
    table = _tables()[gas]
    rows = np.append(True, np.diff(table["highest_pa"]) > 0)
    pressures, kelvin = np.log(table["highest_pa"][rows]), table["kelvin"][rows]
    return np.asarray(np.interp(np.log(np.maximum(pressure, 1.0)), pressures, kelvin, left=0.0, right=np.inf))


def compressibility(gas: str, pressure: float | Array, temperature: float | Array) -> Array:
    """Z at Pa absolute and kelvin: the nearest value outside the table, and 1 for a gas with none."""
    table = _tables().get(gas)
    return _look_up(table, "z", pressure, warmed(gas, pressure, temperature)) if table else np.asarray(1.0)


def cooling(gas: str, inlet: float | Array, outlet: float | Array, temperature: float | Array) -> Array:
    """Kelvin lost in throttling with no heat from outside: nitrogen from 100 bar loses about 20."""
    table = _tables().get(gas)
    if not table or gas == "steam":  # steam cools, but never to ice
        return np.zeros_like(inlet, float)
    temperature = warmed(gas, inlet, temperature)
    return _look_up(table, "cooling", inlet, temperature) - _look_up(table, "cooling", outlet, temperature)


def isentropic_exponent(gas: str, pressure: float, temperature: float) -> float | None:
    """What takes gamma's place in a nozzle: about 3 for methane at 400 bar. Steam's gamma is already this."""
    table = _tables().get(gas)
    if not table or gas == "steam":
        return None
    return float(_look_up(table, "exponent", pressure, warmed(gas, pressure, temperature)))


def is_outside_table(gas: str, pressure: float, temperature: float) -> bool:
    """False for a gas that has no table."""
    if not (table := _tables().get(gas)):
        return False
    temperature = float(warmed(gas, pressure, temperature))
    return not (_covers(table, temperature) and pressure / (1 + 1e-6) <= _highest(table, temperature))


def _covers(table: dict[str, Array], temperature: float) -> bool:
    return bool(table["kelvin"][0] - 0.01 <= temperature <= table["kelvin"][-1] + 0.01)


def range_note(gas: str, pressure: float, temperature: float) -> str:
    """Why Z cannot be trusted at this state, or "" if it can."""
    table = _tables().get(gas)
    if not table:
        return f"There is no compressibility table for {gas}, so the result is wrong at high pressure."
    temperature = float(warmed(gas, pressure, temperature))
    if not _covers(table, temperature):
        return f"The temperature is outside the compressibility table for {gas}; its nearest value is used."
    if pressure / (1 + 1e-6) <= (highest := float(_highest(table, temperature))):
        return ""
    beyond = (
        "The fluid may be liquid or dense there: do not rely on the result."
        if is_dense(gas, pressure, temperature)
        else "It is near condensing there: the result is rough for a cylinder's vapor, and wrong for liquid."
    )
    return (
        f"The inlet is outside the compressibility table for {gas}, which at this temperature ends at "
        f"{100 * highest / pressure:.0f} % of this pressure. {beyond}"
    )


def is_dense(gas: str, pressure: float, temperature: float) -> bool:
    """Past the table, and by more than a slightly warmer cylinder of its liquid would give."""
    warmer = float(warmed(gas, pressure, temperature)) + _WARMER_CYLINDER
    table = _tables().get(gas)
    return table is not None and pressure / (1 + 1e-6) > float(_highest(table, warmer))


def vapor_pressure(gas: str, kelvin: float) -> float:
    """For a tank gas. Outside the table, the nearest value is used."""
    return float(_highest(_tables()[gas], kelvin))
