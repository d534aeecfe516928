"""A straight-line fit of the outlet against the Cv in use, the inlet and the direction of travel."""

from dataclasses import dataclass
from math import nan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, most_held, quantiles, turns
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import FLOW
from fieldtool.stream import Array


@dataclass(frozen=True)
class Fit:
    """Shares of the setpoint, with their standard errors. NaN for a term that never varied."""

    crack: float = nan  # the outlet at which it begins to open, above the setpoint
    crack_error: float = nan
    slope: float = nan  # for each unit of Cv
    slope_error: float = nan
    supply_effect: float = nan
    supply_effect_error: float = nan
    hysteresis: float = nan
    hysteresis_error: float = nan
    scatter: float = nan
    inlet: float = nan  # at which `crack` holds


def fit_curve(trace: Trace, regulating: Mask) -> Fit:
    """`regulating` leaves out what is known to be fully open or starved."""
    metered = trace.total(regulating & (trace.cv_used > 0)) > t.QUARTER * trace.total(regulating)
    use, top = regulating & (trace.drop > 2 * trace.mismatch), nan
    if metered:
        use &= trace.cv_used > 0
        top = most_held(trace.cv_used, trace.steady_time * use)
        # Once the valve is fully open, more droop says nothing about the spring.
        use &= (trace.cv_used < t.NEARLY_OPEN * top) | ~(use & (trace.outlet < trace.floor)).any()
    if np.count_nonzero(use) < 2 * t.MIN_COUNT:
        return Fit()
    weights, ends = trace.steady_time * use, (t.TAIL / 2, 1 - t.TAIL / 2)
    low, high, inlet = quantiles(trace.inlet, weights, *ends, 0.5)
    terms = {"crack": np.ones(len(trace))}
    if high - low > t.INLET_RANGE * trace.history.scale:
        terms["supply_effect"] = (inlet - trace.inlet) / trace.scale
    moves = t.MIN_COUNT
    if metered:
        least, most = quantiles(trace.cv_used, weights, *ends)
        direction, moves = _direction(trace, top)
        if most - least > t.QUARTER * most:
            terms["slope"] = -trace.cv_used / top
            if min(weights[direction > 0].sum(), weights[direction < 0].sum()) > t.TAIL * weights.sum():
                terms["hysteresis"], weights = -direction / 2, weights * np.where(direction == 0, t.TAIL, 1.0)
    x = np.stack([term[use] for term in terms.values()])
    solved, variances, scatter = _robust_fit(x, trace.port_offset[use], weights[use])
    # Residuals are independent only from one settled load to the next.
    points = min(weights.sum() / t.SETTLE_S, np.count_nonzero(use), 2 * (2 + moves), t.FIT_POINTS)
    errors = max(scatter, t.FIT_FLOOR) * np.sqrt(variances / max(points - len(x), 1))
    figures: dict[str, float] = {}
    for name, value, error in zip(terms, solved.tolist(), errors.tolist(), strict=True):
        unit = top if name == "slope" else 1.0
        figures |= {name: value / unit, f"{name}_error": error / unit}
    if not metered and figures.get("supply_effect", 0.0) < 0:
        figures["supply_effect"] = nan  # it is the load, which pulls the inlet and the outlet down together
    if "slope" not in terms:
        figures["crack"] = nan
    return Fit(**figures, scatter=scatter, inlet=inlet)


def _robust_fit(x: Array, y: Array, weights: Array) -> tuple[Array, Array, float]:
    """A second pass weighs down what the first could not fit."""
    shares = weights
    for _ in range(2):
        shares = shares / shares.sum()
        inverse = np.linalg.pinv(x * shares @ x.T + 1e-9 * np.eye(len(x)), hermitian=True)
        solved = inverse @ (x * shares @ y)
        residual = y - solved @ x
        scatter = float(np.sqrt((weights * residual**2).sum() / weights.sum()))
        shares = shares / (1 + (residual / (2 * scatter + 1e-5)) ** 2)
    return solved, np.diag(inverse), scatter


def _direction(trace: Trace, top: float) -> tuple[Array, int]:
    """Whether the valve last moved open (1) or closed (-1), and how often that changed."""
    opening = np.where(trace.flows.stopped, 0.0, trace.cv_used)
    noise = 2 * t.SIGMAS * trace.history.noise(FLOW) / (trace.flows.peak or np.inf)
    least = min(t.LOAD_CHANGE / t.MIN_COUNT + noise, t.LOAD_CHANGE) * top
    ends, direction = turns(opening, least), np.zeros(len(trace))
    if len(ends):
        leg = np.clip(np.searchsorted(ends, np.arange(len(trace)), "right") - 1, 0, len(ends) - 2)
        sign = np.sign(np.diff(opening[ends]))[leg]
        travel = np.nan_to_num(sign * (opening - opening[ends[leg]]))
        # The friction is known to act fully only while the stem is at the furthest point of its move.
        legs_apart = travel + leg * (travel.max() + top)
        at_edge = (np.maximum.accumulate(legs_apart) - legs_apart < least / 2) & (travel > least)
        direction = sign * at_edge
    return direction, len(ends)
