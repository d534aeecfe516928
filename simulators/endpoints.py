"""Where a simulated line can be reached: a loopback socket, or a pty that acts as a serial port."""

import contextlib
import os
import select
import shutil
import socket
import struct
import sys
import tempfile

from simulators.scenario import SimulatorError


class SocketEndpoint:
    def __init__(self, port: int) -> None:
        self._port = port
        self._listener: socket.socket | None = None
        self._peers: dict[int, socket.socket] = {}
        self._count = 0
        try:
            self.plug()
        except OSError as error:
            raise SimulatorError(
                f"Cannot listen on port {port} ({error.strerror}). Choose another port."
            ) from None
        self.target = f"127.0.0.1:{self._port}"

    def plug(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", self._port))
        self._port = self._listener.getsockname()[1]

    def unplug(self) -> None:
        for peer in self.peers():
            self.reset(peer)
        if self._listener:
            self._listener.close()
            self._listener = None

    close = unplug

    def peers(self) -> list[int]:
        return list(self._peers)

    def receive(self, wait: float) -> list[tuple[int, bytes]]:
        assert self._listener
        ready = select.select([self._listener, *self._peers.values()], [], [], wait)[0]
        received = []
        for peer, connection in list(self._peers.items()):
            if connection in ready:
                data = b""
                with contextlib.suppress(OSError):
                    data = connection.recv(4096)
                if data:
                    received.append((peer, data))
                else:
                    self._peers.pop(peer).close()
        if self._listener in ready:
            with contextlib.suppress(OSError):
                connection = self._listener.accept()[0]
                self._count += 1
                self._peers[self._count] = connection
                connection.setblocking(False)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return received

    def send(self, peer: int, data: bytes) -> None:
        # As with a serial gateway, a reply whose connection has gone is passed to the newest one.
        if connection := self._peers.get(peer) or next(reversed(self._peers.values()), None):
            with contextlib.suppress(OSError):
                connection.send(data)

    def reset(self, peer: int) -> None:
        if connection := self._peers.pop(peer, None):
            linger = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
            connection.close()


class PtyEndpoint:
    """Named by a link, so that the port keeps its name after it is unplugged."""

    def __init__(self) -> None:
        self._folder = tempfile.mkdtemp(prefix="fieldtool-")
        self.target = os.path.join(self._folder, "port")
        self._ends: list[int] = []
        self.plug()

    def plug(self) -> None:
        if sys.platform == "win32":
            raise SimulatorError("Windows has no ptys. Serve the line on a socket.")
        import tty

        self._ends = list(os.openpty())
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        os.symlink(os.ttyname(self._ends[1]), self.target)

    def unplug(self) -> None:
        if self._ends:
            os.unlink(self.target)
        while self._ends:
            os.close(self._ends.pop())

    def close(self) -> None:
        self.unplug()
        shutil.rmtree(self._folder, ignore_errors=True)

    def peers(self) -> list[int]:
        return [0]

    def receive(self, wait: float) -> list[tuple[int, bytes]]:
        with contextlib.suppress(OSError):
            if select.select(self._ends[:1], [], [], wait)[0]:
                return [(0, os.read(self._ends[0], 4096))]
        return []

    def send(self, peer: int, data: bytes) -> None:
        with contextlib.suppress(OSError):
            os.write(self._ends[0], data)

    def reset(self, peer: int) -> None:
        self.unplug()
        self.plug()


Endpoint = SocketEndpoint | PtyEndpoint  # used by one thread, which knows each peer by a number
