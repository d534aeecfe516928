"""Virtual transmitters in a pymodbus server, reached in TCP, RTU or ASCII frames."""

import asyncio
import re
import socket
import struct
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from simulators.faults import BAD_VALUES, WRONG_REPLIES
from simulators.instruments import UNUSED_ADDRESS, SimulatedInstruments

REGISTER = 2
_REGISTERS = 8
_DECODER = DecodePDU(is_server=True)
# Each framing's class, request pattern, and the byte that `bad_crc` corrupts (TCP has no CRC, so its id).
_RTU = (FramerRTU, rb"(.)[\x01-\x06].{6}", 3)
_FRAMINGS = {
    "modbus-tcp": (FramerSocket, rb"..\0\0\0\x06(.).{5}", 0),
    "modbus-ascii": (FramerAscii, rb":(\w\w)\w{12}\r\n", 8),
}


class _Server:
    """pymodbus on a loopback port, in a thread of its own."""

    def __init__(self, tags: Mapping[int, str], read: Callable[[str], float]) -> None:
        self._devices = [self._device(address, tag, read) for address, tag in tags.items()]
        ready: Future[int] = Future()
        self._thread = threading.Thread(target=asyncio.run, args=(self._serve(ready),), daemon=True)
        self._thread.start()
        self.port = ready.result(timeout=20)

    @staticmethod
    def _device(address: int, tag: str, read: Callable[[str], float]) -> SimDevice:
        async def refresh(
            _code: int, _first: int, _at: int, _count: int, registers: list[int], _new: object
        ) -> ExcCodes | None:
            registers[REGISTER : REGISTER + 2] = struct.unpack(">HH", struct.pack(">f", read(tag)))
            return None

        block = SimData(0, count=_REGISTERS, values=0, datatype=DataType.REGISTERS, readonly=True)
        return SimDevice(address, simdata=[block], action=refresh)

    async def _serve(self, ready: Future[int]) -> None:
        server = ModbusTcpServer(self._devices, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        self._loop, self._done = asyncio.get_running_loop(), asyncio.Event()
        listener: Any = server.transport
        ready.set_result(listener.sockets[0].getsockname()[1])
        await self._done.wait()
        await server.shutdown()  # type: ignore[no-untyped-call]

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._done.set)
        self._thread.join()


class ModbusTransmitters(SimulatedInstruments):
    """Acts as a gateway to the server, which is where a fault can change a frame."""

    def __init__(self, protocol: str, units: Mapping[str, str], read: Callable[[str], float]) -> None:
        super().__init__(units, read)
        self._tcp, self._ascii = protocol == "modbus-tcp", protocol == "modbus-ascii"
        framer, pattern, self._corrupted_byte = _FRAMINGS.get(protocol, _RTU)
        self._framer = framer(_DECODER)
        self.request = re.compile(pattern, re.S)
        self.server = _Server(self.tags, read)
        self._socket = socket.create_connection(("127.0.0.1", self.server.port), 5)
        self._lock = threading.Lock()

    def address(self, field: bytes) -> int:
        return int(field, 16) if self._ascii and re.fullmatch(rb"[0-9A-F]+", field) else field[-1]

    def reply(self, address: int, request: bytes, fault: str) -> bytes:
        if address not in self.tags and not self._tcp:
            return b""
        _, _, transaction, pdu = self._framer.decode(request)
        if not pdu:
            return b""
        if address not in self.tags:
            answer = bytes((pdu[0] | 0x80, ExcCodes.GATEWAY_NO_RESPONSE))
        elif fault == "status":
            answer = bytes((pdu[0] | 0x80, ExcCodes.DEVICE_FAILURE))
        elif pdu[0] not in (3, 4):
            answer = bytes((pdu[0] | 0x80, ExcCodes.ILLEGAL_FUNCTION))
        else:
            answer = self._ask_server(address, pdu)
        if fault in BAD_VALUES or fault in WRONG_REPLIES:
            data = struct.pack(">f", self.value(address, fault))
            data += b"\0\0" if fault == "wrong_count" else b""
            answer = bytes((7 - pdu[0] if fault == "wrong_function" else pdu[0], len(data))) + data
        sender = UNUSED_ADDRESS if fault == "wrong_address" else address
        frame = bytearray(self._framer.encode(answer, sender, transaction))
        if fault == "bad_crc":
            frame[min(self._corrupted_byte, len(frame) - 1)] ^= 0x01
        return bytes(frame)

    def channel_keys(self, address: int) -> dict[str, Any]:
        return {
            "address": address,
            "table": "holding",
            "register": REGISTER,
            "type": "float32",
            "order": "ABCD",
        }

    def close(self) -> None:
        self._socket.close()
        self.server.close()

    def _ask_server(self, address: int, pdu: bytes) -> bytes:
        with self._lock:
            self._socket.sendall(struct.pack(">HHHB", 1, 0, len(pdu) + 1, address) + pdu)
            return self._socket.recv(512)[7:]
