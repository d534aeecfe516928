"""The settings of a bus, and the address of a channel on it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from drivers.profile import Family, Measure, Parity, Profile

Protocol: TypeAlias = Literal[
    "modbus-tcp", "modbus-rtu-over-tcp", "modbus-rtu", "modbus-ascii", "ascii", "hart"
]
Master: TypeAlias = Literal["primary", "secondary"]
HOST_PROTOCOLS: tuple[Protocol, ...] = ("modbus-tcp", "modbus-rtu-over-tcp")


def family_of(protocol: Protocol) -> Family:
    return protocol if protocol == "ascii" or protocol == "hart" else "modbus"


@dataclass(frozen=True)
class BusSettings:
    protocol: Protocol
    target: str  # a port, a pyserial URL, or host:port
    baud: int = 9600
    parity: Parity = "N"
    stop_bits: int = 1
    data_bits: int = 8
    timeout: float = 0.5
    pause: float = 0.0
    connect_delay: float = 0.0
    rts: bool = False
    listen: bool = False  # another master polls: send nothing
    preambles: int | None = None  # HART; by default as many as the instrument asks for
    master: Master = "secondary"  # HART; the primary is the control system

    @property
    def networked(self) -> bool:
        return self.protocol in HOST_PROTOCOLS or "://" in self.target

    @property
    def leaves_port_as_found(self) -> bool:
        """The plant may be using a device server's port, so listening must not change its settings."""
        return self.listen and self.target.lower().startswith("rfc2217://")

    @property
    def serial_format(self) -> str:
        return f"{self.baud} {self.data_bits}{self.parity}{self.stop_bits}"

    @property
    def bits_per_character(self) -> int:
        return 1 + self.data_bits + (self.parity != "N") + self.stop_bits

    def __str__(self) -> str:
        if self.protocol in HOST_PROTOCOLS or self.leaves_port_as_found:
            return f"{self.protocol} at {self.target}"
        return f"{self.protocol} on {self.target}, {self.serial_format}"


@dataclass(frozen=True)
class ChannelAddress:
    """One value wanted from one instrument."""

    tag: str
    address: int | str
    profile: Profile
    measure: Measure
    input: int = 0


def split_host(text: str) -> tuple[str, int]:
    """The name and port in "plc", "plc:5020" or "[::1]:502"."""
    name, colon, port = text.strip().rpartition(":")
    if not colon or text.strip().endswith("]"):
        name, port = text.strip(), "502"
    if not name or "/" in name or " " in name or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f'"{text}" is not a host. Write it like "127.0.0.1:502".')
    return name.strip("[]"), int(port)
