"""What `size` adds to the bare equation: other ratings, warnings and the pipe."""

import json
import math

import pytest
from fluids.control_valve import Reynolds_factor, Reynolds_valve
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldtool import InputError, size
from fieldtool.sizing.calculator import solve
from fieldtool.sizing.case import parse_sizing_case
from fieldtool.sizing.rows import rows
from tests.support import run

WATER = {"fluid": "water", "flow": "10 gpm"}
AIR = {"fluid": "air", "inlet": "100 psig", "outlet": "75 psig"}
HOUSE_LINE = {"fluid": "natural gas", "flow": "368 scfh", "pipe": "3/4 in", "pipe_length": "60 ft"}


def near(value, rel=0.005):
    return pytest.approx(value, rel=rel)


def says(result, words):
    return any(words in note for note in result["notes"])


def test_a_liquids_drop_needs_no_pressure():
    for cv, drop in ((0.8, 156.25), (3, 11.11), (10, 1.0)):
        assert size(**WATER, cv=cv)["drop"] == {"value": near(drop), "unit": "psi"}
    assert size(fluid="water", flow="8 m3/h", kv=4)["drop"] == {"value": near(4), "unit": "bar"}
    assert size(fluid="water", flow="1 cfs", cv=448.83)["drop"] == {"value": near(1), "unit": "psi"}
    assert size(**WATER, cv=3, series=[4])["drop"]["value"] == near((10 / 2.4) ** 2)


@pytest.mark.parametrize("bore", ["1/4 in", "1/4", "\u00bc", '0.25"', "6.35 mm"])
def test_a_bore(bore):
    assert size(**AIR, bore=bore)["cv"] == near(1.122)


@pytest.mark.parametrize(
    "line",
    [
        "passes 50 scfm from 100 to 75 psig",
        "50 scfm of air from 100 psig to 75 psig",
        "3000 scfh air at 114.696 to 89.696 psia",
        "50 SCFM from 100 to 75 psig, on air",
    ],
)
def test_a_catalog_rating_gives_itself_back(line):
    assert size(**AIR, passes=line)["flow"]["value"] == near(50)


def test_a_catalog_rating_on_another_fluid():
    helium = size(**AIR | {"fluid": "helium"}, method="catalog", passes="50 scfm from 100 to 75 psig on air")
    assert helium["flow"]["value"] == near(50 * 2.69)
    oil = size(fluid="kerosene", flow="10 gpm", passes="20 gpm of water at 5 psi drop")
    assert (oil["cv"], oil["drop"]["value"]) == (near(8.94), near(1.25 * 0.82))


def test_cavitation_and_the_split_that_cures_it():
    assert not size(**WATER, inlet="100 psig", outlet="45 psig")["cavitating"]
    assert size(**WATER, inlet="100 psig", outlet="60 psig", fl=0.5)["cavitating"]
    assert size(**WATER, inlet="100 psig", outlet="55 psig", temperature="280 F")["cavitating"]
    case = WATER | {"inlet": "150 psig", "outlet": "40 psig"}
    result = size(**case)
    assert says(result, "Cavitation is likely")
    (between,) = result["usual_interstage"]
    assert not size(**case, interstage="{value} {unit}".format(**between))["cavitating"]


@pytest.mark.parametrize(
    ("fluid", "inlet", "outlet", "psig"),
    [
        ("N2", "2200 psig", "100 psig", [250]),
        ("propane", "90 psig", "11 inWC", [10]),
        ("air", "300 psig", "50 psig", []),
    ],
)
def test_the_usual_interstage(fluid, inlet, outlet, psig):
    result = size(fluid=fluid, inlet=inlet, outlet=outlet, flow="5 scfm")
    assert [each["value"] for each in result.get("usual_interstage", [])] == near(psig)


@pytest.mark.parametrize("viscosity", ["65 cSt", "58.44 cP", "58.44 mPa·s", "0.05844 Pa.s", "297.5 SSU"])
def test_the_reynolds_number_agrees_with_the_fluids_library(viscosity):
    case = {"sg": 0.9, "flow": "3 m3/h", "inlet": "6 barg", "outlet": "5 barg", "valve_size": "15 mm ID"}
    result = size(**case, viscosity=viscosity)
    theirs = Reynolds_valve(nu=65e-6, Q=3, D1=15, FL=0.9, Fd=0.46, C=result["kv"])
    assert (result["reynolds"], result["turbulent"]) == (near(theirs), False)
    assert result["least_share"] == near(Reynolds_factor(0.9, 0.04, 1, theirs))
    assert says(result, "not turbulent")
    assert not says(size(**case, viscosity="1 cP"), "not turbulent")


@pytest.mark.parametrize(
    ("valve", "bore", "verdict"),
    [("1/2 in", 0.622, "fast"), ("1 in", 1.049, "usual"), ("2 in", 2.067, "slow")],
)
def test_a_water_valves_velocity(valve, bore, verdict):
    velocity = size(**WATER, cv=5, valve_size=valve)["velocity"]
    assert velocity["value"] == near(0.4085 * 10 / bore**2)
    assert (velocity["verdict"], velocity["usual_size"]) == (verdict, "1 in")


def test_the_pipe_alone():
    gas = size(**HOUSE_LINE, inlet="7 inWC")["pipe"]
    assert (gas["loss"]["value"], gas["at_load"]["value"]) == (near(3, 0.05), near(4, 0.05))
    water = size(**WATER, pipe="3/4 in", pipe_length="100 ft")["pipe"]
    assert water["loss"] == {"value": near(10, 0.05), "unit": "psi"}
    too_much = size(**HOUSE_LINE | {"flow": "900 scfh"}, inlet="7 inWC")
    assert (too_much["possible"], too_much["pipe"]["at_load"]["value"]) == (False, None)


def test_the_pipe_or_the_regulator():
    case = HOUSE_LINE | {"inlet": "20 psig", "outlet": "7 inWC", "cv": 0.5}
    result = size(**case)
    assert result["notes"][0].startswith("The pipe is the limit, not the regulator")
    assert not size(**case | {"pipe": result["pipe"]["size_needed"]})["pipe"]["is_limit"]
    both = size(**case | {"cv": 0.1})
    assert both["notes"][0].startswith("Impossible")
    assert says(both, "a limit too")


def test_the_output_holds_what_applies():
    words = ["size", "--fluid=air", "--inlet=100 psig", "--outlet=25 psig", "--flow=100 scfm"]
    assert "squares" not in run(*words).stdout
    assert "squares" in run(*words, "--methods").stdout
    assert "too close to call" in run(*words, "--cv=1.6").stdout
    assert "Next size" not in run(*words, "--cv=3").stdout
    assert len(run("size", "--help").stdout.splitlines()) <= 24
    assert "--vapor-pressure" in run("size", "--help-all").stdout


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"bore": "1/4 in", "cv": 1}, "size once"),
        ({"bore": "0 mm"}, "likely bore"),
        ({"passes": "a lot"}, "Write it like"),
        ({"passes": "50 scfm at 5 psi drop"}, "both pressures"),
        ({"passes": "50 scfm from 75 to 100 psig"}, "catalog rating: .* outlet is below the inlet"),
        ({"passes": "50 scfm from 100 to 75 psig", "fluid": "propane"}, "which fluid"),
        ({"cv": 1, "pipe": "1 in"}, "size and its length"),
        ({"cv": 1, "viscosity": "3"}, "not a viscosity"),
        ({"cv": 1, "viscosity": "3 cSt"}, "in cP"),
        ({"inlet": None, "outlet": None, **HOUSE_LINE}, "needs a pressure"),
        ({"inlet": None, "outlet": None, "cv": 1, "flow": "5 scfm"}, "at least three"),
    ],
)
def test_bad_input_is_named(change, complaint):
    with pytest.raises(InputError, match=complaint):
        size(**AIR | change)


@settings(max_examples=150)
@given(
    st.sampled_from([("water", "gpm"), ("mineral oil", "kg/h"), ("air", "scfm"), ("argon", "acfm")]),
    st.lists(st.sampled_from([None, None, 0, 1e-6, 14.696, 100, 5000]), min_size=4, max_size=4),
)
def test_no_piped_case_gives_a_traceback_or_nan(service, numbers):
    units = {"inlet": "psia", "outlet": "psia", "flow": service[1]}
    case = {
        name: None if n is None else f"{n} {units[name]}" for name, n in zip(units, numbers, strict=False)
    }
    extras = {"pipe": "1 in", "pipe_length": "9 m", "viscosity": "2 cP", "valve_size": "1 in"}
    options = {"fluid": service[0], "cv": numbers[3], **case, **extras}
    try:
        result = size(**options)
    except InputError:
        return
    json.dumps(result, allow_nan=False)
    assert str(math.nan) not in str([rows(solve(parse_sizing_case(**options))), result["notes"]])


def test_a_cold_tank_is_said_to_give_less_than_the_inlet():
    case = {"fluid": "propane", "inlet": "100 psig", "outlet": "10 psig", "flow": "500 MBH"}
    assert "gives only 10.7 psig" in " ".join(size(**case, temperature="-20 F")["notes"])
    assert "tank" not in " ".join(size(**case, temperature="70 F")["notes"])


def test_a_point_that_may_mark_thousands_is_noted():
    case = {"fluid": "steam", "inlet": "10 bar", "outlet": "3 bar"}
    assert "If it is 2500" in " ".join(size(**case, flow="2.500 kg/h")["notes"])
    assert "If it is" not in " ".join(size(**case, flow="2.5 kg/h")["notes"])


def test_what_a_gas_pipe_carries_is_near_the_codes_table():
    ends = {"fluid": "natural gas", "inlet": "7 inWC", "outlet": "6.5 inWC"}
    result = size(**ends, pipe="3/4 in", pipe_length="60 ft")
    assert result["fuel"]["flow"]["value"] == pytest.approx(137, rel=0.05) and not result["pipe"]["is_limit"]


def test_a_pipe_to_appliances_may_lose_1_mbar():
    case = {"fluid": "natural gas", "inlet": "21 mbar", "flow": "40 kW", "pipe_length": "20 m"}
    pipe = size(**case, pipe="22 mm copper")["pipe"]
    assert 1.1 < pipe["loss"]["value"] < 2.1
    assert (pipe["is_limit"], pipe["size_needed"]) == (True, "28 mm copper")
