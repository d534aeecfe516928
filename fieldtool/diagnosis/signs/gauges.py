"""Whether a reading can be believed."""

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import Mask, last_where, quantiles, turns, usual_range
from fieldtool.diagnosis.episodes.model import Answer, Episodes, Kind, both, either, is_true, opposite
from fieldtool.diagnosis.regulator.flows import METER
from fieldtool.diagnosis.signals.record import FLOW, OUTLET
from fieldtool.diagnosis.signs.excursion import side
from fieldtool.diagnosis.signs.valve import no_flow


def short_and_over(e: Episodes) -> Answer:
    """The channel recovered, and was out for little of the log. A wrong outlet reading was only brief."""
    trace, rows = e.trace, e.rows(e.unexplained)
    share = t.TOLERATED_OUTAGE if e.kind is Kind.MISSING else t.RARE
    is_short = (trace.total(rows) < share * trace.total(slice(None))) & (e.after < len(trace))
    is_moment = (e.seconds <= t.SETTLE_S) | (e.readings <= t.CLOCK_SKEW)
    false_outlet = (e.sum(~trace.in_band & ~np.isnan(trace.outlet)) > 0) & (e.channel == OUTLET)
    return np.asarray(is_short & (is_moment | ~false_outlet))


def below_vacuum(e: Episodes) -> Answer:
    """A pressure read below a perfect vacuum."""
    return (e.min(e.trace.record.table[e.channel]) < 0) & (e.channel != FLOW)


def meter_reads_backward(e: Episodes) -> Answer:
    """The meter read a clear reverse flow, although the inlet was above the outlet."""
    flows = e.trace.flows
    return (e.mean(flows.flow) < -t.SIGMAS * e.mean(flows.error)) & (e.channel == FLOW)


def meter_reads_nothing(e: Episodes) -> Answer:
    """The meter read no flow while the outlet kept falling and recovering, as it does under a load."""
    return float(e.channel == FLOW)


def line_at_rest(e: Episodes) -> Answer:
    """There was no flow, or the outlet was locked up. Readings vary less without flow."""
    trace = e.trace
    channel = trace.history.channels[e.channel]
    is_coarse = channel.noise <= t.SIGMAS * channel.resolution
    is_level = e.max(trace.offset) - e.min(trace.offset) < t.OUTLET_ERROR
    locked_up = is_coarse & is_level & (e.min(trace.offset) >= 0)
    metered = e.mean(trace.flows.stopped, trace.flows.read)
    return np.where(np.isnan(metered), locked_up, metered > 1 - t.WIDE_TAIL) * (e.channel != FLOW)


def at_its_highest_reading(e: Episodes) -> Answer:
    """The outlet gauge stayed at its highest reading, either more than once or above the band."""
    trace = e.trace
    at_top = e.max(trace.highest) >= np.nanmax(trace.highest, initial=0) - 1e-6
    again = (np.count_nonzero(at_top) > 1) | (e.sum(trace.outlet > trace.ceiling) > 0)
    return at_top & again & (e.channel == OUTLET)


def could_be_trapped(e: Episodes) -> Answer:
    """It read above zero only once, or while still falling, as trapped pressure does."""
    trace = e.trace
    _, middle, last = e.sampled(trace.gauge(trace.record.table[e.channel]), 2).T
    is_steady = (last > 0) & (last > middle - e.max(trace.jitter) - t.OUTLET_ERROR)
    return np.asarray((last > 0) & ~(is_steady & (np.count_nonzero(is_steady) > 1)))


def zero_error_explains(e: Episodes) -> Answer:
    """With the line vented, the outlet gauge was off zero in the same direction by about as much."""
    trace = e.trace
    vented = e.context.labeled("off_zero") & (np.abs(trace.gauge(trace.inlet)) < t.VENTED)
    zero = usual_range(side(e) * trace.gauge(trace.outlet), trace.seconds * vented)[1]
    return 2 * zero > e.max(np.abs(trace.offset))


def look_swapped(e: Episodes) -> Answer:
    """The inlet read near the setpoint, as an outlet would, and the outlet read above the band."""
    trace = e.trace
    near = (trace.gauge(trace.inlet) > t.LARGE) & (trace.inlet < trace.ceiling + trace.mismatch)
    throughout = trace.total(e.rows()) > 2 * trace.total(trace.drop > trace.mismatch)
    return both(
        e.mostly(near & (trace.outlet > trace.ceiling)), either(throughout, opposite(is_true(no_flow(e))))
    )


def outlet_is_trapped(e: Episodes) -> Answer:
    """There was no flow: the meter read none, or the outlet stayed locked up or only bled down."""
    trace = e.trace
    metered = e.mean(trace.flows.trickle, trace.flows.read)
    levels = e.sampled(trace.offset, 2 * t.MIN_COUNT)
    falls = -np.diff(levels, axis=1)
    bleeds = (falls > -e.max(trace.jitter)[:, None]).all(axis=1) & (np.median(falls, axis=1) > t.DRIFT / 2)
    bleeds &= falls.sum(axis=1) > t.OUTLET_ERROR + e.max(trace.jitter)
    drains = bleeds & (levels[:, -1] < -t.VENTED)
    is_trapped = np.where(np.isnan(metered), bleeds | _locked_up(e), metered > 1 - t.QUARTER)
    # No pipe gets hot enough to lift a gas far above a live inlet.
    hottest = trace.ceiling * (1 + 2 * t.WARMING_K / trace.kelvin)
    too_hot = is_true(e.mostly((trace.outlet > hottest) & ~trace.inlet_below_setpoint)) & trace.is_gas
    return drains | (is_trapped & ~too_hot)


def _locked_up(e: Episodes) -> Mask:
    """The outlet is higher than under flow, and moves only with the daily temperature."""
    trace = e.trace
    running = trace.seconds * (trace.in_band & (trace.drop > trace.mismatch))
    loaded, highest = quantiles(trace.offset, running, t.QUARTER, 1 - t.WIDE_TAIL)
    level, calm = np.median(e.sampled(trace.offset, 2 * t.CYCLES), axis=1), np.zeros(len(e), bool)
    for number, (first, after) in enumerate(zip(e.first, e.after, strict=True)):
        moves = turns(trace.offset[first:after], t.OUTLET_ERROR + trace.jitter[first])
        calm[number] = len(moves) <= 2 + e.seconds[number] / (t.CYCLES * t.SLOWEST_S)
    supply_down = is_true(e.mostly(trace.inlet_below_setpoint))
    # Nor can a trapped outlet step up once the inlet is below it.
    crossed = np.minimum(last_where(trace.drop > 0)[e.first] + 1, e.first)
    rose_since = trace.offset[e.first] - trace.offset[crossed] > t.OUTLET_ERROR + trace.jitter[e.first]
    # No supply line empties within a second, so an inlet that did is a gauge that failed.
    last_live = last_where(trace.inlet > trace.ceiling)[e.first]
    fell_slowly = (
        trace.start[e.first_row(trace.gauge(trace.inlet) < t.VENTED)] - trace.end[last_live] > 2 * t.ROW_S
    )
    return np.asarray(
        calm
        & fell_slowly
        & ~rose_since
        & supply_down
        & (level > loaded + t.OUTLET_ERROR)
        & (level > highest - t.DRIFT - trace.digit / trace.history.scale)
    )


def liquid_rose_slowly(e: Episodes) -> Answer:
    """With no meter, a liquid rose slowly above a pressurized inlet, as it does when it warms."""
    trace = e.trace
    step = np.abs(np.diff(trace.outlet, prepend=np.nan))[e.first]
    climbed = step < (trace.inlet - trace.setpoint)[e.first] / 2
    return both(
        not trace.is_gas, climbed, e.sum(trace.flows.read) == 0, e.mostly(~trace.inlet_below_setpoint)
    )


def outlet_reads_high(e: Episodes) -> Answer:
    """The outlet read above its band while the inlet read above the setpoint."""
    return e.mostly((e.trace.outlet > e.trace.ceiling) & ~e.trace.inlet_below_setpoint)


def flow_went_on(e: Episodes) -> Answer:
    """The outlet read zero, but the meter showed a normal load with the regulator still throttling."""
    trace, flows, whole = e.trace, e.trace.flows, e.whole
    zero = e.rows() & (trace.gauge(trace.outlet) < t.ZERO_ERROR) & ~trace.inlet_below_setpoint
    metered = zero & (flows.source == METER)
    lightest, usual = quantiles(flows.flow, trace.seconds * (trace.in_band & trace.metered_flow), t.TAIL, 0.5)
    # A valve that is stuck ajar passes one steady trickle, and a burst pipe takes all of the Cv.
    least, most = usual_range(flows.flow, trace.seconds * metered)
    varies = most - least > t.LOAD_CHANGE * most + t.SIGMAS * np.nanmax(flows.error * metered)
    drawing = ~flows.stopped & (flows.flow > min(t.QUARTER * usual, lightest / 2) if usual > 0 else varies)
    drawing &= ~(trace.utilisation(metered, 1) > t.LOW_RESERVE)
    return is_true(whole.mostly(drawing, metered)) & is_true(whole.mostly(metered))


def dropped_to_zero(e: Episodes) -> Answer:
    """With no meter, the outlet went from its band to zero and back faster than a pipe can."""
    trace, whole = e.trace, e.whole
    zero = trace.gauge(trace.lowest) < t.ZERO_ERROR
    on_the_way = whole.sum(~zero)
    is_fast = trace.record.interval <= t.RESPONSE_S / 2
    # A slow log cannot show a leap, but a logger's dropout is one number, between two valid ones.
    one_number = (whole.max(trace.outlet) - whole.min(trace.outlet) < 1e-6) & (trace.noise > 0)
    came_back = (whole.first > 0) & (whole.after < len(trace))
    leapt = (on_the_way == 0) & came_back & (is_fast | one_number)
    unmetered = (whole.sum(trace.flows.read) == 0) | (whole.readings <= t.MIN_COUNT)
    return np.asarray(leapt & unmetered & (whole.sum(trace.inlet_below_setpoint) == 0))


def leapt_below_zero(e: Episodes) -> Answer:
    """The outlet jumped from its band to well below zero, as an open 4-20 mA loop reads."""
    trace = e.trace
    under = trace.gauge(trace.lowest) < -t.VENTED
    return np.asarray((e.whole.sum(under) > 0) & (e.whole.first_row(under) <= e.whole.first + 1))


def during_excess_flow(e: Episodes) -> Answer:
    """The flow at the time was more than the stated Cv can pass."""
    return e.mostly(e.context.labeled("inconsistent_inputs"))


def line_is_emptying(e: Episodes) -> Answer:
    """The outlet fell the whole time, so a tank downstream was supplying the extra flow."""
    falls = -np.diff(e.sampled(e.trace.offset, t.CYCLES + 2)[:, 1:-1], axis=1)
    return (falls > t.FIT_FLOOR).all(axis=1) & (e.seconds <= t.FILL_S)


def rare_excess_flow(e: Episodes) -> Answer:
    """These moments add up to little of the time under flow, so the Cv fits the rest."""
    trace = e.trace
    return float(trace.total(e.pooled) < 2 * t.RARE * trace.total(trace.metered_flow))
