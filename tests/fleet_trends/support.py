"""Logs whose wear is written down as a formula, so that the right answer is known."""

from pathlib import Path

import numpy as np

from tests.support import run_json

HEADINGS = ("time", "outlet (psig)", "inlet (psig)", "flow (scfm)")
START = np.datetime64("2023-07-01T00:00:00")


def write_log(name, times, *columns):
    rows = zip(times.astype(str), *(np.broadcast_to(each, len(times)) for each in columns), strict=True)
    lines = [",".join([time, *(f"{value:.2f}" for value in values)]) for time, *values in rows]
    Path(name).write_text("\n".join([",".join(HEADINGS[: len(columns) + 1]), *lines, ""]))
    return name


def write_station(name, days=900, channels=1, setting=None, lock_up=None, load=None, loss=None):
    """Hourly, set to 100 psig. Each change is a function of the years since the log began."""
    random, hours = np.random.default_rng(1), np.arange(days * 24)
    years = hours / 24 / 365.25

    def change(function):
        return function(years) if function else 0.0

    season = 0.6 - 0.4 * np.cos(2 * np.pi * years)  # the log begins in summer
    flow = season * (0.6 - 0.4 * np.cos(2 * np.pi * hours / 24)) * (1 + change(load))
    outlet = 101 + change(setting) - 6 * flow + (2 + change(lock_up)) * np.exp(-flow / 0.08)
    inlet = 200 - (4 + change(loss)) * flow**2
    columns = [each + random.normal(0, 0.05, len(hours)) for each in (outlet, inlet, 80 * flow)]
    return write_log(name, START + 3600 * hours, *columns[:channels])


def write_visit(name, month, droop, channels=3):
    """Five minutes of rising load on the first of a month of 2025. `droop` is in psi at the full load."""
    random, seconds = np.random.default_rng(month), np.arange(0, 300, 2)
    flow = np.array([0.0, 0.3, 0.6, 1.0, 0.5])[seconds // 60]
    columns = [
        each + random.normal(0, 0.05, len(flow)) for each in (102 - droop * flow, 150 + 0 * flow, 60 * flow)
    ]
    return write_log(name, np.datetime64(f"2025-{month:02}-01T10:00:00") + seconds, *columns[:channels])


def write_list(*rows, heading="tag,files,fluid,setpoint"):
    """A row that is only a name stands for that name's file, on air at 100 psig."""
    lines = [row if "," in row else f"{row},{row}*.csv,air,100 psig" for row in rows]
    Path("list.csv").write_text("\n".join([heading, *lines, ""]), encoding="utf-8")
    return "list.csv"


def ranked(*arguments):
    return run_json("fleet", *arguments)["regulators"]


def one_station(**changes):
    write_station("R.csv", **changes)
    return ranked(write_list("R"))[0]
