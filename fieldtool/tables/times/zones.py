"""Time zones, as the user or a file names them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from fieldtool.errors import InputError
from fieldtool.tables.times.stamps import ZONE_NAME, ZONES

_OFFSET = r"([-+\u2212]) ?([01]?\d)(?::?([0-5]\d))?(?!\d)"
_AMERICAN = {"Eastern": "New_York", "Central": "Chicago", "Mountain": "Denver", "Pacific": "Los_Angeles"}
_REGION = r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)(?:/[A-Z][\w-]+)+"


def parse_zone(name: str | None) -> tzinfo | None:
    """Parse --timezone. None stands for this computer's own zone."""
    if name is None:
        return None
    if found := re.fullmatch(rf"(?:UTC|GMT|Z)?(?:{_OFFSET})?", name, re.I):
        return _fixed(*found.groups())
    if zone := _named(name):
        return zone
    raise InputError(f'There is no time zone "{name}". Write it like America/Chicago, UTC or +01:00.')


def _named(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        if available_timezones():
            return None
    raise InputError(
        f'This computer has no time zone database to look up "{name}" in. Add one with `pip install tzdata`.'
    )


def zone_in(text: str) -> tzinfo | None:
    """The zone that a heading names. Plain "UTC" gives datetime's own UTC, and "UTC+0" another object."""
    if (found := re.search(_REGION, text)) and (zone := _named(found[0])):
        return zone
    if zone := _windows_zone(text):
        return zone
    if found := re.search(
        rf"(?:(?i:UTC|GMT) ?|\dT\d\d:[\d:.]+|(?:^|[ ,(\[])(?=.\d\d:\d\d|.\d{{4}}\))){_OFFSET}", text
    ):
        return _fixed(*found.groups())
    if found := re.search(
        rf"(?:(?<![\w.] )|(?<=[Zz]one ))({'|'.join(_AMERICAN)}) (Standard |Daylight )?Time", text
    ):
        return _named(f"America/{_AMERICAN[found[1]]}")
    for word in re.findall(r"[A-Z]{3,4}(?![a-z])|(?<![a-z])(?:utc|gmt|Utc)(?![a-z])", text):
        if (hours := ZONES.get(word.upper())) is not None:
            return timezone(timedelta(hours=hours), word) if hours else UTC
    return None


def _windows_zone(text: str) -> tzinfo | None:
    """Windows names a region as "(UTC+01:00) Amsterdam", with an offset that holds only in winter."""
    if not (found := re.search(rf"\((?:UTC|GMT)(?:{_OFFSET})?\) (\w+(?: \w+)?)", text)):
        return None
    name, now = _AMERICAN.get(found[4].removesuffix(" Time"), found[4]), datetime.now()
    cities = (name.replace(" ", "_"), name.split()[0])
    winter = _fixed(*found.groups()[:3]).utcoffset(now)
    zones = (ZoneInfo(each) for each in sorted(available_timezones()) if each.rpartition("/")[2] in cities)
    # Two cities may share a name.
    return next((each for each in zones if winter == _standard(each, now)), None)


def _standard(zone: tzinfo, moment: datetime) -> timedelta:
    return (zone.utcoffset(moment) or timedelta()) - (zone.dst(moment) or timedelta())


def offset_in(line: str) -> tzinfo | None:
    """The signed hours, or hours and minutes, that end a line which is labeled as a zone."""
    found = re.search(r"[ =:]([-+\u2212])([01]?\d)(?::?([0-5]\d)(?::00)?|\.0+)?(?: ?h\w*)?$", line)
    is_hours = not re.search(r"(?i)\b(min\w*|s|sec\w*|ms)\b", line.replace("_", " "))
    is_zone = found and int(found[2]) <= 14 and found[3] in (None, "00", "30", "45")
    return _fixed(*found.groups()) if found and is_zone and is_hours else None


def names_a_zone(text: str) -> bool:
    """Whether the text seems to name a time zone, even one that `zone_in` does not know."""
    pattern = rf"(?i:time|stamp|:\d\d|[AP]M)\w*\W+(?:in |are )*{ZONE_NAME}\b|(Standard|Summer) Time"
    return bool(re.search(pattern, text))


def _fixed(sign: str | None, hours: str | None, minutes: str | None) -> tzinfo:
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (1 if sign in (None, "+") else -1)
    return timezone(offset, str(timezone(offset)))


def wall_clock(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)


def utc_offset(seconds: float, zone: tzinfo | None, fold: int = 0) -> float:
    """The zone's offset in seconds at a wall-clock time."""
    try:
        return round(seconds - wall_clock(seconds).replace(tzinfo=zone, fold=fold).timestamp())
    except (OSError, OverflowError, ValueError):
        return 0.0
