"""Identifying the traffic that is already on a line, without sending anything."""

import time
from dataclasses import dataclass, field, replace

from drivers.hart.monitor import HartMonitor
from drivers.line.exchange import STRAY
from drivers.modbus.framing import Span
from drivers.modbus.sniffer import Read, Sniffer
from drivers.settings import BusSettings, Protocol
from drivers.transport.links import Link, LinkError, make_link

_LEAST_BYTES = 5  # fewer are a glitch from opening the port
_MOST_BYTES = 200_000
_LEAST_LINES = 2


@dataclass
class Traffic:
    settings: BusSettings
    heard: int = 0  # bytes
    reads: dict[tuple[int, Span], Read] = field(default_factory=dict)  # the latest of each
    asked: set[int] = field(default_factory=set)  # addresses
    hart: HartMonitor = field(default_factory=HartMonitor)
    lines: list[str] = field(default_factory=list)

    @property
    def is_busy(self) -> bool:
        return self.heard >= _LEAST_BYTES

    @property
    def is_understood(self) -> bool:
        return bool(self.asked or self.hart.frames or self.lines)


def listen(link: Link, settings: BusSettings, seconds: float) -> Traffic:
    """Listens for `seconds`, or three times as long on a busy line, to catch a whole round of polls."""
    binary: Protocol = "modbus-rtu-over-tcp" if settings.protocol.endswith("tcp") else "modbus-rtu"
    sniffers: dict[Protocol, Sniffer] = {binary: Sniffer(binary), "modbus-ascii": Sniffer("modbus-ascii")}
    traffic = Traffic(settings)
    heard = b""
    began = now = time.perf_counter()
    while now < began + seconds * (3 if traffic.is_busy else 1) and len(heard) < _MOST_BYTES:
        try:
            data = link.receive(0.02)
        except LinkError:
            break  # a gateway may close an idle connection
        heard += data
        traffic.heard += len(data.strip(STRAY))
        for monitor in (*sniffers.values(), traffic.hart):
            monitor.hear(data, now)
        now = time.perf_counter()
    protocol: Protocol = "hart" if traffic.hart.frames else settings.protocol
    for name, sniffer in sniffers.items():
        sniffer.hear(b"", now + 10)
        # One frame can pass its checksum by chance.
        if sniffer.reads or sniffer.foreign_requests > 1:
            protocol, traffic.asked = name, sniffer.addresses - {0}  # address 0 is a broadcast
            traffic.reads = {(read.address, read.span): read for read in sniffer.reads}
    whole = [line.strip() for line in heard.replace(b"\0", b"\n").splitlines()[1:-1] if line.strip()]
    if not traffic.is_understood and len(whole) >= _LEAST_LINES and all(_is_text(line) for line in whole):
        protocol, traffic.lines = "ascii", [line.decode() for line in whole]
    traffic.settings = replace(settings, protocol=protocol, listen=protocol != "ascii")
    return traffic


def decode_traffic(settings: BusSettings, seconds: float) -> Traffic | None:
    """The traffic on a busy line, or None if it cannot be decoded at these settings."""
    link = make_link(replace(settings, listen=True))
    try:
        link.open()
        traffic = listen(link, settings, seconds)
    except LinkError:
        return None  # the adapter lacks this setting
    finally:
        link.close()
    return traffic if traffic.is_understood else None


def _is_text(line: bytes) -> bool:
    return line.isascii() and line.decode().replace("\t", " ").isprintable()
