"""Which columns of a sheet are its time. It may keep one for each channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.tables.layout.headings import bracketed, find_column, fold, listed, tidy, words
from fieldtool.tables.layout.structure import EMPTY, NUMBER, STAMP, Structure
from fieldtool.tables.times.counters import time_unit_in
from fieldtool.tables.times.zones import zone_in
from fieldtool.tables.values.numbers import parse_leniently

_ELAPSED = re.compile(
    r"(time)?elapsed|seconds?$|secs?$|minutes$|hours$|millis|micros|ms(ec)?$|runtime|uptime|rel(ative)?time|duration|t$|xvalue$"
)
_DATE = re.compile(r"(local|utc|sample|log)?(date|datum|fecha|day)(utc|local)?$")
_TIME = re.compile(r"time|date|stamp|zeit|heure|hora|epoch|unix|^utc$|^ts$")
_ZONE = re.compile(r"zone|^tz$|(utc|gmt)offset")
_PARTS = (r"y(ea)?r|yyyy", r"mon(th)?|mo", r"day|dd", r"h(ou)?r|hh", r"min(ute)?", r"s(ec(ond)?)?|ss")
_FRACTIONS = {
    r"\b(tenths?|100 ms)\b": 0.1,
    r"\b(hundredths?|centi\w*|1 100|10 ms)\b": 1e-2,
    r"\b(ms|msecs?|milli\w*)\b": 1e-3,
    r"\b(us|\u03bcs|usecs?|micro\w*)\b": 1e-6,
    r"\b(ns|nsecs?|nano\w*)\b": 1e-9,
    r"\b(frac\w*|sub ?sec\w*)\b": 1.0,
}


@dataclass(frozen=True)
class TimeColumns:
    stamp: tuple[int, ...] = ()  # one column, a date's and a time's, or five or six parts
    elapsed: int | None = None
    fraction: tuple[int, float] | None = None

    @property
    def all(self) -> tuple[int, ...]:
        more = (self.elapsed, self.fraction and self.fraction[0])
        return (*self.stamp, *(at for at in more if at is not None))


def headings_of(table: Structure) -> list[str]:
    """With what a row of units adds: a unit of time, a zone or the form of a date."""
    return [
        f"{name} ({unit})" if find_unit(unit, "time") or zone_in(unit) or "yy" in unit.lower() else name
        for name, unit in zip(table.names, table.units, strict=True)
    ]


def chosen_time(table: Structure, wanted: str | int) -> TimeColumns:
    try:
        chosen = [find_column(wanted, table.names)]
    except InputError:
        chosen = [find_column(part, table.names) for part in str(wanted).split(",")]
    if _is_elapsed(headings_of(table)[chosen[0]]) and len(chosen) == 1:
        return TimeColumns(elapsed=chosen[0])
    extra = _fraction(table, chosen[:-1], chosen[-1:]) if len(chosen) > 1 else None
    return TimeColumns(tuple(chosen[: -1 if extra else 6 if len(chosen) > 4 else 2]), fraction=extra)


def find_times(table: Structure) -> list[TimeColumns]:
    """One for the sheet, or one for each channel or group of them. None if it keeps no time."""
    names = headings_of(table)
    figures = [
        at
        for at, kind in enumerate(table.kinds)
        if kind in (NUMBER, STAMP) and not _ZONE.search(fold(names[at]))
    ]
    parts = [
        next((at for at in figures if re.fullmatch(f"({part})s?", fold(names[at]))), -1) for part in _PARTS
    ]
    if min(parts[:5]) >= 0:
        stamp = tuple(at for at in parts if at >= 0)
        return [TimeColumns(stamp, fraction=_fraction(table, (), [at for at in figures if at not in stamp]))]
    timely = [
        at
        for at in figures
        if table.kinds[at] == STAMP
        or ((_is_named(names[at]) or _is_elapsed(names[at])) and _may_be_time(table, at))
    ]
    groups: list[list[int]] = []
    for at in timely:
        apart = not groups or any(table.kinds[n] != EMPTY or names[n] for n in range(groups[-1][-1] + 1, at))
        groups += [[]] * apart
        groups[-1] = [*groups[-1], at]
    if len(timely) > 1 and all(_is_a_channels_own(table, at, timely) for at in timely):
        groups = [[at] for at in timely]
    forms = {tuple(_form(table, at) for at in group) for group in groups}
    if (
        len(groups) > 1
        and len(forms) == 1
        and all(any(_varies(table, at) for at in group) for group in groups)
    ):
        return [_one(table, group, group) for group in groups]
    if len(timely) > 1 and names[timely[0]] == "T" and table.kinds[timely[0]] == NUMBER:
        timely.pop(0)
    if not timely and not names[0] and _rises(table, 0) and len(figures) > 1:
        return [TimeColumns(stamp=(0,))]
    return [_one(table, timely, figures)] if timely else []


def zone_beside(table: Structure) -> tzinfo | None:
    """Some loggers give it a column."""
    cells = (table.column(at)[:1] for at, name in enumerate(table.names) if _ZONE.search(fold(name)))
    return next((zone for own in cells for cell in own if (zone := zone_in(tidy(cell)))), None)


def unused_date(table: Structure, used: Sequence[int]) -> str:
    dates = (
        at for at, kind in enumerate(table.kinds) if kind == STAMP and at not in used and _is_date(table, at)
    )
    return next((table.names[at] for at in dates), "")


def no_time(table: Structure) -> InputError:
    columns = listed(table.names) or f" columns 1 to {len(table.names)}"
    return InputError(
        "No column looks like the time. Name it with --time-column, or give the time between rows "
        f"with --interval. The table has:{columns}"
    )


def _one(table: Structure, timely: list[int], others: list[int]) -> TimeColumns:
    names = headings_of(table)
    counters = [at for at in timely if _is_elapsed(names[at]) and _form(table, at)[1:] != (True, True)]
    rest = sorted(
        (at for at in timely if at not in counters),
        key=lambda at: (not _varies(table, at), not _is_named(names[at])),
    )
    dates = [at for at in rest if _is_date(table, at)]
    times = [
        at for at in rest if at not in dates and (table.kinds[at] == STAMP or not _has_time(table, rest))
    ]
    zoned = [
        at
        for at in rest
        if _form(table, at)[1:] == (True, True) and zone_in(names[at]) and _varies(table, at)
    ]
    stamp = (*zoned[:1],) or (*dates[:1], *times[:1])
    whole = stamp or counters[:1]
    fraction = _fraction(table, whole, [at for at in others if at not in whole]) if whole else None
    counters = [at for at in counters if not fraction or at != fraction[0]]
    return TimeColumns(stamp, counters[0] if counters else None, fraction)


def _has_time(table: Structure, columns: list[int]) -> bool:
    return any(_form(table, at)[2] for at in columns)


def _fraction(table: Structure, stamp: Sequence[int], others: Sequence[int]) -> tuple[int, float] | None:
    if stamp and any(
        re.search(r"(:\d\d|^\d+)[.,]\d*[1-9]\d*( |Z|$)", tidy(cell)) for cell in table.column(stamp[-1])[:20]
    ):
        return None
    names = headings_of(table)
    for at in (at for at in others if table.kinds[at] == NUMBER):
        factor = next((f for word, f in _FRACTIONS.items() if re.search(word, words(names[at]))), 0.0)
        if (
            factor
            and _is_only_a_fraction(names[at])
            and all(0 <= parse_leniently(cell) * factor < 1 for cell in table.column(at))
        ):
            return at, factor
    return None


def _is_only_a_fraction(name: str) -> bool:
    """ "Response (ms)" is something else."""
    rest = re.sub("|".join(_FRACTIONS), "", words(name))
    return not re.sub(r"time|stamp|sec\w*|part|of|\b[ast]\b|\W", "", rest)


def _is_a_channels_own(table: Structure, at: int, timely: list[int]) -> bool:
    stem = re.sub(r"date|time|stamp", "", fold(table.names[at]))
    return bool(stem) and any(
        fold(name).startswith(stem) for n, name in enumerate(table.names) if n not in timely
    )


def _is_named(name: str) -> bool:
    return bool(_TIME.search(fold(name)) or _DATE.match(fold(name)))


def _is_elapsed(name: str) -> bool:
    folded = fold(name)
    in_time_units = folded.startswith(("time", "zeit")) or bool(re.match(r"t\d* ", words(name)))
    in_time_units = in_time_units and bool(find_unit(bracketed(name), "time") or time_unit_in(name))
    return (bool(_ELAPSED.match(folded)) or in_time_units) and not re.search("epoch|unix|stamp", folded)


def _is_date(table: Structure, at: int) -> bool:
    kind, has_date, has_time = _form(table, at)
    named = bool(_DATE.match(fold(re.sub(r"[\[(].*", "", table.names[at]))))
    return named or (kind == STAMP and has_date and not has_time)


def _form(table: Structure, at: int) -> tuple[str, bool, bool]:
    """Its kind, and whether it shows a date and a time."""
    text = tidy(table.column(at)[0]) if table.kinds[at] == STAMP else ""
    return (
        table.kinds[at],
        bool(re.search(r"\d[-/. ]\w+[-/. ]\d|\d{8}", text)),
        bool(re.search(r"\d[:T]\d", text)),
    )


def _varies(table: Structure, at: int) -> bool:
    return len(set(table.column(at))) > 1


def _may_be_time(table: Structure, at: int) -> bool:
    """A temperature may be called T, and a setting "Sample time"."""
    if at == 0 or _is_date(table, at):
        return True
    if table.names[at] == "T":
        return _rises(table, at)
    numbers = [parse_leniently(cell) for cell in table.column(at)]
    steps = [b > a for a, b in pairwise(numbers) if a != b]
    return (
        len(table.sample) < 2
        or (bool(steps) and not 0.25 < sum(steps) / len(steps) < 0.75)
        or len(steps) == 2
    )


def _rises(table: Structure, at: int) -> bool:
    steps = [a < b for a, b in pairwise(parse_leniently(cell) for cell in table.column(at))]
    return bool(steps) and sum(steps) >= 0.9 * len(steps)
