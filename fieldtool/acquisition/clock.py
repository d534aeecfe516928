"""Session time that only goes forward, and notices a sleep or a changed clock."""

import sys
import time
from collections.abc import Callable

from fieldtool.axes import elapsed_text
from fieldtool.stream import MICROSECONDS

_JUMP_S = 2.0


def _steady() -> float:
    """Seconds on a clock that cannot be set, and that keeps running while the computer sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.perf_counter()


class SessionClock:
    """Must be read at least once a second, because a longer gap is taken to mean that the computer slept."""

    def __init__(self, wall: Callable[[], float] = time.time, steady: Callable[[], float] = _steady) -> None:
        self._wall, self._steady = wall, steady
        self._last_wall, self._began = wall(), steady()
        self.started_us = round(self._last_wall * MICROSECONDS)
        self._now = 0.0

    def read(self) -> tuple[float, str]:
        """Seconds since the start, and the reason if a gap lies between this reading and the last."""
        wall, now = self._wall(), self._steady() - self._began
        passed = now - self._now
        step = wall - self._last_wall - passed
        self._last_wall, self._now = wall, now
        reasons = []
        if passed > _JUMP_S:
            reasons.append(f"No samples for {elapsed_text(passed)}: the computer slept or stalled")
        if abs(step) > _JUMP_S:
            way = "forward" if step > 0 else "back"
            amount = elapsed_text(round(abs(step)))
            reasons.append(f"The clock was set {way} by {amount}; the log continues on the old time")
        return now, ". ".join(reasons)
