"""Several loggers' clocks on the session's one. Each reading keeps its own time."""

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
    zero: float  # the time of its track's origin: UTC if it is dated
    dated: bool
    zone: tzinfo | None
    shift: float

    @property
    def label(self) -> str:
        return self.part.layout.sheet.label


def align(parts: list[Part], options: TableOptions, notes: list[Note]) -> tuple[int | None, list[Placed]]:
    """Sets each track's lead. Returns when the session began, if that is known."""
    several = len({part.layout for part in parts}) > 1
    starts, shifts = (_by_part(parts, getattr(options, key), key) for key in ("start", "shift"))
    placed = []
    for part, start, shift in zip(parts, starts, shifts, strict=True):
        own: list[Note] = []
        placed.append(_place(part, start, _seconds(shift), own, several=several))
        notes += [note.about(placed[-1].label) if several else note for note in own]
    dated = [each for each in placed if each.dated]
    undated = [each for each in placed if not each.dated]
    of_day = [each for each in undated if each.part.clock.base == "of_day"]
    if undated and (dated or 0 < len(of_day) < len(undated)):
        name = undated[0].part.layout.sheet.place
        raise InputError(
            f"{undated[0].label} has no dates, so it cannot be set beside the other tables. "
            f'Say when each such began: --start "{name}=2026-03-14 09:00:00".'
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
        _refuse_a_clash(one, other)
    return min(zeros) if dated else None, placed


def _place(part: Part, stated: str, shift: float, notes: list[Note], *, several: bool) -> Placed:
    layout, clock, options = part.layout, part.clock, part.layout.options
    zone, flagged = (part.calendar or clock).zone or layout.preamble.zone, parse_zone(options.timezone)
    # A lone table's "UTC" may be a logger's default, which the flag is there to correct.
    zone = flagged if zone is None or (zone is UTC and flagged and not several) else zone
    part.track, zero = put_in_order(part.track, clock, zone, notes)
    if clock.base in ("local", "utc"):
        return Placed(part, zero, True, zone, shift)
    if part.calendar and part.began is not None and part.calendar.base in ("local", "utc") and not stated:
        began = part.began - utc_offset(part.began, zone) * (part.calendar.base == "local")
        return Placed(part, began + zero, True, zone, shift)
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
        local += zero - start.seconds + DAY_S * (zero < start.seconds - DAY_S / 2)
    else:
        local += zero - first * (first > _SOON_S and bool(clock.columns))
    zone = zone if start.offset is None else timezone(timedelta(seconds=start.offset))
    return Placed(part, local - utc_offset(local, zone), True, zone, shift)


def _parse_start(text: str) -> Stamp:
    stamp = split_stamp(text := tidy(text))
    if not (stamp and stamp.day and is_stamp(text)):
        raise InputError(f'"{text}" is not a start. Write it like "2026-03-14 09:00:00".')
    return stamp


def _seconds(text: str) -> float:
    text = text.strip().replace("\u2212", "-")
    seconds = parse_elapsed(text.lstrip("+-")) * (-1 if text.startswith("-") else 1) if text else 0.0
    if abs(seconds) > 2e9:
        raise InputError(f'The shift "{text}" is over 60 years. Check its unit.')
    return seconds


def _by_part(parts: list[Part], given: str | Sequence[str], flag: str) -> list[str]:
    """Each part's own of the values, which are given as NAME=VALUE, or bare for all."""
    values = [""] * len(parts)
    for text in [given] if isinstance(given, str) else given:
        name, _, value = text.rpartition("=")
        own = [
            at
            for at, part in enumerate(parts)
            if not name
            or is_in(part.layout.sheet, name)
            or [c.channel.tag for c in part.conversions] == [name]
        ]
        names = dict.fromkeys(part.layout.sheet.place for part in parts)
        if not own or (flag == "shift" and not name and len(names) > 1):
            raise InputError(
                f'--{flag} "{text}" names none of the tables that are used: {", ".join(names)}. '
                f'Write it like --{flag} "{list(names)[-1]}={value}".'
            )
        for at in own:
            values[at] = value
    return values


def _refuse_a_clash(one: Placed, other: Placed) -> None:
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
                f'Say which is meant in [channel.{tag}], as file = "...", or name only one.'
            )
