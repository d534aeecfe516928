"""The signs that dial readings answer directly, or cannot answer at all."""

from math import isnan, nan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.episodes.model import Sign
from fieldtool.diagnosis.signs import excursion, gauges, response, rise, supply, valve
from fieldtool.diagnosis.spot_check.trace import FLOWING, LATER, SHUT, DialTrace

# The person at the skid knows that the needles had settled, that the supply was meant to be on, and that the
# load was shut for the whole wait.
_FALSE = (
    excursion.closing_on_band,
    excursion.trapped_by_start,
    excursion.over_in_seconds,
    excursion.rings_both_ways,
    supply.no_inlet_reading,
    supply.supply_was_shut,
    supply.edge_of_outage,
    supply.measured_supply_effect,
    supply.low_on_normal_inlet_too,
    gauges.dropped_to_zero,
    gauges.leapt_below_zero,
    gauges.short_and_over,
    gauges.line_is_emptying,
    gauges.liquid_rose_slowly,
    response.sticks_both_ways,
    response.recovered_under_load,
    response.follows_demand,
    response.at_another_level,
    valve.rose_then_emptied,
    valve.emptied_afterward,
    response.stood_open,
    response.closes_under_flow,
    rise.fell_back,
    rise.outlet_also_wanders,
    rise.lifted_by_inlet,
    response.rises_as_inlet_sags,
)
_TRUE = (rise.rose_gradually, rise.rose_from_band, rise.slow_enough_to_be_a_leak)
_UNKNOWN = (response.opening_stalled, response.opens_with_droop, response.holds_a_level, excursion.stays_far)


def given_answers(trace: DialTrace) -> dict[Sign, float]:
    answers = dict.fromkeys(_FALSE, 0.0) | dict.fromkeys(_TRUE, 1.0) | dict.fromkeys(_UNKNOWN, nan)
    return answers | _of_the_supply(trace) | _of_the_valve(trace) | _of_a_rise(trace)


def _of_the_supply(trace: DialTrace) -> dict[Sign, float]:
    """A load only pulls the inlet down, so one reading of it bounds the other."""
    readings, setpoint = trace.readings, trace.setpoint[SHUT]
    answers: dict[Sign, float] = {}
    if readings.inlet_shut < setpoint and not readings.inlet_flowing > setpoint:
        answers[supply.inlet_below_setpoint] = 1.0
    elif readings.inlet_flowing > trace.ceiling[FLOWING] and not readings.inlet_shut < setpoint:
        answers |= {supply.inlet_below_setpoint: 0.0, valve.inlet_intact: 1.0}
    if not (readings.has("inlet_shut") or trace.hydraulics.design_inlet):
        answers |= {supply.inlet_sagged: nan, supply.normal_inlet_is_enough: nan}
    elif trace.sags and not trace.hydraulics.rated:
        answers[supply.normal_inlet_is_enough] = (
            1.0 if trace.drop[FLOWING] < (trace.normal_inlet - setpoint) / 2 else nan
        )
    return answers


def _of_the_valve(trace: DialTrace) -> dict[Sign, float]:
    readings, offset, has = trace.readings, trace.offset, trace.readings.has
    shut = float(np.fmin(offset[SHUT], offset[LATER]))
    # A shut outlet that stays under the inlet shows that the valve closes, whatever it does under flow.
    rows = [row for row in (SHUT, LATER, FLOWING) if trace.drop[row] >= -trace.mismatch[row]]
    near = np.maximum(t.QUARTER * (trace.inlet - trace.setpoint), trace.mismatch)
    is_open = float(trace.drop[rows[0]] < near[rows[0]]) if rows else nan
    if rows == [FLOWING] and readings.shut > readings.inlet_flowing - near[FLOWING] and not is_open:
        is_open = nan  # shut, it may have risen to the inlet
    high_under_load = float(readings.flowing > trace.ceiling[FLOWING]) if has("flowing") else nan
    supplied = (
        np.fmax(readings.inlet_shut, readings.inlet_flowing) > readings.shut + trace.mismatch[SHUT:].min()
    )
    supplied |= readings.inlet_flowing > trace.ceiling[FLOWING]
    set_low = nan if isnan(shut) else float(shut < np.fmin(offset[FLOWING], 0) / 2 and not trace.backward)
    # It may be set too high, unless it rises by more than its margin between flowing and shut.
    shuts_late = readings.shut - readings.flowing > trace.ceiling[SHUT] - trace.setpoint[SHUT]
    steady = has("shut") and has("later") and not (trace.rose or trace.fell)
    point = trace.point(slice(FLOWING, FLOWING + 1))
    is_sure = point.utilisation >= t.FULLY_OPEN and point.least_utilisation <= t.MIN_COUNT
    high_throughout = 0.0 if shuts_late and readings.flowing <= trace.setpoint[FLOWING] else nan
    if high_under_load == 1 and is_open == 0 and not isnan(shut) and not trace.backward:
        high_throughout = 1.0
    low_when_shut = 0.0 if shut >= 0 else set_low or nan
    answers: dict[Sign, float] = {
        valve.follows_inlet: is_open if is_open == 0 or high_under_load == 1 else nan,
        response.high_at_every_load: high_throughout,
        valve.stood_level: 1.0 if steady and shuts_late and is_open == 0 else nan,
        response.low_with_no_load: nan if set_low == 1 and not supplied else low_when_shut,
        valve.rating_is_sure: float(is_sure and not trace.hydraulics.estimated),
    }
    is_dead = trace.gauge(trace.outlet)[FLOWING] < t.NEAR_EMPTY
    # A load under the rating shows nothing, since the inlet may be lower than the one it was rated at.
    if trace.over_rating and not (is_dead or readings.shut < trace.floor[SHUT]):
        answers[valve.at_rated_cv] = 1.0
    if is_dead and (shut < t.NEAR_EMPTY - 1 or (isnan(shut) and not has("flow"))):
        answers[valve.under_load] = nan  # the load is open, but may be getting nothing
    return answers


def _of_a_rise(trace: DialTrace) -> dict[Sign, float]:
    at_inlet = -trace.drop_error[LATER] <= trace.drop[LATER] <= trace.mismatch[LATER]
    warmed_by = trace.kelvin[SHUT] * (
        trace.outlet[LATER] / max(trace.readings.shut, trace.setpoint[SHUT]) - 1
    )
    wait = trace.start[LATER] - trace.start[SHUT]
    may_be_warming = not trace.is_gas or warmed_by < min(t.WARMING_K, t.WARMING_K_PER_S * wait)
    answers: dict[Sign, float] = {
        rise.leveled_at_inlet: float(at_inlet),
        rise.could_be_warming: float(may_be_warming and not at_inlet),
        rise.still_rising: float(
            trace.offset[LATER] - max(trace.offset[SHUT], 0) >= t.LEAST_RISE + t.OUTLET_ERROR
        ),
    }
    if not trace.readings.has("flowing"):
        answers[gauges.look_swapped] = 0.0  # trapped pressure would read the same
    # Only warming puts a gas above a live inlet, and only by so much.
    over_inlet = (-trace.drop > trace.mismatch) & (trace.outlet > trace.ceiling)
    if trace.is_gas and over_inlet.any() and (over_inlet[SHUT] or not may_be_warming):
        answers[gauges.outlet_is_trapped] = 0.0
    return answers
