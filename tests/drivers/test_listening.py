"""A line that another master polls."""

import random
import struct
import sys
from contextlib import closing
from pathlib import Path

import pytest

from drivers.modbus.sniffer import Sniffer
from drivers.quality import Quality
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import parse_skid
from simulators.rig import Rig
from simulators.scenario import load_scenario
from tests.drivers.test_line_faults import TRUE, all_good
from tests.support import run, run_json, wait_for
from tests.wires import Scripted, polling, rtu, skid_file

PTY = pytest.param(True, marks=pytest.mark.skipif(sys.platform == "win32", reason="needs a pty"))


def listening(rig):
    return rig.skid_text(timeout=20) + "listen = true\n"


def ask(address, start, count):
    return rtu(struct.pack(">BBHH", address, 3, start, count))


def tell(address, data):
    return rtu(bytes((address, 3, len(data))) + data)


@pytest.mark.parametrize("pty", [False, PTY])
def test_values_are_logged_from_inside_a_plcs_longer_reads_and_nothing_is_sent(pty):
    with closing(Rig(load_scenario("low-reserve"), "modbus-rtu", site="plc", pty=pty)) as rig:
        Path("s.toml").write_text(listening(rig))
        channels = run_json("read", "s.toml")["channels"]
        run("record", "s.toml", "--duration", "2s")
        assert not rig.wire.heard
    assert all(low < channels[tag]["value"] < high for tag, (low, high) in TRUE.items())
    header, *rows = (line.split(",") for line in run("export", "-o", "-").stdout.splitlines())
    for tag, (low, high) in TRUE.items():
        column = next(at for at, name in enumerate(header) if name.startswith(tag))
        values = [float(row[column]) for row in rows if row[column]]
        assert values
        assert all(low < value < high for value in values)


def test_listening_through_an_rfc2217_server_changes_nothing_on_its_port():
    with closing(Rig(load_scenario("low-reserve"), "modbus-rtu", site="rfc2217")) as rig:
        Path("s.toml").write_text(listening(rig))
        channels = run_json("read", "s.toml")["channels"]
        found = run_json("scan", "--port", rig.target, "--listen", "0.2s")["instruments"]
        port = rig.wire.endpoint.port
        assert (port.changes, list(rig.wire.heard)) == ([], [])
        with closing(Pollers(parse_skid(rig.skid_text()))) as pollers:
            pollers.connect(0)  # to poll, which does set the port
        assert {("baudrate", 9600), ("parity", "N"), ("purge", "input")} <= set(port.changes)
    assert all(low < channels[tag]["value"] < high for tag, (low, high) in TRUE.items())
    assert {each["baud"] for each in found} == {None}


def test_listening_rejects_a_negative_in_an_unsigned_register():
    channels = {"X": {"register": 2, "type": "uint16", "unit": "psig"}}
    with (
        Scripted(None, greeting=ask(1, 2, 1) + tell(1, struct.pack(">h", -5))) as device,
        polling(skid_file("modbus-rtu", device.host, channels, listen=True)) as pollers,
    ):
        assert pollers.read_once()["X"].quality is Quality.OUT_OF_RANGE


def test_polling_beside_a_plc_gives_no_wrong_value_and_names_the_fix():
    with closing(Rig(load_scenario("low-reserve"), "modbus-rtu", site="plc", pty=False, baud=2400)) as rig:
        Path("s.toml").write_text(text := rig.skid_text(timeout=0.2))
        with closing(Pollers(parse_skid(text))) as pollers:
            assert not all([all_good(pollers) for _ in range(10)])  # noqa: C419
            assert "listen = true" in pollers.buses["sim"].stats.problem or "another master" in str(
                pollers.raw
            )
        message = run("read", "s.toml", code=None).stderr
    assert "listen = true" in message


def test_the_reply_to_another_masters_request_is_not_taken_for_ours():
    def answer(_):
        return [(0, ask(1, 8, 2)), (0.01, tell(1, struct.pack(">f", 23.5)))]

    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-rtu", device.host, {"X": {"register": 2, "unit": "psig"}}, timeout=5)) as p,
    ):
        reading = p.read_once()["X"]
    assert (reading.quality, reading.detail) == (Quality.BAD_FRAME, "another master is polling this line")


@pytest.mark.parametrize(
    ("traffic", "why"),
    [
        (b"", "the line is silent"),
        (ask(1, 2, 2), "no reply has been heard for holding register 2"),
        (tell(1, b"\x42\xc8\x00\x00"), "no Modbus request"),
        (ask(1, 3, 2) + tell(1, b"\x42\xc8\x00\x00"), "no reply has been heard for holding register 2"),
        (ask(7, 2, 2) + tell(7, b"\x42\xc8\x00\x00"), "polls only addresses 7"),
    ],
    ids=["silence", "no reply", "no request", "half the number", "another address"],
)
def test_what_is_not_a_whole_exchange_gives_no_value(traffic, why):
    channels = {"X": {"register": 2, "unit": "psig"}}
    with (
        Scripted(None, greeting=traffic) as device,
        polling(skid_file("modbus-rtu", device.host, channels, listen=True, timeout=0.3)) as pollers,
    ):
        seen = []
        wait_for(lambda: seen.append(pollers.read_once()["X"]) or why in seen[-1].detail)
    assert {reading.quality for reading in seen} == {Quality.TIMEOUT}
    assert not device.heard


def test_hart_bursts_are_read_without_a_request():
    with closing(Rig(load_scenario("low-reserve"), "hart", site="burst", pty=False)) as rig:
        channels = {"X": {"profile": "hart", "unit": "psig"}}
        with polling(skid_file("hart", rig.target, channels, listen=True)) as pollers:
            assert 145 < pollers.read_once()["X"].value < 155
        assert not rig.wire.heard


def registers(address, start, count):
    """Each register tells whose it is, so a value out of place shows."""
    return b"".join(
        struct.pack(">H", (address * 7919 + at * 257) % 65536) for at in range(start, start + count)
    )


def spoiled(dice, frame):
    at = dice.randrange(len(frame))
    flipped = frame[:at] + bytes((frame[at] ^ 1 << dice.randrange(8),)) + frame[at + 1 :]
    noise = dice.randbytes(dice.randint(1, 6))
    return dice.choice([b"", frame[:at], frame[at + 1 :], flipped, noise + frame, frame + noise])


def sniffed(dice, spoil):
    """The reads heard in 300 exchanges, which come in pieces of any size; and how many were left whole."""
    polls = [
        (dice.randint(1, 3), dice.choice((0, 2, 4, 768, 1024)), dice.choice((1, 2, 2, 8))) for _ in range(6)
    ]
    stream, whole = b"", 0
    for _ in range(300):
        poll = dice.choice(polls)
        frames = [ask(*poll), tell(poll[0], registers(*poll))]
        if dice.random() < spoil:
            which = dice.randrange(2)
            frames[which] = spoiled(dice, frames[which]) if which else (spoiled(dice, frames[0]) or b"\x55")
        else:
            whole += 1
        stream += b"".join(frames)
    sniffer, now = Sniffer("modbus-rtu"), 0.0
    while stream:
        size = dice.choice((1, 2, 3, 8, 17, 64))
        sniffer.hear(stream[:size], now := now + size * 0.01 * dice.random() / 4)
        stream = stream[size:]
    sniffer.hear(b"", now + 5)
    return sniffer.reads, whole


@pytest.mark.parametrize("seed", range(25))
def test_truncated_merged_and_corrupt_traffic_never_gives_another_registers_value(seed):
    for spoil, least in ((0.0, 1.0), (0.05, 0.3), (0.4, 0.0)):
        reads, whole = sniffed(random.Random(seed), spoil)
        assert all(read.data == registers(read.address, read.span.start, read.span.length) for read in reads)
        assert len(reads) >= least * whole
