"""The home screen, and the loop that runs what is chosen on it."""

import io
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from fieldtool.cli import home, main
from fieldtool.logbook.location import default_log
from fieldtool.tui.home.app import Home, Memory
from simulators.scenario import load_scenario, scenario_names
from tests.support import run, simulated, write_table
from tests.tui.test_screen import shown


def a_home():
    return Home(Memory(), lambda: {"undersized": "too small", "creep": "a leaking seat"})


async def test_sessions_get_their_verdicts_though_one_is_damaged_and_enter_replays():
    for outlet in (100, 70):
        rows = "".join(f"{t},200,{outlet + t % 3 / 20}\n" for t in range(120))
        Path("t.csv").write_text("time,PT-101,PT-102\n" + rows)
        run("import", "t.csv", "--fluid", "water", "--setpoint", "100 psig", "--time-unit", "s")
    with closing(sqlite3.connect(default_log())) as log, log:
        log.execute("UPDATE sessions SET skid_toml = 'torn', name = '[b]Rig' WHERE id = 1")
    app = a_home()
    async with app.run_test(size=(80, 24)) as pilot:
        await shown(pilot, "EXCESS DROOP", "unreadable", "[b]Rig")
        await pilot.click("#sessions", offset=(9, 1))
        await shown(pilot, "No. 1")
        await pilot.press("up", "enter")
    assert app.return_value == ["replay", str(default_log()), "--session=2"]


async def test_a_log_that_is_no_log_leaves_the_menu_working_by_mouse():
    default_log().write_bytes(b"not a database" * 99)
    app = a_home()
    async with app.run_test(size=(80, 24)) as pilot:
        await shown(pilot, "import`")
        await pilot.click("#menu", offset=(6, 0))
        await shown(pilot, "Start with these", "a leaking seat")
        await pilot.click("OptionList", offset=(2, 2))
    assert app.return_value == ["demo", "creep"]


async def test_the_fleet_is_opened_from_a_list_or_the_demo():
    Path("list.csv").touch()
    for keys, source in (
        (["down", "enter"], "--demo"),
        (["enter", "enter"], str(Path("list.csv").resolve())),
    ):
        app = a_home()
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.press("t")
            await shown(pilot, "Which regulators?")
            await pilot.press(*keys)
        assert app.return_value == ["fleet", source, "--screen"]


async def test_the_picker_takes_several_files_and_their_skid_file():
    (folder := Path("site").resolve()).mkdir()
    for name in ("[a].toml", "down.csv", "up.csv"):
        (folder / name).touch()
    app = a_home()
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("o")
        await shown(pilot, "site")
        await pilot.press("enter", "enter")
        await shown(pilot, "[ ] [a].toml", "holds no readings")
        await pilot.press("space", "down", "space", "down", "space")
        await pilot.click("#analyze")
    tables = [str(folder / name) for name in ("down.csv", "up.csv")]
    assert app.return_value == ["analyze", *tables, f"--skid={folder / '[a].toml'}"]


def test_the_demo_list_starts_with_the_basic_scenarios_and_has_a_line_for_each():
    listing = run("demo", "--list")
    names = [line.split()[0] for line in listing.stdout.splitlines()]
    assert names[:3] == ["undersized", "healthy", "creep"]
    assert sorted(names) == scenario_names()
    assert (
        listing.output.index("Start with")
        < listing.output.index("low-supply")
        < listing.output.index("More sc")
    )


def test_an_error_is_shown_and_the_home_screen_returns(monkeypatch, capsys):
    duty = ["size", "--fluid=water", "--inlet=100 psig", "--outlet=75 psig"]
    choices = iter([["replay", "gone.db"], [*duty, "--cv=x"], [*duty, "--cv=2"], None])
    monkeypatch.setattr(Home, "run", lambda self: next(choices))
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 3))
    home.run_home(main)
    out, err = capsys.readouterr()
    assert (err.count("Error:"), err.count("Press Enter")) == (2, 3)
    assert re.search(r"Flow +10(\.0+)? gpm", out)  # 2 times the root of 25 psi


async def test_a_healthy_station_is_listed_as_healthy(tmp_path):
    run("import", *write_table(tmp_path, *simulated(load_scenario("station"), 30)))
    async with a_home().run_test(size=(80, 24)) as pilot:
        assert "INCONCLUSIVE" not in await shown(pilot, "HEALTHY")
