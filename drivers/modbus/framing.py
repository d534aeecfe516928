"""Read requests as frames, and their replies picked out of whatever else is on the line.

pymodbus builds the frames and checksums. Its client is not used: it accepts a late reply, a wrong
function and a wrong length, and fails on an echo or a stray byte.
"""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from drivers.line.exchange import Finder
from drivers.profile import Table
from drivers.quality import GarbledError, Quality, ReadError, Reason

Replies: TypeAlias = list[bytes | ReadError]
_FUNCTIONS = {"holding": 3, "input": 4}
_DECODER = DecodePDU(is_server=False)
_RTU, _ASCII, _TCP = FramerRTU(_DECODER), FramerAscii(_DECODER), FramerSocket(_DECODER)
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")
_REFUSALS = {
    1: "it does not have this register table",
    2: "it has no such register",
    3: "it cannot send that many registers",
    4: "it has failed",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}


class Span(NamedTuple):
    table: Table
    start: int
    length: int  # in registers
    width: int = 2  # bytes a register: Enron and Daniel flow computers have 4

    @property
    def size(self) -> int:
        return self.length * self.width

    def cut_from(self, whole: "Span", data: bytes) -> bytes:
        at = (self.start - whole.start) * self.width
        return data[at : at + self.size]


class RefusedError(ReadError):
    """A Modbus exception reply."""

    def __init__(self, code: int, span: Span) -> None:
        meaning = _REFUSALS.get(code, "unknown reason")
        detail = f"the instrument refused {span.table} register {span.start}: {meaning} (exception {code})"
        quality = Quality.TIMEOUT if code in (10, 11) else Quality.DEVICE_ERROR
        super().__init__(quality, detail, Reason.BUSY if code == 6 else None)
        self.code = code


def prepare(protocol: str, address: int, span: Span, transaction: int) -> tuple[bytes, Finder[bytes]]:
    """A read request (function 3 or 4, the only ones ever sent), and a function that finds its reply."""
    pdu = struct.pack(">BHH", _FUNCTIONS[span.table], span.start, span.length)
    if protocol == "modbus-tcp":
        request = _TCP.encode(pdu, address, transaction)
        return request, lambda heard: _tcp_replies(heard, request, span)
    if protocol == "modbus-ascii":
        request = _ASCII.encode(pdu, address, 0)
        return request, lambda heard: _ascii_replies(heard.replace(request, b""), address, span)
    request = _RTU.encode(pdu, address, 0)
    return request, lambda heard: _rtu_replies(heard, request, span)


def ascii_frames(heard: bytes) -> Iterator[tuple[re.Match[bytes], bytes, bool]]:
    """Each Modbus ASCII frame: where it is, its address and PDU, and whether its checksum is right."""
    for match in _ASCII_FRAME.finditer(heard):
        whole = bytes.fromhex(match[1].decode())
        yield match, whole[:-1], FramerAscii.check_LRC(whole[:-1], whole[-1])


def _answer(body: bytes, address: int, span: Span) -> bytes | ReadError | None:
    """The registers or the refusal in an address and PDU; None if it answers something else."""
    function, size = _FUNCTIONS[span.table], span.size
    if len(body) == 3 + size and body[:3] == bytes((address, function, size)):
        return body[3:]
    if len(body) == 3 and body[:2] == bytes((address, function | 0x80)):
        return RefusedError(body[2], span)
    return None


def _rtu_replies(heard: bytes, request: bytes, span: Span) -> Replies:
    # For some registers an echo, cut short or followed by a zero byte, passes as a valid reply.
    if heard.endswith(request[:-1]):
        return []
    heard, address = heard.replace(request, b""), request[0]
    replies: Replies = []
    garbled = False
    at = heard.find(address)
    while 0 <= at <= len(heard) - 5:
        size = 3 if heard[at + 1] & 0x80 else 3 + span.size
        body, crc = heard[at : at + size], heard[at + size : at + size + 2]
        step = 1
        if len(crc) == 2 and (answer := _answer(body, address, span)) is not None:
            if FramerRTU.check_CRC(body, int.from_bytes(crc, "big")):
                replies.append(answer)
                step = size + 2
            else:
                garbled |= size > 3
        at = heard.find(address, at + step)
    return replies or ([GarbledError()] if garbled else [])


def _ascii_replies(heard: bytes, address: int, span: Span) -> Replies:
    answers = ((_answer(body, address, span), intact) for _, body, intact in ascii_frames(heard))
    return [answer if intact else GarbledError() for answer, intact in answers if answer is not None]


def _tcp_replies(heard: bytes, request: bytes, span: Span) -> Replies:
    """Some devices put 0 in every reply for the transaction ID, so no request uses 0."""
    replies: Replies = []
    at = 0
    while at + 8 <= len(heard):
        end = at + 6 + heard[at + 5]
        transaction = heard[at : at + 2]
        ours = transaction == request[:2] or (transaction == b"\0\0" and heard[at + 6] == request[6])
        if heard[at + 2 : at + 5] != b"\0\0\0" or heard[at + 5] < 3:
            at += 1  # a stray byte, or the tail of a late reply
        elif not ours or heard[at:end] == request:
            # Only a whole frame with a read's function code is skipped as a whole.
            at = end if end <= len(heard) and heard[at + 7] & 0x7F in (3, 4) else at + 1
        elif end > len(heard):
            break
        else:
            answer = _answer(heard[at + 6 : end], request[6], span)
            replies.append(answer or ReadError(Quality.BAD_FRAME, "the reply does not fit the request"))
            at = end
    return replies
