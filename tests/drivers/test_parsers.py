"""Each parser on arbitrary bytes, and on a good reply among them."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.ascii import parsing
from drivers.hart import framing as hart
from drivers.modbus import decoding
from drivers.modbus.framing import Span, prepare
from drivers.modbus.misreading import IntegerGuard
from drivers.profile import shipped_names, shipped_profile
from drivers.quality import ReadError
from tests.wires import rtu

SPAN, DATA = Span("holding", 2, 2), bytes.fromhex("3F75F07B")
REPLIES = {
    "modbus-rtu": bytes.fromhex("01 03 04 3F 75 F0 7B E3 DE"),
    "modbus-ascii": b":0103043F75F07BD9\r\n",
    "modbus-tcp": bytes.fromhex("0007 0000 0007 01 03 04 3F75F07B"),
}
HART_ADDRESS = bytes.fromhex("1972123456")
HART_REPLY = bytes.fromhex("FFFF 86 19 72 12 34 56 01 07 00 00 0C 42 DA 4D 0A 48")
PROFILES = {name: shipped_profile(name) for name in shipped_names()}


def values(replies):
    return [reply for reply in replies if not isinstance(reply, ReadError)]


def scraps(frame):
    return st.lists(
        st.binary(max_size=8) | st.integers(0, len(frame) - 1).map(lambda n: frame[:n]), max_size=8
    ).map(b"".join)


@pytest.mark.parametrize("protocol", REPLIES)
@given(data=st.data())
def test_modbus_gives_only_whole_registers_from_any_bytes(protocol, data):
    find = prepare(protocol, 1, SPAN, 7)[1]
    found = values(find(data.draw(scraps(REPLIES[protocol]))))
    assert all(len(reply) == 4 and (protocol == "modbus-tcp" or reply == DATA) for reply in found)
    assert values(find(data.draw(st.binary(max_size=30)) + REPLIES[protocol])) == [DATA]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii", "hart"])
def test_no_flipped_bit_gives_another_value(protocol):
    def find(heard):
        return (
            hart.find_replies(heard, HART_ADDRESS, 1)
            if protocol == "hart"
            else prepare(protocol, 1, SPAN, 7)[1](heard)
        )

    frame = REPLIES.get(protocol, HART_REPLY)
    (right,) = find(frame)
    for bit in range(8 * len(frame)):
        flipped = bytearray(frame)
        flipped[bit // 8] ^= 1 << bit % 8
        assert values(find(bytes(flipped))) in ([], [right])


def test_an_echo_and_a_zero_byte_are_not_taken_for_a_reply():
    request, find = prepare("modbus-rtu", 1, Span("input", 1100, 2), 0)
    assert request + b"\0" == rtu(request[:7])  # it is a valid frame by its CRC
    assert find(request + b"\0") == []


@given(
    scraps(HART_REPLY),
    st.builds(hart.Payload, st.sampled_from([0, 8, 0x88]), st.integers(0, 255), st.binary(max_size=26)),
)
def test_hart_on_any_bytes(heard, reply):
    assert (
        values(hart.find_replies(heard + b"\0" + HART_REPLY, HART_ADDRESS, 1))[-1].data == HART_REPLY[-6:-1]
    )
    with contextlib.suppress(ReadError):
        assert len(hart.identity(reply).address) == 5
    for command, name in ((1, "pv"), (3, "qv"), (3, "current")):
        with contextlib.suppress(ReadError):
            assert math.isfinite(hart.variable(reply, command, name).value)


@pytest.mark.parametrize("name", [name for name, profile in PROFILES.items() if profile.protocol == "ascii"])
@given(heard=st.binary(max_size=60) | st.text("A +-.0123456789>\r\n\0:FMRDPSIG", max_size=60).map(str.encode))
def test_text_on_any_bytes(name, heard):
    profile = PROFILES[name]
    lines, rest = parsing.split_lines(heard, profile)
    assert heard.endswith(rest)
    for match in values(parsing.find_replies(lines, profile, None)):
        for measure in profile.measure.values():
            with contextlib.suppress(ReadError):
                assert math.isfinite(parsing.interpret(match, measure).value)


@pytest.mark.parametrize("name", [name for name, profile in PROFILES.items() if profile.protocol == "modbus"])
@given(registers=st.binary(min_size=4, max_size=4))
def test_profiles_on_any_registers(name, registers):
    for measure in PROFILES[name].measure.values():
        with contextlib.suppress(ReadError):
            reading = decoding.interpret(
                measure, 0, lambda span: registers[: 2 * span.length], IntegerGuard()
            )
            assert abs(reading.value) <= 1e9
