"""What every protocol's virtual instruments have in common, and those that speak text and HART."""

import re
import struct
from collections.abc import Callable, Mapping
from functools import reduce
from operator import xor
from typing import Any

from simulators.faults import BAD_VALUES, WRONG_REPLIES

UNUSED_ADDRESS = 47  # an address that no simulated instrument has


class SimulatedInstruments:
    """One instrument for each channel, at addresses from 1."""

    request: re.Pattern[bytes]  # its first group is the address
    streams = False

    def __init__(self, units: Mapping[str, str], read: Callable[[str], float]) -> None:
        self.units, self.read = units, read
        self.tags = dict(enumerate(units, 1))

    def split(self, heard: bytes) -> tuple[list[tuple[int, bytes]], bytes]:
        """The whole requests with their addresses, and the rest."""
        found = list(self.request.finditer(heard))
        rest = heard[found[-1].end() :] if found else heard[-600:]
        return [(self.address(match[1]), match[0]) for match in found], rest

    def address(self, field: bytes) -> int:
        return field[-1]

    def reply(self, address: int, request: bytes, fault: str) -> bytes:
        raise NotImplementedError

    def channel_keys(self, address: int) -> dict[str, Any]:
        return {"address": address}

    def close(self) -> None:
        """Most instruments have nothing to release."""

    def value(self, address: int, fault: str) -> float:
        return BAD_VALUES.get(fault, 12345.0 if fault in WRONG_REPLIES else self.read(self.tags[address]))


class TextGauges(SimulatedInstruments):
    """`#01?` CR gives `01 P +100.2500 psig` CR LF."""

    request = re.compile(rb"#(\d\d)\?\r")

    def address(self, field: bytes) -> int:
        return int(field)

    def reply(self, address: int, request: bytes, fault: str) -> bytes:
        if address not in self.tags:
            return b""
        number = "ERR" if fault == "status" else f"{self.value(address, fault):+.4f}"
        sender = UNUSED_ADDRESS if fault == "wrong_address" else address
        words = [f"{sender:02}", "T" if fault == "wrong_function" else "P", number]
        words += [] if fault == "wrong_count" else [self.units[self.tags[address]]]
        line = bytearray(" ".join(words).encode() + b"\r\n")
        # Text has no checksum, so only a flip that leaves ASCII can be seen by any reader.
        line[7] ^= 0x80 if fault == "bad_crc" else 0
        return bytes(line)

    def channel_keys(self, address: int) -> dict[str, Any]:
        pattern = r"^(?P<address>\d\d) P (?P<value>\S+) (?P<unit>\S+)$"
        return {
            "address": f"{address:02}",
            "request": "#{address}?\r",
            "terminator": "\r\n",
            "pattern": pattern,
        }


class StreamingGauges(TextGauges):
    """The same lines, sent continuously without a request."""

    request = re.compile(rb"(?!)()")
    streams = True

    def channel_keys(self, address: int) -> dict[str, Any]:
        return {"terminator": "\r\n", "pattern": rf"^{address:02} P (?P<value>\S+) (?P<unit>\S+)$"}


class HartTransmitters(SimulatedInstruments):
    request = re.compile(rb"\xff{2,}(?:\x02|\x82....)(.).\x00.", re.S)
    _UNIT_CODES: Mapping[str, int] = {"psig": 6, "gpm": 16, "F": 33, "scfm": 123}

    def address(self, field: bytes) -> int:
        return field[0] & 0x3F  # the last byte of each long address is its polling address

    def reply(self, address: int, request: bytes, fault: str) -> bytes:
        frame = request.lstrip(b"\xff")
        if address not in self.tags or reduce(xor, frame):
            return b""
        sender, command, code = bytearray(frame[1:-3]), frame[-3], 0
        unit_code = self._UNIT_CODES[self.units[self.tags[address]]]
        variable = struct.pack(">Bf", unit_code, self.value(address, fault))
        if command == 0:
            data = bytes((0xFE, 0x26, 0x06, 5, 5, 1, 1, 1, 0, 0x12, 0x34, address))
        elif command in (1, 3):
            data = (struct.pack(">f", 12.0) if command == 3 else b"") + variable
        else:
            data, code = b"", 64  # not implemented
        data = data[:-2] if fault == "wrong_count" else data
        sender[-1] = UNUSED_ADDRESS if fault == "wrong_address" else sender[-1]
        command += 1 if fault == "wrong_function" else 0
        header = bytes((command, len(data) + 2, code, 0x80 if fault == "status" else 0))
        body = bytearray(bytes((frame[0] | 0x04,)) + sender + header + data)
        body.append(reduce(xor, body))
        body[-4] ^= 0x40 if fault == "bad_crc" else 0
        return b"\xff" * 5 + bytes(body)
