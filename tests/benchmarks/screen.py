"""Start-up, CPU and memory of the live screen."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from statistics import median

from fieldtool.skid import parse_skid
from fieldtool.study.study import Study
from fieldtool.testing import simulate
from fieldtool.tui.live import charts, pages
from fieldtool.tui.live.view import View
from tests.benchmarks.logs import CYCLE_S, busy_day
from tests.support import FIELDTOOL, block_of


def timed(command):
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return 1000 * (time.perf_counter() - began)


@contextmanager
def in_terminal(*args):
    """The process, and a function that reads what it draws for some seconds or until some text."""
    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 120, 0, 0))

    def watch(seconds, until=None):
        end, seen = time.perf_counter() + seconds, b""
        while time.perf_counter() < end and not (until and until in seen):
            seen = seen[-100:] + os.read(ours, 1 << 16) if select.select([ours], [], [], 0.05)[0] else seen
        assert until is None or until in seen

    environment = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
    with subprocess.Popen(
        [*FIELDTOOL, *args], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as process:
        try:
            yield process, watch
        finally:
            process.kill()
    os.close(ours)
    os.close(theirs)


def first_frame(*args):
    began = time.perf_counter()
    with in_terminal(*args) as (_, watch):
        watch(20, until=b" s ago")
        return time.perf_counter() - began


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def memory_over_a_day():
    """Megabytes after each hour, with the screen's own drawing every minute of it."""
    text, cycle = busy_day()
    view, sizes = View(Study(parse_skid(text))), []
    for count in range(24 * 3600 // CYCLE_S):
        block = block_of(cycle + [count * CYCLE_S, 0, 0, 0])  # noqa: RUF005
        for start in range(0, len(block), 50):
            view.study.feed(block.rows(start, start + 50))
            if start % 600 == 0:
                view.update(view.study.diagnosis.end)
                charts.trends(view, 120, 24)
                pages.findings(view, 44)
        if count % (3600 // CYCLE_S) == 5:
            sizes.append(
                int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
            )
    return sizes


def screen(folder):
    db = ("--db", folder / "log.db")
    with simulate("undersized", rate="10 Hz") as simulation:
        with in_terminal("monitor", simulation.skid_file, *db) as (process, watch):
            watch(30)
            before = cpu_seconds(process)
            watch(30)
            share = (cpu_seconds(process) - before) / 30
        yield "live screen at 120x40, 10 Hz", f"{share:.1%} of a core", "", "10%", share < 0.1
        monitor = median(first_frame("monitor", simulation.skid_file, *db) for _ in range(5))
    demo = median(first_frame("demo", *db) for _ in range(5))
    bare = median(
        timed([sys.executable, "-c", "import numpy, pydantic.main, pymodbus, sqlalchemy, textual.app"])
        for _ in range(5)
    )
    yield (
        "first live frame of `monitor`; of `demo`",
        f"{monitor:.2f} s; {demo:.2f} s",
        f"importing its libraries, {bare / 1000:.2f} s",
        "1.5 s",
        max(monitor, demo) < 1.5,
    )
    helped, python = (
        median(timed(command) for _ in range(9))
        for command in ([*FIELDTOOL, "--help"], [sys.executable, "-c", ""])
    )
    yield "`--help`", f"{helped:.0f} ms", f"bare Python, {python:.0f} ms", "150 ms", helped < 150
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        sizes = pool.submit(memory_over_a_day).result()
    yield (
        "memory of the screen's model after a simulated day",
        f"{sizes[-1]:.1f} MB",
        f"after an hour, {sizes[0]:.1f} MB",
        "within 5%",
        sizes[-1] < 1.05 * sizes[0],
    )
