"""Rebuilds real_gas.json from CoolProp: `python .ci/env.py python tests/make_gas_tables.py`."""

import json
from pathlib import Path

import numpy as np
from CoolProp import CoolProp

NATURAL_GAS = {"Methane": 0.93, "Ethane": 0.04, "Propane": 0.01, "Nitrogen": 0.01, "CarbonDioxide": 0.01}
GASES = {
    "air": "Air",
    "ammonia": "Ammonia",
    "argon": "Argon",
    "butane": "n-Butane",
    "carbon dioxide": "CarbonDioxide",
    "carbon monoxide": "CarbonMonoxide",
    "deuterium": "Deuterium",
    "ethane": "Ethane",
    "ethylene": "Ethylene",
    "helium": "Helium",
    "hydrogen": "Hydrogen",
    "hydrogen chloride": "HydrogenChloride",
    "hydrogen sulfide": "HydrogenSulfide",
    "isobutane": "IsoButane",
    "krypton": "Krypton",
    "methane": "Methane",
    "natural gas": "&".join(NATURAL_GAS),
    "neon": "Neon",
    "nitrogen": "Nitrogen",
    "nitrous oxide": "NitrousOxide",
    "oxygen": "Oxygen",
    "propane": "Propane",
    "propylene": "Propylene",
    "steam": "Water",
    "sulfur dioxide": "SulfurDioxide",
    "sulfur hexafluoride": "SulfurHexafluoride",
    "xenon": "Xenon",
}
SATURATED = ("butane", "isobutane", "propane", "propylene", "steam")  # tabulated right up to their boiling
CELSIUS = [*range(-30, 61, 10), 80, 100, 125, 150, 175, 200]
STEAM_CELSIUS = [*range(40, 351, 10), 360, 375, 400, 450, 500, 550, 600, 650]
HIGHEST_PA = 420e5
COLUMNS = 22


def state_of(gas):
    state = CoolProp.AbstractState("HEOS", GASES[gas])
    if gas == "natural gas":
        state.set_mole_fractions(list(NATURAL_GAS.values()))
        state.specify_phase(CoolProp.iphase_supercritical)
    return state


def highest_pressure(gas, state, kelvin):
    if gas == "hydrogen":
        return 1050e5
    if gas == "steam" and kelvin > 624:
        return highest_pressure(gas, state, 623.15)
    if gas == "natural gas" or state.T_critical() < 240:
        return HIGHEST_PA
    # Z changes too fast to tabulate near the critical point.
    near_critical = (0.75 if gas in ("propylene", "sulfur dioxide") else 0.85) * state.p_critical()
    if kelvin >= state.T_critical():
        return near_critical
    state.update(CoolProp.QT_INPUTS, 1, kelvin)
    return min((0.9999 if gas in SATURATED else 0.97) * state.p(), near_critical)


def table(gas):
    state = state_of(gas)
    rows = {"kelvin": [], "highest_pa": [], "z": [], "cooling": [], "exponent": []}
    for kelvin in (celsius + 273.15 for celsius in (STEAM_CELSIUS if gas == "steam" else CELSIUS)):
        highest = round(highest_pressure(gas, state, kelvin))
        state.update(CoolProp.PT_INPUTS, 100.0, kelvin)
        ideal_enthalpy, heat_capacity = state.hmass(), state.cpmass()
        z, cooling, exponent = [1.0], [0.0], [round(heat_capacity / state.cvmass(), 3)]
        for pressure in np.linspace(0, highest, COLUMNS)[1:]:
            state.update(CoolProp.PT_INPUTS, pressure, kelvin)
            z.append(round(state.compressibility_factor(), 4))
            cooling.append(round((ideal_enthalpy - state.hmass()) / heat_capacity, 1))
            exponent.append(round(state.rhomass() * state.speed_sound() ** 2 / pressure, 3))
        for key, value in zip(rows, (round(kelvin, 2), highest, z, cooling, exponent), strict=True):
            rows[key].append(value)
    return rows


if __name__ == "__main__":
    lines = [f"{json.dumps(gas)}:{json.dumps(table(gas), separators=(',', ':'))}" for gas in GASES]
    target = Path(__file__).parents[1] / "fieldtool" / "physics" / "fluids" / "real_gas.json"
    target.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
