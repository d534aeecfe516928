"""Pipe loss and viscosity against `fluids`, CoolProp and worked examples."""

import sys

import fluids
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid, find_fluid
from fieldtool.physics.fluids.viscosity import viscosity
from fieldtool.physics.pipe import friction_factor
from fieldtool.physics.pipe_sizes import parse_pipe
from fieldtool.physics.units import PSI, parse_quantity

FOOT, INCH_OF_WATER, ROOM = 0.3048, 249.09, 288.7


@pytest.mark.parametrize(
    ("typed", "nominal", "schedule"),
    [
        ("3/4 in", 0.75, "40"),
        ('3/4"', 0.75, "40"),
        ("1-1/4 in", 1.25, "40"),
        ("1 1/2 inch, Schedule 80 steel", 1.5, "80"),
        ("1\u00bd in", 1.5, "40"),
        ("DN25", 1, "40"),
        ("dn 300 sch80", 12, "80"),
        ("NPS 2", 2, "40"),
        ("2.5 in", 2.5, "40"),
    ],
)
def test_nominal_sizes(typed: str, nominal: float, schedule: str) -> None:
    inside = fluids.nearest_pipe(NPS=nominal, schedule=schedule)[1]
    assert parse_pipe(typed, 1).diameter == pytest.approx(inside, rel=0.003)


def test_copper_and_inside_diameters() -> None:
    assert parse_pipe("1/2 in copper", 1).diameter == pytest.approx(0.545 * 0.0254)
    assert parse_pipe("20 mm ID", 1).diameter == pytest.approx(0.02)
    assert parse_pipe("ID 3/8 in", 1).diameter == pytest.approx(0.009525)
    assert parse_pipe("1.25 in", 1).name == "1-1/4 in sch 40"


@pytest.mark.parametrize(
    ("typed", "inches"),
    [
        ('1/2" OD copper', 0.430),
        ("22mm copper", 20.2 / 25.4),
        ("3/4 PEX", 0.681),
        ("3/4 black iron", 0.824),
        ('1" sch 40 PVC', 1.049),
        ("DN400", 15.0),
    ],
)
def test_the_trades_pipes(typed: str, inches: float) -> None:
    assert parse_pipe(typed, 1).diameter == pytest.approx(inches * 0.0254, rel=0.002)


@pytest.mark.parametrize(
    "typed",
    [
        "1/2 in OD",
        "20 mm copper",
        "DN25 PEX",
        "",
        "25",
        "25 mm",
        "7/8 in",
        "DN26",
        "1 in sch 160",
        "1/0 in",
        "0 mm ID",
    ],
)
def test_an_ambiguous_size_is_refused(typed: str) -> None:
    with pytest.raises(InputError):
        parse_pipe(typed, 1)


def test_worked_examples() -> None:
    gas, water = parse_quantity("368 scfh").si(), parse_quantity("10 gpm").si()
    loss = parse_pipe("3/4 in", 60 * FOOT).loss(find_fluid("natural gas"), gas, ROOM, inlet=103070.0)
    assert loss / INCH_OF_WATER == pytest.approx(3, rel=0.1)
    loss = parse_pipe("3/4 in", 100 * FOOT).loss(find_fluid("water"), water, ROOM, outlet=4e5)
    assert loss / PSI == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("reynolds", [10, 1900, 2400, 3000, 4000, 1e5, 1e8])
def test_friction_factor(reynolds: float) -> None:
    assert friction_factor(reynolds, 2e-3) == pytest.approx(fluids.friction_factor(reynolds, 2e-3), rel=1e-3)


@pytest.mark.skipif(sys.platform == "win32", reason="the reference needs complex functions that Wine lacks")
@pytest.mark.parametrize("outlet", [7.9e5, 6e5, 2e5])
def test_compressible_flow_from_either_end(outlet: float) -> None:
    air, pipe, mass = find_fluid("air").with_properties(z=1.0), parse_pipe("1 in", 50), 0.1
    for _ in range(8):
        reynolds = mass / pipe.area * pipe.diameter / 1.8e-5
        factor = fluids.friction_factor(reynolds, 45e-6 / pipe.diameter)
        mass = fluids.isothermal_gas(8e5 / 287.05 / ROOM, factor, P1=8e5, P2=outlet, L=50, D=pipe.diameter)
    flow = mass / air.molar_mass
    assert pipe.loss(air, flow, ROOM, inlet=8e5) == pytest.approx(8e5 - outlet, rel=0.003)
    assert pipe.loss(air, flow, ROOM, outlet=outlet) == pytest.approx(8e5 - outlet, rel=0.003)


def test_arrays_no_flow_and_too_much() -> None:
    air, pipe, flows = find_fluid("air"), parse_pipe("1/2 in", 30), np.array([0, np.nan, 500])
    np.testing.assert_array_equal(pipe.loss(air, flows, ROOM, inlet=2e5), [0, np.nan, np.nan])
    assert pipe.loss(air, flows, ROOM, outlet=2e5)[2] > 1e7


@pytest.mark.parametrize(
    ("fluid", "known_as", "kelvin"),
    [
        *((find_fluid(name), name, 310) for name in ("air", "methane", "propane", "hydrogen", "water")),
        (find_fluid("water"), "water", 360),
        (Fluid("steam", "gas", 0.622), "water", 500),
    ],
)
def test_viscosity(fluid: Fluid, known_as: str, kelvin: float) -> None:
    assert viscosity(fluid, kelvin) == pytest.approx(PropsSI("V", "T", kelvin, "P", 1e5, known_as), rel=0.03)
