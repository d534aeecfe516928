"""Years of logged readings from gas stations that wear. Pressures are psig and flows scfh.

The plant in `plant.py` steps through seconds. Over years only the settled state matters, so each reading here
is the balance of the spring, the seat and the load at that hour.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import tomlkit
from numpy.typing import NDArray

from simulators.flow import ATMOSPHERE

Array = NDArray[np.float64]
Wear = Literal["none", "seat", "spring", "filter", "load"]

_YEAR = 365.25
_COLDEST_DAY = 18  # of January
_BAND = 0.1
_CHOKED_DROP = 0.6  # of the absolute inlet pressure
_CHANNELS = (("downstream", "outlet", "psig"), ("upstream", "inlet", "psig"), ("flow", "flow", "scfh"))
_DAILY_LOAD = ((0, 3, 5, 7, 10, 14, 18, 21, 24), (0.35, 0.25, 0.45, 1.0, 0.7, 0.55, 0.9, 0.7, 0.35))


@dataclass(frozen=True)
class Station:
    """Times are in days since the log began."""

    tag: str
    seed: int
    setpoint: float = 45.0
    supply: float = 150.0
    peak_flow: float = 40_000.0  # on a usual winter's coldest morning
    droop: float = 0.07  # of the setpoint, at that flow
    heating: float = 0.75  # the share of that flow that follows the weather
    channels: int = 1  # the outlet; with the inlet; with the flow too
    wear: Wear = "none"
    wear_from: float = 0.0
    wear_days: float = 600.0  # from then until the outlet is about at its limit
    repaired_on: float = np.inf
    adjustments: tuple[tuple[float, float], ...] = ()  # a day, and the change as a share of the setpoint
    last_winter: float = 0.0  # the heating load of the log's last 12 months, above the usual


@dataclass(frozen=True)
class StationLog:
    times: NDArray[np.datetime64]
    columns: dict[str, Array]  # by heading
    true_outlet: Array
    logged: NDArray[np.bool_]  # false in a gap

    def day_leaving_band(self, setpoint: float) -> np.datetime64 | None:
        outside = np.abs(self.true_outlet / setpoint - 1) > _BAND
        return self.times[outside.argmax()].astype("datetime64[D]") if outside.any() else None

    def write(self, path: Path, until: np.datetime64) -> None:
        rows = self.logged & (self.times < until)
        cells = [np.datetime_as_string(self.times[rows], "m").tolist()]
        cells += [[f"{value:.2f}" for value in values[rows].tolist()] for values in self.columns.values()]
        lines = (",".join(row).replace("T", " ") for row in zip(*cells, strict=True))
        path.write_text("\n".join([",".join(["time", *self.columns]), *lines, ""]), encoding="utf-8")


def simulate_station(
    station: Station, start: np.datetime64, days: float, logged_days: float, minutes: int = 60
) -> StationLog:
    """It runs for `days`, which may go on past the end of the log to show what came next."""
    random = np.random.default_rng(station.seed)
    times = start.astype("datetime64[m]") + np.arange(0, int(days * 1440), minutes)
    day = np.arange(len(times)) * minutes / 1440
    worn = np.maximum(day - station.wear_from, 0) / station.wear_days
    worn = np.where(day < station.repaired_on, worn, 0.0)
    wear = {kind: worn * (kind == station.wear) for kind in ("seat", "spring", "filter", "load")}

    load = _load(station, times, day > logged_days - _YEAR, random) * (1 + 0.6 * wear["load"])
    headroom = station.supply - station.setpoint
    inlet = station.supply - np.minimum(0.05 + 0.6 * wear["filter"], 0.9 / load**2) * headroom * load**2
    opening = load * _capacity(station.supply, station.setpoint) / _capacity(inlet, station.setpoint)
    setting = 1.02 - 0.05 * wear["spring"] + sum(size * (day >= on) for on, size in station.adjustments)
    lock_up = (0.02 + 0.11 * wear["seat"]) * np.exp(-load / 0.15)
    outlet = station.setpoint * (setting + lock_up - station.droop * opening)

    def read(values: Array, error: float) -> Array:
        return values + random.normal(0, error, len(values))

    columns = {
        "outlet (psig)": read(outlet, 0.001 * station.setpoint),
        "inlet (psig)": read(inlet + 0.03 * station.supply * _wander(day, 5, random), 0.002 * station.supply),
        "flow (scfh)": read(load * station.peak_flow, 0.003 * station.peak_flow),
    }
    logged = np.ones(len(times), bool)
    for first in random.uniform(0, days, int(days // 200)):
        logged &= (day < first) | (day > first + random.uniform(1, 14))
    return StationLog(times, dict(list(columns.items())[: station.channels]), outlet, logged)


_DEMO_START, _DEMO_DAYS = np.datetime64("2024-04-01"), 913
_DEMO = {
    "North": (
        Station("DR-11", 1, channels=2),
        Station("DR-12", 2, wear="seat", wear_from=150, wear_days=1150),
        Station("DR-13", 3, last_winter=0.2),
        Station("DR-14", 4, channels=3, wear="spring", wear_from=200, wear_days=850),
    ),
    "South": (
        Station("DR-21", 5, setpoint=20, channels=3, wear="filter", wear_from=100, wear_days=950),
        Station("DR-22", 6, setpoint=20, adjustments=((500, -0.02),)),
        Station("DR-23", 7, setpoint=60, channels=3, wear="load", wear_days=1000),
        Station("DR-24", 8, setpoint=60, channels=3, wear="filter", wear_days=800, repaired_on=620),
        Station("DR-25", 9, setpoint=30, wear="seat", wear_from=100, wear_days=600),
    ),
}


def write_demo_fleet(folder: Path) -> Path:
    """Write each station's log and skid file, and the list of them, which is returned."""
    rows = ["tag,site,files,skid"]
    for site, stations in _DEMO.items():
        for station in stations:
            log = simulate_station(station, _DEMO_START, _DEMO_DAYS, _DEMO_DAYS)
            log.write(folder / f"{station.tag}.csv", _DEMO_START + _DEMO_DAYS)
            (folder / f"{station.tag}.toml").write_text(_skid_text(station), encoding="utf-8")
            rows.append(f"{station.tag},{site},{station.tag}.csv,{station.tag}.toml")
    (path := folder / "regulators.csv").write_text("\n".join([*rows, ""]), encoding="utf-8")
    return path


def _skid_text(station: Station) -> str:
    channels = _CHANNELS[: station.channels]
    regulator = {"tag": station.tag, "setpoint": f"{station.setpoint:g} psig"}
    return tomlkit.dumps(
        {
            "name": "Simulated skid",
            "fluid": {"name": "natural gas"},
            "regulator": [regulator | {role: tag for role, tag, _ in channels}],
            "channel": {tag: {"unit": unit} for _, tag, unit in channels},
        }
    )


def _load(
    station: Station, times: NDArray[np.datetime64], last_year: NDArray[np.bool_], random: np.random.Generator
) -> Array:
    """As a share of the usual peak."""
    day = times.astype("datetime64[m]").astype(float) / 1440
    cold = 0.3 + 0.55 * np.cos(2 * np.pi * (day - _COLDEST_DAY) / _YEAR)
    cold += 0.1 * _wander(day, 4, random) + 0.04 * _wander(day, 90, random)
    heating = np.maximum(cold, 0) * (1 + station.last_winter * last_year)
    weekend = (day + 3) % 7 >= 5
    other = np.where(weekend, 0.8, 1.0)
    by_hour = np.interp(day % 1 * 24, *_DAILY_LOAD)
    load = (station.heating * heating + (1 - station.heating) * other) * by_hour
    return np.asarray(load * (1 + random.normal(0, 0.02, len(day))))


def _wander(day: Array, days_apart: float, random: np.random.Generator) -> Array:
    knots = np.arange(day[0], day[-1] + 2 * days_apart, days_apart)
    return np.asarray(np.interp(day, knots, random.normal(0, 1, len(knots))))


def _capacity(inlet: Array | float, outlet: float) -> Array:
    """Proportional to the gas flow through a fixed opening."""
    absolute = np.asarray(inlet) + ATMOSPHERE
    drop = np.clip((np.asarray(inlet) - outlet) / absolute, 1e-4, _CHOKED_DROP)
    return np.asarray(absolute * (1 - drop / (3 * _CHOKED_DROP)) * np.sqrt(drop))
