"""Any flow unit, from its prefix, its quantity and its time: MMSCFD, gph, kBtu/h, NL/s."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from fieldtool.physics.units.names import USUAL, fold
from fieldtool.physics.units.unit import (
    ATMOSPHERE,
    BTU,
    CUBIC_FOOT,
    GALLON,
    POUND,
    SIXTY_F,
    ZERO_C,
    Basis,
    Unit,
    standard,
)


class _Amount(NamedTuple):
    name: str
    size: float  # in m3, kg or J
    basis: Basis
    spellings: str  # a regular expression
    prefixes: dict[str, tuple[str, float]] = {}  # noqa: RUF012 - never changed
    kelvin: float = 0.0


# In US trades M is the Roman thousand, and MM a million.
_ROMAN = {"k": ("k", 1e3), "m": ("M", 1e3), "mm": ("MM", 1e6)}
_HUNDREDS = _ROMAN | {"c": ("C", 1e2)}
_KILO = {"k": ("k", 1e3)}
_METRIC = _KILO | {"m": ("M", 1e6), "g": ("G", 1e9)}
_AMOUNTS = (
    _Amount("scf", CUBIC_FOOT, "standard", "scf|sft3", _HUNDREDS, SIXTY_F),
    _Amount("cf", CUBIC_FOOT, "liquid", "cf|ft3|cuft|cubicfeet|cubicfoot", _HUNDREDS),
    _Amount("acf", CUBIC_FOOT, "actual", "acf|aft3", _ROMAN),
    _Amount("Nm3", 1.0, "standard", "nm3|ncm|m3n", _KILO, ZERO_C),
    _Amount("Sm3", 1.0, "standard", "sm3|scm", _KILO | {"mm": _ROMAN["mm"]}, ZERO_C + 15),
    _Amount("Am3", 1.0, "actual", "am3|acm"),
    _Amount("NL", 1e-3, "standard", "nl", kelvin=ZERO_C),
    _Amount("SL", 1e-3, "standard", "sl", kelvin=ZERO_C),
    _Amount("AL", 1e-3, "actual", "al"),
    _Amount("m3", 1.0, "liquid", "m3|cubicmet(?:re|er)s?"),
    _Amount("L", 1e-3, "liquid", "l|ltr|lit(?:re|er)s?", _KILO | {"m": ("m", 1e-3), "mega": ("M", 1e6)}),
    _Amount("gal", GALLON, "liquid", "(?:us)?(?:gal(?:lon)?s?|g(?=p))", _KILO),
    _Amount("impgal", 4.54609e-3, "liquid", "(?:imp|uk|i)(?:gal(?:lon)?s?|g(?=p))"),
    _Amount("bbl", 42 * GALLON, "liquid", "bbl|barrels?|b(?=p[hd])", _KILO),
    _Amount("g", 1e-3, "mass", "g(?=/)|grams?"),
    _Amount("kg", 1.0, "mass", "kg"),
    _Amount("t", 1e3, "mass", "t(?=/)|tonnes?"),
    _Amount("lb", POUND, "mass", "lbs?|lbm|#|pounds?|p(?=ph)", _ROMAN),
    _Amount("shortton", 2000 * POUND, "mass", "shortton"),
    _Amount("longton", 2240 * POUND, "mass", "longton"),
    _Amount("Btu", BTU, "heat", "btus?|b(?=h)(?<=mb)", _ROMAN),
    _Amount("therm", 1e5 * BTU, "heat", "therms?|thm"),
    _Amount("Dth", 1e6 * BTU, "heat", "dth|de[ck]atherms?"),
    _Amount("J", 1.0, "heat", "j", _METRIC),
    _Amount("Wh", 3600.0, "heat", "wh", _METRIC),
    _Amount("cal", 4.1868, "heat", "cal", _METRIC),
)
_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_TIME = r"(?:/|p|)(?P<time>s(?:ec(?:ond)?)?|m(?:in(?:ute)?)?|h(?:r|our)?|d(?:ay)?)"
_REFERENCE = r"(?:@(?P<degrees>\d\d?)(?P<scale>[cf]))?"
# A time may follow these with nothing between: CFH, Nm3h, BTUH.
_RUN_ON = re.compile(r"[sa]?cf|.?m3|[san]cm|btu|b")
_TRADE_NAMES = {
    "MBtu/h": "MBH",
    "J/s": "W",
    "kJ/s": "kW",
    "MJ/s": "MW",
    "GJ/s": "GW",
    "gal/h": "gph",
    "gal/d": "gpd",
}


def compose_flow(text: str) -> Unit | None:
    key = re.sub(r"^([kmg]?)w$", r"\1j/s", fold(text))
    key = re.sub(r"^(.*(?:btus?|therms?))$", r"\1/h", key)  # an appliance's plate leaves out the hour
    # Water utilities write megaliters per day as MLD or Ml/d. Lowercase ml/d stays milliliters.
    if key == "mld" or (text.strip().startswith("M") and re.fullmatch(r"ml[/p]d(ay)?", key)):
        key = "megal/d"
    if key.endswith("anr") and (free := compose_flow(key[:-3])) and free.basis == "liquid":
        # The reference air of pneumatics, by ISO 8778: 20 C and 100 kPa.
        return standard(f"{free.name} ANR", free.factor * 1e5 / ATMOSPHERE, ZERO_C + 20, named=True)
    for amount in _AMOUNTS:
        prefixes = "|".join(("", *amount.prefixes))
        found = re.fullmatch(rf"(?P<prefix>{prefixes})(?P<amount>{amount.spellings}){_TIME}{_REFERENCE}", key)
        if found and (found.end("amount") < found.start("time") or _RUN_ON.fullmatch(found["amount"])):
            return _unit(amount, found)
    return None


def _unit(amount: _Amount, found: re.Match[str]) -> Unit | None:
    per = "min" if found["time"][0] == "m" else found["time"][0]
    prefix, multiple = amount.prefixes.get(found["prefix"], ("", 1.0))
    if amount.name == "cf" and per != "s":
        if per == "min":
            return None  # free air or actual: the user must say which
        amount = _AMOUNTS[0]  # by the hour or the day it is fuel gas, which is metered as standard
    rate, name = multiple * amount.size / _SECONDS[per], f"{prefix}{amount.name}/{per}"
    name = name.replace(f"/{per}", per[0]) if amount.name.endswith("cf") and not found["degrees"] else name
    name = _TRADE_NAMES.get(name, name)
    if amount.basis != "standard":
        unit = None if found["degrees"] else Unit(name, "flow", rate, amount.basis)
    elif found["degrees"]:
        kelvin = ZERO_C + (
            int(found["degrees"]) if found["scale"] == "c" else (int(found["degrees"]) - 32) / 1.8
        )
        return standard(f"{name}@{found['degrees']}{found['scale'].upper()}", rate, kelvin, named=True)
    else:
        unit = standard(name, rate, amount.kelvin, named=amount.name.startswith("N"))
    return unit and _usual(unit)


def _usual(unit: Unit) -> Unit:
    """One unit has one name, however it was spelled."""
    for usual, _ in USUAL:
        if (usual.basis, usual.reference) == (unit.basis, unit.reference) and math.isclose(
            usual.factor, unit.factor
        ):
            return replace(usual, names_reference=unit.names_reference)
    return unit


def as_gas_volumes(unit: Unit) -> tuple[str, str]:
    """How to write a bare volume as free gas, and as actual."""
    if unit.name == "L/min":
        return "slpm", "alpm"
    if re.fullmatch(r"(m3|L)/\w+", unit.name):
        return f"N{unit.name} or S{unit.name}", f"A{unit.name}"
    return "scfm or slpm", "acfm or alpm"
