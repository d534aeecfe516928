"""What the lines above the data say: the start time, the interval and the time zone."""

import contextlib
import re
from dataclasses import dataclass, field
from datetime import tzinfo

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.tables.layout.headings import words
from fieldtool.tables.times.counters import time_unit_in
from fieldtool.tables.times.date_order import DateSurvey, WrongOrderError
from fieldtool.tables.times.stamps import DAY_S, Stamp, day_number, is_stamp, split_stamp
from fieldtool.tables.times.zones import names_a_zone, offset_in, zone_in

_DATE = re.compile(
    r"\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}|\d\d? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
)
_TIME = re.compile(r"(?<![\d:+-])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?:Z|[-+]\d\d:?\d\d)?", re.I)
_START = re.compile(r"\b(start\w*|begin\w*|first|trigger|t0|putty log|opened)\b")
_PLAIN = re.compile(r"(test |log )?(date|time|date time|datum|zeit|timestamp)")
_STEP = re.compile(
    r"\b(delta [xt]|dt|interval|intervall|period|increment|sampling|rate|frequency|time step)\b"
)
_ZONE = re.compile(r"\b(time ?zone|tz|zeitzone|(time|utc|gmt) ?offset|offset (from|to) (utc|gmt))\b")
_TIMES = re.compile(r"\b(time\w*|clock|dates?|zone)\b|^(utc|gmt)\b")
_AMOUNT = re.compile(r"(?<![\w.])(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?) ?[,;]? ?([A-Za-z\u03bc/]*)")
_HERTZ = {"hz": 1.0, "khz": 1e3, "s/s": 1.0, "sps": 1.0, "samples/s": 1.0, "samples/sec": 1.0}


@dataclass
class Preamble:
    start: Stamp | None = None
    step: float | None = None
    first: float = 0.0  # seconds from the start to the first row
    zone: tzinfo | None = None
    unclear_zones: list[str] = field(default_factory=list)  # lines that mention a zone but are not used


def read_preamble(rows: list[list[str]]) -> Preamble:
    found = Preamble()
    days, times = dict[bool, str](), dict[bool, str]()  # by whether their line calls them the start
    for row in rows:
        text = ";".join(row).strip(";,# ")
        lead = re.split(r"(?<![A-Za-z])\d", text, maxsplit=1)[0]
        label, rest = words(lead), text[len(lead) :]
        day = next((d for d in _DATE.findall(text) if is_stamp(d)), "")
        if (is_start := bool(_START.search(label))) or _PLAIN.fullmatch(label):
            clock = _TIME.search(text.replace(day, " ") if day else text)
            days |= {is_start: day} if day else {}
            times |= {is_start: clock[0]} if clock else {}
        elif _STEP.search(label) and not re.search("flow|baud|leak|line|mains", label):
            found.step = _step(label, text, rest) or found.step
        elif label == "x0" and (amount := _AMOUNT.match(rest)):
            found.first = float(amount[1].replace(",", "."))
    found.zone, found.unclear_zones = _zone(rows)
    day, clock_text = days.get(True, days.get(False, "")), times.get(True, times.get(False, ""))
    found.start = split_stamp(f"{day} {clock_text}".strip()) if day else None
    if found.start and not clock_text:
        found.start = Stamp(day, 0.0, None, wraps_at=0)
    return found


def _zone(rows: list[list[str]]) -> tuple[tzinfo | None, list[str]]:
    """A line labeled as the time zone takes priority over one that only mentions a zone."""
    labeled: dict[str, tzinfo | None] = {}
    mentioned: dict[str, tzinfo | None] = {}
    others: dict[str, tzinfo | None] = {}
    for row in rows:
        line = " ".join(filter(None, row))
        label = words(line)
        if _ZONE.search(label):
            # The "UTC" of "UTC offset" is not a zone.
            value = re.sub(r"(?i)(utc|gmt)[ _]?offset|(from|to) (utc|gmt)", "", line)
            labeled[line] = offset_in(line) or zone_in(value)
        elif zone_in(line) or names_a_zone(line):
            # The time of an export may be on another clock than the readings.
            is_own = _START.search(label) or (_TIMES.search(label) and not _DATE.search(line))
            (mentioned if is_own else others)[line] = zone_in(line)
    zone = next(filter(None, (labeled or mentioned).values()), None)
    lines = labeled | mentioned | others
    return zone, [line for line, own in lines.items() if not own or str(own) != str(zone)]


def _step(label: str, text: str, rest: str) -> float | None:
    if (stamp := split_stamp(rest.split(";")[0])) and not stamp.day and rest.count(":") >= 2:
        return stamp.seconds
    if not (amount := _AMOUNT.match(rest)) or not (number := float(amount[1].replace(",", "."))):
        return None
    unit = amount[2].lower() or ("hz" if re.search(r"\bhz\b", text.lower()) else "")
    if unit in _HERTZ:
        return 1 / (number * _HERTZ[unit])
    default = "s" if label in ("delta x", "dt") else ""
    known = find_unit(unit or time_unit_in(label) or default, "time")
    return number * known.factor if known else None


def seconds_of(start: Stamp, order: str | None) -> float:
    """Return the start as wall-clock seconds since 1970."""
    dates = DateSurvey(order)
    with contextlib.suppress(WrongOrderError):
        dates.see(start.day)
    with contextlib.suppress(WrongOrderError):
        dates.settle()
    if (day := day_number(start.day, dates.order)) is None:
        raise InputError(f'"{start.day}" is not a date. Check it, and --date-order.')
    return day * DAY_S + start.seconds
