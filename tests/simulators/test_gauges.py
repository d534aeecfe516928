"""Instruments' flaws, each against the flawless reading."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from simulators.scenario import SimulatorError
from simulators.transmitters import Transmitters
from tests.simulators.support import logged, scenario

STEPS = {"steps": [(0, 0.05), (10, 1), (30, 0.5)], "lag": 0.01}
TIME, _, OUTLET, FLOW = logged(50, demand=STEPS)


def outlet_with(**flaws):
    return logged(50, demand=STEPS, instruments={"channel": {"PT-102": flaws}})[2]


def flow_with(**flaws):
    return logged(50, demand=STEPS, instruments={"channel": {"FT-101": flaws}})[3]


def test_a_historian_rounds_or_repeats():
    assert outlet_with(resolution=1) == approx(np.round(OUTLET))
    repeated = outlet_with(deadband=2)
    assert len(set(repeated)) <= 3
    assert np.abs(repeated - OUTLET).max() < 2


def test_a_meters_lag_offset_and_cutoff():
    assert flow_with(lag=5)[TIME == 15] == approx(FLOW[40] - (FLOW[40] - FLOW[0]) / math.e, rel=0.02)
    assert flow_with(offset=-2) == approx(FLOW - 2)
    assert flow_with(cutoff=5) == approx(np.where(FLOW < 5, 0, FLOW))


def test_a_channel_with_its_own_rate_is_empty_between_readings_but_holds_when_polled():
    assert list(TIME[~np.isnan(outlet_with(interval=20, delay=3))]) == [3, 23, 43]
    transmitters = Transmitters(scenario(demand=STEPS, instruments={"channel": {"FT-101": {"interval": 20}}}))
    first = transmitters.read("FT-101")
    transmitters.advance_to(15)
    assert transmitters.read("FT-101") == first


@pytest.mark.parametrize(
    ("flaws", "reading"),
    [
        ({"fails": "dead"}, 0),
        ({"fails": "silent"}, math.nan),
        ({"fails": "frozen"}, OUTLET[0]),
        ({"fails": "drifting", "drift": 3600}, OUTLET[50] + 20),
        ({"fails": "valved_off"}, OUTLET[0]),
        ({"fails": "valved_off", "bleed_time": 20}, OUTLET[0] / math.e),
    ],
)
def test_a_gauge_fails_for_a_while(flaws, reading):
    outlet = outlet_with(fails_from=5, fails_until=40, **flaws)
    working = (TIME < 4.9) | (TIME > 40)
    assert outlet[TIME == 25] == approx(reading, rel=0.01, nan_ok=True)
    assert outlet[working] == approx(OUTLET[working])


def test_the_skid_file_names_the_further_channels():
    skid = Transmitters(scenario(instruments={"temperature": True, "setpoint_channel": True})).skid()
    (regulator,) = skid["regulator"]
    assert skid["channel"][regulator["setpoint_channel"]] == {"unit": "psig"}
    assert skid["channel"][regulator["temperature"]] == {"unit": "F"}


def test_an_unknown_channel_is_refused():
    with pytest.raises(SimulatorError, match="PT-101, PT-102, FT-101"):
        Transmitters(scenario(instruments={"channel": {"PT-9": {}}}))


@pytest.mark.parametrize(
    "supply",
    [
        {"ramps": []},
        {"clogging": [(5, 1), (0, 0.5)]},
        {"shutdowns": [(10, 5)]},
        {"receiver": {"cut_in": 150, "cut_out": 140}},
        {"receiver": {"cut_in": 140, "cut_out": 150}, "cylinder_litres": 50},
    ],
)
def test_a_supply_that_makes_no_sense_is_refused(supply):
    with pytest.raises(ValidationError):
        scenario(supply=supply)
