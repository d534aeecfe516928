"""Reading by listening only. Each value is returned once, and a channel that is not heard times out."""

import time
from collections.abc import Callable, Hashable, Sequence

from drivers.debts import ANYONE
from drivers.line import Line
from drivers.quality import Quality, Reading, failed
from drivers.settings import ChannelAddress

_DEAF_S = 1.0  # after this long, the port's buffer may have overflowed


class Overheard:
    """A device that is never polled. `take` returns a new reading, and `why_silent` says why there is none."""

    def __init__(
        self,
        taps: Sequence[ChannelAddress],
        take: Callable[[ChannelAddress], Reading | None],
        why_not: Callable[[ChannelAddress], str],
    ) -> None:
        self.taps = taps
        self.sender: Hashable = ANYONE
        self._take, self._why_not = take, why_not
        self._heard_at: dict[str, float] = {}
        self._listened_at = -_DEAF_S

    def listen(self, line: Line, wait: float) -> None:
        if time.perf_counter() - self._listened_at > _DEAF_S:
            for _ in range(256):
                if not line.listen(0.0):
                    break
            line.ear.forget()
            for tap in self.taps:
                self._take(tap)  # discarded, because its age is unknown
        line.listen(wait)
        self._listened_at = time.perf_counter()

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        self.listen(line, 0.0)
        now = time.perf_counter()
        for tap in self.taps:
            if reading := self._take(tap):
                readings[tap.tag], self._heard_at[tap.tag] = reading, now
            elif now - self._heard_at.setdefault(tap.tag, now) <= line.timeout:
                readings[tap.tag] = failed(Quality.SKIPPED, "no new value has been received")
            else:
                readings[tap.tag] = failed(Quality.TIMEOUT, self._why_not(tap))
