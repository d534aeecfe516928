"""Naming, deleting and pairing sessions."""

import itertools
from pathlib import Path

import pytest

from fieldtool.logbook.files import open_for_writing, transaction
from fieldtool.logbook.storing import NewSession
from fieldtool.skid import parse_skid
from fieldtool.study.changes import Change
from tests.support import block_of, made_up, run, run_json, skid_toml, write_table

ROWS = made_up((30, 150, 98, 5))
HOURS = itertools.count(100)


def log(origin="record", job="", hour=None, to="default.db", **regulator):
    started = 1_800_000_000 + 3600 * (next(HOURS) if hour is None else hour)
    session = NewSession(parse_skid(f"{skid_toml(**regulator)}\n[job]\n{job}"), origin, started * 1_000_000)
    with open_for_writing(Path(to)) as connection, transaction(connection):
        number = session.begin(connection)
        session.append(connection, number, block_of(ROWS))
        session.end(connection, number, 30)


def names():
    return {each["session"]: each["name"] for each in run_json("sessions")["sessions"]}


def test_a_session_is_named_and_found_by_its_name():
    log()
    run("import", *write_table(Path(), skid_toml(), ROWS[:40]), "--name", "As left")
    run("sessions", "--session", 1, "--name", "as 'found'")
    assert names() == {1: "as 'found'", 2: "As left"}
    assert run_json("analyze", "--session", "AS 'FOUND'")["samples"] == 60
    assert "not a number" in run("sessions", "--name", "7", code=2).stderr


def test_only_the_session_that_is_named_is_deleted_and_only_when_sure():
    for _ in range(3):
        log()
    assert "--yes" in run("sessions", "--delete", 2, code=2).stderr
    run("sessions", "--delete", 2, "--delete", 9, "--yes", code=2)
    assert list(names()) == [1, 2, 3]
    run("sessions", "--delete", 3, "--delete", 1, "--yes")
    log()
    assert list(names()) == [2, 4]
    assert run_json("analyze", "--session", 2)["samples"] == run_json("analyze")["samples"] == 60


def test_compare_pairs_no_demo_and_no_other_regulator_unasked():
    log()
    log(tag="Other")
    log("demo")
    assert "--session twice" in run("compare", code=2).stderr
    log()
    log("demo")
    result = run_json("compare")
    assert (result["before"], result["after"]) == ("default.db, session 1", "default.db, session 4")
    assert "two regulators" in run("compare", "--session", 1, "--session", 2).stdout


def test_compare_pairs_no_sessions_that_overlap_and_goes_by_their_dates():
    log(hour=5)
    log(hour=5)
    assert "overlap" in run("compare", code=2).stderr
    assert "overlap" in run("compare", "--session", 1, "--session", 2).stdout
    log(hour=1)
    result = run_json("compare")
    assert (result["before"], result["after"]) == ("default.db, session 3", "default.db, session 2")
    assert not any("assumed" in note for note in result["regulators"][0]["notes"])


def test_compare_says_when_it_assumes_one_regulator():
    log(tag="Regulator")
    log(tag="Regulator")
    assert "assumed to be the same" in run("compare", "-o", "r.html").stdout
    assert "assumed to be the same" in Path("r.html").read_text(encoding="utf-8").split("Pass and fail")[0]


def test_two_logs_are_paired_by_tag():
    log(to="a.db")
    log(to="a.db", tag="Other")
    log(to="b.db")
    assert run_json("compare", "a.db", "b.db")["before"] == "a.db, session 1"
    log(to="b.db", tag="Third")
    assert "only one for Third" in run("compare", "a.db", "b.db", code=2).stderr


def test_the_list_has_tag_and_verdict():
    log()
    log(tag="Low", setpoint="130 psig")
    listed = [(each["tag"], each["verdict"]) for each in run_json("sessions")["sessions"]]
    assert listed == [("PCV", "healthy"), ("Low", "excess_droop")]
    assert "Low  EXCESS DROOP" in run("sessions").stdout


def test_the_same_tag_at_another_site_is_another_regulator():
    for site in ("North", "South"):
        log(job=f'site = "{site}"')
    assert "only one" in run("compare", code=2).stderr


@pytest.mark.parametrize(
    ("before", "after", "bounds", "cells"),
    [
        (2.0, 1.0, (False, True), ("2.0", "at least 1.0", "not known")),
        (2.0, 1.0, (True, True), ("at least 2.0", "at least 1.0", "not known")),
        (1.0, 2.0, (True, False), ("at least 1.0", "2.0", "not known")),
        (1.0, 2.0, (False, True), ("1.0", "at least 2.0", "+1.0 or more")),
        (2.0, 1.0, (True, False), ("at least 2.0", "1.0", "-1.0 or less")),
        (2.0, 1.0, (False, False), ("2.0", "1.0", "-1.0")),
    ],
)
def test_a_lower_bound_is_no_loss(before, after, bounds, cells):
    change = Change("Cv", before, after, 100, at_least=bounds)
    assert change.cells()[1:] == cells
    assert (change.to_json()["change"] is None) == (cells[2] == "not known")
