"""The part of a session that --from and --to choose."""

import math
from dataclasses import dataclass
from datetime import datetime

from fieldtool.axes import elapsed_text, local_time
from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.source import Excerpt, Source
from fieldtool.stream import MICROSECONDS


@dataclass(frozen=True)
class TimeSpan:
    """Each end is kept as it was typed: a time since the start, or a date."""

    start: str | None = None
    end: str | None = None

    def seconds(self, source: Source) -> tuple[float, float]:
        start = _elapsed(self.start, source) if self.start else -math.inf
        return start, _elapsed(self.end, source) if self.end else math.inf

    def of(self, source: Source) -> Source:
        """Return that part of the source. An error closes the source."""
        if not (self.start or self.end):
            return source
        with source.closed_on_error():
            start, end = self.seconds(source)
            if start >= end:
                raise InputError(
                    "--to must be later than --from. A date with no time means the start of that day."
                )
            if (self.start or "").startswith("-"):
                raise InputError("--from counts from the start of the session, so it cannot be negative.")
            if not (excerpt := Excerpt(source, start, end)).samples:
                raise no_samples(source)
        return excerpt


WHOLE = TimeSpan()


def no_samples(source: Source) -> InputError:
    ends = (source.first, source.last)
    times = " to ".join(map(elapsed_text, ends))
    if source.dated:
        dates = (local_time(source.started_us + round(end * MICROSECONDS)) for end in ends)
        times += f" ({' to '.join(f'{date:%Y-%m-%d %H:%M:%S}' for date in dates)})"
    return InputError(f"There are no samples in that time range. The session runs from {times}.")


def _elapsed(text: str, source: Source) -> float:
    is_date = "-" in text[1:] and text[:4].isdecimal()
    try:
        if is_date:
            return datetime.fromisoformat(text).timestamp() - source.started_us / MICROSECONDS
        return parse_elapsed(text)
    except (ValueError, OSError, OverflowError):
        raise InputError(
            f'"{text}" is not a time. Give the time since the start (90s, '
            '1:30) or a date ("2026-03-04 10:30").'
        ) from None
