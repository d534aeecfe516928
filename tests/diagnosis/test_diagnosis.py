"""Made-up logs whose right answers follow from gpm = Cv sqrt(dP) and the gas laws."""

from math import nan

import numpy as np
import pytest
import tomlkit

from fieldtool.stream import Event
from simulators.scenario import Scenario, load_scenario
from tests.support import codes, judged, made_up, simulated, skid_toml, studied

WATER, NO_METER, GAS = skid_toml(), skid_toml(meter=False), skid_toml("nitrogen")
HOLDING, SHUT, WIDE_OPEN = (60, 150, 97, 7), (60, 150, 102, 0), (60, 150, 69, 18)


def test_undersized_gives_its_evidence_and_the_least_cv():
    finding = judged(WATER, made_up(HOLDING, WIDE_OPEN)).fault
    assert (finding.code, finding.severity) == ("undersized", "alarm")
    assert finding.evidence["utilisation"] == pytest.approx(1, abs=0.01)
    assert finding.evidence["predicted_drop"]["value"] == pytest.approx(81, abs=1)
    assert finding.evidence["least_cv"] == pytest.approx(18 / 50**0.5, rel=0.02)
    low, high = finding.evidence["utilisation_interval"]
    assert 0.85 < low < 0.91 < 1.11 < high < 1.2


def test_a_plateau_shows_a_fully_open_valve_whose_nameplate_is_off():
    rows = made_up(HOLDING, (60, 150, 86, 0.9 * 16), (60, 150, 69, 0.9 * 18))
    assert judged(WATER, rows).verdict == "undersized"


def test_one_load_cannot_tell_a_restriction_from_droop_and_says_what_would():
    cause = judged(WATER, made_up((60, 150, 69, 7))).fault
    assert (cause.code, cause.remaining_causes) == (
        "excess_droop",
        ("restricted", "wrong_setting", "excess_droop"),
    )
    assert "second, higher load" in cause.advice and "wrong setting (shut off the load" in cause.other_causes


@pytest.mark.parametrize(
    "stretches",
    [
        [HOLDING, (1.5, 150, 70, 18), HOLDING],
        [(30, 0, 0, 0), (20, (0, 150), (0, 125), 2), (20, 150, (125, 97), 5), HOLDING],
        [HOLDING, (100, (150, 0), (97, 0), (7, 0)), (60, 0, 0, 0)],
        [HOLDING, (20, (150, 0), 102, 0), (120, 0, 102, 0)],
        [HOLDING, (20, nan, nan, nan), (300, 150, 97, 7)],
        [HOLDING, SHUT, (40, 150, 91, 11)],
    ],
    ids=[
        "dip",
        "start-up",
        "shutdown",
        "supply vented",
        "brief outage",
        "near the floor",
    ],
)
def test_a_healthy_regulator_raises_nothing(stretches):
    assessment = judged(WATER, made_up(*stretches))
    assert (assessment.verdict, assessment.reaches("warning")) == ("healthy", False)


@pytest.mark.parametrize(
    "stretches",
    [[(120, 0, 0, 0)], [(8, 150, 97, 7)], [SHUT], [(60, 150, 89.6, 7)]],
    ids=["depressurised", "too short", "never loaded", "on the edge"],
)
def test_what_was_never_tested_is_not_called_healthy(stretches):
    assessment = judged(WATER, made_up(*stretches))
    assert (assessment.verdict, assessment.reaches("warning")) == ("inconclusive", False)


@pytest.mark.parametrize(
    ("stretch", "words"),
    [
        ((60, 150, nan, 7), "no valid reading"),
        ((60, 150, -40, 7), "vacuum"),
        ((60, 97, 150, 7), "swapped"),
        ((60, 0, 97, 7), "is impossible under flow"),
    ],
)
def test_sensor_faults(stretch, words):
    assessment = judged(WATER, made_up(HOLDING, stretch))
    assert list(codes(assessment)) == ["sensor_fault"]
    assert words in assessment.summary


def test_an_overshoot_that_stays_trapped_is_a_warning():
    fault = judged(WATER, made_up((30, 0, 0, 0), (90, 150, 125, 0), HOLDING)).fault
    assert (fault.code, fault.cause, fault.severity) == ("high_outlet", "start_up_overshoot", "warning")


def test_a_frozen_transmitter_is_told_from_a_coarse_one():
    rows = made_up(HOLDING, SHUT, HOLDING, SHUT)
    coarse, frozen = rows.copy(), rows.copy()
    coarse[:, 1], frozen[80:, 1] = np.round(rows[:, 1]), rows[80, 1]
    assert (judged(WATER, coarse).verdict, judged(WATER, frozen).verdict) == ("healthy", "sensor_fault")


@pytest.mark.parametrize("rate", [250, 1, 1 / 60, 1 / 900])
def test_any_sample_rate(rate):
    seconds = max(40, 6 / rate)
    healthy = made_up((seconds, 150, 97, 7), (seconds, 150, 102, 0), rate=rate)
    healthy[2, 2] = 0  # a spike
    assert judged(WATER, healthy).verdict == "healthy"
    faulty = judged(WATER, made_up((seconds, 150, 97, 7), (seconds, 150, 69, 18), rate=rate))
    assert faulty.verdict == "undersized"
    assert any("cannot show hunting" in note for note in faulty.not_assessed) == (rate < 1)


def test_two_pressures_alone_never_prove_undersizing():
    rows = made_up(HOLDING, WIDE_OPEN)[:, :3]
    assessment = judged(NO_METER, rows)
    assert (assessment.verdict, assessment.flow_sources) == ("excess_droop", ("no flow figure",))
    assert "undersized" in assessment.fault.remaining_causes
    assert assessment.fault.evidence["utilisation"] is None
    assert "size was not assessed" in assessment.not_assessed[0]


def test_a_typed_flow_settles_it_and_lapses_when_the_load_changes():
    rows = made_up(WIDE_OPEN, HOLDING)[:, :3]
    assessment = judged(NO_METER, rows, [Event(10, "flow", "18 gpm", "PCV")])
    assert (assessment.verdict, assessment.fault.evidence["flow_source"]) == ("undersized", "typed")
    assert assessment.flow_sources == ("typed in", "no flow figure")


def test_a_known_orifice_gives_the_flow():
    cause = judged(skid_toml(meter=False, orifice_cv=18 / 69**0.5), made_up(WIDE_OPEN)[:, :3]).fault
    assert (cause.code, cause.evidence["flow_source"]) == ("undersized", "orifice")
    assert cause.evidence["flow"]["value"] == pytest.approx(18, rel=0.03)


def test_a_cylinders_decay_gives_the_flow():
    # 10 psi a second from 1 ft3 of a nearly ideal gas is 600 / 14.7 scfm.
    skid = skid_toml("nitrogen", meter=False, cv=0.3, design_inlet=None, cylinder_volume="1 ft3")
    study = studied(skid, made_up((60, (1500, 900), 98), noise=0.3))
    peak = study.diagnosis.analyzers[0].totals.coverage.peak
    assert (peak.source, peak.flow / 0.019922) == ("cylinder", pytest.approx(600 / 14.7, rel=0.04))


def test_a_stated_demand_above_capacity_is_a_warning_while_the_outlet_holds():
    assert codes(judged(skid_toml(meter=False, design_flow="30 gpm"), made_up(HOLDING)[:, :3])) == {
        "undersized": "warning"
    }


def test_a_changed_setpoint_is_no_fault_even_if_typed_late():
    rows = made_up(HOLDING, (120, 150, 78, 6))
    assert judged(WATER, rows).verdict == "excess_droop"
    assert judged(WATER, rows, [Event(95, "setpoint", "80 psig", "PCV")]).verdict == "healthy"


def test_the_makers_curve_tells_normal_droop_from_a_fault():
    skid = skid_toml(curve=[["0 gpm", "102 psig"], ["10 gpm", "80 psig"]])
    assert "normal spring droop" in judged(skid, made_up((60, 150, 84, 8))).summary
    assert "a fault, not normal droop" in judged(skid, made_up((60, 150, 70, 8))).summary


def test_warming_and_a_falling_supply_are_not_creep():
    loaded = (60, 150, 97, 60)
    assert judged(GAS, made_up(loaded, (300, 150, (102, 106), 0))).verdict == "healthy"  # 10 K
    with_temperature = skid_toml("nitrogen", temperature="T", channels={"T": "K"})
    warmed = made_up((*loaded, 290), (300, 150, (102, 114.07), 0, (290, 320)))
    assert judged(with_temperature, warmed).verdict == "healthy"
    warmed[:, 4] = 290
    assert judged(with_temperature, warmed).verdict == "creep"
    cylinder = skid_toml("nitrogen", meter=False, design_inlet="2000 psig", supply_effect="1 %")
    assert judged(cylinder, made_up((900, (2000, 500), (98, 113)))).verdict == "healthy"


def test_creep_as_a_leak_rate():
    cause = judged(
        skid_toml("nitrogen", downstream_volume="1 L"),
        made_up((60, 150, 97, 60), (100, 150, (102, 131.4), 0)),
    ).fault
    assert cause.evidence["leak_scc_per_s"] == pytest.approx(0.02 * 1000 * 273.15 / 288.7, rel=0.03)


def test_the_lockup_limit_is_the_skid_files():
    rows = made_up(HOLDING, (60, 150, 107, 0))
    assert (judged(WATER, rows).verdict, judged(skid_toml(lockup="5 psi"), rows).verdict) == (
        "healthy",
        "high_outlet",
    )


@pytest.mark.parametrize(
    ("inlet", "load", "verdict"), [(0, 0.1, "hunting"), (3, 0, "healthy"), (0, -3, "healthy")]
)
def test_cycles_from_the_supply_or_the_load_are_not_hunting(inlet, load, verdict):
    rows = made_up((200, 150, 97, 7))
    rows[:, 1:] += np.sin(rows[:, :1] * 2 * np.pi / 12) * [inlet, 2.5, load]
    assert judged(WATER, rows).verdict == verdict


def test_the_first_of_two_stages_is_blamed():
    first, second = studied(*simulated(load_scenario("two-stage"), 40)).diagnosis.assessments()
    assert (first.verdict, first.caused_by) == ("undersized", None)
    assert (second.verdict, second.caused_by, second.reaches("alarm")) == ("low_supply", "PCV-101", False)


def test_a_second_stage_is_judged_on_the_stated_interstage_pressure():
    rows = made_up((60, 1000, 69, 18))
    cause = judged(skid_toml(design_inlet="1000 psig", interstage="150 psig"), rows).fault
    assert cause.code == "undersized"
    assert "second stage is the limit" in cause.message


def test_a_standby_in_parallel_is_healthy_and_a_stuck_partner_is_blamed():
    scenario = load_scenario("parallel").model_dump()
    scenario["regulator"][1]["setpoint"], scenario["demand"]["peak"] = 85, 40
    assessments = studied(*simulated(Scenario.model_validate(scenario), 160)).diagnosis.assessments()
    assert [each.verdict for each in assessments] == ["healthy", "healthy"]

    content = tomlkit.parse(skid_toml(channels={"Q2": "gpm"})).unwrap()
    content["regulator"].append(content["regulator"][0] | {"tag": "STUCK", "flow": "Q2"})
    rows = made_up((60, 150, 86, 16, 4), (60, 150, 69, 18, 4.5), noise=0.02)
    open_one, stuck = studied(tomlkit.dumps(content), rows).diagnosis.assessments()
    assert (stuck.verdict, open_one.caused_by) == ("restricted", "STUCK")


def test_a_meter_that_is_on_no_bus_is_absent_and_not_faulty():
    content = tomlkit.parse(WATER).unwrap() | {"bus": {"b": {"protocol": "modbus-tcp", "host": "127.0.0.1"}}}
    rows = made_up((120, 150, 97, nan))
    assert judged(tomlkit.dumps(content), rows).verdict == "healthy"
    content["channel"]["Q"] |= {"bus": "b", "register": 0}
    assert judged(tomlkit.dumps(content), rows).verdict == "sensor_fault"


def test_one_steady_load_with_no_meter_does_not_show_a_wrong_setting():
    assessment = judged(*simulated(load_scenario("no-meter"), 200))  # its regulator is too small
    assert (assessment.verdict, assessment.fault.cause) == ("excess_droop", None)
