"""Which regulators a fleet has, and their history."""

from pathlib import Path

import numpy as np
import pytest

import fieldtool
from fieldtool.study.xlsx import typed_cells, workbook
from tests.fleet_trends.support import START, ranked, write_list, write_log, write_station, write_visit
from tests.support import case, run, run_json, skid_toml

AIR = ("--fluid", "air", "--setpoint", "100 psig")


@pytest.mark.parametrize("channels", [1, 2, 3])
def test_twelve_monthly_files_whose_droop_triples(channels):
    for month in range(1, 13):
        write_visit(f"R_{month}.csv", month, 2.5 + 5 * (month - 1) / 11, channels)
    (result,) = ranked(write_list("R"))
    assert (result["verdict"], result["trend"], len(result["history"])) == ("healthy", "worsening", 12)
    droops = [result["history"][at]["droop_at_peak"]["value"] for at in (0, -1)]
    assert droops == pytest.approx([0.5, 5.5], abs=0.2)


def test_sessions_are_matched_by_site_and_tag_across_logs():
    for month in range(1, 9):
        for site, droop in (("North", 2 + month / 2), ("South", 3)):
            tag, log = ("PCV-1", "a.db") if month % 2 else ("pcv-1 ", "b.db")
            run("import", write_visit("v.csv", month, droop), *AIR, "--tag", tag, "--site", site, "--db", log)
    north, south = ranked("a.db", "b.db")
    assert (north["site"], north["trend"], north["cause"]) == ("North", "worsening", "spring")
    assert (south["site"], south["trend"] != "worsening") == ("South", True)
    assert [each["start"][:7] for each in north["history"]] == [f"2025-0{month}" for month in range(1, 9)]
    assert (
        fieldtool.fleet("a.db", "b.db")
        == fieldtool.fleet(["a.db", Path("b.db")])
        == run_json("fleet", "a.db", "b.db")
    )


def test_files_with_no_tag_are_not_taken_for_one_regulator():
    run("import", write_visit("kitchen.csv", 1, 25), *AIR)
    run("import", write_visit("garage.csv", 2, 3), *AIR)
    assert [(each["tag"], each["verdict"] == "healthy") for each in ranked()] == [
        ("kitchen", False),
        ("garage", True),
    ]


def test_the_history_has_the_figures_of_the_diagnosis():
    visit = write_visit("R.csv", 1, 15)
    own = run_json("analyze", visit, *AIR)["regulators"][0]
    (period,) = ranked(write_list("R"))[0]["history"]
    assert period["verdict"] == own["verdict"] != "healthy"
    assert period["lock_up"]["value"] == own["measured"]["lock_up"]["value"] == pytest.approx(102, abs=0.1)
    assert period["out_of_band_s"] == own["excursions"]["low"]["time_s"] == pytest.approx(60, abs=2)
    assert period["peak_flow"]["value"] == pytest.approx(60, abs=0.3)


def test_the_drop_across_a_filter_comes_from_the_skid_file():
    table, _, skid = case("clogged-filter-1")
    (result,) = ranked(write_list(f"R,{table},{skid}", heading="tag,files,skid"))
    assert result["verdict"] == "clogged_filter"
    assert result["history"][0]["filter_drop"]["value"] > 0
    assert (result["history"][0]["start"], "no date" in result["notes"][-1]) == (None, True)


def test_a_fast_log_is_read_whole_and_cut_at_months_and_gaps():
    minutes = np.append(np.arange(62 * 1440), np.arange(70 * 1440, 72 * 1440))
    dips = (minutes // 60 == 30) * 7.0 + np.random.default_rng(0).normal(0, 0.03, len(minutes))
    write_log("R.csv", START + 60 * minutes, 100 - dips)
    history = ranked(write_list("R"))[0]["history"]
    assert [each["start"][:10] for each in history] == ["2023-07-01", "2023-08-01", "2023-09-09"]
    assert [each["droop_at_peak"]["value"] for each in history] == pytest.approx([7, 0, 0], abs=0.2)


def test_monthly_files_of_one_unnamed_gauge_are_one_gauge():
    for month in (1, 2, 3):
        path = Path(write_visit(f"R_{month}.csv", month, 3, channels=1))
        path.write_text(path.read_text().replace("outlet", "Pressure"))
    assert len(ranked(write_list("R"))[0]["history"]) == 3


def test_a_bad_file_costs_only_its_own_row():
    write_visit("good.csv", 1, 3)
    Path("empty.csv").write_text("")
    Path("bad.db").write_text("not a log")
    rows = (
        "good",
        "empty",
        "gone",
        "fluid,good.csv,,100 psig",
        ",good.csv,air,",
        "typo,good.csv,airr,100 psig",
    )
    results = {each["tag"]: each for each in ranked(write_list(*rows), "bad.db")}
    assert (results["good"]["verdict"], results.pop("good")["error"]) == ("healthy", None)
    reasons = {
        "empty": "is empty",
        "gone": "No file matches",
        "fluid": "the column fluid",
        "(line 6)": "needs both",
    }
    for tag, reason in (reasons | {"typo": "Did you mean", "bad.db": "bad.db"}).items():
        assert (results[tag]["verdict"], results[tag]["trend"], results[tag]["history"]) == (
            None,
            "unknown",
            [],
        )
        assert reason in results[tag]["error"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "Tag;Files;Fluid;Set point;Notes\r\n14;sub\\R[1].csv;natural gas;100 psig;a, b, c\r\n;;;;\r\n",
            "utf-8-sig",
        ),
        ("Our regulators\n\ntag\tfiles\tfluid\tsetpoint\n 14 \tsub/*.csv\tnatural gas\t100\n", "utf-16"),
        ("", "xlsx"),
    ],
)
def test_a_list_as_people_save_it(text, encoding):
    Path("lists/sub").mkdir(parents=True)
    write_visit("lists/sub/R[1].csv", 1, 3)
    if encoding == "xlsx":
        with open("lists/list", "wb") as file, workbook(file, "List", typed_cells) as sheet:
            sheet.writerows([["tag", "files", "fluid", "setpoint"], [14, "sub/*.csv", "natural gas", 100]])
    else:
        Path("lists/list").write_bytes(text.encode(encoding))
    assert [(each["tag"], each["verdict"]) for each in ranked("lists/list")] == [("14", "healthy")]


def test_what_is_no_fleet_gets_a_clear_error():
    assert "Nothing has been logged" in run("fleet", code=2).output
    assert "the columns tag, files" in run("fleet", write_visit("R.csv", 1, 3), code=2).output
    assert 'Did you mean "DR-14"' in run("fleet", write_list("DR-14"), "--tag", "DR14", code=2).output
    assert "over the limit" in run("fleet", write_list(*["R"] * 10_001), code=2).output


def test_several_processes_give_the_same_ranking():
    write_station("A.csv", days=120)
    write_station("B.csv", days=120, setting=lambda years: -9 * years)
    fleet = write_list("A", "B", "gone")
    assert fieldtool.fleet(fleet, jobs=2) == fieldtool.fleet(fleet)


@pytest.mark.parametrize("later_channels", [1, 3])
def test_files_whose_columns_change_are_all_used(later_channels):
    for month in range(1, 13):
        write_visit(f"R_{month:02}.csv", month, 2 + month / 2, later_channels if month > 8 else 2)
    (result,) = ranked(write_list("R"))
    assert ([each["verdict"] for each in result["history"]], result["trend"]) == (
        12 * ["healthy"],
        "worsening",
    )


def test_a_limit_in_the_list_is_never_lost():
    write_visit("R.csv", 1, 3)
    Path("R.toml").write_text(
        skid_toml("air", meter=False, upstream=None, downstream="outlet", channels={"outlet": "psig"})
    )
    for heading, row in (
        ("Set pressure [psig],MAOP (psig),fluid", "100,101,air"),
        ("skid,maop", "R.toml,101 psig"),
    ):
        assert (
            ranked(write_list(f"R,R.csv,{row}", heading=f"tag,files,{heading}"))[0]["verdict"]
            == "high_outlet"
        )
    for heading, advice in (("moap", 'Did you mean "maop"'), ("allowed_droop", "in a skid file")):
        assert advice in run("fleet", write_list("R,R.csv,5", heading=f"tag,files,{heading}"), code=2).output


def test_a_standby_monitor_is_not_blamed_for_its_workers_wear():
    for month in range(1, 13):
        write_visit(f"R_{month}.csv", month, 2 + month / 2, channels=2)
    ends = 'upstream = "inlet"\ndownstream = "outlet"\n'
    Path("R.toml").write_text(
        f'[fluid]\nname = "air"\n[[regulator]]\ntag = "W"\nsetpoint = "100 psig"\n{ends}'
        f'[[regulator]]\ntag = "M"\nmonitors = "W"\nsetpoint = "106 psig"\n{ends}'
        '[channel.inlet]\nunit = "psig"\n[channel.outlet]\nunit = "psig"\n'
    )
    results = ranked(write_list("M,R_*.csv,R.toml", "W,R_*.csv,R.toml", heading="tag,files,skid"))
    monitor, worker = sorted(results, key=lambda each: each["tag"])
    assert (worker["trend"], monitor["trend"]) == ("worsening", "unknown")
    assert "standby monitor" in monitor["summary"]
