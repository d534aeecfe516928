"""A marker is never a reading, and a reply that is rejected is named."""

import struct

import pytest

from drivers.quality import Quality
from tests.drivers.test_gateways import tcp
from tests.support import run, run_json
from tests.wires import Scripted, polling, read_once, rtu, skid_file

ORDERS = {"ABCD": (0, 1, 2, 3), "CDAB": (2, 3, 0, 1), "BADC": (1, 0, 3, 2), "DCBA": (3, 2, 1, 0)}
HUNDRED = b"\x42\xc8\0\0"


def readings(kind, words, order="ABCD"):
    """The value of each, or None."""
    wire = (bytes(word[at] for at in ORDERS[order] if at < len(word)) for word in words)
    channel = {"register": 0, "type": kind, "order": order, "unit": "psig"}
    with (
        Scripted(lambda request: tcp(request, next(wire))) as device,
        polling(skid_file("modbus-tcp", device.host, {"X": channel}, timeout=5)) as pollers,
    ):
        polled = [pollers.read_once()["X"] for _ in words]
    return [each.value if each.quality is Quality.GOOD else None for each in polled]


@pytest.mark.parametrize("order", ["ABCD", "CDAB", "DCBA"])
@pytest.mark.parametrize(
    ("kind", "markers", "valid", "value"),
    [
        ("int16", "7FFF 8000 8001 D8F1", "FFFF", -1),
        ("uint16", "FFFF FFFE FF00", "270F", 9999),
        ("int32", "7FFFFFFF 80000000 80000001 7FFF7FFF 80008000", "00007FFF", 32767),
        ("uint32", "FFFFFFFF 7FFFFFFF 80000000 FFFE7960", "0000FFFF", 65535),
        ("float32", "FFFFFFFF 7F7FFFFF C61C3C00 461C3F9A 46FFFE00 C7000000", "4479C000", 999),
    ],
)
def test_markers_of_each_type(kind, markers, valid, value, order):
    *marked, last = readings(kind, [bytes.fromhex(each) for each in (*markers.split(), valid)], order)
    assert (set(marked), last) == ({None}, value)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((12, 3, -5, -4000, 4), [12, 3, None, None, 4]),
        ((-12, -12, 7), [None, None, 7]),
        ((9000, -1, -2), [9000, None, None]),
        ((60000, 64000, 65500), [60000, 64000, 65500]),
        ((32700, 32767, 32768), [32700, 32767, 32768]),
        ((1000, 32767, 32768, 1000), [1000, None, None, 1000]),
    ],
)
def test_an_unsigned_value_is_distinguished_from_a_negative_or_a_marker_by_how_it_got_there(counts, expected):
    assert readings("uint16", [struct.pack(">H", count % 65536) for count in counts]) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [("-9999", "device_error"), ("+99999.9", "device_error"), ("-999.90", "device_error"), ("999.9", 999.9)],
)
def test_markers_in_text(text, expected):
    channel = {"request": "?\r", "unit": "psig"}
    assert read_once("ascii", lambda _: f"{text}\r".encode(), channel, timeout=5) == expected


def swapped(_):
    frame = rtu(b"\x01\x03\x04" + HUNDRED)
    return frame[:-2] + frame[:-3:-1]


@pytest.mark.parametrize(
    ("protocol", "answer", "message"),
    [
        ("modbus-rtu", swapped, "CRC bytes swapped"),
        ("modbus-rtu", lambda _: rtu(b"\x07\x03\x04" + HUNDRED), "from unit 7"),
        ("modbus-rtu", lambda _: rtu(b"\x01\x04\x04" + HUNDRED), "of function 4"),
        ("modbus-rtu", lambda _: rtu("01 03 02 00 64"), "2 data bytes"),
        ("modbus-rtu", lambda _: b":0103043F75F07BD9\r\n", "a Modbus ASCII frame"),
        ("modbus-tcp", lambda r: tcp(r[:6] + b"\0" + r[7:], HUNDRED), "from unit 0"),
        ("modbus-tcp", lambda r: tcp(b"\1\0" + r[2:], HUNDRED), "transaction ID 256"),
        ("modbus-tcp", lambda _: rtu(b"\x01\x03\x04" + HUNDRED), "a Modbus RTU frame"),
        ("ascii", lambda _: b"OVER RANGE\r", '"OVER RANGE", which does not fit'),
        ("ascii", lambda _: b"12.50;", "lacks the terminator"),
    ],
)
def test_a_rejected_reply_is_named(protocol, answer, message):
    channel = {"request": "?\r"} if protocol == "ascii" else {"register": 2}
    with (
        Scripted(answer) as device,
        polling(skid_file(protocol, device.host, {"X": channel | {"unit": "psig"}}, timeout=0.2)) as pollers,
    ):
        reading = pollers.read_once()["X"]
    assert reading.quality is Quality.BAD_FRAME
    assert message in reading.detail


def test_read_and_scan_do_not_suggest_the_wiring_for_a_rejected_reply():
    with Scripted(swapped) as device:
        path = skid_file("modbus-rtu", device.host, {"X": {"register": 2, "unit": "psig"}}, timeout=0.2)
        read = str(run_json("read", path)["channels"]["X"])
        options = ("--protocol", "modbus-rtu", "--addresses", "1", "--listen", "0s")
        scanned = run("scan", "--port", f"socket://{device.host}", *options, code=3).stderr
    for message in (read, scanned):
        assert "CRC bytes swapped" in message
        assert "wiring" not in message and "baud" not in message
