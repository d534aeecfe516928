"""Quantities as people type them, and their SI values."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from fieldtool.errors import InputError
from fieldtool.physics.units.flow import compose_flow
from fieldtool.physics.units.names import USUAL, fold, spellings
from fieldtool.physics.units.numbers import MAYBE_THOUSANDS, leading_number, parse_number
from fieldtool.physics.units.unit import ATMOSPHERE, CUBIC_FOOT, PSI, SIXTY_F, ZERO_C, Basis, Kind, Unit

# The constants and types of `unit`, and `parse_number`, are imported through this module.
__all__ = ["ATMOSPHERE", "CUBIC_FOOT", "PSI", "SIXTY_F", "ZERO_C", "Basis", "Kind", "Unit", "parse_number"]

# A length or a weight is a pressure only where nothing else can be meant.
_SHORTHAND = {"ft": "ftH2O", "m": "mH2O", "#": "psi", "lb": "psi", "lbs": "psi", "pounds": "psi"}
# Pressures as they are spoken. These are too loose for a file's headings, where "WC" may be water content.
_PER_SQUARE_INCH = "(/(sq|square)in(ch)?|/in2|(of)?pressure)?"
_INCHES = '(ins?|inch(es)?|")'
_SPOKEN = {
    f"(#|lbs?|pounds?|psis){_PER_SQUARE_INCH}(g|gauge)?": "psi",
    f"(ozs?|ounces?){_PER_SQUARE_INCH}": "osi",
    f"{_INCHES}?(of)?(wc|wg|h2o|water(column)?){_INCHES}?": "inH2O",
    f"{_INCHES}(of)?(hg|mercury)": "inHg",
}
_EXAMPLE_UNITS = {
    "flow": "scfm, CFH, MMSCFD, Nm3/h, slpm, acfm, gpm, gph, L/min, m3/h, kg/h, lb/h, Btu/h or kW",
    "": "psig, bar, kPa, inWC, scfm, CFH, Nm3/h, gpm, m3/h, kg/h, Btu/h, kW, F, C, scc/s, ft, m, L or kg",
}
_EXAMPLES = {
    "pressure": "100 psig",
    "flow": "150 scfm",
    "temperature": "70 F",
    "time": "10 s",
    "length": '60 ft" or "3 mm',
    "volume": "49 L",
}
# US units, in which a comma is never the decimal mark and 1,500 is an everyday amount.
_IN_THOUSANDS = re.compile(
    r"Btu/.+|MBH|kBtu/h|therm/.+|[Mk]?scf[mhd]|acf[mh]|lb(/[hd])?|gp[mhd]|bbl/d|psi[ga]?|ft|gal"
)


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: Unit

    def si(self, atmosphere: float = ATMOSPHERE) -> float:
        return self.unit.to_si(self.value, atmosphere)


@lru_cache(maxsize=256)
def find_unit(text: str, *kinds: Kind, shorthand: bool = True) -> Unit | None:
    """The unit with this spelling, among `kinds` if given. `shorthand` allows ft, m and lb as pressures."""
    key = fold(_SHORTHAND.get(fold(text), text) if shorthand and kinds == ("pressure",) else text)
    named = next((unit for unit in spellings().get(key, ()) if not kinds or unit.kind in kinds), None)
    return named or (compose_flow(text) if not kinds or "flow" in kinds else None)


def parse_unit(text: str, *kinds: Kind) -> Unit:
    if text.strip().startswith("mPa"):
        raise InputError('"mPa" would be millipascals. Write "MPa" for megapascals.')
    key = fold(text)
    if unit := find_unit(text, *kinds):
        return unit
    for spoken, name in _SPOKEN.items():
        if kinds in ((), ("pressure",)) and re.fullmatch(spoken, key):
            return parse_unit(name)
    wanted = " or ".join(kinds) or "known"
    if kinds == ("pressure",) and key in ("in", "inch", "inches", '"'):
        raise InputError('Inches may be of water or of mercury. Write "inWC" or "inHg".')
    if other := find_unit(text):
        raise InputError(f'"{text}" is a unit of {other.kind}, and a {wanted} unit is needed here.')
    if key in ("cfm", "ft3/min", "cuft/min", "cf/min"):
        raise InputError(
            f'"{text}" may be free air or the actual volume in the line, which differ a lot. '
            'Write "scfm" for the first or "acfm" for the second.'
        )
    raise InputError(f'"{text}" is not a {wanted} unit. {_hint(key, kinds)}')


def _hint(key: str, kinds: tuple[Kind, ...]) -> str:
    """Only swapped letters get a suggestion: a unit that just looks similar is usually another size."""
    names = [unit.label for unit, _ in USUAL if not kinds or unit.kind in kinds]
    if len(meant := [name for name in names if sorted(fold(name)) == sorted(key)]) == 1:
        return f'Did you mean "{meant[0]}"?'
    usual = _EXAMPLE_UNITS.get(kinds[0] if kinds else "") if len(kinds) <= 1 else None
    return f"Known units include {usual or ', '.join(name for name in names if '@' not in name)}."


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit's text in "100 psig"."""
    number, multiple, unit = leading_number(text)
    if MAYBE_THOUSANDS.fullmatch(number) and multiple == 1 and (found := _leading_unit(unit)):
        if "," in number and _IN_THOUSANDS.fullmatch(found.name):
            number = number.replace(",", "")
        elif found.basis == "heat" and found.factor < 2:
            whole = re.sub("[.,]", "", number)
            raise InputError(f'"{text}" may mean {whole}. Drop the separator, or use fewer decimals.')
    return multiple * parse_number(number), unit


def with_implied_inches(size: str) -> str:
    """A bore or pipe size that is a bare fraction, such as "3/4", is in inches."""
    is_fraction = re.search("[/\u2044]", unicodedata.normalize("NFKC", size))
    return f"{size} in" if is_fraction and not split_quantity(size)[1] else size


def _leading_unit(unit: str) -> Unit | None:
    """The unit itself, or the heat unit of a heating value such as Btu/scf."""
    return find_unit(unit) or find_unit(unit.partition("/")[0], "flow")


def ambiguous_number_note(text: str) -> str:
    """A note on a metric flow such as "2.500 kg/h", which in much of Europe is 2500."""
    if not text or not MAYBE_THOUSANDS.fullmatch(number := leading_number(text)[0]) or number[-1] != "0":
        return ""
    if (unit := _leading_unit(split_quantity(text)[1])) is None or _IN_THOUSANDS.fullmatch(unit.name):
        return ""
    thousands = number.replace(".", "")
    return f'"{text}" was read as {float(number):g} {unit.name}. If it is {thousands}, leave out the point.'


def parse_quantity(text: str, *kinds: Kind, default: Unit | None = None) -> Quantity:
    """A number with its unit. `default` stands in where the unit is left out."""
    value, unit = split_quantity(text)
    if unit:
        quantity = Quantity(value, parse_unit(unit, *kinds))
    elif default:
        quantity = Quantity(value, default)
    else:
        example = _EXAMPLES.get(kinds[0] if kinds else "", "100 psig")
        raise InputError(f'"{text}" has no unit. Write it like "{example}".')
    if quantity.unit.kind == "temperature" and quantity.si() <= 0:
        raise InputError(f'"{text}" is at or below absolute zero. Check the sign and the unit.')
    return quantity


def atmosphere_at(elevation: float) -> float:
    """Pascals at `elevation` meters, by the standard atmosphere: 1600 m gives 83.5 kPa."""
    if not -2000 <= elevation <= 9000:
        raise InputError("The elevation must be from -2000 to 9000 m. Check its unit.")
    return float(ATMOSPHERE * (1 - 2.25577e-5 * elevation) ** 5.25588)


def absolute(pressure: Quantity) -> float:
    """Pascals, for a pressure that is absolute unless it says gauge, such as a vapor pressure."""
    pascals = pressure.si(ATMOSPHERE if pressure.unit.basis == "gauge" else 0.0)
    if pascals < 0:
        raise InputError("An absolute pressure cannot be negative. Check the sign and the unit.")
    return pascals


def checked_atmosphere(pressure: Quantity) -> float:
    if pressure.unit.basis == "gauge" or not 30e3 <= absolute(pressure) <= 130e3:
        raise InputError('The atmosphere must be an absolute pressure near "14.7 psia" or "1013 mbar".')
    return absolute(pressure)


def parse_atmosphere(text: str | None) -> float:
    return checked_atmosphere(parse_quantity(text, "pressure")) if text else ATMOSPHERE


def parse_elapsed(text: str) -> float:
    """Seconds from "90", "5 min", "1:30" or "2:00:00"."""
    if re.fullmatch(r"\d{1,6}(:\d\d?){1,2}", text):
        return float(sum(int(part) * 60**place for place, part in enumerate(reversed(text.split(":")))))
    return parse_quantity(text, "time", default=parse_unit("s")).si()
