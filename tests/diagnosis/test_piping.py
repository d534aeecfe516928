"""The pipe as a cause. Water through a Cv passes Cv sqrt(dP) gpm, and `fluids` gives the pipe's loss."""

import gc
import weakref
from math import sqrt

import fluids
import numpy as np
import pytest

from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.prediction import predict
from fieldtool.errors import InputError
from fieldtool.skid import parse_skid
from tests.support import block_of, judged, made_up, skid_toml, studied

PIPE = {"pipe": "3/4 in", "pipe_length": "100 ft"}
SUPPLY = {"supply_pipe": "3/4 in", "supply_pipe_length": "300 ft"}


def psi(gpm, feet=100):
    return fluids.one_phase_dP(gpm * 0.06303, 999, 1.12e-3, 0.02093, 45e-6, feet * 0.3048) / 6894.76


def sound(*flows):
    return [(40, 150, 101 - 0.2 * gpm - psi(gpm), gpm) for gpm in flows]


def faults(assessment):
    assert all(len(f.summary.split()) <= 25 for f in assessment.findings)
    return {(f.code, f.cause) for f in assessment.findings if f.severity != "info"}


def test_the_pipe_and_not_the_regulator():
    found = judged(skid_toml(cv=5, **PIPE), made_up(*sound(3, 12, 16, 5)))
    assert faults(found) == {("excess_droop", "pipe")}
    assert found.fault.evidence["pipe_loss"] == pytest.approx(psi(16), rel=0.03)
    assert "the pipe, not the regulator" in found.summary


def test_a_pipe_that_leaves_the_outlet_in_band_is_no_fault():
    assert judged(skid_toml(cv=5, **PIPE), made_up(*sound(3, 6, 8))).verdict == "healthy"


@pytest.mark.parametrize(("cv", "verdict"), [(1, "undersized"), (5, "restricted")])
def test_a_pipe_that_explains_little_excuses_nothing(cv, verdict):
    starved = [(40, 150, port - psi(sqrt(150 - port), 70), sqrt(150 - port)) for port in (84, 75, 65)]
    found = judged(skid_toml(cv=cv, **PIPE | {"pipe_length": "70 ft"}), made_up(*sound(3), *starved))
    assert (found.verdict, len(faults(found))) == (verdict, 1)
    assert "of the droop is pipe loss" in found.fault.message


def test_a_short_real_fault_is_not_lost_in_a_long_pipe_loss():
    log = made_up(*sound(3, *[14] * 10), (20, 150, 60, 5), *sound(14))
    found = judged(skid_toml(cv=5, **PIPE), log)
    assert found.fault.cause != "pipe"


def test_size_is_judged_at_the_regulator_and_the_pipe_is_named_too():
    starved = [(40, 150, port - psi(2 * sqrt(150 - port)), 2 * sqrt(150 - port)) for port in (84, 75)]
    found = judged(skid_toml(**PIPE), made_up(*sound(3), *starved))
    assert faults(found) == {("undersized", "wide_open"), ("excess_droop", "pipe")}
    assert found.fault.evidence["utilisation"] == pytest.approx(1, abs=0.02)


def test_a_low_setting_is_not_hidden_by_the_pipe():
    log = made_up(*((40, 150, 81 - 0.2 * gpm - psi(gpm), gpm) for gpm in (4, 14, 10, 16)))
    assert judged(skid_toml(cv=5, **PIPE), log).fault.cause == "wrong_setting"


def test_the_predicted_drop_takes_in_the_pipes():
    text = skid_toml(cv=2, **PIPE, **SUPPLY)
    skid, flow = parse_skid(text), 10 * 6.309e-5
    predicted = predict(Hydraulics(skid, skid.regulators[0]), 164.7 * 6894.76, flow, 288.7, 0.0)
    assert predicted.place((25 + psi(10) + psi(10, 300)) * 6894.76) == "in"
    assert predicted.place(25 * 6894.76) == "below"


def test_a_load_that_eases_by_steps_is_no_start_up():
    log = made_up(*((70, 150, outlet, gpm) for outlet, gpm in ((48, 14), (60, 13), (73, 12), (99, 6))))
    assert judged(skid_toml(cv=5), log).verdict != "healthy"


def test_a_pipe_that_the_log_refutes_excuses_nothing():
    log = made_up((60, 150, 98, 16), (60, 150, 80, 15))
    assert judged(skid_toml(cv=5, **PIPE), log).fault.cause != "pipe"


@pytest.mark.parametrize("hunts", [True, False])
def test_the_pipe_does_not_turn_hunting_into_a_cycling_load_or_back(hunts):
    rows = made_up((200, 150, 100, 5), noise=0.02)
    phase = rows[:, 0] * 2 * np.pi / 10
    rows[:, 3] += 2 * np.cos(phase)
    rows[:, 2] += (3 * np.sin(phase) if hunts else -np.cos(phase)) - [psi(gpm) for gpm in rows[:, 3]]
    assert judged(skid_toml(cv=5, **PIPE), rows).verdict == ("hunting" if hunts else "healthy")


def test_the_supply_pipe_starves_the_regulator():
    starved = [(40, 150, 150 - psi(gpm, 300) - (gpm / 5) ** 2, gpm) for gpm in (14, 15)]
    found = judged(skid_toml(cv=5, **SUPPLY), made_up((40, 150, 99, 5), *starved))
    assert faults(found) == {("low_supply", "pipe")}


def test_a_short_supply_pipe_leaves_it_undersized():
    starved = [(40, 150, 150 - psi(gpm, 10) - (gpm / 2) ** 2, gpm) for gpm in (16, 17)]
    keys = SUPPLY | {"supply_pipe_length": "10 ft"}
    assert judged(skid_toml(**keys), made_up((40, 150, 99, 5), *starved)).verdict == "undersized"


def test_with_no_flow_figure_the_pipe_stays_open():
    rows = made_up(*sound(3, 14, 5))[:, :3]
    found = judged(skid_toml(meter=False, cv=5, **PIPE), rows)
    assert (found.fault.cause, "pipe" in found.fault.remaining_causes) == (None, True)
    small = judged(skid_toml(meter=False, cv=5, design_flow="5 gpm", **PIPE), rows)
    assert "pipe" not in small.fault.remaining_causes


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pipe": "3/4 in"}, "Add its length"),
        ({"supply_pipe_length": "3 m"}, "Add the size"),
        (PIPE | {"pipe": "22 mm"}, "not a known pipe size"),
        (PIPE | {"pipe_length": "0 ft"}, "pipe_length"),
    ],
)
def test_half_a_pipe_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        parse_skid(skid_toml(**keys))


@pytest.mark.parametrize("keys", [{}, PIPE])
def test_old_evidence_is_freed_without_the_garbage_collector(keys):
    study = studied(skid_toml(cv=5, **keys), made_up(*sound(3, 16)))
    gc.disable()
    try:
        old = weakref.ref(study.diagnosis.analyzers[0].evidence.trace)
        study.diagnosis.assessments()
        study.feed(block_of([[100, 150, 99, 3]]))
        assert old() is None
    finally:
        gc.enable()


def test_a_pipe_does_not_hide_a_high_setting():
    assert judged(skid_toml(cv=5, **PIPE), made_up((90, 150, 100, 16))).verdict == "high_outlet"
    assert (
        judged(skid_toml(cv=5, **PIPE), made_up((90, 150, 100, 16), (40, 150, 102, 0))).verdict == "healthy"
    )


def test_the_figures_are_the_regulators_own_and_the_capacity_is_at_the_gauge():
    study = studied(skid_toml(cv=5, **PIPE), made_up(*sound(2, 6, 9, 13, 16, 8, 4)))
    figures = study.diagnosis.analyzers[0].totals.measured
    assert figures.set_pressure.value / 6894.76 - 14.696 == pytest.approx(101, abs=0.3)
    at_the_floor = next(gpm for gpm in np.arange(5, 16, 0.05) if 101 - 0.2 * gpm - psi(gpm) < 90)
    assert figures.capacity.value / 6.309e-5 == pytest.approx(at_the_floor, rel=0.02)
    flows, outlets = (each[::-1] for each in study.flow_curve(0).limit)
    limit = np.interp(28, flows / 6.309e-5, outlets / 6894.76 - 14.696)
    assert limit == pytest.approx(150 - (28 / 5) ** 2 - psi(28), abs=1)


def test_a_supply_pipe_leaves_no_more_capacity_than_the_flow_that_failed():
    starved = [(40, 150, 150 - psi(gpm, 300) - (gpm / 5) ** 2, gpm) for gpm in (14, 15)]
    study = studied(skid_toml(cv=5, **SUPPLY), made_up((40, 150, 99, 5), (40, 150, 98, 9), *starved))
    assert 9 < study.diagnosis.analyzers[0].totals.measured.capacity.value / 6.309e-5 < 14
