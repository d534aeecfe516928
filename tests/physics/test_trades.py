"""The trades' units and fluids. Expected values are from definitions, CoolProp and `fluids`."""

import pytest
from CoolProp.CoolProp import PropsSI

from fieldtool import InputError, size
from fieldtool.physics.fluids import FLUIDS, find_fluid
from fieldtool.physics.fluids.cga_outlets import all_outlets
from fieldtool.physics.units import parse_quantity, parse_unit
from tests.make_gas_tables import GASES
from tests.support import codes, judged, made_up, run, run_json, skid_toml

SAME = [
    ("199,000 BTU", "199 MBH"),
    ("1 kW", "3412.14 Btu/h"),
    ("2 therms/hr", "200 kBtu/h"),
    ("1 MMBtu/h", "10 therms"),
    ("1,000,000 BTUH", "1 MMBH"),
    ("3.6 MJ/h", "1000 W"),
    ("15,320 scfh", "15.32 MSCFH"),
    ("368 CFH", "368 scfh"),
    ("1 MMSCFD", "41666.67 ft3/hr"),
    ("24 Mcf/d", "1 MCFH"),
    ("600 gph", "10 gallons per minute"),
    ("1 MGD", "694.444 gpm"),
    ("3600 L/h", "0.001 m3/s"),
    ("1 ML/d", "1000 m3/day"),
    ("1000 mL/min", "1 lpm"),
    ("1 g/s", "3.6 kg/h"),
    ("125,000 lb/h", "125 klb/hr"),
    ("1 cfs", "448.831 gpm"),
    ("1 Nm3/min", "1000 NL/min"),
    ("8 oz", "0.5 psi"),
    ("4 osi", "0.25 psig"),
    ("100 ft of head", "43.3528 psi"),
    ("100 feet", "1200 inWC"),
    ("10 m head", "98.0665 kPa"),
    ("10 m", "10 metres of water"),
    ("7 inches water column", "7 in w.c."),
]


@pytest.mark.parametrize(("one", "other"), SAME)
def test_units_as_typed(one, other):
    kind = "pressure" if any(word in other for word in ("psi", "Pa", "WC", "water", "w.c")) else "flow"
    first, second = parse_quantity(one, kind), parse_quantity(other, kind)
    assert first.si(0) == pytest.approx(second.si(0), rel=1e-5)
    assert parse_unit(first.unit.name, kind) == first.unit


@pytest.mark.parametrize("unit", ["BTU/fortnight", "gpw", "MMSCFY", "scfn", "psj", "kpaw"])
def test_no_unit_of_another_size_is_suggested(unit):
    with pytest.raises(InputError) as error:
        parse_unit(unit, "flow", "pressure")
    assert "Did you mean" not in str(error.value)


@pytest.mark.parametrize(
    ("typed", "kind", "plain"),
    [
        ("3,000 psi", "pressure", "3000 psi"),
        ("1/2 psi", "pressure", "0.5 psi"),
        ("2#", "pressure", "2 psi"),
        ("7\u201d w.c.", "pressure", "7 inWC"),
        ("60 mWS", "pressure", "60 mH2O"),
        ("3 bar\u00fc", "pressure", "3 barg"),
        ("1,500 gpm", "flow", "1500 gpm"),
        ("1.2 million BTU", "flow", "1200 MBH"),
        ("2500 #/hr", "flow", "2500 lb/h"),
        ("1.000.000 Btu/h", "flow", "1000 MBH"),
        ("1,00,000 Btu/h", "flow", "100 MBH"),
        ("5 CCF/h", "flow", "500 scfh"),
        ("5 Ml/d", "flow", "5000 m3/d"),
        ("5 MLD", "flow", "5000 m3/d"),
        ("5 ml/d", "flow", "0.005 L/d"),
        ("1000 l/min ANR", "flow", "919.59 nlpm"),
        ("60'", "length", "60 ft"),
        ("1-1/4 in", "length", "31.75 mm"),
        ("1 mile", "length", "5,280 ft"),
    ],
)
def test_spellings_of_the_trades(typed, kind, plain):
    assert parse_quantity(typed, kind).si() == pytest.approx(parse_quantity(plain, kind).si(), rel=1e-4)


@pytest.mark.parametrize("text", ["1,500 kg/h", "1,500 m3/h", "199.000 Btu/h"])
def test_an_ambiguous_separator_is_refused(text):
    with pytest.raises(InputError, match="may mean"):
        parse_quantity(text, "flow")


@pytest.mark.parametrize(
    ("unit", "free", "actual"),
    [("L/min", "slpm", "alpm"), ("CFM", "scfm", "acfm"), ("m3/h", "Nm3/h", "Am3/h")],
)
def test_a_bare_volume_of_gas_is_asked_about(unit, free, actual):
    with pytest.raises(InputError, match=f"{free}.*{actual}"):
        find_fluid("air").check_unit(parse_unit(unit, "flow"))


@pytest.mark.parametrize(
    ("args", "value"),
    [
        (["199,000 BTU", "CFH", "--fluid", "natural gas"], 199),
        (["199,000 BTU", "CFH", "--fluid", "propane"], 79.6),
        (["103 MBH", "scfh", "--fluid", "ng", "--heating-value", "1,030 Btu/scf"], 100),
        (["10 kW", "Sm3/h", "--fluid", "ng", "--heating-value", "36 MJ/m3"], 1),
        (["50 MJ/h", "kg/h", "--fluid", "lpg", "--heating-value", "50 MJ/kg"], 1),
        (["100 MBH", "kW"], 29.307),
        (["10 ft", "m"], 3.048),
        (["10 ft", "psi"], 4.3353),
        (["5 gal", "L"], 18.927),
        (["8 oz", "g"], 226.8),
        (["8 oz", "inWC"], 13.84),
        (["1 m3/h", "kg/h", "--fluid", "water", "--temperature", "90 C"], 965.3),
    ],
)
def test_convert(args, value):
    assert run_json("convert", *args)["value"] == pytest.approx(value, rel=2e-4)


def test_the_heating_value_is_shown():
    assert "2500" in run("convert", "100 MBH", "--fluid", "propane").stdout
    with pytest.raises(InputError, match="no fuel gas has"):
        find_fluid("natural gas").heating("38 kJ/m3")


@pytest.mark.parametrize("bar", [0.5, 1.5, 10, 40, 100, 160])
def test_saturated_steam_has_its_density(bar):
    steam = find_fluid("steam")
    density = steam.moles_per_volume(bar * 1e5, steam.usual_kelvin) * steam.molar_mass
    assert density == pytest.approx(PropsSI("D", "P", bar * 1e5, "Q", 1, "Water"), rel=0.01)


@pytest.mark.parametrize("celsius", [5, 50, 90, 150, 250])
def test_waters_density_follows_its_temperature(celsius):
    expected = PropsSI("D", "T", celsius + 273.15, "Q", 0, "Water") / 999.0
    assert find_fluid("water").at(celsius + 273.15).gravity == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    "gas",
    [f for f in FLUIDS if f.name in GASES and f.name not in ("natural gas", "steam")],
    ids=lambda f: f.name,
)
def test_each_gas_has_its_molar_mass_and_gamma(gas):
    name = GASES[gas.name]
    assert gas.molar_mass == pytest.approx(PropsSI("M", name), rel=1e-3)
    assert gas.gravity == pytest.approx(gas.molar_mass / 0.028965, rel=0.015)
    heat_capacity = PropsSI("CP0MOLAR", "T", 293, "P", 1e3, name)
    assert gas.gamma == pytest.approx(heat_capacity / (heat_capacity - 8.3145), rel=0.02)


def test_hydrogen_at_1000_bar():
    assert find_fluid("H2").z(1001e5, 293) == pytest.approx(
        PropsSI("Z", "P", 1001e5, "T", 293, "Hydrogen"), rel=0.005
    )


def test_every_cylinder_gas_is_found():
    for gas, cga in all_outlets().items():
        assert cga in [
            outlet for each in run_json("fluids", gas)["fluids"] for outlet in each["outlets"].values()
        ]
    for name, said in (
        ("R-22", "CGA 660"),
        ("phosgene", "check the cylinder's label"),
        ("argon", "677"),
        ("O2", "3000 psig"),
    ):
        assert said in run("fluids", name).stdout


@pytest.mark.parametrize(
    ("case", "key", "expected"),
    [
        ("steam --flow 125,000 lb/h --inlet 500 psig --outlet 250 psig --temperature 500 F", "cv", 163),
        ("steam --flow 1000 kg/h --inlet 10 bara --outlet 7 bara", "cv", 11.3),
        ("water --flow 360 m3/h --inlet 680 kPaa --outlet 220 kPaa --temperature 90 C", "kv", 165),
    ],
)
def test_worked_examples(case, key, expected):
    assert run_json("size", "--fluid", *case.split())[key] == pytest.approx(expected, rel=0.005)


def test_steam_that_would_be_water_is_refused():
    with pytest.raises(InputError, match="would be water"):
        size(fluid="steam", flow="1 t/h", inlet="10 barg", outlet="7 barg", temperature="150 C")


@pytest.mark.parametrize(("psig", "cautions"), [(1800, 0), (2200, 1), (3500, 2)])
def test_oxygens_cautions_follow_its_pressure(psig, cautions):
    notes = size(fluid="oxygen", flow="5 scfm", inlet=f"{psig} psig", outlet="50 psig")["notes"]
    assert sum(note.startswith("Above") for note in notes) == cautions


def test_a_propane_tank_is_not_called_liquid_and_its_heating_value_is_shown():
    result = size(fluid="propane", flow="250 MBH", inlet="110.2 psig", outlet="10 psig", flow_unit="CFH")
    assert result["flow"]["value"] == pytest.approx(100)
    assert "2500 Btu/scf" in str(result["notes"])
    assert "liquid" not in str(result["notes"])


@pytest.mark.parametrize(("outlet", "verdict"), [(86, "healthy"), (70, "undersized")])
def test_steam_in_a_skid_file(outlet, verdict):
    """By lb/h = 63.3 Cv Y sqrt(x P1 rho), with saturated steam's density from CoolProp."""
    density = PropsSI("D", "P", 144.7 * 6894.757, "Q", 1, "Water") / 16.0185
    x = (130 - outlet) / 144.7
    wide_open = 63.3 * 10 * (1 - x / (3 * 0.7 * 1.135 / 1.4)) * (x * 144.7 * density) ** 0.5
    keys = {"cv": 10, "setpoint": "87 psig", "design_inlet": "130 psig"}
    text = skid_toml("steam", channels={"Q": "lb/h"}, **keys)
    rows = made_up((60, 130, 86.5, 500), (60, 130, outlet, wide_open * (0.5 if verdict == "healthy" else 1)))
    assessment = judged(text, rows)
    assert assessment.verdict == verdict
    assert "icing" not in codes(assessment)
