"""A trend in one sentence: what is changing, how fast, and the likely cause."""

from dataclasses import dataclass

from fieldtool.axes import date_of
from fieldtool.fleet_trends.days import SEASONS_REPEAT, Days
from fieldtool.fleet_trends.drift import LEAST_DAYS, LEAST_POINTS
from fieldtool.fleet_trends.indicators import Indicator, Quantity
from fieldtool.fleet_trends.trend import Trend
from fieldtool.physics.display import Display, significant


@dataclass(frozen=True)
class Cause:
    name: str | None  # in JSON; None if the readings do not show which it is
    words: str
    advice: str


_SEAT = Cause("seat", "the likely cause is seat wear", "Test the lock-up, and plan to replace the seat.")
_SPRING = Cause(
    "spring",
    "the likely cause is a weakening spring or diaphragm",
    "Check the outlet with a test gauge, then inspect the spring, the diaphragm and the pilot.",
)
_FILTER = Cause(
    "filter",
    "the likely cause is a clogging filter, or another restriction upstream",
    "Read the drop across the filter at peak load, and clean or replace the element.",
)
_LOAD = Cause(
    "load_growth",
    "the cause is load growth",
    "Check the size against the expected demand. A repair will not help.",
)
_ANY_DROOP = Cause(
    None,
    "it may be the spring, a filter or load growth, and a flow meter would help to show which",
    "Log the flow, and the pressure right at the regulator's inlet, at peak load.",
)
_SPRING_OR_FILTER = Cause(
    None,
    "it may be the spring or a filter, and an inlet gauge would show which",
    "Log the inlet at peak load.",
)
_RISING = Cause(
    None,
    "it may be the pilot, a loose adjusting screw or a drifting transmitter",
    "Check the outlet with a test gauge, then inspect the pilot and the locknut.",
)
_CAUSES = {
    Quantity.SETTING: _SPRING,
    Quantity.LOCK_UP: _SEAT,
    Quantity.LOAD: _LOAD,
    Quantity.SUPPLY_LOSS: _FILTER,
}
_NAMES = {
    Quantity.SETTING: "The set pressure",
    Quantity.LOCK_UP: "The lock-up pressure",
    Quantity.DROOP: "The droop at peak load",
    Quantity.PEAK_SAG: "The droop at peak load",
    Quantity.LOAD: "The peak load",
    Quantity.SUPPLY_LOSS: "The pressure drop upstream, at peak load,",
}


def cause_of(trend: Trend, days: Days) -> Cause | None:
    if trend.direction != "worsening" or not trend.leading:
        return None
    if trend.leading.quantity is Quantity.SETTING and trend.leading.drift.rate > 0:
        return _RISING
    if trend.leading.quantity in _CAUSES:
        return _CAUSES[trend.leading.quantity]
    if not days.has_meter:  # even a steady inlet does not clear the filter, if its gauge is before it
        return _ANY_DROOP
    has_inlet = any(each.quantity is Quantity.SUPPLY_LOSS for each in trend.indicators)
    return _SPRING if has_inlet else _SPRING_OR_FILTER


def step_days(trend: Trend) -> list[float]:
    """The adjustments and repairs. One often shows in several quantities. A step in the load is neither."""
    days = sorted(day for each in trend.indicators if not each.follows_season for day, _ in each.drift.steps)
    return [day for before, day in zip([0.0, *days], days, strict=False) if day - before > LEAST_DAYS]


def describe(trend: Trend, days: Days, show: Display) -> str:
    steps = step_days(trend)
    since = f" since a step around {date_of(steps[-1])}, probably an adjustment or repair" if steps else ""
    if trend.direction == "steady":
        like = "flow" if days.has_meter else "season"
        return f"Allowing for the {like}, nothing has been getting worse{since}."
    if trend.direction == "unknown" or not (leading := trend.leading):
        return _what_is_needed(trend.leading, days, since)
    direction = "rising" if leading.drift.rate > 0 else "falling"
    change = f"is {direction} by {_amount(leading, leading.drift.rate, show)} per year"
    if trend.jump:
        change = f"jumped by {_amount(leading, trend.jump[1], show)} around {date_of(trend.jump[0])}"
    cause = cause_of(trend, days)
    return f"{_NAMES[leading.quantity]} {change}" + (f"; {cause.words}." if cause else ".")


def _amount(indicator: Indicator, change: float, show: Display) -> str:
    unit = (show.inlet_unit if indicator.on_inlet else show.outlet_unit).difference
    size, name = abs(change) * show.scale / unit.factor, unit.name
    if indicator.quantity is Quantity.LOAD:
        size, name = abs(change) / show.flow_factor, show.flow_unit.name
    return f"about {significant(float(f'{size:.2g}'), 2)} {name}"


def _what_is_needed(unsure: Indicator | None, days: Days, since: str) -> str:
    if not unsure or not unsure.drift.is_measured:
        needed = f"at least {LEAST_POINTS} dated visits or days, spread over {LEAST_DAYS:.0f} days or more"
        return f"There is too little history{since}: a trend needs {needed}."
    if unsure.follows_season and unsure.drift.day[-1] - unsure.drift.start[0] < SEASONS_REPEAT:
        meter = "" if days.has_meter else "log the flow too, or "
        return f"Wear would still look like a seasonal change: {meter}keep logging until the seasons repeat."
    if unsure.is_suspect:
        name = _NAMES[unsure.quantity]
        return f"{name} may be getting worse, but the change is too small to be sure: check in three months."
    return f"There is not enough history to rule out slow wear{since}: keep logging, at similar loads."
