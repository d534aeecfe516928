"""Every row of a file is accounted for, and nothing doubtful is used without a word."""

import random
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from fieldtool import InputError, load_skid
from fieldtool.stream import Block
from fieldtool.study.sources.opening import OpenOptions, open_source
from fieldtool.tables.options import SkidOptions, TableOptions
from tests.support import skid_toml
from tests.tables.layouts import NAMED, save
from tests.tables.test_layouts import skid_with

START = datetime(2026, 2, 17, 9)
VALUES = [[82 + n / 4, 50 + n / 2] for n in range(12)]
NUMBERED = ({"column": 2}, {"column": 3})
WATER = SkidOptions(fluid="water", setpoint="50 psi")
PSI = {"psi": 1.0, "bar": 14.503774, "kPa": 0.14503774, "m": 1.4223343, "ft": 0.4335275}


def rows(form="{t},{a},{b}"):
    return [form.format(t=START + timedelta(minutes=n), a=a, b=b) for n, (a, b) in enumerate(VALUES)]


def opened(lines, keys=NAMED, ask=None, **options):
    """The values and the table. `lines` may be a path."""
    path = lines if isinstance(lines, Path) else save("a.txt", lines)
    stated = {"skid_options": keys} if isinstance(keys, SkidOptions) else {"skid": skid_with(keys)}
    with open_source(path, OpenOptions(**stated, table=TableOptions(**options)), ask=ask) as table:
        block = Block.join(list(table.blocks()))
    table.times = (table.started_us / 1e6 + block.time).tolist()
    return block.values.tolist(), table


def account(table):
    """The rows in all, those read, and those left out by reason."""
    found = re.search(r"(\d+) rows in all: (\d+) read, (\d+) left out(.*)", table.understood[-1])
    reasons = {why: int(count) for count, why in re.findall(r"(\d+) ([^,)]+)", found[4])}
    assert int(found[1]) - int(found[2]) == int(found[3]) == sum(reasons.values())
    return int(found[1]), int(found[2]), reasons


def epoch(hours=0):
    return START.replace(tzinfo=UTC).timestamp() - 3600 * hours


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Time\t\t\t\tInlet [psi]\t\tOutlet [psi]\t\tSpare [psi]", "{t}\t\t{a}\t\t{b}\t\t20.0"),
        ("Time\t\tInlet\tOutlet\tSpare", "{t}\t{a}\t{b}\t20.0"),
        ("Time\t\t\tInlet\tOutlet", "{t}\t{a}\t{b}"),
        ("Time\tInlet\tOutlet", "{t}\t\t{a}\t\t{b}"),
        ("Date Time Inlet (psi) Outlet (psi)", "{t} {a} {b}"),
        ("# Date Time Inlet Outlet", "{t} {a} {b}"),
        ("Date Time Inlet Outlet Comment", "{t} {a} {b}"),
        (",Time,Inlet,Outlet,Comment", "7,{t},{a},{b},"),
        ("Time | Inlet | Outlet", "{t} | {a} | {b}"),
        ("Time:,Inlet:,Outlet:", "{t},{a},{b}"),
    ],
)
def test_headings_are_set_over_their_own_cells(header, form):
    assert opened([header, *rows(form)])[0] == VALUES


@pytest.mark.parametrize(
    ("above", "form"),
    [
        (["Date Time Raw Inlet Outlet Spare"], "{t} {a} {b} 20.0"),
        (["Time,,Inlet,Outlet,Spare"], "{t},{a},{b},20.0"),
        (["[Info]", "Channels =2 Outlet Inlet", "[Data]", "12"], "{t} {a} {b}"),
        (["Site: North Outlet Inlet"], "{t} {a} {b}"),
        (["Logged at Outlet Inlet"], "{t} {a} {b}"),
        (["Date,Time,Inlet,Outlet"], "{t},{a},{b}"),
        (["Time,Inlet,Outlet"], "[{t}]{a},{b}"),
        (["Site,North", "Outlet,Inlet"], "{t},{a},{b}"),
        (["Site=North,Outlet=2,Inlet=1"], "{t},{a},{b}"),
    ],
)
def test_other_lines_are_no_headings(above, form):
    with pytest.raises(InputError, match="no headings"):
        opened([*above, *rows(form)])
    first = 3 if " " in form else 2
    assert opened([*above, *rows(form)], ({"column": first}, {"column": first + 1}))[0] == VALUES


@pytest.mark.parametrize(
    ("above", "inlet", "outlet"),
    [
        (["Inlet", "UNIT: m", "Offset: 0.0 m", "Outlet", "UNIT: m", "Offset: 0.0 m"], "m", "m"),
        (["[1]", "Name=Inlet", "Unit=bar", "[2]", "Name=Outlet", "Unit=kPa"], "bar", "kPa"),
        (["# All pressures in bar"], "bar", "bar"),
        (["Pressure unit,kPa", "Temperature unit,°C"], "kPa", "kPa"),
        (["Inlet: bar, Outlet: kPa"], "bar", "kPa"),
        (["Channel 1: Inlet (bar)", "Channel 2: Outlet (ft)"], "bar", "ft"),
        (["Channel,1,Inlet,bar", "Channel,2,Outlet,kPa"], "bar", "kPa"),
        (["Inlet", "Outlet", "Units = feet"], "ft", "ft"),
        (["[bar]"], "bar", "bar"),
        (
            ["Setpoint (bar): 3.4", "Test pressure (bar),10", "Altitude units: m", "Battery unit: V"],
            "psi",
            "psi",
        ),
        (["Einheit: bar"], "bar", "bar"),
        (["Units: metres of water"], "m", "m"),
        (["Logger 7 (kPa)"], "kPa", "kPa"),
        (["Site: Joe's Bar", "Unit: Pump 3", "Outlet alarm: 4 bar"], "psi", "psi"),
    ],
)
def test_a_unit_above_the_data_is_used(above, inlet, outlet):
    lines = [*above, "Time,Inlet,Outlet", *rows()]
    assert opened(lines, units="file")[0][0] == pytest.approx([82 * PSI[inlet], 50 * PSI[outlet]], 1e-5)
    if inlet != "psi":
        with pytest.raises(InputError, match="--units file"):
            opened(lines)


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("Units: torrs x10", "psig is assumed"),
        ("Range: 0-10 bar", "psig is assumed"),
        ("Time zone: W. Europe Standard Time", "--timezone"),
        ("UTC offset (min): -300", "--timezone"),
        ("Times are in AEST", "--timezone"),
        ("Exported 2026-03-01 10:00 UTC", "--timezone"),
    ],
)
def test_what_is_not_understood_is_named(line, flag):
    notes = opened([line, "Time,Inlet,Outlet", *rows()])[1].notes
    assert any(line in note.text and "not understood" in note.text and flag in note.text for note in notes)


@pytest.mark.parametrize(
    ("line", "place"),
    [("Pressures are absolute", 0), ("Note: timestamps in UTC", 13), ("Inlet in kPa; outlet in psi", 13)],
)
def test_a_remark_that_changes_the_readings_is_quoted(line, place):
    lines = ["Time,Inlet (psi),Outlet (psi)", *rows()]
    lines.insert(place, line)
    assert any(line in note.text for note in opened(lines)[1].notes)


@pytest.mark.parametrize("unit", ["psi x10", "psi*100", "0.1 psi", "psi/10"])
def test_a_unit_with_a_factor_stops(unit):
    with pytest.raises(InputError, match="--units skid"):
        opened([f"Time,Inlet ({unit}),Outlet ({unit})", *rows()])


@pytest.mark.parametrize(
    ("header", "form"),
    [("Time,Inlet,Outlet,Units", "{t},{a},{b},psi"), ("Time,Inlet,,Outlet,", "{t},{a},psi,{b},psi")],
)
def test_a_unit_that_changes_along_the_way_stops(header, form):
    assert opened([header, *rows(form)])[0] == VALUES
    with pytest.raises(InputError, match='"kPa" is not in psi'):
        opened(
            [
                header,
                *rows(form) * 100,
                "2026-02-18 09:00:00," + form[4:].format(a=1, b=1).replace("psi", "kPa"),
            ]
        )


@pytest.mark.parametrize(
    ("zone", "hours"),
    [
        ("(UTC-08:00) Pacific Time (US & Canada)", -7),
        ("(UTC+01:00) Amsterdam, Berlin", 2),
        ("Pacific Daylight Time", -7),
        ("(UTC-07:00) La Paz, Mazatlan", -7),
    ],
)
def test_a_zone_by_its_windows_name_follows_daylight_saving(zone, hours):
    table = opened(
        [f"Time Zone,{zone}", "Time,Inlet,Outlet", "2026-07-01 00:00,82,50", "2026-07-01 00:01,82,50"]
    )[1]
    assert table.times[0] == datetime(2026, 7, 1, tzinfo=UTC).timestamp() - 3600 * hours


def test_a_row_counter_is_no_rival_for_the_inlet():
    lines = [f"{START + timedelta(minutes=n)},{n},82,50" for n in range(12)]
    assert opened(["created_at,entry_id,field1,field2", *lines], WATER)[0] == [[82, 50]] * 12


def test_units_that_cannot_be_told_apart_stop():
    with pytest.raises(InputError, match=r"bar and psi.*--units skid"):
        opened(["Unit=bar", "Unit=psi", *rows()], NUMBERED)


@pytest.mark.parametrize(
    ("line", "hours"),
    [
        ('"Time Offset = -05:00:00"', -5),
        ("UTC offset,-5", -5),
        ("UTC Offset: +05:30", 5.5),
        ("TZ=+0800", 8),
        ("TimeZone;Europe/Berlin", 1),
        ("Time zone: (UTC-06:00) Central Time (US & Canada)", -6),
        ("# All timestamps UTC+2", 2),
        ("Started 2026-02-17T09:00:00-05:00", -5),
        ("Logger clock: GMT-3", -3),
    ],
)
@pytest.mark.parametrize("place", [0, 1])
def test_a_zone_above_the_data_is_used(line, hours, place):
    lines = ["Time,Inlet,Outlet", *rows()]
    lines.insert(place, line)
    values, table = opened(lines)
    assert (values, table.times[0], table.notes) == (VALUES, epoch(hours), [])


def test_a_terminal_is_asked_what_a_flag_would_say():
    for lines, flag, answer, times in (
        (rows("{t} CST,{a},{b}"), "--timezone", "Asia/Shanghai", [epoch(8), epoch(8) + 60]),
        (["Start 2026-02-17 09:00Z", "0,1,2", "34,1,2"], "--time-unit", "ms", [epoch(), epoch() + 0.034]),
    ):
        lines.insert(answer == "ms", "Time,Inlet,Outlet")
        with pytest.raises(InputError, match=flag):
            opened(lines)
        assert opened(lines, ask=lambda *_, answer=answer: answer)[1].times[:2] == pytest.approx(
            times, abs=1e-6
        )


def test_an_abbreviation_changes_with_daylight_saving():
    lines = ["Time,Inlet,Outlet", "2026-11-01 01:59 CDT,1,2", "2026-11-01 01:00 CST,1,2"]
    table = opened(lines, timezone="America/Chicago")[1]
    assert table.last - table.first == 60
    with pytest.raises(InputError, match="region"):
        opened(lines, timezone="-05:00")


@pytest.mark.parametrize(
    "stamp",
    [
        "[{t}] ",
        "[{t}.000 +0100] ",
        "{t:%Y-%m-%dT%H:%M:%S}.000000+01:00 ",
        "{t:%Y-%m-%dT%H:%M:%S}Z ",
        "{t} CET: ",
        "[{t:%Y%m%d_%H:%M:%S}]",
        "<{t:%Y%m%d%H%M%S}.000> ",
        "{t:%H:%M:%S}.000 | ",
        "{t:%H:%M:%S}.000 RX: ",
        "[{t:%H:%M:%S}:000] <- ",
        "{t} [RX] - ",
        "{t},000 - INFO - ",
        "{t}\t",
    ],
)
@pytest.mark.parametrize(("form", "keys"), [("{a},{b}", NUMBERED), ("Inlet={a} Outlet={b}", NAMED)])
def test_a_terminals_stamps(stamp, form, keys):
    values, table = opened(rows(stamp + form), keys)
    assert (values, table.last - table.first) == (VALUES, 660)
    assert "+01" not in stamp or table.times[0] == epoch(1)


@pytest.mark.parametrize("count", [1, 3000, 700_000])
def test_nul_bytes_after_a_power_cut(count):
    path = save("a.txt", ["Time,Inlet,Outlet", *rows()])
    path.write_bytes(path.read_bytes() + b"2026-02-17 09:12:00,85.0,5" + bytes(count))
    values, table = opened(path)
    assert (values, account(table)) == (VALUES, (14, 12, {"above the data": 1, "with NUL bytes": 1}))
    assert "NUL bytes" in table.notes[0].text


def test_rows_do_not_vanish():
    header, data = "Time,Inlet,Outlet", rows()
    assert opened([header, *data[:3], "Logger,was,restarted", *data[3:]])[0] == VALUES
    table = opened([*data[:2], "Time,Outlet,Inlet", *data[2:]])[1]
    assert "look like readings: 2 (line 1, 2)" in table.notes[0].text
    values, table = opened(["1001,2,60", *(f"{n},82,50" for n in range(9))], NUMBERED)
    assert values == [[82, 50]] * 9
    assert "look like readings: 1 (line 1)" in table.notes[-1].text
    with pytest.raises(InputError, match=r"line 2.*quotation"):
        opened([header + ",Note", data[0] + ',"open', data[1] + ',shut"', *data[2:]])
    path = save("a.txt", rows("[{t}] {a},{b}"))
    path.write_bytes(path.read_bytes()[:-3])
    assert account(opened(path, NUMBERED)[1]) == (12, 11, {"incomplete or with no time": 1})
    long = ["Time,Tag,Value", *rows("{t},Inlet,{a}"), *rows("{t},Outlet,{b}"), *rows("{t},Tank,3")]
    assert account(opened(long)[1]) == (37, 24, {"above the data": 1, "of other tags": 12})


def test_whole_days_out_of_order_are_sorted():
    hours = [24 * day + hour for day in (1, 0, 2) for hour in range(24)]
    lines = [f"{START + timedelta(hours=hour)},{hour},2" for hour in hours]
    assert [row[0] for row in opened(["Time,Inlet,Outlet", *lines])[0]] == list(range(72))


def test_a_workbook_is_counted_and_a_stray_cell_is_named():
    book = openpyxl.Workbook()
    for row in ([], [], ["Time", "Inlet", "Outlet"], [START, 82, 50]):
        book.active.append(row)
    book.save("a.xlsx")
    assert account(opened(Path("a.xlsx"))[1]) == (4, 1, {"above the data": 3})
    book.active["ZZ60000"] = "x"
    book.save("a.xlsx")
    with pytest.raises(InputError, match="column ZZ and row 60000"):
        opened(Path("a.xlsx"))


def test_the_unit_decides_what_a_column_is():
    assert opened(["Time,Inlet (psi),TƏZYİQ (psi)", *rows()], WATER)[0] == VALUES


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Time,Valve,Outlet,Tank", "{t},{a},{b},20"),
        ("Time,Valve (%),Outlet", "{t},{a},{b}"),
        ("Time,Valve,Outlet (psi)", "{t},27648,{b}"),
    ],
)
def test_an_unmarked_column_is_not_taken_for_the_inlet(header, form):
    if "Tank" in header:
        with pytest.raises(InputError, match="--inlet-column"):
            opened([header, *rows(form)], WATER)
    else:
        table = opened([header, *rows(form)], WATER)[1]
        assert table.skid.regulators[0].upstream is None
        assert "--inlet-column" in " ".join(note.text for note in table.notes)


def test_a_gauge_is_judged_by_its_running_part():
    lines = [f"{n},{82 * (n > 90)},{50 if n > 90 else 0.1}" for n in range(100)]
    assert opened(["t (s),A,B", *lines], WATER)[0][-1] == [82, 50]


@pytest.mark.parametrize(("name", "encoding"), [("Котельная 2", "cp1251"), ("调压站", "gbk"), ("1号", "gbk")])
def test_a_skid_file_is_not_garbled(name, encoding):
    Path("s.toml").write_bytes((f'name = "{name}"\n' + skid_toml()).encode(encoding))
    with pytest.raises(InputError, match=r"line 1.*UTF-8"):
        load_skid("s.toml")
    Path("s.toml").write_bytes(
        f"# {name}\n".encode(encoding) + ('name = "Größe ½°"\n' + skid_toml()).encode("cp1252")
    )
    assert load_skid("s.toml").name == "Größe ½°"


def drawn_layout(rng):
    """Lines, the keys of the channels, the values in psi, and each row's time, in UTC if it is dated."""
    sep, count = rng.choice(",;\t| "), rng.choice((6, 40))
    unit, hours = rng.choice(list(PSI)), rng.choice((-5, 1, 8))
    base = rng.choice(("stamp", "offset", "epoch", "s", "ms", "bare ms"))
    step = 0.034 if "ms" in base else rng.choice((1, 15, 60))
    seconds = [n * step for n in range(count)]
    local = [(START + timedelta(seconds=s)).isoformat() for s in seconds]
    heading, stamps = {
        "stamp": ("Time", local),
        "offset": ("Time", [f"{each}{hours:+03}:00" for each in local]),
        "epoch": ("Time", [f"{epoch(hours) + s:.0f}" for s in seconds]),
        "s": ("Time(s)", [f"{s}" for s in seconds]),
        "ms": ("Time(ms)", [f"{1000 * s:.0f}" for s in seconds]),
        "bare ms": ("Time", [f"{1000 * s:.0f}" for s in seconds]),
    }[base]
    is_headed = base == "bare ms" or rng.random() < 0.7
    in_heading = is_headed and rng.random() < 0.5
    above = rng.sample(
        ["Site: North Pump House", "[Data]", "", "Serial = 4471", f"Logger{sep}X7"], rng.randrange(4)
    )
    above += [rng.choice(("Unit: {}", "Pressures in {}", f"Units{sep}{{}}")).format(unit)] * (not in_heading)
    above += [rng.choice((f"Time zone: UTC{hours:+}", f"Time Offset = {hours:+03}:00:00"))] * (
        base == "stamp"
    )
    rng.shuffle(above)
    over, under = (sep * rng.randint(1, 3) if sep in "\t " else sep + " " * rng.randrange(2) for _ in "ab")
    header = over.join([heading, *(name + f" [{unit}]" * in_heading for name in ("Inlet", "Outlet"))])
    values = [[round(rng.gauss(level, 3), 2) for level in (82, 50)] for _ in seconds]
    data = [under.join([stamp, *map(str, own)]) for stamp, own in zip(stamps, values, strict=True)]
    for _ in range(rng.randrange(3)):
        data.insert(rng.randint(1, len(data)), rng.choice(("", "battery low", header * is_headed)))
    keys = NAMED if is_headed else [{"column": 1 + n * (len(under) if sep == "\t" else 1)} for n in (1, 2)]
    times = [epoch(hours) + s for s in seconds] if base in ("stamp", "offset", "epoch") else seconds
    return (
        [*above, *[header] * is_headed, *data],
        keys,
        [[v * PSI[unit] for v in own] for own in values],
        times,
    )


def test_a_drawn_layout_gives_its_values_or_a_clear_stop():
    stops = []
    for seed in range(120):
        lines, keys, expected, times = drawn_layout(random.Random(seed))
        try:
            values, table = opened(lines, keys, units="file")
        except InputError as error:
            stops.append(str(error))
            continue
        assert values == [pytest.approx(own, 1e-5) for own in expected], seed
        assert [t - table.started_us / 1e6 * (not table.dated) for t in table.times] == pytest.approx(
            times, abs=1e-5
        ), seed
        total, read, reasons = account(table)
        assert (total, read, reasons.get("blank or within a cell", 0)) == (
            len(lines),
            len(expected),
            lines[reasons.get("above the data", 0) :].count(""),
        ), seed
    assert [stop for stop in stops if not re.search(r"--\w|column =|Split the file", stop)] == []
    assert len(stops) < 35  # the bare milliseconds, and little else
