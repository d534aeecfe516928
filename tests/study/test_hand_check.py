"""Dial readings get an engineer's answer, and nothing is said that was not read."""

import json
import random
import re
from itertools import combinations

import pytest

import fieldtool
from tests.study.hand_cases import CASES, arguments
from tests.study.hand_plant import FAULTS, readings
from tests.support import run_json

SEEDS = 40


@pytest.mark.parametrize("name", CASES)
def test_cases(name):
    dials, *expected = CASES[name]
    result = run_json("check", *arguments(dials))
    regulator = result["regulators"][0]
    cause = next((f["cause"] for f in regulator["findings"] if f["code"] == regulator["verdict"]), None)
    got = (regulator["verdict"], cause or "-", result["next_reading"]["flag"][2:])
    assert all(fair == "*" or each in fair.split("|") for each, fair in zip(got, expected, strict=True)), got


DIALS = ("shut", "later", "flowing", "inlet_shut", "inlet_flowing", "flow")
# What each fault may be called, and the readings without which it cannot show.
TRUTH = {
    "none": ("healthy", ()),
    "low_supply": ("low_supply", ()),
    "clog": ("low_supply", ("flowing",)),
    "undersized": ("undersized", ("flowing",)),
    "leak": ("creep", ("later",)),
    "set_high": ("wrong_setting", ()),
    "set_low": ("wrong_setting", ()),
    "heat": ("thermal_expansion", ("later",)),
    "stuck_open": ("stuck_open", ()),
}


def named(regulator):
    """The verdict and its cause, and with them all that is left open."""
    faults = [f for f in regulator["findings"] if f["severity"] != "info"]
    first = {regulator["verdict"], *(f["cause"] for f in faults[:1])}
    return first, first.union(*([f["code"], f["cause"], *f["remaining_causes"]] for f in faults))


@pytest.mark.parametrize("fault", FAULTS)
def test_six_readings_name_the_fault_put_in(fault):
    results = [named(fieldtool.check(**readings(fault, seed))["regulators"][0]) for seed in range(SEEDS)]
    assert all(TRUTH[fault][0] in still_open for _, still_open in results)
    assert sum(TRUTH[fault][0] in told for told, _ in results) >= 0.9 * SEEDS


@pytest.mark.parametrize("fault", FAULTS)
def test_fewer_readings_never_rule_out_the_truth(fault):
    truth, needs = TRUTH[fault]
    for seed, left_out in enumerate(c for n in range(1, 5) for c in combinations(DIALS, n)):
        options = {name: each for name, each in readings(fault, seed).items() if name not in left_out}
        regulator = fieldtool.check(**options)["regulators"][0]
        if regulator["verdict"] != "inconclusive" and not set(needs) & set(left_out):
            assert truth in named(regulator)[1], options


def test_nothing_is_shown_that_was_not_read():
    choose = random.Random(1).choice
    levels = (None, None, 0, 20, 70, 88, 96, 103, 111, 125, 150, 400)
    for _ in range(10 * SEEDS):
        options = {name: choose(levels) for name in DIALS[:5]}
        if set(options.values()) == {None}:
            continue
        fluid, unit = choose((("air", "scfm"), ("water", "gpm")))
        flow, cv = choose((None, f"2 {unit}", f"15 {unit}", f"90 {unit}")), choose((None, 1, 2))
        extra = {"flow": flow, "cv": cv, "design_inlet": choose((None, None, 200, 2200))}
        result = fieldtool.check(fluid=fluid, setpoint="100 psi", **options, **extra)
        regulator = result["regulators"][0]
        json.dumps(result, allow_nan=False)
        said = [regulator["summary"], result["next_reading"]["why"]]
        for finding in regulator["findings"]:
            said += [finding["message"], finding["advice"]]
            evidence = finding["evidence"]
            assert (finding["episodes"], evidence["at_s"]) == ([], None)
            flowing = round(evidence["outlet"]["value"]) == options["flowing"]
            inlets = (None, options["inlet_shut"], options["inlet_flowing"] if flowing else None)
            assert (evidence["inlet"]["value"] and round(evidence["inlet"]["value"])) in inlets, options
        unfounded = r"\d (s|min|h)\b|\bnan\b|-- |skid|transmitter|Seen \d|\blog\b|key f"
        assert not re.search(unfounded, " ".join(said)), (options, extra, said)
        if regulator["verdict"] == "healthy":
            outlets = [options[name] for name in DIALS[:3] if options[name] is not None]
            assert options["flowing"] and len(outlets) > 1 and all(90 <= each <= 110 for each in outlets)


PROPANE = {"fluid": "propane", "setpoint": "11 inWC", "rating": "900,000 Btu/h"}


@pytest.mark.parametrize(
    ("dials", "load", "verdict", "may_be_small"),
    [
        ({"flowing": 8, "shut": 12}, "1,200,000 Btu/h", "undersized", True),
        ({"flowing": 8, "shut": 12}, "400 CFH", "undersized", True),  # a million Btu/h of propane
        ({"flowing": 8, "shut": 12}, "300,000 Btu/h", "excess_droop", True),
        ({"flowing": 7, "shut": 7.5}, "1,200,000 Btu/h", "excess_droop", True),  # it is set low
        ({"flowing": 8, "inlet_flowing": "9 inWC"}, "1,200,000 Btu/h", "low_supply", True),
        ({"flowing": 10.5, "shut": 12}, "1,200,000 Btu/h", "healthy", False),
    ],
)
def test_a_rating_can_show_undersizing_and_never_clears_it(dials, load, verdict, may_be_small):
    result = fieldtool.check(**PROPANE, **{"inlet_flowing": "10 psi"} | dials, flow=load)
    regulator = result["regulators"][0]
    assert (regulator["verdict"], "undersized" in named(regulator)[1]) == (verdict, may_be_small)
    assert any("% of the rating" in note for note in result["notes"])


@pytest.mark.parametrize(
    "dials",
    [
        {"shut": 80},
        {"shut": 57, "later": 80, "inlet_shut": 80},
        {"shut": 80, "flowing": 78, "inlet_shut": 80},
        {"shut": 80, "flowing": 72, "inlet_shut": 120},
        {"flowing": 78, "inlet_flowing": 58},
    ],
)
def test_a_second_source_stays_possible_while_the_outlet_is_high(dials):
    assert (
        "second_source"
        in named(fieldtool.check(fluid="water", setpoint="55 psi", **dials)["regulators"][0])[1]
    )


@pytest.mark.parametrize(
    ("fluid", "inlets", "possible"),
    [
        ("nitrogen", (None, None), True),
        ("nitrogen", (25, 22), True),
        ("nitrogen", (45, 44), True),
        ("nitrogen", (2000, 22), False),  # a full cylinder behind a blockage
        ("nitrogen", (2000, 1990), False),
        ("propane", (100, 22), True),  # a tank that is nearly empty recovers at rest
        ("propane", (100, 98), False),
        ("natural gas", (25, 22), False),
        ("water", (25, 22), False),
    ],
)
def test_an_emptying_cylinder_stays_possible_until_the_inlet_rules_it_out(fluid, inlets, possible):
    dials = {"flowing": 20, "inlet_shut": inlets[0], "inlet_flowing": inlets[1]}
    regulator = fieldtool.check(fluid=fluid, setpoint="30 psi", **dials)["regulators"][0]
    assert ("empty_cylinder" in named(regulator)[1]) == possible


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(fieldtool.InputError, match="inlet_shut"):
        fieldtool.check(fluid="air", setpoint="5 bar", shut=5.1, inlet_shot=8)
