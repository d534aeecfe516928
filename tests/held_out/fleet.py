"""Simulate hourly logs of district gas regulators, half of them wearing out.

It was written with no sight of the trend rules. Its score means less with each rule that is tuned to it.
"""

import json
from pathlib import Path

import numpy as np

YEAR = 365.25
DAYS = 2400  # Simulated in full, so that the future is known; only a window is logged.
LOGGED = 913
BAND = 0.10
WEARING = ("seat", "spring", "filter", "growth")
OTHERS = ("steady", "cold winter", "adjusted", "repaired")
T = np.arange(DAYS * 24) / 24


def wander(rng, memory):
    """Unit-variance noise that forgets in about `memory` days, interpolated to hours."""
    kernel = np.exp(-np.arange(6 * memory) / memory)
    daily = np.convolve(rng.normal(size=DAYS + len(kernel)), kernel / np.linalg.norm(kernel), "valid")
    return np.interp(T, np.arange(len(daily)), daily)


def demand(rng, season, chill):
    """Flow as a fraction of the design peak: base load plus heating, with morning and evening peaks."""
    hour = np.arange(len(T)) % 24
    air = 11 - rng.uniform(11, 15) * season + 1.5 * wander(rng, 3) - chill
    air += 3 * np.cos(2 * np.pi * (hour - 15) / 24)
    shape = 0.55 + 0.45 * np.exp(-(((hour - 7) / 2) ** 2)) + 0.35 * np.exp(-(((hour - 18.5) / 2.5) ** 2))
    weekend = np.where(T.astype(int) % 7 >= 5, rng.uniform(0.88, 1), 1)
    base = rng.uniform(0.1, 0.35)
    load = (base + (1 - base) * np.clip((17 - air) / 20, 0, 1)) * shape * weekend
    return load * rng.lognormal(0, 0.02, len(T))


def simulate(rng, kind):
    """One attempt at a station, or None if it does not behave as its kind should."""
    start = np.datetime64("2019-01-07") + 7 * rng.integers(52)  # A Monday.
    season = np.cos(2 * np.pi * (T + (start - np.datetime64("2019-01-20")).astype(int)) / YEAR)
    end = int(rng.integers(1100, 1500))
    chill = 0
    if kind == "cold winter":
        chill = rng.uniform(2, 5) * np.maximum(season, 0) * (end - YEAR < T)
    load = demand(rng, season, chill)
    droop, lockup, loss = rng.uniform(0.025, 0.05), rng.uniform(0.01, 0.03), rng.uniform(0.02, 0.06)
    setting = rng.normal(0.005, 0.005) + 0.001 * wander(rng, 20)
    supply = rng.uniform(3, 6) * (1 + 0.02 * wander(rng, 5) - 0.04 * season)

    # Wear starts at some point, may speed up, and is 1 at about the time it takes up the whole margin.
    span = rng.uniform(1.5, 3) * YEAR
    wear = (np.maximum(T - end + span, 0) / span) ** rng.uniform(1, 1.2)
    cause = kind
    if kind == "repaired":
        cause = rng.choice(WEARING[:3])
        repair = end - rng.uniform(60, 500)
        wear = rng.uniform(0.4, 0.85) * np.clip((T - repair + span) / span, 0, 1) ** 1.3 * (repair > T)
    margin = BAND - droop
    if cause == "seat":
        lockup = lockup + (BAND - lockup) * 1.5 * wear
    elif cause == "spring":
        share = rng.choice([0, 1, rng.uniform()])
        droop = droop + share * margin * wear
        setting = setting - (1 - share) * margin * wear
    elif cause == "filter":
        loss = loss + margin / droop * wear
    elif cause == "growth":
        load = load * (1 + (BAND / droop - 1) * wear)
    elif cause == "adjusted":
        setting = setting + rng.choice([-1, 1]) * rng.uniform(0.01, 0.025) * (end - rng.uniform(30, 800) < T)

    # Pressures are in setpoints. A lower inlet makes the valve open farther for the same flow.
    inlet = np.maximum(supply / (1 + loss * load**2), 1.1)
    opening = load * supply.mean() * 0.95 / inlet
    outlet = 1 + setting - droop * opening + lockup * np.exp(-load / 0.2)
    outside = np.flatnonzero(np.abs(outlet - 1) > BAND)
    first = int(outside[0]) // 24 if len(outside) else DAYS
    leaves = None
    if kind in WEARING:
        end = first - int(rng.integers(30, 274))
        if first == DAYS or end < LOGGED:
            return None
        leaves = str(start + first)
    elif first < DAYS:
        return None
    hours = np.arange((end - LOGGED) * 24, end * 24)
    return start + hours.astype("timedelta64[h]"), outlet[hours], inlet[hours], load[hours], leaves


def write_log(path, rng, setpoint, times, outlet, inlet, load):
    """Write what the station's gauges saw, less outages and dropped readings."""
    size = len(times)
    columns = {"outlet (psig)": np.round(rng.normal(outlet, rng.uniform(0.001, 0.003)) * setpoint, 2)}
    gauges = rng.choice(3, p=[0.6, 0.25, 0.15])
    if gauges >= 1:
        columns["inlet (psig)"] = np.round(inlet * setpoint * rng.normal(1, 0.003, size), 1)
    if gauges == 2:
        columns["flow (scfh)"] = np.round(load * rng.uniform(2e4, 2e5) * rng.normal(1, 0.015, size))
    keep = rng.random(size) > 0.003
    for at in rng.integers(size, size=rng.integers(2, 9)):
        keep[at : at + int(rng.exponential(96)) + 2] = False
    stamps = np.char.replace(np.datetime_as_string(times[keep], unit="s"), "T", " ").tolist()
    values = [map(str, column[keep].tolist()) for column in columns.values()]
    rows = map(",".join, zip(stamps, *values, strict=True))
    path.write_text("\n".join([",".join(["timestamp", *columns]), *rows]) + "\n")


def write_fleet(folder: Path, seed: int, count: int):
    """Write regulators.csv, one log for each regulator, and truth.json."""
    folder.mkdir(parents=True, exist_ok=True)
    causes = WEARING + WEARING[:2]  # Seats and springs are the commonest.
    kinds = [OTHERS[i // 2 % 4] if i % 2 else causes[i // 2 % 6] for i in range(count)]
    np.random.default_rng(seed).shuffle(kinds)
    index, truth = ["tag,files,fluid,setpoint"], {}
    for number, kind in enumerate(kinds, 1):
        rng = np.random.default_rng([seed, number])
        station = None
        while station is None:
            station = simulate(rng, kind)
        *log, leaves = station
        tag, setpoint = f"DR-{number:03d}", int(rng.choice([15, 25, 30, 45, 55, 60]))
        write_log(folder / f"{tag}.csv", rng, setpoint, *log)
        index.append(f"{tag},{tag}.csv,natural gas,{setpoint} psig")
        truth[tag] = {"kind": kind, "wearing": kind in WEARING, "leaves": leaves}
    (folder / "regulators.csv").write_text("\n".join(index) + "\n")
    (folder / "truth.json").write_text(json.dumps(truth, indent=1) + "\n")
