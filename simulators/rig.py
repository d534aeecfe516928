"""A scenario running in real time, served on a line."""

import sys
import threading
import time
from typing import Any

import tomlkit

from simulators.device_server import Rfc2217Endpoint
from simulators.endpoints import Endpoint, PtyEndpoint, SocketEndpoint
from simulators.faults import LineFault
from simulators.instruments import HartTransmitters, SimulatedInstruments, StreamingGauges, TextGauges
from simulators.modbus import ModbusTransmitters
from simulators.scenario import Scenario, SimulatorError
from simulators.sites import SITES
from simulators.transmitters import Transmitters
from simulators.wire import SimulatedLine, Site

_NOT_MODBUS = {"ascii": TextGauges, "ascii-stream": StreamingGauges, "hart": HartTransmitters}
PROTOCOLS = ("modbus-tcp", "modbus-rtu-over-tcp", "modbus-rtu", "modbus-ascii", *_NOT_MODBUS)
SKID_MARK = "# Written by the fieldtool simulator, and replaced each time it starts."
_LEAST_STEP_S = 0.02


class Rig:
    """Serial protocols are served on a pty, or on a socket if `pty` is false or on Windows."""

    def __init__(
        self,
        scenario: Scenario,
        protocol: str = "modbus-tcp",
        *,
        port: int = 0,
        pty: bool = True,
        baud: int | None = None,
        site: str | None = None,
    ) -> None:
        if protocol not in PROTOCOLS:
            raise SimulatorError(f'There is no protocol "{protocol}". Use one of: {", ".join(PROTOCOLS)}.')
        if site and site not in SITES:
            raise SimulatorError(f'There is no site "{site}". Use one of: {", ".join(SITES)}.')
        self.site = SITES[site]() if site else Site()
        if self.site.protocols and protocol not in self.site.protocols:
            raise SimulatorError(f'The site "{site}" needs the protocol {" or ".join(self.site.protocols)}.')
        self.protocol, self._baud = protocol, baud
        self._transmitters = Transmitters(scenario)
        self.plant = self._transmitters.plant
        self._lock = threading.Lock()
        self._started = time.perf_counter()
        self._networked = protocol.endswith("tcp")
        scheme, served = ("rfc2217", Rfc2217Endpoint) if self.site.rfc2217 else ("socket", SocketEndpoint)
        on_pty = pty and not (self._networked or port or self.site.rfc2217) and sys.platform != "win32"
        endpoint: Endpoint = PtyEndpoint() if on_pty else served(port)
        self.target = endpoint.target if on_pty or self._networked else f"{scheme}://{endpoint.target}"
        units = self._transmitters.units
        self.instruments: SimulatedInstruments = (
            _NOT_MODBUS[protocol](units, self._read)
            if protocol in _NOT_MODBUS
            else ModbusTransmitters(protocol, units, self._read)
        )
        self.wire = SimulatedLine(endpoint, self.instruments, baud, self.site)

    def close(self) -> None:
        self.wire.close()

    def inject(
        self,
        fault: str,
        *,
        count: int | None = 1,
        every: int = 1,
        seconds: float = 1.0,
        channel: str | None = None,
    ) -> None:
        """Inject a fault on every `every`-th request, `count` times (None: until cleared)."""
        tags = self._transmitters.units
        if channel is not None and channel not in tags:
            raise SimulatorError(f'There is no channel "{channel}". Use one of: {", ".join(tags)}.')
        self.wire.faults.add(LineFault(fault.replace("-", "_"), count, max(every, 1), seconds, channel))

    def skid_text(self, rate: str = "5 Hz", timeout: float = 0.5) -> str:
        content = self._transmitters.skid()
        bus: dict[str, Any] = {"protocol": self.protocol.removesuffix("-stream")}
        bus |= {"host" if self._networked else "port": self.target, "timeout": f"{timeout:g} s"}
        bus |= {"baud": self._baud} if self._baud and not self._networked else {}
        for address, tag in self.instruments.tags.items():
            content["channel"][tag] |= {
                "bus": "sim",
                **self.instruments.channel_keys(address),
                **self.site.channel_keys,
            }
        return f"{SKID_MARK}\n" + tomlkit.dumps({"rate": rate, **content, "bus": {"sim": bus}})

    def _read(self, tag: str) -> float:
        with self._lock:
            if (now := time.perf_counter() - self._started) - self.plant.time >= _LEAST_STEP_S:
                self._transmitters.advance_to(now)
            return self._transmitters.read(tag)
