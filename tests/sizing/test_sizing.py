import json
import random

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.control_valve import size_control_valve_g, size_control_valve_l
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import InputError, size
from fieldtool.physics.fluids import find_fluid, real_gas
from fieldtool.physics.valve.gas_methods import METHODS
from tests.make_gas_tables import GASES, highest_pressure, state_of
from tests.support import run, run_json


def near(value):
    return pytest.approx(value, rel=0.005)


def test_liquid_examples():
    assert size(fluid="water", cv=0.8, inlet="1000 psia", outlet="600 psia")["flow"]["value"] == near(16)
    assert size(fluid="water", flow="20 gpm", inlet="100 psig", outlet="95 psig")["cv"] == near(8.94)
    for cv, drop in ((0.8, 156.25), (3, 11.11), (6, 2.78), (10, 1.0)):
        assert size(fluid="water", flow="10 gpm", inlet="500 psig", cv=cv)["drop"]["value"] == near(drop)


@pytest.mark.parametrize(("fl", "kv", "choked"), [(0.9, 165.0, False), (0.6, 238.1, True)])
def test_iec_liquid_examples(fl, kv, choked):
    case = {"flow": "360 m3/h", "inlet": "680 kPa abs", "outlet": "220 kPa abs"}
    result = size(sg=965.4 / 999, vapor_pressure="70.1 kPa", critical_pressure="22.12 MPa", fl=fl, **case)
    assert (result["kv"], result["choked"]) == (near(kv), choked)


@pytest.mark.parametrize(
    ("fluid", "flow", "inlet", "outlet", "cv", "choked"),
    [
        ("air", "400 scfm", "1000 psia", "400 psia", 0.8, True),
        ("air", "391.9 scfm", "1000 psia", "600 psia", 0.8, False),
        ("nitrogen", "100 scfm", "100 psig", "75 psig", 2.077, False),
        ("nitrogen", "100 scfm", "100 psig", "25 psig", 1.715, True),
    ],
)
def test_catalog_examples(fluid, flow, inlet, outlet, cv, choked):
    result = run_json(
        "size", "--method", "catalog", "--fluid", fluid, "--flow", flow, "--inlet", inlet, "--outlet", outlet
    )
    assert (result["cv"], result["choked"]) == (near(cv), choked)


@pytest.mark.parametrize(
    ("method", "at_quarter", "at_nine_tenths"),
    [
        ("iec", 43.80, 55.46),
        ("catalog", 43.30, 50.00),
        ("neon", 46.51, 60.97),
        ("squares", 46.57, 60.97),
        ("fisher", 43.91, 58.35),
    ],
)
def test_each_method_side_by_side(method, at_quarter, at_nine_tenths):
    trim = {"c1": 35} if method == "fisher" else {"xt": 0.7}
    for outlet, flow in ((75, at_quarter), (10, at_nine_tenths)):
        result = size(fluid="air", cv=1, inlet="100 psia", outlet=f"{outlet} psia", z=1, **trim)
        assert result["methods"][method]["flow"]["value"] == near(flow)


def test_iec_gas_examples():
    case = {
        "flow": "3800 Nm3/h",
        "inlet": "680 kPaa",
        "outlet": "310 kPaa",
        "temperature": "433 K",
        "xt": 0.6,
    }
    assert size(fluid="CO2", z=0.988, **case)["kv"] == near(62.65)
    assert size(fluid="CO2", **case)["z"] == near(0.988)
    case = {"flow": "6e6 scfh", "inlet": "214.7 psia", "outlet": "64.7 psia", "temperature": "520 R"}
    for xt, cv in ((0.137, 1515), (0.252, 1118), (0.328, 980)):
        result = size(sg=0.6, gamma=1.31, xt=xt, **case)
        assert (result["cv"], result["choked"]) == (near(cv), True)


def test_gas_agrees_with_the_fluids_library():
    rng = random.Random(1)
    for _ in range(60):
        name = rng.choice(["air", "nitrogen", "argon", "helium", "methane", "oxygen", "hydrogen"])
        inlet, kelvin, xt = rng.uniform(2e5, 2e7), rng.uniform(260, 340), rng.uniform(0.3, 0.8)
        outlet, flow, gamma = inlet * rng.uniform(0.05, 0.98), rng.uniform(0.01, 2), find_fluid(name).gamma
        z, molar = PropsSI("Z", "P", inlet, "T", kelvin, GASES[name]), 1000 * PropsSI("M", GASES[name])
        theirs = size_control_valve_g(
            kelvin, molar, 1e-5, gamma, z, inlet, outlet, flow, xT=xt, full_output=True
        )
        ours = size(
            fluid=name,
            inlet=f"{inlet} Paa",
            outlet=f"{outlet} Paa",
            flow=f"{flow * 3600} Nm3/h",
            temperature=f"{kelvin} K",
            xt=xt,
        )
        assert (ours["kv"], ours["choked"]) == (pytest.approx(theirs["Kv"], rel=0.01), theirs["choked"])


def test_liquid_agrees_with_the_fluids_library():
    rng = random.Random(2)
    for _ in range(60):
        inlet, kelvin, fl = rng.uniform(3e5, 5e6), rng.uniform(280, 370), rng.uniform(0.5, 0.95)
        outlet, flow = inlet * rng.uniform(0.05, 0.98), rng.uniform(1e-3, 0.1)
        density, vapor = (
            PropsSI("D", "P", inlet, "T", kelvin, "Water"),
            PropsSI("P", "Q", 0, "T", kelvin, "Water"),
        )
        theirs = size_control_valve_l(
            density, vapor, 22.064e6, 1e-3, inlet, outlet, flow, FL=fl, full_output=True
        )
        case = {"inlet": f"{inlet} Paa", "outlet": f"{outlet} Paa", "flow": f"{flow * 1000} L/s"}
        ours = size(fluid="water", sg=density / 999, temperature=f"{kelvin} K", fl=fl, **case)
        assert (ours["kv"], ours["choked"]) == (pytest.approx(theirs["Kv"], rel=0.01), theirs["choked"])


@pytest.mark.parametrize("gas", GASES)
def test_z_agrees_with_coolprop_wherever_no_warning_is_given(gas):
    from CoolProp import CoolProp

    rng, state, checked = random.Random(3), state_of(gas), 0
    for _ in range(300):
        kelvin = rng.choice([rng.uniform(243.15, 333.15), rng.uniform(243.15, 473.15)])
        kelvin = rng.uniform(320, 920) if gas == "steam" else kelvin
        pressure = rng.uniform(0.01, 1) * highest_pressure(gas, state, kelvin)
        if not real_gas.range_note(gas, pressure, kelvin):
            state.update(CoolProp.PT_INPUTS, pressure, kelvin)
            assert real_gas.compressibility(gas, pressure, kelvin) == pytest.approx(
                state.compressibility_factor(), rel=0.02
            )
            checked += 1
    assert checked > 250


@pytest.mark.parametrize(
    ("fluid", "inlet", "temperature"),
    [
        ("CO2", "1200 psig", "70 F"),
        ("N2", "9000 psig", "70 F"),
        ("N2", "90 psig", "-100 C"),
        ("silane", "90 psig", "70 F"),
    ],
)
def test_outside_the_z_table_it_says_so(fluid, inlet, temperature):
    notes = size(fluid=fluid, inlet=inlet, outlet="50 psig", cv=1, temperature=temperature)["notes"]
    assert any("compressibility table" in note for note in notes)


@given(
    st.sampled_from([("water", "iec"), *(("nitrogen", method) for method in METHODS)]),
    st.floats(30, 3000),
    st.floats(0.56, 0.98),
    st.floats(0.01, 50),
)
def test_each_solver_inverts_the_others(service, inlet, ratio, cv):
    case = {
        "fluid": service[0],
        "method": service[1],
        "inlet": f"{inlet} psia",
        "outlet": f"{inlet * ratio} psia",
        "cv": cv,
    }
    case["flow"] = "{value} {unit}".format(**size(**case)["flow"])
    assert size(**case | {"cv": None})["cv"] == pytest.approx(cv, rel=1e-5)
    assert size(**case | {"inlet": None})["inlet"]["value"] == pytest.approx(inlet, rel=1e-5)
    assert size(**case | {"outlet": None})["outlet"]["value"] == pytest.approx(inlet * ratio, rel=1e-4)


@given(
    st.sampled_from(
        [("water", "gpm"), ("helium", "scfm"), ("argon", "acfm"), ("propane", "kg/h"), ("air", "gpm")]
    ),
    st.lists(st.sampled_from([None, 0, 1e-9, 14.7, 14.7, 100, 5000, -1, 1e11]), min_size=4, max_size=4),
)
def test_no_case_gives_a_traceback_or_nan(service, numbers):
    units = {"inlet": "psia", "outlet": "psia", "flow": service[1], "cv": ""}
    args = [
        f"--{name}={n} {unit}"
        for (name, unit), n in zip(units.items(), numbers, strict=True)
        if n is not None
    ]
    texts = {
        name: None if n is None else f"{n} {unit}"
        for (name, unit), n in zip(units.items(), numbers, strict=True)
    }
    try:
        json.dumps(size(fluid=service[0], **texts | {"cv": numbers[3]}), allow_nan=False)
    except InputError:
        assert run("size", "--fluid", service[0], *args, code=2).stderr
    else:
        assert "nan" not in run("size", "--fluid", service[0], *args).stdout


def test_all_four_give_the_margin():
    result = size(fluid="water", cv=5, flow="20 gpm", inlet="100 psig", outlet="75 psig")
    assert (result["cv"], result["margin"], result["cv_to_order"]) == (near(4), near(0.25), near(5))
    figures = [
        result[key]["value"] for key in ("predicted_drop", "achievable_outlet", "inlet_needed", "orifice")
    ]
    assert figures == [near(16), near(84), near(91), near(0.472)]
    assert result["next_size"].startswith("3/4 in")


def test_an_impossible_case_gives_the_most_that_can_pass():
    case = {"fluid": "air", "method": "catalog", "cv": 0.8, "inlet": "1000 psia"}
    result = size(flow="500 scfm", **case)
    assert (result["possible"], result["outlet"]["value"], result["max_flow"]["value"]) == (
        False,
        None,
        near(400),
    )
    assert "any lower outlet" in size(flow="400 scfm", **case)["notes"][0]


def test_stages_series_and_parallel():
    stages = size(
        fluid="air",
        method="catalog",
        flow="100 scfm",
        inlet="2000 psia",
        interstage="250 psia",
        outlet="100 psia",
    )
    assert [stage["cv"] for stage in stages["stages"]] == [near(0.1), near(0.8)]
    case = {"fluid": "water", "cv": 3, "inlet": "100 psig", "outlet": "75 psig"}
    assert size(series=[4], **case)["flow"]["value"] == near(12)  # 1 / Cv^2 adds: 2.4
    assert size(parallel=[4], **case)["flow"]["value"] == near(35)


def test_flashing_and_oversizing_are_flagged():
    hot = size(fluid="water", temperature="150 C", cv=1, inlet="10 bara", outlet="2 bara")
    assert hot["flashing"]
    assert hot["choked"]
    notes = size(fluid="water", cv=50, flow="1 gpm", inlet="100 psig", outlet="75 psig")["notes"]
    assert any(note.startswith("Oversized") for note in notes)


@pytest.mark.parametrize(
    ("case", "complaint"),
    [
        ({"outlet": "120 psig"}, "outlet is above"),
        ({"outlet": "100 psig"}, "equal"),
        ({"outlet": "-20 psig"}, "vacuum"),
        ({"flow": "5 gpm"}, "liquid unit"),
        ({"flow": None}, "at least three"),
        ({"method": "iso"}, "no method"),
    ],
)
def test_bad_cases_are_named(case, complaint):
    with pytest.raises(InputError, match=complaint):
        size(**{"fluid": "air", "inlet": "100 psig", "outlet": "75 psig", "flow": "10 scfm"} | case)
