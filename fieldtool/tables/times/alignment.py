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
from fieldtool.tables.values.reader import Part

_SOON_S = 60.0  # a counter that is past this at its first row was running before the log began
_COMPARED = 1000


@dataclass
class Placed:
    part: Part
    zero: float  # the time of its spool's origin, in UTC if it is dated
    dated: bool
    zone: tzinfo | None
    shift: float

    @property
    def label(self) -> str:
        return self.part.layout.sheet.label


def align(parts: list[Part], options: TableOptions, notes: list[Note]) -> tuple[int | None, list[Placed]]:
    """Set each spool's place on the timeline. Return when the session began, if that is known."""
    several = len({part.layout for part in parts}) > 1
    starts, shifts = (_by_part(parts, getattr(options, key), key) for key in ("start", "shift"))
    placed = []
    for part, start, shift in zip(parts, starts, shifts, strict=True):
        own: list[Note] = []
        placed.append(_align_one(part, start, _seconds(shift), own, several=several))
        notes += [note.about(placed[-1].label) if several else note for note in own]
    dated = [each for each in placed if each.dated]
    undated = [each for each in placed if not each.dated]
    of_day = [each for each in undated if each.part.clock.base == "of_day"]
    if undated and (dated or 0 < len(of_day) < len(undated)):
        name = undated[0].part.layout.sheet.place
        raise InputError(
            f"{undated[0].label} has no dates, so it cannot be lined up with the other files. "
            f'Give the start of each such file, like --start "{name}=2026-03-14 09:00:00".'
        )
    for each in of_day:  # one logger may have begun before midnight, and another after
        each.zero += DAY_S * round((of_day[0].zero - each.zero) / DAY_S)
    if several and len(undated) > len(of_day) and not any(shifts):
        text = "The files have no dates, so they are assumed to begin together. If they do not, add --shift."
        notes.append(Note(text, "The recordings have no dates, and were taken to begin together."))
    zeros = [round((each.zero + each.shift) * MICROSECONDS) for each in placed]
    for each, zero in zip(placed, zeros, strict=True):
        each.part.track.lead_us = zero - min(zeros)
    for one, other in combinations(placed, 2):
        _refuse_conflict(one, other)
    return min(zeros) if dated else None, placed


def _align_one(part: Part, stated: str, shift: float, notes: list[Note], *, several: bool) -> Placed:
    layout, clock, options = part.layout, part.clock, part.layout.options
    zone, stated_zone = (part.calendar or clock).zone or layout.preamble.zone, parse_zone(options.timezone)
    # In a single file, "UTC" may only be the logger's default, so --timezone overrides it.
    zone = stated_zone if zone is None or (zone is UTC and stated_zone and not several) else zone
    part.track, zero = put_in_order(part.track, clock, zone, notes)
    if clock.base in ("local", "utc"):
        return Placed(part, zero, True, zone, shift)
    if part.calendar and part.began is not None and part.calendar.base in ("local", "utc") and not stated:
        offset = utc_offset(part.began, zone) if part.calendar.base == "local" else 0
        return Placed(part, part.began - offset + zero, True, zone, shift)
    start = _parse_start(stated) if stated else layout.preamble.start
    if start is None or (not start.wraps_at and clock.base == "elapsed") or clock.wraps_at < DAY_S:
        return Placed(part, zero, False, zone, shift)
    try:
        local = seconds_of(start, options.date_order)
    except InputError as error:
        if stated or several:
            raise
        notes.append(Note(f"The start time above the data is not used. {error}"))
        return Placed(part, zero, False, zone, shift)
    first = zero + part.track.span_us[0] / MICROSECONDS
    if clock.base == "of_day":
        is_next_day = zero < start.seconds - DAY_S / 2
        local += zero - start.seconds + (DAY_S if is_next_day else 0)
    else:
        local += zero - first if first > _SOON_S and clock.columns else zero
    zone = zone if start.offset is None else timezone(timedelta(seconds=start.offset))
    return Placed(part, local - utc_offset(local, zone), True, zone, shift)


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


def _by_part(parts: list[Part], given: str | Sequence[str], flag: str) -> list[str]:
    """Return the value that applies to each group. Each is given as NAME=VALUE, or as VALUE for all."""
    values = [""] * len(parts)
    for text in [given] if isinstance(given, str) else given:
        name, _, value = text.rpartition("=")
        own = [at for at, part in enumerate(parts) if not name or _is_called(part, name)]
        names = dict.fromkeys(part.layout.sheet.place for part in parts)
        if not own or (flag == "shift" and not name and len(names) > 1):
            raise InputError(
                f'--{flag} "{text}" does not name one of the files in use: {", ".join(names)}. '
                f'Write it like --{flag} "{list(names)[-1]}={value}".'
            )
        for at in own:
            values[at] = value
    return values


def _is_called(part: Part, name: str) -> bool:
    return is_in(part.layout.sheet, name) or [c.channel.tag for c in part.conversions] == [name]


def _refuse_conflict(one: Placed, other: Placed) -> None:
    """Two files of one channel may overlap only where they repeat the same readings."""
    tracks = one.part.track, other.part.track
    after = max(track.span_us[0] for track in tracks) - 1
    until = min(track.span_us[1] for track in tracks)
    for position in set(tracks[0].positions) & set(tracks[1].positions):
        values = []
        for track in tracks:
            micros, grid = track.read(after, _COMPARED)
            values.append(grid[micros <= until, track.positions.index(position)])
        if min(map(len, values)) > 1 and not np.array_equal(values[0], values[1], equal_nan=True):
            tag = one.part.conversions[tracks[0].positions.index(position)].channel.tag
            raise InputError(
                f"{one.label} and {other.label} both have {tag}, with different readings over the same time. "
                f'Choose one with file = "..." in [channel.{tag}], or name only one file.'
            )
