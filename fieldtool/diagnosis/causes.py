"""The cause table. An episode gets the first rule of its kind that fits it.

A rule fits when every sign that it `needs` is true and none in `unless` is. An unknown sign counts as
not true. The last rule of each kind needs nothing, and for an outlet outside its band it is a fault.

To add a cause, add a rule here, its words to `wording/causes.py` and a log to `tests/diagnosis/examples.py`.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fieldtool.diagnosis.episodes.model import LABEL_NAMES, Kind, Sign
from fieldtool.diagnosis.findings import Severity
from fieldtool.diagnosis.signs import excursion, gauges, line, oscillation, response, rise, supply, valve

# In the order of the verdict, among findings that are equally severe.
CODES = (
    "sensor_fault",
    "inconsistent_inputs",
    "creep",
    "high_outlet",
    "clogged_filter",
    "low_supply",
    "undersized",
    "restricted",
    "excess_droop",
    "hunting",
    "choked",
    "low_reserve",
    "oversized",
    "cavitation",
    "icing",
)
HIGH_CODES = CODES[CODES.index("creep") : CODES.index("clogged_filter")]
LOW_CODES = CODES[CODES.index("clogged_filter") : CODES.index("hunting")]
TAKEOVER = "monitor_in_control"


@dataclass(frozen=True)
class CauseRule:
    name: str  # the key of its words; for a harmless rule with no cause, also the reason in JSON
    code: str | None  # None for a harmless episode, which is listed but is no finding
    cause: str | None
    severity: Severity
    needs: tuple[Sign, ...]
    unless: tuple[Sign, ...]
    only_noted_if: Sign | None = None  # when this is true, the finding is only a note
    measured: bool = False  # heat or a supply effect that was measured: a far excursion is then a warning
    rank: int = 0  # among the causes of one code, a higher rank gives the words whatever its size
    joins: bool = False  # it adds its time and severity to the finding that it is part of, and has no words


def harmless(name: str, *needs: Sign, unless: tuple[Sign, ...] = ()) -> CauseRule:
    return CauseRule(name, None, None, "info", needs, unless)


def _rule(
    severity: Severity, name: str, finding: str, *needs: Sign, unless: tuple[Sign, ...] = (), **more: Any
) -> CauseRule:
    """`finding` is a code, with any cause after a colon."""
    code, _, cause = finding.partition(":")
    return CauseRule(name, code, cause or None, severity, needs, unless, **more)


note, warning, alarm = partial(_rule, "info"), partial(_rule, "warning"), partial(_rule, "alarm")
_TEMPORARY = gauges.short_and_over
# fmt: off
_ON_EITHER_SIDE = (
    harmless("within_error", excursion.within_error),
    warning("erratic_pair", "sensor_fault:erratic", excursion.among_spikes),
    harmless("water_hammer", excursion.rings_both_ways, excursion.mostly_calm, unless=(excursion.stays_far,)),
    harmless("ripple", excursion.between_rows, excursion.rare, unless=(excursion.large,)),
    harmless("brief", excursion.brief, excursion.rare, unless=(excursion.large,)),
    warning("zero_shift", "sensor_fault:off_zero", gauges.zero_error_explains, joins=True),
)

TABLE: dict[Kind, tuple[CauseRule, ...]] = {
    Kind.MISSING: (
        warning("missing", "sensor_fault:missing", only_noted_if=_TEMPORARY),
    ),
    Kind.IMPOSSIBLE: (
        alarm("below_vacuum", "sensor_fault:below_vacuum", gauges.below_vacuum, only_noted_if=_TEMPORARY),
        warning("backward", "sensor_fault:backward", gauges.meter_reads_backward),
        warning("dead_meter", "sensor_fault:reads_nothing", gauges.meter_reads_nothing,
                only_noted_if=_TEMPORARY),
        warning("filter_gauge_low", "sensor_fault:under_next", only_noted_if=_TEMPORARY),
    ),
    Kind.FLAT: (
        harmless("at_rest", gauges.line_at_rest),
        warning("clipped", "sensor_fault:clipped", gauges.at_its_highest_reading),
        warning("frozen", "sensor_fault:frozen", only_noted_if=_TEMPORARY),
    ),
    Kind.OFF_ZERO: (
        harmless("trapped", gauges.could_be_trapped),
        warning("off_zero", "sensor_fault:off_zero"),
    ),
    Kind.REVERSED: (
        alarm("swapped", "sensor_fault:swapped", gauges.look_swapped),
        harmless("trapped", gauges.outlet_is_trapped),
        harmless("trapped", gauges.liquid_rose_slowly),
        alarm("over_inlet", "sensor_fault:over_inlet", gauges.outlet_reads_high),
        alarm("inlet_gauge_low", "sensor_fault:under_next", valve.under_load, only_noted_if=_TEMPORARY),
        warning("inlet_gauge_suspect", "sensor_fault:under_next", only_noted_if=_TEMPORARY),
    ),
    Kind.EXCESS_FLOW: (
        harmless("stored_flow", gauges.line_is_emptying),
        harmless("stored_flow", gauges.rare_excess_flow),
        warning("excess_flow", "inconsistent_inputs"),
    ),
    Kind.NEAR_MONITOR: (
        harmless("worker_in_control", line.worker_throttles),
        harmless("worker_in_control", line.only_a_moment),
        alarm("takeover_by_gauge", f"high_outlet:{TAKEOVER}", line.monitor_throttles, rank=1),
        harmless("worker_in_control", line.worker_boosts, unless=(line.above_workers_limit,)),
        alarm("takeover", f"high_outlet:{TAKEOVER}", line.at_setting_under_load,
              unless=(line.inlet_lifts_worker,), rank=1),
        alarm("takeover_unmetered", f"high_outlet:{TAKEOVER}", line.above_workers_limit,
              unless=(valve.little_flow,), rank=1),
        harmless("worker_in_control", line.returned_to_worker),
        warning("takeover_possible", f"high_outlet:{TAKEOVER}", line.at_monitors_setting,
                unless=(valve.little_flow,)),
        warning("takeover_possible", f"high_outlet:{TAKEOVER}", line.under_real_load,
                unless=(line.inlet_lifts_worker,)),
        harmless("worker_in_control"),
    ),
    Kind.OSCILLATION: (
        harmless("ringing", oscillation.dies_away),
        harmless("driven_cycle", oscillation.setpoint_cycles),
        harmless("driven_cycle", oscillation.valve_not_in_control),
        harmless("driven_cycle", oscillation.rests_at_one_level),
        harmless("driven_cycle", oscillation.supply_drives),
        harmless("driven_cycle", oscillation.load_drives),
        harmless("driven_cycle", oscillation.looks_like_a_load),
        warning("stick_slip", "hunting:sticking", oscillation.jumps_between_flows,
                only_noted_if=oscillation.few_cycles_and_over),
        warning("unstable", "hunting:unstable", only_noted_if=oscillation.few_cycles_and_over),
    ),
    Kind.SCATTER: (
        harmless("restless_load", oscillation.falls_as_flow_rises),
        harmless("restless_load", oscillation.falls_with_inlet),
        harmless("restless_load", oscillation.could_be_a_load),
        warning("erratic", "sensor_fault:erratic", oscillation.mostly_lone_readings),
        warning("fast_hunting", "hunting:unstable"),
    ),
    Kind.SPIKES: (
        warning("swing", "hunting", oscillation.outlet_hunts, joins=True),
        warning("erratic", "sensor_fault:erratic", only_noted_if=_TEMPORARY),
    ),
    Kind.RISE: (
        harmless("past_inlet", rise.passed_inlet),
        harmless("warming", rise.warming_measured),
        harmless("with_inlet", rise.lifted_by_inlet),
        harmless("with_inlet", response.rises_as_inlet_sags, unless=(rise.leveled_at_inlet,)),
        harmless("cooled", rise.fell_back, rise.could_be_warming, unless=(rise.liquid_may_be_flowing,)),
        harmless("like_the_others", rise.others_passed_inlet, unless=(rise.leveled_at_inlet,)),
        harmless("no_leak", rise.fell_back),
        harmless("no_leak", rise.stayed_up_under_load),
        harmless("no_leak", rise.outlet_also_wanders),
        harmless("no_leak", rise.regulated_at_the_top),
        warning("leak_to_monitor", "creep:seat_leak", rise.rose_gradually, line.stopped_at_monitor,
                unless=(rise.could_be_warming, rise.passed_limit)),
        alarm("both_leak", "creep:seat_leak", rise.rose_gradually, rise.rose_from_band, valve.little_flow,
              line.past_monitors_limit),
        alarm("seat_leak", "creep:seat_leak", rise.rose_gradually, rise.rose_from_band,
              rise.slow_enough_to_be_a_leak, rise.passed_limit,
              unless=(rise.could_be_warming, line.past_monitors_limit)),
        warning("leak_or_warming", "creep", rise.rose_gradually, rise.rose_from_band,
                rise.slow_enough_to_be_a_leak, rise.passed_limit, unless=(line.past_monitors_limit,)),
        warning("leak_or_warming", "creep", rise.rose_gradually, line.stopped_at_monitor),
        warning("slow_leak", "creep:seat_leak", rise.rose_gradually, rise.rose_from_band, rise.still_rising,
                unless=(rise.could_be_warming, rise.passed_limit)),
        harmless("no_leak"),
    ),
    Kind.LOW: (
        harmless("supply_off", supply.inlet_below_setpoint, supply.supply_was_shut,
                 unless=(supply.load_kept_drawing, supply.supply_ran_down, supply.filter_loses_supply,
                         valve.inlet_intact)),
        harmless("starting", excursion.closing_on_band),
        harmless("edge_of_outage", supply.edge_of_outage),
        *_ON_EITHER_SIDE,
        alarm("dead_gauge", "sensor_fault:reads_nothing", gauges.flow_went_on, only_noted_if=_TEMPORARY),
        alarm("dropout", "sensor_fault:reads_nothing", gauges.leapt_below_zero, only_noted_if=_TEMPORARY),
        alarm("dropout", "sensor_fault:reads_nothing", gauges.dropped_to_zero, only_noted_if=_TEMPORARY),
        warning("swing", "hunting", excursion.part_of_hunting, joins=True),
        alarm("clogged_filter", "clogged_filter:filter_drop", supply.filter_loses_supply),
        alarm("supply_pipe", "low_supply:pipe", line.supply_pipe_starves),
        alarm("no_supply", "low_supply:inlet_low", supply.inlet_below_setpoint, unless=(valve.inlet_intact,)),
        warning("low_on_wrong_inputs", "inconsistent_inputs", gauges.during_excess_flow, joins=True),
        alarm("slam_shut", "restricted:stuck_shut", valve.outlet_empty, valve.inlet_intact,
              valve.rose_then_emptied, unless=(valve.under_load,), rank=1),
        alarm("stuck_shut", "restricted:stuck_shut", valve.outlet_empty, valve.inlet_intact,
              unless=(valve.under_load, valve.at_rated_cv), rank=1),
        alarm("emptied", "excess_droop", valve.outlet_empty, supply.no_inlet_reading),
        warning("outlet_pipe", "excess_droop:pipe", line.pipe_loses_the_rest, rank=-1),
        alarm("supply_sagged", "low_supply:inlet_low", supply.inlet_sagged, supply.normal_inlet_is_enough,
              unless=(supply.low_on_normal_inlet_too,)),
        warning("steered_low", "excess_droop:setting_moves", response.follows_demand),
        alarm("fully_open", "undersized:wide_open", valve.at_rated_cv, valve.rating_is_sure),
        warning("maybe_fully_open", "undersized:wide_open", valve.at_rated_cv),
        alarm("design_flow_too_much", "undersized:stated_demand", valve.design_flow_too_much),
        warning("normal_droop", "excess_droop:spring", valve.on_makers_curve),
        warning("sticks_low", "excess_droop:sticking", response.sticks_both_ways),
        warning("sticks_low", "excess_droop:sticking", response.recovered_under_load, response.snapped_back),
        warning("slow_to_open", "excess_droop:slow_response", response.recovered_under_load),
        alarm("icing", "restricted:icing", response.opening_stalled, valve.has_more_cv,
              response.closes_under_flow, valve.cold_at_seat, unless=(response.holds_a_level,)),
        alarm("blocked", "restricted:blocked", response.opening_stalled, valve.has_more_cv,
              unless=(response.holds_a_level,)),
        warning("lowered_by_inlet", "excess_droop:supply_effect", supply.measured_supply_effect,
                measured=True),
        warning("sinking", "excess_droop:setting_moves", response.sinks_at_every_load),
        warning("stepped_low", "excess_droop:setting_moves", response.at_another_level),
        warning("set_low", "excess_droop:wrong_setting", response.low_with_no_load),
        warning("below_curve", "excess_droop", valve.below_makers_curve),
        warning("unrated_stop", "excess_droop", response.opening_stalled, unless=(response.holds_a_level,)),
        warning("spring", "excess_droop:spring", response.opens_with_droop),
        warning("low", "excess_droop"),
    ),
    Kind.HIGH: (
        *_ON_EITHER_SIDE,
        harmless("starting", excursion.closing_on_band, excursion.limit_came_down),
        note("overshoot", "high_outlet:start_up_overshoot", excursion.closing_on_band,
             unless=(excursion.large, excursion.stays_far, excursion.lingers)),
        warning("large_overshoot", "high_outlet:start_up_overshoot", excursion.closing_on_band),
        warning("swing", "hunting", excursion.part_of_hunting, joins=True),
        warning("heat", "high_outlet:thermal_expansion", rise.during_heat, unless=(valve.under_load,),
                measured=True),
        note("warmed", "high_outlet:thermal_expansion", rise.during_measured_warming, measured=True),
        warning("likely_heat", "high_outlet:thermal_expansion", rise.during_likely_warming),
        warning("crept_up", "creep", rise.during_leak, joins=True),
        warning("monitor_late", "high_outlet:slow_response", line.past_monitors_limit,
                line.monitor_then_took_over),
        alarm("both_failed", "high_outlet:both_failed", line.past_monitors_limit, rank=2),
        warning("monitor_holds", f"high_outlet:{TAKEOVER}", line.during_takeover, joins=True),
        note("stated_lift", "high_outlet:supply_effect", supply.stated_supply_effect, measured=True),
        warning("measured_lift", "high_outlet:supply_effect", supply.measured_supply_effect, measured=True),
        warning("usual_lift", "high_outlet:supply_effect", supply.usual_supply_effect),
        warning("trapped_overshoot", "high_outlet:start_up_overshoot", excursion.trapped_by_start,
                unless=(valve.under_load,)),
        warning("surge", "high_outlet:slow_response", excursion.over_in_seconds,
                unless=(response.sticks_both_ways,)),
        alarm("sticks_high", "high_outlet:sticking", response.sticks_both_ways, unless=(valve.little_flow,)),
        alarm("stuck_open", "high_outlet:stuck_open", valve.follows_inlet),
        alarm("stuck_open", "high_outlet:stuck_open", valve.emptied_afterward),
        warning("steered_high", "high_outlet:setting_moves", response.follows_demand),
        alarm("stuck_open", "high_outlet:stuck_open", response.stood_open),
        warning("stepped_high", "high_outlet:setting_moves", response.at_another_level,
                unless=(valve.little_flow,)),
        alarm("set_high", "high_outlet:wrong_setting", response.high_at_every_load),
        alarm("high_lockup", "high_outlet:high_lockup", valve.little_flow, valve.stood_level),
        alarm("far_open", "high_outlet:stuck_open", valve.under_load, excursion.stays_far),
        alarm("high", "high_outlet"),
    ),
    Kind.LONE_READING: (
        harmless("spike"),
    ),
    Kind.OVER_MAOP: (
        alarm("over_ceiling", "high_outlet:over_maop", line.past_maop_ceiling, rank=-1),
        warning("over_maop", "high_outlet:over_maop", rank=-1),
    ),
    Kind.PIPE_LOSS: (
        warning("pipe_besides", "excess_droop:pipe", rank=-1),
    ),
    Kind.HIGH_AT_PORT: (
        warning("high_at_port", "high_outlet"),
    ),
    Kind.DESIGN_FLOW: (
        warning("design_flow_ahead", "undersized:stated_demand", valve.design_flow_too_much),
        note("design_flow_near", "low_reserve:stated_demand"),
    ),
    Kind.CHOKED: (
        alarm("choked_limit", "choked:limits_flow", line.valve_was_fully_open),
        note("choked", "choked"),
    ),
    Kind.NEARLY_OPEN: (note("low_reserve", "low_reserve", rank=1),),
    Kind.BARELY_OPEN: (note("oversized", "oversized"),),
    Kind.CAVITATING: (note("cavitation", "cavitation"),),
    Kind.FREEZING: (note("freezing", "icing"),),
}
# fmt: on
LABEL_NAMES.update(CODES, (rule.name for rules in TABLE.values() for rule in rules))
