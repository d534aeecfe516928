import json
import math
import random
import shlex

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.safety_valve import API520_A_g, API520_A_l, API520_A_steam, API526_A_sq_inch, API526_letters
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import InputError, relief, size
from fieldtool.sizing import relief_area
from tests.support import ROOT, run, run_json

IN2 = 0.0254**2
STATION = {"fluid": "natural gas", "cg": 108, "c1": 32, "inlet": "100 psig", "maop": "40 psig"}


def near(value):
    return pytest.approx(value, rel=0.005)


def test_the_worked_example():
    words = [f"--{name}={value}" for name, value in STATION.items()]
    result = run_json("relief", *words, "--flow-unit", "scfh")
    assert result["flow"] == {"value": near(15320), "unit": "scfh"}
    assert result["ceiling"] == {"value": near(46), "unit": "psig"}
    assert (result["area"], result["orifice"]) == (
        {"value": pytest.approx(0.186, rel=0.012), "unit": "in2"},
        "E",
    )
    assert result == relief(**STATION, flow_unit="scfh")
    shown = run("relief", *words).stdout
    for said in ("49 CFR 192.201", "API 520, critical", "wide-open", "not a certified design"):
        assert said in shown


@pytest.mark.parametrize(
    ("maop", "ceiling"), [(2, 3), (11.9, 17.85), (12, 18), (59.9, 65.9), (60, 66), (500, 550)]
)
def test_the_ceiling(maop, ceiling):
    result = relief(fluid="methane", cv=1, inlet="900 psig", maop=f"{maop} psig")
    assert result["ceiling"]["value"] == pytest.approx(ceiling)


def test_gas_areas_agree_with_the_fluids_library():
    rng, regimes = random.Random(1), set()
    for _ in range(60):
        name, gamma = rng.choice([("nitrogen", 1.4), ("methane", 1.31), ("helium", 1.67)])
        held, kelvin = 101325 + 10 ** rng.uniform(3, 6.7), rng.uniform(260, 400)
        pressures = {"inlet": f"{2 * held} Paa", "outlet": f"{held} Paa"}
        ours = relief(fluid=name, cv=2, temperature=f"{kelvin} K", flow_unit="kg/s", **pressures)
        z = PropsSI("Z", "P", held, "T", kelvin, name.title())
        theirs = API520_A_g(ours["flow"]["value"], kelvin, z, 1000 * PropsSI("M", name.title()), gamma, held)
        assert ours["area"]["value"] * IN2 == near(theirs)
        regimes.add(ours["basis"]["regime"])
    assert regimes == {"critical", "subcritical"}


@pytest.mark.parametrize("pascals", [3e5, 1e6, 4e6])
def test_steam_as_a_gas_is_not_below_napiers_equation(pascals):
    kelvin = PropsSI("T", "P", pascals, "Q", 1, "Water")
    pressures = {"inlet": f"{2 * pascals} Paa", "outlet": f"{pascals} Paa"}
    ours = relief(fluid="steam", cv=5, flow_unit="kg/s", **pressures)
    assert 0.999 < ours["area"]["value"] * IN2 / API520_A_steam(ours["flow"]["value"], kelvin, pascals) < 1.12


def test_liquid_areas_agree_with_the_fluids_library():
    case = {"sg": 0.9, "phase": "liquid", "cv": 50, "inlet": "20 bara", "outlet": "8 bara"}
    thin = relief(**case, viscosity="1 cP", back_pressure="2 bara", flow_unit="kg/s")
    theirs = API520_A_l(thin["flow"]["value"], 899.1, 8e5, 2e5, 0.1, Kw=1, Kv=1)
    assert thin["area"]["value"] * IN2 == near(theirs)
    thick = relief(**case, viscosity="900 cP", back_pressure="2 bara")["area"]["value"] * IN2
    theirs = API520_A_l(thin["flow"]["value"], 899.1, 8e5, 2e5, 0.1, Kw=1, mu=0.9)
    assert theirs <= thick <= 1.02 * theirs  # `fluids` does not round up to an orifice first


def test_the_manuals_examples():
    lines = (ROOT / "docs" / "relief.md").read_text(encoding="utf-8").splitlines()
    examples = [shlex.split(line)[1:] for line in lines if line.startswith("fieldtool relief")]
    assert [bool(run_json(*words)["orifice"]) for words in examples] == [True] * 3


def test_the_letters():
    assert dict(zip(API526_letters, API526_A_sq_inch, strict=True)) == relief_area.ORIFICES
    assert [relief_area.letter(area * IN2) for area in (0.01, 0.196, 0.1961, 26.1)] == ["D", "E", "F", None]


@pytest.mark.parametrize("outlet", ["20 psig", "90 psig"])
def test_what_is_not_known_errs_high(outlet):
    case = {"fluid": "air", "inlet": "100 psig", "outlet": outlet}
    result = relief(**case, cv=1)
    for xt in (0.3, 0.7, 0.95):
        assert result["flow"]["value"] > size(**case, cv=1, xt=xt)["flow"]["value"]
    cold = relief(**case, cv=1, temperature="-20 F")
    assert result["cold_flow"]["value"] == near(cold["flow"]["value"])
    assert result["area"]["value"] >= cold["area"]["value"] * (1 - 1e-6)
    line = {"passes": "50 scfm from 100 to 10 psig"}
    assert relief(**case, **line)["flow"]["value"] >= size(**case, **line)["flow"]["value"]
    assert any("far too low" in note for note in relief(**case, **line)["notes"])


@pytest.mark.parametrize("outlet", [2e5, 6e5, 9e5])
def test_a_bore_passes_no_less_than_a_perfect_nozzle(outlet):
    case = {"fluid": "air", "inlet": "10 bara", "outlet": f"{outlet} Paa", "flow_unit": "kg/s"}
    mass = relief(**case, bore="10 mm")["flow"]["value"]
    assert 1 <= API520_A_g(mass, 288.7, 1, 28.965, 1.4, 1e6, outlet, Kd=1) / (math.pi * 25e-6) < 1.1


def test_the_cg_equation_is_raised_for_a_dense_gas():
    case = STATION | {"inlet": "1000 psig", "maop": None, "outlet": "66 psig", "flow_unit": "scfh"}
    assert relief(**case)["flow"]["value"] > 1.07 * 108 * 1014.7 / math.sqrt(0.6)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (STATION | {"inlet": "44 psig"}, "no flow to relieve"),
        (STATION | {"cg": 90000}, "beyond T"),
        (STATION | {"fluid": "water", "cg": None, "c1": None, "cv": 1, "temperature": "120 C"}, "two-phase"),
    ],
)
def test_with_no_letter_it_says_why(case, said):
    result = relief(**case)
    assert result["orifice"] is None
    assert said in result["notes"][0]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"inlet": None}, "--inlet"),
        ({"maop": None}, "--maop"),
        ({"cg": None}, "wide-open size"),
        ({"maop": "0 psig"}, "above atmosphere"),
        ({"outlet": "50 psig"}, "limit for this MAOP, 46 psig"),
        ({"back_pressure": "50 psig"}, "above the back pressure"),
    ],
)
def test_bad_input_is_named(change, complaint):
    with pytest.raises(InputError, match=complaint):
        relief(**STATION | change)


@given(
    st.sampled_from(["water", "propane", "mineral oil", "silane"]),
    st.sampled_from(["--cv=1e-9", "--cv=1e9", "--bore=1 mm", "--passes=9 scfm of air from 9 to 1 psig"]),
    st.sampled_from(["--maop", "--outlet"]),
    st.lists(st.sampled_from([0, 1e-9, 14.7, 100, 5000, 1e5]), min_size=2, max_size=2),
)
def test_no_failure_gives_a_traceback_or_nan(fluid, rating, held, psia):
    options = dict(each[2:].split("=") for each in (rating, f"{held}={psia[0]} psia"))
    options |= {"fluid": fluid, "inlet": f"{psia[1]} psia"}
    try:
        json.dumps(
            relief(**options | ({"cv": float(options["cv"])} if "cv" in options else {})), allow_nan=False
        )
    except InputError:
        return
    assert "nan" not in run("relief", *(f"--{name}={value}" for name, value in options.items())).stdout


def test_no_orifice_is_named_for_a_dense_gas():
    result = relief(fluid="ethylene", cv=0.5, inlet="1200 psig", outlet="110 psig", temperature="70 F")
    assert (result["area"]["value"], result["orifice"]) == (None, None)
    assert "far too low" in result["notes"][0]


def test_a_hot_propane_tank_is_within_the_tables():
    result = relief(fluid="propane", cv=1, inlet="250 psig", outlet="15 psig")
    assert result["orifice"] and "compressibility table" not in " ".join(result["notes"])
