"""Nothing on the screen or in the report's comparison contradicts the verdict."""

import pytest

from fieldtool.physics.units import PSI
from fieldtool.report.basis import against_the_rating
from fieldtool.skid import parse_skid
from fieldtool.study.guided_test.steps import GuidedTest
from fieldtool.study.study import Study
from fieldtool.tui.live import charts, pages, readouts
from fieldtool.tui.live.comparison import comparison
from fieldtool.tui.live.view import View
from fieldtool.tui.wizard.problems import problems
from fieldtool.tui.wizard.skid_content import skid_content
from simulators.scenario import load_scenario
from tests.support import block_of, made_up, simulated, skid_toml, studied
from tests.tui.test_wizard import GOOD

OUTLET_ALONE = """
fluid.name = "water"
channel.P2.unit = "psig"
[[regulator]]
tag = "PCV"
setpoint = "100 psig"
setpoint_basis = "estimated"
downstream = "P2"
"""


def viewed(skid, rows):
    view = View(studied(skid, rows))
    view.update(view.study.diagnosis.end)
    return view


def top(view):
    return [*readouts.banner(view, 80, 3), *readouts.values(view, 80, 4), *comparison(view, 80, 4)]


def text_of(rows):
    return " ".join(" ".join("".join(text for text, _ in row) for row in rows).split())


def test_a_starved_load_needs_more_drop_than_is_available_on_screen_and_in_the_report():
    """18 gpm at 69 psig is 21.7 gpm at 100. By dP = (gpm / Cv)^2, even a Cv of 2.2 needs 97 psi for it."""
    view = viewed(skid_toml(), made_up((30, 150, 69, 18), noise=0.001))
    assert view.drop.needed.least / PSI == pytest.approx(97, abs=5)
    screen = text_of(top(view))
    for part in ("available 60.0 psi", "NOT ENOUGH", "21.7 gpm", "band 90.0 to 110.0"):
        assert part in screen
    report = dict(against_the_rating(view.hydraulics, view.status.point, view.show))
    assert report["Drop available"] == "60.0 psi, down to 90.0 psig"
    assert report["Drop this Cv needs"] in screen
    assert report["Meaning"] in screen


@pytest.mark.parametrize("name", ["monitor-takeover", "creep", "hunting", "restricted", "frozen"])
def test_nothing_reassures_beside_a_fault_and_the_verdict_is_said_once(name):
    view = viewed(*simulated(load_scenario(name), 70))
    rows = top(view) + pages.findings(view, 44, aside=True)
    assert not {"good", "ok"} & {ink for row in rows for _, inks in row for ink in inks.split()}
    assert "ENOUGH" not in text_of(rows)
    assert text_of(rows).count(view.assessments[view.index].fault.title) == 1


def test_a_frozen_gauge_is_suspect_only_while_it_is_frozen():
    rows = made_up((300, 150, 98, 5))
    rows[120:400, 2] = 98
    frozen, thawed = (text_of(top(viewed(skid_toml(), part))) for part in (rows[:400], rows))
    assert "P2 SUSPECT" in frozen
    assert "DROOP now suspect reading" in frozen
    assert "SENSOR FAULT EARLIER" in thawed
    assert "in doubt" not in thawed.lower()
    assert "suspect" not in thawed.lower()


def test_an_outlet_above_its_setpoint_is_not_a_negative_droop():
    screen = text_of(top(viewed(skid_toml(), made_up((30, 150, 130, 5), noise=0))))
    assert "ABOVE SETPOINT 30.0 psi 30" in screen
    assert "DROOP" not in screen


def test_the_worst_droop_is_a_number_and_never_less_than_the_present_one():
    screen = text_of(top(viewed(skid_toml(), made_up((30, 150, 69, 18), (1.5, 150, 68.6, 18), noise=0))))
    assert "DROOP now 31.4 psi" in screen
    assert "worst 31.4 psi" in screen


def test_a_healthy_cylinder_and_a_standby_monitor_are_calm():
    cylinder = viewed(*simulated(load_scenario("healthy-cylinder"), 30))
    assert "CHOKED" not in text_of(top(cylinder) + pages.findings(cylinder, 80))
    assert (" ENOUGH ", "bold ok") in comparison(cylinder, 80, 4)[0]
    station = viewed(*simulated(load_scenario("station"), 30))
    station.index, station.follows_fault = 1, False
    for station.overview in (False, True):
        station.update(station.time)
        screen = text_of(top(station) + pages.findings(station, 80))
        assert "STANDING BY" in screen
        assert "INCONCLUSIVE" not in screen


def test_an_outlet_gauge_alone_has_no_inlet_on_screen_and_marks_its_estimate():
    view = viewed(OUTLET_ALONE, made_up((30, 98)))
    assert "set 100.0 psig (estimated)" in text_of(top(view))
    assert "An inlet gauge would" in text_of(top(view))
    assert "INLET" not in text_of(top(view))
    assert "inlet" not in text_of(charts.trends(view, 80, 20) + charts.flow_curve(view, 80, 20))


def test_the_guided_test_reads_an_outlet_gauge_alone():
    study, test = Study(parse_skid(OUTLET_ALONE)), GuidedTest("PCV", 0.0)
    block, events = block_of(made_up((15, 103), (25, 98))), [test.started()]
    for first in range(0, len(block), 10):
        study.feed(block.rows(first, first + 10))
        events += test.follow(study.diagnosis.analyzers[0], study.diagnosis.end)
    whole = studied(OUTLET_ALONE, made_up((15, 103), (25, 98)), events)
    results = whole.tests[0].results(whole.skid.regulators[0].display)
    assert [(each.name, each.passed) for each in results[:2]] == [("Lock-up", True), ("Droop", True)]
    assert "needs an inlet gauge" in results[-1].text


def test_the_wizard_leaves_out_an_inlet_that_has_no_address():
    answers = GOOD | {"upstream-address": ""}
    assert not problems(answers)
    assert list(skid_content(answers)["channel"]) == ["PT-102"]
