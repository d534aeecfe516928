"""The speed of `fleet` beside pandas, and its accuracy: `python -m tests.benchmarks.fleet SEED COUNT`."""

import json
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path
from statistics import mean, median

import numpy as np

import fieldtool
from simulators.fleet import Station, simulate_station
from tests.benchmarks.tables import WITH_PANDAS
from tests.held_out.fleet import write_fleet

PANDAS = """
import glob, sys, time, pandas
began = time.perf_counter()
for name in glob.glob(sys.argv[1]):
    pandas.read_csv(name)
print(time.perf_counter() - began)
"""
# The peak of the largest process, which may be the command's own or a worker's.
MEASURED = """
import resource, subprocess, sys
command = [sys.executable, "-m", "fieldtool", "fleet", sys.argv[1], "--json"]
subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def timed(*command):
    began = time.perf_counter()
    printed = subprocess.check_output(command, text=True)
    return time.perf_counter() - began, float(printed)


def write_stations(folder, count, channels):
    start, rows = np.datetime64("2024-01-01"), ["tag,files,fluid,setpoint"]
    for number in range(count):
        station = Station(
            f"R{number}", number, channels=channels, wear=("none", "spring")[number % 2], wear_days=1200
        )
        simulate_station(station, start, 730, 730, minutes=15).write(
            folder / f"{station.tag}.csv", start + 730
        )
        rows.append(f"{station.tag},{station.tag}.csv,natural gas,45 psig")
    (folder / "all.csv").write_text("\n".join(rows))
    (folder / "tenth.csv").write_text("\n".join(rows[: count // 10 + 1]))


def speed(folder):
    for channels, name in ((1, "an outlet gauge"), (3, "three channels")):
        write_stations(folder, 200, channels)
        reading = median(timed(*WITH_PANDAS, "-c", PANDAS, folder / "R*.csv")[1] for _ in range(3))
        ours, megabytes = timed(sys.executable, "-c", MEASURED, folder / "all.csv")
        yield (
            f"`fleet` of 200 regulators with {name}, two years at 15 min",
            f"{ours:.0f} s, {ours / reading:.1f} times",
            f"`read_csv` of those files, {reading:.1f} s",
            "2 times",
            ours <= 2 * reading,
        )
    tenth = timed(sys.executable, "-c", MEASURED, folder / "tenth.csv")[1]
    yield (
        "memory of its largest process",
        f"{megabytes:.0f} MB",
        f"20 regulators, {tenth:.0f} MB",
        "flat",
        megabytes < 1.25 * tenth,
    )


def accuracy(folder):
    truth = json.loads((folder / "truth.json").read_text())
    results = fieldtool.fleet(folder / "regulators.csv", jobs=None)["regulators"]
    for name, wearing in (("wearing", True), ("other", False)):
        trends = [each["trend"] for each in results if truth[each["tag"]]["wearing"] == wearing]
        print(f"{len(trends)} {name}:", {trend: trends.count(trend) for trend in sorted(set(trends))})
    dated = [(each["reaches_limit"], truth[each["tag"]]["leaves"]) for each in results]
    dated = [(limit, true) for limit, true in dated if limit and true]
    inside = mean(limit["earliest"] <= true <= (limit["latest"] or true) for limit, true in dated)
    errors = [
        abs(date.fromisoformat(limit["likely"]) - date.fromisoformat(true)).days for limit, true in dated
    ]
    print(f"{len(dated)} forecasts: {inside:.0%} hold the true date, median error {median(errors)} days")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        write_fleet(Path(temporary), *map(int, sys.argv[1:]))
        accuracy(Path(temporary))
