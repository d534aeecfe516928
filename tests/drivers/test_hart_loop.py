"""A HART loop that others are using."""

import struct
from contextlib import closing
from functools import reduce
from operator import xor

import pytest

from drivers.hart.monitor import HartMonitor
from drivers.quality import Quality
from fieldtool import InputError, load_skid
from simulators.rig import Rig
from simulators.scenario import load_scenario
from tests.support import run, wait_for
from tests.wires import Scripted, polling, skid_file

CHANNEL = {"X": {"unit": "psig"}}


def frame(text):
    body = bytes.fromhex(text)
    return b"\xff" * 5 + body + bytes((reduce(xor, body),))


VALUE = "06" + struct.pack(">f", 50).hex()
THEIR_REQUEST, THEIR_REPLY = frame("82 A6 06 123401 01 00"), frame(f"86 A6 06 123401 01 07 0000 {VALUE}")
OUR_REQUEST, OUR_REPLY = frame("82 26 06 123401 01 00"), frame(f"86 26 06 123401 01 07 0000 {VALUE}")
BURST_9 = frame(f"81 E6 06 123401 09 0B 0000 00 00 41 {VALUE} C0")


def free_times(traffic, **settings):
    """The milliseconds at which we may send, watching a loop that carries `traffic` by the millisecond."""
    monitor, free = HartMonitor(**settings), []
    for at in range(1000):
        monitor.hear(traffic.get(at, b""), at / 1000)
        free += [at] * (not monitor.is_busy(at / 1000))
    return free


def test_a_master_joins_after_its_quiet_time():
    """RT1 is 33 characters for the primary and 41 for the secondary, at 9.17 ms each."""
    assert (free_times({}, master="primary")[0], free_times({})[0]) == (303, 376)


@pytest.mark.parametrize(
    ("traffic", "first", "closes"),
    [
        ({100: THEIR_REQUEST}, 476, False),
        ({100: THEIR_REQUEST, 350: THEIR_REPLY}, 350, True),
        ({100: THEIR_REPLY + THEIR_REQUEST[:3]}, 476, False),
        ({100: THEIR_REPLY, 101: THEIR_REQUEST, 300: OUR_REPLY}, 100, True),
        ({100: BURST_9}, 100, True),
        ({100: frame(f"81 66 06 123401 01 07 0000 {VALUE}")}, 476, False),
        ({100: frame(f"86 E6 06 123401 01 07 0000 {VALUE}")}, 476, False),
        ({100: OUR_REPLY}, 174, False),
    ],
    ids=["asked", "answered", "asking again", "gave way", "our turn", "its turn", "burst next", "our own"],
)
def test_whose_turn_it_is(traffic, first, closes):
    free = free_times(traffic)
    assert free[0] == first
    assert (first + 73 not in free) == closes  # RT2, after which the other master may go on


def test_a_reply_of_unknown_age_gives_no_turn():
    monitor = HartMonitor()
    monitor.hear(b"", 0.0)
    monitor.hear(THEIR_REPLY, 0.5)
    assert monitor.is_busy(0.5)


def test_it_takes_turns_with_a_primary_master():
    with (
        closing(Rig(load_scenario("low-reserve"), "hart", site="hart-primary", pty=False)) as rig,
        polling(skid_file("hart", rig.target, {"X": {"address": 1, "unit": "psig"}}, timeout=2)) as pollers,
    ):
        assert all(145 < pollers.read_once()["X"].value < 155 for _ in range(2))
        assert rig.site.collisions == 0
        assert rig.site.polls >= 3
        assert not pollers.buses["b"].stats.problem


@pytest.mark.parametrize(("keys", "address"), [({}, 0x00), ({"master": "primary"}, 0x80)])
def test_it_is_the_secondary_master_by_default(keys, address):
    with (
        Scripted(lambda _: b"") as device,
        polling(skid_file("hart", device.host, CHANNEL, timeout=0.05, baud=19200, **keys)) as pollers,
    ):
        pollers.read_once()
    assert device.heard[0].startswith(frame(f"02 {address:02X} 00 00"))


def test_only_hart_has_a_master():
    with pytest.raises(InputError, match="Only a HART bus"):
        load_skid(skid_file("modbus-rtu", "x:1", {"X": {"register": 0, "unit": "psig"}}, master="primary"))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (THEIR_REQUEST + THEIR_REPLY, "collided"),
        (OUR_REQUEST, "another master"),
        (BURST_9, "received bursts of command 9"),
        (frame("06 05 00 02 4000"), "received a reply to command 0 from address 05"),
    ],
    ids=["the primary", "another secondary", "bursts", "another address"],
)
def test_what_came_in_place_of_the_reply_is_named(answer, message):
    with (
        Scripted(lambda _: answer) as device,
        polling(skid_file("hart", device.host, CHANNEL, timeout=0.2)) as pollers,
    ):
        reading = pollers.read_once()["X"]
    assert reading.quality is Quality.BAD_FRAME
    assert message in reading.detail


def test_bursts_of_another_command_are_named_when_listening():
    with Scripted(None, greeting=BURST_9) as device:
        with polling(skid_file("hart", device.host, CHANNEL, listen=True, timeout=0.2)) as pollers:
            wait_for(lambda: "only bursts of command 9" in pollers.read_once()["X"].detail)
        assert "command 9" in run("scan", "--port", f"socket://{device.host}", "--listen", "0.3s").stdout
    assert not device.heard
