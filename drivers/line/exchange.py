"""Sends a request and collects its reply, without mistaking another request's reply for it.

Serial protocols have no transaction ID, and a gateway may put the wrong one on a late reply. So an
instrument that has missed a reply gets no request until that reply can no longer arrive, and its next
reply is accepted only if no second one follows.
"""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias, TypeVar

from drivers.line.monitor import BusMonitor
from drivers.line.pending_replies import ANYONE, PendingReplies, gateway_gave_up
from drivers.quality import GarbledError, Quality, ReadError, Reason
from drivers.settings import BusSettings
from drivers.transport.links import Link, LinkError

T = TypeVar("T")
Trace: TypeAlias = Callable[[str, bytes], None]
Finder: TypeAlias = Callable[[bytes], Sequence[T | ReadError]]

MAX_FRAME = 4096
STRAY = b"\x00\xff"  # bytes that an RS-485 line produces as a transmitter switches on or off
_GARBLED_WAIT = 0.05
_TICK_S = 0.02
_RECONNECT_WAITS_S = (0.0, 0.05, 0.2)  # a gateway with one socket needs a moment to free it
_CLOSE_CHECK_S = 0.005
_CAUTION_S = 10.0  # after hearing another master
_HELD_UP_S = 0.1
_OVERSLEEP_S = 0.00015  # a sleep ends about this late, so the end of a pause is a busy wait
_MOST_SHOWN = 12


class AnotherMasterError(ReadError):
    def __init__(self) -> None:
        super().__init__(Quality.BAD_FRAME, "another master is polling this line", Reason.ANOTHER_MASTER)


class Line:
    def __init__(self, link: Link, settings: BusSettings, monitor: BusMonitor, trace: Trace | None) -> None:
        self.monitor = monitor
        self.pending = PendingReplies(settings.timeout)
        self.latency = 0.0
        self.requests = self.reconnects = 0
        self._foreign_at = -math.inf
        self.rejected = ""  # the latest whole frame that came instead of a reply
        self._link, self._trace = link, trace
        self._is_tcp = settings.protocol == "modbus-tcp"
        self._last_heard = 0.0
        self._quickest = math.inf
        self._close_checks = 0  # how many more requests wait to see whether the connection was closed
        self._answered: set[Hashable] = set()  # since the link was opened
        self.tune(settings)

    def tune(self, settings: BusSettings) -> None:
        self.settings = settings
        self.timeout = self.pending.timeout = settings.timeout
        self.reply_wait = settings.timeout  # shortened while probing an instrument that was silent
        self._pause = max(settings.pause, _frame_gap(settings))

    def open(self) -> None:
        self._link.close()
        self._link.open()
        self.monitor.forget()
        self._answered.clear()
        time.sleep(self.settings.connect_delay)

    def close(self) -> None:
        self._link.close()

    def may_ask(self, sender: Hashable) -> bool:
        return time.perf_counter() >= self.pending.free_at(sender)

    @property
    def may_mix_up(self) -> bool:
        """Some gateways pass a late reply on under the next request's address as well as its id."""
        return self._is_tcp and not self.may_ask(ANYONE)

    def second_reply_within(self, latency: float) -> float:
        """If a reply belonged to another request, the real one follows within this many seconds."""
        return min(self.timeout / 2, 0.03 + 2 * latency)

    def exchange(self, request: bytes, find: Finder[T], sender: Hashable) -> T:
        """Send `request` and return the reply. `find` lists the replies to it among any bytes."""
        missed = self.pending.has_missed(sender)
        # Gateways close idle connections, and some close after every reply.
        for wait in _RECONNECT_WAITS_S if self.settings.networked else ():
            try:
                return self._exchange(request, find, sender, missed)
            except LinkError:
                self._reconnect(wait)
        return self._exchange(request, find, sender, missed)

    def listen(self, wait: float) -> bytes:
        """Any bytes that have arrived without a request."""
        heard = self._receive(wait)
        self._trace_bytes("<", heard)
        return heard

    def _exchange(self, request: bytes, find: Finder[T], sender: Hashable, missed: bool) -> T:
        pending = self.pending
        self._await_silence()
        self._trace_bytes(">", request)
        sent = time.perf_counter()
        foreign_requests, late_values = self.monitor.foreign_requests, pending.late_values
        ambiguous = self._is_ambiguous(sender, sent)
        pending.expect(sender, sent)
        self.requests += 1
        self._link.send(request)
        # This bookkeeping comes after the send, so that it overlaps the wait for the reply.
        self.monitor.sent(request, sent)
        ahead = pending.ahead_of(sender, sent)
        queued = sender if self._is_tcp and ahead else ANYONE
        heard, replies = self._collect(find, sent + self.reply_wait, queued)
        self.latency = time.perf_counter() - sent
        if replies and (missed or ambiguous) and not gateway_gave_up(replies[0]):
            wait = self.timeout / 2 if missed else self.second_reply_within(self.latency)
            heard += self._collect(lambda _: (), time.perf_counter() + wait)[0]
            replies = find(heard)
        self._trace_bytes("<", heard)
        if self.monitor.foreign_requests > foreign_requests:
            raise AnotherMasterError
        if not replies and self._is_tcp and pending.late_values > late_values:
            self._reconnect(0.0)
            raise ReadError(Quality.BAD_FRAME, "an earlier request's reply arrived, so fieldtool reconnected")
        if not replies:
            pending.give_up(sender, find, sent, heard)
        if len(replies) != 1:
            raise self._explained(_no_reply(request, heard, len(replies)), request, b"" if replies else heard)
        self._record_reply(sender, replies[0], ahead)
        if isinstance(reply := replies[0], ReadError):
            raise self._explained(reply, request, heard)
        return reply

    def _explained(self, error: ReadError, request: bytes, heard: bytes) -> ReadError:
        if heard and error.quality is Quality.BAD_FRAME:
            error = self.monitor.explain(request, heard) or error
            if error.reading.reason is Reason.UNEXPECTED_REPLY:
                self.rejected = str(error)
        return error

    def _is_ambiguous(self, sender: Hashable, now: float) -> bool:
        """Whether a reply may be coming to a request that we missed, or sent before reconnecting."""
        if self._is_tcp:
            return False
        unheard = sender not in self._answered or now < self._foreign_at + _CAUTION_S
        return (unheard and not self._close_checks) or self.pending.has_missed(sender)

    def _record_reply(self, sender: Hashable, reply: object, ahead: dict[Hashable, float]) -> None:
        now = time.perf_counter()
        slow = self.latency > _HELD_UP_S + min(self._quickest, self.timeout / 2)
        self._quickest = min(self._quickest, self.latency)
        if self._is_tcp and slow:
            self.pending.held_up.update({other: now - sent for other, sent in ahead.items()})
        self.pending.pass_queue()
        if gateway_gave_up(reply):
            self.pending.expect(sender, now - min(self.latency, self.timeout))
            self.pending.held_up[sender] = self.latency if slow else 0.0
        elif not (self._is_tcp and isinstance(reply, ReadError) and reply.quality is Quality.BAD_FRAME):
            self.pending.clear(sender)
            self._answered.add(sender)

    def _collect(
        self, find: Finder[T], deadline: float, queued: Hashable = ANYONE
    ) -> tuple[bytes, Sequence[T | ReadError]]:
        """A `queued` sender's time starts only when the gateway is done with those ahead of it."""
        heard = b""
        replies: Sequence[T | ReadError] = ()
        may_queue = queued is not ANYONE and self.reply_wait >= self.timeout
        while len(heard) < MAX_FRAME:
            now = time.perf_counter()
            waiting = may_queue and self.pending.queue_ends(queued, now) > now
            deadline = now + self.timeout if waiting else deadline
            left = deadline - now
            data = self._receive(max(0.0, min(left, _GARBLED_WAIT) if replies or waiting else left))
            if not data and (replies or not waiting):
                break
            heard += data
            replies = find(heard)
            if left <= 0 or (replies and not isinstance(replies[0], GarbledError)):
                break
        return heard, replies

    def _await_silence(self) -> None:
        deadline = time.perf_counter() + self.timeout + self._pause + self.monitor.longest_turn
        wait = _CLOSE_CHECK_S if self._close_checks else 0.0
        self._close_checks = max(self._close_checks - 1, 0)
        for _ in range(10_000):
            quiet_at = self._last_heard + self._pause
            if (pause := quiet_at - _OVERSLEEP_S - time.perf_counter()) > 0:
                time.sleep(pause)
            while time.perf_counter() < quiet_at:
                pass
            heard, now = self.listen(wait), time.perf_counter()
            busy = self.monitor.is_busy(now)
            recently_foreign = now < self._foreign_at + _CAUTION_S
            if busy and now > deadline and (recently_foreign or self.monitor.is_shared(now)):
                raise AnotherMasterError
            if now > deadline or not (busy or heard):
                return
            wait = _TICK_S if busy else 0.0

    def _receive(self, wait: float) -> bytes:
        foreign_requests = self.monitor.foreign_requests
        data = self._link.receive(wait)
        now = time.perf_counter()
        self.monitor.hear(data, now)
        if self.monitor.foreign_requests > foreign_requests:
            self._foreign_at = now
        if data:
            self._last_heard = now
            self.pending.hear(data, now)
        return data

    def _reconnect(self, wait: float) -> None:
        self._link.close()
        time.sleep(wait)
        try:
            self.open()
        except LinkError:
            time.sleep(_RECONNECT_WAITS_S[-1])
            self.open()
        self.reconnects += 1
        self._close_checks = 4
        self.pending.forget_queue()

    def _trace_bytes(self, direction: str, data: bytes) -> None:
        if self._trace and data:
            self._trace(direction, data)


def _frame_gap(settings: BusSettings) -> float:
    """The silence that ends an RTU frame: 3.5 characters, and 1.75 ms above 19200 baud."""
    if settings.protocol != "modbus-rtu":
        return 0.0
    return max(3.5 * settings.bits_per_character / settings.baud, 0.00175)


def _no_reply(request: bytes, heard: bytes, replies: int) -> ReadError:
    if replies:
        return ReadError(Quality.BAD_FRAME, "two replies arrived for one request")
    if rest := heard.replace(request, b"").strip(STRAY):
        shown = rest[:_MOST_SHOWN].hex(" ").upper() + (" ..." if len(rest) > _MOST_SHOWN else "")
        return ReadError(Quality.BAD_FRAME, f"{len(rest)} bytes arrived, but no valid reply ({shown})")
    return ReadError(Quality.TIMEOUT, "only the request's echo came back" if request in heard else "no reply")
