"""What a file says of itself is used, or the import stops and names the flag."""

from pathlib import Path

import pytest

from fieldtool import InputError, load_skid
from fieldtool.tables.layout.headings import unit_in
from tests.support import run, run_json, skid_toml
from tests.tables.layouts import NAMED, save
from tests.tables.test_layouts import readings, skid_with
from tests.tables.test_tables import read


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Pres A, kPa (LGR S/N: 1001, SEN S/N: 1002)", "kPa"),
        ("Abs Pres, psi (LGR S/N: 7)", "psia"),
        ("[bar] outlet", "bar"),
        ("inlet_psig_avg", "psig"),
        ("Druck in mbar", "mbar"),
        ("P1 / bar(a)", "bar(a)"),
        ("flow_l_min", "l/min"),
        ("Flow (m3/h) FT-1", "m3/h"),
        ("Channel 1 Ave. (V)", "V"),
        ("AI0 Volts", "V"),
        ("Sensor C", ""),
        ("Outlet 0-10 bar", ""),
        ("PA", ""),
    ],
)
def test_a_unit_anywhere_in_a_heading(heading, unit):
    assert unit_in(heading) == unit


@pytest.mark.parametrize(
    ("content", "complaint", "option", "span"),
    [
        ("Time,P1,P2\n700000000,1,2\n700005000,1,2\n", "1992.*--time-unit us", {"time_unit": "us"}, 0.005),
        ("Time,P1,P2\n1700000000,1,2\n1700005000,1,2\n", "--time-unit us", {"time_unit": "us"}, 0.005),
        ("Time,P1,P2\n0,1,2\n250,1,2\n500,1,2\n", "250.*--time-unit ms", {"time_unit": "ms"}, 0.5),
        (
            "time,P1,P2\n24/03/14 09:00,1,2\n24/03/14 10:00,1,2\n",
            "--date-order ymd",
            {"date_order": "ymd"},
            3600,
        ),
        ("P1,P2\n1,2\n1,2\n", "--interval", {"interval": "2 min"}, 120),
    ],
)
def test_an_implausible_guess_stops(content, complaint, option, span):
    with pytest.raises(InputError, match=complaint):
        read(content)
    table = read(content, **option)[1]
    assert table.last - table.first == pytest.approx(span)


@pytest.mark.parametrize(
    ("content", "started"),
    [
        ("time,P1,P2\n24/03/14 23:00,1,2\n24/03/15 01:00,1,2\n", 1710457200),
        ("time (mm/dd/yyyy),P1,P2\n03/04/2024 00:00,1,2\n", 1709510400),
        ("Time (UTC+01:00),P1,P2\n2024-03-14 10:00,1,2\n", 1710406800),
        ("Time zone: America/New_York\ntime,P1,P2\n2024-03-14 05:00,1,2\n", 1710406800),
        ("Exported 2025-01-01 08:00\nStarted 2024-03-14 09:00\nt,P1,P2\n0,1,2\n", 1710406800),
        ("Date,2024-03-14\ntime,P1,P2\n09:00:00,1,2\n", 1710406800),
    ],
)
def test_the_start_that_the_file_gives(content, started):
    assert read(content)[1].started_us == started * 10**6


def test_a_date_deep_in_the_file_settles_the_order_of_all():
    days = ["03/04/2026"] * 20_000 + ["03/13/2026"]
    rows = "".join(f"{day} {n // 3600:02}:{n // 60 % 60:02}:{n % 60:02},1,2\n" for n, day in enumerate(days))
    assert read("time,P1,P2\n" + rows)[1].last == 9 * 86400 + 20_000


def test_a_bad_time_among_many_good_ones_is_found():
    rows = [f"2026-03-14 09:{n // 60:02}:{n % 60:02},1,2\n" for n in range(300)]
    rows[200] = rows[200].replace(":03:", ":73:")
    with pytest.raises(InputError, match=r"line 202.*not a time"):
        read("time,P1,P2\n" + "".join(rows))


def test_a_loops_failure_level_is_no_reading():
    path = save("a.csv", ["time,Inlet (mA),Outlet (mA)", "2026-01-01 00:00,12,0.0", "2026-01-01 00:01,22,8"])
    loop = {"signal": "4-20 mA", "range": [0, 400]}
    assert [[v for _, v in own] for own in readings([path], [k | loop for k in NAMED], {})] == [[200], [100]]
    with pytest.raises(InputError, match="signal and range"):
        readings([path], NAMED, {})


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("192", "0"),
        ("0", "2147483648"),
        ("Good", "Bad_NotConnected"),
        ("True", "False"),
        ("128", "0"),
        ("", "E"),
        ("OK", "Comm Fail"),
    ],
)
def test_a_historians_quality(good, bad):
    rows = [
        f"{tag},2026-01-01 00:0{n},{n},{bad if n == 1 else good}"
        for tag in ("Inlet", "Outlet")
        for n in range(4)
    ]
    found = readings([save("a.csv", ["tag,time,value,quality", *rows])], NAMED, {})
    assert [[v for _, v in own] for own in found] == [[0, 2, 3]] * 2


def gauge(name, heading, hour=9, value=100):
    return save(name, [f"time,{heading}", *(f"2026-01-01 {hour:02}:0{n},{value + n}" for n in range(5))])


def test_tables_that_do_not_belong_together_stop():
    up = gauge("a.csv", "Inlet")
    for others, complaint in (
        (lambda: [gauge("b.csv", "Outlet", hour=10)], "same time.*--shift"),
        (lambda: [gauge("b.csv", "Outlet"), gauge("c.csv", "Outlet", value=50)], "both have P2"),
        (lambda: [save("b.csv", ["t,Outlet", "0,1", "1,2"])], "no dates.*--start"),
    ):
        with pytest.raises(InputError, match=complaint):
            readings([up, *others()], NAMED, {})


def test_files_with_one_heading_need_to_be_told_apart():
    paths, keys = [gauge("1017.csv", "P", value=50), gauge("1018.csv", "P")], {"column": "P"}
    with pytest.raises(InputError, match='file = "1017'):
        readings(paths, (keys, keys), {})
    found = readings(paths, (keys | {"file": "1018"}, keys | {"file": "*17.csv"}), {})
    assert [own[0][1] for own in found] == [100, 50]


def test_a_heading_can_be_copied_from_the_message_into_the_skid_file():
    path = save("a.csv", ['time,"A, ""left"" \\ (S/N: 1)",B', "2026-01-01 00:00,1,2"])
    with pytest.raises(InputError) as error:
        readings([path], ({}, {"column": "B"}), {})
    printed = str(error.value).splitlines()[-2].strip()
    Path("s.toml").write_text(skid_with(({"column": "X"}, {"column": "B"})).text.replace('"X"', printed))
    assert run_json("analyze", path, "--skid", "s.toml")["samples"] == 1


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"TDSm\x0e\0", "TDMS"),
        (b"%PDF-1.7", "PDF"),
        (b"\x1f\x8b\x08", "gzip"),
        (bytes(range(256)), "binary .dat"),
    ],
)
def test_a_binary_format_is_named(start, name):
    Path("a.dat").write_bytes(start + bytes(range(64)))
    assert name in run("analyze", "a.dat", code=2).stderr


def test_a_skid_file_in_another_code_page_is_refused_with_the_cause():
    Path("s.toml").write_bytes(('name = "圧力表"\n' + skid_toml()).encode("cp932"))
    with pytest.raises(InputError, match=r"line 1.*code page.*UTF-8"):
        load_skid("s.toml")


def test_an_import_shows_what_it_understood_and_notices_a_repeat():
    Path("s.toml").write_text(skid_with(NAMED).text)
    tables = gauge("up.csv", "Inlet (psi)"), gauge("down.csv", "Outlet")
    command = ("import", *tables, "--skid", "s.toml", "--timezone", "+02:00")
    said = run(*command).stderr
    assert 'P1 is "Inlet (psi)" (psig)' in said
    assert "2026-01-01 09:00:00 to 09:04:00 UTC+02:00, every 1 min; 5 rows" in said
    assert "already" not in said
    assert "already imported" in run(*command).stderr
    assert "already" not in run(*command, "--shift", "down=5s").stderr


# Each has P1 at 1 and 3, and P2 at 2 and 4, at 09:00:00 and 09:00:07.5 UTC on 14 March 2024.
QUIRKS = {
    "a cell for each channel above": "Date\t2024/03/14\t2024/03/14\nTime\t09:00:00\t09:00:00\n"
    "Delta_X\t7.5\t7.5\n"
    "X_Value\tP1\tP2\n\t1\t2\n\t3\t4",
    "an hour meter": (
        "time,Run Time (h),P1,P2\n2024-03-14 09:00,1200.000,1,2\n2024-03-14 09:00:07.5,1200.003,3,4"
    ),
    "other milliseconds": "time,Response (ms),P1,P2\n2024-03-14 09:00,30,1,2\n2024-03-14 09:00:07.5,67,3,4",
    "a temperature": "Start 2024-03-14 09:00\nT,Elapsed,P1,P2\n20.0,0,1,2\n20.1,7.5,3,4",
    "unpadded": "Date,Time,P1,P2\n2024/3/14,9:0:0,1,2\n2024/3/14,9:0:7.5,3,4",
    "zone in each cell": "at,P1,P2\n2024-03-14 10:00:00 CET,1,2\n2024-03-14 10:00:07.5 CET,3,4",
    "zone column": (
        "Time,Time Zone,P1,P2\n2024-03-14 05:00,-04:00:00,1,2\n2024-03-14 05:00:07.5,-04:00:00,3,4"
    ),
    "local and UTC": "Local,Time (UTC),P1,P2\n2024-03-14 11:00,2024-03-14 09:00,1,2\n"
    "2024-03-14 11:00:07,2024-03-14 09:00:07.5,3,4",
    "year last": "time,P1,P2\nThu Mar 14 09:00:00 UTC 2024,1,2\nThu Mar 14 09:00:07.5 UTC 2024,3,4",
    "digits alone": "Date,Time,ms,P1,P2\n20240314,90000,0,1,2\n20240314,90007,500,3,4",
    "seconds and micros": "sec,usec,P1,P2\n1710406800,0,1,2\n1710406807,500000,3,4",
    "since 1904": "Time,P1,P2\n3793251600.0,1,2\n3793251607.5,3,4",
    "overflow": "Start: 2024-03-14 09:00\nmicros,P1,P2\n4290000000,1,2\n2532704,3,4",
    "names and spaces": "[2024-03-14 09:00:00] P1 1 P2 2\n[2024-03-14 09:00:07.5] P1 3 P2 4",
    "two header rows": "Model,GL\nNo,Date&Time,ms,P1,P2\nNO.,Time,ms,psi,psi\n"
    "1,2024/03/14 09:00:00,0,+ 1,+ 2\n2,2024/03/14 09:00:07,500,+ 3,+ 4",
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_loggers_quirks(quirk):
    block, table = read(QUIRKS[quirk] + "\n")
    assert block.values.tolist() == [[1, 2], [3, 4]]
    assert (table.started_us / 1e6 + block.time).tolist() == [1710406800, 1710406807.5]


def test_a_counter_that_is_not_what_its_heading_says_is_replaced_by_the_dates():
    rows = "".join(f"2024-03-14 09:{n:02},{45365375000 + 694 * n},1,2\n" for n in range(10))
    assert read("TimeString,Time_ms,P1,P2\n" + rows)[1].last == 540


def test_a_time_column_goes_with_the_value_that_it_is_named_for():
    rows = "".join(
        f"1,2024-03-14 09:0{n}:00,OK,2,2024-03-14 09:0{n}:30,{s}\n" for n, s in enumerate(("OK", "Fault"))
    )
    block = read("P1_VALUE,P1_TIMESTAMP,Status,P2_VALUE,P2_TIMESTAMP,P2_Status\n" + rows)[0]
    assert block.time[block.values[:, 1] == 2].tolist() == [30]


def test_a_column_of_words_does_not_hide_a_wide_tables_channels():
    rows = "".join(f"{n},1,2,{name}\n" for n, name in enumerate("AABB"))
    assert read("t,P1 value,P2,Test name\n" + rows)[0].values.tolist() == [[1, 2]] * 4
