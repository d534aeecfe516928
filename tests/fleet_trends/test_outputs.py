"""The ranking as a table, a report, a spreadsheet, an exit code and a screen."""

import csv
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from fieldtool.fleet_trends.members import find_members
from fieldtool.fleet_trends.ranking import rank
from fieldtool.source import Excerpt
from fieldtool.tui.fleet import FleetApp, Place
from fieldtool.tui.widgets.panel import Panel
from tests.fleet_trends.support import ranked, write_list, write_visit
from tests.support import run

ODD_TAG = "=<b>[red]Ø"


@pytest.fixture
def fleet():
    """In the reverse of the order of urgency."""
    droops = {"0014": (3, 0), "slow": (2, 0.4), "fast": (2, 0.9), "failed": (40, 0)}
    for name, (first, growth) in droops.items():
        for month in range(1, 10):
            write_visit(f"{name}_{month}.csv", month, first + growth * month)
    return write_list("0014", "gone", f"{ODD_TAG},slow*.csv,air,100 psig", "fast", "failed")


def test_the_most_urgent_is_first(fleet):
    assert [each["tag"] for each in ranked(fleet)] == ["failed", "fast", ODD_TAG, "gone", "0014"]
    lines = run("fleet", fleet, "--braille").stdout.splitlines()
    assert "has left" in lines[3] and "NOT READ" in lines[6]
    bars = lines[4].split()[-1]
    assert list(bars) == sorted(bars) and bars[0] < bars[-1]
    assert "tested only in simulation" in lines[-1]


def test_fail_on(fleet):
    codes = {"failed": (0, 1, 1), "fast": (1, 1, 0), "gone": (0, 1, 0), "0014": (0, 0, 0)}
    for tag, expected in codes.items():
        for level, code in zip(("worsening", "warning", "alarm"), expected, strict=True):
            run("fleet", fleet, "--tag", tag, "--fail-on", level, code=code)


def test_the_report_has_a_page_for_each_regulator_that_needs_attention(fleet):
    run("fleet", fleet, "-o", "fleet.html")
    page = Path("fleet.html").read_text(encoding="utf-8")
    assert page.count('<section class="sheet">') == 3
    assert "=&lt;b&gt;[red]Ø" in page and "No file matches" in page and "SIMULATED" not in page


def test_spreadsheets_keep_text_as_text(fleet):
    run("fleet", fleet, "-o", "fleet.xlsx")
    headings, *rows = CalamineWorkbook.from_path("fleet.xlsx").get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows] == ["failed", "fast", ODD_TAG, "gone", "0014"]
    assert rows[-1][headings.index("droop_at_peak")] == pytest.approx(1, abs=0.2)

    run("fleet", fleet, "--tag", ODD_TAG, "-o", "fleet.csv")
    periods = list(csv.DictReader(Path("fleet.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["tag"], row["droop_at_peak_unit"]) for row in periods] == 9 * [(f"'{ODD_TAG}", "psi")]


def test_an_output_never_replaces_an_input(fleet):
    for name in (fleet, "fast_1.csv"):
        assert "would destroy" in run("fleet", fleet, "--tag", "0014", "-o", name, code=2).output
    assert "End its name" in run("fleet", fleet, "-o", "fleet.doc", code=2).output


@pytest.mark.parametrize("size", [(80, 24), (120, 40), (30, 8)])
async def test_enter_opens_the_history_and_then_the_replay_of_a_period(fleet, size):
    app = FleetApp(rank(find_members([Path(fleet)])), Place())

    async with app.run_test(size=size) as pilot:
        await pilot.press("pagedown", "up", "enter", "up", "up", "enter", "up")
        shown = "\n".join("".join(text for text, _ in row) for row in app.query_one(Panel).rows)
        assert "fast: worsening" in shown
        assert size[0] < 80 or ("leaves band" in shown and "2025-08-01" in shown)
        await pilot.press("enter")
    with app.return_value.readings.open() as source:
        assert Excerpt(source, *app.return_value.span).samples == 150
    assert app.place == Place(regulator=1, period=7)
