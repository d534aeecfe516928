"""`scan` at real sites."""

from contextlib import closing

import pytest

from drivers.transport.links import SerialLink, SettingError
from simulators.rig import Rig
from simulators.scenario import load_scenario
from tests.support import run, run_json
from tests.wires import Scripted, rtu


def rig_at(site, protocol):
    return closing(Rig(load_scenario("low-reserve"), protocol, site=site, pty=False))


def test_on_a_busy_line_it_stays_silent_and_lists_what_it_hears():
    with rig_at("plc", "modbus-rtu") as rig:
        found = run_json("scan", "--port", rig.target, "--listen", "0.7s")
        message = run("scan", "--port", rig.target, "--listen", "0.5s").stdout
        assert not rig.wire.heard
    assert found["busy"]
    assert [each["address"] for each in found["instruments"]] == [1, 2, 3]
    registers = {each["register"]: each for each in found["instruments"][0]["registers"]}
    assert list(registers) == list(range(8))
    assert 145 < float(registers[2]["float32"]["ABCD"]) < 155
    assert "listen = true" in message


@pytest.mark.parametrize(
    ("site", "protocol", "key"), [("burst", "hart", "values"), (None, "ascii-stream", "lines")]
)
def test_it_hears_streamed_values_and_bursts(site, protocol, key):
    with rig_at(site, protocol) as rig:
        (found,) = run_json("scan", "--port", rig.target, "--listen", "0.8s")["instruments"]
        assert not rig.wire.heard
    assert found["protocol"] == protocol.removesuffix("-stream")
    assert any(digits in str(found[key]) for digits in ("149.", "150."))


def test_a_broadcast_is_not_listed_as_an_instrument():
    with Scripted(None, greeting=rtu("000600010001") + rtu("010300020002") + rtu("01030442C88000")) as plc:
        found = run_json("scan", "--port", f"socket://{plc.host}", "--listen", "0.5s")
    assert [each["address"] for each in found["instruments"]] == [1]


def test_it_sends_nothing_into_traffic_that_it_cannot_read():
    with Scripted(None, greeting=bytes(range(0x91, 0xB0))) as device:
        message = run("scan", "--port", f"socket://{device.host}", "--listen", "0.3s", code=3).stderr
    assert "no requests were sent" in message
    assert not device.heard


@pytest.mark.parametrize(
    ("site", "protocol", "more"),
    [
        ("one-socket", "modbus-tcp", ()),
        ("idle-close", "modbus-tcp", ()),
        ("gateway", "modbus-tcp", ()),
        ("enron", "modbus-tcp", ("--register", "7001")),
        ("preambles", "hart", ("--protocol", "hart")),
        (None, "modbus-ascii", ("--protocol", "modbus-ascii")),
    ],
)
def test_it_finds_what_a_skid_file_can_describe(site, protocol, more):
    with rig_at(site, protocol) as rig:
        where = "--host" if protocol == "modbus-tcp" else "--port"
        options = ("--addresses", "3-4", "--listen", "0.1s", "--timeout", "0.5s", *more)
        (found,) = run_json("scan", where, rig.target, *options)["instruments"]
    assert (found["protocol"], found["address"]) == (protocol, 3)
    assert found["wide_registers"] == (site == "enron")


def test_a_line_setting_that_the_adapter_refuses_does_not_end_it(monkeypatch):
    def open_unless_slow(link, real=SerialLink.open):
        if link._settings.baud == 50:
            raise SettingError("refused")
        real(link)

    monkeypatch.setattr(SerialLink, "open", open_unless_slow)
    with rig_at(None, "hart") as rig:
        options = ("--protocol", "hart", "--addresses", 1, "--listen", "0s", "--baud", 50)
        assert "refused" in run("scan", "--port", rig.target, *options, code=3).stderr
        (found,) = run_json("scan", "--port", rig.target, *options, "--baud", 1200)["instruments"]
    assert found["baud"] == 1200
