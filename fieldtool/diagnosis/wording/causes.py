"""The words of each cause rule. `{name}` stands for the method of that name in `Figures`.

A finding's facts are its lead, then the signs that decided it, then `facts`. A fact whose figure is unknown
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
    "pipe": "pressure loss in the pipe",
    "restricted": "a restriction",
    "second_source": "another source feeding the outlet side",
    "sensor_fault": "a wrong or misread gauge",
    "setting_moves": "a changing setting",
    "sticking": "a sticking stem",
    "stuck_open": "a valve stuck open",
    "supply_effect": "a falling inlet, which raises the outlet",
    "the other run": "the other run's worker",
    "thermal_expansion": "trapped fluid warming",
    "undersized": "an undersized regulator",
    "warming": "trapped fluid warming",
    "wrong_setting": "a wrong setting",
}
# Why an episode is not counted, by its reason in JSON.
HARMLESS = {
    "brief": "too brief to count",
    "within_error": "within the transmitter's error",
    "ripple": "each under half a second",
    "water_hammer": "water hammer, which swings both high and low",
    "spike": "isolated readings that no other reading confirmed",
    "start_up_overshoot": "overshoot at start-up",
    "supply_effect": "the stated supply effect",
    "thermal_expansion": "warming that the temperature channel shows",
    "starting": "during start-up or a setpoint change",
    "supply_off": "with the supply off",
    "edge_of_outage": "as the supply was turned off or on",
    "sensor_fault": "a channel was missing or wrong for a short time",
    "at_rest": "a reading did not change while the line was idle",
    "trapped": "pressure stayed trapped in the outlet",
    "stored_flow": "the meter briefly read more than the Cv can pass, as when a tank supplies the extra",
    "worker_in_control": "the outlet was near the monitor's setting, which a healthy worker can cause",
    "ringing": "the outlet oscillated and then settled",
    "driven_cycle": "the outlet cycled in a way that the load, the supply or the setpoint would cause",
    "restless_load": "the outlet varied in a way that a changing load would cause",
    "past_inlet": "the outlet rose above the inlet, which a seat leak cannot cause",
    "warming": "the outlet rose with the temperature",
    "with_inlet": "the outlet rose as the inlet fell",
    "cooled": "the outlet rose and fell back by itself, which a seat leak cannot cause",
    "like_the_others": "the outlet rose as it did at other times, when it went above the inlet",
    "no_leak": "the outlet rose, but not in the pattern of a seat leak",
}

_DUTY = ("Inlet and flow", "{duty}")
_CV = ("Cv in use", "{cv_in_use}")
_LOAD = (_DUTY, _CV)
_PRESSURES = ("Pressures", "{inlet} in, {outlet} out")
_INSTRUMENT = ("Instrument", "{tag}, the {place}")
_SKIPPED = (("Not assessed", "anything that needs this reading, for {lasted}"),)
_AT_MONITOR = ("Outlet", "{outlet}, with the worker set to {setpoint}")
_MONITOR = ("Monitor", "{monitor}")
_TOP = ("Highest outlet", "{outlet}")
_SEAT_LEAK = ("Seat leak", "{leak_rate}")
_PIPE_LOSS = ("Pipe loss", "{pipe_loss} in {pipe}, calculated for {flow}")
_AT_PORT = ("At the regulator", "about {port_outlet}")
_CYCLES = (("Regular cycles", "{cycles}"),)
_SWING = ("Swing", "{swing_share} of the setpoint, peak to peak")

_STILL_CREEPING = ("creep", "keep the load shut off, and see whether the outlet keeps rising")
_SECOND_SOURCE = ("second_source", "shut off the supply, and see whether the outlet still rises")
_FALLING_INLET = ("supply_effect", "{one_gauge}")
_WARMING = ("warming", "log the temperature, or shut in again with any heater off")
_OTHER_RUN = (("the other run", "{other_run_check}"),)
_CYCLING_LOAD = (("cycling load", "{unmetered}"),)
_HIGH_LOCKUP = ("high_lockup", "draw a heavy load: a healthy worker brings the outlet down to its setting")
_BAD_GAUGE = ("sensor_fault", "{unmetered}, or read the outlet with a test gauge")
_HIGHER_LOAD = "hold a second, higher load for 20 s"

_TEST_GAUGE = "Compare it with a test gauge."
_IMPULSE = f"Check its isolation valve and impulse line, its unit and its range. {_TEST_GAUGE}"
_ABOVE_INLET = "{outlet_tag} read {outlet}, above {inlet_tag} at {inlet}"
_INLET_TOO_LOW = f"{_ABOVE_INLET}, which is impossible under flow."
_START_WITH = f"Start with {{tag}}, whose reading is the less likely one. {_IMPULSE}"
_WIRING = f"Check its wiring, grounding and power. {_TEST_GAUGE}"
_REANALYZE = "and analyze the log again with --skid."
_CREPT = "{state} the outlet rose to {outlet} in {rise_time}: "
_SEAT = (
    "Make sure that the relief valve works. Then clean or replace the seat, check that the bypass is tight, "
    "and install a filter upstream."
)
_SWINGS = "The outlet swings by {swing} every {period}: "
_STEM = "Remove and clean the stem and guide, and replace worn seals. Check that the vent is clear."
_DAMP = (
    "Move the sensing line away from bends, or add damping to it. Check the vent, and check the stem for "
    "friction. If it hunts only at low flow, install smaller trim or add volume downstream."
)
_RESET = (
    "Check the outlet with a test gauge, and confirm the stated setpoint. Then adjust the regulator under "
    "flow. If it does not respond to the adjusting screw or its controller, check the spring and the pilot."
)
_MOVED = (
    "If a controller or timer changes the setting, log its signal too, or analyze one setting at a time. "
    "If not, check the spring, the pilot and the sensing line, and ask whether anyone adjusted it."
)
_MOVED_HINT = "Name the controller's signal as setpoint_channel in the skid file."
_SPRING = (
    "Install the lightest spring that covers the setpoint, or set it under flow. Sense the pressure "
    "downstream of the piping. For less droop use a dome-loaded, pilot-operated or two-stage regulator."
)
_RESTORE = (
    "Restore the supply, and measure again. Check the cylinder, compressor or pump, then look for a clogged "
    "filter, a partly closed valve or small piping upstream."
)
_LARGER_PIPE = "Install a larger or shorter pipe, or one with fewer fittings"
_AFTER_PIPE = (
    f"Confirm it with a test gauge right at the regulator's outlet. {_LARGER_PIPE}, or sense the pressure at "
    "its far end. A larger regulator will not fix this."
)
_BALANCE = "If it matters, readjust as the supply changes, or use a two-stage or balanced regulator."
_LIFTED = "{rose} as the inlet fell to {inlet}: this is supply effect."
_SLOW_START = "Open the supply slowly, and check that everything downstream is rated for this pressure."
_OVERSHOT = "The outlet overshot to {outlet} as the supply came on or the setting changed"
_OPEN = Words(
    "{rose}: the regulator was not controlling the pressure.",
    "Protect the equipment downstream. Look for an open bypass, a torn diaphragm, a blocked sensing line or "
    "a valve stuck open.",
    facts=_LOAD,
)
_TAKEN = "The monitor has taken over, and holds the outlet at {outlet}: "
_AFTER_TAKEOVER = (
    "Only the monitor now protects the line, so do not bypass it. Check the worker's setting, then its "
    "sensing line, pilot, diaphragm and seat."
)
_CONFIRM_MAOP = "Confirm it with a test gauge, and check that the relief valve works. "
_RESERVE = "More demand or less supply will pull the outlet down. Plan a larger Cv if either is expected."

WORDS = {
    # Instruments
    "missing": Words(
        "{tag} gave no valid reading for {lasted}.",
        "Check its power, wiring and address.",
        _INSTRUMENT,
        _SKIPPED,
        hint="`fieldtool read` gives the cause.",
    ),
    "below_vacuum": Words(
        "{tag} read {reading}, which is below a perfect vacuum.",
        f"Check its unit, scale, register and byte order. {_TEST_GAUGE}",
        _INSTRUMENT,
        _SKIPPED,
    ),
    "backward": Words(
        "{tag} read reverse flow, although the inlet was above the outlet.",
        "Check the meter's direction, zero and scale.",
        _INSTRUMENT,
        (_PRESSURES, *_SKIPPED),
    ),
    "dead_meter": Words(
        "{tag} read no flow for {lasted}, although the outlet pressure showed a load.",
        "Check the meter's power, its bypass and its low-flow cutoff.",
        _INSTRUMENT,
        _SKIPPED,
    ),
    "filter_gauge_low": Words(
        "{tag} read {reading} before the filter, less than the {inlet} after it.",
        _IMPULSE,
        _INSTRUMENT,
        _SKIPPED,
    ),
    "clipped": Words(
        "{tag} never read above {outlet}, and stayed at that value for {lasted}.",
        f"Its range may end there and hide a higher pressure. Widen the range, or replace it. {_TEST_GAUGE}",
        _INSTRUMENT,
    ),
    "frozen": Words(
        "{tag} froze: its reading normally varies, but did not change at all for {lasted}.",
        f"Check its isolation valve and impulse line. Look for a gateway repeating old data. {_TEST_GAUGE}",
        _INSTRUMENT,
        _SKIPPED,
    ),
    "off_zero": Words(
        "{tag} read {reading} with the line vented, so its zero is off.",
        f"Vent it and correct its zero. If the zero keeps drifting, replace it. {_TEST_GAUGE}",
        _INSTRUMENT,
        (_PRESSURES,),
        hint="`fieldtool zero` measures the offset.",
    ),
    "swapped": Words(
        f"The transmitters look swapped: {_ABOVE_INLET}.",
        "Use the flow arrow on the body to check which is which. Swap them, and analyze the log again.",
        ("Setpoint", "{setpoint}"),
        (("Named as outlet", "{outlet_tag}"),),
        hint=f"Swap upstream and downstream in the skid file, {_REANALYZE}",
    ),
    "over_inlet": Words(
        f"{_ABOVE_INLET}, which the regulator cannot cause.",
        f"If the outlet is really this high, protect the equipment downstream. {_START_WITH}",
        _INSTRUMENT,
        _SKIPPED,
        (_SECOND_SOURCE,),
    ),
    "inlet_gauge_low": Words(_INLET_TOO_LOW, _START_WITH, _INSTRUMENT, _SKIPPED),
    "inlet_gauge_suspect": Words(_INLET_TOO_LOW, _START_WITH, _INSTRUMENT, _SKIPPED, (_SECOND_SOURCE,)),
    "erratic": Words("{tag} spiked {spikes} times.", _WIRING, _INSTRUMENT, (("Duration", "{lasted}"),)),
    "erratic_pair": Words("{tag} jumped to {outlet} and came back.", _WIRING, _INSTRUMENT),
    "dead_gauge": Words("{tag} read {outlet} while the flow continued.", _IMPULSE, _INSTRUMENT, _SKIPPED),
    "dropout": Words(
        "{tag} dropped to {outlet} faster than a pipe can empty.",
        _IMPULSE,
        _INSTRUMENT,
        (_DUTY, *_SKIPPED),
        (("restricted", "read the outlet with a test gauge"),),
    ),
    "excess_flow": Words(
        "The flow is {times_rated} the stated Cv can pass, so an input is wrong and size is not assessed.",
        "Order nothing yet. Check the nameplate's Cv (not Kv or Cg), the flow unit, the fluid and the inlet "
        "gauge. Then look for an open bypass or a second feed.",
        ("Flow", "{flow}"),
        (_PRESSURES, ("This flow needs", "a Cv of {effective_cv}"), ("Stated", "{cv}")),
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
        "The outlet stayed at {outlet}, the monitor's setting: {this_worker} has failed open, or leaks.",
        _AFTER_TAKEOVER,
        _AT_MONITOR,
        (_MONITOR, _DUTY),
        (_HIGH_LOCKUP, *_OTHER_RUN),
    ),
    "takeover_possible": Words(
        "The outlet stayed at {outlet}, near the monitor's setting: the worker may have failed open.",
        "Draw a heavy load. A healthy worker brings the outlet down to its own setting. If it stays up, read "
        "the pressure between the two: the one with the pressure drop across it is in control.",
        _AT_MONITOR,
        (_MONITOR, _DUTY),
        (_HIGH_LOCKUP, ("wrong_setting", "read the pressure between the two")),
    ),
    "monitor_late": Words(
        "The outlet rose past the monitor's limit: the monitor was slow to take over.",
        "Check the monitor's pilot, restrictor and vent, and the relief valve.",
    ),
    "both_failed": Words(
        "The outlet rose past the monitor's limit: the worker and its monitor have both failed.",
        "Protect the equipment downstream, and check the relief valve. Look first for a common cause: an "
        "open bypass, a blocked sensing line, or dirt or ice on both seats.",
        facts=(_DUTY,),
    ),
    "leak_to_monitor": Words(
        "After lock-up the outlet crept to {outlet}, where the monitor closes: the worker's seat leaks.",
        "Shut in, and read the pressure between the two to see which one is holding. Clean or replace the "
        "worker's seat if it is not tight. Until then, do not bypass the monitor.",
        _TOP,
    ),
    "both_leak": Words(
        _CREPT + "the worker and monitor seats both leak.", _SEAT, _TOP, (), (_SECOND_SOURCE,)
    ),
    # Cycles and rises
    "stick_slip": Words(_SWINGS + "the stem sticks and slips.", _STEM, _SWING, _CYCLES, _CYCLING_LOAD),
    "unstable": Words(
        _SWINGS + "the regulator appears to be hunting.", _DAMP, _SWING, _CYCLES, _CYCLING_LOAD
    ),
    "fast_hunting": Words(
        "The outlet scatters over {swing}, above and below the setpoint: the regulator is hunting faster "
        "than the sample rate.",
        f"To confirm it, log faster or watch a dial gauge. {_DAMP}",
        ("Pattern", "irregular for {lasted}, and not following the load or the inlet"),
        (_DUTY,),
        (("sensor_fault", "watch a dial gauge on the outlet"), *_CYCLING_LOAD),
    ),
    "seat_leak": Words(
        _CREPT + "{seat_leaks}.",
        _SEAT,
        _TOP,
        (_SEAT_LEAK,),
        (_FALLING_INLET, _SECOND_SOURCE, ("stuck_open", "{unmetered}")),
    ),
    "slow_leak": Words(
        _CREPT + "{seat_leaks}.",
        _SEAT,
        _TOP,
        (("Lock-up limit", "{limit}, not yet passed"), _SEAT_LEAK),
        (_FALLING_INLET, _SECOND_SOURCE),
    ),
    "leak_or_warming": Words(
        _CREPT + "the seat may leak, or the line warmed.",
        "Order nothing yet. Bleed the outlet and shut in again at a steady temperature, with any heater off. "
        "If the rise repeats, clean or replace the seat; if not, add a relief valve or an expansion tank.",
        _TOP,
        (("Could also be", "{warming}"), _SEAT_LEAK),
        (_WARMING, _FALLING_INLET, _SECOND_SOURCE),
    ),
    # A low outlet
    "clogged_filter": Words(
        "{fell}, because {filter_loss} was lost across the filter.",
        "Clean or replace the filter element, and check that any valve beside it is fully open. If a clean "
        "element loses as much, install a larger filter.",
        facts=(("Flow", "{flow}"),),
    ),
    "supply_pipe": Words(
        "{fell}, because the supply pipe loses {supply_pipe_loss} and starves the regulator.",
        f"Confirm it with a test gauge right at the regulator's inlet. {_LARGER_PIPE}, or raise the supply. "
        "Then measure again before ordering a regulator.",
        facts=(("Inlet", "{inlet} at the gauge, about {port_inlet} at the regulator"),),
    ),
    "no_supply": Words(
        "{fell}, because the inlet was only {inlet}, less than the setpoint.",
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
        "The outlet rose to {highest_before}, then lost pressure while the inlet held: a slam-shut valve has "
        "probably tripped.",
        "Before you reset it, find out why the outlet rose. Look for a regulator that failed open, or a load "
        "that was shut off too fast.",
    ),
    "stuck_shut": Words(
        "The outlet was only {outlet}, with {inlet} at the inlet: the regulator was closed or isolated.",
        "Check that it is not backed off or isolated, and whether a slam-shut valve has tripped. Then look "
        "for a broken spring, a blocked pilot or seat, or ice.",
        looks_like=(_BAD_GAUGE, ("undersized", "{unmetered}, since a burst pipe looks the same")),
    ),
    "emptied": Words(
        "The outlet fell to {outlet}. With no inlet reading, a shutdown looks the same as a lost supply or "
        "a valve stuck closed.",
        "Order nothing yet. Find out whether the supply was shut off at those times. If not, log the inlet.",
        looks_like=(("undersized", "measure the flow, since a burst pipe looks the same"),),
        hint="Leave a shutdown out with --from and --to.",
    ),
    "outlet_pipe": Words(
        "{fell}: the cause is the pipe, not the regulator. It loses {pipe_loss}.",
        _AFTER_PIPE,
        facts=(_AT_PORT, _CV),
    ),
    "pipe_besides": Words(
        "The pipe alone loses {pipe_loss}. At full demand it would lose more than the allowed droop.",
        _AFTER_PIPE,
        facts=(_PIPE_LOSS, _AT_PORT),
    ),
    "fully_open": Words("{fell}, with the regulator fully open.", "", facts=(_DUTY,)),
    "maybe_fully_open": Words(
        "{fell}, and the regulator may be fully open: its capacity in this service is not known.",
        "Order nothing yet. Look up its wide-open capacity for this fluid. If that is close to the measured "
        "flow, the regulator is too small.",
        facts=(_DUTY,),
        looks_like=(("restricted", _HIGHER_LOAD), ("excess_droop", _HIGHER_LOAD)),
    ),
    "design_flow_too_much": Words("{fell}: the regulator cannot pass the design flow.", "", facts=(_DUTY,)),
    "design_flow_ahead": Words(
        "The outlet held, but the stated design flow is more than the regulator can pass.",
        "",
        ("Load so far", "not enough to pull the outlet low"),
    ),
    "normal_droop": Words(
        "{fell}, which matches the manufacturer's curve: normal spring droop, not a defect.",
        _SPRING,
        facts=_LOAD,
    ),
    "sticks_low": Words("{fell}, in the pattern of a sticking stem.", _STEM, facts=_LOAD),
    "steered_low": Words("{fell}: the setting changes with the load.", _MOVED, facts=_LOAD, hint=_MOVED_HINT),
    "stepped_low": Words("{fell}: the setting has changed.", _MOVED, facts=_LOAD, hint=_MOVED_HINT),
    "sinking": Words(
        "{fell}: the setting has been drifting down.",
        "Check the spring, the pilot and the locknut on the adjusting screw. Then readjust and log again.",
        facts=_LOAD,
    ),
    "slow_to_open": Words(
        "{fell} as the load came on, then recovered: the regulator is slow to open.",
        "Open the load more slowly, or add volume downstream. Check the vent, the pilot's restrictor and the "
        "sensing line.",
        facts=_LOAD,
    ),
    "icing": Words(
        "{fell}, as the regulator gradually lost capacity under flow. It may be icing up.",
        "Look for frost, and see whether warming the body restores the flow. Dry or heat the gas, or reduce "
        "the pressure in two stages.",
        facts=(_DUTY,),
    ),
    "blocked": Words(
        "{fell}, and the regulator would not open fully: something restricts it.",
        "Look for a blocked inlet screen or seat, a stem that cannot travel, or a partly closed valve or "
        "small piping between the transmitters. Check for reduced trim, and that the stated Cv is right.",
        facts=(_DUTY,),
    ),
    "lowered_by_inlet": Words("{fell} as the inlet rose to {inlet}: this is supply effect.", _BALANCE),
    "set_low": Words("The regulator is set to about {set_level} instead of {setpoint}.", _RESET, facts=_LOAD),
    "below_curve": Words(
        "{fell}, well under the manufacturer's curve: a fault, not normal droop.",
        "Check the setpoint at lock-up, then the spring, sensing line, inlet screen and stem.",
        facts=_LOAD,
    ),
    "unrated_stop": Words(
        "{fell}, and the regulator opened no further than Cv {effective_cv}.",
        "Read the Cv off the nameplate. If it is about this, the regulator is too small; if it is much more, "
        "the regulator is restricted.",
        facts=(_DUTY,),
        hint=f"Add cv to the skid file, {_REANALYZE}",
    ),
    "spring": Words(
        "{fell}, with the regulator still opening: spring droop, not size.", _SPRING, facts=_LOAD
    ),
    "low": Words(
        "{fell}. The cause is not known yet.",
        "Order nothing yet. {next_check}",
        facts=_LOAD,
        hint="Type in a flow (key f), or run the guided test, which steps through several loads.",
    ),
    # A high outlet
    "overshoot": Words(f"{_OVERSHOT}.", _SLOW_START),
    "large_overshoot": Words(f"{_OVERSHOT}.", _SLOW_START),
    "trapped_overshoot": Words(
        f"{_OVERSHOT}, and the pressure stayed trapped.",
        f"Draw a little flow: a healthy regulator then returns to its band. {_SLOW_START}",
    ),
    "heat": Words(
        "{rose}, as the trapped {fluid} warmed.",
        "Install {relief}; if there is one, check it. A new regulator will not fix this.",
        looks_like=(_SECOND_SOURCE,),
    ),
    "warmed": Words("{rose}, as the trapped {fluid} warmed.", "If it matters, install {relief}."),
    "likely_heat": Words(
        "{rose}, probably as the trapped {fluid} warmed.",
        "Log the temperature to confirm it. Then install {relief}; if there is one, check it.",
        looks_like=(
            ("creep", "shut in at a steady temperature"),
            ("setting_moves", "{unmetered}"),
            _SECOND_SOURCE,
        ),
    ),
    "stated_lift": Words(_LIFTED, _BALANCE),
    "measured_lift": Words(_LIFTED, _BALANCE),
    "usual_lift": Words(_LIFTED, _BALANCE, looks_like=(("wrong_setting", "read the outlet at full supply"),)),
    "surge": Words(
        "The outlet briefly peaked at {outlet}, as it does when a regulator closes too slowly.",
        "Check that everything downstream is rated for this pressure. Shut off the load more slowly, and "
        "check the vent, the sensing line and the seat.",
        facts=(_DUTY,),
    ),
    "sticks_high": Words("{rose}, in the pattern of a sticking stem.", _STEM, facts=(_DUTY,)),
    "stuck_open": _OPEN,
    "far_open": _OPEN,
    "steered_high": Words(
        "{rose}: the setting changes with the load.",
        _MOVED,
        facts=(_DUTY, ("Could also be", "a regulator that boosts as the flow rises")),
        hint=_MOVED_HINT,
    ),
    "stepped_high": Words("{rose}: the setting has changed.", _MOVED, facts=(_DUTY,), hint=_MOVED_HINT),
    "set_high": Words(
        "The regulator holds about {set_level} instead of {setpoint}: it is set too high.",
        _RESET,
        facts=(_DUTY,),
    ),
    "high_lockup": Words(
        "{rose} with little or no flow: the regulator locks up too high, or something leaks past it.",
        "Check the setpoint under flow. If that is right, check that the bypass is tight, clean or replace "
        "the seat, and check the vent.",
        looks_like=(_STILL_CREEPING, _SECOND_SOURCE),
    ),
    "high": Words(
        "{rose}. The cause is not known yet.",
        "Check that the stated setpoint is up to date. Then watch the outlet both under flow and with the "
        "load shut off, and inspect the sensing line, the vent, the bypass and the seat.",
        facts=(_DUTY,),
        looks_like=(_STILL_CREEPING, _SECOND_SOURCE),
    ),
    "over_ceiling": Words(
        "The outlet reached {outlet}, above the piping's MAOP of {maop} and its overpressure limit of "
        "{maop_ceiling}.",
        _CONFIRM_MAOP + "Find out why it rose, and report it as the site's rules require.",
        facts=(_DUTY,),
    ),
    "over_maop": Words(
        "The outlet reached {outlet}, above the piping's MAOP of {maop}.",
        _CONFIRM_MAOP + "Set the regulator low enough to lock up within the MAOP.",
        facts=(OVER_MAOP, _DUTY),
    ),
    "high_at_port": Words(
        "Allowing for pipe loss, the regulator delivers about {port_outlet}: it is set too high, or the pipe "
        "data is wrong.",
        "Shut off the load slowly, and watch the gauge. If it passes the limit, readjust the regulator; if "
        "not, check the pipe's size and length, and where the regulator senses its outlet.",
        ("At the gauge", "{outlet} (limit {limit})"),
        (_PIPE_LOSS,),
        tuple((name, "shut off the load slowly, and read the outlet") for name in ("wrong_setting", "pipe")),
    ),
    # Operating conditions
    "design_flow_near": Words(
        "The stated design flow would use {design_share} of the Cv: little is in reserve.",
        _RESERVE,
        ("Design flow", "{design_flow}"),
        (("Installed", "{cv}"),),
    ),
    "choked_limit": Words(
        "The flow was {choked_kind} with the regulator fully open, and that limited the outlet.",
        "Only a larger Cv or a higher inlet pressure gives more flow. Lowering the outlet does not.",
        _PRESSURES,
    ),
    "choked": Words(
        "At this pressure drop any flow is {choked_kind} at the seat. By itself that is not a fault.",
        "No action is needed. Capacity falls with the inlet, so check the reserve at the lowest supply.",
        _PRESSURES,
        (("Drop", "{drop_share} of the absolute inlet pressure"),),
    ),
    "low_reserve": Words(
        "The outlet held, but the load used {used} of the Cv: little is in reserve.", _RESERVE, _DUTY, (_CV,)
    ),
    "oversized": Words(
        "Even the peak flow used only {used} of the Cv: the regulator is barely open.",
        "If this was the peak demand, smaller trim will control better and wear the seat less.",
        _DUTY,
        (_CV,),
    ),
    "cavitation": Words(
        "A drop from {inlet} to {outlet} is likely to cause enough cavitation to damage the trim.",
        "Listen for a gravelly noise. Split the drop {split}, or install anti-cavitation trim.",
        ("Drop", "{drop}"),
        (("Chokes at", "a drop of {choke_drop}"),),
    ),
    "freezing": Words(
        "Expansion may cool the gas to {at_seat} at the seat.",
        "Look for frost. Dry or heat the gas, or split the drop {split}.",
        _PRESSURES,
        (
            ("Gas at the inlet", "{gas_temperature}"),
            ("Not included", "heat from the surroundings, which keeps a small flow warmer"),
        ),
    ),
}
