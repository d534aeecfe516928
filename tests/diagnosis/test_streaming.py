"""Long sessions in bounded memory, any cut of the stream, and the live banner."""

from dataclasses import replace

import numpy as np
import pytest

from fieldtool.skid import parse_skid
from fieldtool.stream import Event
from fieldtool.study.study import Study
from fieldtool.tui.live.view import View
from tests.benchmarks.characteristic import one_run
from tests.support import block_of, judged, made_up, skid_toml, studied

WATER = skid_toml()
HOLDING = (60, 150, 97, 7)


def test_a_busy_session_keeps_every_excursion_in_bounded_memory():
    rows = made_up(*[(3, 150, 97, 7), (3, 150, 69, 18)] * 12_000)
    study = studied(WATER, rows)
    (found,) = study.to_json()["regulators"]
    assert (found["verdict"], found["excursions"]["low"]["count"]) == ("undersized", 12_000)
    assert found["excursions"]["low"]["time_s"] == pytest.approx(36_000, rel=0.001)
    assert len(found["findings"][0]["episodes"]) <= 500
    assert len(study.diagnosis.analyzers[0].evidence.trace) < 22_000 < len(rows) / 6


def test_one_short_peak_and_a_slow_creep_survive_a_day_at_10_hz():
    day = [(5000, 150, 97, 60), (3, 150, 70, 175), (35_000, 150, 97, 60), (46_000, 150, (102, 140), 0)]
    assessment = judged(skid_toml("nitrogen"), made_up(*day, rate=10))
    spans = {f.code: f.episodes for f in assessment.findings if f.severity == "alarm"}
    assert spans["undersized"] == [pytest.approx((5000, 5003), abs=0.6)]
    assert spans["creep"][0][1] == pytest.approx(86_003, abs=1)


def test_a_year_at_one_sample_in_15_minutes():
    rows = made_up((365 * 86_400, 150, 0, 0), rate=1 / 900)
    rows[:, 3] += 6 - 4 * np.cos(rows[:, 0] * 2 * np.pi / 86_400)
    rows[:, 2] += 102 - 0.7 * rows[:, 3]
    assert "100 % of 365 days" in judged(WATER, rows).summary
    rows[9000:9004, 2:] = 69, 18
    assert judged(WATER, rows).fault.episodes == [(9000 * 900, 9004 * 900)]


@pytest.mark.parametrize("seed", range(3))
def test_a_long_stream_gives_the_same_findings_however_it_is_cut(seed):
    rng = np.random.default_rng(seed)
    kinds = [(150, 97, 7), (150, 69, 18), (150, (102, 125), 0), (0, 0, 0), (150, np.nan, 7), (120, 80, 12.6)]
    rows = made_up(
        *[(rng.integers(2, 40), *kinds[rng.integers(6)]) for _ in range(900)], noise=0.4, seed=seed
    )
    rows[rng.random(len(rows)) < 0.3, 3] = np.nan
    rows[20_000:, 0] += 4000
    times = np.sort(rng.uniform(0, rows[-1, 0], 6)).tolist()
    events = [
        Event(t, *(("flow", "5 gpm"), ("setpoint", "98 psig"))[n % 2], "PCV") for n, t in enumerate(times)
    ]
    study, block, waiting = Study(parse_skid(WATER), history=False), block_of(rows), list(events)
    cuts = [0, *np.unique(rng.integers(1, len(rows), 300)).tolist(), len(rows)]
    for count, (start, stop) in enumerate(zip(cuts, cuts[1:], strict=False)):  # noqa: RUF007
        due = [event for event in waiting if event.time <= block.time[stop - 1]]
        waiting = waiting[len(due) :]
        study.feed(replace(block.rows(start, stop), events=tuple(due)))
        if count % 60 == 0:
            study.to_json()  # looking must change nothing
    assert study.to_json() == studied(WATER, rows, events).to_json()


def banners(skid, rows):
    """The banner after each second."""
    view, block = View(Study(parse_skid(skid))), block_of(rows)
    edges = np.searchsorted(block.time, np.arange(0, block.time[-1] + 1))
    for start, stop in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        view.study.feed(block.rows(start, stop))
        view.update(view.study.diagnosis.end)
        yield view


@pytest.mark.parametrize("failed", [True, False], ids=["failing", "silent"])
def test_the_banner_leaves_green_within_2_s_of_losing_its_readings(failed):
    *_, view = banners(WATER, made_up((20, 150, 97, 7), rate=5))
    assert view.status.level == "ok"
    if failed:
        view.study.feed(block_of([[19.0 + n / 5, 150, np.nan, 7] for n in range(5, 10)]))
    view.update(view.study.good_at[1] + 1.75)
    assert (view.status.title, view.status.level) == ("NO READINGS", "idle")


@pytest.mark.parametrize("meter", [True, False])
@pytest.mark.parametrize("period", [4, 12, 30])
def test_the_banner_is_never_green_over_a_swing_that_proves_to_be_hunting(period, meter):
    rows = made_up((9 * period + 10, 150, 97, 7), rate=4)
    rows[:, 2] += 2.5 * np.sin(rows[:, 0] * 2 * np.pi / period)
    statuses = [view.status for view in banners(skid_toml(meter=meter), rows[:, : 3 + meter])]
    assert "ok" not in {status.level for status in statuses}
    assert statuses[-1].title == "HUNTING"


@pytest.mark.parametrize("meter", [True, False])
def test_the_banner_turns_green_over_a_load_that_switches(meter):
    rows = made_up(*[(5, 150, 101, 1), (5, 150, 95, 9)] * 12)[:, : 3 + meter]
    assert [view.status.level for view in banners(skid_toml(meter=meter), rows)][-20:] == ["ok"] * 20


def test_an_episode_that_has_just_begun_is_provisional_and_its_alarm_stays_on_record():
    rows = made_up((20, 150, 97, 7), (15, 150, 69, 18), (200, 150, 97, 7))
    seen = [(view.status.sentence, view.assessments[0].reaches("alarm")) for view in banners(WATER, rows)]
    assert [second for second, (said, _) in enumerate(seen) if said.startswith("Provisional")][-1] == 29
    assert all(alarmed for _, alarmed in seen[23:]) and "Earlier: " in seen[-1][0]


def test_the_banner_follows_a_start_up():
    rows = made_up((5, 0, 0, 0), (8, (110, 150), (5, 97), 3), HOLDING)
    titles = [view.status.title for view in banners(WATER, rows)]
    assert list(dict.fromkeys(titles)) == ["NO SUPPLY", "STARTING", "MEASURING", "HEALTHY"]


@pytest.mark.parametrize("seed", range(4))
def test_the_figures_from_ordinary_running_are_the_plants_own(seed):
    figures = one_run(seed)
    assert figures["set_pressure"][0] and figures["droop_slope"][0] and figures["cv_at_stop"][0]
    for name, (figure, real) in figures.items():
        if figure and figure["lower_bound"]:
            assert figure["value"] < real, name
        elif figure:
            assert figure["value"] == pytest.approx(real, abs=1.3 * figure["doubt"]), name


def test_one_steady_load_supports_only_lower_bounds():
    measured = studied(WATER, made_up(HOLDING)).to_json()["regulators"][0]["measured"]
    given = {name: figure["lower_bound"] for name, figure in measured.items() if figure}
    assert given == {"cv_at_stop": True, "capacity": True}
