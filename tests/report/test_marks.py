"""Pass and fail, on water from 150 psig through a Cv of 2, with a band from 90 to 110 psig."""

import re

import pytest
import tomlkit

from fieldtool.report.content import render_report
from fieldtool.stream import Event
from tests.report.page import UP_AND_DOWN, Page
from tests.support import made_up, skid_toml, studied

RUNNING = {"Lowest outlet", "Highest outlet", "Stability"}
SHUT = {"Lock-up", "Creep"}


def marked(text, rows, events=()):
    marks = Page(render_report(studied(text, rows, events))).marks
    assert len(marks) == 7
    return [{name for name in marks if marks[name] == mark} for mark in ("PASS", "FAIL", "NOTED")]


@pytest.mark.parametrize(
    ("keys", "stretches", "passed", "failed", "noted"),
    [
        ({"design_flow": "10 gpm"}, UP_AND_DOWN, RUNNING | SHUT | {"Hysteresis", "Capacity"}, (), ()),
        ({"design_flow": "13 gpm"}, UP_AND_DOWN, RUNNING | SHUT | {"Hysteresis"}, (), ()),
        ({}, [(60, 150, 97, 8)], RUNNING, (), ()),
        ({"meter": False, "cv": None}, [(60, 150, 97)], RUNNING, (), ()),
        ({}, [(60, 150, 103, 0)], SHUT, (), ()),
        ({}, [(4, 150, 97, 8)], (), (), ()),
        ({}, [(60, 0, 0, 0)], (), (), ()),
        ({}, [(60, 97, 150, 8)], (), (), ()),
        ({}, [(60, 150, 69, 18)], (), {"Lowest outlet", "Capacity"}, ()),
        (
            {},
            [(60, 150, 97, 8), (1.5, 150, 85, 8), (60, 150, 97, 8)],
            RUNNING - {"Lowest outlet"},
            (),
            {"Lowest outlet"},
        ),
        (
            {},
            [(60, 150, 97, 8), (120, 150, (102, 130), 0)],
            {"Lowest outlet", "Stability", "Lock-up"},
            {"Highest outlet", "Creep"},
            (),
        ),
    ],
    ids=[
        "all",
        "short of design",
        "one load",
        "no meter",
        "shut",
        "brief",
        "off",
        "swapped",
        "small",
        "dip",
        "creep",
    ],
)
def test_only_what_was_tested_passes(keys, stretches, passed, failed, noted):
    assert marked(skid_toml(**keys), made_up(*stretches)) == [set(passed), set(failed), set(noted)]


def test_a_slow_log_cannot_pass_on_stability():
    assert marked(skid_toml(), made_up((6000, 150, 97, 8), rate=1 / 60))[0] == RUNNING - {"Stability"}


def test_a_standby_regulator_that_never_opened_is_not_passed_under_load():
    skid = tomlkit.parse(skid_toml()).unwrap()
    skid["regulator"].append(skid["regulator"][0] | {"tag": "Standby", "setpoint": "92 psig"})
    # The last table is the standby's.
    assert marked(tomlkit.dumps(skid), made_up(*UP_AND_DOWN))[0] == SHUT | {"Highest outlet"}


def test_a_guided_test_that_fails_is_not_hidden_by_a_healthy_verdict():
    rows = made_up((30, 150, 97, 8), (70, 150, (102, 103.8), 0))
    step = {"action": "step", "kind": "shut_in", "from_s": 35, "to_s": 99}
    events = [
        Event(0, "test", "Guided test started", "PCV", {"action": "start"}),
        Event(99, "test", "", "PCV", step),
    ]
    page = Page(render_report(studied(skid_toml(), rows, events)))
    assert page.marks["Creep"] == "FAIL"
    assert "No repair" not in page.text and "Shut in 0 gpm" in page.text


def first_page(text, rows):
    return render_report(studied(text, rows)).split("Received for the customer")[0]


@pytest.mark.parametrize(
    ("keys", "stretches"),
    [
        ({}, [(60, 150, 97, 8), (60, 150, 69, 18)]),
        ({}, [(60, 150, 97, 8), (600, 150, (102, 118), 0)]),
        (
            {"setpoint_channel": "SP", "channels": {"SP": "psig"}, "design_flow": "9 gpm"},
            [(60, 150, 97, 8, 100)],
        ),
    ],
)
def test_every_limit_has_a_number(keys, stretches):
    rows = re.findall(
        r"<td>([^<]*)</td><td><span class=.mark ", first_page(skid_toml(**keys), made_up(*stretches))
    )
    assert len(rows) == 7
    assert all(re.search(r"\d", limit) or limit == "no design flow stated" for limit in rows)


@pytest.mark.parametrize(("design_flow", "estimated"), [(None, True), ("30 gpm", False)])
def test_page_one_says_when_the_demand_is_estimated(design_flow, estimated):
    page = first_page(skid_toml(design_flow=design_flow), made_up((60, 150, 97, 8), (60, 150, 69, 18)))
    assert "Cv to order" in page
    assert ("is based on an estimated demand" in page) == estimated


@pytest.mark.parametrize(("outlet", "mark"), [(104, "PASS"), (122, "FAIL")])
def test_a_maop_always_has_its_row(outlet, mark):
    rows = made_up((60, 150, 97, 8), (60, 150, outlet, 0))
    assert Page(render_report(studied(skid_toml(maop="115 psig"), rows))).marks["MAOP"] == mark
