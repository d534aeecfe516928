"""A gateway, or an instrument's quirk, costs no wrong value and few readings."""

import struct
import time
from contextlib import closing, contextmanager

import pytest

from drivers.quality import Quality
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import parse_skid
from simulators.rig import Rig
from simulators.scenario import load_scenario
from tests.drivers.test_line_faults import TRUE, all_good
from tests.support import wait_for
from tests.wires import Scripted, polling, read_once, rtu, skid_file


@contextmanager
def site(name, protocol="modbus-tcp", timeout=2.0):
    with (
        closing(Rig(load_scenario("low-reserve"), protocol, site=name, pty=False)) as rig,
        closing(Pollers(parse_skid(rig.skid_text(timeout=timeout)))) as pollers,
    ):
        yield rig, pollers


def tcp(request, data):
    return request[:4] + struct.pack(">HBBB", len(data) + 3, request[6], request[7], len(data)) + data


@pytest.mark.parametrize("timeout", [0.3, 1.5])
def test_a_late_reply_behind_a_gateway_is_not_taken_for_a_neighbors(timeout):
    with site("gateway", timeout=timeout) as (rig, pollers):
        wait_for(lambda: all_good(pollers))
        rig.inject("late", seconds=0.1, channel="PT-101")
        wait_for(lambda: not all_good(pollers))
        wait_for(lambda: all_good(pollers), 60)


def test_a_late_reply_under_a_new_transaction_id_never_lands_on_another_register():
    """The gateway labels whatever its serial side says next with the id of the request in hand."""
    pending = []

    def answer(request):
        pending.append((time.monotonic(), struct.pack(">f", request[9])))
        if len(device.heard) == 4:
            return None
        fresh = [data for asked, data in pending if time.monotonic() < asked + 0.6]
        pending.clear()
        return tcp(request, fresh[0])

    channels = {f"R{register}": {"register": register, "unit": "psig"} for register in (10, 50)}
    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-tcp", device.host, channels, timeout=0.2)) as pollers,
    ):
        seen = []
        wait_for(lambda: seen.extend(pollers.read_once().items()) or len(device.heard) > 12)
    assert all(tag == f"R{reading.value:.0f}" for tag, reading in seen if reading.quality is Quality.GOOD)
    assert Quality.TIMEOUT in [reading.quality for _, reading in seen]


@pytest.mark.parametrize(
    "outlets",
    [
        (100, 100, 100.8, 100, 100),
        (90, 110, 125, 104, 103),
        (90, 110, 104, 125, 103),
        (90, 110, 104, 103, 125),
    ],
    ids=["close to the outlet", "first of three", "second of three", "third of three"],
)
def test_a_late_inlet_is_not_taken_for_an_outlet_that_is_near_it_or_moving(outlets):
    replies = iter(outlets)

    def answer(request):
        if request[6] == 2:
            return tcp(request, struct.pack(">f", next(replies)))
        gave_up = request[:4] + bytes((0, 3, 1, 0x83, 11))
        return tcp(request, struct.pack(">f", 125)) if len(device.heard) < 5 else gave_up

    channels = {tag: {"address": at, "register": 2, "unit": "psig"} for at, tag in ((1, "A"), (2, "B"))}
    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-tcp", device.host, channels, timeout=5)) as pollers,
    ):
        values = [pollers.read_once()["B"].value for _ in range(3)]
    assert values[2] in (100, 104)


def test_a_reply_that_was_displaced_by_a_late_one_displaces_no_other():
    """Each reply takes a while, and goes to whichever request the gateway then has in hand."""
    coming = []

    def answer(request):
        now = time.monotonic()
        coming[:] = [each for each in coming if each[0] > now]
        if request[6] == 1:
            coming.append((now + 60, struct.pack(">f", 1)))
            return request[:4] + bytes((0, 3, 1, 0x83, 11))
        coming.append((now + 0.02, struct.pack(">f", request[9])))
        due, data = coming.pop(0)
        return [(0 if due > now + 1 else due - now, tcp(request, data))]

    channels = {"A": {"address": 1, "register": 2, "unit": "psig"}} | {
        f"R{register}": {"address": 2, "register": register, "unit": "psig"} for register in (10, 200)
    }
    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-tcp", device.host, channels, timeout=5)) as pollers,
    ):
        rounds = [pollers.read_once() for _ in range(3)]
    assert [(each["R10"].value, each["R200"].value) for each in rounds] == [(10, 200)] * 3


def test_a_reply_shows_that_the_gateway_is_done_with_earlier_requests():
    def answer(request):
        return tcp(request, struct.pack(">f", 2)) if request[6] == 2 else None

    channels = {f"A{at}": {"address": at, "register": 2, "unit": "psig"} for at in (1, 2)}
    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-tcp", device.host, channels, timeout=0.5)) as pollers,
    ):
        assert pollers.read_once()["A2"].value == 2
        assert not pollers.buses["b"].line.pending.ahead_of(3, time.perf_counter())


@pytest.mark.parametrize("dead", ["PT-101", "FT-101"])
def test_a_dead_address_does_not_fill_the_gateways_queue(dead):
    with site("gateway", timeout=0.4) as (rig, pollers):
        rig.inject("silent", count=None, channel=dead)
        rounds = [pollers.read_once() for _ in range(30)]
        assert {each[dead].quality for each in rounds} == {Quality.TIMEOUT}
        assert sum(each["PT-102"].quality is Quality.GOOD for each in rounds) >= 29
        assert rig.wire.faults.struck <= 2


def test_an_instrument_that_dropped_out_is_tried_again_within_seconds():
    with site("gateway", timeout=0.4) as (rig, pollers):
        wait_for(lambda: all_good(pollers))
        rig.inject("silent", count=None, channel="PT-101")
        bus = pollers.buses["sim"]
        (device, health), *_ = bus._healths
        wait_for(lambda: all_good(pollers) or health.silences == 2)
        all_good(pollers)
        held_up = bus.line.pending.held_up[device.sender]
        assert 4 * held_up < bus._due(device, health) - health.failed_at < 7 * held_up


@pytest.mark.parametrize("protocol", ["modbus-tcp", "modbus-rtu-over-tcp"])
def test_a_connection_closed_while_idle_costs_no_reading(protocol):
    with site("idle-close", protocol) as (_, pollers):
        for _ in range(4):
            assert all_good(pollers)
            time.sleep(0.15)
        assert pollers.buses["sim"].stats.reconnects


def test_one_socket_serves_two_sections_that_name_the_same_gateway():
    with closing(Rig(load_scenario("low-reserve"), site="one-socket")) as rig:
        text = rig.skid_text(timeout=2).replace('bus = "sim"', 'bus = "other"', 1)
        text += f'\n[bus.other]\nprotocol = "modbus-tcp"\nhost = "{rig.target}"\n'
        with closing(Pollers(parse_skid(text))) as pollers:
            assert [all_good(pollers) for _ in range(5)] == [True] * 5
        assert pollers.latest.keys() == TRUE.keys()


def test_a_connection_that_is_one_reply_behind_is_reopened():
    with site("one-behind", timeout=0.2) as (rig, pollers):
        wait_for(lambda: all_good(pollers))
        rig.inject("late", channel="PT-102")
        wait_for(lambda: not all_good(pollers))
        wait_for(lambda: all_good(pollers))
        assert pollers.buses["sim"].stats.reconnects


@pytest.mark.parametrize(
    ("name", "protocol"),
    [
        ("id-zero", "modbus-tcp"),
        ("enron", "modbus-tcp"),
        ("enron", "modbus-rtu"),
        ("preambles", "hart"),
        ("burst", "hart"),
    ],
)
def test_an_instrument_with_a_quirk_is_read_at_the_first_try(name, protocol):
    with site(name, protocol, timeout=0.7) as (_, pollers):
        assert [all_good(pollers) for _ in range(3)] == [True] * 3


def test_a_merged_read_that_is_ignored_is_split():
    def answer(request):
        return rtu(b"\x01\x03\x04" + struct.pack(">f", request[3])) if request[5] == 2 else None

    channels = {f"R{register}": {"register": register, "unit": "psig"} for register in (10, 12)}
    with (
        Scripted(answer) as device,
        polling(skid_file("modbus-rtu-over-tcp", device.host, channels, timeout=0.2)) as pollers,
    ):
        wait_for(lambda: [each.value for each in pollers.read_once().values()] == [10, 12])
    assert [request[5] for request in device.heard].count(4) == 1


def test_a_gauge_that_was_left_streaming_never_gives_the_tail_of_a_line():
    """Each line comes in two pieces, and a request falls between them."""

    def answer(_):
        return [(0, b"3.45\r\n"), (0.01, b"123.45\r\n12")]

    channel = {"request": "?\r", "terminator": "\r\n", "unit": "psig"}
    with (
        Scripted(answer) as device,
        polling(skid_file("ascii", device.host, {"X": channel}, timeout=2)) as pollers,
    ):
        assert {pollers.read_once()["X"].value for _ in range(5)} == {123.45}


def test_a_streaming_gauge_among_polled_ones_spoils_none():
    with site("left-streaming", "ascii", timeout=0.5) as (_, pollers):
        for _ in range(5):
            wait_for(lambda: all_good(pollers))


@pytest.mark.parametrize(("at_two", "expected"), [(7.5, "device_error"), (0.0, 0.0)])
def test_zero_from_a_manuals_register_number_is_good_only_if_the_zero_based_one_agrees(at_two, expected):
    def answer(request):
        return tcp(request, struct.pack(">f", at_two * (request[8:10] == b"\0\2")))

    assert read_once("modbus-tcp", answer, {"register": 40003, "unit": "psig"}, timeout=5) == expected
