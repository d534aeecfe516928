"""What a working plant puts between the tool and its instruments: gateways, a PLC, and quirks."""

import math
import struct
import time
from functools import reduce
from operator import xor
from typing import ClassVar

from pymodbus.framer import FramerRTU

from simulators.wire import Request, SimulatedLine, Site

_GATEWAY_WAIT_S = 1.0
_SERVICE_S = 0.015
_HART_EXCHANGE_S, _HART_GRANT_S, _HART_QUIET_S = 0.2, 0.075, 0.3
_RTU = ("modbus-rtu", "modbus-rtu-over-tcp")
_MODBUS = (*_RTU, "modbus-tcp")


def _reply_frame(request: bytes, pdu: bytes) -> bytes:
    """A Modbus TCP or RTU reply to this request."""
    if len(request) == 12:
        return request[:4] + struct.pack(">HB", len(pdu) + 1, request[6]) + pdu
    return _with_crc(request[:1] + pdu)


def _with_crc(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def _parse_read(request: bytes) -> tuple[int, int, int]:
    """A read request's function code, first register and count."""
    return struct.unpack(">BHH", request[7:12] if len(request) == 12 else request[1:6])


class Gateway(Site):
    """It queues requests, waits 1 s for a silent address, and returns a late reply to the next request."""

    protocols = ("modbus-tcp",)

    def __init__(self) -> None:
        self._free_at = 0.0
        self._stale: list[tuple[float, bytes]] = []

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        start, name = max(time.perf_counter(), self._free_at), request.fault_name
        reply, done = wire.reply(request, name), start + _SERVICE_S
        self._stale = [(due, pdu) for due, pdu in self._stale if due > start]
        if self._stale and self._stale[0][0] < start + 0.3:
            done, pdu = self._stale.pop(0)
            reply = _reply_frame(request.data, pdu)
        elif name in ("silent", "late") or request.address not in wire.instruments.tags:
            if request.fault and name == "late":
                self._stale.append((start + _GATEWAY_WAIT_S + request.fault.seconds, reply[7:]))
            reply, done = (
                _reply_frame(request.data, bytes((request.data[7] | 0x80, 11))),
                start + _GATEWAY_WAIT_S,
            )
        self._free_at = done
        wire.post(done, request.peer, reply)
        return True


class IdleClose(Site):
    """The gateway closes a connection that has been idle for 50 ms."""

    protocols = ("modbus-tcp", "modbus-rtu-over-tcp")

    def __init__(self) -> None:
        self._used_at: dict[int, float] = {}

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        self._used_at[request.peer] = time.perf_counter()
        return False

    def tick(self, wire: SimulatedLine, now: float) -> None:
        self._used_at = {peer: self._used_at.get(peer, now) for peer in wire.endpoint.peers()}
        for peer, used_at in self._used_at.items():
            if now > used_at + 0.05:
                wire.endpoint.reset(peer)


class OneSocket(Site):
    """The gateway has one socket, and needs 0.1 s to free it."""

    protocols = ("modbus-tcp", "modbus-rtu-over-tcp")

    def __init__(self) -> None:
        self._holder, self._held_at = 0, 0.0

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        return request.peer != self._holder

    def tick(self, wire: SimulatedLine, now: float) -> None:
        for peer in wire.endpoint.peers():
            is_free = self._holder not in wire.endpoint.peers() and now > self._held_at + 0.1
            if peer == self._holder or is_free:
                self._holder, self._held_at = peer, now
            else:
                wire.endpoint.reset(peer)


class OneBehind(Site):
    """After a `late` fault, a connection answers each request with the reply to the one before."""

    protocols = ("modbus-tcp",)

    def __init__(self) -> None:
        self._held: dict[int, bytes] = {}

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        if request.peer not in self._held and request.fault_name != "late":
            return False
        wire.post(0.0, request.peer, self._held.get(request.peer, b""))
        self._held[request.peer] = wire.reply(request)
        return True


class IdZero(Site):
    """Every reply carries the transaction id 0."""

    protocols = ("modbus-tcp",)

    def alter_reply(self, request: bytes, reply: bytes) -> bytes:
        return b"\0\0" + reply[2:]


class Plc(Site):
    """A PLC polls the same line: all of each instrument's registers, then two that hold no pressure."""

    protocols: ClassVar[tuple[str, ...]] = _RTU

    def __init__(self) -> None:
        self._turn, self._due = 0, 0.0

    def tick(self, wire: SimulatedLine, now: float) -> None:
        if now < self._due:
            return
        self._turn += 1
        self._due = now + 0.06
        address = self._turn // 2 % len(wire.instruments.tags) + 1
        request = _with_crc(struct.pack(">BBHH", address, 3, *((0, 8) if self._turn % 2 else (4, 2))))
        for peer in wire.endpoint.peers():
            wire.post(now, peer, request)
            wire.post(now + 0.025, peer, wire.instruments.reply(address, request, ""))


class LiveServer(Plc):
    """The PLC's line is reached through an RFC 2217 server, which notes what is done to its port."""

    protocols = ("modbus-rtu",)
    rfc2217 = True


class LeftStreaming(Site):
    """The first gauge was left streaming, and its lines come in pieces."""

    protocols = ("ascii",)

    def __init__(self) -> None:
        self._due = 0.0

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        if request.address != 1:
            wire.post(self._due - 0.005, request.peer, wire.reply(request))
        return True

    def tick(self, wire: SimulatedLine, now: float) -> None:
        if now >= self._due:
            self._due, line = now + 0.06, wire.instruments.reply(1, b"", "")
            for peer in wire.endpoint.peers():
                wire.post(now, peer, line[:8])
                wire.post(now + 0.04, peer, line[8:])


class Burst(Site):
    """The first transmitter is in burst mode. Its bursts name each master in turn."""

    protocols = ("hart",)

    def __init__(self) -> None:
        self._due, self._master = 0.0, 0

    def tick(self, wire: SimulatedLine, now: float) -> None:
        if now >= self._due:
            self._due, request = now + 0.3, bytes.fromhex("82 A6 06 12 34 01 03 00")
            frame = bytearray(wire.instruments.reply(1, request + bytes((reduce(xor, request),)), "")[5:-1])
            self._master ^= 0x80
            frame[0], frame[1] = 0x81, frame[1] & 0x3F | 0x40 | self._master
            for peer in wire.endpoint.peers():
                wire.post(now, peer, b"\xff" * 5 + frame + bytes((reduce(xor, frame),)))


class HartPrimary(Site):
    """A control system polls the loop as its primary master, and leaves the other master its turn.

    A request that comes during its exchange, or as a second primary, is a collision and gets no reply.
    """

    protocols = ("hart",)

    def __init__(self) -> None:
        self.polls = self.collisions = 0
        self._due = self._busy_until = 0.0

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        now = time.perf_counter()
        if now < self._busy_until or request.data.lstrip(b"\xff")[1] & 0x80:
            self.collisions += 1
            return True
        name = request.fault_name
        reply = b"" if name == "silent" else wire.reply(request, name)
        wire.post(now + _HART_EXCHANGE_S, request.peer, reply)
        self._due = now + _HART_EXCHANGE_S + (0.01 if reply else _HART_QUIET_S)
        return True

    def tick(self, wire: SimulatedLine, now: float) -> None:
        if now < self._due:
            return
        self.polls, self._busy_until = self.polls + 1, now + _HART_EXCHANGE_S
        self._due, address = self._busy_until + _HART_GRANT_S, self.polls % len(wire.instruments.tags) + 1
        body = bytes.fromhex(f"82 A6 06 12 34 {address:02X} 03 00")
        request = b"\xff" * 5 + body + bytes((reduce(xor, body),))
        for peer in wire.endpoint.peers():
            wire.post(now, peer, request)
            wire.post(self._busy_until, peer, wire.instruments.reply(address, request, ""))


class Preambles(Site):
    """The transmitters ignore a request with fewer than 12 preambles, though they ask for 5."""

    protocols = ("hart",)

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        return not request.data.startswith(b"\xff" * 12)


class Slow(Site):
    """The instruments answer after 0.6 s."""

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        wire.post(time.perf_counter() + 0.6, request.peer, wire.reply(request))
        return True


class NeedsPause(Site):
    """The instruments miss a request that comes within 0.1 s of the last."""

    def __init__(self) -> None:
        self._last = -math.inf

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        last, self._last = self._last, time.perf_counter()
        return self._last < last + 0.1


class BusyAtFirst(Site):
    """The instruments say that they are busy for the first second of a connection."""

    protocols = ("modbus-tcp", "modbus-rtu-over-tcp")

    def __init__(self) -> None:
        self._since: dict[int, float] = {}

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        if busy := time.perf_counter() < self._since.get(request.peer, math.inf) + 1.0:
            wire.post(
                0.0, request.peer, _reply_frame(request.data, bytes((_parse_read(request.data)[0] | 0x80, 6)))
            )
        return busy

    def tick(self, wire: SimulatedLine, now: float) -> None:
        self._since = {peer: self._since.get(peer, now) for peer in wire.endpoint.peers()}


class NoMerge(Site):
    """The instruments ignore a read of more than two registers."""

    protocols = _MODBUS

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        return _parse_read(request.data)[2] > 2


class Zeros(Site):
    """A register that an instrument lacks reads as zero."""

    protocols = _MODBUS

    def alter_reply(self, request: bytes, reply: bytes) -> bytes:
        function, _, count = _parse_read(request)
        lacks = reply == _reply_frame(request, bytes((function | 0x80, 2)))
        return _reply_frame(request, bytes((function, 2 * count)) + bytes(2 * count)) if lacks else reply


class Enron(Site):
    """Each value is in register 7001, and a register holds 32 bits."""

    protocols = _MODBUS
    channel_keys: ClassVar[dict[str, object]] = {"register": 7001, "wide_registers": True}

    def intercept(self, wire: SimulatedLine, request: Request) -> bool:
        function, start, count = _parse_read(request.data)
        if ours := request.address in wire.instruments.tags and start == 7001 and count <= 62:
            data = struct.pack(">f", wire.instruments.value(request.address, "")) + bytes(4 * count - 4)
            wire.post(0.0, request.peer, _reply_frame(request.data, bytes((function, len(data))) + data))
        return ours


SITES: dict[str, type[Site]] = {
    "gateway": Gateway,
    "idle-close": IdleClose,
    "one-socket": OneSocket,
    "one-behind": OneBehind,
    "id-zero": IdZero,
    "plc": Plc,
    "rfc2217": LiveServer,
    "hart-primary": HartPrimary,
    "left-streaming": LeftStreaming,
    "burst": Burst,
    "preambles": Preambles,
    "slow": Slow,
    "needs-pause": NeedsPause,
    "busy-at-first": BusyAtFirst,
    "no-merge": NoMerge,
    "zeros": Zeros,
    "enron": Enron,
}
