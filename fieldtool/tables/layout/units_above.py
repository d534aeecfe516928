"""Units that are given in the lines above the data."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from fieldtool.physics.units import Kind, find_unit
from fieldtool.tables.layout.headings import MEASURED, rest_of, signal_unit, unit_in, words

_LABEL = re.compile(r"\b(units?|uom|egu|einheit(en)?|unit[eé]s?|unidad(es)?)\b")
_OF_READINGS = re.compile(
    r"\b(pressures?|flows?|temperatures?|values|readings|channel|ch ?\d+|druck|scale)\b"
)
_OF_OTHERS = re.compile(r"\b(altitude|elevation|length|distance|baro\w*|ambient|atmos\w*|batt\w*)\b")
_AMOUNT = re.compile(r"(?<![\w.])\d[\d.,]*[ ;]?(?=[^\W\d]|°)")


class Mention(NamedTuple):
    line: str
    unit: str  # empty if the line is labeled as a unit, and has none that is known
    owners: tuple[str, ...]  # the headings that it applies to; empty if it applies to all
    is_stated: bool  # false if it is only the unit of a range or a limit

    def is_for(self, heading: str, kind: Kind) -> bool:
        is_kind = not self.unit or find_unit(self.unit, kind) or signal_unit(self.unit)
        return bool(is_kind) and (not self.owners or heading in self.owners)


def mentions_in(rows: list[list[str]], headings: Sequence[str]) -> list[Mention]:
    found, section = [], tuple[str, ...]()
    for row in rows:
        line = " ".join(filter(None, row))
        for part in _parts(row, headings):
            named = _named(part, headings)
            is_labeled = bool(_LABEL.search(words(part)))
            is_about = is_labeled or bool(named or _OF_READINGS.search(words(part)))
            owners = named or (section if is_labeled else ())
            if units := _units(part, is_labeled=is_about):
                is_stated = _is_stated(part, units[0], is_labeled=is_labeled, is_about=is_about)
                found += [Mention(line, unit, owners, is_stated) for unit in units]
            elif (unit := unit_in(" ".join(["of", *_AMOUNT.split(part)[1:]]))) or is_labeled:
                found.append(Mention(line, unit, named, False))
            # A channel's name on a line of its own heads the lines below, up to the next.
            section = named if len(named) == 1 and not (units or is_labeled) else section
    # One unit below a list of all the names is for them all.
    is_shared = sum(each.is_stated for each in found) == 1
    return [each._replace(owners=_named(each.line, headings)) if is_shared else each for each in found]


def _is_stated(text: str, unit: str, *, is_labeled: bool, is_about: bool) -> bool:
    """Whether the unit is that of the readings, and not of one value as in "Setpoint (bar): 3.4"."""
    before, _, after = text.partition(unit)
    if _OF_OTHERS.search(words(before)):
        return False
    is_alone = not words(before + after) or f"({unit})" in text
    return is_labeled or ((is_about or is_alone) and not re.match(r"[\W_]*\d", after))


def _named(text: str, headings: Sequence[str]) -> tuple[str, ...]:
    near = (name for name in headings if name and name.casefold() in text.casefold())
    return tuple(name for name in near if rest_of(text, name, anywhere=True) is not None)


def _parts(row: list[str], headings: Sequence[str]) -> list[str]:
    """Split a line such as "Inlet: bar, Outlet: psi" into a part for each heading."""
    line = ";".join(filter(None, row))
    if len(named := _named(line, headings)) > 1:
        parts = re.split(rf"(?i)(?=\b(?:{'|'.join(map(re.escape, named))})\b)", line)[1:]
        if all(_units(part, is_labeled=True) for part in parts):
            return parts
    return [line]


def _units(text: str, *, is_labeled: bool) -> list[str]:
    """Find the units that follow no number. "m" or "ft" is a pressure only in a line about the readings."""
    cells = [cell.strip(" #") for cell in re.split("[;,:=]", text)]
    last = re.split(r"[;:= ]", text.rstrip(";"))[-1].strip("[]().")
    bare = [cell for before, cell in pairwise(cells) if not re.fullmatch(r"[-\d. ]+", before)]
    if units := [cell for cell in bare if find_unit(cell, *MEASURED) or signal_unit(cell)]:
        return units
    if _AMOUNT.search(spaced := re.sub("[;:=]", " ", re.sub(r"(?i)\bch(annel)?[ ;]\d+", "", text))):
        return []
    if unit := unit_in(f"of {spaced}"):
        return [unit]
    return [last] if is_labeled and find_unit(last, "pressure") else []
