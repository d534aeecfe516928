from dataclasses import replace

import numpy as np
import pytest
import tomlkit

from fieldtool.skid import parse_skid
from fieldtool.study.guided_test.steps import GuidedTest
from fieldtool.study.study import Study
from simulators.scenario import Scenario, load_scenario
from simulators.transmitters import Transmitters
from tests.support import block_of, studied


def rehearse(name, meter=True, **regulator):
    """Follows the conductor's instructions on the plant. Gives the results live, and from the log."""
    scenario = load_scenario(name).model_dump()
    scenario["regulator"][0].update(regulator)
    scenario["instruments"]["flow_meter"] = meter
    transmitters = Transmitters(Scenario.model_validate(scenario))
    text, conductor = tomlkit.dumps(transmitters.skid()), GuidedTest("PCV-101", 0.0)
    study, rows, due, events = Study(parse_skid(text)), [], [conductor.started()], []
    for row in transmitters.log(400, 2):
        rows.append(row)
        events += due
        study.feed(block_of([row], due))
        if not conductor.step:
            break
        due = [
            replace(event, time=row[0]) for event in conductor.follow(study.diagnosis.analyzers[0], row[0])
        ]
        transmitters.plant.held_demand = conductor.step.load if conductor.step else 0
    assert conductor.step is None
    show = study.skid.regulators[0].display
    assert studied(text, np.array(rows), events).tests[0].results(show) == study.tests[0].results(show)
    assert study.diagnosis.assessments()[0].verdict == scenario["expect"]
    measured = study.to_json()["regulators"][0]["measured"]
    if meter:
        assert study.tests[0].results(show)[0].text.startswith(f"{measured['lock_up']['value']:.1f} ")
    results = study.tests[0].results(show)
    return {result.name: result for result in results} | {"closing": study.tests[0].closing(results)}


def number(result, word=0):
    return float(
        [w for w in result.text.replace(",", " ").replace(";", " ").split() if w[-1].isdigit()][word]
    )


def test_a_healthy_regulator_passes_with_the_plants_own_figures():
    results = rehearse("healthy", lockup=0.03, friction=0.005)
    assert [results[name].passed for name in ("Lock-up", "Droop", "Hysteresis", "Creep")] == [True] * 4
    assert results["closing"].name == "TEST PASSED"
    assert number(results["Lock-up"]) == pytest.approx(103.5, abs=0.3)
    assert number(results["Hysteresis"]) == pytest.approx(1.0, abs=0.3)
    assert results["Capacity at the allowed droop"].text.startswith("more than 7")


def test_an_undersized_one_fails_on_droop_and_shows_its_effective_cv():
    results = rehearse("undersized")
    assert results["Droop"].passed is False
    assert (results["closing"].name, results["closing"].text[:5]) == ("TEST FAILED", "droop")
    assert number(results["Effective Cv"]) == pytest.approx(0.8, rel=0.05)
    # On its stop, from 150 to 90 psig, the plant's Cv of 0.8 passes 67 scfm by its own equation.
    assert number(results["Capacity at the allowed droop"]) == pytest.approx(67, rel=0.04)


def test_its_steps_let_the_diagnosis_find_a_restriction():
    assert number(rehearse("restricted")["Effective Cv"]) == pytest.approx(0.33 * 2.0, rel=0.05)


def test_a_leaking_seat_fails_with_its_leak_rate():
    creep = rehearse("creep")["Creep"]
    assert creep.passed is False
    assert number(creep, -1) == pytest.approx(0.005 * 75 * 471.9 * 273.15 / 288.7, rel=0.25)


def test_with_no_meter_it_still_runs_and_says_what_needs_a_flow():
    results = rehearse("healthy", meter=False)
    assert results["Droop"].passed
    assert "needs the flow" in results["Effective Cv"].text
