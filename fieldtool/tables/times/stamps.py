"""Dates and times as people and loggers write them."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

DAY_S = 86400
ORDERS = ("dmy", "mdy", "ymd")
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
ZONES = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "CET": 1,
    "CEST": 2,
    "EST": -5,
    "EDT": -4,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
}
_STAMP = re.compile(
    r"(?P<date>.*?\d)??(?:(?:^|,? +(?:at )?|[T_])(?P<h>\d{1,4})(?::|(?<=[ T]\d\d)\.|(?<= \d)\.)(?P<m>\d\d?)"
    r"(?:[:.](?P<s>\d\d|(?<=:)\d)(?!\d))?(?:[.,:](?P<f>\d+))? ?(?P<half>[AP]\.? ?M\.?)?"
    r" ?(?P<zone>[A-Z]{1,5})?(?: ?(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?)?",
    re.I,
)
ZONE_NAME = r"(?:[A-Z]{1,3}[SD]T|[A-Z]{2}T|MSK|MES?Z)"
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)(\d\d)(.*)")
# As C and Java write it.
_YEAR_LAST = re.compile(r"(?:\w{3} )?([A-Za-z]{3} +\d\d?) (\d+:\S+(?: [A-Z]{3,4})?) (\d{4})")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")


@dataclass(frozen=True, slots=True)
class Stamp:
    day: str  # as written; empty for a time alone
    seconds: float
    offset: int | None  # seconds east of UTC, if it is written
    wraps_at: int = DAY_S
    zone: str = ""  # its abbreviation, which may be ambiguous, as CST is

    @property
    def has_zone(self) -> bool:
        return self.offset is not None or bool(self.zone)


def split_stamp(text: str) -> Stamp | None:
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{}T{}:{}:{}{}".format(*compact.groups())
    if year_last := _YEAR_LAST.fullmatch(text):
        text = year_last.expand(r"\1 \3 \2")
    if not (found := _STAMP.fullmatch(text)) or not (found["date"] or found["h"]):
        return None
    return Stamp(found["date"], 0.0, None) if found["h"] is None else _with_time(found)


def _with_time(found: re.Match[str]) -> Stamp | None:
    hours, minutes, fraction = int(found["h"]), int(found["m"]), float(f"0.{found['f'] or 0}")
    if found["s"] is None and found["f"] and not found["date"]:
        return Stamp("", 60 * hours + minutes + fraction, None, 3600)  # Excel's mm:ss.0
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"][0] in "Pp")
    zone = (found["zone"] or "").upper()
    is_zone = not zone or zone in ZONES or re.fullmatch(ZONE_NAME, found["zone"])
    if minutes > 59 or int(found["s"] or 0) > 60 or (found["date"] and hours > 24) or not is_zone:
        return None
    offset = 3600 * ZONES[zone] if zone in ZONES else None
    if found["sign"]:
        offset = int(f"{found['sign']}1") * (3600 * int(found["zh"]) + 60 * int(found["zm"] or 0))
    seconds = 3600 * hours + 60 * minutes + int(found["s"] or 0) + fraction
    return Stamp(found["date"] or "", seconds, offset, zone=zone)


@lru_cache(maxsize=4096)
def is_stamp(text: str) -> bool:
    stamp = split_stamp(text)
    return stamp is not None and (not stamp.day or any(day_number(stamp.day, o) is not None for o in ORDERS))


@lru_cache(maxsize=4096)
def day_number(text: str, order: str) -> int | None:
    """Days since 1970. `order` is used only where the text does not say."""
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", "", text.lower())
    numbers = re.findall(r"\d+", text)
    if found := _NUMERIC_DATE.fullmatch(text):
        if order == "ymd" and len(found[1] + found[4]) != 4:
            return None
        day, month, year = (found.group(1, 3, 4)[order.index(part)] for part in "dmy")
    elif re.fullmatch(r"\d{4}([-/.]) ?\d\d?\1 ?\d\d?", text):
        year, month, day = numbers
    elif re.fullmatch(r"(19|20)\d{6}", text):
        year, month, day = text[:4], text[4:6], text[6:]
    elif (name := re.search(r"[a-z]{3}", text)) and name[0] in _MONTHS and len(numbers) == 2:
        month = str(_MONTHS.index(name[0]) + 1)
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    else:
        return None
    try:
        century = 1900 if int(year) >= 70 else 2000
        full_year = int(year) if len(year) == 4 else century + int(year)
        return date(full_year, int(month), int(day)).toordinal() - _EPOCH_DAY
    except (ValueError, OverflowError):
        return None
