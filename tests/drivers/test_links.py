"""Links on a real RFC 2217 server, real sockets and ptys, and on a made-up modem where RTS is timed."""

import contextlib
import os
import socket
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest
from serial import rfc2217
from serial.urlhandler import protocol_loop

from drivers.settings import BusSettings
from drivers.transport.links import LinkError, SettingError, make_link
from tests.support import run_json, wait_for
from tests.wires import Scripted, rtu, skid_file

HART = BusSettings("hart", "modem", baud=1200, parity="O", rts=True)
REQUEST = bytes.fromhex("FF FF FF FF FF 02 80 00 00 82")
CHARACTER = 11 / 1200


class ServedPort(protocol_loop.Serial):
    """The server's own port. It notes its control lines, and cannot do 1200 baud."""

    def __init__(self):
        self.lines = []
        super().__init__("loop://")
        self.lines.clear()

    def _reconfigure_port(self):
        if self.baudrate == 1200:
            raise ValueError("no such baud")

    def _update_rts_state(self):
        self.lines.append(("rts", self.rts))

    def _update_dtr_state(self):
        self.lines.append(("dtr", self.dtr))


class DeviceServer(Scripted):
    """pyserial's RFC 2217 server, in front of a scripted instrument."""

    def __init__(self, answer=lambda request: request, last=False):
        super().__init__(answer)
        self.port, self.url, self._last = ServedPort(), f"rfc2217://{self.host}", last
        self.hung_up = threading.Event()

    def _talk(self, connection):
        manager = rfc2217.PortManager(self.port, SimpleNamespace(write=connection.sendall))
        while not self._stop.is_set():
            with contextlib.suppress(TimeoutError):
                if not (data := connection.recv(4096)):
                    return
                if request := b"".join(manager.filter(data)):
                    self.heard.append(request)
                    connection.sendall(b"".join(manager.escape(self.answer(request))))
                    if self._last:
                        connection.close()
                        self.hung_up.set()
                        return


@contextlib.contextmanager
def opened(target, protocol="modbus-rtu", **settings):
    with closing(make_link(BusSettings(protocol, target, **settings))) as link:
        link.open()
        yield link


def gather(link, count):
    data = b""
    while len(data) < count:
        data += (more := link.receive(20))
        assert more
    return data


def is_lost(act):
    try:
        act()
    except LinkError as error:
        return "was lost" in str(error)
    return False


def test_a_gauge_is_read_through_an_rfc2217_server_at_the_skid_files_setting():
    with DeviceServer(lambda _: rtu("01 03 02 00 FF")) as server:
        channels = {"X": {"register": 0, "type": "uint16", "unit": "psig"}}
        path = skid_file("modbus-rtu", "socket://x", channels, baud=19200, parity="E", timeout=10)
        path.write_text(path.read_text().replace("socket://x", server.url))
        assert run_json("read", path)["channels"]["X"]["value"] == 255
    assert (server.port.baudrate, server.port.parity) == (19200, "E")


def test_rfc2217_passes_every_byte_and_negotiates_nothing_between_requests():
    with DeviceServer() as server, opened(server.url) as link:
        link.send(everything := bytes(range(256)))
        assert gather(link, 256) == everything
        times = []
        for _ in range(50):
            began = time.perf_counter()
            assert link.receive(0) == b""
            link.send(REQUEST)
            assert gather(link, len(REQUEST)) == REQUEST
            times.append(time.perf_counter() - began)
    assert min(times) < 0.04  # pyserial sleeps 50 ms in each negotiation


def test_a_setting_that_the_server_refuses_leaves_the_next_one_to_try():
    with DeviceServer() as server:
        with pytest.raises(SettingError, match="does not support 1200 8N1"), opened(server.url, baud=1200):
            pass
        with opened(server.url, baud=2400):
            assert server.port.baudrate == 2400


def test_a_plain_server_is_distinguished_from_an_rfc2217_one():
    with (
        Scripted(lambda _: b"") as server,
        pytest.raises(LinkError, match="use socket://") as caught,
        opened(f"rfc2217://{server.host}?timeout=0.2"),
    ):
        pass
    assert caught.type is LinkError


def test_rfc2217_keeps_the_reply_that_came_before_a_hang_up():
    with DeviceServer(last=True) as server, opened(server.url) as link:
        link.send(REQUEST)
        assert server.hung_up.wait(20)
        time.sleep(0.1)
        assert gather(link, len(REQUEST)) == REQUEST
        wait_for(lambda: is_lost(lambda: link.receive(0)), 5)
        assert is_lost(lambda: link.receive(0)) and is_lost(lambda: link.receive(60))
        wait_for(lambda: is_lost(lambda: link.send(REQUEST)), 5)


@pytest.mark.parametrize(("protocol", "scheme"), [("modbus-tcp", ""), ("modbus-rtu", "socket://")])
def test_a_closed_connection_gives_its_last_bytes_and_then_an_error(protocol, scheme):
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        opened(f"{scheme}127.0.0.1:{server.getsockname()[1]}", protocol) as link,
    ):
        with server.accept()[0] as peer:
            peer.sendall(b"last")
        assert gather(link, 4) == b"last"
        wait_for(lambda: is_lost(lambda: link.receive(0)), 5)
        wait_for(lambda: is_lost(lambda: link.send(REQUEST)), 5)


@pytest.mark.parametrize(
    ("settings", "lines"),
    [
        ({}, [("dtr", True), ("rts", True)]),
        ({"rts": True}, [("dtr", True), ("rts", False), ("rts", True), ("rts", False)]),
        ({"listen": True}, []),
        ({"listen": True, "rts": True}, []),
    ],
)
def test_control_lines_from_opening_to_closing(settings, lines):
    with DeviceServer() as server, opened(server.url, **settings) as link:
        if "listen" in settings:
            with pytest.raises(LinkError, match="listen = true"):
                link.send(REQUEST)
        else:
            link.send(REQUEST)
            gather(link, len(REQUEST))
    assert (server.port.lines, b"".join(server.heard)) == (lines, b"" if "listen" in settings else REQUEST)


@pytest.mark.parametrize(("protocol", "scheme"), [("modbus-rtu-over-tcp", ""), ("hart", "socket://")])
def test_a_listening_socket_hears_and_never_sends(protocol, scheme):
    with Scripted(lambda _: b"", b"!") as server, opened(scheme + server.host, protocol, listen=True) as link:
        with pytest.raises(LinkError, match="listen = true"):
            link.send(REQUEST)
        assert gather(link, 3).startswith(b"!!!")
    assert server.heard == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_a_pty_listens_and_a_parity_that_it_lacks_is_a_refused_setting(monkeypatch):
    import termios

    ours, theirs = os.openpty()
    with open(ours, "wb", 0) as line, open(theirs, "rb", 0):
        with opened(os.ttyname(theirs), listen=True, parity="E") as link:
            line.write(REQUEST)
            assert gather(link, len(REQUEST)) == REQUEST

        def refuse(*_):
            raise termios.error(22, "Invalid argument")

        monkeypatch.setattr(termios, "tcsetattr", refuse)
        with (
            pytest.raises(SettingError, match="does not support 9600 8E1"),
            opened(os.ttyname(theirs), parity="E"),
        ):
            pass


class Modem:
    """A port with a clock of its own. Its bytes start to leave `delay` seconds after they are written."""

    def __init__(self, delay=0.001, blocks=False, counts=False):
        self.now, self.edges, self.ends = 0.0, [], 0.0
        self._delay, self._blocks, self._counts = delay, blocks, counts

    rts = property(fset=lambda self, on: self.edges.append((on, self.now)))

    @property
    def out_waiting(self):
        return self._counts * int(min(max((self.ends - self.now) / CHARACTER, 0), len(REQUEST)))

    def write(self, data):
        self.ends = self.now + self._delay + len(data) * CHARACTER
        self.now = self.ends if self._blocks else self.now

    def sleep(self, seconds):
        self.now += seconds

    def open(self): ...

    def close(self): ...


def send_through(modem, monkeypatch, settings=HART):
    clock = SimpleNamespace(perf_counter=lambda: modem.now, sleep=modem.sleep)
    monkeypatch.setattr("drivers.transport.rts.time", clock)
    monkeypatch.setattr("serial.serial_for_url", lambda *_, **__: modem)
    with closing(make_link(settings)) as link:
        link.open()
        link.send(REQUEST)


@pytest.mark.parametrize(
    "kind",
    [{}, {"blocks": True}, {"counts": True}, {"counts": True, "delay": 0.05}],
    ids=["returns at once", "returns when sent", "counts its queue", "starts late"],
)
def test_rts_covers_the_request_and_little_more(kind, monkeypatch):
    send_through(modem := Modem(**kind), monkeypatch)
    assert [on for on, _ in modem.edges] == [False, True, False]
    assert 0 <= modem.edges[-1][1] - modem.ends <= CHARACTER  # a reply has five preambles, and needs two


def test_rts_is_dropped_when_the_bytes_never_leave(monkeypatch):
    with pytest.raises(LinkError, match="was lost"):
        send_through(modem := Modem(delay=3600, counts=True), monkeypatch)
    assert modem.edges[-1] == (False, pytest.approx(1.1, abs=0.2))


def test_a_listening_adapter_is_kept_from_driving_the_line(monkeypatch):
    with pytest.raises(LinkError, match="listen = true"):
        send_through(modem := Modem(), monkeypatch, replace(HART, rts=False, listen=True))
    assert (modem.edges, modem.dtr, modem.ends) == ([(False, 0)], False, 0)


def test_without_rts_sending_does_not_wait(monkeypatch):
    send_through(modem := Modem(), monkeypatch, replace(HART, rts=False))
    assert (modem.now, modem.edges) == (0, [(True, 0)])
