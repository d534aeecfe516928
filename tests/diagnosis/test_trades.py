"""What the calculator knows of the trades, in a skid file and in hand readings."""

from math import sqrt

import fluids
import numpy as np
import pytest
import tomlkit
from CoolProp.CoolProp import PropsSI

import fieldtool
from fieldtool.errors import InputError
from fieldtool.skid import parse_skid
from tests.support import codes, judged, made_up, run_json, skid_toml, write_table

PSI, AIR = 6894.757, 101325.0


def skid(fluid="water", more=None, **keys):
    content = tomlkit.parse(skid_toml(fluid, **keys))
    content["fluid"].update(more or {})
    return tomlkit.dumps(content)


def notes(assessment):
    return " ".join(assessment.not_assessed)


def wide_open(cv, *outlets):
    """Water from 150 psig."""
    return [(40, 150, outlet, cv * sqrt(150 - outlet)) for outlet in outlets]


@pytest.mark.parametrize(
    ("keys", "cv"),
    [({"bore": "1/4 in"}, (0.25 / 0.236) ** 2), ({"passes": "10 gpm at 25 psi drop"}, 2.0)],
)
def test_a_bore_or_a_catalogue_line_stands_for_the_cv(keys, cv):
    found = judged(skid(cv=None, **keys), made_up((40, 150, 99, 3), *wide_open(cv, 84, 75, 65)))
    assert (found.verdict, found.fault.severity) == ("undersized", "alarm")
    assert found.fault.evidence["utilisation"] == pytest.approx(1, abs=0.02)
    assert "The manufacturer's Cv is more reliable" in notes(found)


def test_a_port_that_flows_better_than_a_sharp_orifice_is_no_inconsistency():
    assert judged(skid(cv=None, bore="1/4 in"), made_up((60, 150, 97, 12))).verdict == "healthy"


def test_an_estimated_cv_orders_nothing_unless_the_valve_is_seen_on_its_stop():
    drooping = [(40, 150, 100 - 2 * gpm, gpm) for gpm in (3, 8, 9.5, 11)]
    found = judged(skid(cv=None, bore="1/4 in"), made_up(*drooping))
    assert not found.reaches("alarm") and not any(each.cv_to_order for each in found.findings)


def test_a_thick_oil_in_an_open_valve_is_not_called_a_restriction():
    def gpm(outlet):
        """Through Cv 2 at 300 cSt, by the FR of `fluids`."""
        turbulent = flow = 2 * sqrt((150 - outlet) / 0.8)
        for _ in range(20):
            number = fluids.control_valve.Reynolds_valve(3e-4, flow * 0.2271, 25, 0.9, 0.46, 1.73)
            flow = turbulent * fluids.control_valve.Reynolds_factor(0.9, 1.73, 25, number, full_trim=False)
        return flow

    log = made_up((40, 150, 99, 3), *((40, 150, outlet, gpm(outlet)) for outlet in (84, 78, 72)))
    thin, thick = (
        judged(skid("mineral oil", more, channels={"Q": "gpm"}), log)
        for more in ({}, {"viscosity": "300 cSt"})
    )
    assert thin.verdict == "restricted" and "No viscosity was stated" in notes(thin)
    assert (thick.verdict, thick.fault.severity, thick.fault.cv_to_order) == ("undersized", "warning", None)
    assert "restricted" in thick.fault.remaining_causes and "not turbulent" in notes(thick)


@pytest.mark.parametrize("unit", ["m3/h", "kg/h"])
def test_waters_density_follows_its_temperature_channel(unit):
    density = PropsSI("D", "T", 403.15, "Q", 0, "water")
    rows = []
    for outlet in (84, 75):
        cubic_metres = 0.865 * 2 * sqrt((150 - outlet) * PSI / 1e5 * 999 / density)
        rows.append((40, 150, outlet, cubic_metres * (density if unit == "kg/h" else 1), 130))
    found = judged(skid(channels={"Q": unit, "T": "C"}, temperature="T"), made_up(*rows, noise=0.002))
    assert found.fault.evidence["utilisation"] == pytest.approx(1, abs=0.005)
    assert found.fault.evidence["flow"]["value"] == pytest.approx(rows[-1][3], rel=0.005)


@pytest.mark.parametrize(("celsius", "gamma", "word"), [(186, 1.135, "saturated"), (260, 1.3, "superheated")])
@pytest.mark.parametrize("measured", [True, False])
def test_steam_is_superheated_only_above_its_boiling_point(celsius, gamma, word, measured):
    inlet = 150 * PSI + AIR
    density = PropsSI("D", "T", celsius + 273.15, "P", inlet, "water") / 16.018
    pounds = 63.3 * 2 * 2 / 3 * sqrt(0.7 * gamma / 1.4 * inlet / PSI * density)
    stated = {} if measured else {"temperature": f"{celsius} C"}
    text = skid("steam", stated, channels={"Q": "lb/h", "T": "C"}, temperature="T" if measured else None)
    found = judged(text, made_up((40, 150, 40, pounds, celsius), (40, 150, 30, pounds, celsius)))
    assert found.fault.evidence["utilisation"] == pytest.approx(1, abs=0.015)
    assert word in notes(found)


@pytest.mark.parametrize(
    ("inlet", "outlet", "bubbles", "damage"),
    [(150, 75, False, False), (150, 60, True, False), (70, 20, True, False), (200, 40, True, True)],
)
def test_size_flags_the_onset_of_cavitation_and_a_log_only_likely_damage(inlet, outlet, bubbles, damage):
    found = judged(skid(setpoint=f"{outlet} psig", design_inlet=None), made_up((30, inlet, outlet, 8)))
    sized = fieldtool.size(fluid="water", inlet=f"{inlet} psig", outlet=f"{outlet} psig", flow="8 gpm")
    assert (sized["cavitating"], "cavitation" in codes(found)) == (bubbles, damage)


def test_a_valves_velocity():
    found = judged(skid(cv=5, valve_size="1/2 in"), made_up((30, 150, 97, 10)))
    assert "11 ft/s in a 1/2 in valve: over" in notes(found) and "takes a 1 in valve" in notes(found)


STATION = {
    "cv": None,
    "cg": 108,
    "c1": 32,
    "setpoint": "30 psig",
    "design_inlet": "100 psig",
    "maop": "40 psig",
}


def test_an_maop_brings_the_relief_of_the_worked_example():
    said = notes(judged(skid("natural gas", **STATION), made_up((30, 90, 29, 50))))
    assert all(each in said for each in ("15320 scfh", "46.00 psig", "orifice E", "not a certified design"))


@pytest.mark.parametrize(("top", "severity"), [(43, "warning"), (50, "alarm")])
def test_an_overshoot_past_the_maops_ceiling_is_not_excused(top, severity):
    log = made_up((20, 0, 0, 0), (4, (0, 100), (0, top), 50), (1, 100, top, 50), (60, 100, 29, 50))
    finding = next(f for f in judged(skid("natural gas", **STATION), log).findings if f.code == "high_outlet")
    assert (finding.severity, finding.facts[1][0]) == (severity, "MAOP")


def test_running_in_band_but_over_the_maop_is_a_warning():
    text = skid("natural gas", **STATION | {"setpoint": "40 psig"})
    over, under = (judged(text, made_up((60, 100, outlet, 50))) for outlet in (42.5, 39))
    assert (over.fault.cause, over.fault.severity, under.verdict) == ("over_maop", "warning", "healthy")


def test_the_rule_for_gas_pipelines_is_not_cited_for_water():
    said = notes(judged(skid(maop="120 psig"), made_up((30, 150, 97, 5))))
    assert "132.0 psig (MAOP + 10 %" in said and "CFR" not in said


@pytest.mark.parametrize("design_inlet", [None, "24 psig"])
def test_the_inlet_of_a_cold_day_clears_no_relief(design_inlet):
    text = skid("propane", meter=False, setpoint="10 psig", maop="20 psig", design_inlet=design_inlet)
    said = notes(judged(text, made_up((30, 24, 9.8))))
    assert "not screened" in said and "a tank's on a hot day" in said


def test_the_screening_keeps_the_cautions_of_relief():
    text = skid("air", cv=None, passes="50 scfm from 100 to 75 psig", maop="120 psig")
    assert "far too low" in notes(judged(text, made_up((30, 150, 97, 20))))


def test_a_leap_onto_the_relief_valve_is_not_excused_as_warming():
    held = [(3000, 34, (6.55, 6.7)), (1500, 34, 7.0), (3000, 34, (6.6, 6.3))]
    log = made_up((3000, 34, 4.9), (100, 34, (6.0, 6.55)), *held, rate=0.1, noise=0.005)
    text = skid("natural gas", meter=False, setpoint="5 psig", design_inlet=None)
    assert judged(text, log).reaches("alarm")


def test_a_valve_that_is_open_under_flow_does_not_also_creep():
    log = made_up((60, 300, 99, 8), (40, 300, 150, 12), (10, 300, (150, 300), 0), (40, 300, 300, 0))
    assert "creep" not in codes(judged(skid(design_inlet=None), log))


@pytest.mark.parametrize(("unit", "outlet", "verdict"), [("m", 50, "high_outlet"), ("ft", 115, "healthy")])
def test_a_heading_in_feet_or_metres_is_a_head(tmp_path, unit, outlet, verdict):
    table, own = tmp_path / "log.csv", tmp_path / "skid.toml"
    rows = "".join(f"{second},{2 * outlet},{outlet + second % 2 / 10}\n" for second in range(60))
    table.write_text(f"Time (s),P1 inlet ({unit}),P2 outlet ({unit})\n{rows}")
    own.write_text(skid(meter=False, setpoint="50 psi", design_inlet=None, channels={"P1": unit, "P2": unit}))
    for options in (("--fluid=water", "--setpoint=50 psi"), ("--skid", own)):
        assert run_json("analyze", table, *options)["regulators"][0]["verdict"] == verdict


@pytest.mark.parametrize(("unit", "used"), [("BTU/hr", True), ("kW", False)])
def test_a_column_of_heat_is_the_fuel_unless_it_may_be_a_motors(tmp_path, unit, used):
    rows = "".join(f"{second},10,{11 + second % 2 / 50},{200 + second % 3}\n" for second in range(60))
    (table := tmp_path / "log.csv").write_text(f"Time (s),Inlet psig,Outlet inWC,Load {unit}\n{rows}")
    result = run_json("analyze", table, "--fluid=propane", "--setpoint=11 inWC")
    assert ("flow meter" in result["regulators"][0]["flow_sources"]) == used
    assert ("--flow-column" in " ".join(result["notes"])) != used


def test_a_tank_that_cools_does_not_excuse_a_leaking_seat():
    text = skid("propane", channels={"P2": "inWC", "Q": "scfh"}, setpoint="11 inWC", design_inlet=None)
    log = made_up((60, 110, 10.6, 60), (240, (110, 95), (11.5, 15.5), 0), noise=0.01)
    assert judged(text, log).verdict == "creep"


@pytest.mark.parametrize(
    ("fluid", "more", "keys", "words"),
    [
        ("water", {}, {"bore": "1/4 in"}, "size once"),
        ("water", {}, {"cv": None, "bore": "1/4 psi"}, "regulator.bore"),
        ("helium", {}, {"cv": None, "passes": "50 scfm from 100 to 75 psig"}, "which fluid"),
        ("water", {"viscosity": "thick"}, {}, "fluid.viscosity"),
        ("air", {}, {"valve_size": "1 in"}, "only for liquids"),
        ("air", {}, {"maop": "50 psig"}, "at or above the setpoint"),
    ],
)
def test_mistakes_are_named(fluid, more, keys, words):
    with pytest.raises(InputError, match=words):
        parse_skid(skid(fluid, more, **keys))


def test_a_table_with_no_skid_file_takes_a_cg_and_a_heating_value(tmp_path):
    text = skid("natural gas", channels={"Q": "MBH"})
    table = write_table(tmp_path, text, np.round(made_up((60, 100, 10, 5000)), 1))[0]
    columns = ("--inlet-column=P1", "--outlet-column=P2", "--flow-column=Q", "--flow-unit=MBH")
    duty = (
        "--fluid=natural gas",
        "--setpoint=10 psig",
        "--cg=108",
        "--c1=32",
        "--heating-value=1250 Btu/scf",
    )
    (found,) = run_json("analyze", table, *columns, *duty)["regulators"]
    assert "up to 25 % of the Cv" in found["summary"]  # 4000 of 108 x 114.7 / sqrt(0.6) scfh


HOUSE = {"fluid": "water", "setpoint": "55 psi", "shut": 57, "inlet_shut": 90, "inlet_flowing": 86}
PIPE = {"pipe": "3/4 in", "pipe_length": "100 ft"}


@pytest.mark.parametrize(("flow", "cause"), [("10 gpm", "pipe"), ("3 gpm", None), (None, None)])
def test_hand_readings_blame_the_pipe_only_if_it_loses_enough(flow, cause):
    (found,) = fieldtool.check(**HOUSE, **PIPE, flowing=43, cv=5, flow=flow)["regulators"]
    finding = found["findings"][0]
    assert (found["verdict"], finding["cause"]) == ("excess_droop", cause)
    assert ("pipe" in finding["remaining_causes"]) == (flow is None)


def test_hand_readings_take_a_heating_value_a_bore_and_an_maop():
    readings = {"fluid": "natural gas", "setpoint": "7 inWC", "flowing": 5.2, "inlet_flowing": "10 psi"}
    lean, rich = (
        fieldtool.check(**readings, flow="250 MBH", bore="1/8 in", heating_value=value, maop="14 inWC")
        for value in ("1000 Btu/scf", "1,100 Btu/ft3")
    )
    used = [each["regulators"][0]["findings"][0]["evidence"]["utilisation"] for each in (lean, rich)]
    assert used[0] / used[1] == pytest.approx(1.1, rel=0.002)
    assert rich["regulators"][0]["findings"][0]["severity"] == "warning"
    assert "1100 Btu/scf" in " ".join(rich["notes"]) and "21 inH2O" in " ".join(rich["notes"])
