"""One HART instrument: found by its polling address, then read by its long one or from its bursts."""

import time
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Literal

from drivers.hart import framing
from drivers.hart.monitor import HartMonitor
from drivers.line.exchange import Line
from drivers.quality import Quality, ReadError, Reading, failed
from drivers.settings import ChannelAddress

_BURSTS_S = 3.0  # an instrument that sends no burst for this long is polled again


class HartDevice:
    def __init__(self, channels: Sequence[ChannelAddress], monitor: HartMonitor) -> None:
        self.channels = channels
        self.sender: Hashable = int(channels[0].address)
        self._monitor = monitor
        self._short = bytes((int(channels[0].address),))
        only_pv = all(channel.measure.variable == "pv" for channel in channels)
        self._command: Literal[1, 3] = 1 if only_pv else 3
        self._identity: framing.Identity | None = None

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        line.listen(0.0)
        if not self._is_bursting():
            try:
                self._poll(line, readings)
                return
            except ReadError:
                if not self._is_bursting():
                    raise
        # Requests would only collide with its bursts.
        line.pending.clear(self.sender)
        for channel in self.channels:
            readings[channel.tag] = self._monitor.take(channel) or failed(Quality.SKIPPED, "no new burst yet")

    def _is_bursting(self) -> bool:
        since = time.perf_counter() - _BURSTS_S
        return all(self._monitor.has_burst_since(channel, since) for channel in self.channels)

    def _poll(self, line: Line, readings: dict[str, Reading]) -> None:
        identity = self._identity = self._identity or self._identify(line)
        try:
            reply = self._ask(line, identity.address, self._command, identity.preambles)
        except ReadError as error:
            if error.quality is Quality.TIMEOUT:
                self._identity = None  # it may have been replaced
            raise
        for channel in self.channels:
            self._monitor.take(channel)  # the same reply, which must not be returned twice
            try:
                readings[channel.tag] = framing.variable(reply, self._command, channel.measure.variable)
            except ReadError as error:
                readings[channel.tag] = error.reading

    def _identify(self, line: Line) -> framing.Identity:
        """Some instruments and modems miss the first preambles, so a timeout is retried with the most."""
        stated = line.settings.preambles
        try:
            found = framing.identity(self._ask(line, self._short, 0, stated or framing.LEAST_PREAMBLES))
        except ReadError as error:
            if stated or error.quality is not Quality.TIMEOUT:
                raise
            stated = framing.MOST_PREAMBLES
            found = framing.identity(self._ask(line, self._short, 0, stated))
        return found._replace(preambles=stated or found.preambles)

    def _ask(self, line: Line, address: bytes, command: Literal[0, 1, 3], preambles: int) -> framing.Payload:
        if self._monitor.arbiter.primary:
            address = bytes((address[0] | framing.PRIMARY_MASTER,)) + address[1:]
        request = framing.build_request(address, command, preambles)
        find = partial(framing.find_replies, address=address, command=command)
        return line.exchange(request, find, self.sender)
