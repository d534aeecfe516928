"""Whether dates are day, month or year first. Every date in the file is taken into account."""

import re
import time
from itertools import pairwise
from statistics import median

from fieldtool.tables.options import choice_needed
from fieldtool.tables.times.stamps import DAY_S, ORDERS, day_number

_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_YEAR = 365
_OLD = 8 * _YEAR


class WrongOrderError(Exception):
    """The file must be read again, because another date order has become the likeliest."""


class DateSurvey:
    def __init__(self, stated: str | None, heading: str = "") -> None:
        shown = re.search(r"\b([dmy])\1+([-/.])([dmy])\3+\2([dmy])\4+", heading.lower())
        given = stated or ("".join(shown.group(1, 3, 4)) if shown else "")
        self.possible = [given] if given in ORDERS else list(ORDERS)
        self._days: dict[str, None] = {}

    @property
    def order(self) -> str:
        return self.possible[0]

    def see(self, day: str) -> None:
        """Raises WrongOrderError where a date rules out the order that is in use."""
        if day and day not in self._days:
            before = self.order
            fitting = [o for o in self.possible if day_number(day, o) is not None]
            if fitting:
                self.possible, self._days[day] = fitting, None
            if self.order != before:
                raise WrongOrderError

    def settle(self) -> None:
        before, self.possible = self.order, [self._likeliest()]
        if any(day_number(day, before) != day_number(day, self.order) for day in self._days):
            raise WrongOrderError

    def _likeliest(self) -> str:
        days = {o: [day_number(day, o) or 0 for day in self._days] for o in self.possible}
        orders = [o for n, o in enumerate(days) if days[o] not in list(days.values())[:n]]
        if len(orders) == 1:
            return orders[0]
        # A log that runs past midnight moves on by a day in one order, and by a month or a year in another.
        steps = {o: median([abs(b - a) for a, b in pairwise(days[o])] or [0]) for o in orders}
        if len(daily := [o for o in orders if steps[o] == 1]) == 1:
            return daily[0]
        today = time.time() / DAY_S
        orders = [o for o in orders if steps[o] < _YEAR] or orders
        orders = [o for o in orders if max(days[o]) < today + _YEAR] or orders
        # Year first is rare, so it is considered only if the log would otherwise be old.
        is_recent = (max(days[o]) > today - _OLD or days[o] > days.get("ymd", []) for o in orders[:-1])
        if any(is_recent):
            orders = [o for o in orders if o != "ymd"]
        day = next((d for d in self._days if len({day_number(d, o) for o in orders}) > 1), "")
        if not day or ("." in day and orders == ["dmy", "mdy"]):
            return orders[0]  # dates with dots are never month first
        raise choice_needed(
            "date_order",
            f'The date "{day}" may be {" or ".join(_NAMES[o] for o in orders)}, and no row shows which.',
            f"Add {' or '.join(f'--date-order {o}' for o in orders)}.",
            "Which is it?",
            orders,
        )
