"""What was understood of the tables, in a few lines to check by eye."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import groupby

import numpy as np

from fieldtool.axes import elapsed_text
from fieldtool.stream import MICROSECONDS
from fieldtool.tables.times.alignment import Placed
from fieldtool.tables.times.zones import utc_offset
from fieldtool.tables.values.conversion import Conversion
from fieldtool.tables.values.reader import Body


def understood(placed: Sequence[Placed], bodies: Sequence[Body], started_us: int | None) -> list[str]:
    lines = []
    for body, (_, group) in zip(bodies, groupby(placed, lambda each: each.part.layout), strict=True):
        own = list(group)
        lines.append(f"{own[0].label}:")
        tags: dict[str, list[str]] = {}
        for each in own:
            lines += [f"  {_channel(conversion)}" for conversion in each.part.conversions]
            when = f"from {each.part.clock.described}: {_times(each, started_us)}"
            tags.setdefault(when, []).extend(c.channel.tag for c in each.part.conversions)
        lines += [f"  time {f'of {_and(names)} ' * (len(tags) > 1)}{when}" for when, names in tags.items()]
        lines.append(f"  {_account(body)}")
    return lines


def _account(body: Body) -> str:
    sheet, table = body.parts[0].layout.sheet, body.parts[0].layout.table
    counts = {"above the data": table.after, **body.counts}
    counts["torn or with no time" if table.may_be_torn else "with no time"] = len(body.left_out)
    counts["with NUL bytes"] = sum(line > table.after for line in sheet.damaged)
    counts["blank or within a cell"] = sheet.length - sum(counts.values())
    read = counts.pop("read")
    reasons = ", ".join(f"{count} {why}" for why, count in counts.items() if count)
    return (
        f"{sheet.length} rows in all: {read} read, {sheet.length - read} left out"
        + f" ({reasons})" * bool(reasons)
    )


def _and(names: Sequence[str]) -> str:
    return " and ".join(names)


def _channel(conversion: Conversion) -> str:
    channel, offer = conversion.channel, conversion.offer
    unit = channel.unit.label
    if conversion.is_converted:
        unit = f"{conversion.unit} as {unit}"
    elif not conversion.unit and not offer.unit_of_cells:
        unit = f"taken as {unit}"
    quality = "".join(f"; quality in column {at + 1}{codes.described}" for at, codes in offer.qualities)
    return f"{channel.tag} is {offer.name} ({unit}{quality})"


def _times(each: Placed, started_us: int | None) -> str:
    track = each.part.track
    if started_us is None:
        first, last = (elapsed_text(micros / MICROSECONDS) for micros in track.span_us)
        span = f"{first} to {last}, with no date"
    else:
        zone = each.zone or (UTC if each.part.clock.base == "utc" else None)
        first, last = (_moment(started_us + micros, zone) for micros in track.span_us)
        name = f"{zone}" if zone else f"{_own_zone(started_us)}, this computer's zone"
        span = f"{first} to {last.removeprefix(first[:11])} {name}"
    every = f", every {_duration(track.step)}" * (track.step > 0 and bool(each.part.clock.columns))
    shifted = f", shifted by {'-' if each.shift < 0 else '+'}{_duration(abs(each.shift))}" * bool(each.shift)
    return f"{span}{every}{shifted}; {track.count} rows"


def _moment(micros: int, zone: tzinfo | None) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=micros)
    with contextlib.suppress(OSError, OverflowError, ValueError):  # before 1970, on Windows
        moment = moment.astimezone(zone)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def _own_zone(micros: int) -> str:
    minutes = round(utc_offset(micros / MICROSECONDS, None) / 60)
    return f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def _duration(seconds: float) -> str:
    size, name = next(
        ((s, n) for s, n in ((3600, "h"), (60, "min"), (0.1, "s")) if seconds >= 0.999 * s), (0, "ms")
    )
    return f"{seconds / (1 if name == 's' else size or 1e-3):.4g} {name}"


def gaps_note(tags: Sequence[str], gaps: np.ndarray, words: Counter[str]) -> list[str]:
    if not gaps.any():
        return []
    counts = ", ".join(f"{count} in {tag}" for tag, count in zip(tags, gaps.tolist(), strict=True) if count)
    listed = ", ".join(f'"{word}" {count}' for word, count in words.most_common(5))
    return [f"Cells that are gaps: {gaps.sum()} ({counts})."] + [
        f"Words in place of numbers: {listed}."
    ] * bool(words)


def left_out_note(body: Body) -> list[str]:
    """Of the rows that may have held readings."""
    sheet, table = body.parts[0].layout.sheet, body.parts[0].layout.table
    reasons = {
        "having no time" + ", or for being torn" * table.may_be_torn: body.left_out,
        "having NUL bytes, as a power cut leaves": sorted(sheet.damaged),
        "standing above the table, though they look like readings": table.strays,
    }
    return [f"Rows left out for {why}: {_lines(lines)}." for why, lines in reasons.items() if lines]


def _lines(lines: Sequence[int]) -> str:
    return f"{len(lines)} (line {', '.join(map(str, lines[:5]))}{', ...' * (len(lines) > 5)})"
