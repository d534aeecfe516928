"""Describes what arrived instead of the expected Modbus reply."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pymodbus.framer import FramerRTU

from drivers.line.monitor import BusMonitor, received
from drivers.modbus.framing import ascii_frames
from drivers.quality import ReadError

_TCP_FRAME = re.compile(rb"(..)\0\0\0(.)(..+)", re.S)
_MOST_STRAY = 3
_DIRECT = (0, 255)  # a device on Ethernet itself. Any other unit may be a different instrument


class _Frame(NamedTuple):
    framing: str
    body: bytes  # the address and PDU
    transaction: bytes = b""
    swapped: bool = False


class ModbusMonitor(BusMonitor):
    def __init__(self, protocol: str) -> None:
        self._framing = {"modbus-tcp": "TCP", "modbus-ascii": "ASCII"}.get(protocol, "RTU")

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        asked = next(each for each in _frames(request) if each.framing == self._framing)
        frame = next(_frames(heard.replace(request, b"")), None)
        return received(_difference(frame, asked)) if frame else None


def _frames(heard: bytes) -> Iterator[_Frame]:
    """The frames that these bytes are sure to be, by a checksum or a stated length."""
    yield from (_Frame("ASCII", body) for _, body, intact in ascii_frames(heard) if intact)
    for rest in (heard[at:] for at in range(_MOST_STRAY + 1)):
        if (match := _TCP_FRAME.match(rest)) and 3 <= match[2][0] <= len(match[3]):
            yield _Frame("TCP", match[3][: match[2][0]], match[1])
        for size in sorted({5, 5 + rest[2], len(rest)}) if len(rest) >= 5 else ():
            crc = FramerRTU.compute_CRC(body := rest[: size - 2]).to_bytes(2, "big")
            if rest[size - 2 : size] in (crc, crc[::-1]):
                yield _Frame("RTU", body, swapped=rest[size - 2 : size] != crc)


def _difference(frame: _Frame, asked: _Frame) -> str:
    address, function = frame.body[:2]
    if frame.framing != asked.framing:
        return f"a Modbus {frame.framing} frame in answer to Modbus {asked.framing}: change the protocol"
    if frame.swapped:
        return "a reply with its two CRC bytes swapped: look for a CRC order setting in the instrument"
    if address != asked.body[0]:
        advice = f": try address = {address}" if frame.framing == "TCP" and address in _DIRECT else ""
        return f"a reply from unit {address} in answer to address {asked.body[0]}{advice}"
    if function & 0x7F != asked.body[1]:
        return f"a reply of function {function & 0x7F} in answer to function {asked.body[1]}"
    if frame.transaction not in (asked.transaction, b"\0\0"):
        theirs, ours = (int.from_bytes(each.transaction, "big") for each in (frame, asked))
        return f"a reply with transaction ID {theirs} in answer to {ours}"
    return f"a reply of the wrong length: {len(frame.body) - 3} data bytes, counted as {frame.body[2]}"
