"""Faults that can be put on a simulated line."""

import threading
from dataclasses import dataclass

from simulators.scenario import SimulatorError

FAULTS = {
    "late": "the reply comes `seconds` late",
    "silent": "no reply",
    "echo": "the adapter sends the request back first",
    "stray": "00 and FF bytes come before the reply",
    "split": "the reply comes in pieces",
    "bad_crc": "one bit of the reply is flipped",
    "wrong_function": "the reply answers another function or command",
    "wrong_count": "the reply has the wrong length",
    "wrong_address": "the reply comes from an address that nobody asked",
    "nan": "the value is NaN",
    "infinite": "the value is infinite",
    "absurd": "the value is 3.4e38",
    "status": "the instrument reports a failure",
    "reset": "the connection is reset",
    "unplug": "the port is gone for `seconds`",
}
WRONG_REPLIES = ("wrong_function", "wrong_count", "wrong_address")
BAD_VALUES = {"nan": float("nan"), "infinite": float("inf"), "absurd": 3.4e38}


@dataclass
class LineFault:
    name: str
    left: int | None
    every: int
    seconds: float
    channel: str | None
    seen: int = 0


class FaultPlan:
    def __init__(self) -> None:
        self._faults: list[LineFault] = []
        self._lock = threading.Lock()
        self.struck = 0

    def add(self, fault: LineFault) -> None:
        if fault.name not in FAULTS:
            raise SimulatorError(f'There is no fault "{fault.name}". Use one of: {", ".join(FAULTS)}.')
        with self._lock:
            self._faults.append(fault)

    def clear(self) -> None:
        with self._lock:
            self._faults.clear()

    def next_fault(self, channel: str | None) -> LineFault | None:
        """The fault, if any, to inject on this request."""
        with self._lock:
            for fault in self._faults:
                if fault.left != 0 and fault.channel in (None, channel):
                    fault.seen += 1
                    if fault.seen % fault.every == 0:
                        fault.left = None if fault.left is None else fault.left - 1
                        self.struck += 1
                        return fault
        return None
