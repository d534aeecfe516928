"""Episodes of difficult operating conditions: very high or low Cv use, choking, cavitation and freezing."""

from collections.abc import Iterator

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, most_held
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.physics.fluids.real_gas import cooling
from fieldtool.physics.fluids.tank import is_tank_vapor
from fieldtool.physics.units import ZERO_C
from fieldtool.stream import Array


def at_seat(trace: Trace) -> Array:
    """The temperature of a gas after it has expanded, with no heat from the surroundings."""
    name = trace.hydraulics.skid.fluid.name
    return np.asarray(trace.kelvin - cooling(name, trace.inlet, trace.outlet, trace.kelvin))


def design_flow(context: Context) -> Iterator[Episodes]:
    """The outlet holds, but the stated design flow would take most of the Cv or more."""
    trace, hydraulics = context.trace, context.trace.hydraulics
    design = hydraulics.regulator.design_flow
    if not design or hydraulics.metered_apart or _has_a_low_fault(context):
        return
    held = trace.in_band & _may_flow(context) & ~trace.inlet_below_setpoint
    share = design / np.maximum(trace.capacity(np.fmax(trace.inlet, trace.normal_inlet), held), 1e-30)
    yield Episodes.of(Kind.DESIGN_FLOW, context, share > t.LOW_RESERVE, trace.time - trace.start[0] + 1)


def nearly_open(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    used = trace.cv_used / trace.hydraulics.total_cv
    rows = trace.in_band & (used > t.LOW_RESERVE) & ~context.labeled("high_outlet")
    if not _has_a_low_fault(context):
        yield Episodes.of(Kind.NEARLY_OPEN, context, trace.lasting(rows, t.SETTLE_S / 2), used)


def barely_open(context: Context) -> Iterator[Episodes]:
    trace, hydraulics = context.trace, context.trace.hydraulics
    held = trace.in_band & trace.metered_flow & (trace.cv_used > 0)
    if trace.total(held) < t.SETTLE_S or hydraulics.partners or context.labeled("hunting").any():
        return
    used = trace.cv_used / hydraulics.total_cv
    at_design = max((hydraulics.regulator.design_flow or 0.0) / (trace.flows.peak or np.inf), 1.0)
    peak = most_held(used, trace.steady_time * trace.metered_flow)
    if peak * at_design < t.OVERSIZED and not _has_a_low_fault(context):
        yield Episodes.of(Kind.BARELY_OPEN, context, held, np.minimum(used, peak))


def choked(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    rows = _may_flow(context) & trace.hydraulics.is_choked(trace.inlet, trace.outlet, trace.kelvin)
    limited = rows & context.labeled("undersized", "low_supply", "clogged_filter")
    for part in (limited, rows & ~limited):
        if trace.total(part) >= t.RESPONSE_S:
            yield Episodes.of(Kind.CHOKED, context, part, trace.drop / np.fmax(trace.inlet, 1))


def cavitating(context: Context) -> Iterator[Episodes]:
    trace, regulator = context.trace, context.trace.hydraulics.regulator
    if trace.is_gas:
        return
    inlet, outlet = trace.ports
    between = np.clip(regulator.interstage or np.inf, outlet, inlet)
    vapor, rows = regulator.valve.fluid.boils_at(trace.kelvin), np.zeros(len(trace), bool)
    for before, after in ((inlet, between), (between, outlet)):
        damaging = before - after > np.maximum(t.CAVITATION * (before - vapor), t.CAVITATION_PA)
        rows |= damaging & regulator.valve.cavitates(before, after, trace.kelvin)
    rows = trace.lasting(rows & _may_flow(context), t.SETTLE_S / 2)
    yield Episodes.of(Kind.CAVITATING, context, rows, trace.drop / trace.scale)


def freezing(context: Context) -> Iterator[Episodes]:
    trace = context.trace
    if not trace.is_gas or context.labeled("icing").any():
        return
    below = ZERO_C - at_seat(trace)
    rows = (below > 0) & ~is_tank_vapor(trace.hydraulics.skid.fluid.name, trace.inlet, trace.kelvin)
    yield Episodes.of(Kind.FREEZING, context, trace.lasting(rows & _may_flow(context), t.SETTLE_S / 2), below)


def _may_flow(context: Context) -> Mask:
    """Nothing flows into an empty outlet, whatever the drop."""
    trace = context.trace
    has_pressure = (trace.gauge(trace.outlet) > t.NEAR_EMPTY) | context.labeled("fully_open")
    return has_pressure & ~trace.shut & ~context.labeled("supply_off", "sensor_fault")


def _has_a_low_fault(context: Context) -> bool:
    """Then the size is either known to be wrong or cannot be judged."""
    codes = ("inconsistent_inputs", "clogged_filter", "low_supply", "undersized", "restricted")
    return bool(context.labeled(*codes).any())
