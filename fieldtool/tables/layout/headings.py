"""What a heading says: which channel the column is, and its unit."""

import json
import re
import unicodedata
from collections.abc import Iterable

from drivers.signals import SIGNAL_UNITS
from fieldtool.errors import InputError
from fieldtool.physics.units import Kind, find_unit
from fieldtool.tables.options import Cell

MEASURED: tuple[Kind, ...] = ("pressure", "flow", "temperature")
VALUE_WORDS = ("", "pv", "value", "values", "valuey", "val", "avg", "ave", "average", "mean", "reading")
QUALITY_WORDS = ("quality", "status")
_SIGNALS = {unit.lower(): unit for unit in SIGNAL_UNITS} | {
    **dict.fromkeys(("volt", "volts", "voltage", "vdc"), "V"),
    **dict.fromkeys(("milliamp", "milliamps", "madc"), "mA"),
    **dict.fromkeys(("adc", "ampere", "amperes"), "amps"),
    **dict.fromkeys(("millivolt", "millivolts", "mvdc"), "mV"),
    "\u03bca": "uA",
}
_KIND_WORDS: dict[Kind, str] = {
    "temperature": r"\btemp",
    "flow": r"flow(?!ing)|durchfluss|d[eé]bit|caudal",
    "pressure": r"\bpres|druck",
}
_NOT_A_READING = re.compile(
    r"\b(sp|set|setpoint|target|alarm|limit|min|max|minimum|maximum|std|stdev|total|time|date|quality|status|"
    r"switch|batt\w*|raw|counts?|diff\w*)\b"
)
_MAX_LISTED = 40


def tidy(cell: Cell) -> str:
    """Return a cell as text, with normalized characters and single spaces."""
    text = f"{cell:.15g}" if isinstance(cell, float) else cell
    return " ".join(unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "").split())


def fold(text: str) -> str:
    """Drop case, spaces and punctuation, for comparing names."""
    return re.sub(r"[\W_]", "", text.casefold())


def words(text: str) -> str:
    """Split a heading into lowercase words with single spaces, however they were joined."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()))


def quoted(heading: str) -> str:
    """Quote a heading the way a skid file needs it."""
    return json.dumps(heading, ensure_ascii=False)


def listed(headings: Iterable[str]) -> str:
    names = [quoted(each) for each in dict.fromkeys(headings) if each]
    if len(names) > _MAX_LISTED:
        names[_MAX_LISTED:] = [f"and {len(names) - _MAX_LISTED} more"]
    return "".join(f"\n  {name}" for name in names)


def find_column(wanted: str | int, names: list[str]) -> int:
    """Find a column by its heading, the start of its heading, or its number counted from 1."""
    text = tidy(str(wanted))
    fits = [at for at, name in enumerate(names) if name == text]
    if not fits and text.isdecimal() and 1 <= int(text[:9]) <= len(names):
        return int(text) - 1
    fits = fits or [at for at, name in enumerate(names) if fold(name) == fold(text) != ""]
    starting = [at for at, name in enumerate(names) if rest_of(name, text) is not None]
    if fits or len(starting) == 1:
        return (fits or starting)[0]
    raise InputError(
        f'"{text}" does not match exactly one column. Give a number or a heading:{listed(names)}'
    )


def rest_of(heading: str, name: str, *, anywhere: bool = False) -> str | None:
    """Return what follows the name in a heading, or None if the heading does not have the name."""
    letters = r"[\W_]*".join(map(re.escape, fold(tidy(name)))) or re.escape(name)
    closing = r"[\])]?" if name.endswith(("]", ")")) else ""
    lead = r"(?:.*[\W_])??" if anywhere else r"[\W_]*"
    found = re.fullmatch(rf"{lead}{letters}{closing}((?:[\W_].*)?)", heading, re.I)
    return found[1].strip(" _,.:/-'\"") if found else None


def likeness(heading: str, name: str, kind: Kind) -> int | None:
    """How well a heading fits a channel's name: the lower, the better."""
    if heading == name:
        return 0
    if (rest := rest_of(heading, name, anywhere=True)) is None:
        return None
    at_start = rest_of(heading, name) is not None
    if (fold(rest) in VALUE_WORDS and "%" not in rest) or _unit_named(rest.removeprefix("in "), MEASURED):
        return 1 if at_start else 4
    if at_start and unknown_unit(rest):
        return 2
    if other_than_reading(heading) - set(words(name).split()) or kind_of(heading) not in (kind, None):
        return None
    if re.match(r"\d+$", rest):
        return None
    return 3 if at_start else 5


def other_than_reading(heading: str) -> set[str]:
    """Return the words that mark a limit, a total or the like. The "min" of l/min does not count."""
    return set(_NOT_A_READING.findall(words(re.sub(r"(?i)(/ ?|\bl[_ ]|_l_)min\b", " ", heading))))


def unknown_unit(rest: str) -> str:
    """What is in the brackets, if a heading has nothing else after its name."""
    found = re.fullmatch(r"[\[({]([^\[({]*)[\])}]", rest)
    return found[1].strip() if found else ""


def bracketed(text: str) -> str:
    """What stands in the brackets at the end of a heading, or after its slash or underscore."""
    found = re.search(r"[\[({](.*)[\])}]$", text) or re.search(r"[_/, ] ?([^_/, ]+)$", text)
    return found[1].strip() if found else ""


def signal_unit(text: str) -> str:
    return _SIGNALS.get(tidy(text).strip("[]() ").lower(), "")


def is_unit(text: str) -> bool:
    return bool(find_unit(text) or signal_unit(text))


def kind_of(heading: str, unit: str = "") -> Kind | None:
    if found := find_unit(unit or unit_in(heading), *MEASURED):
        return found.kind
    return next((kind for kind, word in _KIND_WORDS.items() if re.search(word, words(heading))), None)


def unit_in(heading: str, kinds: tuple[Kind, ...] = MEASURED) -> str:
    """Find a unit anywhere in a heading, or return "". A range such as "0-300 psi" does not count."""
    text = re.sub(r"\d+ ?(?:-|to|\.\.) ?\d+ ?[^\s,;()\[\]]*", " ", heading)
    set_off = [
        *re.findall(r"[\[({]((?:[^\[\](){}]|\(\w+\))+)[\])}]", text),
        *(re.sub(r"\s+[\[(](?![ag]\w{0,7}\)).*", "", part) for part in re.split(r"[,;]| / | in ", text)[1:]),
    ]
    tokens = re.findall(r"[^\s_,;:\[\](){}]+(?: ?\([ag]\w{0,7}\))?", text)
    tokens += tokens[0].split("/", 1)[1:] if tokens else []
    # "Sensor C" is a name. The first word may be one too, as "PA" is.
    first = 1 if len(tokens) > 1 or len(text) < 3 else 0
    loose = [
        joined
        for at in range(first, len(tokens))
        for joined in ("/".join(tokens[at : at + 2]), " ".join(tokens[at : at + 2]), tokens[at])
        if len(joined) > 1 or (at == len(tokens) - 1 and (joined == "V" or "temp" in text.lower()))
        if not re.search(" [A-Z]$|^PA$", joined)
    ]
    loose += [token.rpartition(".")[2] for token in tokens[-1:] if re.search(r"\.\w{3,}$", token)]
    units = [unit for part in (*set_off, *loose) if (unit := _unit_named(part, kinds))]
    unit = units[0] if units else ""
    found = find_unit(unit, "pressure")
    if found and not found.basis and re.search(r"\babs(olute?)?\b", words(heading)):
        return found.on_basis("absolute").name
    return unit


def _unit_named(text: str, kinds: tuple[Kind, ...]) -> str:
    text = text.strip()
    return text.strip("[]{}") if text and find_unit(text, *kinds) else signal_unit(text)
