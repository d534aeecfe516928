"""Serial Modbus frames picked out of a stream of bytes, whoever sent them.

A USB adapter hides the silences between frames, so they are found by their shape and checksum.
"""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from pymodbus.framer import FramerRTU

from drivers.line.exchange import STRAY
from drivers.modbus.framing import ascii_frames

READS = (3, 4)
_EIGHT_BYTES = (1, 2, 3, 4, 5, 6)
_WRITES_MANY = (15, 16)
_START = re.compile(rb"(?=.[\x01-\x06\x0f\x10\x81-\x86\x8f\x90])", re.S)
_LONGEST = 520
_MOST_STRAY = 3  # fewer than any frame has


class Request(NamedTuple):
    address: int
    function: int
    start: int
    length: int


class Reply(NamedTuple):
    address: int
    function: int
    data: bytes
    refusal: int = 0


Frame = Request | Reply | None  # None stands for bytes that are not a frame


def answers(reply: Reply, request: Request) -> bool:
    if reply[:2] != request[:2]:
        return False
    if reply.refusal or request.function not in READS:
        return True
    return len(reply.data) in (2 * request.length, 4 * request.length)


class Splitter:
    def __init__(self, *, text: bool) -> None:
        self.rest = b""
        self._text = text

    def next_frames(self, awaited: Request | None, *, final: bool) -> list[Frame]:
        """The next whole frame, after a None if junk came first. `final` says that no more will come."""
        found = self._text_frame() if self._text else self._binary_frame(awaited, final)
        if found is None:
            cut = max(len(self.rest) - (0 if final else _LONGEST), 0)
            junk, self.rest = self.rest[:cut], self.rest[cut:]
            return [None] if _is_junk(junk) else []
        start, end, frame = found
        junk, self.rest = self.rest[:start], self.rest[end:]
        return [None, frame] if _is_junk(junk) else [frame]

    def _text_frame(self) -> tuple[int, int, Frame] | None:
        for match, body, intact in ascii_frames(self.rest):
            return match.start(), match.end(), next(_parse(body), None) if intact else None
        return None

    def _binary_frame(self, awaited: Request | None, final: bool) -> tuple[int, int, Frame] | None:
        data = self.rest
        for at in (match.start() for match in _START.finditer(data)):
            sizes = sorted(_sizes(data[at : at + 7]))
            whole = [n for n in sizes if at + n <= len(data) and _is_checked(data[at : at + n])]
            frames = [(n, frame) for n in whole for frame in _parse(data[at : at + n - 2])]
            # A frame with a zero byte after it passes its check again, so it may be a request or a reply.
            wanted = [(n, f) for n, f in frames if isinstance(f, Reply) and awaited and answers(f, awaited)]
            asked = [(n, f) for n, f in frames if isinstance(f, Request)]
            if not final and _may_grow(data[at:], awaited, wanted, sizes):
                return None
            if wanted and asked and wanted[0][1].function in READS:
                return at, at + max(whole), None
            if frames:
                size, frame = (wanted or asked or frames)[0]
                return at, at + size, frame
        return None


def _is_junk(data: bytes) -> bool:
    return len(data) > _MOST_STRAY or bool(data.strip(STRAY))


def _is_checked(frame: bytes) -> bool:
    return FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:], "big"))


def _sizes(head: bytes) -> set[int]:
    """The lengths that a frame with this beginning can have."""
    if head[1] & 0x80:
        return {5}
    if head[1] in _WRITES_MANY:
        return {8, 9 + head[6]} if len(head) > 6 else {8}
    return {8, 5 + head[2]} if len(head) > 2 and head[1] <= 4 else {8}


def _may_grow(
    data: bytes, awaited: Request | None, wanted: list[tuple[int, Reply]], sizes: list[int]
) -> bool:
    """Whether these bytes could still become the awaited reply, or a request instead of a short one."""
    if not awaited or awaited.function not in READS:
        return False
    if len(data) >= sizes[-1] or tuple(data[:2]) != awaited[:2]:
        return False
    if wanted:
        return len(data) == 7 and any(isinstance(frame, Request) for frame in _parse(data[:6]))
    return len(data) < 3 or (data[2] in (2 * awaited.length, 4 * awaited.length) and len(data) < 5 + data[2])


def _parse(body: bytes) -> Iterator[Request | Reply]:
    """Each request or reply that this address and PDU could be."""
    address, function = body[:2]
    if function & 0x80:
        if len(body) == 3 and body[2]:
            yield Reply(address, function & 0x7F, b"", body[2])
        return
    start, count = struct.unpack(">HH", body[2:6]) if len(body) >= 6 else (0, 0)
    if len(body) == 6 and function in _EIGHT_BYTES and (function not in READS or 1 <= count <= 125):
        yield Request(address, function, start, count)
    if function in _WRITES_MANY and len(body) > 6:
        yield Request(address, function, start, count)
    elif function > 4:
        yield Reply(address, function, b"")
    elif len(body) == 3 + body[2] and (function not in READS or body[2] % 2 == 0):
        yield Reply(address, function, body[3:])
