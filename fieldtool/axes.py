"""Round ticks, and times as they are shown."""

import math
from datetime import UTC, date, datetime, timedelta

import numpy as np

_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` parts."""
    rough = span / max(most, 1)
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * (1 - 1e-9))


def extremes(*arrays: np.ndarray) -> tuple[float, float]:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (math.nan, math.nan)


def widened(low: float, high: float, least: float = 0.04) -> tuple[float, float]:
    """A span of at least `least` of its size, so that noise on a steady value does not fill a chart."""
    if not (math.isfinite(low) and math.isfinite(high)):
        return 0.0, 1.0
    short = (least * max(abs(low), abs(high)) or 1.0) - (high - low)
    return (low - short / 2, high + short / 2) if short > 0 else (low, high)


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values that enclose the span in at most `most` equal parts (two, if it straddles zero)."""
    step = round_step(high - low, most)
    while True:
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first <= max(most, 2):
            return [index * step for index in range(first, max(last, first + 1) + 1)]
        step = round_step(step * 1.5, 1)


def tick_label(value: float) -> str:
    return f"{value + 0.0:.6g}"


def time_ticks(start: float, end: float, most: int) -> list[float]:
    rough = (end - start) / max(most, 1)
    step = next((step for step in _TIME_STEPS if step >= rough), 86400 * math.ceil(rough / 86400))
    return [float(index * step) for index in range(math.ceil(start / step), math.floor(end / step) + 1)]


def date_text(micros: int) -> str:
    return f"{local_time(micros):%Y-%m-%d}"


def date_of(day: float) -> date:
    """`day` counts from 1970."""
    return _EPOCH.date() + timedelta(days=round(day))


def month_ticks(first_day: float, last_day: float, most: int) -> list[tuple[float, str]]:
    """The days on which evenly spaced months begin, with their labels."""
    months = np.arange(*(np.datetime64(date_of(day), "M") + 1 for day in (first_day, last_day)))
    step = next((step for step in (1, 2, 3, 6, 12, 24) if len(months) <= step * most), 120)
    chosen = months[months.astype(int) % step == 0]
    return [(float(month.astype("datetime64[D]").astype(int)), str(month)) for month in chosen]


def elapsed_text(seconds: float) -> str:
    """Elapsed time as 1:05 or 2:01:05."""
    minutes, second = divmod(int(max(seconds, 0)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def duration_text(seconds: float) -> str:
    """A length of time in words, to two or three figures: 4.5 s, 12 min, 3.2 days."""
    steps = ((120, 1, "s"), (7200, 60, "min"), (3 * 86400, 3600, "h"), (math.inf, 86400, "days"))
    size, unit = next((size, unit) for limit, size, unit in steps if seconds < limit)
    value = seconds / size
    return f"{value:.2g} {unit}" if value < 10 else f"{value:.{3 if value < 999 else 4}g} {unit}"


def local_time(micros: int) -> datetime:
    moment = _EPOCH + timedelta(microseconds=micros)
    try:
        return moment.astimezone()
    except (OSError, OverflowError):  # Windows has no local time before 1970
        return moment
