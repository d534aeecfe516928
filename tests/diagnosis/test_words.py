"""What a finding says: a short summary, what to do, a small table, and one Cv to order."""

import re
from math import inf, nan

import numpy as np
import pytest

import fieldtool
from fieldtool.physics.display import fixed, percent, rounded_up
from simulators.scenario import load_scenario, scenario_names
from tests.scenes import KINDS, draw
from tests.support import judged, made_up, run, simulated, skid_toml, studied, write_table

HOLDING, WIDE_OPEN = (60, 150, 97, 7), (60, 150, 69, 18)
SHOP_TALK = re.compile(r"fieldtool|skid file|--|`|\w_\w|\bkey f\b|\b(nan|inf|None|iec)\b")


def assert_well_worded(regulator):
    for finding in regulator["findings"]:
        summary, advice, facts = finding["summary"], finding["advice"], finding["facts"]
        assert len(summary.split()) <= 25, summary
        assert advice and 2 <= len(facts) <= 6, finding
        assert all(fact["name"] and fact["value"] for fact in facts), facts
        assert finding["message"].startswith(summary)
        assert not SHOP_TALK.search(f"{finding['message']} {advice}"), finding
        if cv := finding["evidence"].get("cv_to_order"):
            assert float(f"{cv:.2g}") == cv >= 1.2499 * finding["evidence"]["likely_cv"]
            for text in (summary, advice):
                assert re.findall(r"Cv\D{0,12}(\d+(?:\.\d+)?)", text) == [f"{cv:g}"], text


def assert_log_well_worded(skid, rows):
    diagnosis = studied(skid, rows).diagnosis
    assessments = diagnosis.assessments()
    for assessment, status, analyzer in zip(
        assessments, diagnosis.statuses(assessments), diagnosis.analyzers, strict=True
    ):
        assert_well_worded(assessment.to_json())
        assert not SHOP_TALK.search(" ".join((assessment.summary, *assessment.not_assessed)))
        if assessment.fault and (cv := assessment.fault.cv_to_order):
            assert cv > analyzer.hydraulics.total_cv
            assert not status.title.startswith("UNDERSIZED") or f"Cv {cv:g}" in status.sentence


@pytest.mark.parametrize("name", scenario_names())
def test_the_words_of_each_scenario(name):
    assert_log_well_worded(*simulated(load_scenario(name), 130))


@pytest.mark.parametrize("kind", KINDS)
def test_the_words_of_each_kind_of_scene(kind):
    scene = draw(kind, 0)
    assert_log_well_worded(scene.skid, scene.rows)


def test_the_words_of_hand_readings():
    rng, verdicts = np.random.default_rng(0), set()
    outlets, inlets = (None, 0, 40, 75, 97, 103, 125, 150, 190), (None, 60, 105, 150)
    choices = dict.fromkeys(("shut", "later"), outlets) | {"flowing": outlets[1:]}
    choices |= dict.fromkeys(("inlet_shut", "inlet_flowing"), inlets) | {"cv": (None, 1, 2, 2.3, 6)}
    for _ in range(250):
        fluid, flow = (("water", "18 gpm"), ("air", "170 scfm"))[rng.integers(2)]
        read = {name: each[rng.integers(len(each))] for name, each in choices.items()}
        given = {name: value for name, value in read.items() if value is not None}
        (regulator,) = fieldtool.check(
            fluid=fluid, setpoint="100 psig", flow=flow if rng.random() < 0.8 else None, **given
        )["regulators"]
        assert_well_worded(regulator)
        verdicts.add(regulator["verdict"])
    assert verdicts >= {"undersized", "low_supply", "creep", "high_outlet", "restricted", "sensor_fault"}


def test_a_log_and_hand_readings_give_the_same_cv_to_order(tmp_path):
    """18 gpm at 69 psig is 21.7 gpm at 100, which over 50 psi needs Cv 3.06; with 25 % more, 3.83."""
    log = run("analyze", *write_table(tmp_path, skid_toml(), made_up(HOLDING, WIDE_OPEN, noise=0.001))).stdout
    flags = "--fluid=water --setpoint=100psig --flowing=69 --inlet-shut=150 --inlet-flowing=150 --flow=18gpm"
    for text in (log, run("check", *flags.split(), "--cv=2").stdout):
        assert text.index("Order Cv 3.9.") < text.index("What to do") < text.index("Cv needed")
        assert re.search(r"Demand +estimated at 21.7 gpm", text)


def test_a_choked_regulator_is_never_said_to_need_the_cv_that_it_has():
    """The scenario's load wants 125 scfm, where Cv 0.24 passes 82."""
    fault = judged(*simulated(load_scenario("choked"), 60)).fault
    assert fault.cv_to_order == pytest.approx(1.25 * 0.24 * 125 / 82, abs=0.02)
    assert "0.24" not in fault.summary + fault.advice + dict(fault.facts)["Cv needed"]


@pytest.mark.parametrize(
    ("maop", "outlet", "cause", "passed"),
    [(105, 108, "over_maop", True), (105, 149, "stuck_open", True), (160, 149, "stuck_open", False)],
)
def test_a_finding_knows_that_the_maop_was_passed_whatever_its_cause(maop, outlet, cause, passed):
    fault = judged(skid_toml(maop=f"{maop} psig"), made_up(HOLDING, (60, 150, outlet, 1.5))).fault
    assert (fault.cause, fault.passed_maop, fault.has_worst_moment) == (cause, passed, True)
    assert [name for name, _ in fault.facts].count("MAOP") == passed


def test_a_missing_channel_has_no_worst_moment():
    fault = judged(skid_toml(), made_up(HOLDING, (60, nan, 97, 7))).fault
    assert (fault.cause, fault.has_worst_moment) == ("missing", False)


def test_a_log_of_several_days_gives_dates(tmp_path):
    table, *skid = write_table(tmp_path, skid_toml(), made_up(HOLDING))
    header = table.read_text().splitlines()[0].replace("elapsed_s", "time")
    rows = [
        f"2026-03-{day:02} {hour:02}:00:00,150,{'69,18' if day == 3 else '97,7'}"
        for day in (2, 3, 4)
        for hour in range(24)
    ]
    table.write_text("\n".join([header, *rows]))
    assert re.search(r"When +2026-03-03 00:00 to 2026-03-0", run("analyze", table, *skid).stdout)


def test_figures_keep_two_digits_but_show_no_noise():
    assert [fixed(each, 100) for each in (71.54, 0.34, 0.96, 0.004)] == ["71.5", "0.34", "0.96", "0.0"]
    assert [fixed(each, 3000) for each in (4.4, 9.97, -0.2)] == ["4.4", "10", "0"]
    shares = (0.314, 0.0996, 0.028, 0.004, 1e-9, nan)
    assert [percent(each) for each in shares] == ["31 %", "10 %", "2.8 %", "0.40 %", "0 %", "--"]
    sizes = (1.501, 0.3 * 1.0000000001, 0.0591, 99.2, 1234, 0, inf)
    assert [rounded_up(each) for each in sizes] == [1.6, 0.3, 0.06, 100, 1300, 0, inf]
