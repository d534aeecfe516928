"""The seven guarantees of docs/diagnosis.md, each over seeded arbitrary signals."""

import json
import re

import numpy as np
import pytest

from tests.diagnosis.drawn import FLOW, INLET, OUTLET, SUPPLY, arbitrary, at_least, covered, shape, sound

seeds = pytest.mark.parametrize("seed", range(30))
FAR = ((5, 68), (132, 250))  # 30 % or more from the setpoint
OUTSIDE = ((5, 86), (114, 250))


def excursion(log, span, ranges):
    low, high = ranges[log.rng.integers(2)]
    log.put(OUTLET, span, shape(log.rng, len(log.rows[span]), low, high))


@seeds
def test_1_every_sample_outside_the_band_is_in_the_result(seed):
    log = arbitrary(seed)
    result = log.result()
    entries = [*at_least("warning", result), *result["excursions"]["excused"]]
    outside = np.abs(log.rows[:, OUTLET] - 100) > 12
    assert not (outside & ~covered(log, entries)).any()


@seeds
def test_2_a_long_excursion_on_a_good_supply_is_never_harmless(seed):
    log = sound(seed)
    span = log.span(90)
    before = slice(span.start - log.samples(40, 8), span.start)
    if seed % 3 == 0:  # straight after the supply comes on
        log.put(OUTLET, span, log.rng.uniform(*OUTSIDE[seed % 2]))
        for column in (INLET, OUTLET, FLOW):
            log.put(column, before, 0)
    else:
        excursion(log, span, OUTSIDE)
    if seed % 3 == 1:  # or straight before it goes off
        for column in (INLET, OUTLET, FLOW):
            log.put(column, slice(span.stop, span.stop + log.samples(40, 8)), 0)
    result = log.result()
    assert result["verdict"] not in ("healthy", "inconclusive")
    assert covered(log, at_least("warning", result))[span].mean() > 0.8


@seeds
def test_2_a_supply_is_not_off_while_a_load_keeps_drawing(seed):
    log = sound(seed)
    log.interval = max(log.interval, 1)
    span, inlet = log.span(400), log.rng.uniform(15, 85)
    log.put(INLET, span, inlet)
    log.put(OUTLET, span, 0.7 * inlet)
    assert covered(log, at_least("alarm", log.result()))[span].all()


@seeds
def test_2_the_summary_says_how_often_and_how_long_the_supply_was_off(seed):
    log = sound(seed)
    for within in ((0.1, 0.2), (0.6, 0.7)):
        span = log.span(30, within)
        for column in (INLET, OUTLET, FLOW):
            log.put(column, span, 0)
    result = log.result()
    assert result["verdict"] == "healthy"
    assert re.search(r"supply was off 2 times, for \d", result["summary"])


@seeds
def test_2_half_the_setpoint_in_two_readings_is_a_warning(seed):
    log = sound(seed)
    log.interval = log.rng.choice((0.01, 0.2, 1, 60))
    first = log.span(1).start
    log.put(OUTLET, slice(first, first + 2), log.rng.uniform(*((10, 48), (152, 280))[seed % 2]))
    assert covered(log, at_least("warning", log.result()))[first]


@seeds
def test_3_an_outlet_that_stays_far_out_is_an_alarm_and_the_verdict_is_the_most_severe(seed):
    log = arbitrary(seed)
    span = log.span(20)
    around = slice(span.start - log.samples(20, 12), span.stop + log.samples(20, 12))
    log.rows[around] = sound(seed).rows[around]
    excursion(log, span, FAR)
    log.put(FLOW, span, shape(log.rng, span.stop - span.start, 0, 15) * (seed % 3 > 0))
    result = log.result()
    assert covered(log, at_least("alarm", result))[span].mean() > 0.8
    assert result["verdict"] in {finding["code"] for finding in at_least("alarm", result)}


@seeds
def test_4_the_maop_is_judged_on_the_highest_credible_reading(seed):
    """By 49 CFR 192.201 a MAOP of 125 psig has a ceiling of 137.5."""
    log = arbitrary(seed)
    log.interval = log.rng.choice((0.01, 0.2, 1, 60))
    log.rows[:, OUTLET] = np.minimum(log.rows[:, OUTLET], 120)
    first, peak = log.span(1).start, log.rng.uniform(*((128, 135), (141, 280))[seed % 2])
    log.rows[first - 60 : first + 60] = sound(seed).rows[first - 60 : first + 60]
    log.put(OUTLET, slice(first, first + 2), peak)
    findings = at_least(("warning", "alarm")[seed % 2], log.result(maop="125 psig"))
    (said,) = [fact["value"] for each in findings for fact in each["facts"] if fact["name"] == "MAOP"]
    assert float(said.split()[0]) == pytest.approx(peak, abs=0.5)
    assert ("but not the overpressure limit" in said) == (peak < 137.5)


def warm(log, span):
    log.put(OUTLET, span, np.linspace(102, 1.2 * SUPPLY, span.stop - span.start))
    log.put(FLOW, span, 0)


def hunt(log, span):
    log.rows[span, OUTLET] += 7 * np.sin(np.arange(span.stop - span.start) * 0.5)


def lose_the_inlet(log, span):
    log.rows[span, INLET] = log.rng.choice((np.nan, -40, 0))


def spoil_the_meter(log, span):
    log.rows[span.start : span.start + 2, FLOW] = 1e5


def leak(log, span):
    log.put(OUTLET, span, np.minimum(np.linspace(102, 2 * SUPPLY, span.stop - span.start), SUPPLY))
    log.put(INLET, span, SUPPLY)
    log.put(FLOW, span, 0)


@seeds
@pytest.mark.parametrize("other", [warm, hunt, lose_the_inlet, spoil_the_meter])
def test_5_one_episode_does_not_clear_another(seed, other):
    log = sound(seed)
    spans = [slice(300, 900), slice(1800, 2300)][:: log.rng.choice((1, -1))]
    if seed % 2:
        leak(log, spans[0])
    else:
        excursion(log, spans[0], OUTSIDE)
    alone = log.result()
    other(log, spans[1])
    together = log.result()
    for severity in ("warning", "alarm"):
        before, after = (
            covered(log, at_least(severity, each))[spans[0]].mean() for each in (alone, together)
        )
        assert after >= before - 0.05
    assert alone["verdict"] in {finding["code"] for finding in at_least("warning", together)}


@seeds
def test_5_nothing_that_comes_later_takes_an_alarm_back(seed):
    log = arbitrary(seed)
    log.rows[:700] = sound(seed).rows[:700]
    excursion(log, span := slice(300, 400), FAR)
    rows = log.rows
    for length in (450, 1500, 3000):
        log.rows = rows[:length]
        assert covered(log, at_least("alarm", log.result()))[span].mean() > 0.8


@seeds
@pytest.mark.parametrize("lost", [INLET, OUTLET, FLOW])
def test_any_channel_may_be_missing(seed, lost):
    log = sound(seed)
    log.metered = True
    excursion(log, span := log.span(90), OUTSIDE)
    log.rows[:, lost] = np.nan
    result = log.result()
    assert "missing" in {finding["cause"] for finding in at_least("warning", result)}
    if lost != OUTLET:
        others = [finding for finding in at_least("warning", result) if finding["code"] != "sensor_fault"]
        assert covered(log, others)[span].mean() > 0.8
        assert ("inlet was read", "flow was measured")[lost == FLOW] in " ".join(result["not_assessed"])


@seeds
def test_6_every_sentence_is_true_of_the_log(seed):
    log = arbitrary(seed)
    result = log.result()
    json.dumps(result, allow_nan=False)
    for finding in result["findings"]:
        said = f"{finding['message']} {finding['advice']}"
        assert not re.search(r"\b(nan|inf|None)\b|--|[{}]", said), said
        assert len(finding["summary"].split()) <= 25 and 2 <= len(finding["facts"]) <= 6, finding
        during = log.rows[covered(log, [finding])]
        if re.search(r"with no flow\b(?! measured)", finding["summary"], re.I):
            assert log.metered and np.nanmin(during[:, FLOW]) < 0.2 * np.nanmax(log.rows[:, FLOW]), said
        if "fully open" in finding["summary"] and not log.metered:
            assert np.nanmin(during[:, INLET]) < 100, said
        if (outlet := finding["evidence"]["outlet"]["value"]) is not None:
            assert np.nanmin(during[:, OUTLET]) - 1 <= outlet <= np.nanmax(during[:, OUTLET]) + 1, finding
    for figure in filter(None, result["measured"].values()):
        assert figure["doubt"] <= abs(figure["value"]), result["measured"]


@seeds
def test_7_the_verdict_does_not_depend_on_what_leaves_the_physics_alone(seed):
    log = sound(seed)
    if seed % 3:
        span = log.span(90)
        log.put(OUTLET, span, log.rng.uniform(*OUTSIDE[seed % 2]))
        log.put(FLOW, span, log.rows[span.start, FLOW])
    rows, verdict = log.rows, log.result()["verdict"]
    idle = log.rng.normal(0, 0.1, (500, 4))

    log.rows = rows * [1, 6.894757, 6.894757, 1] + [0, 101.325, 101.325, 0]
    assert log.result({"P1": "kPa abs", "P2": "kPa abs"})["verdict"] == verdict
    for changed in (
        rows + log.rng.normal(0, 0.1, rows.shape),
        np.vstack([idle, rows, idle]),
        np.vstack([rows, rows[::-1]] * 15),
    ):
        log.rows = changed
        assert log.result()["verdict"] == verdict
