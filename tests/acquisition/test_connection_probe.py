"""`read` tries the likely fixes, and names the key that worked."""

import re
import struct
import time
from pathlib import Path

import pytest

from fieldtool.testing import simulate
from tests.drivers.test_gateways import tcp
from tests.support import run, run_json
from tests.wires import Scripted, rtu, skid_file


@pytest.mark.parametrize(
    ("site", "protocol", "key"),
    [
        ("slow", "modbus-tcp", "timeout"),
        ("needs-pause", "modbus-rtu", "pause"),
        ("busy-at-first", "modbus-tcp", "connect_delay"),
    ],
)
def test_the_key_that_is_named_fixes_it(site, protocol, key):
    with simulate(site=site, protocol=protocol, timeout=0.3) as simulation:
        text = simulation.skid_file.read_text()
        message = run("read", simulation.skid_file, code=None).stderr
        (fix,) = set(re.findall(r'It answers with (\w+ = "[^"]+"): add that to \[bus.sim\]', message))
        assert fix.startswith(key)
        Path("fixed.toml").write_text(re.sub(f"(?m)^{key} = .*", "", text) + fix)
        assert {each["quality"] for each in run_json("read", "fixed.toml")["channels"].values()} == {"good"}


@pytest.mark.parametrize("site", [None, "zeros"])
def test_a_manuals_register_number(site):
    with simulate("low-reserve", site=site, timeout=2) as simulation:
        path = skid_file(
            "modbus-tcp", simulation.target, {"X": {"register": 40003, "unit": "psig"}}, timeout=2
        )
        channel = run_json("read", path)["channels"]["X"]
    assert channel["value"] is None
    assert re.match(r"With register = 2 it reads 1(49|50)", channel["advice"])


def test_a_small_negative_read_as_unsigned():
    keys = {"register": 0, "type": "uint16", "scale": 0.001, "unit": "barg"}
    with Scripted(lambda request: tcp(request, struct.pack(">h", -12))) as device:
        message = run("read", path := skid_file("modbus-tcp", device.host, {"X": keys}, timeout=2)).stderr
        assert 'set type = "int16"' in run("record", path, "--duration", "0.6s").output
    assert 'With type = "int16" it reads -0.012 barg' in message


def test_one_read_finds_out_that_a_merged_read_is_ignored():
    def answer(request):
        return rtu(b"\x01\x03\x04" + struct.pack(">f", request[3])) if request[5] == 2 else None

    channels = {f"R{register}": {"register": register, "unit": "psig"} for register in (10, 12)}
    with Scripted(answer) as device:
        read = run_json("read", skid_file("modbus-rtu", device.host, channels, timeout=0.2))["channels"]
    assert (read["R10"]["value"], read["R12"]["value"]) == (10, 12)


@pytest.mark.parametrize("protocol", ["modbus-tcp", "modbus-rtu"])
def test_registers_of_32_bits(protocol):
    with simulate("low-reserve", site="enron", protocol=protocol, timeout=0.4) as simulation:
        Path("s.toml").write_text(simulation.skid_file.read_text().replace("wide_registers = true", ""))
        advice = run_json("read", "s.toml")["channels"]["PT-101"]["advice"]
    assert re.match(r"With wide_registers = true it reads 1(49|50)", advice)


def test_a_short_pause_is_found_although_the_first_round_waits_after_each_reply():
    times = [0.0]

    def answer(_):
        times.append(time.monotonic())
        return rtu("018306") if times[-1] < times[-2] + 0.025 else rtu("01030442C88000")

    channels = {f"R{register}": {"register": register, "unit": "psig"} for register in (10, 200)}
    with Scripted(answer) as device:
        message = run("read", skid_file("modbus-rtu", device.host, channels, rate="5 Hz", timeout=0.4)).stderr
    assert 'It answers with pause = "0.05 s"' in message
