"""Trends and forecasts, against the formulas that made the logs."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from simulators.fleet import Station, simulate_station
from tests.fleet_trends.support import START, one_station, ranked, write_list, write_log, write_visit
from tests.support import run


def rate(result):
    return float(re.search(r"about ([\d.]+)", result["summary"])[1])


def days_from(result, key, truth):
    return (date.fromisoformat(result["reaches_limit"][key]) - truth).days


@pytest.mark.parametrize("channels", [1, 3])
def test_a_sagging_spring_is_named_with_its_rate_and_the_next_winter(channels):
    result = one_station(days=800, channels=channels, setting=lambda years: -2.2 * years)
    assert (result["verdict"], result["trend"], result["cause"]) == ("healthy", "worsening", "spring")
    assert rate(result) == pytest.approx(2.2, rel=0.1)
    # 101 - 2.2 years - 6 (0.6 - 0.4 cos(2 pi years)) first reaches 90 at 2.425 years.
    truth = date(2025, 12, 3)
    assert abs(days_from(result, "likely", truth)) < 21
    assert days_from(result, "earliest", truth) <= 0 <= days_from(result, "latest", truth)
    assert result["reaches_limit"]["side"] == "low"


def test_a_wearing_seat_leaves_the_band_in_summer_on_the_high_side():
    result = one_station(lock_up=lambda years: 4.6 * years)
    assert (result["trend"], result["cause"], result["reaches_limit"]["side"]) == (
        "worsening",
        "seat",
        "high",
    )
    # At the lightest load of 0.04, 100.76 + (2 + 4.6 years) * 0.607 reaches 110 only in the fourth summer.
    assert "2026-05" <= result["reaches_limit"]["likely"] < "2026-08"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"channels": 3, "load": lambda years: 0.25 * years}, "load_growth"),
        ({"channels": 2, "loss": lambda years: 25 * years}, "filter"),
        ({"channels": 1, "load": lambda years: 0.25 * years}, None),
    ],
)
def test_a_cause_is_named_only_if_the_channels_show_it(changes, cause):
    result = one_station(**changes)
    assert (result["trend"], result["cause"]) == ("worsening", cause)
    assert ("flow meter" in result["summary"]) == (cause is None)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(
    ("changes", "steps"),
    [
        ({}, []),
        ({"load": lambda years: 0.15 * np.exp(-(((years - 1.5) / 0.15) ** 2))}, []),
        ({"setting": lambda years: -3.0 * (years > 1.2)}, ["2024-09"]),
        ({"setting": lambda years: -3.0 * years * (years < 1.2)}, ["2024-09"]),
    ],
    ids=["steady", "cold winter", "adjusted", "repaired"],
)
def test_what_is_not_wear(changes, steps, channels):
    result = one_station(days=700, channels=channels, **changes)
    assert result["trend"] in (("steady", "unknown") if changes and channels == 1 else ("steady",))
    assert (result["reaches_limit"], [day[:7] for day in result["steps"]]) == (None, steps)


def test_wear_is_still_found_after_an_adjustment():
    result = one_station(setting=lambda years: -2.0 * years + 2.0 * (years > 1.3))
    assert (result["trend"], rate(result)) == ("worsening", pytest.approx(2, rel=0.15))


def test_slow_wear_gets_no_date():
    result = one_station(setting=lambda years: 3 - 1.0 * years)
    assert (result["trend"], result["reaches_limit"]) == ("worsening", None)


def test_falling_droop_is_improving():
    for month in range(1, 13):
        write_visit(f"R_{month}.csv", month, 9 - month / 2)
    assert ranked(write_list("R"))[0]["trend"] == "improving"


@pytest.mark.parametrize(("days", "needed"), [(20, "45 days"), (200, "until the seasons repeat")])
def test_too_little_history_says_what_would_settle_it(days, needed):
    result = one_station(days=days)
    assert (result["trend"], result["reaches_limit"]) == ("unknown", None)
    assert needed in result["summary"]


def test_an_outage_is_in_the_history_but_is_no_trend():
    result = one_station(setting=lambda years: -101.0 * (np.abs(years - 2.2) < 0.001))
    assert result["trend"] == "steady"
    assert [each["out_of_band_s"] for each in result["history"] if each["out_of_band_s"]] == [
        pytest.approx(18 * 3600, abs=3600)
    ]


def test_a_regulator_that_has_left_its_band_gets_no_forecast():
    result = one_station(setting=lambda years: -3.0 * years)
    assert (result["trend"], result["reaches_limit"]) == ("worsening", None)
    assert result["verdict"] not in ("healthy", "inconclusive")


@pytest.mark.parametrize(("wear", "seed", "wear_days"), [("spring", 4, 850), ("seat", 2, 1150)])
def test_the_range_holds_the_day_on_which_the_simulated_station_leaves_its_band(wear, seed, wear_days):
    start = np.datetime64("2024-04-01")
    log = simulate_station(
        Station("R", seed, wear=wear, wear_from=150, wear_days=wear_days), start, 1400, 913
    )
    log.write(path := Path("R.csv"), start + 913)
    limit = ranked(write_list(f"R,{path},natural gas,45 psig"))[0]["reaches_limit"]
    assert limit["earliest"] <= str(log.day_leaving_band(45)) <= (limit["latest"] or "2029")


@pytest.mark.parametrize("step_days", [1, 7, 30])
@pytest.mark.parametrize("value", [100.0, 0.0])
def test_a_reading_that_never_changes_is_not_worsening(step_days, value):
    write_log("R.csv", START + 86400 * step_days * np.arange(40), value, 150.0, 0.0)
    assert ranked(write_list("R"))[0]["trend"] in ("steady", "unknown")


def test_one_year_gives_the_rate_of_a_droop_that_triples():
    hours = np.arange(365 * 24)
    load, droop = 0.6 - 0.4 * np.cos(2 * np.pi * hours / 24), 2 + 4 * hours / 8766
    outlet = np.where(load < 0.25, 102, 100 - droop * load) + np.random.default_rng(0).normal(
        0, 0.05, len(hours)
    )
    write_log("R.csv", START + 3600 * hours, outlet)
    (result,) = ranked(write_list("R"))
    assert (result["trend"], rate(result)) == ("worsening", pytest.approx(4, rel=0.15))
    assert abs(days_from(result, "likely", date(2025, 7, 1))) < 75


@pytest.mark.parametrize("channels", [1, 3])
def test_a_rising_setting_is_worsening_and_is_not_blamed_on_the_seat(channels):
    result = one_station(channels=channels, setting=lambda years: 2.5 * years)
    assert (result["trend"], result["cause"], result["reaches_limit"]["side"]) == ("worsening", None, "high")


def test_a_seat_that_has_been_failing_for_three_weeks_is_not_steady():
    assert (
        one_station(days=400, lock_up=lambda years: 150 * np.maximum(years - 1.04, 0))["trend"] == "worsening"
    )


def test_a_step_for_the_worse_is_no_repair():
    for month in range(1, 13):
        write_visit(f"R_{month}.csv", month, 9 if month > 6 else 3)
    (result,) = ranked(write_list("R"))
    assert (result["trend"], result["reaches_limit"]) == ("worsening", None)
    assert (rate(result), "around 2025-07-01" in result["summary"]) == (pytest.approx(6, rel=0.1), True)


def test_a_gauge_that_froze_months_ago_has_no_trend_and_needs_attention():
    hours = np.arange(300 * 24)
    write_log("R.csv", START + 3600 * hours, np.where(hours < 4800, 100 + np.sin(hours), 99.5))
    (result,) = ranked(write_list("R"))
    assert (result["trend"], "frozen" in result["summary"]) == ("unknown", True)
    run("fleet", "list.csv", "--fail-on", "warning", code=1)
