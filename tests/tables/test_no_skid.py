"""A data file with no skid file."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fieldtool
from tests.support import FIELDTOOL, made_up, run, run_json
from tests.tables.layouts import save

WATER = ("--fluid", "water", "--setpoint", "55 psi")
# Healthy at first. Then the main sags below the setpoint, and the outlet with it.
ROWS = made_up((60, 80, 54, 5, 14.7), (60, 40, 38, 5, 14.7))


def table(name, *columns):
    """Each column is a heading, its place in ROWS, and perhaps a factor."""
    lines = (",".join([f"{row[0]:g}", *(f"{row[c[1]] * [*c, 1][2]:.4f}" for c in columns)]) for row in ROWS)
    return save(name, [",".join(["time (s)", *(c[0] for c in columns)]), *lines])


def verdict(*args):
    return run_json("analyze", *args)["regulators"][0]["verdict"]


@pytest.mark.parametrize(
    "columns",
    [
        [("Outlet (psi)", 2), ("Inlet (psi)", 1), ("Flow (gpm)", 3)],
        [("PT-102", 2), ("PT-101", 1)],
        [("ch1", 1), ("ch2", 2), ("Battery (V)", 3)],
        [("Supply [bar]", 1, 0.0689476), ("House [kPa]", 2, 6.89476), ("Temp [C]", 4)],
        [("A (psi)", 4, 0.1), ("B (psi)", 2), ("C (psi)", 1)],
    ],
)
def test_the_channels_are_found(columns):
    assert verdict(table("a.csv", *columns), *WATER) == "low_supply"


def test_a_file_for_each_gauge_and_the_skid_that_is_kept():
    files = table("1018.csv", ("Pressure (psi)", 2)), table("1017.csv", ("Pressure (psi)", 1))
    first = run("analyze", *files, *WATER, "--cv", "2", "--save-skid", "s.toml", "--json")
    assert 'The inlet is "Pressure (psi)" of 1017.csv, based on its values' in first.stderr
    skid = fieldtool.load_skid("s.toml")
    assert (skid.regulators[0].valve.cv, skid.channel("outlet").file) == (2, "1018.csv")
    again = fieldtool.analyze(files, "s.toml")["regulators"]
    assert again == fieldtool.analyze(files, fluid="water", setpoint="55 psi", cv=2)["regulators"]
    assert again[0]["verdict"] == "low_supply"
    assert "exists" in run("analyze", *files, *WATER, "--save-skid", "s.toml", code=2).stderr
    run("report", *files, *WATER, "-o", "r.html")
    assert "the higher was taken as the inlet" in Path("r.html").read_text(encoding="utf-8")


def test_names_count_before_values():
    assert verdict(table("a.csv", ("Inlet (psi)", 2), ("Outlet (psi)", 1)), *WATER) == "sensor_fault"


@pytest.mark.parametrize(
    ("columns", "fix"),
    [
        ([("A", 1), ("B", 2), ("C", 1, 1.5)], ("--inlet-column", "A")),
        ([("Pump outlet", 1), ("Zone", 2)], ("--inlet-column", "Pump")),
        ([("Inlet (psi)", 1), ("Outlet", 2, 0.0689476)], ("--outlet-unit", "bar")),
    ],
)
def test_what_is_not_detected_stops_with_its_flag(columns, fix):
    path = table("a.csv", *columns)
    assert fix[0] in run("analyze", path, *WATER, code=2).stderr
    assert verdict(path, *WATER, *fix) == "low_supply"


def test_a_flow_with_no_unit_is_not_guessed():
    path = table("a.csv", ("Inlet", 1), ("Outlet", 2), ("Flow", 3))
    assert (
        "The flow is" in run("analyze", table("b.csv", ("P1", 1), ("P2", 2), ("Q [l/min]", 3)), *WATER).stderr
    )
    without, metered = (run_json("analyze", path, *WATER, *more) for more in ((), ("--flow-unit", "gpm")))
    assert "--flow-unit" in " ".join(without["notes"])
    assert ["meter" in str(each["regulators"][0]["flow_sources"]) for each in (without, metered)] == [
        False,
        True,
    ]


def test_what_is_missing_or_too_much_is_named():
    path = table("a.csv", ("Inlet", 1), ("Outlet", 2))
    assert "--fluid" in run("analyze", path, "--setpoint", "55 psi", code=2).stderr
    assert "--outlet-column Inlet" in run("analyze", table("b.csv", ("Inlet", 1)), *WATER, code=2).stderr
    run("import", path, *WATER, "--save-skid", "s.toml")
    assert "--skid" in run("analyze", *WATER, code=2).stderr
    assert "--fluid" in run("analyze", path, "--skid", "s.toml", *WATER, code=2).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_on_a_terminal_it_asks():
    path = table("a.csv", ("A", 1, 1.5), ("B", 2), ("C", 1))
    ours, theirs = os.openpty()
    try:
        os.write(ours, b"watter\nwater\n2\n2\npsi\n")
        done = subprocess.run(
            [*FIELDTOOL, "analyze", path],
            stdin=theirs,
            stderr=theirs,
            stdout=subprocess.PIPE,
            text=True,
            timeout=40,
        )
        shown = os.read(ours, 65536).decode(errors="replace")
    finally:
        os.close(ours)
        os.close(theirs)
    assert "Which is the inlet?" in shown
    assert "not a known fluid" in shown
    assert "LOW SUPPLY" in done.stdout
