"""What the shut-ins measure: the lock-up pressure, and the rate at which it then rises."""

from dataclasses import dataclass

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import each_run, mean, regress, usual_range
from fieldtool.diagnosis.modes import Modes
from fieldtool.diagnosis.regulator.trace import Trace

_PARTS = 16  # of the first minute of a shut-in
_LATEST = 12  # shut-ins that are used


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float  # either way
    at_least: bool = False


def _shut_ins(trace: Trace, modes: Modes, seconds: float) -> list[slice]:
    return each_run(
        trace.lasting(modes.shut_in & ~(trace.inlet <= trace.ceiling) & ~modes.overshoot, seconds)
    )


def find_lock_up(trace: Trace, modes: Modes, accuracy: float) -> Estimate | None:
    """The level at which it settles. If it never does, the level from which it creeps."""
    shut_ins = _shut_ins(trace, modes, 2 * t.RESPONSE_S)
    if not trace.flows.read.any():
        return _highest_level(trace, modes, accuracy)
    # One that was not seen to begin may have crept already.
    shut_ins = [rows for rows in shut_ins if rows.start and modes.flowing[rows.start - 1]] or shut_ins
    levels, rates = [], [0.0]
    for rows in shut_ins[-_LATEST:]:
        time = trace.time[rows] - trace.start[rows.start]
        watched = min(float(trace.end[rows.stop - 1] - trace.start[rows.start]), t.RECOVERY_S)
        edges = np.linspace(min(t.RESPONSE_S, watched / 2), watched, _PARTS + 1)
        samples = np.interp((edges[1:] + edges[:-1]) / 2, time, trace.outlet[rows])
        early, middle, late = samples[:2].mean(), samples[6:10].mean(), samples[12:].mean()
        creeping = late - middle > max(t.QUARTER * (late - early), 2 * trace.noise)
        creeping &= early > trace.floor[rows.start]
        rates.append(creeping * (middle - early) / max(edges[8] - edges[1], 1e-9))
        levels.append(float(early - rates[-1] * edges[1] if creeping else late))
    if not levels or np.median(levels) < trace.atmosphere + t.NEAR_EMPTY * trace.history.scale:
        return None
    level = float(np.median(levels))
    error = accuracy * (level - trace.atmosphere) + trace.noise + trace.digit / 2
    error += max(rates) * t.SETTLE_S / 2  # the load may have stopped before the meter showed it
    return Estimate(level, float(np.hypot(error, np.median(np.abs(np.array(levels) - level)) * 2)))


def _highest_level(trace: Trace, modes: Modes, accuracy: float) -> Estimate | None:
    """With no meter the load may never have been shut, so this is only a lower bound."""
    steady = (
        modes.running & ~(modes.unsteady | modes.heated | modes.overshoot) & ~(trace.drop < trace.mismatch)
    )
    held = trace.lasting(steady & (trace.outlet >= trace.setpoint), t.SHUT_IN_S)
    if not held.any():
        return None
    level = usual_range(trace.outlet, trace.steady_time * held)[1]
    return Estimate(level, accuracy * (level - trace.atmosphere) + trace.noise, at_least=True)


def find_leak(trace: Trace, modes: Modes) -> Estimate | None:
    """From the longest shut-in, while most of the drop across the seat is still there."""
    shut_ins = [rows for rows in _shut_ins(trace, modes, 2 * t.SETTLE_S) if not modes.heated[rows].any()]
    if not shut_ins:
        return None
    rows = max(shut_ins, key=trace.total)
    time, outlet, kelvin = trace.time[rows], trace.outlet[rows], trace.kelvin[rows]
    if trace.is_gas:
        outlet = outlet * kelvin[0] / kelvin
    effect = trace.hydraulics.regulator.supply_effect or 0.0
    outlet = outlet + effect * np.nan_to_num(trace.inlet[rows] - trace.inlet[rows.start])
    early = np.logical_and.accumulate(~(trace.drop[rows] < (1 - t.QUARTER) * trace.drop[rows.start]))
    began = time[0] + min(t.QUARTER * (time[early][-1] - time[0]), t.SHUT_IN_S) if early.any() else np.inf
    weights = trace.seconds[rows] * early * (time >= began)
    rate = regress(time, outlet, weights)[0]
    if np.isnan(rate) or not mean(outlet, weights) > trace.floor[rows.start]:
        return None
    noise = (2 * trace.noise + trace.digit) / float(weights.sum())
    return Estimate(rate, float(np.hypot(noise, t.ESTIMATED_FLOW_ERROR * rate)))
