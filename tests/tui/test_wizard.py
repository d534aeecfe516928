"""The wizard with its scan, against the simulator and scripted lines."""

import re
import tomllib
from pathlib import Path

import pytest

from fieldtool.skid.editing import skid_text
from fieldtool.tui.wizard import form, scan_choices
from fieldtool.tui.wizard.app import Wizard
from fieldtool.tui.wizard.problems import FieldError, problems
from fieldtool.tui.wizard.scan_choices import discover
from fieldtool.tui.wizard.skid_content import skid_content
from tests.support import run_json
from tests.tui.test_screen import shown
from tests.wires import Scripted, rtu

DEFAULTS = {key: field.default for key, field in form.QUESTIONS.items()}
GOOD = DEFAULTS | {"setpoint": "100 psig", "protocol": "modbus-rtu", "target": "COM3"}
GOOD |= {"upstream-register": "2", "downstream-register": "2"}


@pytest.fixture(autouse=True)
def short_listening(monkeypatch):
    monkeypatch.setattr(scan_choices, "_LISTEN_S", 0.4)


async def fill(pilot, answers, *then):
    for key, value in answers.items():
        pilot.app.query_one(f"#{key}").value = value
    await pilot.press("ctrl+n")
    return await shown(pilot, *then)


async def test_a_busy_line_becomes_a_listening_skid_file_with_nothing_retyped(fieldtool_simulator):
    line, app = fieldtool_simulator("low-reserve", protocol="modbus-rtu", site="plc"), Wizard(discover)
    async with app.run_test(size=(80, 24)) as pilot:
        await fill(pilot, {}, "Nameplate")
        await fill(pilot, {"setpoint": "100 psig"}, "Line")
        await fill(pilot, {"target": line.target}, "only listen")
        for role in ("inlet pressure?", "outlet pressure?", "flow?"):
            await shown(pilot, role)
            await pilot.press("enter")
        await shown(pilot, "Check each tag")
        app.query_one("#downstream-tag").value = "PI 7.b"
        await pilot.press("ctrl+n")
    Path("made.toml").write_text(app.return_value)
    made = tomllib.loads(app.return_value)
    assert made["bus"]["line"]["listen"]
    assert "cv" not in made["regulator"][0]
    assert [(c["address"], c["register"]) for c in made["channel"].values()] == [(1, 2), (2, 2), (3, 2)]
    assert run_json("read", "made.toml")["channels"]["PI 7.b"]["value"] == pytest.approx(95, abs=2)


async def test_a_scan_is_cancelled_and_a_late_mistake_leads_back_to_its_field():
    app = Wizard(discover)
    with Scripted(lambda request: b"") as silent:
        async with app.run_test(size=(80, 24)) as pilot:
            await fill(pilot, {"fluid": "brine", "phase": "liquid", "specific_gravity": "1,2"}, "Nameplate")
            await fill(pilot, {"setpoint": "4 barg"}, "Line")
            await fill(pilot, {"target": f"socket://{silent.host}", "addresses": "1-247"}, "Searching")
            await pilot.press("escape")
            await shown(pilot, "was stopped")
            await fill(pilot, {"protocol": "modbus-rtu"}, "Instruments", "barg", "m3/h")
            profiles = {"upstream-profile": "keller-30", "downstream-profile": "alicat-modbus"}
            await fill(pilot, profiles, "Line", "Baud: Its instruments default to 9600 and 19200")
            assert app.focused.id == "baud"


@pytest.mark.parametrize(
    ("answers", "key", "words"),
    [
        ({"fluid": "brine"}, "fluid", "also needs its phase"),
        ({"phase": "gas"}, "specific_gravity", "needs it"),
        ({"cv": "big"}, "cv", "not a number"),
        ({"setpoint": ""}, "setpoint", "required"),
        ({"target": ""}, "target", "required"),
        ({"protocol": "not sure"}, "protocol", "scan"),
        ({"protocol": "ascii"}, "upstream-profile", "enter its pattern"),
        ({"elevation": "high"}, "elevation", "high"),
        ({"downstream-tag": "PT-101"}, "downstream-tag", "inlet has this tag"),
        ({"downstream-address": "1"}, "downstream-address", "same reading"),
        ({"upstream-tag": "a.b: [c]", "upstream-scale": "0"}, "upstream-scale", "hide the reading"),
        ({"upstream-register": ""}, "upstream-register", "register to read"),
        ({"upstream-unit": "scfm"}, "upstream-unit", "pressure"),
        ({"upstream-profile": "waveshare-8ch"}, "upstream-range", "0 to 300"),
        ({"flow-address": "3", "flow-register": "2", "flow-unit": "gpm"}, "flow-unit", "liquid"),
    ],
)
def test_each_mistake_is_reported_at_its_field(answers, key, words):
    first = problems(GOOD | answers)[0]
    assert first.key == key
    assert words in str(first)


def test_an_analog_module_takes_a_range():
    answers = GOOD | {"upstream-profile": "waveshare-8ch", "upstream-range": "-15 to 300"}
    assert not problems(answers)
    assert skid_content(answers)["channel"]["PT-101"]["range"] == [-15, 300]


def test_an_integer_register_is_offered_and_read_with_its_scale():
    def tenths(request):
        return rtu(request[:2] + (b"\x02\x05\xdf" if request[5] == 1 else b"\x04\x05\xdf\x03\xb9"))

    with Scripted(tenths) as device:
        line = {"target": device.host, "protocol": "modbus-rtu-over-tcp", "addresses": "1"}
        found = discover(GOOD | line, lambda *_: None)
        (choice,) = (each for each in found.choices if each.what == "holding 2, int16")
        assert choice.value == "1503"
        answers = GOOD | line | found.line | choice.answers_for("upstream") | {"upstream-scale": "0.1"}
        Path("made.toml").write_text(skid_text(skid_content(answers)))
        assert run_json("read", "made.toml")["channels"]["PT-101"]["value"] == pytest.approx(150.3)


def test_streaming_gauges_are_told_apart_by_their_address():
    lines = b"01 P +150.1 psig\r\n02 P +95.3 psig\r\n" * 3
    with Scripted(None, greeting=lines) as gauges:
        first, second = discover(DEFAULTS | {"target": f"socket://{gauges.host}"}, lambda *_: None).choices
    assert (first.value, second.value) == ("+150.1", "+95.3")
    assert re.match(second.answers["pattern"], "02 P -0.25 psig")["value"] == "-0.25"
    assert not re.match(second.answers["pattern"], "01 P +150.1 psig")


@pytest.mark.parametrize(
    ("key", "text"),
    [("target", ""), ("target", "no-such-port"), ("addresses", "x"), ("baud", "fast"), ("timeout", "0 s")],
)
def test_a_scan_that_cannot_start_names_its_field(key, text):
    with pytest.raises(FieldError) as raised:
        discover(DEFAULTS | {"target": "no-such-port", key: text}, lambda *_: None)
    assert raised.value.key == key


def test_told_only_to_listen_it_sends_nothing_on_a_quiet_line():
    asked = []
    with Scripted(lambda request: asked.append(request) or b"") as line, pytest.raises(FieldError) as raised:
        discover(DEFAULTS | {"target": f"socket://{line.host}", "listen": "yes"}, lambda *_: None)
    assert (raised.value.key, asked) == ("listen", [])
