"""What nothing depends on: `python .ci/env.py python -m tests.benchmarks.sensitivity`.

It halves and doubles each threshold, makes each sign unknown and takes out each row of the cause table. A
change that alters the result of no example and no scene is listed: give it an example, or delete it.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from math import nan
from unittest.mock import patch

import fieldtool
from fieldtool.diagnosis import thresholds
from fieldtool.diagnosis.causes import TABLE
from tests.diagnosis.examples import EXAMPLES
from tests.diagnosis.near_misses import NEAR_MISSES
from tests.scenes import KINDS, draw
from tests.study.hand_cases import CASES, arguments
from tests.support import run_json, studied

SEEDS = 6  # of each kind of scene
# These decide no verdict of a short log. `tests/diagnosis/test_figures.py` holds each to its value.
HELD_ELSEWHERE = (
    *("SAME_READING", "TYPED_FLOW_ERROR", "ESTIMATED_FLOW_ERROR", "CYLINDER_LOAD_STEP", "FL_RANGE"),
    *("LONG_WAIT_S", "CREEP_LIMIT", "HYSTERESIS_LIMIT"),
)


def outcome(regulator):
    """What a test or a score would notice: the verdict, each cause and severity, and the figures given."""
    findings = [(each["code"], each["cause"], each["severity"]) for each in regulator["findings"]]
    reasons = [each["reason"] for each in regulator["excursions"]["excused"]]
    figures = {name: f"{each['value']:.2g}" for name, each in regulator["measured"].items() if each}
    return regulator["verdict"], findings, reasons, figures, regulator["flow_sources"]


def result_of(trial):
    if isinstance(trial, str):
        return [outcome(each) for each in run_json("check", *arguments(trial))["regulators"]]
    study = studied(*trial)
    rows = {label.rule.name for label in study.diagnosis.analyzers[0].evidence.labels}
    return [rows, *map(outcome, study.to_json()["regulators"])]


@cache
def trials():
    """Each with its result as the diagnosis stands."""
    logs = [(skid, rows) for _, skid, rows in (EXAMPLES | NEAR_MISSES).values()]
    scenes = [draw(kind, seed) for seed in range(SEEDS) for kind in KINDS]
    everything = [*logs, *(dials for dials, *_ in CASES.values()), *((s.skid, s.rows) for s in scenes)]
    return [(trial, result_of(trial)) for trial in everything]


def scaled(value, factor):
    if isinstance(value, dict):
        return {key: scaled(each, factor) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(scaled(each, factor) for each in value)
    return max(round(value * factor), 1) if isinstance(value, int) else value * factor


def signs_of(row):
    return (*row.needs, *row.unless, *filter(None, [row.only_noted_if]))


def without_sign(row, name):
    def switched(sign):
        return (lambda episodes: nan) if sign and sign.__name__ == name else sign

    needs, unless = (tuple(map(switched, signs)) for signs in (row.needs, row.unless))
    return replace(row, needs=needs, unless=unless, only_noted_if=switched(row.only_noted_if))


@contextmanager
def changed(what, name, how):
    if what == "threshold":
        change = patch.object(thresholds, name, scaled(getattr(thresholds, name), how))
    elif what == "sign":
        change = patch.dict(TABLE, {k: tuple(without_sign(row, name) for row in TABLE[k]) for k in TABLE})
    else:
        kind, place = how
        change = patch.dict(TABLE, {kind: TABLE[kind][:place] + TABLE[kind][place + 1 :]})
    with change:
        yield


def matters(change):
    expected = trials()
    with changed(*change):
        try:
            return any(result_of(trial) != result for trial, result in expected)
        except (ArithmeticError, IndexError, ValueError, fieldtool.InputError):
            return True  # a value that makes no sense, such as a share above 1


def changes():
    names = [name for name in vars(thresholds) if name.isupper() and name not in HELD_ELSEWHERE]
    signs = {sign.__name__ for rows in TABLE.values() for row in rows for sign in signs_of(row)}
    return [
        *(("threshold", name, factor) for name in names for factor in (0.5, 2)),
        *(("sign", name, None) for name in sorted(signs)),
        *(("row", row.name, (k, n)) for k, rows in TABLE.items() for n, row in enumerate(rows[:-1])),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    parser.add_argument("names", nargs="*", help="only these thresholds, signs and rows")
    options = parser.parse_args()
    tried = [each for each in changes() if not options.names or each[1] in options.names]
    with ProcessPoolExecutor(options.jobs) as pool:
        idle = [each for each, mattered in zip(tried, pool.map(matters, tried), strict=True) if not mattered]
    print(f"{len(tried) - len(idle)} of {len(tried)} changes altered a result. These did not:")
    for what, name, how in idle:
        print(f"- {what} {name}" + (f" times {how}" if what == "threshold" else f" {how or ''}"))


if __name__ == "__main__":
    main()
