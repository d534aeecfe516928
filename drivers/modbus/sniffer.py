"""Pairs another master's read requests with their replies. An uncertain pair is dropped."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from drivers.modbus.framing import Span
from drivers.modbus.monitor import ModbusMonitor
from drivers.modbus.traffic import READS, Frame, Reply, Request, Splitter, answers
from drivers.profile import Table

_FRAME_S = 0.3  # the longest pause within a frame
_ARRIVING_S = 0.05
_TURN_S = 0.5  # how long the line is left free for another master's reply
_REPLY_S = 2.0  # a later reply may be to a request that was missed
_PENDING_S = 4.0
_QUIET_S, _HELD_S = 0.3, 1.0


class Read(NamedTuple):
    address: int
    span: Span
    data: bytes
    refusal: int
    time: float


@dataclass(frozen=True)
class _Asked:
    request: Request
    time: float
    ours: bool


class Sniffer(ModbusMonitor):
    def __init__(self, protocol: str) -> None:
        super().__init__(protocol)
        self.reads: deque[Read] = deque(maxlen=4096)
        self.addresses: set[int] = set()  # that another master has asked
        self.bytes = 0
        self._text = protocol == "modbus-ascii"
        self._heard_at = 0.0
        self.forget()

    def forget(self) -> None:
        self._splitter = Splitter(text=self._text)
        self._asked: _Asked | None = None
        self._unanswered: dict[Request, float] = {}
        self._held: list[Read] = []

    def sent(self, request: bytes, now: float) -> None:
        own = Splitter(text=self._text)
        own.rest = request
        (frame,) = own.next_frames(None, final=True)
        self._asked = _Asked(frame, now, ours=True) if isinstance(frame, Request) else None

    def is_busy(self, now: float) -> bool:
        awaited = self._asked and not self._asked.ours and now < self._asked.time + _TURN_S
        return bool(awaited or (self._splitter.rest.strip(b"\0\xff") and now < self._heard_at + _ARRIVING_S))

    def hear(self, data: bytes, now: float) -> None:
        if self._splitter.rest and not data and now > self._heard_at + _FRAME_S:
            self._split(self._heard_at, final=True)
        if data:
            self._splitter.rest += data
            self._heard_at = now
            self.bytes += len(data)
            self._split(now, final=False)
        if self._held:
            self._release(now)

    def _split(self, now: float, *, final: bool) -> None:
        while frames := self._splitter.next_frames(self._asked.request if self._asked else None, final=final):
            for frame in frames:
                self._take(frame, now)

    def _take(self, frame: Frame, now: float) -> None:
        asked = self._asked
        if asked and asked.ours and (frame is None or frame == asked.request):
            return  # noise, or our own echo
        self._asked = None
        in_time = asked and now < asked.time + _REPLY_S
        if asked and in_time and isinstance(frame, Reply) and answers(frame, asked.request):
            if not asked.ours and frame.function in READS:
                self._pair(asked.request, frame, now)
            return
        # Junk may have been a request for other registers, so it ends the wait as a request does.
        if asked and not asked.ours:
            self._unanswered = {r: t for r, t in self._unanswered.items() if now < t + _PENDING_S}
            self._unanswered[asked.request] = asked.time
        if isinstance(frame, Request):
            self._asked = _Asked(frame, now, ours=False)
            self.foreign_requests += 1
            self.addresses.add(frame.address)
        else:
            # This may be an extra reply, which means that the held ones were paired with the wrong requests.
            self._held = [read for read in self._held if frame and read.address != frame.address]

    def _pair(self, request: Request, reply: Reply, now: float) -> None:
        table: Table = "holding" if request.function == 3 else "input"
        span = Span(table, request.start, request.length, len(reply.data) // request.length or 2)
        read = Read(request.address, span, reply.data, reply.refusal, now)
        pending = (other for other, time in self._unanswered.items() if now < time + _PENDING_S)
        ambiguous = any(other != request and answers(reply, other) for other in pending)
        (self._held if ambiguous else self.reads).append(read)

    def _release(self, now: float) -> None:
        """Accepts the replies that could have been late ones, once no second reply has followed them."""
        latest = {read.address: read.time for read in self._held}
        due = [now > min(latest[read.address] + _QUIET_S, read.time + _HELD_S) for read in self._held]
        self.reads += (read for read, is_due in zip(self._held, due, strict=True) if is_due)
        self._held = [read for read, is_due in zip(self._held, due, strict=True) if not is_due]
