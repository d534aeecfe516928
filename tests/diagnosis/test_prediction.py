import math

import numpy as np
import pytest
import tomlkit

from fieldtool.diagnosis.regulator.prediction import predict
from fieldtool.physics.units import PSI
from fieldtool.skid import parse_skid
from fieldtool.study.study import Study
from fieldtool.tui.live.comparison import comparison
from fieldtool.tui.live.view import View
from simulators.scenario import load_scenario
from simulators.transmitters import Transmitters
from tests.support import block_of, made_up, skid_toml, studied

GPM = 3.785411784e-3 / 60


def lines(view):
    view.update(view.study.diagnosis.end)
    return [" ".join("".join(text for text, _ in row).split()) for row in comparison(view, 80, 4)]


def test_the_range_is_the_water_equation_at_the_ends_of_each_doubt():
    hydraulics = Study(parse_skid(skid_toml())).diagnosis.analyzers[0].hydraulics
    inlet = 164.7 * PSI
    predicted = predict(hydraulics, inlet, 10 * GPM, 288.7, 0.2 * GPM)
    gauges = float(hydraulics.drop_error(inlet, inlet - 25 * PSI)) / PSI
    assert predicted.least / PSI == pytest.approx((9.8 / 2.2) ** 2 - gauges, abs=0.1)
    assert predicted.most / PSI == pytest.approx((10.2 / 1.8) ** 2 + gauges, abs=0.1)
    assert predict(hydraulics, inlet, 20 * GPM, 288.7, 0.0).most == math.inf
    assert predict(hydraulics, inlet, 40 * GPM, 288.7, 0.0).least == math.inf


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("undersized", "more than the inlet NOT ENOUGH"),
        ("choked", "more than the inlet NOT ENOUGH"),
        ("healthy", "psi ENOUGH"),
        ("restricted", "psi HELD BACK"),
        ("wrong-cv", "CHECK INPUTS"),
        ("no-meter", "--"),
    ],
)
def test_it_stands_still_at_a_steady_load_and_places_the_measurement(name, said):
    transmitters = Transmitters(load_scenario(name))
    rows, seen = np.array(list(transmitters.log(19, 10))), set()
    view = View(Study(parse_skid(tomlkit.dumps(transmitters.skid()))))
    for part in np.array_split(rows, 19):
        view.study.feed(block_of(part))
        seen.add(lines(view)[0].partition("this Cv needs")[2])
    (only,) = seen
    assert said in only


def test_too_small_a_drop_is_never_left_without_a_word():
    drop, meaning, *_ = lines(View(studied(skid_toml(), made_up((30, 150, 98, 18)))))
    assert "CHECK INPUTS" in drop
    assert "check the Cv" in meaning


def test_with_no_cv_or_no_measured_flow_nothing_is_compared():
    assert "gives no Cv" in lines(View(studied(skid_toml(cv=None), made_up((30, 150, 98, 5)))))[1]
    stated = skid_toml(meter=False, design_flow="10 gpm")
    assert "real flow is not known" in lines(View(studied(stated, made_up((30, 150, 98)))))[1]


def test_the_droop_now_is_told_from_the_worst():
    rows = made_up((40, 150, 98, 5), (8, 150, 69, 18), (40, 150, 96, 8), noise=0.001)
    study = Study(parse_skid(skid_toml()), dated=False)
    study.feed(block_of(rows))
    droop = lines(View(study))[2]
    assert droop.startswith("DROOP now 4.0 psi")
    assert "worst 31.0 psi (0:4" in droop
