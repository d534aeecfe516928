"""Reading by listening only. Each value is returned once, and a channel that is not heard times out."""

import time
from collections.abc import Hashable, Sequence
from typing import Protocol

from drivers.line.exchange import Line
from drivers.line.pending_replies import ANYONE
from drivers.quality import Quality, Reading, failed
from drivers.settings import ChannelAddress

_LONGEST_GAP_S = 1.0  # after this long, the port's buffer may have overflowed


class Listener(Protocol):
    def take(self, channel: ChannelAddress) -> Reading | None: ...

    def why_silent(self, channel: ChannelAddress) -> str: ...


class PassiveDevice:
    """A device that is never polled. Its values come from a listener that watches the line."""

    def __init__(self, channels: Sequence[ChannelAddress], listener: Listener) -> None:
        self.channels = channels
        self.sender: Hashable = ANYONE
        self._listener = listener
        self._heard_at: dict[str, float] = {}
        self._listened_at = -_LONGEST_GAP_S

    def listen(self, line: Line, wait: float) -> None:
        if time.perf_counter() - self._listened_at > _LONGEST_GAP_S:
            for _ in range(256):
                if not line.listen(0.0):
                    break
            line.monitor.forget()
            for channel in self.channels:
                self._listener.take(channel)  # discarded, because its age is unknown
        line.listen(wait)
        self._listened_at = time.perf_counter()

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        self.listen(line, 0.0)
        now = time.perf_counter()
        for channel in self.channels:
            if reading := self._listener.take(channel):
                readings[channel.tag] = reading
                self._heard_at[channel.tag] = now
            elif now - self._heard_at.setdefault(channel.tag, now) <= line.timeout:
                readings[channel.tag] = failed(Quality.SKIPPED, "no new value has been received")
            else:
                readings[channel.tag] = failed(Quality.TIMEOUT, self._listener.why_silent(channel))
