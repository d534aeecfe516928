"""The line between an endpoint and the instruments, with its delays and faults."""

import heapq
import itertools
import threading
import time
from collections import deque
from typing import ClassVar, NamedTuple

from simulators.endpoints import Endpoint
from simulators.faults import FaultPlan, LineFault
from simulators.instruments import SimulatedInstruments

_IDLE_S = 0.02
_STREAM_EVERY_S = 0.1
_PIECE_S = 0.004
_BITS_PER_BYTE = 10


class Request(NamedTuple):
    peer: int
    address: int
    data: bytes
    fault: LineFault | None  # the fault to inject on it

    @property
    def fault_name(self) -> str:
        return self.fault.name if self.fault else ""


class Site:
    """A plain line with nothing else on it. The subclasses in `sites` add equipment or quirks."""

    protocols: ClassVar[tuple[str, ...]] = ()  # empty means all
    channel_keys: ClassVar[dict[str, object]] = {}
    rfc2217: ClassVar[bool] = False

    def intercept(self, wire: "SimulatedLine", request: Request) -> bool:
        """Return True if the site has handled the request, so the instruments must not answer it."""
        return False

    def alter_reply(self, request: bytes, reply: bytes) -> bytes:
        return reply

    def tick(self, wire: "SimulatedLine", now: float) -> None:
        """Called many times a second."""


class SimulatedLine:
    """With a `baud`, a reply takes as long as it and its request would on a real line."""

    def __init__(
        self, endpoint: Endpoint, instruments: SimulatedInstruments, baud: int | None, site: Site
    ) -> None:
        self.faults = FaultPlan()
        self.heard: deque[bytes] = deque(maxlen=10_000)
        self.endpoint, self.instruments, self._baud, self._site = endpoint, instruments, baud, site
        self._outbox: list[tuple[float, int, int, bytes]] = []
        self._order = itertools.count()
        self._partial: dict[int, bytes] = {}
        self._next_stream = 0.0
        self._unplug_for = 0.0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        self.endpoint.close()
        self.instruments.close()

    def post(self, due: float, peer: int, data: bytes) -> None:
        heapq.heappush(self._outbox, (due, next(self._order), peer, data))

    def reply(self, request: Request, fault: str = "") -> bytes:
        return self.instruments.reply(request.address, request.data, fault)

    def _run(self) -> None:
        while not self._stop.is_set():
            wait = min(self._outbox[0][0] - time.perf_counter(), _IDLE_S) if self._outbox else _IDLE_S
            for peer, data in self.endpoint.receive(max(wait, 0.0)):
                self.heard.append(data)
                requests, rest = self.instruments.split(self._partial.pop(peer, b"") + data)
                self._partial = {peer: rest} if rest else self._partial
                for address, request in requests:
                    self._answer(peer, address, request)
            if self.instruments.streams and not self._outbox and time.perf_counter() >= self._next_stream:
                self._next_stream = time.perf_counter() + _STREAM_EVERY_S
                for peer, address in itertools.product(self.endpoint.peers(), self.instruments.tags):
                    self._answer(peer, address, b"")
            self._site.tick(self, time.perf_counter())
            while self._outbox and self._outbox[0][0] <= time.perf_counter():
                self.endpoint.send(*heapq.heappop(self._outbox)[2:])
            if self._unplug_for:
                self.endpoint.unplug()
                if not self._stop.wait(self._unplug_for):
                    self.endpoint.plug()
                self._unplug_for = 0.0

    def _answer(self, peer: int, address: int, request: bytes) -> None:
        due = time.perf_counter()
        fault = self.faults.next_fault(self.instruments.tags.get(address))
        if self._site.intercept(self, Request(peer, address, request, fault)):
            return
        name, seconds = (fault.name, fault.seconds) if fault else ("", 0.0)
        if name == "unplug":
            self._unplug_for = seconds
        elif name == "reset":
            self.endpoint.reset(peer)
        if name in ("silent", "unplug", "reset"):
            return
        reply = self._site.alter_reply(request, self.instruments.reply(address, request, name))
        if name == "echo":
            self.endpoint.send(peer, request)
        if self._baud:
            silence = max(3.5 * _BITS_PER_BYTE / self._baud, 0.00175)
            due += (len(request) + len(reply)) * _BITS_PER_BYTE / self._baud + silence
        if self.instruments.streams and self._outbox:
            due = max(self._outbox)[0]  # one sender's lines keep their order
        due += seconds if name == "late" else 0.0
        reply = (b"\x00\xff" if name == "stray" else b"") + reply
        size = 3 if name == "split" else len(reply) or 1
        for piece, at in enumerate(range(0, len(reply), size)):
            self.post(due + piece * _PIECE_S, peer, reply[at : at + size])
