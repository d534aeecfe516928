"""Lines and notes that tell the user how the files were read."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from fieldtool.axes import elapsed_text
from fieldtool.source import Note
from fieldtool.stream import MICROSECONDS
from fieldtool.tables.times.zones import utc_offset
from fieldtool.tables.values.conversion import Conversion
from fieldtool.tables.values.reader import ChannelGroup, SheetReader


def understood(reader: SheetReader, started_us: int | None) -> Iterator[str]:
    yield f"{reader.layout.sheet.label}:"
    tags: dict[str, list[str]] = {}
    for group in reader.groups:
        yield from (f"  {_channel(conversion)}" for conversion in group.conversions)
        when = f"from {group.clock.described}: {_times(group, started_us)}"
        tags.setdefault(when, []).extend(c.channel.tag for c in group.conversions)
    for when, names in tags.items():
        yield f"  time of {' and '.join(names)} {when}" if len(tags) > 1 else f"  time {when}"
    yield f"  {_row_counts(reader)}"


def _row_counts(reader: SheetReader) -> str:
    sheet, table = reader.layout.sheet, reader.layout.table
    left_out = sheet.length - reader.rows_read
    counts = {
        "above the data": table.after,
        "of other tags": reader.rows_of_other_tags,
        "of repeated headings": reader.repeated_headers,
        "incomplete or with no time" if table.may_be_torn else "with no time": len(reader.left_out),
        "with NUL bytes": sum(line > table.after for line in sheet.damaged),
    }
    counts["blank or within a cell"] = left_out - sum(counts.values())
    reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items() if count)
    totals = f"{sheet.length} rows in all: {reader.rows_read} read, {left_out} left out"
    return f"{totals} ({reasons})" if reasons else totals


def _channel(conversion: Conversion) -> str:
    channel, series = conversion.channel, conversion.series
    unit = channel.unit.label
    if conversion.is_converted:
        unit = f"{conversion.unit}, converted to {unit}"
    elif not conversion.unit and not series.unit_of_cells:
        unit = f"assumed to be {unit}"
    quality = "".join(f"; quality in column {at + 1}{codes.described}" for at, codes in series.qualities)
    return f"{channel.tag} is {series.name} ({unit}{quality})"


def _times(group: ChannelGroup, started_us: int | None) -> str:
    spool = group.spool
    if started_us is None:
        first, last = (elapsed_text(micros / MICROSECONDS) for micros in spool.span_us)
        span = f"{first} to {last}, with no date"
    else:
        zone = group.zone or (UTC if group.clock.base == "utc" else None)
        first, last = (_moment(started_us + micros, zone) for micros in spool.span_us)
        own_zone = timezone(timedelta(seconds=utc_offset(started_us / MICROSECONDS, None)))
        name = f"{zone}" if zone else f"{own_zone}, this computer's zone"
        span = f"{first} to {last.removeprefix(first[:11])} {name}"
    if spool.step > 0 and group.clock.columns:
        span += f", every {_duration(spool.step)}"
    if group.shift:
        span += f", shifted by {'-' if group.shift < 0 else '+'}{_duration(abs(group.shift))}"
    return f"{span}; {spool.count} rows"


def _moment(micros: int, zone: tzinfo | None) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=micros)
    with contextlib.suppress(OSError, OverflowError, ValueError):  # before 1970, on Windows
        moment = moment.astimezone(zone)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def _duration(seconds: float) -> str:
    for smallest, size, name in ((3600, 3600, "h"), (60, 60, "min"), (0.1, 1, "s")):
        if seconds >= 0.999 * smallest:
            return f"{seconds / size:.4g} {name}"
    return f"{seconds * 1000:.4g} ms"


def gap_notes(tags: Sequence[str], gaps: np.ndarray, words: Counter[str]) -> Iterator[Note]:
    if gaps.any():
        counts = ", ".join(f"{n} in {tag}" for tag, n in zip(tags, gaps.tolist(), strict=True) if n)
        yield Note(f"Cells with no reading: {gaps.sum()} ({counts}).")
        if listed := ", ".join(f'"{word}" {count}' for word, count in words.most_common(5)):
            yield Note(f"Words in place of numbers: {listed}.")


def left_out_notes(reader: SheetReader) -> Iterator[Note]:
    """Notes on the rows that were left out but may have held readings."""
    sheet, table = reader.layout.sheet, reader.layout.table
    no_time = "are incomplete or have no time" if table.may_be_torn else "have no time"
    has_nuls = "have NUL bytes, which a power failure can cause"
    for reason, lines in ((no_time, reader.left_out), (has_nuls, sorted(sheet.damaged))):
        if lines:
            text = f"Rows left out because they {reason}: {_lines(lines)}."
            yield Note(text, f"Readings left out as incomplete: {len(lines)}.")
    if table.strays:
        yield Note(f"Rows left out above the data, although they look like readings: {_lines(table.strays)}.")


def _lines(lines: Sequence[int]) -> str:
    more = ", ..." if len(lines) > 5 else ""
    return f"{len(lines)} (line {', '.join(map(str, lines[:5]))}{more})"
