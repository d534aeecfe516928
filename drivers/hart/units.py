"""HART unit codes, as the names of units. Only code 175 says that a pressure is absolute."""

UNITS = {
    # Pressure
    1: "inH2O@68F", 2: "inHg", 3: "ftH2O@68F", 4: "mmH2O@68F", 5: "mmHg", 6: "psi", 7: "bar", 8: "mbar",
    9: "g/cm2", 10: "kg/cm2", 11: "Pa", 12: "kPa", 13: "torr", 14: "atm", 145: "inH2O@60F", 237: "MPa",
    238: "inH2O", 239: "mmH2O",
    # Volume flow
    15: "acfm", 16: "gpm", 17: "L/min", 18: "impgal/min", 19: "m3/h", 22: "gal/s", 23: "MGD", 24: "L/s",
    25: "megalitre/d", 26: "acf/s", 27: "acf/d", 28: "m3/s", 29: "m3/d", 30: "impgal/h", 31: "impgal/d",
    121: "Nm3/h", 122: "NL/h", 123: "scfm", 130: "acf/h", 131: "m3/min", 132: "bbl/s", 133: "bbl/min",
    134: "bbl/h", 135: "bbl/d", 136: "gal/h", 137: "impgal/s", 138: "L/h", 235: "gal/d",
    # Mass flow
    70: "g/s", 71: "g/min", 72: "g/h", 73: "kg/s", 74: "kg/min", 75: "kg/h", 76: "kg/d", 77: "t/min",
    78: "t/h", 79: "t/d", 80: "lb/s", 81: "lb/min", 82: "lb/h", 83: "lb/d", 84: "shortton/min",
    85: "shortton/h", 86: "shortton/d", 87: "longton/h", 88: "longton/d",
    # Temperature, and signals
    32: "C", 33: "F", 34: "R", 35: "K", 36: "mV", 39: "mA", 58: "V",
}  # fmt: skip

# From 170 to 219 a code's meaning depends on what is measured, which commands 1 and 3 do not tell.
SHARED = {
    "pressure": {
        170: "cmH2O", 171: "mH2O", 172: "cmHg", 173: "lb/ft2", 174: "hPa", 175: "psia", 176: "kg/m2",
        177: "ftH2O", 178: "ftH2O@60F", 179: "mHg",
    },
    "gas flow": {
        174: "NL/d", 175: "NL/min", 176: "NL/s", 177: "SL/d@20C", 178: "SL/h@20C", 179: "SL/min@20C",
        180: "SL/s@20C", 181: "Nm3/d", 182: "Nm3/min", 183: "Nm3/s", 184: "scf/d@32F", 185: "scf/h@32F",
        186: "scf/s@32F", 187: "Sm3/d@20C", 188: "Sm3/h@20C", 189: "Sm3/min@20C", 190: "Sm3/s@20C",
    },
}  # fmt: skip

# These all have one meaning. Those missing from UNITS are lengths, totals and the like; 250 is "not used".
ASSIGNED = frozenset((*range(1, 156), *range(160, 170), *range(235, 240), 250))


def unit_name(code: int) -> str:
    return UNITS.get(code, f"HART unit {code}")


def code_in(name: str) -> int | None:
    """The inverse of `unit_name`, for a code that is not in UNITS."""
    number = name.removeprefix("HART unit ")
    return int(number) if number != name and number.isdecimal() else None
