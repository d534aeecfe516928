"""Finding the time columns of a sheet. Each channel may have its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise
from typing import NamedTuple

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


class _Form(NamedTuple):
    kind: str
    has_date: bool
    has_time: bool

    @property
    def has_both(self) -> bool:
        return self.has_date and self.has_time


def headings_of(table: Structure) -> list[str]:
    """The headings, with what a row of units adds: a unit of time, a zone or a date format."""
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
    if extra:
        return TimeColumns(tuple(chosen[:-1]), fraction=extra)
    return TimeColumns(tuple(chosen[:6] if len(chosen) > 4 else chosen[:2]))


def find_times(table: Structure) -> list[TimeColumns]:
    """Return one time for the whole sheet, one for each group of channels, or none."""
    names = headings_of(table)
    numeric = [at for at, kind in enumerate(table.kinds) if kind in (NUMBER, STAMP)]
    numeric = [at for at in numeric if not _ZONE.search(fold(names[at]))]
    parts = [
        next((at for at in numeric if re.fullmatch(f"({part})s?", fold(names[at]))), -1) for part in _PARTS
    ]
    if min(parts[:5]) >= 0:
        stamp = tuple(at for at in parts if at >= 0)
        return [TimeColumns(stamp, fraction=_fraction(table, (), [at for at in numeric if at not in stamp]))]
    time_like = [
        at
        for at in numeric
        if table.kinds[at] == STAMP
        or ((_is_named(names[at]) or _is_elapsed(names[at])) and _may_be_time(table, at))
    ]
    groups: list[list[int]] = []
    for at in time_like:
        apart = not groups or any(table.kinds[n] != EMPTY or names[n] for n in range(groups[-1][-1] + 1, at))
        if apart:
            groups.append([])
        groups[-1].append(at)
    if len(time_like) > 1 and all(_is_named_for_a_channel(table, at, time_like) for at in time_like):
        groups = [[at] for at in time_like]
    forms = {tuple(_form(table, at) for at in group) for group in groups}
    all_vary = all(any(_varies(table, at) for at in group) for group in groups)
    if len(groups) > 1 and len(forms) == 1 and all_vary:
        return [_combine(table, group, group) for group in groups]
    if len(time_like) > 1 and names[time_like[0]] == "T" and table.kinds[time_like[0]] == NUMBER:
        time_like.pop(0)
    if not time_like and not names[0] and _rises(table, 0) and len(numeric) > 1:
        return [TimeColumns(stamp=(0,))]
    return [_combine(table, time_like, numeric)] if time_like else []


def zone_beside(table: Structure) -> tzinfo | None:
    """Some loggers write the time zone in a column of its own."""
    cells = (table.column(at)[:1] for at, name in enumerate(table.names) if _ZONE.search(fold(name)))
    return next((zone for own in cells for cell in own if (zone := zone_in(tidy(cell)))), None)


def unused_date(table: Structure, used: Sequence[int]) -> str:
    unused = (at for at, kind in enumerate(table.kinds) if kind == STAMP and at not in used)
    return next((table.names[at] for at in unused if _is_date(table, at)), "")


def no_time(table: Structure) -> InputError:
    columns = listed(table.names) or f" columns 1 to {len(table.names)}"
    return InputError(
        "No time column was found. Name it with --time-column, or give the time between rows "
        f"with --interval. The file has:{columns}"
    )


def _combine(table: Structure, time_like: list[int], others: list[int]) -> TimeColumns:
    names = headings_of(table)
    counters = [at for at in time_like if _is_elapsed(names[at]) and not _form(table, at).has_both]
    rest = sorted(
        (at for at in time_like if at not in counters),
        key=lambda at: (not _varies(table, at), not _is_named(names[at])),
    )
    dates = [at for at in rest if _is_date(table, at)]
    has_time = any(_form(table, at).has_time for at in rest)
    times = [at for at in rest if at not in dates and (table.kinds[at] == STAMP or not has_time)]
    zoned = [at for at in rest if _form(table, at).has_both and zone_in(names[at]) and _varies(table, at)]
    stamp = tuple(zoned[:1] or dates[:1] + times[:1])
    whole = stamp or counters[:1]
    fraction = _fraction(table, whole, [at for at in others if at not in whole]) if whole else None
    counters = [at for at in counters if not fraction or at != fraction[0]]
    return TimeColumns(stamp, counters[0] if counters else None, fraction)


def _fraction(table: Structure, stamp: Sequence[int], others: Sequence[int]) -> tuple[int, float] | None:
    cells = table.column(stamp[-1])[:20] if stamp else []
    if any(re.search(r"(:\d\d|^\d+)[.,]\d*[1-9]\d*( |Z|$)", tidy(cell)) for cell in cells):
        return None
    names = headings_of(table)
    for at in (at for at in others if table.kinds[at] == NUMBER):
        factor = next((f for word, f in _FRACTIONS.items() if re.search(word, words(names[at]))), 0.0)
        fractions = (parse_leniently(cell) * factor for cell in table.column(at))
        if factor and _is_only_a_fraction(names[at]) and all(0 <= each < 1 for each in fractions):
            return at, factor
    return None


def _is_only_a_fraction(name: str) -> bool:
    """Whether the heading names nothing else, as "Response (ms)" does."""
    rest = re.sub("|".join(_FRACTIONS), "", words(name))
    return not re.sub(r"time|stamp|sec\w*|part|of|\b[ast]\b|\W", "", rest)


def _is_named_for_a_channel(table: Structure, at: int, time_like: list[int]) -> bool:
    stem = re.sub(r"date|time|stamp", "", fold(table.names[at]))
    others = (name for n, name in enumerate(table.names) if n not in time_like)
    return bool(stem) and any(fold(name).startswith(stem) for name in others)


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


def _form(table: Structure, at: int) -> _Form:
    text = tidy(table.column(at)[0]) if table.kinds[at] == STAMP else ""
    has_date = bool(re.search(r"\d[-/. ]\w+[-/. ]\d|\d{8}", text))
    return _Form(table.kinds[at], has_date, has_time=bool(re.search(r"\d[:T]\d", text)))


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
    runs_one_way = bool(steps) and not 0.25 < sum(steps) / len(steps) < 0.75
    return runs_one_way or len(table.sample) < 2 or len(steps) == 2


def _rises(table: Structure, at: int) -> bool:
    steps = [a < b for a, b in pairwise(parse_leniently(cell) for cell in table.column(at))]
    return bool(steps) and sum(steps) >= 0.9 * len(steps)
