"""The units that have a name of their own, and every way to spell them."""

import re
import unicodedata
from functools import lru_cache

from fieldtool.physics.units.unit import (
    ATMOSPHERE,
    CUBIC_FOOT,
    GALLON,
    POUND,
    PSI,
    SIXTY_F,
    ZERO_C,
    Basis,
    Unit,
    standard,
    with_basis,
)

# Each unit with its other spellings, as `fold` folds them.
USUAL: tuple[tuple[Unit, str], ...] = (
    (Unit("psi", "pressure", PSI), "lb/in2 lbf/in2"),
    (Unit("bar", "pressure", 1e5), "bars"),
    (Unit("mbar", "pressure", 100.0), "hpa mbars millibar millibars"),
    (Unit("kPa", "pressure", 1e3), "kpas kilopascal kilopascals"),
    (Unit("MPa", "pressure", 1e6), "megapascal megapascals"),
    (Unit("Pa", "pressure", 1.0), "pascals"),
    (Unit("kg/cm2", "pressure", 98066.5), "kgf/cm2 ksc"),
    (Unit("inH2O", "pressure", 249.08891), 'inwc inwg iwc iwg wci "wc "h2o inh20 incheswc inh2o@4c'),
    (Unit("inH2O@60F", "pressure", 248.84), ""),
    (Unit("inH2O@68F", "pressure", 248.641), ""),
    (Unit("ftH2O@68F", "pressure", 12 * 248.641), ""),
    (Unit("mmH2O", "pressure", 9.80665), "mmwc mmwg mmh20 mmws mmce"),
    (Unit("mmH2O@68F", "pressure", 248.641 / 25.4), ""),
    (Unit("cmH2O", "pressure", 98.0665), ""),
    (Unit("mH2O", "pressure", 9806.65), "mwc mwg mws mce"),
    (Unit("ftH2O", "pressure", 12 * 249.08891), "ftwc ftwg feetwc"),
    (Unit("osi", "pressure", PSI / 16), "oz ounce ounces oz/in2"),
    (Unit("inHg", "pressure", 3386.389), '"hg'),
    (Unit("mmHg", "pressure", 133.322387), ""),
    (Unit("torr", "pressure", ATMOSPHERE / 760), ""),
    (Unit("atm", "pressure", ATMOSPHERE), "atmospheres"),
    (standard("scfm", CUBIC_FOOT / 60, SIXTY_F), "scf/min"),
    (standard("scfh", CUBIC_FOOT / 3600, SIXTY_F), "scf/h"),
    (standard("slpm", 1e-3 / 60, ZERO_C), "slm sl/min"),
    (standard("sccm", 1e-6 / 60, ZERO_C), ""),
    (standard("Nm3/h", 1 / 3600, ZERO_C, named=True), "nm3h"),
    (standard("Sm3/h", 1 / 3600, ZERO_C + 15), "sm3h scmh"),
    (Unit("acfm", "flow", CUBIC_FOOT / 60, "actual"), ""),
    (Unit("Am3/h", "flow", 1 / 3600, "actual"), ""),
    (Unit("alpm", "flow", 1e-3 / 60, "actual"), ""),
    (Unit("gpm", "flow", GALLON / 60, "liquid"), "gal/min usgpm"),
    (Unit("L/min", "flow", 1e-3 / 60, "liquid"), "lpm"),
    (Unit("L/s", "flow", 1e-3, "liquid"), "lps"),
    (Unit("m3/h", "flow", 1 / 3600, "liquid"), "m3h"),
    (Unit("kg/h", "flow", 1 / 3600, "mass"), ""),
    (Unit("kg/min", "flow", 1 / 60, "mass"), ""),
    (Unit("kg/s", "flow", 1.0, "mass"), ""),
    (Unit("t/h", "flow", 1000 / 3600, "mass"), ""),
    (Unit("lb/min", "flow", POUND / 60, "mass"), "lbs/min"),
    (Unit("lb/h", "flow", POUND / 3600, "mass"), "lbs/h pph"),
    (Unit("F", "temperature", 1 / 1.8, offset=459.67), "degf fahrenheit"),
    (Unit("C", "temperature", 1.0, offset=ZERO_C), "degc celsius"),
    (Unit("K", "temperature", 1.0), "kelvin"),
    (Unit("R", "temperature", 1 / 1.8), "degr rankine"),
    (Unit("ns", "time", 1e-9), "nsec nanoseconds"),
    (Unit("us", "time", 1e-6), "\u03bcs usec micros microseconds"),
    (Unit("ms", "time", 1e-3), "msec millis milliseconds"),
    (Unit("s", "time", 1.0), "sec secs second seconds"),
    (Unit("min", "time", 60.0), "m mins minute minutes"),
    (Unit("h", "time", 3600.0), "hr hrs hour hours"),
    (Unit("d", "time", 86400.0), "day days"),
    (Unit("m", "length", 1.0), "metre metres meter meters"),
    (Unit("cm", "length", 1e-2), ""),
    (Unit("km", "length", 1e3), ""),
    (Unit("mm", "length", 1e-3), ""),
    (Unit("ft", "length", 0.3048), "feet foot '"),
    (Unit("mi", "length", 1609.344), "mile miles"),
    (Unit("yd", "length", 0.9144), "yard yards"),
    (Unit("in", "length", 0.0254), 'inch inches "'),
    (Unit("L", "volume", 1e-3), "litre litres liter liters"),
    (Unit("mL", "volume", 1e-6), "cc cm3"),
    (Unit("m3", "volume", 1.0), ""),
    (Unit("ft3", "volume", CUBIC_FOOT), "cuft cf"),
    (Unit("in3", "volume", 0.0254**3), ""),
    (Unit("gal", "volume", GALLON), "gallon gallons"),
    (Unit("impgal", "volume", 4.54609e-3), ""),
    (Unit("bbl", "volume", 42 * GALLON), "barrel barrels"),
    (Unit("kg", "weight", 1.0), "kilogram kilograms"),
    (Unit("g", "weight", 1e-3), "gram grams"),
    (Unit("t", "weight", 1e3), "tonne tonnes"),
    (Unit("lb", "weight", POUND), "lbs pound pounds"),
    (Unit("oz", "weight", POUND / 16), "ozs ounce ounces"),
    (Unit("scc/s", "leak", 1.0), "sccs atmcc/s"),
    (Unit("scc/min", "leak", 1 / 60), ""),
    (Unit("scc/h", "leak", 1 / 3600), ""),
    (Unit("mbarL/s", "leak", 1000 / 1013.25), ""),
    (Unit("bubbles/min", "leak", 1 / 16 / 60), "bpm"),
    (Unit("bubbles/s", "leak", 1 / 16), ""),
)
# Units that instruments report. They are never suggested, and a usual spelling comes first.
_RARER: tuple[tuple[Unit, str], ...] = (
    (Unit("g/cm2", "pressure", 98.0665), "gf/cm2"),
    (Unit("kg/m2", "pressure", 9.80665), "kgf/m2"),
    (Unit("lb/ft2", "pressure", PSI / 144), "psf"),
    (Unit("ftH2O@60F", "pressure", 12 * 248.84), ""),
    (Unit("cmHg", "pressure", 1333.22387), ""),
    (Unit("mHg", "pressure", 133322.387), ""),
    (standard("slpm", 1e-3 / 60, ZERO_C, named=True), "nl/min nlpm"),
    (Unit("MGD", "flow", 1e6 * GALLON / 86400, "liquid"), "mgal/d"),
)
_SUFFIXES: dict[str, Basis] = {
    "": "",
    **dict.fromkeys(("g", "gauge", "gage", "\u00fc"), "gauge"),
    **dict.fromkeys(("a", "abs", "absolute"), "absolute"),
}


def fold(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text.replace("\u00ba", "")).lower()
    folded = (
        re.sub("[\u201c\u201d]|\u2032\u2032|''", '"', folded).replace("\u2019", "'").replace("\u2032", "'")
    )
    folded = re.sub(r"\s+per\s+", "/", folded)
    folded = re.sub(r"^(in|inch(es)?)(?= (of )?(water|w\.?c))", "in", folded)
    folded = re.sub(r"^(feet|foot)\b", "ft", re.sub(r"^(metre|meter)s?\b", "m", folded))
    folded = re.sub(r"(?<=[a-z])\s*(?:of )?(water( column| gauge| head)?|head)$", "wc", folded)
    return re.sub(r"/sec$", "/s", re.sub(r"/(hr|hour)$", "/h", re.sub(r"[\s^()\[\]._°-]", "", folded)))


@lru_cache(maxsize=1)
def spellings() -> dict[str, list[Unit]]:
    found: dict[str, list[Unit]] = {}
    for unit, others in USUAL + _RARER:
        for suffix, basis in (_SUFFIXES if unit.kind == "pressure" else {"": _SUFFIXES[""]}).items():
            for spelling in (fold(unit.name), *others.split()):
                found.setdefault(spelling + suffix, []).append(with_basis(unit, basis) if basis else unit)
    return found
