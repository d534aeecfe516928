"""No dead ends: one gauge, no setpoint, a span of time, and fieldtool's own export."""

import shlex
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import fieldtool
from tests.support import ROOT, made_up, run, run_json, skid_toml, write_table
from tests.tables.layouts import save

HEADINGS = ("Inlet (psi)", "Outlet (psi)", "Flow (gpm)")
HOLD, LIGHT, SHUT = (120, 90, 53, 8), (60, 91, 55, 2), (60, 92, 57, 0)
STARVED = (120, 50, 40, 7)


def logger(*stretches, columns=(1,), headings=HEADINGS, name="site.csv"):
    """A stretch is its seconds, inlet, outlet and flow. `columns` count from the inlet."""
    rows = (
        stretches[0] if len(stretches) == 1 and isinstance(stretches[0], np.ndarray) else made_up(*stretches)
    )
    lines = (",".join([f"{row[0]:g}", *(f"{row[1 + c]:.3f}" for c in columns)]) for row in rows)
    return save(name, [",".join(["time (s)", *(headings[c] for c in columns)]), *lines])


def judged(*args):
    return run_json("analyze", *args)["regulators"][0]


def hunting(size):
    rows = made_up((400, 90, 54, 5))
    rows[:, 2] += size * np.sin(rows[:, 0] * 2 * np.pi / 20)
    return rows


@pytest.mark.parametrize("setpoint", [(), ("--setpoint", "55 psi")])
@pytest.mark.parametrize(
    ("stretches", "verdict"),
    [
        ((LIGHT, HOLD, SHUT, HOLD), "healthy"),
        ((LIGHT, HOLD, LIGHT, (40, 90, 42, 12), LIGHT), "excess_droop"),
        ((LIGHT, HOLD, (90, 92, (57, 92), 0), (200, 92, 92, 0), HOLD), "creep"),
        ((hunting(3),), "hunting"),
        ((hunting(15),), "hunting"),
    ],
)
def test_one_gauge_is_enough(stretches, verdict, setpoint):
    result = judged(logger(*stretches), "--fluid", "air", *setpoint)
    assert result["verdict"] == verdict
    assert result["limits"]["setpoint"]["value"] == pytest.approx(55, abs=2.1)
    assert result["limits"]["setpoint"]["basis"] == ("stated" if setpoint else "estimated")
    limits = " ".join(result["not_assessed"])
    assert "An inlet gauge would" in limits
    assert ("a wrong setting cannot be found" in limits) == (not setpoint)


def test_one_gauge_names_no_cause_that_takes_two():
    emptied = judged(logger(HOLD, (6, 0, (53, 0), 0), (60, 0, 0, 0)), "--fluid", "air")["findings"][0]
    assert emptied["cause"] is None
    assert "shutdown" in emptied["summary"]
    assert {"low_supply", "restricted"} <= set(emptied["remaining_causes"])
    crept = judged(logger(HOLD, (90, 92, (57, 92), 0)), "--fluid", "air")["findings"][0]
    assert "supply_effect" in crept["remaining_causes"]


def test_one_gauge_bounds_the_lock_up():
    path = logger(HOLD, SHUT, HOLD, (90, 92, (57, 92), 0))
    lock_up = judged(path, "--fluid", "air", "--setpoint", "55 psi")["measured"]["lock_up"]
    assert (lock_up["value"], lock_up["lower_bound"]) == (pytest.approx(57, abs=0.3), True)


def test_an_estimate_above_the_maop_is_an_alarm():
    finding = judged(logger(HOLD), "--fluid", "air", "--maop", "40 psi")["findings"][0]
    assert (finding["cause"], finding["severity"]) == ("over_maop", "alarm")


def test_one_gauge_live(fieldtool_simulator):
    skid = fieldtool_simulator("healthy").skid_file
    lines = skid.read_text(encoding="utf-8").splitlines()
    Path("one.toml").write_text("\n".join(x for x in lines if not x.startswith("upstream")), encoding="utf-8")
    assert "An inlet gauge would" in run("record", "one.toml", "--duration", "1.5s").stdout


def test_the_inlet_can_be_left_out_and_a_barometer_is_none():
    path = logger(HOLD, STARVED, columns=(0, 1))
    assert judged(path, "--fluid", "air")["verdict"] == "low_supply"
    alone = judged(path, "--fluid", "air", "--setpoint", "55 psi", "--inlet-column", "none")
    assert alone["verdict"] == "excess_droop"
    path = logger((120, 14.6, 53, 8), columns=(0, 1), headings=("Baro (psia)", "Pressure (psig)"))
    assert judged(path, "--fluid", "air")["verdict"] == "healthy"


@pytest.mark.parametrize(("heading", "value"), [("RSSI", -71), ("Valve %", 62), ("Drop (psi)", 80)])
def test_other_columns_do_not_block_a_lone_gauge(heading, value):
    path = logger((120, value, 53, 0), columns=(0, 1), headings=(heading, "Pressure (psig)"))
    assert judged(path, "--fluid", "air")["verdict"] == "healthy"


def test_two_settings_are_asked_about():
    path = logger(HOLD, (120, 90, 75, 8), columns=(0, 1, 2))
    message = run("analyze", path, "--fluid", "water", code=2).stderr
    assert all(words in message for words in ("53.0 psig", "75.0 psig", "--setpoint", "--from"))
    assert judged(path, "--fluid", "water", "--from", "2 min")["limits"]["setpoint"]["value"] == 75


def test_a_level_held_fully_open_is_not_passed_as_a_setting():
    path = logger((120, 90, 41, 14), columns=(0, 1, 2))  # 2 sqrt(49) gpm
    assert judged(path, "--fluid", "water", "--cv", 2)["verdict"] == "inconclusive"


def test_a_logged_setpoint_is_used():
    path = logger((120, 55, 45, 0), columns=(0, 1), headings=("Setpoint (psi)", "Outlet (psi)"))
    result = judged(path, "--fluid", "water")
    assert (result["verdict"], result["limits"]["setpoint"]["basis"]) == ("excess_droop", "stated")
    run("export", path, "--fluid", "water", "-o", "out.csv")
    assert judged("out.csv", "--fluid", "water")["summary"] == result["summary"]


def test_an_estimate_stays_one_in_the_log_the_export_and_the_report():
    run("import", logger(LIGHT, HOLD), "--fluid", "air", "--tag", "DR-14", "--site", "Elm <St>", "--maop", 60)
    run("export", "-o", "out.csv")
    for result in (judged(), judged("out.csv", "--fluid", "air")):
        assert (result["tag"], result["limits"]["setpoint"]["basis"]) == ("DR-14", "estimated")
    run("report", "-o", "r.html", "--customer", "Town Gas")
    first_page = Path("r.html").read_text(encoding="utf-8").split("Received for the customer")[0]
    for words in ("(estimated)", "wrong setting cannot be found", "Elm &lt;St&gt;", "Town Gas", "at most 60"):
        assert words in first_page


def test_a_report_with_no_tag_leaves_it_blank():
    run("report", logger(HOLD), "--fluid", "air", "-o", "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert not any(words in page for words in ("Regulator:", ">Regulator<", ": Regulator", "for Regulator"))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("meter", [True, False])
def test_its_own_export_needs_no_column_flags(ending, meter):
    skid = skid_toml(meter=meter, before_filter="P0", design_flow="9 gpm", channels={"P0": "bara"})
    rows = made_up((60, 150, 97, 7, 11.4), (60, 80, 76, 4, 6.6))[:, [0, 1, 2, *[3] * meter, 4]]
    run("export", *write_table(Path(), skid, rows), "-o", f"out.{ending}")
    result = judged(f"out.{ending}", "--fluid", "water")
    assert (result["tag"], result["verdict"]) == ("PCV", "low_supply")
    assert result["limits"]["setpoint"] == {"value": 100, "unit": "psig", "basis": "stated"}
    assert result["findings"][0]["evidence"]["inlet"]["value"] == pytest.approx(80, abs=0.5)
    assert ("flow meter" in result["flow_sources"]) == meter


def test_its_own_export_keeps_a_setpoint_that_moves():
    skid = skid_toml(setpoint_channel="SP", channels={"SP": "psig"})
    rows = made_up((60, 150, 97, 7, 100), (60, 150, 78, 7, 80))
    run("export", *write_table(Path(), skid, rows), "-o", "out.csv")
    assert judged("out.csv", "--fluid", "water")["verdict"] == "healthy"


def test_one_message_asks_for_everything_as_a_command_that_runs():
    start = datetime(2026, 3, 4, 10)
    lines = (f"{start + timedelta(seconds=n):%d/%m/%Y %H:%M:%S},90,53.{n % 3},70" for n in range(60))
    path = save("my log.csv", ["When,A,B,C", *lines])
    message = run("analyze", path, "--tag", "DR 1", code=2).stderr
    name, *words = shlex.split(message.splitlines()[-1])
    assert name == "fieldtool"
    assert {"--fluid", "--outlet-column", "--inlet-column", "--outlet-unit", "--date-order"} <= set(words)
    assert run_json(*words)["regulators"][0]["tag"] == "DR 1"


def test_from_and_to_choose_what_is_judged():
    table = write_table(Path(), skid_toml(), made_up((60, 150, 97, 7), (60, 80, 76, 4), (60, 150, 97, 7)))
    run("import", *table)
    for source in (table, ()):
        assert judged(*source)["verdict"] == "low_supply"
        assert judged(*source, "--to", "55s")["verdict"] == "healthy"
        middle = run_json("analyze", *source, "--from", "1:10", "--to", 100)
        assert (middle["samples"], middle["duration_s"]) == (61, 30)
    assert fieldtool.analyze("default.db", from_="125 s")["regulators"][0]["verdict"] == "healthy"
    run("report", "--from", 125, "-o", "r.html")
    assert "LOW SUPPLY" not in Path("r.html").read_text(encoding="utf-8")
    assert "later than" in run("analyze", "--from", 90, "--to", 60, code=2).stderr
    for command in (["analyze"], ["replay"], ["report", "-o", "r.html"]):
        assert "runs from 0:00 to 2:59" in run(*command, "--from", "1 h", code=2).stderr


def test_the_json_names_the_release():
    release = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert run_json("analyze", logger(HOLD), "--fluid", "air")["version"] == release
    assert release in run("--version").stdout
