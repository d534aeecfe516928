"""The regulator as measured from ordinary running. A figure is given only where the log supports it."""

from dataclasses import dataclass, replace
from math import isnan, nan
from typing import Any

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, median, most_held, quantiles, usual_range
from fieldtool.diagnosis.measured.curve import Fit
from fieldtool.diagnosis.measured.lock_up import Estimate, find_leak, find_lock_up
from fieldtool.diagnosis.modes import Modes
from fieldtool.diagnosis.regulator.flows import TYPED
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.stream import Array


@dataclass(frozen=True)
class Characteristic:
    """Outlet = set - slope * Cv in use + supply effect * fall of inlet - hysteresis / 2 * direction."""

    set_pressure: Estimate | None = None  # where it begins to open
    droop_slope: Estimate | None = None  # Pa for each unit of Cv
    cv_fully_open: Estimate | None = None
    capacity: Estimate | None = None  # the flow at the allowed droop
    hysteresis: Estimate | None = None
    supply_effect: Estimate | None = None
    lock_up: Estimate | None = None
    leak: Estimate | None = None  # Pa a second
    inlet: float = nan  # for which the set pressure holds

    def __add__(self, later: "Characteristic") -> "Characteristic":
        """A regulator changes with time, so the later figure stands, unless it is much less certain."""

        def is_better(old: Estimate, new: Estimate) -> bool:
            if old.at_least or new.at_least:
                return (not old.at_least, old.value) > (not new.at_least, new.value)
            return new.uncertainty > t.MIN_COUNT * old.uncertainty

        pairs = {
            name: (old, getattr(later, name)) for name, old in vars(self).items() if isinstance(old, Estimate)
        }
        outdone: dict[str, Any] = {
            name: None for name, (old, new) in pairs.items() if new and is_better(old, new)
        }
        return replace(later, **outdone).filled_from(self)

    def filled_from(self, other: "Characteristic") -> "Characteristic":
        missing = {name: getattr(other, name) for name, figure in vars(self).items() if figure is None}
        return replace(self, **missing, inlet=self.inlet if self.set_pressure else other.inlet)


def measure(trace: Trace, modes: Modes, fit: Fit) -> Characteristic:
    hydraulics = trace.hydraulics
    loaded = modes.flowing & (trace.cv_used > 0)
    setpoint = median(trace.setpoint, trace.seconds * modes.running)
    scale = median(trace.scale, trace.seconds * modes.running)
    accuracy = hydraulics.skid.channel(hydraulics.regulator.downstream).accuracy
    most_cv, capacity, cv_error = None, None, 0.0
    if loaded.any():
        at = trace.worst(loaded, np.where(modes.fully_open, 2.0, 1.0) * trace.cv_used)
        span = [float(hydraulics.per_cv(at.inlet, at.outlet, at.temperature, end)) for end in (0, 1)]
        flow_error = at.flow_error / at.flow
        cv_error = float(np.hypot((span[1] - span[0]) / (span[1] + span[0]), flow_error))
        most_cv = _cv_fully_open(trace, loaded, loaded & modes.fully_open, cv_error)
        capacity = _capacity(trace, loaded, fit, most_cv, flow_error)

    def figure(value: float, error: float, unit: float, more: float, least_useful: float) -> Estimate | None:
        """Twice its standard error, with what the instruments add. A small figure need not be exact."""
        uncertainty = float(np.hypot(2 * error, more))
        is_useful = fit.scatter < t.POOR_FIT and uncertainty < max(abs(value) / 2, least_useful)
        return Estimate(value * unit, uncertainty * unit) if is_useful and not isnan(value) else None

    # The fit is at the regulator's own port, and so no more accurate than the pipe's loss.
    piped = t.PIPE_ERROR * float(np.fmax.reduce(trace.pipe_loss, initial=0.0)) / scale
    gauge = accuracy + trace.digit / 2 / scale
    crack = figure(fit.crack, fit.crack_error, scale, gauge + t.QUARTER * piped, t.POOR_FIT)
    whole, hysteresis = (most_cv.value if most_cv else nan) or nan, max(fit.hysteresis, 0.0)
    friction = t.FIT_FLOOR + t.WIDE_TAIL * hysteresis + t.QUARTER * piped
    effect = fit.supply_effect
    return Characteristic(
        set_pressure=crack and Estimate(setpoint + crack.value, crack.uncertainty),
        droop_slope=figure(
            fit.slope, fit.slope_error, scale, cv_error * fit.slope + piped / whole, t.OUTLET_ERROR / whole
        ),
        cv_fully_open=most_cv,
        capacity=capacity,
        hysteresis=figure(hysteresis, fit.hysteresis_error, scale, friction, t.OUTLET_ERROR),
        supply_effect=figure(effect, fit.supply_effect_error, 1.0, t.TAIL * effect, 2 * t.FIT_FLOOR),
        lock_up=find_lock_up(trace, modes, accuracy),
        leak=None if hydraulics.metered_apart else find_leak(trace, modes),
        inlet=fit.inlet,
    )


def _cv_fully_open(trace: Trace, loaded: Mask, fully_open: Mask, cv_error: float) -> Estimate:
    metered = fully_open & (trace.flows.source != TYPED)
    cv = median(trace.cv_used, trace.steady_time * (metered if metered.any() else fully_open))
    if not isnan(cv):
        return Estimate(cv, cv * cv_error)
    cv = most_held(trace.cv_used, trace.steady_time * loaded)
    return Estimate(cv, cv * cv_error, at_least=True)


def _capacity(trace: Trace, loaded: Mask, fit: Fit, most_cv: Estimate, flow_error: float) -> Estimate | None:
    """The flow at which the outlet reaches the floor of the band, by droop or with the valve fully open."""
    held, low = (
        trace.steady_time * (loaded & trace.in_band),
        trace.steady_time * (loaded & (trace.outlet < trace.floor)),
    )
    most = most_held(trace.flows.flow, held)
    if isnan(most):
        return None
    if not low.sum() > 1:
        return Estimate(most, most * flow_error, at_least=True)
    if trace.hydraulics.regulator.pipe or trace.hydraulics.regulator.supply_pipe:
        return _with_its_pipes(trace, held, low, most, flow_error)
    # The inlet that it had while it held and opened furthest: a supply sag is not its fault.
    opening = quantiles(trace.cv_used, held, 1 - t.QUARTER)[0]
    inlet, kelvin, floor, setpoint = (
        median(each, held * (trace.cv_used >= opening))
        for each in (trace.inlet, trace.kelvin, trace.floor, trace.setpoint)
    )
    per_cv = float(trace.hydraulics.per_cv(inlet, floor, kelvin))
    # It lies between the most that was held and the least that was not.
    least = most_held(trace.cv_used, held)
    limit = usual_range(trace.cv_used, low)[0] if most_cv.at_least else most_cv.value
    cv, spread = (least + limit) / 2, abs(limit - least) / 2
    has_a_line = fit.slope > 0 and fit.scatter < t.POOR_FIT
    if has_a_line or not most_cv.at_least:
        allowed = (setpoint - floor) / median(trace.scale, held)
        cv = limit
        if has_a_line:
            cv = float(np.clip((fit.crack + allowed) / fit.slope, min(least, limit), limit))
        spread = t.POOR_FIT * cv
    return Estimate(cv * per_cv, float(np.hypot(spread, cv * flow_error)) * per_cv)


def _with_its_pipes(trace: Trace, held: Array, low: Array, most: float, flow_error: float) -> Estimate:
    """At the gauge: between the most that was held and the least that was not, by the square of the flow."""
    flow = trace.flows.flow
    least = usual_range(flow, low)[0]
    if not least > most:
        return Estimate(most, most * flow_error, at_least=True)
    above = median(trace.outlet - trace.floor, held * (flow >= (1 - t.TAIL) * most))
    below = median(trace.floor - trace.outlet, low * (flow <= (1 + t.TAIL) * least))
    value = float(np.sqrt(most**2 + (least**2 - most**2) * above / (above + below)))
    # A regulator that becomes fully open between the two loads bends that line.
    spread = least - value if trace.hydraulics.regulator.supply_pipe else min(value - most, least - value) / 2
    return Estimate(value, float(np.hypot(spread, value * flow_error)))
