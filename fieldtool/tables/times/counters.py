"""What a numeric time column counts. A guess is kept only if it gives plausible dates and intervals."""

import math
import re
import time
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.source import Note
from fieldtool.tables.layout.headings import bracketed, fold, words
from fieldtool.tables.options import TIME_UNITS, AmbiguousFileError, choice_needed
from fieldtool.tables.times.clocks import NumberClock
from fieldtool.tables.times.stamps import DAY_S

_EXCEL_1970 = 25569
_LABVIEW_1970 = 2_082_844_800
_SERIALS = (25_000, 80_000)  # Excel's days for 1968 to 2119
_EPOCHS = {"s": "epoch", "ms": "epoch-ms", "us": "epoch-us", "ns": "epoch-ns"}
_FACTORS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
_YEAR_S = 365.25 * DAY_S
_YEAR_2000 = 946_684_800
_USUAL_SECONDS = (6, 10, 12, 15, 20, 30, 60)  # a logger's settings between 5 s and whole minutes


def time_unit_in(heading: str) -> str:
    """Find a unit such as "s" or "ms" anywhere in a heading. Return "" if there is none."""
    if fold(heading) == "xvalue":
        return "s"  # LabVIEW's
    parts = (bracketed(heading), *re.findall(r"[\[(]([^\])]+)", heading), *words(heading).split()[::-1])
    return next((unit.name for part in parts if (unit := find_unit(part, "time"))), "")


def counter(
    columns: Sequence[int],
    heading: str,
    numbers: list[float],
    mark: str,
    stated: str | None,
    step: float | None,
) -> NumberClock:
    """`step` is the seconds between rows, where the file states it."""
    if stated and stated not in TIME_UNITS:
        raise InputError(f'There is no time unit "{stated}". Use one of: {", ".join(TIME_UNITS)}.')
    unit = stated or _guess(heading, [n for n in numbers if math.isfinite(n)], step, len(columns))
    if unit == "excel":
        clock, counts = NumberClock(columns, mark, "local", DAY_S, _EXCEL_1970), "a spreadsheet's dates"
    elif unit == "labview":
        clock, counts = NumberClock(columns, mark, "utc", 1.0, _LABVIEW_1970), "s since 1904"
    elif unit.startswith("epoch"):
        tick = unit.partition("-")[2] or "s"
        clock, counts = NumberClock(columns, mark, "utc", _FACTORS[tick]), f"{tick} since 1970"
    else:
        clock, counts = NumberClock(columns, mark, "elapsed", _FACTORS[unit or "s"]), unit or "s"
    clock.described = f", as {counts}"
    if not unit:
        text = "The time has no unit, so seconds are assumed. If that is wrong, add --time-unit."
        clock.notes = [Note(text, "The times were recorded with no unit, and were taken as seconds.")]
    return clock


def _guess(heading: str, numbers: list[float], stated_step: float | None, columns: int) -> str:
    unit = time_unit_in(heading)
    if not numbers:
        return unit
    first, step = numbers[0], median([abs(b - a) for a, b in pairwise(numbers) if a != b] or [0.0])
    is_elapsed = bool(re.search("elapsed|uptime|runtime|relative|micros|millis$", fold(heading)))
    if stated_step and step and not unit:
        unit = next((u for u, f in _FACTORS.items() if abs(step * f / stated_step - 1) < 0.05), "")
    if known := _as_a_date(heading, first, step, unit, is_elapsed=is_elapsed) or unit:
        return known
    if _SERIALS[0] < first < _SERIALS[1] and not is_elapsed:
        if step < 0.02 or "date" in heading.lower() or columns == 2:
            return "excel"
        raise _unit_needed(f"The time {first:g} may be seconds or an Excel date", "s", "ms", "excel")
    if not _is_a_usual_step(step) or abs(first) > _YEAR_S:
        problem = f"The time has no unit. In seconds it would begin at {first:.0f}, with rows {step:g} apart"
        raise _unit_needed(problem, "us", "ms", "s")
    return ""


def _as_a_date(heading: str, first: float, step: float, unit: str, *, is_elapsed: bool) -> str:
    """Return the time unit if a number of this size is a count since 1904 or 1970, or else ""."""
    is_named_epoch = bool(re.search("epoch|unix|posix", fold(heading)))
    is_labview = _is_recent(first - _LABVIEW_1970) and _is_a_loggers_step(step)
    if unit in ("", "s") and is_labview and not is_named_epoch:
        return "labview"
    for name, epoch in _EPOCHS.items():
        seconds, apart = first * _FACTORS[name], step * _FACTORS[name]
        if 6e8 < seconds < 4e9 and unit in ("", name) and not (is_elapsed and name == "s"):
            if is_named_epoch or (_is_recent(seconds) and (unit or _is_a_loggers_step(apart))):
                return epoch
            year = 1970 + int(seconds / _YEAR_S)
            problem = f"As a date, the time {first:.0f} is in {year}, with rows {apart:g} s apart"
            raise _unit_needed(problem, "us", "ms", epoch)
    return ""


def _is_recent(epoch: float) -> bool:
    return _YEAR_2000 <= epoch < time.time() + 5 * _YEAR_S


def _is_a_loggers_step(seconds: float) -> bool:
    """A logger is set to whole minutes. Steps such as 250 or 5000 are those of a faster counter."""
    if seconds < 90:
        return True
    is_minutes = abs(seconds - 60 * round(seconds / 60)) <= 2
    leading = seconds / 10 ** math.floor(math.log10(seconds))
    is_round = any(abs(leading / n - 1) < 0.03 for n in (1, 2, 2.5, 4, 5, 10))
    return seconds <= DAY_S and (not is_round or (is_minutes and seconds % 1000 != 0))


def _is_a_usual_step(seconds: float) -> bool:
    """With no date to confirm it, a step such as 34 is as likely to be milliseconds as seconds."""
    if seconds >= 90:
        return _is_a_loggers_step(seconds)
    is_short = seconds < 5.2 or (seconds < 10 and seconds % 1 != 0)
    return is_short or any(abs(seconds / usual - 1) < 0.03 for usual in _USUAL_SECONDS)


def _unit_needed(problem: str, *units: str) -> AmbiguousFileError:
    flags = " or ".join(f"--time-unit {unit}" for unit in units)
    return choice_needed("time_unit", f"{problem}.", f"Give its unit: {flags}.", "What is its unit?", units)
