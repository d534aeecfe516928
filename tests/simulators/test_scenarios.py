"""The shipped scenarios do what they say within 130 s, checked without the diagnosis."""

import numpy as np
import pytest
from pytest import approx

from simulators.scenario import load_scenario
from tests.simulators.support import columns

# The plant's steps are 0.1 s in a slow log, and as short as 0.02 s live.
pytestmark = pytest.mark.parametrize("rate", [2, 50])


def shipped(name, rate):
    return columns(load_scenario(name), 130, rate)


def test_hunting_is_clear_and_arises_from_the_dynamics(rate):
    time, _, outlet, _ = shipped("hunting", rate)
    assert load_scenario("hunting").regulator[0].hunting == 0
    assert all(8 < np.ptp(outlet[(time >= start) & (time < start + 10)]) < 20 for start in range(10, 130, 10))
    assert outlet.max() < 110


def test_short_peaks(rate):
    time, _, outlet, _ = shipped("short-peaks", rate)
    assert outlet.min() == approx(72, abs=1.5)
    assert time[outlet < 90][0] == approx(5.5, abs=0.6)
    assert np.sum(outlet[time < 60] < 90) / rate == approx(14, abs=1)


def test_sticking_sags_and_snaps_back(rate):
    outlet = shipped("sticking", rate)[2][:: rate // 2]
    assert np.mean(outlet < 89) > 0.25
    assert np.sum(np.diff((outlet[2:] - outlet[:-2] > 8).astype(int)) > 0) >= 2
    assert np.sum(outlet > 110) <= 2


def test_stuck_shut(rate):
    assert shipped("stuck-shut", rate)[1:, -1] == approx([150, 0, 0], abs=1.5)


def test_water_heater(rate):
    assert shipped("water-heater", rate)[1:, -1] == approx([90, 150, 0], abs=1)


def test_night_shutdown(rate):
    time, inlet, outlet, _ = shipped("night-shutdown", rate)
    assert inlet[time == 94] < 2
    assert outlet[(time < 45) | (time > 102)] == approx(100, abs=4)


def test_pulsed_load(rate):
    _, _, outlet, flow = shipped("pulsed-load", rate)
    assert outlet == approx(100, abs=5)
    assert flow.max() > 4 * flow.min()
