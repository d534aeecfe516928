"""A larger failure never takes a smaller relief, and a real gas takes no more than the tool gives."""

import math
import random

import numpy as np
import pytest
from CoolProp import CoolProp

from fieldtool import InputError, relief, size
from tests.make_gas_tables import GASES, state_of
from tests.support import run

IN2, AIR = 0.0254**2, 101325
N2 = {"fluid": "nitrogen", "inlet": "500 psig", "outlet": "110 psig"}
FLUIDS = (
    "nitrogen",
    "methane",
    "hydrogen",
    "helium",
    "propane",
    "carbon dioxide",
    "steam",
    "water",
    "silane",
)


def flow(**failure):
    return relief(**failure)["flow"]["value"]


def drawn(rng):
    fluid = rng.choice(FLUIDS)
    outlet = 10 ** rng.uniform(1.2, 2.5)
    sizes = [{"cv": 10 ** rng.uniform(-2, 2)}, {"bore": 10 ** rng.uniform(-2, 0)}]
    if fluid == "water":
        trim = rng.choice([{}, {"fl": rng.uniform(0.5, 1)}])
    else:
        sizes.append({"cg": 10 ** rng.uniform(0, 3), "c1": rng.uniform(18, 38)})
        trim = rng.choice([{}, {"xt": rng.uniform(0.2, 1)}, {"method": "catalog"}])
    rating = rng.choice(sizes)
    others = {name: [10 ** rng.uniform(-2, 2)] * rng.randrange(2) for name in ("series", "parallel")}
    failure = {"fluid": fluid, "outlet": outlet, "inlet": outlet * 10 ** rng.uniform(0.01, 1.5)}
    return failure | rating | others | ({} if "cg" in rating else trim)


def needs(failure):
    units = {"inlet": "psig", "outlet": "psig", "bore": "in"}
    typed = {name: f"{failure[name]} {unit}" for name, unit in units.items() if name in failure}
    result = relief(**failure | typed, flow_unit="kg/s")
    return result["flow"]["value"], result["area"]["value"] or math.inf


@pytest.mark.parametrize("seed", range(4))
def test_more_inlet_more_cv_or_another_path_never_needs_less(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(25):
        failure, more = drawn(rng), 1 + 10 ** rng.uniform(-2, 0)
        rating = next(name for name in ("cv", "cg", "bore") if name in failure)
        changes = [
            {"inlet": more * failure["inlet"]},
            {rating: more * failure[rating]},
            {"parallel": [*failure["parallel"], more - 1]},
            {"series": [more * cv for cv in failure["series"]]},
            {"series": []},
        ]
        try:
            least, larger = needs(failure), [needs(failure | change) for change in changes]
        except InputError:
            continue
        compared += 1
        assert (np.array(larger) >= np.array(least) * (1 - 1e-5)).all(), failure
    assert compared > 20


@pytest.mark.parametrize("regulator", [{"bore": "0.01 in"}, {"cv": 0.001, "xt": 0.2}, {"cg": 0.1, "c1": 18}])
def test_a_bypass_passes_what_it_would_alone(regulator):
    assert flow(**N2, **regulator, parallel=[10]) >= flow(**N2, cv=10)


def test_a_device_ahead_of_a_huge_regulator_passes_what_it_would_alone():
    assert flow(**N2, cv=1000, series=[1]) == pytest.approx(flow(**N2, cv=1), rel=1e-4)


@pytest.mark.parametrize("trim", [{"xt": 0.3}, {"method": "catalog"}])
def test_a_bore_is_a_nozzle_whatever_its_trim(trim):
    assert flow(**N2, bore="0.1 in", **trim) == flow(**N2, bore="0.1 in")


def nozzle_flux(state, outlet):
    """kg/s for each m2, by following the isentrope from `state` until the flow chokes or it condenses."""
    inlet, enthalpy, entropy, most = state.p(), state.hmass(), state.smass(), 0.0
    for pressure in np.linspace(inlet, max(outlet, 0.15 * inlet), 35)[1:]:
        try:
            state.update(CoolProp.PSmass_INPUTS, pressure, entropy)
        except ValueError:  # it froze
            break
        most = max(most, state.rhomass() * math.sqrt(2 * max(enthalpy - state.hmass(), 0)))
    return most


# CoolProp follows no isentrope of a mixture quickly. Methane stands for natural gas.
@pytest.mark.parametrize("gas", [gas for gas in GASES if gas != "natural gas"])
def test_a_real_gas_in_a_perfect_nozzle_needs_no_more_or_is_warned_of(gas, cases=6):
    rng, state, compared = random.Random(gas), state_of(gas), 0
    while compared < cases:
        kelvin = rng.uniform(400, 900) if gas == "steam" else rng.uniform(245, 470)
        inlet = 10 ** rng.uniform(5.5, 8.1)
        outlet = max(inlet * 10 ** rng.uniform(-2, -0.02), 2.1e5)
        failure = {"inlet": f"{inlet} Paa", "outlet": f"{outlet} Paa", "temperature": f"{kelvin} K"}
        try:
            result = relief(fluid=gas, bore="10 mm", flow_unit="kg/s", **failure)
        except InputError:
            continue
        if any(word in note for note in result["notes"] for word in ("far too low", "compressibility table")):
            continue
        # A tank's vapor is taken to be no colder than it boils.
        kelvin = max(kelvin, result["basis"]["temperature"]["value"] + 273.15 + 0.3)
        state.update(CoolProp.PT_INPUTS, inlet, kelvin)
        enthalpy, compared = state.hmass(), compared + 1
        mass = nozzle_flux(state, outlet) * math.pi * 25e-6
        assert 0.995 < result["flow"]["value"] / mass < 1.25, failure
        state.update(CoolProp.HmassP_INPUTS, enthalpy, outlet)
        assert result["area"]["value"] * IN2 > 0.995 * mass / (0.975 * nozzle_flux(state, AIR)), failure


@pytest.mark.parametrize(
    ("failure", "unsaid"),
    [
        ({"fluid": "propane", "inlet": "10 psig", "maop": "14 inWC"}, "API"),
        ({"fluid": "nitrogen", "inlet": "100 psig", "outlet": "14 psig"}, "API"),
        ({"fluid": "hydrogen", "inlet": "14000 psig", "outlet": "7000 psig"}, "API 526"),
        ({"fluid": "water", "inlet": "150 psig", "maop": "50 psig"}, "CFR"),
        ({"fluid": "steam", "inlet": "150 psig", "maop": "50 psig"}, "CFR"),
    ],
)
def test_a_standard_is_cited_only_in_its_scope(failure, unsaid):
    shown = run("relief", "--cv=1", *(f"--{name}={value}" for name, value in failure.items())).stdout
    assert "Failed-open flow" in shown and unsaid not in shown
    assert "manufacturer" in relief(cv=1, **failure)["notes"][0] or unsaid == "CFR"


@pytest.mark.parametrize(("back", "warned"), [("5 psig", False), ("40 psig", True)])
def test_a_high_back_pressure_is_warned_of(back, warned):
    assert any("back pressure" in note for note in relief(**N2, cv=1, back_pressure=back)["notes"]) == warned


def test_the_code_table_governs_a_fuel_gas_pipe():
    pipe = {"inlet": "17 inWC", "outlet": "14 inWC", "pipe": "2 in", "pipe_length": "60 ft"}
    assert any("table governs" in note for note in size(fluid="natural gas", **pipe)["notes"])
    assert not any("table governs" in note for note in size(fluid="air", **pipe)["notes"])
