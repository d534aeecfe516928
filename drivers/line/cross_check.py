"""Confirming readings while a gateway has a late reply pending.

The gateway may deliver that reply as any instrument's, but only once. So a value is accepted if it
repeats another, or if it is the median of three.
"""

import math
from collections.abc import Callable

from drivers.quality import Quality, Reading, failed

_ALIKE = 0.001  # of the value: less than a transmitter's own error
_INCONSISTENT = failed(Quality.BAD_FRAME, "readings disagree while the gateway has a late reply pending")


def cross_checked(
    last: dict[str, Reading], first: dict[str, Reading], again: Callable[[], dict[str, Reading]]
) -> dict[str, Reading]:
    rounds = [first]
    sure = {tag: each for tag, each in first.items() if tag in last and _alike(each, last[tag])}
    while len(sure) < len(first) and len(rounds) < 3:
        fresh = again()
        sure |= {tag: each for tag, each in fresh.items() if any(_alike(each, old[tag]) for old in rounds)}
        rounds.append(fresh)
    return {tag: sure.get(tag) or _middle([each[tag] for each in rounds]) for tag in first}


def _alike(one: Reading, other: Reading) -> bool:
    if one.quality is not Quality.GOOD:
        return one.quality is other.quality
    return one.unit == other.unit and math.isclose(one.value, other.value, rel_tol=_ALIKE)


def _middle(three: list[Reading]) -> Reading:
    if any(each.quality is not Quality.GOOD or each.unit != three[0].unit for each in three):
        return _INCONSISTENT
    return sorted(three, key=lambda each: each.value)[1]
