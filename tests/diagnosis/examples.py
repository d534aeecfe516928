"""A small made-up log for each row of the cause table, with the verdict that an engineer would give it.

Unless it says otherwise, a log is of water from 150 psig through a Cv of 2, which passes 2 sqrt(dP) gpm, with
a band of 90 to 110 psig. A stretch is its seconds, inlet, outlet and flow.
"""

from math import nan, sqrt

import numpy as np

from tests.diagnosis import test_piping as piping
from tests.diagnosis import test_stations as stations
from tests.support import made_up, skid_toml

WATER, NO_METER = skid_toml(), skid_toml(meter=False)
ONE_GAUGE = skid_toml(meter=False, upstream=None)
GAS, GAS_NO_METER = skid_toml("nitrogen"), skid_toml("nitrogen", meter=False, design_inlet=None)
HOLD, LIGHT, SHUT, OFF = (60, 150, 97, 7), (60, 150, 100, 3), (60, 150, 102, 0), (30, 0, 0, 0)
GAS_HOLD, WIDE_OPEN = (60, 150, 97, 60), (60, 150, 75, 2 * sqrt(75))
LONG_HOLD, LOAD_STEPS = (600, 150, 97, 7), [HOLD, LIGHT] * 3
FILTER = skid_toml(before_filter="P0", channels={"P0": "psig"})
THERMOMETER = skid_toml("nitrogen", temperature="T", channels={"T": "K"})
STEERED = skid_toml(setpoint_channel="SP", channels={"SP": "psig"})
CURVE = skid_toml(curve=[["0 gpm", "102 psig"], ["10 gpm", "80 psig"]])
MAOP, PIPE = skid_toml(maop="115 psig", design_inlet=None), skid_toml(cv=5, **piping.PIPE)
STATION, FAR_MONITOR = stations.skid(), stations.skid(monitor={"setpoint": "13 psig"})
CLOSE_MONITOR = stations.skid(monitor={"setpoint": "10.4 psig"})


def log(*stretches, **options):
    """Stretches may differ in length: what one lacks, the skid has no channel for."""
    width = min(map(len, stretches))
    return made_up(*(each[:width] for each in stretches), **options)


def unmetered(*stretches, **options):
    return made_up(*(each[:3] for each in stretches), **options)


def station(*stretches):
    return made_up(*(each[:4] for each in stretches), noise=0.02)


def changed(rows, column, span, values):
    rows[span, column] = values
    return rows


def cycling(inlet=0.0, outlet=3.0, flow=0.1, wave=np.sin, period=12, stretch=(200, 150, 97, 7)):
    rows = made_up(stretch)
    rows[:, 1:4] += wave(rows[:, :1] * 2 * np.pi / period) * [inlet, outlet, flow][: rows.shape[1] - 1]
    return rows


def scattered(inlet=0.0, flow=0.0, size=18, metered=True):
    """A reading a minute, of an outlet that swings every few seconds while the load is light."""
    rows = made_up((18_000, 150, 97, 7), (9000, 150, 100, 2), (18_000, 150, 97, 7), rate=1 / 60)
    swing = np.sin(np.random.default_rng(0).uniform(0, 2 * np.pi, 150))
    rows[300:450, 1:] += swing[:, None] * [inlet, size, flow]
    return rows[:, : 3 + metered]


def spiked(values, rate=2.0):
    rows = made_up(HOLD, HOLD, HOLD, HOLD, rate=rate)
    places = np.cumsum(np.random.default_rng(1).integers(7, 14, 40)) + 40
    rows[places, 2] = np.resize(values, 40)
    return rows, places


def with_a_pair_among_spikes():
    rows, places = spiked([140])
    return changed(rows, 2, places[20] + 1, 165)


def coarse_and_frozen():
    rows = made_up(*LOAD_STEPS * 3, noise=0.2)
    rows[:, 2] = np.round(2 * rows[:, 2]) / 2
    return changed(rows, 2, slice(900, None), 97)


def ringing():
    rows = made_up((300, 150, 100, 5))
    rows[:, 2] += 8 * np.exp(-rows[:, 0] / 50) * np.sin(rows[:, 0] * 2 * np.pi / 8)
    return rows


def a_few_cycles():
    rows = made_up((18_000, 150, 97, 7))
    rows[35_000:35_200, 2] += 3 * np.sin(rows[35_000:35_200, 0] * 2 * np.pi / 7.3)
    return rows


def hammer():
    rows = made_up((30, 150, 97, 7), (30, 150, 102, 0), rate=100)
    after = np.maximum(rows[:, 0] - 30, 0)
    rows[:, 2] += 70 * np.exp(-after / 0.4) * np.sin(after * 2 * np.pi * 5)
    return rows


def following_setpoint():
    rows = made_up((200, 150, 97, 7, 100), noise=0.01)
    rows[:, [2, 4]] += 3 * np.sin(rows[:, :1] * 2 * np.pi / 12)
    return rows


def heater_cycle(top):
    return [(120, 150, 97, 7), (400, 150, (102, top), 0)]


def days(*hours):
    return made_up(*((3600 * each[0], *each[1:]) for each in hours), rate=1 / 600)


def starved_behind(feet, *outlets):
    return [
        (40, 150, port - piping.psi(2 * sqrt(150 - port), feet), 2 * sqrt(150 - port)) for port in outlets
    ]


# The row's name, and any note after a space; then the verdict, the skid file and the rows.
EXAMPLES = {
    # Instruments
    "missing": ("sensor_fault", WATER, log(HOLD, (60, 150, nan, 7))),
    "missing for a moment": ("healthy", WATER, log(LONG_HOLD, (60, 150, nan, 7), HOLD)),
    "below_vacuum": ("sensor_fault", WATER, log(HOLD, (60, -40, 97, 7))),
    "backward": ("sensor_fault", WATER, log((60, 150, 97, -7))),
    "dead_meter": ("sensor_fault", WATER, log(*LOAD_STEPS, *[(*each[:3], 0) for each in LOAD_STEPS])),
    "dead_meter from the start": ("sensor_fault", WATER, log(*[(*each[:3], 0) for each in LOAD_STEPS * 2])),
    "filter_gauge_low": ("sensor_fault", FILTER, log((120, 150, 97, 7, 100))),
    "at_rest": ("healthy", WATER, changed(log(HOLD, SHUT), 2, slice(125, None), 102)),
    "clipped": ("sensor_fault", WATER, changed(rows := log(*LOAD_STEPS), 2, rows[:, 2] > 98, 98)),
    "frozen": ("sensor_fault", WATER, changed(log(*LOAD_STEPS), 1, slice(200, None), 150)),
    "frozen and coarse": ("sensor_fault", WATER, coarse_and_frozen()),
    "frozen from the start": ("sensor_fault", WATER, changed(log(HOLD, SHUT), 2, slice(None), 97)),
    "off_zero": ("sensor_fault", GAS, log(GAS_HOLD, (120, 0, -8, 0), GAS_HOLD)),
    "off_zero upward": ("sensor_fault", GAS, log(*[GAS_HOLD, (120, 0, 8, 0)] * 2)),
    "off_zero at the inlet": ("sensor_fault", GAS, log(*[GAS_HOLD, (120, 15, 0, 0)] * 2)),
    "zero_shift": ("sensor_fault", GAS, log(GAS_HOLD, (120, 0, -12, 0), (60, 150, 85, 60))),
    "trapped in a vented line": ("healthy", GAS, log((120, 0, 12, 0), GAS_HOLD)),
    "trapped by the meter": ("healthy", WATER, log(HOLD, SHUT, (120, 0, 102, 0))),
    "trapped at lock-up": ("healthy", NO_METER, unmetered(HOLD, SHUT, (20, (150, 0), 102), (120, 0, 102))),
    "trapped and bleeding": ("healthy", NO_METER, unmetered(HOLD, (120, 0, (97, 92)))),
    "swapped": ("sensor_fault", WATER, log((60, 97, 150, 7))),
    "over_inlet": ("sensor_fault", WATER, log(HOLD, (60, 150, 200, 7))),
    "inlet_gauge_low": ("sensor_fault", WATER, log(HOLD, (60, 0, 97, 7))),
    "inlet_gauge_suspect": ("sensor_fault", NO_METER, unmetered(HOLD, (60, 0, 97))),
    "erratic": ("sensor_fault", WATER, spiked([140])[0]),
    "erratic both ways": ("sensor_fault", WATER, spiked([140, 20])[0]),
    "erratic_pair": ("sensor_fault", WATER, with_a_pair_among_spikes()),
    "spike": ("healthy", WATER, changed(log(HOLD), 2, 50, 140)),
    "dead_gauge": ("sensor_fault", WATER, log(HOLD, (60, 150, 0, 7))),
    "dropout": ("sensor_fault", NO_METER, unmetered(HOLD, (90, 150, 0), HOLD)),
    "excess_flow": ("inconsistent_inputs", WATER, log((60, 150, 97, 40))),
    "low_on_wrong_inputs": ("inconsistent_inputs", WATER, log((60, 150, 60, 50))),
    "stored_flow from a tank": ("healthy", WATER, log(HOLD, (60, 150, (101, 91), 30), HOLD)),
    "stored_flow for a moment": ("healthy", WATER, log(LONG_HOLD, (20, 150, 97, 30), HOLD)),
    # Cycles
    "ringing": ("healthy", WATER, ringing()),
    "driven_cycle by the setpoint": ("healthy", STEERED, following_setpoint()),
    "driven_cycle by the supply": ("healthy", WATER, cycling(inlet=6)),
    "driven_cycle by the load": ("healthy", WATER, cycling(flow=-3)),
    "driven_cycle with no meter": ("healthy", NO_METER, cycling(inlet=1, stretch=(200, 150, 97))),
    "driven_cycle while fully open": ("undersized", WATER, cycling(stretch=(200, *WIDE_OPEN[1:]))),
    "driven_cycle from rest": ("healthy", WATER, log(*[(16, 150, 99, 7), (4, 150, 94, 7)] * 15)),
    "unstable": ("hunting", WATER, cycling()),
    "unstable for a few cycles": ("healthy", WATER, a_few_cycles()),
    "stick_slip": ("hunting", WATER, cycling(wave=lambda angle: np.sign(np.sin(angle)))),
    "swing": ("hunting", WATER, cycling(outlet=18)),
    "fast_hunting": ("hunting", WATER, scattered()),
    "restless_load by the meter": ("healthy", WATER, scattered(flow=-1.5, size=8)),
    "restless_load by the inlet": ("healthy", WATER, scattered(inlet=3, size=8)),
    "restless_load with no meter": ("healthy", NO_METER, scattered(size=8, metered=False)),
    # Rises
    "seat_leak": ("creep", GAS, log(GAS_HOLD, (100, 150, (102, 125), 0))),
    "seat_leak to the inlet": ("creep", WATER, log(HOLD, (100, 150, (102, 150), 0), (200, 150, 150, 0))),
    "slow_leak": ("creep", GAS, log(GAS_HOLD, (60, 150, (102, 109), 0))),
    "leak_or_warming": ("creep", WATER, log(HOLD, (300, 150, (102, 125), 0))),
    "past_inlet": ("high_outlet", WATER, log(*heater_cycle(220), HOLD)),
    "heat": ("high_outlet", NO_METER, unmetered(*heater_cycle(220), HOLD)),
    "like_the_others": ("high_outlet", WATER, log(*heater_cycle(220) * 3, *heater_cycle(125), HOLD)),
    "warming": ("healthy", THERMOMETER, log((*GAS_HOLD, 290), (300, 150, (102, 108), 0, (290, 306)))),
    "warmed": ("healthy", THERMOMETER, log((*GAS_HOLD, 290), (300, 150, (102, 114), 0, (290, 320)))),
    "cooled": ("healthy", GAS, days((2, 150, 97, 60), (5, 150, (102, 108), 0), (5, 150, (108, 102), 0))),
    "likely_heat": (
        "high_outlet",
        GAS,
        days((2, 150, 97, 60), (5, 150, (102, 114), 0), (5, 150, (114, 102), 0)),
    ),
    "with_inlet": ("healthy", GAS_NO_METER, log((900, (2000, 1400), (101, 107)))),
    "no_leak as it stepped": (
        "healthy",
        GAS,
        log(GAS_HOLD, (30, 150, 102, 0), (60, 150, 108, 0), (1, 150, 109, 0)),
    ),
    "no_leak as it fell back": (
        "high_outlet",
        GAS,
        log(GAS_HOLD, (60, 150, (102, 125), 0), (60, 150, (125, 102), 0)),
    ),
    "no_leak under load": ("high_outlet", GAS, log(GAS_HOLD, (60, 150, (102, 145), 0), (120, 150, 140, 60))),
    "crept_up": ("creep", WATER, log(HOLD, (300, 150, (102, 140), 0))),
    # A low outlet
    "supply_off": ("healthy", WATER, log(HOLD, (600, 0, 0, 0), HOLD)),
    "starting at a setpoint of zero": (
        "healthy",
        STEERED,
        log((*HOLD, 100), (20, 150, (97, 0), 3, 0), (60, 150, -1, 0, 0)),
    ),
    "supply_off and still bleeding": (
        "healthy",
        NO_METER,
        unmetered(LONG_HOLD, (5, (150, 99), 98), (600, (99, 50), (99, 50))),
    ),
    "starting": ("healthy", WATER, log(OFF, (200, 150, (0, 97), 10), HOLD)),
    "starting after a wait": ("healthy", WATER, log((120, 150, 0, 0), (5, 150, (0, 97), 10), HOLD)),
    "edge_of_outage": (
        "healthy",
        NO_METER,
        unmetered((6000, 150, 97), (180, 150, 0), (3000, 0, 0), rate=1 / 60),
    ),
    "within_error": ("healthy", WATER, log(LONG_HOLD, (60, 150, 89.4, 11))),
    "brief": ("healthy", WATER, log(HOLD, (1.5, 150, 70, 17.9), HOLD)),
    "ripple": ("healthy", GAS, changed(log(GAS_HOLD, rate=200), 2, slice(3000, 3010), 130)),
    "water_hammer": ("healthy", WATER, hammer()),
    "clogged_filter": ("clogged_filter", FILTER, log((*HOLD, 150), (60, 95, 80, 7.7, 150))),
    "supply_pipe": (
        "low_supply",
        skid_toml(cv=5, **piping.SUPPLY),
        log(LIGHT, (40, 150, 150 - piping.psi(15, 300) - 9, 15)),
    ),
    "no_supply": ("low_supply", WATER, log(HOLD, (60, 80, 70, 6.3))),
    "no_supply under load": ("low_supply", WATER, log(HOLD, (400, 22, 12, 6), HOLD)),
    "no_supply as a cylinder empties": (
        "low_supply",
        GAS_NO_METER,
        log((900, (1000, 100), 98), (90, (100, 0), (98, 0))),
    ),
    "supply_sagged": ("low_supply", WATER, log(HOLD, (60, 105, 85, 2 * sqrt(20)))),
    "slam_shut": (
        "restricted",
        WATER,
        log(HOLD, (1.5, 150, 125, 7), (4, 150, (110, 0), (7, 0)), (60, 150, 0, 0)),
    ),
    "stuck_shut": ("restricted", WATER, log(HOLD, (6, 150, (97, 0), (7, 0)), (60, 150, 0, 0))),
    "stuck_shut for long at the start": (
        "restricted",
        WATER,
        log((500, 150, 0, 0), (5, 150, (0, 97), 10), HOLD),
    ),
    "outlet_pipe": ("excess_droop", PIPE, log(*piping.sound(3, 12, 16, 5))),
    "pipe_besides": (
        "undersized",
        skid_toml(**piping.PIPE),
        log(*piping.sound(3), *starved_behind(100, 84, 75)),
    ),
    "fully_open": ("undersized", WATER, log(HOLD, WIDE_OPEN)),
    "fully_open from turn-on": ("undersized", WATER, log(OFF, (3, 150, (0, 75), 17), WIDE_OPEN, HOLD)),
    "maybe_fully_open": ("undersized", skid_toml(cv=None, bore="1/4 in"), log((60, 150, 80, 9.4))),
    "design_flow_too_much": (
        "undersized",
        skid_toml(meter=False, design_flow="30 gpm"),
        unmetered(HOLD, WIDE_OPEN),
    ),
    "normal_droop": ("excess_droop", CURVE, log((60, 150, 84, 8))),
    "below_curve": ("excess_droop", CURVE, log((60, 150, 72, 8))),
    "sticks_low as it lets go": ("excess_droop", WATER, log(*[HOLD, (30, 150, (97, 80), 7)] * 3, HOLD)),
    "slow_to_open": ("excess_droop", WATER, log(*[LIGHT, (20, 150, (78, 97), 7), HOLD] * 3)),
    "steered_low": ("excess_droop", WATER, log((300, 150, 100, 9), (300, 152, 75, 3))),
    "stepped_low": ("excess_droop", WATER, log((300, 150, 100, 7), (300, 150, 75, 7))),
    "stepped_low by night": ("excess_droop", NO_METER, days(*[(16, 150, 99), (8, 150, 78)] * 3)),
    "set_low": ("excess_droop", WATER, log((60, 150, 79, 3), (60, 150, 76, 9), (60, 150, 81, 0))),
    "sinking": (
        "excess_droop",
        WATER,
        days(*((6, 150, 98 - n - 0.3 * flow, flow) for n, flow in enumerate([3, 9, 6, 2] * 6))),
    ),
    "icing": (
        "restricted",
        skid_toml("methane", design_inlet="900 psig", cv=1.0),
        log((300, 900, 97, 300), (900, 900, (90, 50), (290, 170))),
    ),
    "blocked": ("restricted", WATER, log(LIGHT, (60, 150, 86, 4), (60, 150, 74, 4.36))),
    "unrated_stop": ("excess_droop", skid_toml(cv=None), log(HOLD, HOLD, HOLD, (60, 150, 86, 16), WIDE_OPEN)),
    "lowered_by_inlet": (
        "excess_droop",
        GAS_NO_METER,
        log((60, (400, 2000), (100, 86)), (60, 2000, 86)),
    ),
    "spring": ("excess_droop", WATER, log((60, 150, 95, 2), (60, 150, 85, 5), (60, 150, 75, 8))),
    "low": ("excess_droop", NO_METER, unmetered(HOLD, WIDE_OPEN)),
    "emptied": ("excess_droop", ONE_GAUGE, unmetered(HOLD, (6, 0, (97, 0)), OFF)),
    "low with no inlet read": ("excess_droop", NO_METER, unmetered((60, nan, 97), (60, nan, 60))),
    # A high outlet
    "overshoot": ("healthy", WATER, log(OFF, (3, 150, (0, 125), 5), (20, 150, (125, 97), 5), HOLD)),
    "large_overshoot": (
        "high_outlet",
        GAS,
        log(OFF, (1, 200, (0, 160), 5), (3, 200, (160, 97), 5), GAS_HOLD),
    ),
    "trapped_overshoot": ("high_outlet", WATER, log(OFF, (90, 150, 125, 0), HOLD)),
    "stated_lift": (
        "healthy",
        skid_toml("nitrogen", meter=False, design_inlet="2000 psig", supply_effect="1 %"),
        log((900, (2000, 500), (98, 113))),
    ),
    "measured_lift": ("high_outlet", GAS_NO_METER, log((900, (2000, 500), (98, 135)))),
    "usual_lift": (
        "high_outlet",
        skid_toml("nitrogen", meter=False, design_inlet="2000 psig"),
        log((90, 500, 113)),
    ),
    "surge": ("high_outlet", GAS, log(GAS_HOLD, (6, 150, 122, 20), GAS_HOLD)),
    "sticks_high": (
        "high_outlet",
        WATER,
        log(*[HOLD, (20, 150, 84, 8), (40, 150, 97, 5), (20, 150, 116, 4)] * 2),
    ),
    "sticks_low": (
        "high_outlet",
        WATER,
        log(*[HOLD, (20, 150, 84, 8), (40, 150, 97, 5), (20, 150, 116, 4)] * 2),
    ),
    "stuck_open": ("high_outlet", NO_METER, unmetered(HOLD, (60, 150, 146))),
    "stuck_open at its rated Cv": ("high_outlet", WATER, log((60, 150, 97, 9), (60, 150, 125, 10))),
    "stuck_open before a trip": (
        "high_outlet",
        skid_toml(design_inlet=None),
        log((60, 300, 97, 7), (15, 300, 125, 7), (4, 300, (110, 0), (7, 0)), (60, 300, 0, 0)),
    ),
    "far_open": (
        "high_outlet",
        skid_toml(cv=None, design_inlet=None),
        log((300, 400, 97, 7), (60, 400, (150, 200), (9, 14))),
    ),
    "steered_high": (
        "high_outlet",
        WATER,
        log((300, 150, (100, 120), (2, 7)), (300, 150, (120, 100), (7, 2))),
    ),
    "steered_high with no meter": (
        "high_outlet",
        skid_toml(meter=False, design_inlet=None),
        days(*[(6, 400, 100), (6, (400, 350), (100, 190)), (6, (350, 400), (190, 100))] * 3),
    ),
    "stepped_high": ("high_outlet", WATER, log((300, 150, 100, 4), (100, 150, 118, 4))),
    "set_high": ("high_outlet", WATER, log((60, 150, 124, 2), (60, 150, 121, 5), (60, 150, 126, 0))),
    "set_high as the setpoint is not followed": (
        "high_outlet",
        STEERED,
        log((*HOLD, 100), (180, 150, 97, 7, 80)),
    ),
    "high_lockup": ("high_outlet", WATER, log(HOLD, (60, 150, 118, 0))),
    "high": ("high_outlet", NO_METER, unmetered(LONG_HOLD, (60, 150, 118), HOLD)),
    "over_maop": ("high_outlet", MAOP, log(HOLD, (1, 150, 120, 7), HOLD)),
    "over_ceiling": (
        "high_outlet",
        skid_toml("nitrogen", maop="115 psig"),
        log(GAS_HOLD, (1, 150, 140, 60), GAS_HOLD),
    ),
    "high_at_port": ("high_outlet", PIPE, log((90, 150, 100, 16))),
    # A worker and its monitor
    "worker_in_control at lock-up": (
        "healthy",
        stations.skid(False),
        unmetered(*stations.day(), (90, 100, 10.75), *stations.day(), noise=0.02),
    ),
    "worker_in_control as it boosts": (
        "healthy",
        STATION,
        station(*((40, 100, 10 + 0.9 * load, 12_380 * load) for load in (0.2, 0.5, 0.85, 0.3, 0.8))),
    ),
    "worker_in_control for a moment": (
        "healthy",
        STATION,
        station(*stations.day(), (5, 100, 10.75, 4000), *stations.day()),
    ),
    "worker_in_control by the gauge": (
        "healthy",
        stations.skid(between=True),
        made_up((90, 100, 10.7, 3000, 97), noise=0.02),
    ),
    "takeover": ("high_outlet", STATION, station(*stations.day(), *stations.day(worker=1))),
    "takeover_by_gauge": (
        "high_outlet",
        stations.skid(between=True),
        made_up(*stations.day(worker=1), noise=0.02),
    ),
    "takeover_unmetered": (
        "high_outlet",
        stations.skid(False, monitor={"setpoint": "13 psig"}),
        unmetered(*stations.day(), *stations.day(worker=1, setting=13), noise=0.02),
    ),
    "takeover_possible": (
        "high_outlet",
        stations.skid(False),
        unmetered(*stations.day(), *stations.day(worker=1), noise=0.02),
    ),
    "takeover_possible short of the setting": ("high_outlet", STATION, station((90, 100, 10.45, 6000))),
    "monitor_holds": ("high_outlet", FAR_MONITOR, station(*stations.day(worker=1, setting=13))),
    "monitor_late": (
        "high_outlet",
        STATION,
        station(*stations.day(), (6, 100, 12.6, 4000), *stations.day(worker=1)),
    ),
    "both_failed": (
        "high_outlet",
        STATION,
        station(*stations.day(), *stations.day((0.5, 0.4), worker=1, monitor=1)),
    ),
    "leak_to_monitor": (
        "creep",
        CLOSE_MONITOR,
        station(*stations.day(), (40, 100, (10.2, 10.62), 0), (60, 100, 10.62, 0)),
    ),
    "leak_or_warming to the monitor": (
        "creep",
        CLOSE_MONITOR,
        station(*stations.day(), (400, 100, (10.2, 10.62), 0)),
    ),
    "both_leak": ("creep", STATION, station(*stations.day(), (60, 100, (10.2, 20), 0))),
    # The duty
    "design_flow_ahead": ("undersized", skid_toml(meter=False, design_flow="30 gpm"), unmetered(HOLD)),
    "design_flow_near": ("healthy", skid_toml(design_flow="14 gpm"), log(HOLD)),
    "choked": ("healthy", skid_toml("nitrogen", design_inlet=None), log((60, 600, 97, 100))),
    "choked_limit": ("undersized", skid_toml("nitrogen", cv=0.2, design_inlet=None), log((60, 600, 80, 68))),
    "low_reserve": ("healthy", WATER, log((60, 150, 92, 13.5))),
    "oversized": ("healthy", WATER, log((60, 150, 100, 0.55), noise=0.01)),
    "cavitation": ("healthy", skid_toml(design_inlet=None), log((60, 400, 97, 7))),
    "freezing": ("healthy", skid_toml("methane", design_inlet=None), log((60, 900, 97, 300))),
}
