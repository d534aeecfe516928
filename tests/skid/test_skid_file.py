import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import InputError, load_skid
from fieldtool.skid import parse_skid
from fieldtool.skid.editing import TEMPLATE, skid_text
from fieldtool.skid.mistakes import SkidFileError
from tests.support import run, skid_toml

TEXT = skid_text(TEMPLATE).replace("My skid", "Régulateur")


def test_every_mistake_comes_at_once_with_its_line_and_fix(tmp_path):
    wrong = {
        "design_flow": "desing_flow",
        "100 psig": "100 psgi",
        "keller-30": "keler",
        '= "PT-102"': '= "PT102"',
        "9600": '"x"',
    }
    text = TEXT
    for old, new in wrong.items():
        text = text.replace(old, new)
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    errors = run("read", "s.toml", code=2).stderr
    for new in wrong.values():
        line = next(number for number, each in enumerate(text.split("\n"), 1) if new in each)
        assert f"s.toml, line {line}," in errors
    for fix in ("design_flow", "psig", "keller-30", "PT-102"):
        assert f'Did you mean "{fix}"' in errors


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace('"100 psig"', "\u201c100 psig\u201d").replace(" = ", "\u00a0= ").encode(),
        TEXT.replace("[[regulator]]", "[regulator]")
        .replace("setpoint", "Setpoint")
        .replace("0.8", '"0,8"')
        .encode(),
    ],
    ids=range(8),
)
def test_a_file_as_people_save_it_loads_the_same(tmp_path, data):
    (tmp_path / "s.toml").write_bytes(data)
    skid, clean = load_skid(tmp_path / "s.toml"), parse_skid(TEXT)
    assert (skid.name, skid.regulators, skid.channels, skid.buses) == (
        "Régulateur",
        clean.regulators,
        clean.channels,
        clean.buses,
    )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"100 psig"', "100 psig", "in quotes"),
        ("0.8", "0,8", "decimal point"),
        ("0.8", "nan", "finite"),
        ("0.8", "-1", "greater than"),
        ("cv = 0.8", "cg = 30", "C1"),
        ('"150 scfm"', '"5 gpm"', "liquid unit"),
        ('"500 psig"', '"50 psig"', "above the setpoint"),
        ('"5 Hz"', '"9000 Hz"', "1000 Hz"),
        ('port = "COM3"', 'host = "plc"', "takes a port"),
        ("register = 2", "register = 400003", "65535"),
        ('downstream = "PT-102"', 'downstream = "PT-101"', "already the upstream"),
        ("address = 1", "address = 0", "from 1"),
        ('"keller-30"', '"alicat"', "bus is modbus"),
        ('"keller-30"', '"waveshare-8ch"', "analog input"),
    ],
)
def test_mistakes_name_their_fix(old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_skid(TEXT.replace(old, new))


def test_mistakes_are_records_with_their_key_and_line():
    text = 'fluid.name = "air"\n[[regulator]]\ntag = "R"\ndownstream = "P"\n[channel.P]\nunit = "psgi"\n'
    with pytest.raises(SkidFileError) as raised:
        parse_skid(text)
    missing, misspelled = pickle.loads(pickle.dumps(raised.value)).mistakes
    assert (missing.where, missing.line) == (("regulator", 0, "setpoint"), 2)
    assert (misspelled.where, misspelled.line) == (("channel", "P", "unit"), 6)
    assert 'Did you mean "psig"' in misspelled.message


@given(
    st.integers(0, len(TEXT.split("\n")) - 1),
    st.sampled_from(["[]", "{}", "true", "0", "-1", '""', '"x"', "[1, 2]", "1979-05-27", "inf"]),
)
def test_a_wrong_type_anywhere_is_no_crash(number, value):
    lines = TEXT.split("\n")
    lines[number] = f"{lines[number].partition('=')[0].strip('[]# ') or 'x'} = {value}"
    try:
        assert parse_skid("\n".join(lines)).regulators
    except InputError as error:
        assert "line" in str(error)


def test_ratings_and_elevation():
    assert parse_skid(skid_toml(cv=None, kv=8.65)).regulators[0].valve.cv == pytest.approx(10)
    valve = parse_skid(skid_toml("air", cv=None, cg=70, c1=35)).regulators[0].valve
    assert (valve.cv, valve.method) == (2, "fisher")
    assert parse_skid('elevation = "1600 m"\n' + skid_toml()).regulators[0].setpoint == pytest.approx(
        83_520 + 689_476, rel=1e-4
    )


def test_limits(tmp_path):
    with pytest.raises(InputError, match="limit is 64"):
        parse_skid(skid_toml(channels={f"C{n}": "psig" for n in range(70)}))
    (tmp_path / "big.toml").write_bytes(b"#" * 1_100_000)
    assert "1 MB limit" in run("read", "big.toml", code=2).stderr


def test_the_template_loads_and_never_replaces_a_file(tmp_path):
    run("init", "--template")
    assert load_skid("skid.toml").regulators[0].tag == "PCV-101"
    assert "--force" in run("init", "--template", code=2).stderr


@pytest.mark.parametrize(
    ("key", "typed", "psi", "note"),
    [
        ("lockup", "10 psi", 10, ""),
        ("lockup", "110 psig", 10, "as the limit itself, 110.0 psig"),
        ("lockup", "124.696 psia", 10, "as the limit itself, 110.0 psig"),
        ("lockup", "115 %", 15, "as the limit itself, 115.0 psig"),
        ("lockup", "95 psi", 95, "as a rise above the setpoint, so the limit is 195.0 psig"),
        ("allowed_droop", "50 psi", 50, ""),
        ("allowed_droop", "85 psig", 15, "as the lowest outlet allowed, 85.0 psig"),
        ("allowed_droop", "6 barg", 12.98, "as the lowest outlet allowed, 87.0 psig"),
        ("allowed_droop", "90 %", 10, "as the lowest outlet allowed, 90.0 psig"),
    ],
)
def test_a_limit_is_a_margin_or_the_level_itself(key, typed, psi, note):
    (regulator,) = parse_skid(skid_toml(**{key: typed})).regulators
    margin = getattr(regulator, key)
    assert 100 * margin.share + margin.pascals / 6894.757 == pytest.approx(psi, abs=0.01)
    assert regulator.notes == ((f'{key} = "{typed}" was read {note}.',) if note else ())


def test_other_keys_with_two_meanings_say_how_they_were_read():
    text = skid_toml(
        "air",
        setpoint="100 psi",
        cylinder_volume="244 ft3",
        curve=[["0 scfm", "0 psi"], ["50 scfm", "12 psi"]],
        channels={"P2": "psia"},
    )
    (regulator,) = parse_skid(text).regulators
    assert [(outlet - 101325) / 6894.757 for _, outlet in regulator.curve] == pytest.approx([100, 88])
    for note, words in zip(regulator.notes, ("114.7 psia", "water volume", "as droops"), strict=True):
        assert words in note
