"""A socket or a serial port, as bytes in and out."""

import contextlib
import select
import socket
import time
from typing import Protocol, cast

import serial

from drivers.settings import HOST_PROTOCOLS, BusSettings, split_host
from drivers.transport.errors import LinkError, SettingError, is_timeout, open_error
from drivers.transport.ports import AdapterFinder, present_ports, real_name
from drivers.transport.rts import send_keyed
from drivers.transport.url_ports import Rfc2217ListeningPort, Rfc2217Port, SocketPort

__all__ = ["Link", "LinkError", "SerialLink", "SettingError", "TcpLink", "make_link"]

CHUNK = 4096
_SERIAL_TICK = 0.01


class Link(Protocol):
    def open(self) -> None:
        """Raises SettingError if only the line setting is at fault, and otherwise LinkError."""

    def close(self) -> None: ...

    def send(self, data: bytes) -> None:
        """A link that is set to listen sends nothing, and raises LinkError."""

    def receive(self, wait: float) -> bytes:
        """Returns as soon as any bytes arrive, or with none after `wait` seconds."""


def make_link(settings: BusSettings) -> Link:
    return TcpLink(settings) if settings.protocol in HOST_PROTOCOLS else SerialLink(settings)


class TcpLink:
    def __init__(self, settings: BusSettings) -> None:
        self._settings = settings
        self._socket: socket.socket | None = None

    def open(self) -> None:
        target = self._settings.target
        try:
            self._socket = socket.create_connection(split_host(target), max(self._settings.timeout, 1.0))
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            raise LinkError(
                f"Cannot connect to {target} ({getattr(error, 'strerror', None) or error}). "
                "Check the address, port number and cable, and that this computer is on the same subnet."
            ) from None

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def send(self, data: bytes) -> None:
        assert self._socket
        _check_may_send(self._settings)
        try:
            self._socket.sendall(data)
        except OSError:
            raise _lost(self._settings) from None

    def receive(self, wait: float) -> bytes:
        assert self._socket
        try:
            if not select.select([self._socket], [], [], wait)[0]:
                return b""
            if data := self._socket.recv(CHUNK):
                return data
        except OSError:
            pass
        raise _lost(self._settings)


class SerialLink:
    """Catches every exception, because an unplugged port can raise termios.error, which is not an OSError."""

    def __init__(self, settings: BusSettings) -> None:
        self._settings = settings
        self._finder = AdapterFinder(settings.target)
        self._port: serial.Serial | None = None
        self._keyed = False

    def open(self) -> None:
        settings = self._settings
        ports = [] if "://" in settings.target else present_ports()
        name = self._finder.find(ports)
        if name is None:
            raise LinkError(f"The adapter that was {settings.target} is unplugged. Plug it in again.")
        # A pty has no parity or modem lines, and refuses to be given them.
        virtual = real_name(name).startswith("/dev/pts/")
        self._keyed = settings.rts and not virtual and not name.lower().startswith("socket://")
        try:
            self._port = port = _unopened(name, settings)
            port.baudrate, port.stopbits = settings.baud, settings.stop_bits
            if not virtual:
                port.parity, port.bytesize = settings.parity, settings.data_bits
            # Set before opening: many RS-485 adapters drive the line while RTS, or DTR, is on.
            port.rts = not (settings.rts or settings.listen)
            port.dtr = not settings.listen
            port.open()
        except Exception as error:
            self.close()
            raise open_error(name, settings, error, [each.name for each in ports]) from None
        self._finder.remember(name, ports)

    def close(self) -> None:
        if self._port:
            # pyserial leaves a URL's socket open if the peer has reset it.
            for opened in (self._port, getattr(self._port, "_socket", None)):
                with contextlib.suppress(Exception):
                    if opened:
                        opened.close()
            self._port = None

    def send(self, data: bytes) -> None:
        assert self._port
        _check_may_send(self._settings)
        try:
            if self._keyed:
                send_keyed(self._port, data, self._settings)
            else:
                self._port.write(data)
        except Exception:
            raise _lost(self._settings) from None

    def receive(self, wait: float) -> bytes:
        assert self._port
        deadline = time.perf_counter() + wait
        data = b""
        try:
            # Changing pyserial's timeout reconfigures the port, so it stays short and this loop waits.
            while not data and time.perf_counter() < deadline:
                data = _first_byte(self._port)
            while len(data) < CHUNK and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
        except Exception:
            if not data:  # return a reply that arrived just before the loss; the next call will fail
                raise _lost(self._settings) from None
        return data


def _lost(settings: BusSettings) -> LinkError:
    if settings.networked:
        return LinkError(f"The connection to {settings.target} was lost. Check the cable and gateway.")
    return LinkError(f"The port {settings.target} was lost. Check that the adapter is plugged in.")


def _unopened(name: str, settings: BusSettings) -> serial.Serial:
    limit = max(settings.timeout, 1.0)
    port: serial.SerialBase
    if name.lower().startswith("rfc2217://"):
        kind = Rfc2217ListeningPort if settings.leaves_port_as_found else Rfc2217Port
        port = kind(timeout=_SERIAL_TICK)  # it refuses a write timeout; its socket has one
    elif name.lower().startswith("socket://"):
        port = SocketPort(timeout=_SERIAL_TICK, write_timeout=limit)
    else:
        return serial.serial_for_url(
            name, do_not_open=True, timeout=_SERIAL_TICK, write_timeout=limit, exclusive=True
        )
    port.port = name
    return cast(serial.Serial, port)


def _first_byte(port: serial.Serial) -> bytes:
    try:
        return port.read(1)
    except serial.SerialException as error:
        if is_timeout(error):
            return b""
        raise


def _check_may_send(settings: BusSettings) -> None:
    if settings.listen:
        raise LinkError(f"Nothing is sent on {settings.target}, because its bus has listen = true.")
