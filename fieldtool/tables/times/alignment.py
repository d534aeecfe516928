"""Putting several loggers' clocks on one session timeline. Each reading keeps its own time."""

from collections.abc import Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from itertools import combinations

import numpy as np

from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.source import Note
from fieldtool.stream import MICROSECONDS
from fieldtool.tables.channels.matching import is_in
from fieldtool.tables.layout.headings import tidy
from fieldtool.tables.layout.preamble import seconds_of
from fieldtool.tables.options import TableOptions
from fieldtool.tables.times.stamps import DAY_S, Stamp, is_stamp, split_stamp
from fieldtool.tables.times.timeline import put_in_order
from fieldtool.tables.times.zones import parse_zone, utc_offset
from fieldtool.tables.values.reader import ChannelGroup

_SOON_S = 60.0  # a counter that is past this at its first row was running before the log began
_COMPARED = 1000


def align(groups: list[ChannelGroup], options: TableOptions, notes: list[Note]) -> int | None:
    """Set each group's place on the timeline. Return when the session began, if that is known."""
    several = len({group.layout for group in groups}) > 1
    starts, shifts = (_by_group(groups, getattr(options, key), key) for key in ("start", "shift"))
    for group, start, shift in zip(groups, starts, shifts, strict=True):
        own: list[Note] = []
        group.shift = _seconds(shift)
        group.zone = _zone_of(group, several=several)
        group.spool, group.start = put_in_order(group.spool, group.clock, group.zone, own)
        _add_date(group, start, own, several=several)
        notes += [note.about(group.layout.sheet.label) if several else note for note in own]
    undated = [group for group in groups if not group.dated]
    of_day = [group for group in undated if group.clock.base == "of_day"]
    if 0 < len(undated) < len(groups) or 0 < len(of_day) < len(undated):
        sheet = undated[0].layout.sheet
        raise InputError(
            f"{sheet.label} has no dates, so it cannot be lined up with the other files. "
            f'Give the start of each such file, like --start "{sheet.place}=2026-03-14 09:00:00".'
        )
    for group in of_day:  # one logger may have begun before midnight, and another after
        group.start += DAY_S * round((of_day[0].start - group.start) / DAY_S)
    if several and len(undated) > len(of_day) and not any(shifts):
        text = "The files have no dates, so they are assumed to begin together. If they do not, add --shift."
        notes.append(Note(text, "The recordings have no dates, and were taken to begin together."))
    starts_us = [round((group.start + group.shift) * MICROSECONDS) for group in groups]
    for group, start_us in zip(groups, starts_us, strict=True):
        group.spool.lead_us = start_us - min(starts_us)
    for one, other in combinations(groups, 2):
        _refuse_conflict(one, other)
    return None if undated else min(starts_us)


def _zone_of(group: ChannelGroup, *, several: bool) -> tzinfo | None:
    zone = (group.calendar or group.clock).zone or group.layout.preamble.zone
    stated = parse_zone(group.layout.options.timezone)
    # In a single file, "UTC" may only be the logger's default, so --timezone overrides it.
    return stated if zone is None or (zone is UTC and stated and not several) else zone


def _add_date(group: ChannelGroup, stated: str, notes: list[Note], *, several: bool) -> None:
    """Date the group's start by its clock, a column of dates, --start, or the lines above the data."""
    clock, calendar = group.clock, group.calendar
    if clock.base in ("local", "utc"):
        group.dated = True
        return
    if calendar and group.began is not None and calendar.base in ("local", "utc") and not stated:
        offset = utc_offset(group.began, group.zone) if calendar.base == "local" else 0
        group.start, group.dated = group.began - offset + group.start, True
        return
    stamp = _parse_start(stated) if stated else group.layout.preamble.start
    if stamp is None or (not stamp.wraps_at and clock.base == "elapsed") or clock.wraps_at < DAY_S:
        return
    try:
        local = seconds_of(stamp, group.layout.options.date_order)
    except InputError as error:
        if stated or several:
            raise
        notes.append(Note(f"The start time above the data is not used. {error}"))
        return
    if clock.base == "of_day":
        is_next_day = group.start < stamp.seconds - DAY_S / 2
        local += group.start - stamp.seconds + (DAY_S if is_next_day else 0)
    else:
        first = group.start + group.spool.span_us[0] / MICROSECONDS
        local += group.start - first if first > _SOON_S and clock.columns else group.start
    if stamp.offset is not None:
        group.zone = timezone(timedelta(seconds=stamp.offset))
    group.start, group.dated = local - utc_offset(local, group.zone), True


def _parse_start(text: str) -> Stamp:
    text = tidy(text)
    stamp = split_stamp(text)
    if not (stamp and stamp.day and is_stamp(text)):
        raise InputError(f'"{text}" is not a start time. Write it like "2026-03-14 09:00:00".')
    return stamp


def _seconds(text: str) -> float:
    text = text.strip().replace("\u2212", "-")
    seconds = parse_elapsed(text.lstrip("+-")) if text else 0.0
    if abs(seconds) > 2e9:
        raise InputError(f'The shift "{text}" is over 60 years. Check its unit.')
    return -seconds if text.startswith("-") else seconds


def _by_group(groups: list[ChannelGroup], given: str | Sequence[str], flag: str) -> list[str]:
    """Return the value that applies to each group. Each is given as NAME=VALUE, or as VALUE for all."""
    values = [""] * len(groups)
    for text in [given] if isinstance(given, str) else given:
        name, _, value = text.rpartition("=")
        own = [at for at, group in enumerate(groups) if not name or _is_called(group, name)]
        names = dict.fromkeys(group.layout.sheet.place for group in groups)
        if not own or (flag == "shift" and not name and len(names) > 1):
            raise InputError(
                f'--{flag} "{text}" does not name one of the files in use: {", ".join(names)}. '
                f'Write it like --{flag} "{list(names)[-1]}={value}".'
            )
        for at in own:
            values[at] = value
    return values


def _is_called(group: ChannelGroup, name: str) -> bool:
    return is_in(group.layout.sheet, name) or [c.channel.tag for c in group.conversions] == [name]


def _refuse_conflict(one: ChannelGroup, other: ChannelGroup) -> None:
    """Two files of one channel may overlap only where they repeat the same readings."""
    spools = one.spool, other.spool
    after = max(spool.span_us[0] for spool in spools) - 1
    until = min(spool.span_us[1] for spool in spools)
    for position in set(spools[0].positions) & set(spools[1].positions):
        values = []
        for spool in spools:
            micros, grid = spool.read(after, _COMPARED)
            values.append(grid[micros <= until, spool.positions.index(position)])
        if min(map(len, values)) > 1 and not np.array_equal(values[0], values[1], equal_nan=True):
            tag = one.conversions[spools[0].positions.index(position)].channel.tag
            raise InputError(
                f"{one.layout.sheet.label} and {other.layout.sheet.label} both have {tag}, "
                "with different readings over the same time. "
                f'Choose one with file = "..." in [channel.{tag}], or name only one file.'
            )
