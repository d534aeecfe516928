"""HART frames and the data of commands 0, 1 and 3."""

import re
import struct
from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import Literal, NamedTuple

from drivers.hart.units import unit_name
from drivers.quality import GarbledError, Quality, ReadError, Reading, checked_float

PRIMARY_MASTER = 0x80
LEAST_PREAMBLES, MOST_PREAMBLES = 5, 20
BURST, REQUEST, REPLY = 1, 2, 6
VALUE_COMMANDS = (1, 3)
_BURST_MODE = 0x40
_START = re.compile(rb"\xff[\x01\x02\x06\x81\x82\x86]")
VARIABLES = ("pv", "sv", "tv", "qv")
_UPDATE_FAILURE = 8


class Payload(NamedTuple):
    code: int
    status: int
    data: bytes


class Frame(NamedTuple):
    sender: bytes  # without the bits that name a master or burst mode
    primary: bool
    kind: int  # BURST, REQUEST or REPLY
    burst_mode: bool
    command: int
    payload: Payload
    intact: bool
    end: int


class Identity(NamedTuple):
    address: bytes  # without the bit that names a master
    preambles: int


def build_request(address: bytes, command: Literal[0, 1, 3], preambles: int = LEAST_PREAMBLES) -> bytes:
    frame = bytes((0x82 if len(address) == 5 else 0x02,)) + address + bytes((command, 0))
    return b"\xff" * preambles + frame + bytes((reduce(xor, frame),))


def without_flags(address: bytes) -> bytes:
    return bytes((address[0] & 0x3F,)) + address[1:]


def frames(heard: bytes) -> Iterator[Frame]:
    """Every whole request, reply or burst."""
    for start in _START.finditer(heard):
        at = start.end() - 1
        size = 5 if heard[at] & 0x80 else 1  # of the address
        kind = heard[at] & 7
        if len(heard) < at + size + 3:
            continue
        command, count = heard[at + size + 1 : at + size + 3]
        frame = heard[at : at + size + 4 + count]
        # Noise passes the checksum once in 256, so what we never ask for needs a second preamble too.
        likely = heard[at - 2 : at] == b"\xff\xff" or (kind != REQUEST and command in (0, *VALUE_COMMANDS))
        if likely and (count >= 2 or kind == REQUEST) and len(frame) == size + 4 + count:
            body = b"\0\0" if kind == REQUEST else frame[size + 3 : -1]
            yield Frame(
                without_flags(frame[1 : size + 1]),
                bool(frame[1] & PRIMARY_MASTER),
                kind,
                bool(frame[1] & _BURST_MODE),
                command,
                Payload(body[0], body[1], body[2:]),
                not reduce(xor, frame),
                at + len(frame),
            )


def find_replies(heard: bytes, address: bytes, command: int) -> list[Payload | ReadError]:
    """The replies to this command that are addressed to the master that `address` names."""
    wanted = (without_flags(address), bool(address[0] & PRIMARY_MASTER), REPLY, command)
    return [
        frame.payload if frame.intact else GarbledError()
        for frame in frames(heard)
        if (frame.sender, frame.primary, frame.kind, frame.command) == wanted
    ]


def identity(reply: Payload) -> Identity:
    _check_code(reply)
    data = reply.data
    if len(data) < 12 or data[0] != 0xFE:
        raise ReadError(Quality.BAD_FRAME, "the reply to command 0 is not an identity")
    address = without_flags(data[1:3] + data[9:12])
    return Identity(address, min(max(data[3], LEAST_PREAMBLES), MOST_PREAMBLES))


def variable(reply: Payload, command: int, name: str) -> Reading:
    """A variable, or the loop current, from a reply to command 1 or 3."""
    _check_code(reply)
    if reply.status & 0x80:
        raise ReadError(Quality.DEVICE_ERROR, "the instrument reports a malfunction")
    if name == "current" and reply.status & 0x08:
        raise ReadError(Quality.DEVICE_ERROR, "the loop current is fixed and does not follow the process")
    if reply.status & {"pv": 0x01, "current": 0x05}.get(name, 0x02):
        raise ReadError(Quality.OUT_OF_RANGE, "the instrument reports a value out of limits")
    if name == "current":
        field = b"\x27" + reply.data[:4]  # 39 is the code of milliamperes
    else:
        start = (4 if command == 3 else 0) + 5 * VARIABLES.index(name)
        field = reply.data[start : start + 5]
    if len(field) < 5:
        raise ReadError(Quality.DEVICE_ERROR, f"the instrument has no {name.upper()}")
    code, value = struct.unpack(">Bf", field)
    return Reading(checked_float(value), Quality.GOOD, unit_name(code))


def _check_code(reply: Payload) -> None:
    if reply.code & 0x80:
        raise ReadError(Quality.BAD_FRAME, "the instrument received a corrupted request")
    if reply.code:
        problem = "is not updating its value" if reply.code == _UPDATE_FAILURE else "refused the command"
        raise ReadError(Quality.DEVICE_ERROR, f"the instrument {problem} (response code {reply.code})")
