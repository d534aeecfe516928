"""Putting several loggers' clocks on one session timeline. Each reading keeps its own time."""

from collections.abc import Sequence
from dataclasses import dataclass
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


@dataclass
class AlignedGroup:
    group: ChannelGroup
    zero: float  # the time of its spool's origin, in UTC if it is dated
    dated: bool
    zone: tzinfo | None
    shift: float

    @property
    def label(self) -> str:
        return self.group.layout.sheet.label


def align(
    groups: list[ChannelGroup], options: TableOptions, notes: list[Note]
) -> tuple[int | None, list[AlignedGroup]]:
    """Set each spool's place on the timeline. Return when the session began, if that is known."""
    several = len({group.layout for group in groups}) > 1
    starts, shifts = (_by_group(groups, getattr(options, key), key) for key in ("start", "shift"))
    aligned = []
    for group, start, shift in zip(groups, starts, shifts, strict=True):
        own: list[Note] = []
        aligned.append(_align_one(group, start, _seconds(shift), own, several=several))
        notes += [note.about(aligned[-1].label) if several else note for note in own]
    dated = [each for each in aligned if each.dated]
    undated = [each for each in aligned if not each.dated]
    of_day = [each for each in undated if each.group.clock.base == "of_day"]
    if undated and (dated or 0 < len(of_day) < len(undated)):
        name = undated[0].group.layout.sheet.place
        raise InputError(
            f"{undated[0].label} has no dates, so it cannot be lined up with the other files. "
            f'Give the start of each such file, like --start "{name}=2026-03-14 09:00:00".'
        )
    for each in of_day:  # one logger may have begun before midnight, and another after
        each.zero += DAY_S * round((of_day[0].zero - each.zero) / DAY_S)
    if several and len(undated) > len(of_day) and not any(shifts):
        text = "The files have no dates, so they are assumed to begin together. If they do not, add --shift."
        notes.append(Note(text, "The recordings have no dates, and were taken to begin together."))
    zeros = [round((each.zero + each.shift) * MICROSECONDS) for each in aligned]
    for each, zero in zip(aligned, zeros, strict=True):
        each.group.spool.lead_us = zero - min(zeros)
    for one, other in combinations(aligned, 2):
        _refuse_conflict(one, other)
    return min(zeros) if dated else None, aligned


def _align_one(
    group: ChannelGroup, stated: str, shift: float, notes: list[Note], *, several: bool
) -> AlignedGroup:
    layout, clock, options = group.layout, group.clock, group.layout.options
    zone, stated_zone = (group.calendar or clock).zone or layout.preamble.zone, parse_zone(options.timezone)
    # In a single file, "UTC" may only be the logger's default, so --timezone overrides it.
    zone = stated_zone if zone is None or (zone is UTC and stated_zone and not several) else zone
    group.spool, zero = put_in_order(group.spool, clock, zone, notes)
    if clock.base in ("local", "utc"):
        return AlignedGroup(group, zero, True, zone, shift)
    if group.calendar and group.began is not None and group.calendar.base in ("local", "utc") and not stated:
        offset = utc_offset(group.began, zone) if group.calendar.base == "local" else 0
        return AlignedGroup(group, group.began - offset + zero, True, zone, shift)
    start = _parse_start(stated) if stated else layout.preamble.start
    if start is None or (not start.wraps_at and clock.base == "elapsed") or clock.wraps_at < DAY_S:
        return AlignedGroup(group, zero, False, zone, shift)
    try:
        local = seconds_of(start, options.date_order)
    except InputError as error:
        if stated or several:
            raise
        notes.append(Note(f"The start time above the data is not used. {error}"))
        return AlignedGroup(group, zero, False, zone, shift)
    first = zero + group.spool.span_us[0] / MICROSECONDS
    if clock.base == "of_day":
        is_next_day = zero < start.seconds - DAY_S / 2
        local += zero - start.seconds + (DAY_S if is_next_day else 0)
    else:
        local += zero - first if first > _SOON_S and clock.columns else zero
    zone = zone if start.offset is None else timezone(timedelta(seconds=start.offset))
    return AlignedGroup(group, local - utc_offset(local, zone), True, zone, shift)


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


def _refuse_conflict(one: AlignedGroup, other: AlignedGroup) -> None:
    """Two files of one channel may overlap only where they repeat the same readings."""
    spools = one.group.spool, other.group.spool
    after = max(spool.span_us[0] for spool in spools) - 1
    until = min(spool.span_us[1] for spool in spools)
    for position in set(spools[0].positions) & set(spools[1].positions):
        values = []
        for spool in spools:
            micros, grid = spool.read(after, _COMPARED)
            values.append(grid[micros <= until, spool.positions.index(position)])
        if min(map(len, values)) > 1 and not np.array_equal(values[0], values[1], equal_nan=True):
            tag = one.group.conversions[spools[0].positions.index(position)].channel.tag
            raise InputError(
                f"{one.label} and {other.label} both have {tag}, with different readings over the same time. "
                f'Choose one with file = "..." in [channel.{tag}], or name only one file.'
            )
