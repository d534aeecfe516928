"""A table in any form gives the clean table's samples, or a message that names the fix."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import InputError
from fieldtool.skid import parse_skid
from fieldtool.stream import Block
from fieldtool.tables.options import TableOptions
from fieldtool.tables.table import Table
from tests.support import case, run, run_json, skid_toml

SKID = parse_skid(skid_toml(meter=False))
START = datetime(2026, 3, 24, 12, 59, 58)
VALUES = [[1500.25, 97.5], [1499.0, -0.5], [1498.75, 96.0]]
TIMES = [START + timedelta(seconds=n) for n in range(3)]


def read(content, **options):
    path = Path("table.csv")
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with closing(Table(path, SKID, TableOptions(**{"timezone": "UTC"} | options))) as table:
        return Block.join(list(table.blocks())), table


def text(header="time,P1,P2", time="{:%Y-%m-%d %H:%M:%S}".format, number=str, sep=",", between=""):
    rows = [sep.join([time(when), *map(number, values)]) for when, values in zip(TIMES, VALUES, strict=True)]
    return "\n".join([header, rows[0] + between, *rows[1:]]) + "\n"


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "clean": text(),
    "utf-8 mark": text().encode("utf-8-sig"),
    "utf-16 tabs": text("time\tP1\tP2", sep="\t").encode("utf-16"),
    "cp1252": ("Prüfstand 20 °C\n" + text()).encode("cp1252"),
    "old mac": text().replace("\n", "\r"),
    "sep line": "sep=|\n" + text("time|P1|P2", sep="|"),
    "decimal commas": text("Zeit;P1;P2", "{:%d.%m.%Y %H:%M:%S}".format, european, ";"),
    "thousands": text(number='"{:,.2f}"'.format),
    "thin spaces": text(
        "time;P1;P2", number=lambda v: f"{v:,.2f}".replace(",", "\u202f").replace("-", "\u2212"), sep=";"
    ),
    "titles": "Logger 7\nChannels: P1,P2\n\n" + text(),
    "units row": text("time,P1,P2\n,psig,[psi]"),
    "units in header": text(" TIME , p1 (PSIG),P2 [psi]"),
    "units in cells": text(number="{} psig".format),
    "repeated header and blanks": text(between="\n\n,,\ntime,P1,P2"),
    "trailing commas": text().replace("\n", ",\n"),
    "more than one column": text("Date,Time,P1,P2", "{:%m/%d/%y,%I:%M:%S %p}".format),
    "day first": text(time="{:%d/%m/%Y %H:%M:%S}".format),
    "month name": text(time="{:%d-%b-%Y %H:%M:%S.000}".format),
    "long date": text(time='"{:%A, %B %d, %Y %I:%M:%S %p}"'.format),
    "compact": text(time="{:%Y%m%dT%H%M%SZ}".format),
    "offset": text(time=lambda t: (t + timedelta(hours=5, minutes=30)).isoformat() + "+05:30"),
    "epoch": text("timestamp,P1,P2", lambda t: f"{t.replace(tzinfo=UTC).timestamp():.0f}"),
    "epoch ms": text("time (ms),P1,P2", lambda t: f"{t.replace(tzinfo=UTC).timestamp() * 1000:.0f}"),
    "excel serial": text(time=lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.10f}"),
    "newest first": "\n".join(text().split("\n")[:1] + text().split("\n")[:0:-1]),
    "footer": text() + "Average,1499.3,64.3\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples(form):
    block, table = read(FORMS[form])
    assert (block.values.tolist(), block.time.tolist()) == (VALUES, [0, 1, 2])
    assert table.started_us == START.replace(tzinfo=UTC).timestamp() * 1e6


@pytest.mark.parametrize(
    ("header", "times", "seconds"),
    [
        ("elapsed_s", ["0", "0.5", "1"], [0, 0.5, 1]),
        ("Time [min]", ["0", "1", "2"], [0, 60, 120]),
        ("time_ms", ["0", "250", "500"], [0, 0.25, 0.5]),
        ("Elapsed", ["0:00:00", "0:00:30", "25:00:00"], [0, 30, 90000]),
        ("time", ["23:59:59", "00:00:00", "00:00:01"], [0, 1, 2]),
        ("time", ["2026-01-01 10:00:00", "2026-01-01 10:00:00", "2026-01-01 10:00:01"], [0, 0.5, 1]),
        ("time", ["03/04/2026 23:59", "04/04/2026 00:00", "04/04/2026 00:01"], [0, 60, 120]),
        (
            "time",
            [
                "2026-10-25 02:58",
                "2026-10-25 02:59",
                "2026-10-25 02:00",
                "2026-10-25 02:01",
                "2026-10-25 02:02",
            ],
            [0, 60, 120, 180, 240],
        ),
    ],
)
def test_kinds_of_clock(header, times, seconds):
    assert read(f"{header},P1,P2\n" + "".join(f"{time},1,2\n" for time in times))[0].time.tolist() == seconds


@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25"])
def test_daylight_saving_in_a_named_zone(day):
    from zoneinfo import ZoneInfo

    moments = [
        datetime.fromisoformat(day).replace(tzinfo=UTC) + timedelta(minutes=10 * n - 60) for n in range(24)
    ]
    rows = "".join(
        f"{moment.astimezone(ZoneInfo('Europe/Berlin')):%Y-%m-%d %H:%M},{n},2\n"
        for n, moment in enumerate(moments)
    )
    block, table = read("time,P1,P2\n" + rows, timezone="Europe/Berlin")
    assert (block.time.tolist(), block.values[:, 0].tolist()) == (
        [600 * n for n in range(24)],
        list(range(24)),
    )
    assert table.started_us == moments[0].timestamp() * 1e6


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Test"],
        [],
        ["Date", "Time", "P1", "P2"],
        *([t.date(), t.time(), *v] for t, v in zip(TIMES, VALUES, strict=True)),
    ):
        sheet.append(row)
    sheet.append([START.date(), (START + timedelta(seconds=3)).time(), "#N/A", None])
    book.save("table.csv")  # the content decides, not the name
    block, table = read(None)
    assert (block.values[:3].tolist(), block.time.tolist()) == (VALUES, [0, 1, 2, 3])
    assert "no reading: 2" in table.notes[0].text


def test_words_are_gaps_whose_rows_stay_and_are_counted():
    block, table = read("elapsed_s,P1,P2\n0,Bad Input,1\n1,,#N/A\n2,NaN,inf\n3,4\n4,5,6\n")
    assert np.isnan(block.values).tolist() == [
        [True, False],
        [True, True],
        [True, True],
        [False, True],
        [False, False],
    ]
    assert table.notes[0].text.startswith("Cells with no reading: 6 (3 in P1, 3 in P2).")
    assert '"Bad Input" 1' in table.notes[1].text


@pytest.mark.parametrize(
    ("content", "complaint", "option", "first"),
    [
        ("time,P1,P2\n03/04/2026 10:00,1,2\n", "03/04/2026.*--date-order", {"date_order": "mdy"}, 1),
        ("t,P1 [barg],P2\n0,1,2\n", "barg.*psig.*--units", {"units": "file"}, 14.50377),
        ("t,P1 [mA],P2\n0,1,2\n", "mA.*--units skid", {"units": "skid"}, 1),
        ("t;P1;P2\n0;1.234;2\n", "1.234.*--decimal", {"decimal": "comma"}, 1234),
        ("n,P1,P2\n0,1,2\n", "--time-column", {"time_column": "n"}, 1),
        ("time,P1,P2\n46000,1,2\n46001,1,2\n", "--time-unit", {"time_unit": "s"}, 1),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(content, complaint, option, first):
    with pytest.raises(InputError, match=complaint):
        read(content)
    assert read(content, **option)[0].values[0, 0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "empty"),
        ("t,P1,P2\n", "no rows"),
        ("t,P1,Px\n0,1,2\n", "no column for P2"),
        ("t,P1,P2,P2\n0,1,2,3\n", "more than one column"),
        ("t,P1,P2\n0,1,5,2,5\n", "line 2.*5 cells"),
        ('t,P1,P2\n0,1.5,2\n1,"1,5",2\n', "line 3.*decimal point"),
        (text().replace("03-24 13", "13-24 13"), "line 4.*not a time"),
        ("t,P1,P2\n0,1,2\nt,P2,P1\n1,2,1\n", "second header"),
        ("t,P1,P2\n0,1 bar,2\n", "not in psig"),
        ("x" * 200_000, "limit of 100000"),
        (b"PK\x03\x04junk", "workbook"),
        ('t,P1,P2\n0,"1,2\n' + "1,1,2\n" * 30, "quotation"),
        ("t,P1,P2\n" + "".join(f"{n % 50},1,2\n" for n in range(100)), "goes back"),
    ],
    ids=range(13),
)
def test_bad_tables_are_refused_with_the_cause(content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@given(st.binary(max_size=80) | st.text('0123456789,;.:-/ "\nePM', max_size=80).map(str.encode))
def test_any_body_gives_ordered_samples_or_a_clear_error(body):
    try:
        assert (np.diff(read(b"time,P1,P2\n" + body)[0].time) > 0).all()
    except InputError as error:
        assert str(error)


def test_a_failed_import_leaves_no_half_session(tmp_path):
    table, *skid = case("creep-2")
    run("import", table, *skid)
    (tmp_path / "bad.csv").write_text(table.read_text() + "361,1,2,3,4,5\n")
    assert "line 1442" in run("import", "bad.csv", *skid, code=2).stderr
    assert [session["samples"] for session in run_json("sessions")["sessions"]] == [1440]
    assert run_json("analyze")["regulators"] == run_json("analyze", table, *skid)["regulators"]
