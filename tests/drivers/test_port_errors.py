"""Errors of Windows' serial drivers, injected in the words that pyserial gives them."""

import os
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
from serial import SerialException
from serial.tools.list_ports_common import ListPortInfo

from drivers.settings import BusSettings
from drivers.transport.links import LinkError, SettingError, make_link
from drivers.transport.ports import AdapterFinder, Port
from tests.support import run_json
from tests.wires import skid_file

OPEN = "could not open port 'COM3': "
CONFIGURE = "Cannot configure port, something went wrong. Original message: "
AS_PYTHON = {2: "FileNotFoundError(2", 5: "PermissionError(13", 31: "PermissionError(13"}


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


def windows_error(number):
    """As Python shows it, and in German, since the words must not matter."""
    if sys.platform == "win32":
        return repr(OSError(None, "Gerät (kaputt).", None, number))
    return f"{AS_PYTHON.get(number, 'OSError(22')}, 'Gerät (kaputt).', None, {number})"


@pytest.fixture
def adapter(monkeypatch):
    """A made-up port that opens under any name, and notes the name."""
    port = SimpleNamespace(open=lambda: None, close=lambda: None, names=[])
    monkeypatch.setattr("serial.serial_for_url", lambda name, **_: port.names.append(name) or port)
    return port


@pytest.mark.parametrize(
    ("stage", "number", "kind", "words"),
    [
        (OPEN, 2, LinkError, "does not exist"),
        (OPEN, 433, LinkError, "does not exist"),
        (OPEN, 5, LinkError, "is busy"),
        (OPEN, 31, LinkError, "driver of COM3 failed"),
        (OPEN, 121, LinkError, "does not answer"),
        (OPEN, 87, LinkError, "Cannot open COM3"),
        (CONFIGURE, 31, SettingError, "failed to set 9600 8E1.*CH340"),
        (CONFIGURE, 87, SettingError, "does not support 9600 8E1"),
        (CONFIGURE, 121, LinkError, "does not answer"),
        (CONFIGURE, 1167, LinkError, "does not exist"),
    ],
)
def test_each_error_has_its_own_advice(adapter, stage, number, kind, words):
    adapter.open = failing(SerialException(stage + windows_error(number)))
    with pytest.raises(LinkError, match=words) as caught:
        make_link(BusSettings("modbus-rtu", "COM3", parity="E")).open()
    assert caught.type is kind


@pytest.mark.parametrize(
    ("error", "kind"),
    [
        (ValueError("Failed to set custom baud rate (14400): [Errno 22] Invalid argument"), SettingError),
        (NotImplementedError("non-standard baudrates are not supported on this platform"), SettingError),
        (ValueError("invalid URL, protocol 'rfc' not known"), LinkError),
        (SerialException(22, "could not open port"), LinkError),
        (SerialException(), LinkError),
    ],
)
def test_only_a_setting_is_called_a_setting(adapter, error, kind):
    adapter.open = failing(error)
    with pytest.raises(LinkError) as caught:
        make_link(BusSettings("modbus-rtu", "COM3")).open()
    assert caught.type is kind


def test_a_busy_port_does_not_get_the_advice_for_a_busy_instrument(adapter):
    adapter.open = failing(SerialException(OPEN + windows_error(5)))
    path = skid_file("modbus-rtu", "/COM3", {"X": {"register": 0, "unit": "psig"}})
    channel = run_json("read", path, code=3)["channels"]["X"]
    assert "is busy. Close the other program" in channel["detail"]
    assert "advice" not in channel


def test_a_read_that_times_out_is_silence_and_any_other_failure_a_lost_port(adapter):
    link, adapter.in_waiting = make_link(BusSettings("modbus-rtu", "COM3")), 0
    link.open()
    adapter.read = failing(SerialException(f"GetOverlappedResult failed ({windows_error(1460)})"))
    assert link.receive(0.02) == b""
    adapter.read = failing(SerialException(f"GetOverlappedResult failed ({windows_error(31)})"))
    with pytest.raises(LinkError, match="was lost"):
        link.receive(20)


@pytest.mark.parametrize("number", [31, 121])
def test_a_port_opens_though_it_can_be_neither_listed_nor_resolved(adapter, monkeypatch, number):
    fail = failing(OSError(22, "the driver failed", None, number))
    monkeypatch.setattr("serial.tools.list_ports.comports", fail)
    assert run_json("scan") == {"ports": []}
    with closing(make_link(BusSettings("modbus-rtu", "COM3"))) as link, monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", fail)
        link.open()
    assert adapter.names == ["COM3"]


def test_a_failed_listing_neither_forgets_the_adapter_nor_guesses_its_name(adapter, monkeypatch):
    listed = ListPortInfo("COM3", skip_link_detection=True)
    listed.vid, listed.pid = 0x1A86, 0x7523
    link = make_link(BusSettings("modbus-rtu", "COM3"))
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [listed])
    link.open()
    link.close()
    with monkeypatch.context() as patch, pytest.raises(LinkError, match="Plug it in again"):
        patch.setattr("serial.tools.list_ports.comports", failing(OSError(22, "timed out", None, 121)))
        link.open()
    listed.device = "COM7"
    link.open()
    assert adapter.names == ["COM3", "COM7"]


@pytest.mark.parametrize("name", ["com12", r"\\.\COM12"])
def test_each_spelling_of_a_com_port_is_followed_to_its_new_name(name, monkeypatch):
    monkeypatch.setattr("drivers.transport.ports.sys", SimpleNamespace(platform="win32"))
    finder = AdapterFinder(name)
    finder.remember(name, [Port("COM12", usb_id=(1, 2))])
    assert finder.find([Port("COM13", usb_id=(1, 2))]) == "COM13"
