"""One HART instrument: found by its polling address, then read by its long one or from its bursts."""

import time
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Literal

from drivers.hart import framing
from drivers.hart.listener import HartEar
from drivers.line import Line
from drivers.quality import Quality, ReadError, Reading, failed
from drivers.settings import ChannelAddress

_BURSTS_S = 3.0  # an instrument that sends no burst for this long is polled again


class HartDevice:
    def __init__(self, taps: Sequence[ChannelAddress], ear: HartEar) -> None:
        self.taps = taps
        self.sender: Hashable = int(taps[0].address)
        self._ear = ear
        self._short = bytes((int(taps[0].address),))
        self._command: Literal[1, 3] = 1 if all(tap.measure.variable == "pv" for tap in taps) else 3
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
        line.debts.settle(self.sender)
        for tap in self.taps:
            readings[tap.tag] = self._ear.take(tap) or failed(Quality.SKIPPED, "no new burst yet")

    def _is_bursting(self) -> bool:
        since = time.perf_counter() - _BURSTS_S
        return all(self._ear.has_burst_since(tap, since) for tap in self.taps)

    def _poll(self, line: Line, readings: dict[str, Reading]) -> None:
        identity = self._identity = self._identity or self._identify(line)
        try:
            reply = self._ask(line, identity.address, self._command, identity.preambles)
        except ReadError as error:
            if error.quality is Quality.TIMEOUT:
                self._identity = None  # it may have been replaced
            raise
        for tap in self.taps:
            self._ear.take(tap)  # the same reply, which must not be returned twice
            try:
                readings[tap.tag] = framing.variable(reply, self._command, tap.measure.variable)
            except ReadError as error:
                readings[tap.tag] = error.reading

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

    def _ask(self, line: Line, address: bytes, command: Literal[0, 1, 3], preambles: int) -> framing.Reply:
        if self._ear.access.primary:
            address = bytes((address[0] | framing.PRIMARY_MASTER,)) + address[1:]
        request = framing.build_request(address, command, preambles)
        find = partial(framing.find_replies, address=address, command=command)
        return line.exchange(request, find, self.sender)
