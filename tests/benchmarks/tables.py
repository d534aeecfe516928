"""Analysis of a long CSV, beside the time that pandas takes only to read it."""

import shutil
import subprocess
from statistics import median

import numpy as np

from fieldtool.skid import parse_skid
from tests.benchmarks.logs import CYCLE_S, DAY, analyze, busy_day

PANDAS = """
import sys, time, pandas
began = time.perf_counter()
pandas.read_csv(sys.argv[1], sep=sys.argv[2], decimal="," if sys.argv[2] == ";" else ".")
print(time.perf_counter() - began)
"""
_ISOLATED = ["run", "-q", "--no-project", "--isolated"]
WITH_PANDAS = [shutil.which("uv") or "uv", *_ISOLATED, "--with", "pandas", "python"]
FORMS = {"dates and times": ",", "elapsed seconds": ",", "semicolons and decimal commas": ";"}


def write_csv(path, text, cycle, samples, form):
    rng, start = np.random.default_rng(0), np.datetime64("2026-06-14T00:00:00.000")
    with path.open("w", encoding="utf-8") as file:
        file.write(FORMS[form].join(["time", *parse_skid(text).columns]) + "\n")
        for count in range(samples // len(cycle)):
            tenths = 10 * count * CYCLE_S + np.arange(len(cycle))
            times = tenths / 10 if form == "elapsed seconds" else (start + 100 * tenths).astype(str)
            values = cycle[:, 1:] + rng.normal(0, 0.01, (len(cycle), 3))
            rows = zip(times.tolist(), values.tolist(), strict=True)
            lines = "".join(f"{when},{a:.3f},{b:.3f},{c:.3f}\n" for when, (a, b, c) in rows).replace("T", " ")
            file.write(lines.translate(str.maketrans(",.", ";,")) if FORMS[form] == ";" else lines)
    return path


def pandas_times(path, delimiter):
    """Of its process, and of `read_csv` in it. It has an environment of its own."""
    code = f"import subprocess, sys, time\n{_TIMED}"
    done = subprocess.run(
        [*WITH_PANDAS, "-c", code, PANDAS, path, delimiter], check=True, capture_output=True, text=True
    )
    runs = [tuple(map(float, line.split())) for line in done.stdout.splitlines()]
    return tuple(median(column) for column in zip(*runs, strict=True))


_TIMED = """
for _ in range(5):
    began = time.perf_counter()
    reading = subprocess.check_output([sys.executable, "-c", *sys.argv[1:]], text=True)
    print(time.perf_counter() - began, reading.strip())
"""


def tables(folder):
    text, cycle = busy_day()
    (skid := folder / "skid.toml").write_text(text, encoding="utf-8")
    days = {}
    for form, delimiter in FORMS.items():
        day = write_csv(folder / "day.csv", text, cycle, DAY, form)
        ours, megabytes = days[form] = sorted(analyze(day, "--skid", skid) for _ in range(5))[2]
        whole, reading = pandas_times(day, delimiter)
        yield (
            f"`analyze` of a day's CSV at 10 Hz, with {form}",
            f"{ours:.2f} s, {ours / whole:.1f} times ({ours / reading:.1f})",
            f"pandas, {whole:.2f} s ({reading:.2f} s in `read_csv`)",
            "4 times",
            ours <= 4 * whole,
        )
    form = next(iter(FORMS))
    seconds, megabytes = analyze(write_csv(folder / "long.csv", text, cycle, 10 * DAY, form), "--skid", skid)
    yield (
        "ten times the first of those",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
        f"one day, {days[form][1]:.0f} MB",
        "flat",
        megabytes < 1.25 * days[form][1],
    )
