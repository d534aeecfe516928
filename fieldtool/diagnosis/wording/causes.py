"""The words of each row of the cause table. `{name}` stands for that method of `Figures`.

A finding's facts are its lead, then the signs that decided it, then `facts`. One whose figure is not known
is left out, and so is a look-alike whose check is empty.
"""

from dataclasses import dataclass

from fieldtool.diagnosis.findings import WORST_OUTLET, Fact

WORST_MOMENT = (WORST_OUTLET, "{against_band}")
OVER_MAOP = ("MAOP", "{over_maop}")


@dataclass(frozen=True)
class Words:
    summary: str
    advice: str
    lead: Fact = WORST_MOMENT
    facts: tuple[Fact, ...] = ()
    looks_like: tuple[tuple[str, str], ...] = ()  # causes that no sign can rule out, each with its check
    hint: str = ""


SUSPECTS = {
    "clogged_filter": "a clogged filter",
    "creep": "a leaking seat",
    "cycling load": "a load that cycles",
    "empty_cylinder": "a cylinder or tank running out",
    "excess_droop": "spring droop",
    "high_lockup": "a high lock-up pressure",
    "high_outlet": "a high outlet",
    "inconsistent_inputs": "a wrong Cv or flow",
    "low_supply": "a low supply",
    "pipe": "the pipe's loss",
    "restricted": "a restriction",
    "second_source": "another source feeding the outlet side",
    "sensor_fault": "a wrong or misread gauge",
    "setting_moves": "a setting that is moved",
    "sticking": "a sticking stem",
    "stuck_open": "a valve stuck open",
    "supply_effect": "a falling inlet, which lifts the outlet",
    "the other run": "the other run's worker",
    "thermal_expansion": "trapped fluid warming",
    "undersized": "too small a Cv",
    "warming": "trapped fluid warming",
    "wrong_setting": "a wrong setting",
}
# Why an episode is not counted, by its reason in JSON.
HARMLESS = {
    "brief": "too brief to count",
    "within_error": "within the transmitter's error",
    "ripple": "each under half a second",
    "water_hammer": "water hammer, which rings both ways",
    "spike": "lone readings that nothing else bore out",
    "start_up_overshoot": "overshoot on a start",
    "supply_effect": "the stated supply effect",
    "thermal_expansion": "warming that the temperature channel shows",
    "starting": "while starting, or following a new setpoint",
    "supply_off": "with the supply off",
    "edge_of_outage": "as the supply went off or came on",
    "sensor_fault": "a channel was missing or false for a short time",
    "at_rest": "a gauge stood still with the line at rest",
    "trapped": "pressure stayed trapped in the outlet",
    "stored_flow": "the meter briefly read more than the Cv can pass, as when a tank lends flow",
    "worker_in_control": "the outlet was near the monitor's setting, as a sound worker's can be",
    "ringing": "the outlet rang, and that died away",
    "driven_cycle": "the outlet cycled as it does with a load, the supply or the setpoint",
    "restless_load": "the outlet moved about as it does under a restless load",
    "past_inlet": "the outlet rose past the inlet, which no seat leak can do",
    "warming": "the outlet rose as the temperature did",
    "with_inlet": "the outlet rose as the inlet fell",
    "cooled": "the outlet rose and fell back unaided, which no seat leak does",
    "like_the_others": "the outlet rose as it did when it went on past the inlet",
    "no_leak": "the outlet rose, but not so as to show a seat leak",
}

_DUTY = ("Inlet and flow", "{duty}")
_CV = ("Cv in use", "{cv_in_use}")
_PRESSURES = ("Pressures", "{inlet} in, {outlet} out")
_INSTRUMENT = ("Instrument", "{tag}, the {place}")
_UNJUDGED = (("Not judged", "whatever depends on it, for {lasted}"),)
_AT_MONITOR = ("Outlet", "{outlet}, with the worker set to {setpoint}")
_MONITOR = ("Monitor", "{monitor}")
_TOP = ("Highest outlet", "{outlet}")
_STILL_CREEPING = ("creep", "keep the load shut, and see whether it goes on rising")
_SECOND_SOURCE = ("second_source", "shut the supply, and see whether the outlet still rises")
_FALLING_INLET = ("supply_effect", "{one_gauge}")
_OTHER_RUN = (("the other run", "{other_run_check}"),)
_CYCLES = (("Regular cycles", "{cycles}"),)
_SWING = ("Swing", "{swing_share} of the setpoint, peak to peak")
_CYCLING_LOAD = (("cycling load", "{unmetered}"),)

_TEST_GAUGE = "Compare it with a test gauge."
_IMPULSE = f"Check its isolation valve and impulse line, its unit and its range. {_TEST_GAUGE}"
_ABOVE_INLET = "{outlet_tag} read {outlet}, above {inlet_tag} at {inlet}"
_START_WITH = f"Start with {{tag}}, which is the one out of place. {_IMPULSE}"
_WIRING = f"Check its wiring, grounding and power. {_TEST_GAUGE}"
_REANALYZE = "and analyze the log again with --skid."
_SEAT = (
    "Make sure that the relief valve works. Then clean or replace the seat, check that the bypass is tight, "
    "and fit a filter upstream."
)
_STEM = "Strip and clean the stem and guide, and replace worn seals. Check that the vent is clear."
_DAMP = (
    "Move the sensing line away from bends, or damp it. Check the vent and the stem for friction. "
    "If it hunts only at low flow, fit smaller trim or add volume downstream."
)
_RESET = (
    "Check the outlet with a test gauge, and that the stated setpoint is the one meant. Then reset the "
    "regulator under flow. If it will not follow the screw or its controller, check the spring and the pilot."
)
_MOVED = (
    "If a controller or timer moves the setting, log its signal too, or judge one setting at a time. "
    "If nothing should, check the spring, the pilot, the sensing line and who has the key."
)
_MOVED_HINT = "Name the controller's signal as setpoint_channel in the skid file."
_SPRING = (
    "Fit the lightest spring whose range covers the setpoint, or set it under flow. Sense the pressure "
    "downstream of the piping. For less droop use a dome-loaded, pilot-operated or two-stage regulator."
)
_RESTORE = (
    "Restore the supply, and measure again. Check the cylinder, compressor or pump, then look for a clogged "
    "filter, a part-closed valve or small piping upstream."
)
_LARGER_PIPE = "Fit a larger or shorter pipe, or one with fewer fittings"
_AFTER_PIPE = (
    f"Confirm it with a test gauge at the regulator's own outlet. {_LARGER_PIPE}, or sense the pressure at "
    "its far end. A larger regulator will not fix this."
)
_BALANCE = "If it matters, reset it as the supply changes, or use a two-stage or balanced regulator."
_LIFTED = "{rose} as the inlet fell to {inlet}: the supply effect."
_SLOW_START = "Open the supply slowly, and check that all downstream is rated for this."
_OVERSHOT = "The outlet overshot to {outlet} as the supply came on or the setting changed"
_OPEN = Words(
    "{rose}: nothing was regulating.",
    "Protect what is downstream. Look for an open bypass, a torn diaphragm, a blocked sensing line or a "
    "valve stuck open.",
    facts=(_DUTY, _CV),
)
_TAKEN = "The monitor has taken over, and holds the outlet at {outlet}: "
_AFTER_TAKEOVER = (
    "Only the monitor now protects the line, so do not bypass it. Check the worker's setting, then its "
    "sensing line, pilot, diaphragm and seat."
)
_DRAW_A_LOAD = "draw a good load: a sound worker brings the outlet down to its own setting"
_LOWER_MAOP = "Check it with a test gauge, and that the relief valve works. "
_RESERVE = "More demand or less supply will pull the outlet down. Plan a larger Cv if either is expected."
_DEAD = ("sensor_fault", "{unmetered}, or read the outlet with a test gauge")

WORDS = {
    # Instruments
    "missing": Words(
        "{tag} gave no good reading for {lasted}.",
        "Check its power, wiring and address.",
        _INSTRUMENT,
        _UNJUDGED,
        hint="`fieldtool read` gives the cause.",
    ),
    "below_vacuum": Words(
        "{tag} read {reading}, which is below a perfect vacuum.",
        f"Check its unit, scale, register and byte order. {_TEST_GAUGE}",
        _INSTRUMENT,
        _UNJUDGED,
    ),
    "backward": Words(
        "{tag} read a flow backward, against the drop.",
        "Check the meter's direction, zero and scale.",
        _INSTRUMENT,
        (_PRESSURES, *_UNJUDGED),
    ),
    "dead_meter": Words(
        "{tag} read no flow for {lasted} while the outlet moved as under a load.",
        "Check the meter's power, its bypass and its low-flow cutoff.",
        _INSTRUMENT,
        _UNJUDGED,
    ),
    "filter_gauge_low": Words(
        "{tag} read {reading}, under the {inlet} after the filter.", _IMPULSE, _INSTRUMENT, _UNJUDGED
    ),
    "clipped": Words(
        "{tag} never read above {outlet}, and sat there for {lasted}.",
        f"Its range may end there and hide a higher pressure. Widen the range, or fit another. {_TEST_GAUGE}",
        _INSTRUMENT,
    ),
    "frozen": Words(
        "{tag} had been noisy, and then did not change by one digit for {lasted}.",
        f"Check its isolation valve and impulse line, and that no gateway holds its value. {_TEST_GAUGE}",
        _INSTRUMENT,
        _UNJUDGED,
    ),
    "off_zero": Words(
        "{tag} read {reading} with the line vented, so its zero is off.",
        f"Vent it and correct its zero. If the zero goes on moving, replace it. {_TEST_GAUGE}",
        _INSTRUMENT,
        (_PRESSURES,),
        hint="`fieldtool zero` measures the offset.",
    ),
    "swapped": Words(
        f"The transmitters look swapped: {_ABOVE_INLET}.",
        "Check which is which by the arrow on the body. Exchange them, and judge the log again.",
        ("Setpoint", "{setpoint}"),
        (("Named as outlet", "{outlet_tag}"),),
        hint=f"Exchange upstream and downstream in the skid file, {_REANALYZE}",
    ),
    "over_inlet": Words(
        f"{_ABOVE_INLET}, which the regulator cannot cause.",
        f"If the outlet is really this high, protect what is downstream. {_START_WITH}",
        _INSTRUMENT,
        _UNJUDGED,
        (_SECOND_SOURCE,),
    ),
    "inlet_gauge_low": Words(
        f"{_ABOVE_INLET}, which cannot be so under flow.", _START_WITH, _INSTRUMENT, _UNJUDGED
    ),
    "inlet_gauge_suspect": Words(
        f"{_ABOVE_INLET}, which cannot be so under flow.",
        _START_WITH,
        _INSTRUMENT,
        _UNJUDGED,
        (_SECOND_SOURCE,),
    ),
    "erratic": Words(
        "{tag} leapt and came back {spikes} times.", _WIRING, _INSTRUMENT, (("Length", "{lasted}"),)
    ),
    "erratic_pair": Words("{tag} leapt to {outlet} and came back.", _WIRING, _INSTRUMENT),
    "dead_gauge": Words(
        "{tag} read {outlet} while the load went on drawing.", _IMPULSE, _INSTRUMENT, _UNJUDGED
    ),
    "dropout": Words(
        "{tag} read {outlet}, and got there faster than a pipe can empty.",
        _IMPULSE,
        _INSTRUMENT,
        (_DUTY, *_UNJUDGED),
        (("restricted", "read the outlet with a test gauge"),),
    ),
    "excess_flow": Words(
        "The flow is {times_rated} the stated Cv can pass, so an input is wrong and size is not judged.",
        "Order nothing yet. Check the nameplate's Cv (not Kv or Cg), the flow unit, the fluid and the inlet "
        "gauge. Then look for an open bypass or a second feed.",
        ("Flow", "{flow}"),
        (_PRESSURES, ("That takes", "a Cv of {effective_cv}"), ("Stated", "{cv}")),
        hint=f"Correct the skid file, {_REANALYZE}",
    ),
    # A worker and its monitor
    "takeover_by_gauge": Words(
        _TAKEN + "the worker has failed open.", _AFTER_TAKEOVER, _AT_MONITOR, (_MONITOR, _DUTY)
    ),
    "takeover": Words(
        _TAKEN + "{this_worker} has failed open.", _AFTER_TAKEOVER, _AT_MONITOR, (_DUTY,), _OTHER_RUN
    ),
    "takeover_unmetered": Words(
        "The outlet sat at {outlet}, at the monitor's setting: {this_worker} has failed open, or leaks.",
        _AFTER_TAKEOVER,
        _AT_MONITOR,
        (_MONITOR, _DUTY),
        (("high_lockup", _DRAW_A_LOAD), *_OTHER_RUN),
    ),
    "takeover_possible": Words(
        "The outlet sat at {outlet}, near the monitor's setting: the worker may have failed open.",
        "Draw a good load. A sound worker brings the outlet down to its own setting. If it stays up, read "
        "the pressure between the two: the one that takes the drop has control.",
        _AT_MONITOR,
        (_MONITOR, _DUTY),
        (("high_lockup", _DRAW_A_LOAD), ("wrong_setting", "read the pressure between the two")),
    ),
    "monitor_late": Words(
        "The outlet rose past the monitor's limit: the monitor was slow to take over.",
        "Check the monitor's pilot, restrictor and vent, and the relief valve.",
    ),
    "both_failed": Words(
        "The outlet rose past the monitor's limit: the worker and its monitor have both failed.",
        "Protect what is downstream, and check the relief valve. Look first for what the two share: an open "
        "bypass, a blocked sensing line, or dirt or ice on both seats.",
        facts=(_DUTY,),
    ),
    "leak_to_monitor": Words(
        "Past lock-up the outlet crept to {outlet}, where the monitor shuts: the worker's seat leaks.",
        "Shut in, and read the pressure between the two: it shows which is holding. Clean or replace the "
        "worker's seat if it is not tight. Until then, do not bypass the monitor.",
        _TOP,
    ),
    "both_leak": Words(
        "{state} the outlet rose to {outlet} in {rise_time}: the seats of worker and monitor both leak.",
        _SEAT,
        _TOP,
        looks_like=(_SECOND_SOURCE,),
    ),
    # Cycles and rises
    "stick_slip": Words(
        "The outlet swings by {swing} every {period}: the stem sticks and slips.",
        _STEM,
        _SWING,
        _CYCLES,
        _CYCLING_LOAD,
    ),
    "unstable": Words(
        "The outlet swings by {swing} every {period}, which looks like the regulator's own doing.",
        _DAMP,
        _SWING,
        _CYCLES,
        _CYCLING_LOAD,
    ),
    "fast_hunting": Words(
        "The outlet scatters over {swing}, on both sides of the setpoint: it hunts faster than the readings "
        "come.",
        f"Log it faster, or watch a dial gauge, to confirm it. {_DAMP}",
        ("Pattern", "irregular, for {lasted}, and in step with neither load nor inlet"),
        (_DUTY,),
        (("sensor_fault", "watch a dial gauge on the outlet"), *_CYCLING_LOAD),
    ),
    "seat_leak": Words(
        "{state} the outlet rose to {outlet} in {rise_time}: {seat_leaks}.",
        _SEAT,
        _TOP,
        (("Seat leak", "{leak_rate}"),),
        (_FALLING_INLET, _SECOND_SOURCE, ("stuck_open", "{unmetered}")),
    ),
    "slow_leak": Words(
        "{state} the outlet rose to {outlet} in {rise_time}: {seat_leaks}.",
        _SEAT,
        _TOP,
        (("Lock-up limit", "{limit}, not yet passed"), ("Seat leak", "{leak_rate}")),
        (_FALLING_INLET, _SECOND_SOURCE),
    ),
    "leak_or_warming": Words(
        "{state} the outlet rose to {outlet} in {rise_time}: the seat may leak, or the line warmed.",
        "Order nothing yet. Bleed the outlet and shut in again at a steady temperature, with any heater off. "
        "If the rise repeats, clean or replace the seat; if not, fit a relief valve or an expansion tank.",
        _TOP,
        (("Looks the same", "{warming}"), ("Seat leak", "{leak_rate}")),
        (
            ("warming", "log the temperature, or shut in again with any heater off"),
            _FALLING_INLET,
            _SECOND_SOURCE,
        ),
    ),
    # A low outlet
    "clogged_filter": Words(
        "{fell}, because the filter lost {filter_loss}.",
        "Clean or replace the filter element, and check that any valve beside it is fully open. If a clean "
        "one loses as much, fit a larger filter.",
        facts=(("Flow", "{flow}"),),
    ),
    "supply_pipe": Words(
        "{fell}, because the supply pipe loses {supply_pipe_loss} and starves the regulator.",
        f"Confirm it with a test gauge at the regulator's own inlet. {_LARGER_PIPE}, or raise the supply. "
        "Then measure again before ordering a regulator.",
        facts=(("Inlet", "{inlet} at the gauge, about {port_inlet} at the regulator"),),
    ),
    "no_supply": Words(
        "{fell}, because the inlet was only {inlet}, below the setpoint.",
        _RESTORE,
        facts=(("Flow", "{flow}"), ("Normal inlet", "{normal_inlet}")),
        looks_like=(("undersized", "{size_check}"),),
    ),
    "supply_sagged": Words(
        "{fell}, because the inlet was only {inlet}.",
        _RESTORE,
        facts=(("Flow", "{flow}"),),
        looks_like=(("undersized", "{size_check}"),),
    ),
    "slam_shut": Words(
        "The outlet rose to {highest_before} and then went dead, with the inlet intact: a slam-shut has "
        "probably tripped.",
        "Find why the outlet rose before you reset it: a regulator that failed open, or a load shut too "
        "fast.",
    ),
    "stuck_shut": Words(
        "The outlet was dead, at {outlet}, with {inlet} at the inlet: it was shut or isolated.",
        "Check that it is not backed off or isolated, and whether a slam-shut has tripped. Then look for a "
        "broken spring, a blocked pilot or seat, or ice.",
        looks_like=(_DEAD, ("undersized", "{unmetered}, since a burst pipe looks the same")),
    ),
    "emptied": Words(
        "The outlet fell to {outlet}. With no inlet reading, a shutdown looks the same as a lost supply or "
        "a valve stuck shut.",
        "Order nothing yet. Find out whether the supply was shut at those times. If not, log the inlet.",
        looks_like=(("undersized", "measure the flow, since a burst pipe looks the same"),),
        hint="Leave a shutdown out with --from and --to.",
    ),
    "outlet_pipe": Words(
        "{fell}: the pipe, and not the regulator, is the cause. It loses {pipe_loss}.",
        _AFTER_PIPE,
        facts=(("At the regulator", "about {port_outlet}"), _CV),
    ),
    "pipe_besides": Words(
        "The pipe alone loses {pipe_loss}. At the full demand that is more than the droop allowed.",
        _AFTER_PIPE,
        facts=(
            ("Pipe loss", "{pipe_loss} in {pipe}, worked out for {flow}"),
            ("At the regulator", "about {port_outlet}"),
        ),
    ),
    "fully_open": Words("{fell}, with the regulator fully open.", "", facts=(_DUTY,)),
    "maybe_fully_open": Words(
        "{fell}, and the regulator may be fully open: its capacity in this service is not known.",
        "Order nothing yet. Find its wide-open capacity for this fluid. If that is about the flow seen, it "
        "is too small.",
        facts=(_DUTY,),
        looks_like=tuple(
            (name, "hold a second, higher load for 20 s") for name in ("restricted", "excess_droop")
        ),
    ),
    "design_flow_too_much": Words(
        "{fell}: the regulator cannot pass the stated design flow.", "", facts=(_DUTY,)
    ),
    "design_flow_ahead": Words(
        "The outlet held, but the stated design flow is more than the regulator can pass.",
        "",
        ("Load seen", "none that pulled the outlet low"),
    ),
    "normal_droop": Words(
        "{fell}, as its maker's curve says: normal spring droop, and no fault.", _SPRING, facts=(_DUTY, _CV)
    ),
    "sticks_low": Words("{fell}, as when a stem sticks and then lets go.", _STEM, facts=(_DUTY, _CV)),
    "steered_low": Words(
        "{fell}: the setting moves with the load.", _MOVED, facts=(_DUTY, _CV), hint=_MOVED_HINT
    ),
    "stepped_low": Words("{fell}: the setting has moved.", _MOVED, facts=(_DUTY, _CV), hint=_MOVED_HINT),
    "sinking": Words(
        "{fell}: the setting has been sinking.",
        "Check the spring, the pilot and the locknut on the adjusting screw. Then reset it, and log it "
        "again.",
        facts=(_DUTY, _CV),
    ),
    "slow_to_open": Words(
        "{fell} as the load came on, and then it recovered under that load.",
        "Open the load more slowly, or add volume downstream. Check the vent, the pilot's restrictor and the "
        "sensing line.",
        facts=(_DUTY, _CV),
    ),
    "icing": Words(
        "{fell}, as the regulator closed up under flow. It looks like ice.",
        "Look for frost, and see whether warming the body restores the flow. Dry or heat the gas, or take "
        "the drop in two stages.",
        facts=(_DUTY,),
    ),
    "blocked": Words(
        "{fell}, and the regulator would not open fully: something restricts it.",
        "Look for a blocked inlet screen or seat, a stem that cannot travel, or a part-closed valve or small "
        "piping between the transmitters. Check for reduced trim, and that the stated Cv is right.",
        facts=(_DUTY,),
    ),
    "lowered_by_inlet": Words("{fell} as the inlet rose to {inlet}: the supply effect.", _BALANCE),
    "set_low": Words(
        "The regulator is set to about {set_level}, and not to {setpoint}.", _RESET, facts=(_DUTY, _CV)
    ),
    "below_curve": Words(
        "{fell}, well below its maker's curve: a fault, not normal droop.",
        "Check the setpoint at lock-up, then the spring, sensing line, inlet screen and stem.",
        facts=(_DUTY, _CV),
    ),
    "unrated_stop": Words(
        "{fell}, and the regulator opened no further than Cv {effective_cv}.",
        "Read the Cv off the nameplate. If it is about this, the regulator is too small; if it is much more, "
        "the regulator is restricted.",
        facts=(_DUTY,),
        hint=f"Add cv to the skid file, {_REANALYZE}",
    ),
    "spring": Words(
        "{fell}, with the regulator still opening: spring droop, not size.", _SPRING, facts=(_DUTY, _CV)
    ),
    "low": Words(
        "{fell}. The cause is not known yet.",
        "Order nothing yet. {next_check}",
        facts=(_DUTY, _CV),
        hint="Type a flow in (key f), or run the guided test, which steps through several loads.",
    ),
    # A high outlet
    "overshoot": Words(f"{_OVERSHOT}.", _SLOW_START),
    "large_overshoot": Words(f"{_OVERSHOT}.", _SLOW_START),
    "trapped_overshoot": Words(
        f"{_OVERSHOT}, and stayed trapped.",
        f"Draw a little flow: a healthy regulator then returns to its band. {_SLOW_START}",
    ),
    "heat": Words(
        "{rose}, as the trapped {fluid} warmed.",
        "Fit {relief}; if there is one, check it. A new regulator will not fix this.",
        looks_like=(_SECOND_SOURCE,),
    ),
    "warmed": Words("{rose}, as the trapped {fluid} warmed.", "If it matters, fit {relief}."),
    "likely_heat": Words(
        "{rose}, probably as the trapped {fluid} warmed.",
        "Log the temperature to confirm it. Then fit {relief}; if there is one, check it.",
        looks_like=(
            ("creep", "shut in at a steady temperature"),
            ("setting_moves", "{unmetered}"),
            _SECOND_SOURCE,
        ),
    ),
    "stated_lift": Words(_LIFTED, _BALANCE),
    "measured_lift": Words(_LIFTED, _BALANCE),
    "usual_lift": Words(
        _LIFTED, _BALANCE, looks_like=(("wrong_setting", "read the outlet on a full supply"),)
    ),
    "surge": Words(
        "The outlet peaked at {outlet} for a moment, as when a regulator does not shut in time.",
        "Check that all downstream is rated for this. Shut the load more slowly, and check the vent, the "
        "sensing line and the seat.",
        facts=(_DUTY,),
    ),
    "sticks_high": Words("{rose}, as when a stem sticks and then lets go.", _STEM, facts=(_DUTY,)),
    "stuck_open": _OPEN,
    "far_open": _OPEN,
    "steered_high": Words(
        "{rose}: the setting moves with the load.",
        _MOVED,
        facts=(_DUTY, ("Looks the same", "a regulator that boosts")),
        hint=_MOVED_HINT,
    ),
    "stepped_high": Words("{rose}: the setting has moved.", _MOVED, facts=(_DUTY,), hint=_MOVED_HINT),
    "set_high": Words(
        "The regulator holds about {set_level}, and not {setpoint}: it is set too high.",
        _RESET,
        facts=(_DUTY,),
    ),
    "high_lockup": Words(
        "{rose} with little flow drawn: the regulator does not shut in time, or something passes it.",
        "Check the setpoint under flow. If that is right, check that the bypass is tight, clean or replace "
        "the seat, and check the vent.",
        looks_like=(_STILL_CREEPING, _SECOND_SOURCE),
    ),
    "high": Words(
        "{rose}. The cause is not known yet.",
        "Check that the stated setpoint is the present one. Then watch the outlet with the load shut and "
        "with it drawing, and look at the sensing line, the vent, the bypass and the seat.",
        facts=(_DUTY,),
        looks_like=(_STILL_CREEPING, _SECOND_SOURCE),
    ),
    "over_ceiling": Words(
        "The outlet reached {outlet}, past the piping's MAOP of {maop} and its ceiling of {maop_ceiling}.",
        _LOWER_MAOP + "Find why it rose, and report it as the site's rules require.",
        facts=(_DUTY,),
    ),
    "over_maop": Words(
        "The outlet reached {outlet}, above the piping's MAOP of {maop}.",
        _LOWER_MAOP + "Set the regulator low enough to lock up within the MAOP.",
        facts=(OVER_MAOP, _DUTY),
    ),
    "high_at_port": Words(
        "With the pipe's loss the regulator is at about {port_outlet}: it is set too high, or the pipe is "
        "misstated.",
        "Shut the load slowly, and watch the gauge. If it passes the limit, reset the regulator; if not, "
        "check the pipe's size and length, and where the regulator senses.",
        ("At the gauge", "{outlet} (limit {limit})"),
        (("Pipe loss", "{pipe_loss} in {pipe}, worked out for {flow}"),),
        tuple((name, "shut the load slowly, and read the outlet") for name in ("wrong_setting", "pipe")),
    ),
    # The duty
    "design_flow_near": Words(
        "The stated design flow would use {design_share} of the Cv: little is in reserve.",
        _RESERVE,
        ("Design flow", "{design_flow}"),
        (("Installed", "{cv}"),),
    ),
    "choked_limit": Words(
        "The flow was {choked_kind} with the regulator fully open, and that limited the outlet.",
        "Only a larger Cv or a higher inlet pressure gives more flow: a lower outlet draws no more.",
        _PRESSURES,
    ),
    "choked": Words(
        "At this drop any flow is {choked_kind} at the seat. That alone is no fault.",
        "Nothing for this. Capacity falls with the inlet, so check the reserve at the lowest supply.",
        _PRESSURES,
        (("Drop", "{drop_share} of the absolute inlet pressure"),),
    ),
    "low_reserve": Words(
        "The outlet held, but took {used} of the Cv: little is in reserve.", _RESERVE, _DUTY, (_CV,)
    ),
    "oversized": Words(
        "Even the peak flow took only {used} of the Cv: it is barely open.",
        "If this was the peak demand, smaller trim will control better and wear the seat less.",
        _DUTY,
        (_CV,),
    ),
    "cavitation": Words(
        "A drop from {inlet} to {outlet} is likely to cavitate enough to damage the trim.",
        "Listen for a gravelly noise. Split the drop {split}, or fit anti-cavitation trim.",
        ("Drop", "{drop}"),
        (("Chokes at", "a drop of {choke_drop}"),),
    ),
    "freezing": Words(
        "Expansion may cool the gas to {at_seat} at the seat.",
        "Look for frost. Dry or heat the gas, or split the drop {split}.",
        _PRESSURES,
        (
            ("Gas at the inlet", "{gas_temperature}"),
            ("Left out", "heat from the surroundings, so a small flow stays warmer"),
        ),
    ),
}
