"""One regulator's history, trend and forecast, and its place in the ranking."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from fieldtool.axes import date_of
from fieldtool.errors import InputError, MissingOptionsError
from fieldtool.fleet_trends.days import RECENT_DAYS
from fieldtool.fleet_trends.forecast import Forecast
from fieldtool.fleet_trends.history import History, read_history
from fieldtool.fleet_trends.members import Member
from fieldtool.fleet_trends.periods import Period
from fieldtool.fleet_trends.summary import Cause, cause_of, describe, step_days
from fieldtool.fleet_trends.trend import Direction, find_trend

_MOST_ERROR_LINES = 4


@dataclass(frozen=True)
class Outlook:
    tag: str
    site: str
    summary: str
    trend: Direction = "unknown"
    history: History | None = None  # None if the readings could not be read; `summary` then says why
    cause: Cause | None = None
    forecast: Forecast | None = None
    is_blind: bool = False  # the outlet has had no usable reading lately

    @property
    def notes(self) -> list[str]:
        return self.history.notes if self.history else []

    @property
    def simulated(self) -> bool:
        return bool(self.history and self.history.simulated)

    @property
    def latest(self) -> Period | None:
        return self.history.periods[-1] if self.history else None

    @property
    def level(self) -> str:
        """A worsening regulator is a warning, and so is one that could not be checked."""
        if not self.latest:
            return "warning"
        if self.latest.severity or self.trend == "worsening" or self.is_blind:
            return self.latest.severity or "warning"
        return "ok" if self.latest.verdict == "healthy" else "idle"

    @property
    def needs_attention(self) -> bool:
        return self.level in ("alarm", "warning")

    @property
    def urgency(self) -> tuple[int, float, str, str]:
        """Sorts the most urgent first."""
        latest = self.latest
        ranks = (
            self.level == "alarm",
            latest and latest.left_band,
            self.trend == "worsening",
            latest and latest.severity,
            not latest or self.is_blind,
            self.level == "idle",
            self.trend == "unknown",
            True,
        )
        rank = next(number for number, applies in enumerate(ranks) if applies)
        return rank, self.forecast.likely if self.forecast else inf, self.site, self.tag


def outlook_of(member: Member) -> Outlook:
    if member.error:
        return Outlook(member.tag, member.site, member.error)
    try:
        history, days = read_history(member)
    except InputError as error:
        return Outlook(member.tag, member.site, _reason(error))
    if history.is_monitor:
        summary = "It is a standby monitor, and the outlet shows only its worker's wear: test it by itself."
        return Outlook(member.tag, history.site, summary, history=history)
    latest, usable = history.periods[-1], days.ordinary().day
    if (
        len(usable) > 1
        and latest.dated
        and latest.last_day - usable[-1] > RECENT_DAYS + np.diff(usable).max()
    ):
        summary = f"The outlet reading has been frozen, missing or near zero since {date_of(usable[-1])}."
        return Outlook(member.tag, history.site, summary, history=history, is_blind=True)
    trend = find_trend(days, history.floor, history.ceiling)
    return Outlook(
        tag=member.tag,
        site=history.site,
        summary=describe(trend, days, history.show),
        trend=trend.direction,
        history=replace(history, steps=step_days(trend)),
        cause=cause_of(trend, days),
        forecast=None if latest.left_band else trend.forecast,
    )


def _reason(error: InputError) -> str:
    """An error may list every file, and its advice names options, which are columns in a list."""
    lines = [line.strip() for line in str(error).splitlines()]
    text = " ".join(lines[:_MOST_ERROR_LINES]) + (" ..." if len(lines) > _MOST_ERROR_LINES else "")
    if isinstance(error, MissingOptionsError):
        columns = " and ".join(flag.lstrip("-").replace("-", "_") for flag in error.flags[::2])
        return f"{text} In a list, use the column {columns}."
    return text
