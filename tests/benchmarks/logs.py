"""Analysis, size and seeking of long logs."""

import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from statistics import median

import numpy as np

from fieldtool.logbook.files import open_for_writing, transaction
from fieldtool.logbook.sessions import LoggedSession
from fieldtool.logbook.storing import NewSession
from fieldtool.skid import parse_skid
from fieldtool.study.player import Player
from fieldtool.tui.live import charts
from fieldtool.tui.live.view import View
from simulators.scenario import Scenario, load_scenario
from tests.support import block_of, simulated

DAY = 864_000
CYCLE_S = 600
# Peak memory is read by the process itself: a parent's figure for it starts at the parent's own size.
ANALYZE = """
import atexit, sys
atexit.register(lambda: sys.stderr.writelines(l for l in open("/proc/self/status") if "VmHWM" in l))
from fieldtool.cli import main
main()
"""


def busy_day():
    """The skid and ten minutes of a regulator that runs out of capacity in each of them."""
    scenario = load_scenario("undersized").model_dump()
    scenario["demand"] |= {
        "steps": [(0, 0.3), (120, 0.6), (300, 1.0), (420, 0.5), (540, 0.0)],
        "repeat": CYCLE_S,
    }
    return simulated(Scenario.model_validate(scenario), CYCLE_S, rate=10)


def write_log(path, text, cycle, samples):
    session, rng = NewSession(parse_skid(text), "record", 1_800_000_000_000_000), np.random.default_rng(0)
    with open_for_writing(path) as connection, transaction(connection):
        number = session.begin(connection)
        for count in range(samples // len(cycle)):
            rows = cycle + rng.normal(0, 0.01, cycle.shape)
            rows[:, 0], rows[count % len(rows), 1] = cycle[:, 0] + count * CYCLE_S, np.nan
            session.append(connection, number, block_of(rows))
        session.end(connection, number, samples / 10)
    return path


def analyze(path, *options):
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", ANALYZE, "analyze", path, *options, "--json"],
        check=True,
        capture_output=True,
        text=True,
    )
    assert '"verdict": "undersized"' in done.stdout
    return time.perf_counter() - began, int(done.stderr.split()[-2]) / 1000


def raw_fetch(path):
    with closing(sqlite3.connect(path)) as log:
        began = time.perf_counter()
        rows = log.execute("SELECT time_us, v1, v2, v3 FROM samples_1").fetchall()
        seconds = time.perf_counter() - began
    assert len(rows) == DAY
    return seconds


def seeks(path):
    with LoggedSession(path) as source:
        player, rng = Player(source), random.Random(0)
        view = View(player.study)
        for _ in range(60):
            began = time.perf_counter()
            player.seek(rng.uniform(0, source.last))
            view.study = player.study
            view.update(player.position)
            charts.trends(view, 120, 24)
            yield 1000 * (time.perf_counter() - began)


def logs(folder):
    text, cycle = busy_day()
    day = write_log(folder / "day.db", text, cycle, DAY)
    ours, raw = (
        median(column) for column in zip(*((analyze(day)[0], raw_fetch(day)) for _ in range(5)), strict=True)
    )
    yield (
        "`analyze` of 24 h at 10 Hz, whole process",
        f"{ours:.2f} s, {ours / raw:.1f} times",
        f"raw `sqlite3` fetch, {raw:.2f} s",
        "3 times",
        ours <= 3 * raw,
    )
    seconds, megabytes = analyze(write_log(folder / "long.db", text, cycle, 10 * DAY))
    measured = f"{seconds:.1f} s, {seconds / ours:.1f} times, {megabytes:.0f} MB"
    yield (
        "ten times that log",
        measured,
        "the row above",
        "11 times, 300 MB",
        seconds <= 11 * ours and megabytes < 300,
    )

    wide_text = text + '[channel.A]\nunit = "psig"\n[channel.B]\nunit = "F"\n'
    wide = write_log(folder / "wide.db", wide_text, cycle[:, [0, 1, 2, 3, 1, 2]], 60_000)
    three, five = day.stat().st_size / DAY, wide.stat().st_size / 60_000
    yield "log size, 3 and 5 channels", f"{three:.0f} and {five:.0f} bytes a sample", "", "75", five <= 75
    times = list(seeks(day))
    yield (
        "seek in a 24 h replay, with the trend redrawn",
        f"median {median(times):.0f} ms, worst of 60 {max(times):.0f} ms",
        "",
        "100 ms",
        max(times) < 100,
    )
