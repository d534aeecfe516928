import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import InputError
from fieldtool.physics.units import atmosphere_at, parse_quantity, parse_unit
from fieldtool.tables.layout.headings import kind_of
from tests.support import run, run_json


@pytest.mark.parametrize(
    ("text", "pascals"),
    [
        ("100 psig", 790_800.7), ("100PSI", 790_800.7), ("100 psi (g)", 790_800.7), ("100 psia", 689_475.7),
        ("6,5 barg", 751_325), ("1 bar abs", 100_000), ("1 BARA", 100_000), ("250 kpag", 351_325),
        ("1 mpa", 1_101_325), ("5 Pa", 101_330), ("5 kPaa", 5_000), ("1 kg/cm²", 199_391.5),
        ("10 inWC", 103_815.9), ('10 "H2O', 103_815.9), ("29.92 inHg a", 101_320.8), ("1 inHg", 104_711.4),
        ("1 000 mbar", 201_325), ("2,200.5 psia", 15_171_913), ("\u22120.5\u00a0bar", 51_325),
    ],
)  # fmt: skip
def test_pressures_as_typed(text, pascals):
    assert parse_quantity(text, "pressure").si() == pytest.approx(pascals, rel=1e-6)


@pytest.mark.parametrize(
    ("pascals", "spellings"),
    [
        (6894.76, "pound|Pounds|lb|lbs.|#|pounds per square inch|lbs/sq in|pounds of pressure"),
        (249.089, 'wci|w.c.|W.C|in wc|iwc|iwg|in. w.g.|inches of water|" water column|inches H2O'),
        (430.922, "oz|ozs|ounce|ounces|oz/sq in"),
        (3386.39, "inches of mercury|in Hg"),
        (100, "mbars|millibars"),
        (1000, "kilopascals"),
    ],
)
def test_pressures_as_spoken(pascals, spellings):
    for spelling in spellings.split("|"):
        assert parse_quantity(f"2{spelling}", "pressure").si(0) == pytest.approx(2 * pascals, rel=1e-5)


@pytest.mark.parametrize(
    "heading", ["Cylinder (lb)", "Net (pound)", "Net [pounds]", "Net (ozs)", "Soil (WC)"]
)
def test_spoken_pressures_are_not_read_in_headings(heading):
    assert kind_of(heading) is None


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1,000 bar", "may mean 1000 or 1.000"), ("100", "has no unit"), ("100 psgi", 'Did you mean "psig"'),
        ("5 mPa", "millipascals"), ("3 gpm", "unit of flow"), ("nan psi", "number"), ("1e400 psi", "usable"),
    ],
)  # fmt: skip
def test_unclear_pressures_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_quantity(text, "pressure")


@given(st.text("0123456789.,-+e psigbarF°'/", max_size=20) | st.text(max_size=20))
def test_any_text_is_a_finite_quantity_or_a_clear_error(text):
    try:
        assert abs(parse_quantity(text).si()) < 1e20
    except InputError as error:
        assert str(error)


def test_standard_volumes_keep_their_reference_temperatures():
    assert parse_unit("Nm^3/hr").factor / parse_unit("scfh").factor == pytest.approx(37.33, rel=1e-3)
    assert parse_unit("Nm3/h").factor / parse_unit("Sm3/h").factor == pytest.approx(288.15 / 273.15)
    assert atmosphere_at(1600) == pytest.approx(83_520, rel=1e-3)


@pytest.mark.parametrize(
    ("args", "value"),
    [
        (["20 acfm", "scfm", "--pressure", "294 psia"], 400),
        (["5 gpm", "--to-fluid", "kerosene"], 5.52),
        (["300 scfm", "--to-fluid", "helium"], 807.6),
        (["1 lb/min", "scfm", "--fluid", "air"], 13.10),
        (["100", "psig", "to", "bar"], 6.895),
        (["-40 F", "--to", "C"], -40),
        (["1 scc/s", "bubbles/min"], 960),
        (["1 t/h", "kg/h"], 1000),
    ],
)
def test_convert(args, value):
    assert run_json("convert", *args)["value"] == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize(
    ("words", "value", "unit"),
    [
        ("1Cv Kv", 0.865, "Kv"), ("4 Kv Cv", 4.624, "Cv"), ("4 kv", 4.624, "Cv"), ("Cv 2 to kv", 1.73, "Kv"),
        ("3 ft m", 0.9144, "m"), ("2 m feet", 6.562, "ft"), ("1 in mm", 25.4, "mm"), ("1 m cm", 100, "cm"),
        ("3 ft psi", 1.3006, "psig"), ("1 pound wc", 27.68, "inH2O(g)"), ("37mbars kPa", 3.7, "kPag"),
        ("1 lb", 0.4536, "kg"), ("1 lb oz", 16, "oz"), ("1 lb/h kg/h", 0.4536, "kg/h"),
    ],
)  # fmt: skip
def test_convert_tells_the_kind_from_both_units(words, value, unit):
    result = run_json("convert", *words.split())
    assert (result["value"], result["unit"]) == (pytest.approx(value, rel=1e-3), unit)


def test_convert_gives_air_equivalent_proof_and_burst():
    helium = run_json("convert", "1 lb/min", "--fluid", "He")["related"]
    assert helium["air_equivalent_at_70_F"]["value"] == pytest.approx(35.96, rel=0.005)
    assert helium["air_equivalent"]["value"] == pytest.approx(13.10 / 0.138**0.5, rel=0.005)
    related = run_json("convert", "3000 psig")["related"]
    assert (related["proof_pressure"]["value"], related["burst_pressure"]["value"]) == (4500, 12000)
    text = run("convert", "3000 psig").stdout.lower()
    assert "proof" not in text and "burst" not in text


@pytest.mark.parametrize(
    ("args", "complaint"),
    [
        (["20 acfm", "scfm"], "--pressure"), (["1 kg/h", "scfm"], "--fluid"), (["-20 psig"], "vacuum"),
        (["5 gpm", "--to-fluid", "air"], "do not compare"), (["5 gpm", "psi"], "unit of pressure"),
        (["4 Kv", "gpm"], '"Cv" or "Kv"'), (["0 Cv"], "above zero"),
    ],
)  # fmt: skip
def test_convert_names_what_is_missing(args, complaint):
    assert complaint in run("convert", *args, code=2).stderr


def test_convert_to_one_unit_prints_only_that_unit():
    assert "air equivalent" in run("convert", "1 lb/min", "--fluid", "He").stdout
    assert len(run("convert", "1 lb/min", "scfm", "--fluid", "He").stdout.splitlines()) == 1


def test_fluids_lists_outlets_and_cautions():
    listing = run("fluids").stdout
    assert "check the cylinder's label" in listing
    assert "cleaned for oxygen" in listing
    (nitrogen,) = run_json("fluids", "N2")["fluids"]
    assert (nitrogen["specific_gravity"], nitrogen["cga"]) == (0.967, "580")
    assert 'Did you mean "nitrogen"' in run("fluids", "nitrogin", code=2).stderr
