"""Which source decides a unit, and how an assumption is reported."""

import re
import struct
from functools import reduce
from operator import xor

import pytest

from drivers.hart.units import SHARED, UNITS
from drivers.signals import SIGNAL_UNITS
from fieldtool import InputError, load_skid
from fieldtool.acquisition.assumptions import assumption
from fieldtool.physics.units import find_unit
from tests.drivers.test_profiles import (
    ALICAT,
    HART_READ,
    LOOP,
    alicat,
    hart,
    modbus,
    protocol_of,
    waveshare,
    yokogawa,
)
from tests.wires import Scripted, polling, skid_file

ATM = 1.01325


def read(transcript, keys, fluid="air"):
    """The value or the quality's name, and the assumption."""
    protocol = protocol_of(keys["profile"]) if "profile" in keys else "ascii"
    with (
        Scripted(transcript.get) as device,
        polling(skid_file(protocol, device.host, {"X": keys}, fluid=fluid, timeout=3, baud=19200)) as pollers,
    ):
        reading = pollers.read_once()["X"]
    message = assumption(pollers.skid, pollers.skid.channel("X"), reading)
    return reading.quality.label if reading.quality else reading.value, message


def near(expected):
    return expected if isinstance(expected, str) else pytest.approx(expected, rel=2e-5)


def coded(code):
    """A HART transmitter that reads 23.5."""
    body = bytes.fromhex("86 19 72 12 34 56 01 07 00 00") + struct.pack(">Bf", code, 23.5)
    return hart(HART_READ, f"FFFF{body.hex()}{reduce(xor, body):02X}"), {"profile": "hart"}


def text(unit):
    keys = {"request": "?\r", "pattern": r"^(?P<value>\S+) ?(?P<unit>\S*)$"}
    return {b"?\r": f"23.5 {unit}\r".encode()}, keys


def omega(words):
    return {b"P\r": f"23.5 {words}\r\n>".encode()}, {"profile": "omega-px409"}


KELLER = modbus(x010300020002="01030440000000"), {"profile": "keller-30"}
GAS_METER = {b"A\r": ALICAT + b"\r"}, {"profile": "alicat"}
SUTO = modbus(x010300060002="0103040A1142C5"), {"profile": "suto-s4xx"}
ADAM = {b"#010\r": b">+12.000\r"}, {"profile": "adam-4017", "signal": "4-20 mA", "range": [0, 10]}
BARA = {"unit": "bara", "device_unit": "bara"}


@pytest.mark.parametrize(
    ("instrument", "keys", "expected"),
    [
        *(
            (text(unit), BARA, "bad_unit")
            for unit in ("C", "degF", "scfm", "mA", "%", "%RH", "V", "ft", "Hz")
        ),
        *((coded(code), BARA, "bad_unit") for code in (32, 39, 45, 57, 19, 236, 185, 250)),
        (text("hPa"), BARA, 0.0235),
        (coded(174), BARA, 0.0235),
        (coded(174), {"unit": "bara", "device_unit": "bar"}, "bad_unit"),
        (coded(175), {"unit": "psig", "device_unit": "psig"}, 23.5 - 14.69595),
        (omega("bar G"), BARA, 23.5 + ATM),
        (omega("bar A"), {"unit": "barg", "device_unit": "gauge"}, 23.5 - ATM),
        (text("bar"), {"unit": "barg", "device_unit": "Absolute"}, 23.5 - ATM),
        (text("psi"), {"unit": "F", "device_unit": "C"}, "bad_unit"),
        (coded(6), {"unit": "scfm", "device_unit": "scfm"}, "bad_unit"),
        (text("C"), {"unit": "K", "device_unit": "F"}, 296.65),
        # No unit is reported.
        (text(""), {"unit": "kPag", "device_unit": "bar"}, 2350),
        (text(""), {"unit": "barg", "device_unit": "mA"}, "bad_unit"),
        (text(""), {"unit": "barg", "device_unit": "mA", "scale": 2, "offset": -8}, 39),
        # One that fieldtool does not know.
        (coded(240), {"unit": "kPag", "device_unit": "barg"}, 2350),
        (coded(240), {"unit": "kPag", "device_unit": "gauge"}, "bad_unit"),
        (text("KGF"), {"unit": "kPag", "device_unit": "kg/cm2"}, 23.5 * 98.0665),
        (text("HG"), {"unit": "kPag", "device_unit": "kg/cm2", "unit_code": "KGF"}, "bad_unit"),
        (text("C"), BARA | {"unit_code": "C"}, "bad_unit"),
        (coded(189), {"unit": "scfm", "device_unit": "scfm"}, "bad_unit"),
        (coded(189), {"unit": "scfm", "device_unit": "scfm", "unit_code": 189}, 23.5),
        # Signals.
        (text("C"), {"unit": "barg", "device_unit": "mA", "signal": "0-25 mA", "range": [0, 1]}, "bad_unit"),
        (text("V"), {"unit": "barg", "device_unit": "mV", "signal": "0-25 V", "range": [0, 25]}, 23.5),
        # Standard volumes.
        (coded(175), {"unit": "slpm"}, 23.5),
        (coded(188), {"unit": "Nm3/h"}, 23.5 * 273.15 / 293.15),
        (coded(121), {"unit": "Sm3/h", "reference": "20 C"}, 23.5 * 293.15 / 273.15),
        (coded(130), {"unit": "acfm"}, 23.5 / 60),
        (coded(70), {"unit": "kg/h"}, 23.5 * 3.6),
        (GAS_METER, {"unit": "nlpm"}, 15.44),
        (GAS_METER, {"unit": "slpm", "reference": "20 C"}, 15.44),
        (GAS_METER, {"unit": "slpm", "device_reference": "20 C"}, 15.44 * 273.15 / 293.15),
        (GAS_METER, {"unit": "slpm", "device_unit": "nlpm", "reference": "25 C"}, 15.44 * 298.15 / 273.15),
        (GAS_METER, {"unit": "scfm", "device_unit": "slpm"}, 15.44 / 28.316847 * 288.70556 / 298.15),
        (GAS_METER, {"unit": "slpm", "measure": "volume_flow"}, "bad_unit"),
        (GAS_METER, {"unit": "alpm", "measure": "mass_flow"}, "bad_unit"),
    ],
)
def test_value(instrument, keys, expected):
    assert read(instrument[0], instrument[1] | keys)[0] == near(expected)


@pytest.mark.parametrize(
    ("instrument", "keys", "words"),
    [
        (KELLER, {"unit": "psig"}, "sends gauge pressure"),
        (KELLER, {"unit": "bara", "device_unit": "bar"}, "sends absolute pressure"),
        (GAS_METER, {"unit": "psig"}, "sends psia"),
        (GAS_METER, {"unit": "psig", "device_unit": "bar"}, 'device_unit = "bara"'),
        (GAS_METER, {"unit": "slpm"}, "slpm at 25 C"),
        (GAS_METER, {"unit": "nlpm"}, "nlpm at 0 C"),
        (GAS_METER, {"unit": "F"}, "sends F"),
        ((alicat("FFFFFFFF"), {"profile": "alicat-modbus"}), {"unit": "psig"}, "sends psig"),
        (SUTO, {"unit": "Nm3/h", "device_unit": "Nm3/h"}, "Nm3/h at 0 C"),
        ((yokogawa(), {"profile": "yokogawa-ejx910"}), {"unit": "barg"}, "sends MPag"),
        (
            (yokogawa(), {"profile": "yokogawa-ejx910"}),
            {"unit": "barg", "measure": "pressure"},
            "differential",
        ),
        (omega("PSI D"), {"unit": "psig"}, "differential"),
        (omega("PSI V"), {"unit": "psig"}, "sends gauge pressure"),
        (coded(12), {"unit": "psig"}, "sends gauge pressure"),
        (coded(175), {"unit": "psig"}, "sends psia"),
        (coded(123), {"unit": "scfm"}, "scfm at 60 F"),
        (coded(185), {"unit": "scfm", "device_unit": "scfh"}, "at 0 C"),
        (coded(240), BARA, "means bara"),
        (text("KGF"), {"unit": "barg", "device_unit": "kg/cm2"}, '"KGF" means kg/cm2'),
        (ADAM, {"unit": "barg"}, "sends mA"),
    ],
)
def test_the_keys_that_an_assumption_names_confirm_it_and_keep_the_value(instrument, keys, words):
    transcript, keys = instrument[0], instrument[1] | keys
    value, message = read(transcript, keys)
    assert words in message
    assert read(transcript, keys | dict(re.findall(r'(\w+) = "(.*?)"', message))) == (near(value), "")


@pytest.mark.parametrize(
    ("instrument", "keys"),
    [
        (omega("PSI G"), {"unit": "bara"}),
        (coded(32), {"unit": "F"}),
        (coded(121), {"unit": "scfm"}),
        (coded(32), {"unit": "psig"}),  # no value
        (text(""), {"unit": "psig"}),  # no profile
        ((waveshare(12000), LOOP | {"profile": "waveshare-8ch"}), {"unit": "psig"}),
    ],
)
def test_nothing_is_assumed(instrument, keys):
    assert read(instrument[0], instrument[1] | keys)[1] == ""


def test_a_range_is_not_in_device_unit_and_that_is_reported():
    keys = LOOP | {"profile": "waveshare-8ch", "unit": "psig", "device_unit": "bara"}
    value, message = read(waveshare(12000), keys)
    assert value == 150
    assert "range is in psig, not bara" in message


def test_an_alicat_on_a_liquid_is_not_absolute_and_its_setpoint_is_no_flow():
    frame = {b"A\r": b"A +42.45 +18.66 +56.7 +57.0 HLD\r"}
    assert read(frame, {"profile": "alicat", "unit": "psig"}, "water")[0] == 42.45
    assert read(frame, {"profile": "alicat", "unit": "L/min"}, "water")[0] == 56.7
    assert read(frame, {"profile": "alicat", "unit": "kg/h"}, "water")[0] == "device_error"
    assert read(alicat(), {"profile": "alicat-modbus", "unit": "psig"}, "water")[0] == 100.25


def test_device_unit_does_not_follow_a_change_of_unit():
    replies = iter([b"1.5 bar\r", b"1.5 bar\r", b"1125 HG\r", b"1.5 bar\r"])
    with (
        Scripted(lambda _: next(replies)) as device,
        polling(skid_file("ascii", device.host, {"X": text("")[1] | BARA}, timeout=3)) as pollers,
    ):
        assert [pollers.read_once()["X"].quality.label for _ in range(3)] == ["good", "bad_unit", "good"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": "psig", "unit_code": 240}, "Add device_unit"),
        ({"unit": "psig", "device_reference": "20 C"}, "Only a standard volume"),
        ({"unit": "scfm", "device_unit": "gauge"}, "not a flow unit"),
        (
            {"unit": "psig", "device_unit": "absolute", "signal": "4-20 mA", "range": [0, 1]},
            "set unit to psia or psig",
        ),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_skid(skid_file("modbus-tcp", "127.0.0.1:1", {"X": {"register": 0} | keys}))


def test_every_hart_unit_is_known():
    assert [name for name in UNITS.values() if not find_unit(name) and name not in SIGNAL_UNITS] == []
    for kind, codes in SHARED.items():
        assert all(find_unit(name, kind.split()[-1]) for name in codes.values())


@pytest.mark.parametrize(
    ("code", "si"),
    [
        (9, 98.0665),
        (18, 7.576817e-5),
        (23, 0.04381264),
        (25, 0.01157407),
        (135, 1.840131e-6),
        (85, 0.2519958),
        (87, 0.2822353),
    ],
)
def test_the_size_of_a_rare_unit(code, si):
    assert find_unit(UNITS[code]).factor == pytest.approx(si, rel=1e-6)
