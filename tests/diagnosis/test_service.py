"""Skids as they really run: peaks, shutdowns, heat, moving settings and failed gauges.

Water through a Cv of 2 passes 2 sqrt(dP) gpm, which gives each made-up log its right answer.
"""

from math import nan

import numpy as np
import pytest

from tests.support import codes, judged, made_up, skid_toml, studied

WATER, NO_METER = skid_toml(), skid_toml(meter=False)
HOLDING, SHUT = (60, 150, 97, 7), (60, 150, 102, 0)


def causes(assessment):
    return {finding.code: finding.cause for finding in assessment.findings if finding.severity != "info"}


def result(skid, rows):
    return studied(skid, rows).to_json()["regulators"][0]


def test_short_peaks_are_counted_with_their_time_and_depth():
    found = result(WATER, made_up(*[(46, 150, 97, 7), (14, 150, 72, 17.7)] * 10, rate=5))
    low = found["excursions"]["low"]
    assert (found["verdict"], low["count"], found["excursions"]["high"]["count"]) == ("undersized", 10, 0)
    assert (low["time_s"], low["worst"]["value"]) == (pytest.approx(140, abs=3), pytest.approx(72, abs=0.3))
    assert found["excursions"]["in_band"] == pytest.approx(46 / 60, abs=0.01)


def test_with_no_meter_short_peaks_are_not_healthy_and_the_cause_is_left_open():
    assessment = judged(NO_METER, made_up(*[(20, 150, 100), (10, 150, 65)] * 20))
    assert causes(assessment) == {"excess_droop": None}
    assert "undersized" in assessment.fault.remaining_causes


def test_an_excused_dip_is_stated_with_its_size_and_reason():
    assessment = judged(WATER, made_up(HOLDING, (1.5, 150, 70, 17.9), HOLDING, noise=0.01))
    assert assessment.verdict == "healthy"
    assert "98.7 %" in assessment.summary and "fell to 70.0 psig" in assessment.summary
    assert "too brief to count" in assessment.excursions[1]


def test_brief_dips_count_once_they_fill_a_twentieth_of_the_time():
    assert judged(WATER, made_up(*[(10, 150, 97, 7), (1, 150, 70, 17.9)] * 12)).verdict == "undersized"


def test_a_surge_shorter_than_a_row_is_stated():
    rows = made_up((30, 150, 97, 7), rate=200)
    rows[3000:3010, 2] = 140
    assessment = judged(WATER, rows)
    assert (assessment.verdict, "rose to 140.0 psig" in assessment.summary) == ("healthy", True)


def test_a_short_bottle_run_is_choked_and_its_large_overshoot_is_a_warning():
    rows = made_up((28, (500, 212), 100), rate=1, noise=0.3)
    rows[:4, 2] = 10, 250, 120, 96
    assessment = judged(skid_toml("nitrogen", meter=False, design_inlet=None), rows)
    assert (assessment.verdict, codes(assessment)) == (
        "high_outlet",
        {"high_outlet": "warning", "choked": "info"},
    )
    assert assessment.findings[0].cause == "start_up_overshoot"
    assert "250.0 psig" in assessment.findings[0].message


def test_choked_flow_is_flagged_even_with_no_verdict():
    assessment = judged(skid_toml("nitrogen", meter=False), made_up((6, 500, 100)))
    assert (assessment.verdict, codes(assessment)) == ("inconclusive", {"choked": "info"})


@pytest.mark.parametrize("meter", [True, False])
@pytest.mark.parametrize("ends_during_it", [True, False])
def test_a_supply_turned_off_for_the_night_is_no_fault(meter, ends_during_it):
    day, hours = (36_000, 150, 97, 7), np.arange(840) / 60
    rows = made_up(day, (50_400, 0, 0, 0), day, rate=1 / 60)
    rows[600:1440, 1] += 150 * np.exp(-hours / 2)
    rows[600:1440, 2] += np.minimum(rows[600:1440, 1], 102)
    assessment = judged(skid_toml(meter=meter), rows[: 720 if ends_during_it else None, : 3 + meter])
    assert (assessment.verdict, assessment.reaches("warning")) == ("healthy", False)
    assert "supply off" in assessment.excursions[0]


@pytest.mark.parametrize("seconds", [30, 20_000])
def test_a_cylinder_that_runs_out_is_no_shutdown(seconds):
    rows = made_up((seconds, (1000, 0), 0), rate=600 / seconds)
    rows[:, 2] += np.minimum(98, 0.97 * rows[:, 1])
    assert judged(skid_toml("nitrogen", meter=False, design_inlet=None), rows).verdict == "low_supply"


def test_a_log_that_begins_in_a_sag_is_no_start_up():
    assert judged(WATER, made_up((15, (85, 150), (75, 97), 7), (200, 150, 97, 7))).verdict == "low_supply"


@pytest.mark.parametrize("meter", [True, False])
def test_an_outlet_that_dies_with_the_inlet_intact_is_an_alarm(meter):
    rows = made_up(HOLDING, (6, 150, (97, 0), (7, 0)), (40, 150, 0, 0))[:, : 3 + meter]
    fault = judged(skid_toml(meter=meter), rows).fault
    assert (fault.code, fault.severity, fault.cause) == ("restricted", "alarm", "stuck_shut")


@pytest.mark.parametrize(
    ("skid", "stretches", "tag"),
    [
        (WATER, [(3600, 150, 0.1, q) for q in (2, 5, 9, 4)], "P2"),
        (NO_METER, [(60, 150, 97), (90, 150, 0), (60, 150, 97)], "P2"),
        (NO_METER, [(60, 150, 97), (60, 0, 99), (60, 0, 95), (60, 0, 98)], "P1"),
        (WATER, [HOLDING, (60, 150, 200, 7)], "P2"),
    ],
    ids=["outlet dead under flow", "outlet valved off", "inlet dead", "outlet upscale"],
)
def test_a_gauge_is_suspected_before_the_regulator(skid, stretches, tag):
    assessment = judged(skid, made_up(*stretches, rate=2 if stretches[0][0] < 100 else 1 / 900))
    assert list(causes(assessment)) == ["sensor_fault"]
    assert tag in assessment.fault.message and "test gauge" in assessment.fault.advice


def test_an_outlet_gauge_whose_range_ends_in_the_band_is_not_taken_for_health():
    rows = made_up(*[HOLDING, (60, 150, 101, 2)] * 3, noise=0.3)
    rows[:, 2] = np.minimum(rows[:, 2], 98)
    assert causes(judged(WATER, rows)) == {"sensor_fault": "clipped"}


def test_a_failed_meter_voids_only_what_needs_it():
    rows = made_up(HOLDING, (120, 150, 130, nan))
    assert list(causes(judged(WATER, rows))) == ["high_outlet", "sensor_fault"]


def test_a_historians_rounded_values_are_not_frozen():
    rows = made_up(
        *[(20_000, (150, 147), (99, 96), (3, 9)), (20_000, 150, 99, 3)] * 4, rate=1 / 60, noise=0.2
    )
    rows[:, 1:3] = np.round(rows[:, 1:3])
    assert not judged(WATER, rows).reaches("warning")


@pytest.mark.parametrize("meter", [True, False])
def test_trapped_water_that_passes_the_inlet_is_heat_and_no_leak(meter):
    rows = made_up(HOLDING, (500, 150, (102, 220), 0), (300, 150, 220, 0), HOLDING)[:, : 3 + meter]
    assessment = judged(skid_toml(meter=meter), rows)
    assert (causes(assessment), assessment.reaches("alarm")) == ({"high_outlet": "thermal_expansion"}, False)
    assert "expansion tank" in assessment.fault.advice and "seat" not in assessment.fault.advice


def test_water_that_levels_off_at_the_inlet_is_a_leak():
    rows = made_up(HOLDING, (100, 150, (102, 150), 0), (200, 150, 150, 0))
    assert codes(judged(WATER, rows)) == {"creep": "alarm"}


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(300, 150, 100, 9), (300, 152, 70, 3)], {"excess_droop": "setting_moves"}),
        ([(300, 150, 100, 7), (300, 150, 70, 7)], {"excess_droop": "setting_moves"}),
        ([(600, 150, (72, 104), (2, 11)), (600, 150, (104, 72), (11, 2))], {"excess_droop": "setting_moves"}),
        ([(60, 150, 79, 3), (60, 150, 76, 9), (60, 150, 81, 0)], {"excess_droop": "wrong_setting"}),
        ([(60, 150, 124, 2), (60, 150, 121, 5), (60, 150, 126, 0)], {"high_outlet": "wrong_setting"}),
        ([(60, 150, 95, 2), (60, 150, 85, 5), (60, 150, 75, 8)], {"excess_droop": "spring"}),
        ([HOLDING, (60, 150, 146, 4), (60, 150, 134, 8)], {"high_outlet": "stuck_open"}),
        ([(60, 150, 97, 3), (60, 150, 86, 4), (60, 150, 69, 4.5)], {"restricted": "blocked"}),
    ],
    ids=["night", "same flow", "by flow", "set low", "set high", "spring", "stuck open", "blocked"],
)
def test_the_cause_is_named(stretches, expected):
    assert causes(judged(WATER, made_up(*stretches, noise=0.02))) == expected


def test_a_rise_while_the_inlet_sags_is_a_load_and_no_creep():
    rows = made_up(
        (3000, 150, 100), (18_000, (150, 130), (100, 114)), (5000, (130, 150), (114, 100)), rate=1 / 900
    )
    assert causes(judged(NO_METER, rows)) == {"high_outlet": "setting_moves"}


def test_an_unstated_supply_effect_is_named_and_no_alarm():
    skid = skid_toml("nitrogen", meter=False, design_inlet=None)
    assessment = judged(skid, made_up((900, (2000, 300), (98, 115))))
    assert (causes(assessment), assessment.reaches("alarm")) == ({"high_outlet": "supply_effect"}, False)


def test_a_load_that_pulls_both_pressures_down_is_not_measured_as_supply_effect():
    skid = skid_toml("nitrogen", meter=False, design_inlet=None)

    def supply_effect(outlet):
        return studied(skid, made_up((900, (400, 200), outlet))).to_json()["regulators"][0]["measured"][
            "supply_effect"
        ]

    assert supply_effect((102, 96)) is None
    assert supply_effect((98, 102))["value"] == pytest.approx(2, abs=0.1)


def test_both_of_two_faults_are_named():
    rows = made_up(HOLDING, (60, 150, 69, 18), (100, 150, (102, 150), 0), (100, 150, 150, 0))
    assessment = judged(WATER, rows)
    assert causes(assessment) == {"creep": "seat_leak", "undersized": "wide_open"}
    assert assessment.summary.endswith("Also found: undersized.")


def test_a_setpoint_channel_is_followed_and_a_failure_to_follow_is_found():
    skid = skid_toml(setpoint_channel="SP", channels={"SP": "psig"})
    steps = [(60, 150, 97, 7, 100), (4, 150, (97, 59), 6, 60), (60, 150, 59, 5, 60), (60, 150, 118, 5, 120)]
    assert not judged(skid, made_up(*steps)).reaches("warning")
    fault = judged(skid, made_up(*steps, (60, 150, 118, 5, 80))).fault
    assert (fault.code, fault.evidence["setpoint"]["value"]) == ("high_outlet", pytest.approx(80, abs=0.2))


def test_with_no_cv_size_is_not_assessed_and_the_stop_is_measured():
    skid = skid_toml(cv=None)
    assert result(skid, made_up(HOLDING))["verdict"] == "healthy"
    found = result(skid, made_up(HOLDING, (60, 150, 86, 16), (60, 150, 69, 18)))
    assert found["findings"][0]["remaining_causes"][:2] == ["undersized", "restricted"]
    assert "size was not assessed" in found["not_assessed"][0]
    assert found["measured"]["cv_at_stop"]["value"] == pytest.approx(2, rel=0.02)


def test_a_lockup_given_as_a_level_is_the_limit_and_the_result_says_so():
    found = result(skid_toml(lockup="110 psig"), made_up(HOLDING, (60, 150, 120, 0)))
    assert found["verdict"] == "high_outlet"
    assert any("as the limit itself" in note for note in found["not_assessed"])


@pytest.mark.parametrize("slow", [1, 2, 3], ids=["inlet", "outlet", "flow"])
def test_channels_may_have_their_own_rates(slow):
    def sparse(rows):
        rows[np.arange(len(rows)) % 40 != 7, slow] = nan
        return rows

    assert not judged(WATER, sparse(made_up(*[HOLDING, SHUT] * 5))).reaches("warning")
    assert causes(judged(WATER, sparse(made_up(*[HOLDING, (45, 150, 69, 18)] * 5)))) == {
        "undersized": "wide_open"
    }


@pytest.mark.parametrize(("period", "rate"), [(0.05, 200), (1.7, 2), (9, 5), (400, 0.2)])
def test_hunting_at_any_period(period, rate):
    rows = made_up((max(30, 14 * period), 150, 97, 7), rate=rate)
    rows[:, 2] += 2 * np.sin(rows[:, 0] * 2 * np.pi / period)
    fault = judged(WATER, rows).fault
    assert (fault.code, fault.evidence["period_s"]) == ("hunting", pytest.approx(period, rel=0.05))


@pytest.mark.parametrize("seed", range(4))
def test_cycles_that_fall_in_step_by_chance_are_not_hunting(seed):
    rows = made_up((20_000, 150, 98), rate=5, seed=seed)
    restless = np.convolve(
        np.random.default_rng(seed).normal(size=len(rows)), np.hanning(5 + 6 * seed), "same"
    )
    rows[:, 2] += 1.6 * restless / restless.std()
    assert not judged(NO_METER, rows).reaches("warning")
