"""pyserial's socket:// and rfc2217:// ports, adapted for polling."""

import contextlib
import queue
import socket

from serial import SerialException, rfc2217
from serial.urlhandler import protocol_socket


class SocketPort(protocol_socket.Serial):
    """Counts the waiting bytes. pyserial always says 1, which costs three system calls for each byte."""

    _socket: socket.socket

    @property
    def in_waiting(self) -> int:
        # At the end of the stream it stays 1, so that a read finds the end.
        return super().in_waiting and (len(self._socket.recv(4096, socket.MSG_PEEK)) or 1)


class Rfc2217Port(rfc2217.Serial):
    """Notices a closed connection, and keeps what came before it."""

    _read_buffer: "queue.Queue[bytes | None]"
    _ended = False

    @property
    def in_waiting(self) -> int:
        return self._read_buffer.qsize() or int(self._ended)  # so that a read finds the end

    def read(self, size: int = 1) -> bytes:
        data = bytearray()
        with contextlib.suppress(queue.Empty):
            while len(data) < size and (byte := self._read_buffer.get(not self._ended, self.timeout)):
                data += byte
        if not data and self._ended and self._read_buffer.empty():
            raise SerialException("the connection is closed")
        return bytes(data)

    def _telnet_read_loop(self) -> None:
        # An error in this thread would only be printed over the screen. `read` reports the loss instead.
        with contextlib.suppress(Exception):
            super()._telnet_read_loop()  # type: ignore[misc]
        self._ended = True


class Rfc2217ListeningPort(Rfc2217Port):
    """Only listens. On opening, pyserial would set the server's port, switch DTR and RTS, and purge it."""

    def _reconfigure_port(self) -> None:
        """The baud, framing and flow control stay as they are."""

    def rfc2217_set_control(self, value: bytes) -> None:
        """The control lines stay as they are."""

    def rfc2217_send_purge(self, value: bytes) -> None:
        """The server's buffers are not purged, because they may hold the plant's data."""
