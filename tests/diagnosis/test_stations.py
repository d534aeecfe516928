"""A worker and its monitor. Logs come from Fisher's sizing equation, solved here for two in series."""

import re
from math import radians, sin, sqrt

import pytest
import tomlkit

from fieldtool.diagnosis.verdict import most_urgent
from fieldtool.errors import InputError
from fieldtool.report.content import render_report
from fieldtool.report.marks import pass_and_fail
from fieldtool.skid import parse_skid
from tests.support import made_up, studied

AIR, SHUT_AT = 14.696, 1.02
LOADS = (0.2, 0.45, 0.12, 0.6, 0.3)  # of what the pair can pass


def skid(meter=True, worker=None, monitor=None, more=(), between=False):
    keys = {"cg": 108, "c1": 32, "upstream": "P1", "downstream": "P2"}
    regulators = [
        keys | {"tag": "W", "setpoint": "10 psig"} | ({"flow": "Q"} if meter else {}) | (worker or {}),
        keys | {"tag": "M", "setpoint": "10.8 psig", "monitors": "W"} | (monitor or {}),
        *(keys | each for each in more),
    ]
    if between:
        regulators[1]["downstream"] = regulators[0]["upstream"] = "P3"
    units = {"P1": "psig", "P2": "psig"} | ({"Q": "scfh"} if meter else {})
    units |= {"P3": "psig"} if between else {}
    return tomlkit.dumps(
        {
            "fluid": {"name": "natural gas"},
            "regulator": [{key: value for key, value in each.items() if value} for each in regulators],
            "channel": {tag: {"unit": unit} for tag, unit in units.items()},
        }
    )


def scfh(cg, inlet, outlet):
    angle = 3417 / 32 * sqrt(max(inlet - outlet, 0) / (inlet + AIR))
    return cg * (inlet + AIR) * sqrt(1 / 0.6) * sin(radians(min(angle, 90)))


def root(too_low, low, high):
    for _ in range(25):
        low, high = ((low + high) / 2, high) if too_low((low + high) / 2) else (low, (low + high) / 2)
    return low


def running(load, worker=None, monitor=None, setting=10.8, droop=0.06):
    """Inlet, outlet, flow and the pressure between. Each opens on its spring, or is stuck at a share."""

    def through(outlet):
        first, second = (
            108 * (min(max((SHUT_AT - outlet / at) / droop, 0), 1) if stuck is None else stuck)
            for stuck, at in ((monitor, setting), (worker, 10))
        )
        between = root(lambda p: scfh(first, 100, p) > scfh(second, p, outlet), outlet, 100)
        return scfh(second, between, outlet), between

    outlet = root(lambda p: through(p)[0] > load * 12_380 * sqrt(p / 10), 0, 100)
    return 100, outlet, load * 12_380 * sqrt(outlet / 10), through(outlet)[1]


def day(loads=LOADS, **plant):
    return [(40, *running(load, **plant)) for load in loads]


def judge(stretches, meter=True, rate=2.0, **keys):
    rows = made_up(*((*each, 100)[:5] for each in stretches), noise=0.02, rate=rate)
    columns = [0, 1, 2, *[3] * meter, *[4] * keys.get("between", False)]
    study = studied(skid(meter, **keys), rows[:, columns])
    found = study.diagnosis.assessments()
    assert all(len(f.summary.split()) <= 25 for each in found for f in each.findings)
    return found


def faults(assessment):
    return {(f.code, f.cause, f.severity) for f in assessment.findings if f.severity != "info"}


@pytest.mark.parametrize("meter", [True, False])
@pytest.mark.parametrize("setting", [10.4, 10.8, 13])
def test_a_sound_station_has_no_fault_and_its_monitor_is_not_called_tested(meter, setting):
    log = [*day(setting=setting), (60, 100, 10.2, 0), *day(setting=setting)]
    worker, monitor = found = judge(log, meter, monitor={"setpoint": f"{setting} psig"})
    assert (worker.verdict, faults(monitor), monitor.standing_by) == ("healthy", set(), True)
    assert most_urgent(found) is worker


def test_at_full_capacity_all_of_the_pair_is_in_use():
    assert running(1.3)[2] == pytest.approx(12_380, rel=0.01)
    worker, monitor = judge(day((0.3, 1.3, 1.5)))
    assert (worker.verdict, monitor.verdict) == ("undersized", "undersized")
    assert worker.fault.evidence["utilisation"] == pytest.approx(1, abs=0.02)
    assert worker.fault.cv_to_order == pytest.approx(1.25 * 1.5 * 108 / 32, rel=0.03)
    assert "for each" in worker.summary


def test_with_no_meter_the_design_flow_is_held_against_the_pair():
    worker, _ = judge(day((0.3, 1.2)), meter=False, worker={"design_flow": "14800 scfh"})
    assert (worker.verdict, worker.fault.cause) == ("undersized", "stated_demand")


@pytest.mark.parametrize("setting", [10.4, 10.8, 13])
@pytest.mark.parametrize("sound_at_first", [True, False])
def test_the_worker_is_blamed_when_the_monitor_has_taken_over(setting, sound_at_first):
    log = day(setting=setting) * sound_at_first + day(worker=1, setting=setting)
    worker, monitor = judge(log, monitor={"setpoint": f"{setting} psig"})
    assert faults(worker) == {("high_outlet", "monitor_in_control", "alarm")}
    assert monitor.verdict == "healthy" and "took over from W" in monitor.summary


@pytest.mark.parametrize(("setting", "severity"), [(10.8, "warning"), (13, "alarm")])
def test_a_takeover_with_no_meter_leaves_lock_up_open(setting, severity):
    log = day(setting=setting) + day(worker=1, setting=setting)
    worker, monitor = judge(log, meter=False, monitor={"setpoint": f"{setting} psig"})
    assert (faults(worker), faults(monitor)) == ({("high_outlet", "monitor_in_control", severity)}, set())
    assert "high_lockup" in worker.fault.remaining_causes


def test_a_worker_that_boosts_or_feels_its_supply_raises_no_alarm():
    boosting = [(40, 100, 10 + 0.6 * load, 12_380 * load) for load in (0.15, 0.2, 0.85, 0.15)]
    lifted = [(40, 100, 10, 2000), (60, (100, 30), (10, 10.7), 2000), (40, 30, 10.7, 2000)]
    assert not any(judge(log)[0].reaches("alarm") for log in (boosting, lifted))


def test_an_outlet_that_climbs_with_the_flow_from_the_workers_setting_is_sound():
    boosting = [(40, 100, 10 + 0.9 * load, 12_380 * load) for load in (0.2, 0.5, 0.85, 0.3, 0.8)]
    assert judge(boosting)[0].verdict == "healthy"


@pytest.mark.parametrize("meter", [True, False])
def test_a_gauge_between_them_tells_a_takeover_from_a_high_setting(meter):
    keys = {"between": True, "monitor": {"setpoint": "10.4 psig"}}
    worker, monitor = judge(day((0.3, 0.2), worker=1, setting=10.4), meter, **keys)
    assert (faults(worker), monitor.verdict) == ({("high_outlet", "monitor_in_control", "alarm")}, "healthy")
    assert "so the monitor is in control" in worker.fault.message
    assert judge([(90, 100, 10.4, 3000, 97)], meter, **keys)[0].verdict == "healthy"


def test_a_working_monitor_has_not_taken_over():
    log = [(40, 100, outlet, flow, 40) for outlet, flow in ((10.15, 500), (10, 2500), (10.2, 0))]
    assert judge(log, between=True)[0].verdict == "healthy"


def test_a_dead_gauge_between_them_is_not_believed():
    worker, _ = judge([(*each[:4], 0) for each in day()], between=True)
    assert worker.verdict == "healthy" and "P3 seldom read between" in " ".join(worker.not_assessed)


@pytest.mark.parametrize("stuck", ["worker", "monitor"])
def test_a_gauge_between_them_finds_the_restriction(stuck):
    found = judge(day((0.4, 0.5, 0.6), **{stuck: 0.25}), between=True)
    blamed = most_urgent(found)
    assert (blamed.tag, blamed.verdict) == (stuck[0].upper(), "restricted")
    assert [each.tag for each in found if each.reaches("alarm")] == [blamed.tag]


@pytest.mark.parametrize("between", [False, True])
def test_a_leak_that_a_close_monitor_stops_in_band(between):
    log = [*day(), (40, 100, (10.2, 10.62), 0, 100), (60, 100, 10.62, 0, 10.62)]
    worker, monitor = judge(log, between=between, monitor={"setpoint": "10.4 psig"})
    assert (faults(worker), faults(monitor)) == ({("creep", "seat_leak", "warning")}, set())


def test_with_no_meter_and_time_for_warming_such_a_leak_is_only_possible():
    log = [*day(), (400, 100, (10.2, 10.62), 0), (100, 100, 10.62, 0), *day()]
    worker, _ = judge(log, meter=False, monitor={"setpoint": "10.4 psig"})
    assert (worker.verdict, worker.fault.cause) == ("creep", None) and "may leak" in worker.summary


@pytest.mark.parametrize("rises", [True, False])
def test_a_rise_and_then_a_dead_outlet_is_a_slam_shut(rises):
    log = [
        *day(),
        *[(2, 100, (10, 14), 4000)] * rises,
        (6, 100, (14 if rises else 10, 0), (4000, 0)),
        (60, 100, 0, 0),
    ]
    dead = next(f for f in judge(log)[0].findings if f.cause == "stuck_shut")
    assert ("a slam-shut valve has probably tripped" in dead.summary) == rises


def test_a_lock_up_near_the_monitors_setting_is_no_takeover():
    assert judge([*day(), (90, 100, 10.75, 0), *day()])[0].verdict == "healthy"
    assert judge([*day(), (90, 100, 10.75, 0), *day()], meter=False)[0].verdict == "healthy"


@pytest.mark.parametrize("meter", [True, False])
def test_both_have_failed(meter):
    for each in judge(day() + day(worker=1) + day((0.5, 0.4), worker=1, monitor=1), meter):
        assert faults(each) == {("high_outlet", "both_failed", "alarm")}


def test_a_pair_that_stands_open_is_not_said_to_leak():
    log = [*day(), (60, 100, (10.2, 40), 0), *day((0.5, 0.4, 0.5), worker=1, monitor=1)]
    assert all(faults(each) == {("high_outlet", "both_failed", "alarm")} for each in judge(log))


def test_a_monitor_that_catches_the_outlet_late_has_not_failed():
    worker, monitor = judge([*day(), (6, 100, 13, 4000), *day(worker=1)])
    assert faults(worker) == {("high_outlet", "monitor_in_control", "alarm")}
    assert faults(monitor) == {("high_outlet", "slow_response", "warning")}


def test_creep_that_the_monitor_stops_is_the_workers_alone():
    log = [*day(), (90, 100, (10.2, 13.2), 0), (30, 100, 13.2, 0)]
    worker, monitor = judge(log, monitor={"setpoint": "13 psig"})
    assert (worker.verdict, faults(monitor)) == ("creep", set())


def test_either_may_be_the_restriction():
    worker, monitor = judge(day((0.1, 0.4, 0.5, 0.6), monitor=0.25))
    assert (worker.verdict, monitor.caused_by, monitor.reaches("alarm")) == ("restricted", "W", False)
    assert "W or M" in worker.fault.message


def test_a_standby_run_is_not_faulted_for_the_duty_runs_setting():
    standby = [
        {"tag": "W2", "setpoint": "9 psig", "flow": "Q"},
        {"tag": "M2", "setpoint": "10 psig", "monitors": "W2"},
    ]
    assert not any(faults(each) for each in judge(day(), more=standby))


def test_with_no_cv_for_the_monitor_size_is_not_assessed():
    worker, _ = judge(day(), monitor={"cg": None, "c1": None})
    assert worker.verdict == "healthy" and "the size needs the Cv of both" in " ".join(worker.not_assessed)


def test_parallel_is_said_to_be_an_assumption():
    for each in judge(day(), monitor={"monitors": None}):
        assert 'add monitors = "W" to M' in " ".join(each.not_assessed)


def test_short_draws_show_a_takeover():
    log = [(6, *running(0.3, worker=1)), (6, 100, 11, 0)] * 10
    assert judge(log)[0].fault.cause == "monitor_in_control"


def test_a_monitor_that_hunts_in_control_is_not_healthy():
    swings = [(0.5, 100, 10.9 + 0.25 * sin(n / 3), 4000) for n in range(400)]
    worker, monitor = judge(day() + swings)
    assert (faults(worker), monitor.verdict) == ({("high_outlet", "monitor_in_control", "alarm")}, "hunting")


def test_a_slow_log_shows_a_takeover():
    log = [(3600, *stretch[1:]) for stretch in day() + day(worker=1)]
    assert judge(log, rate=1 / 300)[0].fault.cause == "monitor_in_control"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"monitor": {"monitors": "X"}}, 'No regulator has the tag "X"'),
        ({"monitor": {"monitors": "M"}}, "cannot monitor itself"),
        ({"monitor": {"monitors": True}}, "monitors"),
        ({"worker": {"monitors": "M"}}, "itself a monitor"),
        ({"monitor": {"setpoint": "9 psig"}}, "set above its worker"),
        ({"monitor": {"upstream": "P2", "downstream": "P1"}}, "same upstream and downstream"),
        ({"more": [{"tag": "N", "setpoint": "12 psig", "monitors": "W"}]}, "M already monitors W"),
    ],
)
def test_bad_monitors_are_refused_with_their_line(keys, words):
    with pytest.raises(InputError, match=r"line \d+, regulator\.monitors") as error:
        parse_skid(skid(**keys))
    assert words in str(error.value)


STANDBY = [{"tag": "W2", "setpoint": "9.5 psig"}, {"tag": "M2", "setpoint": "13 psig", "monitors": "W2"}]


def test_of_two_runs_on_one_meter_neither_monitor_is_called_tested():
    more = [each | {"flow": "Q"} for each in STANDBY]
    found = judge(day() + day(worker=1, setting=13), more=more, monitor={"setpoint": "13 psig"})
    assert [each.verdict for each in found] == ["high_outlet", "inconclusive"] * 2
    assert "this worker or W2" in found[0].summary


def test_a_run_whose_own_meter_shows_it_shut_is_not_blamed():
    content = tomlkit.parse(
        skid(more=[each | {"flow": "Q2"} for each in STANDBY], monitor={"setpoint": "13 psig"})
    )
    content["channel"]["Q2"] = {"unit": "scfh"}
    rows = made_up(*((*each[:4], 0) for each in day() + day(worker=1, setting=13)), noise=0.02)
    found = studied(tomlkit.dumps(content), rows).diagnosis.assessments()
    assert [each.verdict for each in found] == ["high_outlet", "healthy", "inconclusive", "inconclusive"]


def test_runs_that_are_sized_together_get_one_order():
    log = [(40, 100, 10, 8000), (60, 100, 7, 24_760)]
    found = judge(log, more=[each | {"flow": "Q"} for each in STANDBY])
    assert len({each.fault.cv_to_order for each in found}) == 1


@pytest.mark.parametrize(("large", "small"), [("monitor", "W"), ("worker", "M")])
def test_only_the_smaller_of_an_unequal_pair_is_to_be_replaced(large, small):
    found = judge([(40, 100, 10, 8000), (60, 100, 7, 15_800)], **{large: {"cg": 400}})
    assert [each.tag for each in found if each.reaches("alarm")] == [small] == [most_urgent(found).tag]
    assert most_urgent(found).summary.endswith(f"for {small}.")


def test_a_takeover_is_named_from_its_first_seconds_and_spoils_no_figure():
    worker, _ = judge(
        [*day(setting=13), (5, *running(0.3, worker=1, setting=13))], monitor={"setpoint": "13 psig"}
    )
    assert worker.fault.cause == "monitor_in_control"
    rows = made_up(*(each[:4] for each in day() + day(worker=1)), noise=0.02)
    figures = studied(skid(), rows).diagnosis.analyzers[0].totals.measured
    assert figures.set_pressure.value / 6894.76 - AIR == pytest.approx(10 * SHUT_AT, abs=0.08)


def test_a_quick_trip_under_flow_is_no_late_lock_up():
    log = [*day(), (4, 100, (12, 15), (4000, 5000)), (2, 100, (8, 0), 0), (60, 100, 0, 0)]
    assert judge(log)[0].fault.cause in ("stuck_open", "both_failed")


def test_two_stages_that_are_set_close_may_be_a_station():
    regulators = parse_skid(skid(between=True, monitor={"monitors": None})).regulators
    assert all('add monitors = "W" to M' in " ".join(each.notes) for each in regulators)


@pytest.mark.parametrize(("fails", "mark"), [(None, "PASS"), (1, "FAIL")])
def test_the_report_fails_a_worker_whose_monitor_holds_the_outlet_in_band(fails, mark):
    study = studied(skid(), made_up(*(each[:4] for each in day() + day(worker=fails)), noise=0.02))
    rows = pass_and_fail(study, 0, study.diagnosis.assessments()[0], study.skid.regulators[0].display)
    assert {row.name: row.mark for row in rows}["Control"] == mark


def test_the_reports_matrix_keeps_each_mark_under_its_heading():
    rows = made_up(*(each[:4] for each in day() + day(worker=1, monitor=1)), noise=0.02)
    matrix = re.search(
        r'class="matrix">(.*?)</table>', render_report(studied(skid(worker={"maop": "11 psig"}), rows)), re.S
    )
    heading, *lines = (re.findall(r"<t[hd]>(.*?)</t[hd]>", line) for line in matrix[1].strip().splitlines())
    marks = [dict(zip(heading, line, strict=True)) for line in lines]
    assert [("FAIL" in each["Control"], "FAIL" in each["MAOP"]) for each in marks] == [
        (True, True),
        (False, True),
    ]


def test_a_misstated_pipe_does_not_fail_both():
    found = judge([(90, 100, 10, 6000)], worker={"pipe": "1 in", "pipe_length": "150 ft"})
    assert not any(each.reaches("alarm") for each in found)
