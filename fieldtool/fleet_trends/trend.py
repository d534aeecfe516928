"""Whether a regulator is getting worse, and what is changing."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from fieldtool.fleet_trends.days import YEAR, Days
from fieldtool.fleet_trends.drift import LEAST_DAYS, LEAST_POINTS
from fieldtool.fleet_trends.forecast import Forecast, forecast
from fieldtool.fleet_trends.indicators import Indicator, Quantity, find_indicators

Direction: TypeAlias = Literal["worsening", "steady", "improving", "unknown"]

_LONGEST_DAYS = 4 * YEAR  # older readings say little about the present
_STEADY_WITHIN = 2.0  # times the noticeable rate: with a larger error than this, wear could be hiding
_PROBABLE = 1.0  # ln of the odds on wear: enough to warn of, if the outlet is close to its limit
_SLIGHT = 1 / 3  # of the noticeable rate: enough to warn of, if the outlet is close to its limit


@dataclass(frozen=True)
class Trend:
    direction: Direction
    indicators: list[Indicator] = field(default_factory=list)
    leading: Indicator | None = None  # the one that is changing most, or that is not known well enough
    forecast: Forecast | None = None
    jump: tuple[float, float] | None = None  # the day and size, if it got worse all at once


def find_trend(days: Days, floor: float, ceiling: float) -> Trend:
    """`floor` and `ceiling` are the band, in the unit of `days`."""
    days = days.select(days.day > days.day.max(initial=0) - _LONGEST_DAYS).ordinary()
    if days.has_meter:
        days = days.select(days.peak_flow >= 0)
    if len(days) < LEAST_POINTS or days.day[-1] - days.day[0] < LEAST_DAYS:
        return Trend("unknown")
    indicators = sorted(find_indicators(days), key=lambda each: -each.drift.log_odds)  # the surest first
    if probable := [each for each in indicators if each.drift.log_odds > _PROBABLE and each.harm > _SLIGHT]:
        ahead = forecast(days, indicators, floor, ceiling)
        sure = [each for each in probable if each.drift.is_sure and each.harm > 1]
        if sure or (ahead and ahead.likely < days.day[-1] + YEAR):
            # A clogging filter adds to the droop too, so it is the cause of both.
            filters = [each for each in sure if each.quantity is Quantity.SUPPLY_LOSS]
            return Trend("worsening", indicators, (filters or sure or probable)[0], ahead)
    if jumped := [each for each in indicators if each.jump and each.jump[0] > days.day[-1] - YEAR]:
        return Trend("worsening", indicators, jumped[0], jump=jumped[0].jump)
    if better := [each for each in indicators if each.drift.is_sure and each.harm < -1]:
        return Trend("improving", indicators, better[0])
    for each in indicators:
        is_vague = each.drift.rate_error > _STEADY_WITHIN * abs(each.noticeable)
        if each.is_suspect or (is_vague and not each.on_inlet):
            return Trend("unknown", indicators, each)
    return Trend("steady", indicators)
