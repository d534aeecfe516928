"""Byte transcripts: this request, this reply, this value."""

from pathlib import Path

import pytest

from drivers.profile import shipped_names
from fieldtool import InputError, load_skid
from tests.wires import Scripted, polling, read_once, rtu, skid_file


def modbus(**exchanges):
    return {rtu(request.removeprefix("x")): rtu(reply) for request, reply in exchanges.items()}


def hexed(*pairs):
    return {bytes.fromhex(request): bytes.fromhex(reply) for request, reply in pairs}


def rosemount(value="42C88000", order="00", status="000000000000"):
    return modbus(
        x0104003C0001="010402FF05",
        x010400760003=f"010406{status}",
        x010400830001=f"01040200{order}",
        x010401920002=f"010404{value}",
    )


def rosemount_others(status):
    """A differential of 100.25 kPa, and 100.25 C."""
    return rosemount(status=status) | modbus(
        x0104003B0001="0104020003",
        x0104003D0001="0104020014",
        x010401900002="01040442C88000",
        x010401940002="01040442C88000",
    )


def yokogawa(static_unit="ED"):
    """A line pressure of 1.5, and a differential of 20 kPa."""
    return modbus(
        x010305780001="010302000C",
        x010305790001=f"01030200{static_unit}",
        x0104044C0002="01040441A00000",
        x0104044E0002="0104043FC00000",
    )


def alicat(mass="41200000", status="0000"):
    """A pressure of 100.25. A `mass` of one byte is an exception code."""
    return modbus(
        x010404B10001=f"010402{status}",
        x010404B10003=f"010406{status}42C88000",
        x010404B80002=f"010404{mass}" if len(mass) > 2 else f"0184{mass}",
    )


def qdw90a(words):
    return modbus(x010300020003=f"010306{words}", x010300160002="01030440D00000")  # the copy is 6.5


def waveshare(microamps, mode="03"):
    return modbus(x010310020001=f"01030200{mode}", x010400020001=f"010402{microamps:04X}")


def hart(*exchange, identity="FE 99 72 05 05 01 01 01 00 12 34 56"):
    body = bytes.fromhex(f"06 00 00 0E 00 00 {identity}")
    check = 0
    for byte in body:
        check ^= byte
    return {bytes.fromhex("FFFFFFFFFF0200000002"): b"\xff" * 5 + body + bytes([check])} | hexed(exchange)


LOOP = {"input": 2, "signal": "4-20 mA", "range": [0, 300]}
ALICAT = b"A +13.60 +24.38 +16.67 +15.44 +15.44 Air"
HART_READ = "FFFFFFFFFF 82 19 72 12 34 56 01 00 98"
TRANSCRIPTS = [
    (
        "keller-30",
        {"unit": "barg"},
        hexed(("01 03 00 02 00 02 65 CB", "01 03 04 3F 75 F0 7B E3 DE")),
        0.960701,
    ),
    ("keller-30", {"unit": "psig"}, modbus(x010300020002="0103043F800000"), 14.50377),
    ("keller-30", {"unit": "barg", "device_unit": "bara"}, modbus(x010300020002="01030440000000"), 0.98675),
    ("keller-30", {"unit": "F"}, modbus(x010300080002="01030441A00000"), 68),
    ("keller-30", {}, modbus(x010300020002="0103047FC00000"), "device_error"),
    ("keller-30", {}, modbus(x010300020002="0103047F800000"), "out_of_range"),
    *(
        ("rosemount-3095fb", {}, rosemount(value, f"0{n}"), 100.25)
        for n, value in enumerate(["42C88000", "800042C8", "0080C842", "C8420080"])
    ),
    ("rosemount-3095fb", {}, rosemount(status="002000000000"), "out_of_range"),
    ("rosemount-3095fb", {}, rosemount(status="000000008000"), "device_error"),
    (
        "rosemount-3095fb",
        {},
        rosemount() | modbus(x0104003C0001="018402", x0103003C0001="0103020005"),
        100.25,
    ),
    *(
        ("rosemount-3095fb", keys, rosemount_others(status), expected)
        for status, *row in [
            # The status, then the static pressure, the differential and the temperature.
            ("000000000000", 100.25, 100.25, 212.45),
            ("061818000000", 100.25, 100.25, 212.45),  # operating limits
            ("400000000000", "device_error", "device_error", "device_error"),  # critical, with no cause
            ("800000000000", "device_error", "device_error", "device_error"),  # calibration
            ("400000800000", "device_error", "device_error", "device_error"),  # the sensor's own heat
            ("400001000000", 100.25, 100.25, "device_error"),  # no RTD
            ("500000000000", 100.25, "out_of_range", 212.45),
            ("404000000000", "out_of_range", "device_error", 212.45),
            ("400080000000", "device_error", "device_error", 212.45),  # open bridge
        ]
        for keys, expected in zip(
            [{}, {"measure": "differential", "unit": "kPa"}, {"unit": "F"}], row, strict=True
        )
    ),
    ("yokogawa-ejx910", {"unit": "barg"}, yokogawa(), 15),
    ("yokogawa-ejx910", {"measure": "static"}, yokogawa("06"), 1.5),
    ("yokogawa-ejx910", {"unit": "barg", "measure": "differential"}, yokogawa(), 0.2),
    ("yokogawa-ejx910", {"unit": "kPag", "measure": "pressure"}, yokogawa(), 20),
    ("yokogawa-ejx910", {"device_unit": "psi"}, yokogawa(), "bad_unit"),
    ("yokogawa-ejx910", {}, yokogawa("00"), "bad_unit"),
    ("alicat-modbus", {}, alicat(), 100.25 - 14.69595),
    ("alicat-modbus", {}, alicat("FFFFFFFF"), 100.25),  # a pressure gauge
    ("alicat-modbus", {}, alicat("02"), 100.25),
    ("alicat-modbus", {}, alicat("04"), "device_error"),
    ("alicat-modbus", {"device_unit": "psig"}, modbus(x010404B10003="010406000042C88000"), 100.25),
    ("alicat-modbus", {}, alicat(status="0040"), "out_of_range"),
    ("alicat-modbus", {}, alicat(status="2000"), "device_error"),
    ("alicat-modbus", {"unit": "slpm"}, alicat(status="1D80"), 10 * 273.15 / 298.15),
    ("alicat-modbus", {"unit": "slpm"}, alicat(status="0040"), "out_of_range"),
    (
        "alicat-modbus",
        {"unit": "slpm"},
        modbus(x010404B10001="0104020000", x010404B80002="010404FFFFFFFF"),
        "device_error",
    ),
    ("suto-s4xx", {"unit": "Nm3/h"}, modbus(x010300060002="0103040A1142C5"), 98.5197),
    ("qdw90a", {"unit": "kPag"}, qdw90a("00030002028A"), 650),
    ("qdw90a", {}, qdw90a("000000030002"), "device_error"),  # the look-alike
    ("waveshare-8ch", LOOP, waveshare(12000), 150),
    ("waveshare-8ch", LOOP, waveshare(3800), -3.75),
    ("waveshare-8ch", LOOP, waveshare(20500), 309.375),
    ("waveshare-8ch", LOOP, waveshare(3600), "device_error"),
    ("waveshare-8ch", LOOP, waveshare(3700), "out_of_range"),
    ("waveshare-8ch", LOOP, waveshare(21000), "device_error"),
    ("waveshare-8ch", LOOP, waveshare(4500, mode="00"), "bad_unit"),
    ("alicat", {}, {b"A\r": ALICAT + b"\r"}, 13.60 - 14.69595),
    ("alicat", {"unit": "psia"}, {b"A\r": b"A\r" + ALICAT + b" MOV\r"}, 13.60),
    ("alicat", {"unit": "slpm"}, {b"A\r": ALICAT + b"\r"}, 15.44 * 273.15 / 298.15),
    ("alicat", {"unit": "slpm", "reference": "25 C"}, {b"A\r": ALICAT + b" HLD\r"}, 15.44),
    ("alicat", {}, {b"A\r": b"A +24.57 +100.0 +0021513.0 +100.0 +55.13 N2\r"}, "device_error"),  # a BASIS
    ("alicat", {"unit": "slpm"}, {b"A\r": ALICAT + b" MOV\r"}, "out_of_range"),
    ("alicat", {}, {b"A\r": b"A +100.00 +090.00\r"}, 100),  # a pressure controller
    ("alicat", {}, {b"A\r": b"A -001.25 LCK\r"}, -1.25),  # a gauge
    ("alicat", {"device_unit": "psia"}, {b"A\r": b"A +100.00\r"}, 100 - 14.69595),
    ("alicat", {}, {b"A\r": b"A +128.00 +100.00 POV\r"}, "out_of_range"),
    ("alicat", {"unit": "C"}, {b"A\r": b"A +100.00 +100.00\r"}, "device_error"),
    ("alicat", {"unit": "slpm"}, {b"A\r": b"A +100.00 +100.00\r"}, "device_error"),
    ("crystal-xp2i", {"unit": "barg"}, {b"?P,U\r": b"     2478.\r\n      mbar\r\n"}, 2.478),
    ("crystal-xp2i", {}, {b"?P,U\r": b"=XP2I BOOTLOADER=\r\n     -1.25\r\n       PSI\r\n"}, -1.25),
    ("crystal-xp2i", {}, {b"?P,U\r": b"      BATT\r\n      mbar\r\n"}, "device_error"),
    ("crystal-xp2i", {}, {b"?P,U\r": b"     ERR 1\r\n      mbar\r\n"}, "device_error"),
    ("crystal-xp2i", {}, {b"?P,U\r": b"     2478.\r\n      user\r\n"}, "bad_unit"),
    ("additel-681", {"unit": "barg"}, {b"255:R:MRMD:1\r\n": b"001:F:MRMD:250.5:KPA\0"}, 2.505),
    ("additel-681", {"address": 1}, {b"001:R:MRMD:1\r\n": b"001:F:MRMD:12.5:PSI\r\n"}, 12.5),
    ("additel-681", {}, {b"255:R:MRMD:1\r\n": b"001:E:MRMD:1005\0"}, "device_error"),
    ("omega-px409", {}, {b"P\r": b"P\r\n99.87 PSI G\r\n>"}, 99.87),
    ("omega-px409", {}, {b"P\r": b"114.7 PSI A\r\n>"}, 100.00405),
    ("adam-4017", {"address": 12, "signal": "0-5 V", "range": [0, 100]}, {b"#120\r": b">+1.4567\r"}, 29.134),
    (
        "hart",
        {"unit": "kPag"},
        hart(HART_READ, "FFFF 86 19 72 12 34 56 01 07 00 00 0C 42 DA 4D 0A 48"),
        109.1505,
    ),
    ("hart", {}, hart(HART_READ, "FFFF 86 19 72 12 34 56 01 07 00 00 0C 42 DA 4D 0B 48"), "bad_frame"),
    ("hart", {}, hart(HART_READ, "FFFF 86 19 72 12 34 56 01 07 00 01 0C 42 DA 4D 0A 49"), "out_of_range"),
    ("hart", {}, hart(HART_READ, "FFFF 86 19 72 12 34 56 01 07 00 D0 FB 00 00 00 00 B0"), "device_error"),
    (
        "hart",
        {"unit": "F", "measure": "sv"},
        hart(
            "FFFFFFFFFF 82 19 72 12 34 56 03 00 9A",
            "FFFF 86 19 72 12 34 56 03 10 00 00 41400000 0C42DA4D0A 2041A00000 9D",
        ),
        68,
    ),
]


def protocol_of(profile):
    return (
        "hart"
        if profile == "hart"
        else "ascii"
        if profile in ("alicat", "crystal-xp2i", "additel-681", "omega-px409", "adam-4017")
        else "modbus-rtu-over-tcp"
    )


@pytest.mark.parametrize(
    ("profile", "keys", "transcript", "expected"), TRANSCRIPTS, ids=[row[0] for row in TRANSCRIPTS]
)
def test_transcript(profile, keys, transcript, expected):
    channel = {"profile": profile, "unit": "psig"} | keys
    result = read_once(protocol_of(profile), transcript.get, channel, timeout="3 s", baud=19200)
    assert result == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-5))


def test_every_shipped_profile_has_a_transcript():
    assert {row[0] for row in TRANSCRIPTS} == set(shipped_names())


def test_one_request_feeds_several_channels():
    channels = {
        tag: {"profile": "alicat", "unit": unit} for tag, unit in (("P", "psia"), ("T", "C"), ("Q", "alpm"))
    }
    with (
        Scripted(lambda _: ALICAT + b"\r") as device,
        polling(skid_file("ascii", device.host, channels, timeout=3)) as pollers,
    ):
        assert [reading.value for reading in pollers.read_once().values()] == [13.60, 24.38, 16.67]
    assert device.heard == [b"A\r"]


def test_a_users_own_profile_and_pattern():
    Path("mine.toml").write_text(
        'protocol = "modbus"\n[measure.p]\nregister = 7\ntype = "int16"\nscale = 0.1\nunit = "bar"\n'
    )
    answer = modbus(x010300070001="0103020041").get
    assert read_once(
        "modbus-rtu-over-tcp", answer, {"profile": "mine.toml", "unit": "kPag"}, timeout=3
    ) == pytest.approx(650)
    own = {"request": "GET\n", "terminator": ";", "pattern": r"P=(\S+)", "unit": "psig"}
    assert read_once("ascii", {b"GET\n": b"T=20 P=-3.5;"}.get, own, timeout=3) == -3.5


@pytest.mark.parametrize(
    "keys", [{"profile": "alicat", "address": "AP"}, {"request": "apc\r"}, {"request": "{address}V\r"}]
)
def test_no_skid_file_can_send_a_tare(keys):
    with pytest.raises(InputError, match=r"tare|not a valid address"):
        load_skid(skid_file("ascii", "127.0.0.1:1", {"X": {"unit": "psig"} | keys}))
