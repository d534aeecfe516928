"""No wrong value is ever good, and reading resumes."""

import re
import struct
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from drivers.quality import Quality
from drivers.transport.ports import AdapterFinder, Port
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import parse_skid
from simulators.faults import FAULTS
from simulators.rig import PROTOCOLS, Rig
from simulators.scenario import load_scenario
from tests.support import run, wait_for
from tests.wires import Scripted, polling, read_once, rtu, skid_file

TIMEOUT = 0.08
# Far enough apart that one channel's value cannot pass for another's.
TRUE = {"PT-101": (145, 155), "PT-102": (90, 100), "FT-101": (125, 140)}
HARMLESS = ("echo", "stray", "split")


def brisk(rig, timeout):
    """HART's waits are counted in characters, so a higher baud shortens them."""
    return parse_skid(rig.skid_text(timeout=timeout) + "baud = 19200\n" * (rig.protocol == "hart"))


def all_good(pollers):
    readings = pollers.read_once()
    for tag, reading in readings.items():
        low, high = TRUE[tag]
        assert (
            low < reading.value < high if reading.quality is Quality.GOOD else reading.value != reading.value
        )
    # A streaming line has no new value at most polls.
    return all(pollers.latest.get(tag, reading).quality is Quality.GOOD for tag, reading in readings.items())


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_each_fault_on_each_protocol(protocol):
    timeout = 0.3 if protocol == "ascii-stream" else TIMEOUT
    with (
        closing(Rig(load_scenario("low-reserve"), protocol)) as rig,
        closing(Pollers(brisk(rig, timeout))) as pollers,
    ):
        for struck, fault in enumerate(FAULTS, 1):
            wait_for(lambda: all_good(pollers))
            rig.inject(fault, seconds=3.9 * TIMEOUT, channel="PT-102")
            wait_for(lambda: (all_good(pollers), rig.wire.faults.struck == struck)[1])  # noqa: B023
            pollers.latest.clear()
            for _ in range(3):
                wait_for(lambda: all_good(pollers))


@pytest.mark.parametrize("protocol", [p for p in PROTOCOLS if p != "ascii-stream"])
@pytest.mark.parametrize("fault", HARMLESS)
def test_echo_stray_bytes_and_split_frames_cost_no_reading(protocol, fault):
    with (
        closing(Rig(load_scenario("low-reserve"), protocol)) as rig,
        closing(Pollers(brisk(rig, 5))) as pollers,
    ):
        rig.inject(fault, count=None)
        assert [all_good(pollers) for _ in range(3)] == [True] * 3


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-rtu-over-tcp"])
@pytest.mark.parametrize("timeouts", [1.2, 2.0, 3.0, 3.9, 4.7])
def test_a_late_reply_never_lands_on_another_register(protocol, timeouts):
    """Two registers of one instrument, whose replies look alike. It answers in order, once late."""

    def answer(request):
        replies = []
        for at in range(0, len(request), 8):
            reply = rtu(b"\x01\x03\x04" + struct.pack(">f", request[at + 3]))
            replies.append((timeouts * 0.2 if len(device.heard) == 4 else 0, reply))
        return replies

    channels = {f"R{register}": {"register": register, "unit": "psig"} for register in (10, 50)}
    with (
        Scripted(answer) as device,
        polling(skid_file(protocol, device.host, channels, timeout=0.2)) as pollers,
    ):
        seen = []
        wait_for(lambda: seen.extend(pollers.read_once().items()) or len(device.heard) > 12)
    assert all(tag == f"R{reading.value:.0f}" for tag, reading in seen if reading.quality is Quality.GOOD)
    assert Quality.TIMEOUT in [reading.quality for _, reading in seen]


def test_a_late_reply_with_no_address_never_lands_on_another_input():
    def answer(request):
        return [(0.5 if len(device.heard) == 3 else 0, b">+%d.0000\r" % (request[3] - 47))]

    channels = {
        f"I{n + 1}": {"profile": "adam-4017", "input": n, "signal": "0-5 V", "range": [0, 5], "unit": "psig"}
        for n in (0, 1)
    }
    with (
        Scripted(answer) as device,
        polling(skid_file("ascii", device.host, channels, timeout=0.2)) as pollers,
    ):
        seen = []
        wait_for(lambda: seen.extend(pollers.read_once().items()) or len(device.heard) > 10)
    assert all(tag == f"I{reading.value:.0f}" for tag, reading in seen if reading.quality is Quality.GOOD)


def test_the_tail_of_a_streamed_line_is_not_a_value():
    with (
        Scripted(None, greeting=b"3.45\r\n12") as device,
        polling(skid_file("ascii", device.host, {"X": {"terminator": "\r\n", "unit": "psig"}})) as pollers,
    ):
        assert wait_for(lambda: (r := pollers.read_once()["X"]).quality is Quality.GOOD and r.value) == 123.45


def test_an_endless_frame_is_refused():
    assert (
        read_once("ascii", lambda _: b"1" * 20_000, {"request": "?\r", "unit": "psig"}, timeout=20)
        == "bad_frame"
    )


def test_a_dead_instrument_backs_off_while_its_neighbors_are_read():
    with (
        closing(Rig(load_scenario("low-reserve"), "modbus-rtu-over-tcp")) as rig,
        closing(Pollers(parse_skid(rig.skid_text(timeout=1)))) as pollers,
    ):
        rig.inject("silent", count=None, channel="PT-101")
        rounds = [pollers.read_once() for _ in range(100)]
        assert {(r["PT-101"].quality, r["PT-102"].quality) for r in rounds} == {
            (Quality.TIMEOUT, Quality.GOOD)
        }
        assert rig.wire.faults.struck < 10


def test_a_pause_and_a_delay_after_connecting_are_kept():
    times = []

    def answer(request):
        times.append(time.perf_counter())
        return rtu("01030442C88000")

    with (
        Scripted(answer) as device,
        polling(
            skid_file(
                "modbus-rtu-over-tcp",
                device.host,
                {"X": {"register": 0, "unit": "psig"}},
                pause="100 ms",
                connect_delay="0.2 s",
                timeout=5,
            )
        ) as pollers,
    ):
        began = time.perf_counter()
        assert [pollers.read_once()["X"].value for _ in range(2)] == [100.25] * 2
    assert times[0] - began >= 0.2
    assert times[1] - times[0] >= 0.1


READS = {
    "modbus-tcp": rb"(..\0\0\0\x06.[\x03\x04]....)+",
    "modbus-rtu": rb"(.[\x03\x04].{6})+",
    "modbus-ascii": rb"(:..0[34].{10}\r\n)+",
    "ascii": rb"(#\d\d\?\r|\r|A\r|P\r|\?P,U\r|255:R:MRMD:1\r\n|#010\r)+",
    "hart": rb"(\xff{5,20}(\x02.\x00|\x82.{5}[\x01\x03])\x00.)+",
}


@pytest.mark.parametrize("protocol", READS)
def test_nothing_but_reads_goes_on_the_wire(protocol, tmp_path):
    with closing(Rig(load_scenario("healthy"), protocol, pty=False)) as rig:
        (tmp_path / "s.toml").write_text(rig.skid_text(timeout=5))
        run("read", "s.toml")
        run("record", "s.toml", "--duration", "0.5s")
        run("zero", "s.toml", "--yes", "--force")
        where = "--host" if protocol == "modbus-tcp" else "--port"
        run(
            "scan",
            where,
            rig.target,
            "--protocol",
            protocol,
            "--addresses",
            "1",
            "--timeout",
            "0.5s",
            code=3 * (protocol == "ascii"),
        )
        assert re.fullmatch(READS[protocol], b"".join(rig.wire.heard), re.S)


def test_an_adapter_is_found_under_its_new_name_and_never_an_identical_one():
    def adapter(name, location, serial=None):
        return Port(name, "", (0x1A86, 0x7523), serial, location)

    finder, identical = AdapterFinder("COM3"), adapter("COM4", "1-2")
    finder.remember("COM3", [adapter("COM3", "1-1"), identical])
    assert finder.find([identical]) is None
    assert finder.find([identical, adapter("COM7", "1-1")]) == "COM7"
    assert finder.find([identical, adapter("COM8", "1-5")]) == "COM8"
    assert finder.find([identical, adapter("COM3", "1-1", "another")]) is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_a_missing_or_busy_port_gets_a_clear_message(tmp_path):
    channels = {"X": {"register": 2, "unit": "psig"}}
    for command in (["read"], ["monitor"], ["record", "--duration", "0.1s"]):
        assert (
            "does not exist"
            in run(*command, skid_file("modbus-rtu", str(tmp_path / "none"), channels), code=3).stderr
        )
    assert not (tmp_path / "default.db").exists()
    with (
        closing(Rig(load_scenario("healthy"), "modbus-rtu")) as rig,
        polling(path := skid_file("modbus-rtu", rig.target, channels)) as holder,
    ):
        holder.connect(0)
        assert "is busy" in run("read", path, code=3).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_reading_resumes_when_the_adapter_comes_back_as_another_port(monkeypatch):
    """The ptys are real, and the system's list of USB ports is made up."""
    with (
        closing(Rig(load_scenario("low-reserve"), "modbus-rtu")) as old,
        closing(Rig(load_scenario("low-reserve"), "modbus-rtu")) as new,
    ):
        present = [Port(old.target, "", (0x0403, 0x6001), "A50285BI")]
        monkeypatch.setattr("drivers.transport.links.present_ports", lambda: present)
        with closing(Pollers(parse_skid(old.skid_text(timeout=TIMEOUT)))) as pollers:
            wait_for(lambda: all_good(pollers))
            adapter = present.pop()
            old.inject("unplug", seconds=600)
            wait_for(lambda: "unplugged" in pollers.read_once()["PT-101"].detail)
            present.append(replace(adapter, name=new.target))
            wait_for(lambda: all_good(pollers))
        assert new.wire.heard
