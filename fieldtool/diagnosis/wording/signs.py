"""For each sign: the fact that states it, and the measurement that settles it where it is unknown."""

from fieldtool.diagnosis.episodes.model import Sign
from fieldtool.diagnosis.findings import Fact
from fieldtool.diagnosis.signs import excursion, gauges, line, oscillation, response, rise, supply, valve
from fieldtool.diagnosis.wording.causes import OVER_MAOP

_CV = ("Cv in use", "{cv_in_use}")
_RISE = ("Rise", "from {rise_from}, gradually, at {rise_pace}")
FACTS: dict[Sign, Fact] = {
    excursion.over_in_seconds: ("Length", "a moment, but too large, long or frequent to pass over"),
    excursion.closing_on_band: (
        "Timing",
        "just after a start or a new setpoint, and it came down from there",
    ),
    excursion.trapped_by_start: ("Timing", "just after a start or a new setpoint, and it then stood level"),
    excursion.stays_far: ("Size", "30 % or more above the setpoint"),
    excursion.among_spikes: ("Pattern", "a reading or two in a burst of lone spikes"),
    supply.no_inlet_reading: ("Inlet", "not read"),
    supply.inlet_below_setpoint: ("Inlet", "{inlet}, below the setpoint"),
    supply.inlet_sagged: ("Inlet", "{inlet}, well under normal"),
    supply.normal_inlet_is_enough: ("Normal inlet", "{normal_inlet}"),
    supply.filter_loses_supply: ("Filter", "{before_filter} before it, and {inlet} after it"),
    supply.stated_supply_effect: ("Supply effect", "about {supply_effect} of the fall in inlet, as stated"),
    supply.usual_supply_effect: (
        "Supply effect",
        "{supply_effect} of the fall in inlet would do it, and is usual",
    ),
    supply.measured_supply_effect: (
        "Supply effect",
        "about {fitted_supply_effect} of the change in inlet, as measured",
    ),
    valve.little_flow: ("Flow", "{flow}, which is next to none"),
    valve.under_load: ("Flow", "{flow}, which is a real load"),
    valve.outlet_empty: ("Outlet", "fell to next to nothing"),
    valve.inlet_intact: ("Inlet and flow", "{duty}"),
    valve.rose_then_emptied: ("Just before", "{highest_before}, above the limit of {limit}"),
    valve.emptied_afterward: ("Afterward", "the outlet went dead, as when a slam-shut trips"),
    valve.at_rated_cv: _CV,
    valve.rating_is_sure: _CV,
    valve.has_more_cv: _CV,
    valve.design_flow_too_much: ("Design flow", "{design_flow}, which would take {design_share} of {cv}"),
    valve.follows_inlet: ("Pattern", "the outlet followed the inlet"),
    response.stood_open: ("Pattern", "the valve stayed at one opening"),
    response.recovered_under_load: ("Pattern", "it came back within a minute, with the load still on"),
    response.snapped_back: ("Stem", "held while the outlet sank, and then let go"),
    valve.cold_at_seat: ("Gas at the seat", "about {at_seat}"),
    response.closes_under_flow: ("Pattern", "the Cv in use shrank while the flow went on"),
    response.opening_stalled: ("Stops at", "Cv {effective_cv}, though the outlet falls further"),
    response.opens_with_droop: ("Pattern", "it still opens further as the outlet falls"),
    response.follows_demand: (
        "Pattern",
        "higher when more is drawn, which no spring, leak or restriction gives",
    ),
    response.at_another_level: ("Pattern", "it holds different levels at loads that do not explain them"),
    response.sinks_at_every_load: ("Pattern", "lower at every load as time goes on, so not a restriction"),
    response.low_with_no_load: ("Pattern", "low even at the lightest load that was seen"),
    response.high_at_every_load: ("Pattern", "about as high at every load that was seen"),
    valve.stood_level: ("Pattern", "it stood level"),
    response.sticks_both_ways: ("Stem", "sticks in both directions"),
    valve.on_makers_curve: ("Maker's curve", "{makers_curve} at this flow"),
    valve.below_makers_curve: ("Maker's curve", "{makers_curve} at this flow"),
    rise.rose_gradually: _RISE,
    rise.rose_from_band: _RISE,
    rise.slow_enough_to_be_a_leak: _RISE,
    rise.still_rising: ("Pattern", "still rising late in the shut-in, and too fast for warming"),
    rise.passed_limit: ("Lock-up limit", "{limit}, which it passed"),
    rise.during_heat: ("Not a seat leak", "it passed the inlet ({inlet}), which no leak can do"),
    rise.during_measured_warming: ("Temperature", "rose by enough to account for it"),
    rise.during_likely_warming: (
        "Pattern",
        "it fell back with nothing drawn, or like rises passed the inlet",
    ),
    oscillation.jumps_between_flows: ("Shape", "a square wave or a sawtooth"),
    oscillation.mostly_lone_readings: ("Pattern", "lone readings between calm ones"),
    gauges.below_vacuum: ("Reading", "{reading}"),
    gauges.meter_reads_backward: ("Reading", "{flow}"),
    gauges.meter_reads_nothing: ("Outlet", "kept falling and recovering, as it does under a load"),
    gauges.at_its_highest_reading: ("Lock-up limit", "{limit}"),
    gauges.look_swapped: ("Named as inlet", "{inlet_tag}, near the setpoint as an outlet would be"),
    gauges.outlet_reads_high: ("Outlet", "{outlet}, above its band, with the inlet intact"),
    gauges.flow_went_on: ("Inlet and flow", "{duty}"),
    gauges.leapt_below_zero: ("Pattern", "from its band to below zero, as an open current loop reads"),
    gauges.dropped_to_zero: ("Pattern", "from its band to nothing between two readings"),
    line.pipe_loses_the_rest: ("Pipe loss", "{pipe_loss} in {pipe}, worked out for {flow}"),
    line.supply_pipe_starves: ("Pipe loss", "{supply_pipe_loss} in {supply_pipe}, worked out for {flow}"),
    line.monitor_throttles: ("Between them", "{between}, so the monitor throttles"),
    line.under_real_load: ("Inlet and flow", "{duty}"),
    line.at_setting_under_load: ("Monitor", "{monitor}"),
    line.at_monitors_setting: ("Monitor", "{monitor}"),
    line.above_workers_limit: ("Worker's limit", "{limit}, which it passed"),
    line.stopped_at_monitor: ("Monitor", "{monitor}"),
    line.past_monitors_limit: ("Monitor's limit", "{monitor_limit}, which it passed"),
    line.monitor_then_took_over: ("Afterward", "the monitor took over"),
    line.past_maop_ceiling: OVER_MAOP,
    line.valve_was_fully_open: ("Drop", "{drop_share} of the absolute inlet pressure"),
}

_INLET = "read the inlet at this load"
MEASURE_FLOW = "measure the flow at this load"
_SECOND_LOAD = "hold a second, higher load for 20 s, and see whether the Cv in use rises"
_SHUT = "shut the load slowly, and read the outlet"
CHECKS: dict[Sign, str] = {
    supply.inlet_below_setpoint: _INLET,
    supply.inlet_sagged: "read the inlet both at this load and with the load shut",
    supply.normal_inlet_is_enough: _INLET,
    supply.filter_loses_supply: "read the pressure ahead of the filter at this load",
    valve.inlet_intact: _INLET,
    valve.follows_inlet: _INLET,
    valve.at_rated_cv: "read the Cv off the nameplate",
    response.opening_stalled: _SECOND_LOAD,
    response.opens_with_droop: _SECOND_LOAD,
    valve.has_more_cv: "read the Cv off the nameplate",
    response.low_with_no_load: _SHUT,
    valve.stood_level: "keep the load shut, and see whether it goes on rising",
    response.high_at_every_load: "draw the usual load, and read the outlet",
    line.pipe_loses_the_rest: "read the outlet at the regulator itself",
    line.supply_pipe_starves: "read the inlet at the regulator itself",
    line.monitor_throttles: "read the pressure between the worker and its monitor",
}
# With no flow figure, that is the first thing to get.
NEED_A_FLOW = (response.opening_stalled, response.opens_with_droop, valve.at_rated_cv)
