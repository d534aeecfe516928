"""The screens through Textual's pilot. They wait on what is drawn, never on the clock."""

import sqlite3
import time
from contextlib import asynccontextmanager, closing
from pathlib import Path

import numpy as np
import pytest

from fieldtool import load_skid
from fieldtool.cli.recording import Recording
from fieldtool.cli.screen import write_report
from fieldtool.skid import parse_skid
from fieldtool.study.player import Player
from fieldtool.study.sources.opening import OpenOptions, open_source
from fieldtool.tui.live.live_app import DemoApp
from fieldtool.tui.live.replay_app import ReplayApp
from fieldtool.tui.wizard.app import Wizard
from simulators.rig import Rig
from simulators.scenario import Scenario, load_scenario
from tests.support import CASES, case, made_up, run_json, skid_toml, write_table


def drawn(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def shown(pilot, *texts):
    deadline = time.monotonic() + 60
    while not all(text in drawn(pilot.app) for text in texts):
        assert time.monotonic() < deadline, drawn(pilot.app)
        await pilot.pause(0.05)
    return drawn(pilot.app)


async def type_in(pilot, text):
    await pilot.pause()
    pilot.app.focused.value = text
    await pilot.press("enter")


@asynccontextmanager
async def demo(scenario, size=(80, 24)):
    with closing(Rig(load_scenario(scenario) if isinstance(scenario, str) else scenario)) as rig:
        with Recording(parse_skid(rig.skid_text("10 Hz", timeout=3)), None, "demo", 5) as recording:
            async with DemoApp(rig.plant, recording, write_report).run_test(size=size) as pilot:
                yield pilot, rig
        recording.conclude()


@asynccontextmanager
async def replay(table, _, skid, size=(80, 24), speed=1, **options):
    with open_source(table, OpenOptions(load_skid(skid))) as source:
        async with ReplayApp(Player(source), write_report, speed=speed, **options).run_test(
            size=size
        ) as pilot:
            yield pilot


async def test_the_demo_shows_its_fault_and_its_log_replays_the_same():
    async with demo("undersized") as (pilot, _):
        screen = await shown(pilot, "UNDERSIZED", "FULLY OPEN", "NOT ENOUGH")
        for part in (
            "INLET",
            "OUTLET",
            "psig",
            "DROOP",
            "this Cv needs",
            "Cv IN USE",
            "s ago",
            "- - band",
            "q quit",
        ):
            assert part in screen
        live = pilot.app.view.study
    assert run_json("analyze")["regulators"] == live.to_json()["regulators"]
    with open_source(Path("default.db"), OpenOptions()) as source:
        async with ReplayApp(Player(source), write_report).run_test() as pilot:
            await pilot.press("end")
            await shown(pilot, "UNDERSIZED", "REPLAY END")
            assert pilot.app.view.study.to_json() == live.to_json()


async def test_the_live_screen_names_a_short_peak_overload_through_modbus():
    async with demo("short-peaks") as (pilot, _):
        await shown(pilot, "!! UNDERSIZED", "Cv TO ORDER")
        await shown(pilot, "UNDERSIZED EARLIER", "In band now")
    (regulator,) = run_json("analyze")["regulators"]
    assert (regulator["verdict"], regulator["excursions"]["low"]["count"]) == ("undersized", 1)


async def test_the_live_screen_names_an_overload_from_turn_on_and_alarms_on_a_peak_past_the_maop():
    """By 49 CFR 192.201 a MAOP of 110 psig has a ceiling of 121. The setting leaps to 135 for two seconds."""
    regulator = {"cv": 0.8, "setpoint": 100, "skid": {"maop": "110 psig"}}
    regulator["setting_ramps"] = [[16, 1], [16.1, 1.35], [17.9, 1.35], [18, 1]]
    scenario = {
        "supply": {"pressure": 150, "shutdowns": [[0, 2]], "restart_time": 1},
        "regulator": [regulator],
        "demand": {"peak": 95, "steps": [[0, 1], [12, 0.35]], "fill_time": 0.3},
    }
    async with demo(Scenario.model_validate(scenario), size=(120, 40)) as (pilot, _):
        await shown(pilot, "!! UNDERSIZED")
        await shown(pilot, "HIGH OUTLET EARLIER", "In band now")
        await pilot.press("3")
        await shown(pilot, "and the overpressure limit of 121.0 psig")
    findings = {each["code"]: each for each in run_json("analyze")["regulators"][0]["findings"]}
    assert (findings["undersized"]["severity"], findings["high_outlet"]["severity"]) == ("alarm", "alarm")
    (peak,) = findings["high_outlet"]["episodes"]
    assert peak["end_s"] - peak["start_s"] < 4


async def test_typed_things_are_checked_logged_and_stay_text():
    async with demo("no-meter", size=(80, 70)) as (pilot, rig):
        await shown(pilot, "FLOW not measured")
        await pilot.press("n")
        await type_in(pilot, "[bold]valve [/oops] opened")
        await pilot.press("s")
        await type_in(pilot, "5 gpm")
        await shown(pilot, "unit of flow")
        await type_in(pilot, "95")
        await pilot.press("f")
        await type_in(pilot, "70")
        await shown(pilot, "typed in", "set 95.0 psig")
        await pilot.press("up", "up", "left", "3")
        await shown(pilot, "[bold]valve [/oops] opened", "demand 120%")
        assert (rig.plant.demand, rig.plant.supply) == (1.2, 0.9)
        await pilot.press("g", "x")
        await shown(pilot, "STEP 2 OF 9")
        assert rig.plant.held_demand == 0.25
        await pilot.press("g")
    assert [event["text"] for event in run_json("analyze")["events"]] == [
        "[bold]valve [/oops] opened",
        "PCV-101 setpoint changed to 95 psig",
        "PCV-101 typed flow: 70 scfm",
        "Guided test started",
        "Guided test stopped",
    ]


async def test_a_failed_channel_and_a_locked_log_are_shown_while_the_rest_goes_on():
    async with demo("healthy") as (pilot, rig):
        await shown(pilot, "PT-102 0.")
        rig.inject("status", count=None, channel="PT-102")
        await pilot.press("4")
        await shown(pilot, "DEVICE_ERROR", "DROOP now --", "it has failed")
        await pilot.press("pagedown")
        await shown(pilot, "requests/s", "latency")
        with closing(sqlite3.connect("default.db", isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            await shown(pilot, "NOT LOGGING")
            rig.wire.faults.clear()
            await shown(pilot, "PT-102 0.", "NOT LOGGING")
        await shown(pilot, "logging 0:")
        live = pilot.app.view.study
    assert run_json("analyze")["samples"] == live.diagnosis.samples


async def test_replay_keys():
    async with replay(*case("undersized-water-1")) as pilot:
        player = pilot.app.player
        await pilot.press("space", "j")
        await shown(pilot, "PAUSED", "!! UNDERSIZED", "NOT ENOUGH")
        at = player.position
        await pilot.press("full_stop", "right", "up", "up")
        assert (player.position, player.speed) == (at + 0.5 + 20, 5)
        await pilot.press("g")
        await type_in(pilot, "1:00")
        await shown(pilot, "OK HEALTHY", "1:00 of 5:59")
        await pilot.press("u", "t")
        await shown(pilot, "psig", "gpm")
        assert not pilot.app.current_theme.dark
        await pilot.press("end", "r")
        await shown(pilot, "UNDERSIZED EARLIER")
        assert "UNDERSIZED" in next(Path().glob("*.html")).read_text(encoding="utf-8")
        await pilot.press("ctrl+p", *"findings view")
        await shown(pilot, "key 3")
        await pilot.press("enter")
        await shown(pilot, "UNDERSIZED alarm")
        await pilot.press("question_mark")
        screen = await shown(pilot, "Keys", "Pause or play")
        assert "Droop is" not in screen
        for _ in range(400):  # the terms are laid out a moment after the keys
            if "Drop available is" in drawn(pilot.app):
                break
            await pilot.press("end", "pageup")
            await pilot.pause(0.1)
        await shown(pilot, "Drop available is")


async def test_what_if_starts_from_the_operating_point(tmp_path):
    async with replay(*write_table(tmp_path, skid_toml(), made_up((60, 150, 69, 18), noise=0.001))) as pilot:
        await pilot.press("end", "w")
        await shown(pilot, "TOO SMALL", "14.14 gpm", "3.06", "3.9  (Kv")
        await type_in(pilot, "3")
        await shown(pilot, "97.68 psig", "3.9  (Kv")
        await type_in(pilot, "x")
        await shown(pilot, "not a number")


@pytest.mark.parametrize("plain", [False, True])
async def test_the_trend_keeps_gaps_and_spikes_under_a_high_inlet(tmp_path, plain):
    rows = made_up((60, 2000, 99, 1), (60, 2000, 91, 1))
    rows[40:60, 2], rows[200, 2] = np.nan, 108
    async with replay(*write_table(tmp_path, skid_toml(), rows), size=(100, 32), plain=plain) as pilot:
        await pilot.press("end")
        lines = (await shown(pilot, "x gap", "REPLAY END")).split("\n")
        first, last = (
            next(n for n, line in enumerate(lines) if name in line) for name in ("── outlet", "── inlet")
        )
        page = pilot.app.query_one("#page")
        strokes = [
            [ink.startswith("outlet") for text, ink in row for _ in text]
            for row in page.rows[1 : last - first]
        ]
        tops = [next((y for y, row in enumerate(strokes) if row[x]), None) for x in range(8, 100)]
        assert tops[18:20] == [None, None]
        assert min(tops[74:80]) < tops[5] < tops[60]
        assert any("\u2800" <= character <= "\u28ff" for character in "".join(lines)) != plain


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*-1.csv"))[::2])
async def test_every_view_draws_at_any_size(name):
    async with replay(*case(name), size=(130, 40)) as pilot:
        app = pilot.app
        for moment, size in ((0, (130, 40)), (170, (80, 24)), (400, (30, 12))):
            await pilot.resize_terminal(*size)
            app.player.seek(moment)
            for page in range(5):
                app.action_page(page)
                assert "nan" not in drawn(app).split()


async def test_the_wizard_checks_answers_reads_live_values_and_writes_a_skid_file(fieldtool_simulator):
    simulation, app = fieldtool_simulator("low-reserve"), Wizard()

    async def fill(button, **answers):
        for key, value in answers.items():
            app.query_one(f"#{key.replace('_', '-') if 'stream' in key else key}").value = value
        await pilot.pause()
        app.query_one(button).press()

    async with app.run_test(size=(80, 24)) as pilot:
        await fill("#next", fluid="nitrogin")
        await shown(pilot, 'Did you mean "nitrogen"')
        await fill("#next", fluid="N2")
        await shown(pilot, "Nameplate")
        await fill("#next", cv="2,0", setpoint="100 psig")
        await shown(pilot, "Line")
        await fill("#next", protocol="modbus-tcp", target=simulation.target)
        await shown(pilot, "Instruments")
        await fill(
            "#read",
            upstream_register="2",
            downstream_register="2",
        )
        await shown(pilot, "PT-101  1", "PT-102  95")
        await fill("#next")
        await pilot.pause()
    Path("made.toml").write_text(app.return_value)
    assert "# from the nameplate" in app.return_value
    assert run_json("read", "made.toml")["channels"]["PT-101"]["value"] == pytest.approx(150, abs=2)
