"""The plant against the gas law, control theory and hand calculation."""

import math

import numpy as np
import pytest
from fluids.control_valve import size_control_valve_g
from fluids.fittings import Kv_to_Cv
from pytest import approx

from simulators.flow import FlowLaw
from simulators.scenario import FluidSpec
from tests.simulators.support import SHUT, WATER, logged

PSI, HOUR, DAY = 6894.757, 3600, 86400


@pytest.mark.parametrize("outlet", [140, 100, 10])
def test_gas_flow_is_near_iec_60534(outlet):
    scfm = FlowLaw(FluidSpec()).passes(2.0, 150, outlet)
    normal = scfm * 0.0283168 / 60 * 273.15 / 288.71
    pressures = {"P1": (150 + 14.696) * PSI, "P2": (outlet + 14.696) * PSI}
    kv = size_control_valve_g(T=294.26, MW=28.01, mu=1.8e-5, gamma=1.4, Z=1, Q=normal, xT=0.7, **pressures)
    assert Kv_to_Cv(kv) == approx(2.0, rel=0.05)


def test_a_valve_stuck_open_drops_only_what_its_cv_says():
    regulator = {"stuck_from": 10, "stuck_lift": 1}
    time, inlet, outlet, flow = logged(40, fluid=WATER, regulator=regulator, demand={"peak": 10})
    assert outlet[time < 10].max() < 100
    assert inlet[-1] - outlet[-1] == approx((flow[-1] / 2) ** 2, rel=1e-3)


def test_a_valve_stuck_shut_empties_the_line_at_the_loads_rate():
    """While the load is sonic the absolute pressure decays with a time constant of 10 s * 114.7 / 100."""
    time, _, outlet, _ = logged(20, regulator={"stuck_from": 0, "stuck_lift": 0}, demand={"fill_time": 10})
    fall = (outlet[time == 15] + 14.7) / (outlet[time == 5] + 14.7)
    assert fall == approx(math.exp(-10 / 11.47), rel=0.01)


# Steps of 0.1 s damp a slowly growing cycle, so the case nearest the limit has short ones.
@pytest.mark.parametrize(
    ("lag", "hunts", "rate"), [(0, False, 10), (0.1, False, 50), (0.4, True, 50), (1.0, True, 10)]
)
def test_hunting_arises_where_routh_says(lag, hunts, rate):
    """Unstable where the gain, 2.7 peaks / (0.08 band * 5 s) = 6.7 /s, passes 1 / lag + 1 / stem lag."""
    regulator = {"sensing_lag": lag, "stem_lag": 1, "friction": 0}
    demand = {"fill_time": 5, "steps": [(0, 0.8), (5, 1)]}
    time, inlet, outlet, _ = logged(120, rate, regulator=regulator, demand=demand)
    swing = np.ptp(outlet[time > 100])
    assert swing > 4 if hunts else swing < 0.5
    assert np.ptp(inlet) < 1


def test_a_sticking_stem_holds_until_the_error_breaks_it_free():
    demand = {"ramps": [(0, 0.5), (100, 1)]}
    _, _, free, _ = logged(100, 10, demand=demand)
    _, _, stuck, _ = logged(100, 10, demand=demand, regulator={"stiction": 0.1})
    slip = np.argmax(np.diff(stuck) > 0.1)
    assert stuck[slip] == approx(free[0] - 10, abs=0.3)
    assert stuck[slip + 40] == approx(free[slip + 40], abs=1.5)


def test_a_stem_that_grips_at_every_turn_cycles_by_its_stiction():
    demand = {"steps": [(0, 0.5), (5, 1)], "fill_time": 15}
    time, _, outlet, _ = logged(150, 10, demand=demand, regulator={"stiction": 0.04, "stick_time": 0})
    assert 3 < np.ptp(outlet[time > 100]) < 9


def test_trapped_gas_follows_the_gas_law():
    time, _, outlet, _, fahrenheit = logged(
        DAY, 1 / 600, demand=SHUT, heat={"swing": 20}, instruments={"temperature": True}
    )
    dawn, afternoon = time == 4 * HOUR, time == 15 * HOUR
    assert fahrenheit[afternoon] == approx(90, abs=0.5)
    assert (outlet[afternoon] + 14.7) / (outlet[dawn] + 14.7) == approx(549.67 / 510.35, rel=1e-3)


def test_heated_water_passes_the_inlet_and_stops_at_the_relief_valve():
    heat = {"heater": {"rate": 3, "turnover": 20}, "expansion": 20}
    demand = {"peak": 8, "steps": [(0, 1), (30, 0)], "relief": 200}
    time, _, outlet, _ = logged(200, fluid=WATER, heat=heat, demand=demand)
    assert outlet[time == 90] - outlet[time == 60] == approx(3 * 0.5 * 20, rel=0.01)
    assert outlet[-1] == approx(200, abs=1)


@pytest.mark.parametrize(("inlet", "ices"), [(2000, True), (1000, False)])
def test_ice_needs_a_freezing_seat_and_thaws_at_rest(inlet, ices):
    """Nitrogen at 70 F must drop 1400 psi to reach 32 F."""
    regulator = {"cv": 300 / inlet, "icing_time": 300, "thaw_time": 600}
    demand = {"steps": [(0, 1), (HOUR, 0), (2 * HOUR, 1)]}
    time, _, outlet, _ = logged(7300, 0.1, supply={"pressure": inlet}, regulator=regulator, demand=demand)
    assert (outlet[time == HOUR - 10] < 60) == ices
    assert outlet[time == 2 * HOUR + 30] > 95


def test_a_cylinder_falls_by_the_gas_drawn():
    supply = {"pressure": 2000, "cylinder_litres": 50}
    _, inlet, _, flow = logged(120, supply=supply, regulator={"cv": 0.1}, demand={"peak": 20})
    litres = flow.mean() * 2 * 28.317 * 529.67 / 519.67
    assert inlet[0] - inlet[-1] == approx(14.696 * litres / 50, rel=0.01)


def test_a_compressor_cycles_at_the_period_of_its_receiver():
    """The peak empties 150 psi in 60 s, so 20 psi take 8 s, and as long to put back at twice the peak."""
    receiver = {"cut_in": 135, "cut_out": 155, "delivery": 2}
    time, inlet, _, _ = logged(170, 10, supply={"receiver": receiver})
    cut_ins = time[1:-1][np.diff(np.sign(np.diff(inlet))) > 0]
    assert (inlet.min(), inlet.max()) == approx((135, 155), abs=0.5)
    assert np.diff(cut_ins).mean() == approx(16, rel=0.02)


@pytest.mark.parametrize("supply", [{"fill_time": 5}, {"receiver": {"cut_in": 135, "cut_out": 155}}])
def test_a_shutdown_bleeds_down_and_restarts(supply):
    time, inlet, outlet, _ = logged(700, supply=supply | {"shutdowns": [(10, 500)]})
    assert np.diff(inlet[(time > 10) & (time < 500)]).max() < 0.01
    assert inlet[time == 499] < 1
    assert outlet[-1] == approx(outlet[0], abs=1)


def test_a_clogging_filter_drops_by_the_square_of_the_flow():
    supply = {"filter_cv": 10, "clogging": [(0, 1), (30, 0.2)]}
    _, inlet, _, flow, before = logged(50, fluid=WATER, supply=supply, demand={"peak": 8})
    assert (before - inlet)[[0, -1]] == approx((flow[[0, -1]] / [10, 2]) ** 2, rel=0.03)


def test_a_pilot_opens_the_valve_only_as_far_as_the_drop_allows():
    sections = {"fluid": WATER, "supply": {"pressure": 105}, "demand": {"peak": 10}}
    _, inlet, outlet, flow = logged(10, regulator={"opening_drop": 50}, **sections)[:, -1]
    assert flow == approx(2 * (inlet - outlet) / 50 * math.sqrt(inlet - outlet), rel=0.01)


def test_boost_adds_to_the_outlet_at_the_peak():
    assert logged(5, regulator={"boost": 0.06})[2, -1] - logged(5)[2, -1] == approx(6, abs=0.6)


@pytest.mark.parametrize(("vent", "outlet"), [(None, 102), (0.02, 50 * 1.02 + 2)])
def test_only_a_vent_lets_a_shut_in_outlet_follow_its_setting_down(vent, outlet):
    regulator = {"vent": vent, "setting_ramps": [(5, 1), (10, 0.5)]}
    log = logged(90, regulator=regulator, demand=SHUT, instruments={"setpoint_channel": True})
    assert (log[2, -1], log[4, -1]) == approx((outlet, 50), abs=1)


def test_a_setting_that_follows_the_flow():
    regulator = {"setting_by_flow": [(0, 1), (1, 1.2)], "band": 0.005, "lockup": 0}
    assert logged(5, regulator=regulator, demand={"steps": [(0, 0.5)]})[2, -1] == approx(110, abs=0.5)


def test_pulsed_and_daily_loads():
    pulses = {"height": 0.5, "period": 20, "width": 5, "start": 10}
    time, _, _, flow = logged(100, demand={"steps": [(0, 0.2)], "pulses": pulses, "lag": 0.05})
    assert flow[time >= 20].mean() == approx(60 * (0.2 + 0.5 / 4), rel=0.02)
    time, _, _, flow = logged(2 * DAY, 1 / 900, demand={"daily": [(6, 0.2), (18, 1)]})
    assert flow[np.isin(time, [6 * HOUR, DAY, DAY + 18 * HOUR])] == approx([12, 36, 60], rel=0.02)


def test_a_wandering_load_has_its_stated_spread():
    flow = logged(DAY, 1 / 60, demand={"wander": 0.2, "wander_time": 90})[3]
    assert (flow.mean(), flow.std()) == approx((60, 12), rel=0.1)


@pytest.mark.parametrize(
    "supply",
    [
        {},
        {"filter_cv": 0.5},
        {"ramps": [(0, 1), (600, 0.5)]},
        {"receiver": {"cut_in": 135, "cut_out": 155, "delivery": 0.3, "fill_time": 5}},
    ],
)
def test_long_steps_agree_with_short_ones(supply):
    sections = {"supply": supply, "demand": {"steps": [(0, 0.6), (310, 3), (610, 1)], "lag": 0.2}}
    short, long = logged(1200, 1, **sections)[:, ::300], logged(1200, 1 / 300, **sections)
    assert long[2:, 2:] == approx(short[2:, 2:], rel=0.02)
