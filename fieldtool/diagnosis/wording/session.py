"""The sentences about a whole session: how well the outlet held, and what was not counted or tested."""

import math
from collections.abc import Iterator

import numpy as np

from fieldtool.axes import duration_text
from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.evidence import Totals
from fieldtool.diagnosis.excursions import ExcursionSummary, Tally
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.wording.causes import HARMLESS
from fieldtool.diagnosis.wording.fluid_notes import fluid_notes
from fieldtool.physics.display import Display, percent, significant
from fieldtool.skid import Regulator

NO_READINGS = "There are no valid outlet readings to assess."
NO_SUPPLY = "The supply is off or below the setpoint, so the regulator is not being tested."
NO_FLOW = "There is no flow, so only lock-up can be checked. Draw the usual load to test it."
NO_DROP = "The outlet is in its band, but so is the inlet. A valve that is stuck open would read the same."
TOO_SHORT = f"A verdict needs {t.SETTLE_S:.0f} s of running."
ESTIMATED = "The setpoint was estimated from these readings, so a wrong setting cannot be found."
MAY_NOT_BE_A_SETTING = "The regulator was nearly fully open, so it may be set higher. State the setpoint."
_PER_MILLE = 1000
_CLOSE_GAPS = 3  # times MONITOR_GAP: with settings this close, a takeover may show only at light load


def is_tested(totals: Totals) -> bool:
    """Whether the outlet was seen in its band, under a load, for long enough to say so."""
    return totals.coverage.held >= t.SETTLE_S and totals.coverage.held_samples >= t.MIN_COUNT


def without_a_fault(totals: Totals, show: Display, regulator: Regulator) -> tuple[str, str]:
    """`healthy` with its evidence, or `inconclusive` with its reason."""
    summary, coverage = totals.excursions, totals.coverage
    on_edge = sum(each.seconds for (reason, _), each in summary.harmless.items() if reason == "within_error")
    if summary.running >= t.SETTLE_S and on_edge > summary.running / 2:
        edge = "The outlet sits just outside its band, by less than the transmitter's error."
        return "inconclusive", f"{edge} Check it with a test gauge."
    if not is_tested(totals):
        idle = {
            NO_READINGS: coverage.blind,
            NO_SUPPLY: coverage.off,
            NO_FLOW: coverage.shut_in,
            NO_DROP: coverage.no_drop,
        }
        reason = max(idle, key=lambda each: idle[each])
        if summary.running - summary.in_band > max(*idle.values(), t.SETTLE_S):
            return "inconclusive", "The outlet was seldom in its band, so there is too little to assess."
        return "inconclusive", reason if idle[reason] > coverage.held else TOO_SHORT
    estimated = regulator.setpoint_basis == "estimated"
    if estimated and coverage.peak and coverage.peak.utilisation >= t.FULLY_OPEN:
        return "inconclusive", MAY_NOT_BE_A_SETTING
    sentences = [f"{_time_in_band(summary)}{_loads(totals, show)}."]
    if estimated:
        sentences.append(ESTIMATED)
    return "healthy", " ".join([*sentences, *_not_counted(totals, show, regulator.maop)])


def _loads(totals: Totals, show: Display) -> str:
    coverage, peak = totals.coverage, totals.coverage.peak
    if math.isnan(coverage.most_flow):
        return ", with no flow measured"
    least, most = show.flow(coverage.least_flow), show.flow(coverage.most_flow)
    varied = coverage.least_flow < (1 - t.LOAD_CHANGE) * coverage.most_flow
    loads = f", at {least.split()[0]} to {most}" if varied else f", at {most}"
    used = f", using up to {percent(peak.utilisation)} of the Cv" if peak and peak.utilisation > 0 else ""
    return loads + used


def _not_counted(totals: Totals, show: Display, maop: float | None) -> Iterator[str]:
    """What the time in band leaves out, which is always said along with it."""
    summary = totals.excursions
    reached = []
    for verb, side, counted in (("fell", "low", summary.low), ("rose", "high", summary.high)):
        if (worst := counted + summary.harmless.get(("ripple", side), Tally())).count:
            reached.append(f"{verb} to {show.outlet(worst.outlet)}")
    if reached:
        hammer = " (water hammer)" if any(reason == "water_hammer" for reason, _ in summary.harmless) else ""
        yield f"Not counted: it {' and '.join(reached)}{hammer}."
    if off := summary.harmless.get(("supply_off", "low")):
        yield f"The supply was off {_times(off)}, for {duration_text(max(totals.coverage.off, off.seconds))}."
    elif totals.coverage.off >= t.SETTLE_S:
        yield f"The supply was off for {duration_text(totals.coverage.off)}."
    if (starting := summary.harmless.get(("starting", "low"), Tally())).seconds >= t.SETTLE_S:
        yield f"Start-up took {duration_text(starting.seconds)}."
    if totals.coverage.blind >= t.SETTLE_S:
        yield f"The outlet was not read for {duration_text(totals.coverage.blind)}."
    lone = summary.harmless.get(("spike", "either"), Tally())
    if maop and lone.outlet > maop:
        yield f"One reading, {show.outlet(lone.outlet)}, was above the MAOP; no other reading confirmed it."


def _time_in_band(summary: ExcursionSummary) -> str:
    """Rounded down, so that an outlet that left its band never shows as 100 %."""
    per_mille = _PER_MILLE
    if summary.in_band < summary.running * (1 - 1e-12):
        per_mille = min(math.floor(_PER_MILLE * summary.in_band / summary.running), _PER_MILLE - 1)
    return f"In band for {per_mille / 10:g} % of {duration_text(summary.running)} running"


def _times(tally: Tally) -> str:
    return "once" if tally.count == 1 else f"{tally.count} times"


def excursions(summary: ExcursionSummary, show: Display) -> Iterator[str]:
    def described(side: str, tally: Tally) -> str:
        lasted = f", for {duration_text(tally.seconds)}" if tally.seconds else ""
        extreme = {"low": "lowest", "high": "highest"}.get(side, "furthest")
        reached = "" if math.isnan(tally.outlet) else f", {extreme} {show.outlet(tally.outlet)}"
        return f"{_times(tally)}{lasted}{reached}"

    sides = {"low": summary.low, "high": summary.high}
    if outside := [f"{side} {described(side, each)}" for side, each in sides.items() if each.count]:
        yield f"{_time_in_band(summary)}: {'; '.join(outside)}."
    for (reason, side), tally in sorted(summary.harmless.items(), key=lambda item: item[0][1] == "either"):
        if side == "either":
            yield f"Not counted: {HARMLESS[reason]} ({described(side, tally)})."
        else:
            yield f"Not counted: {side} {described(side, tally)} ({HARMLESS[reason]})."


def not_assessed(hydraulics: Hydraulics, totals: Totals, show: Display, interval: float) -> list[str]:
    coverage, regulator = totals.coverage, hydraulics.regulator
    notes = [ESTIMATED] if regulator.setpoint_basis == "estimated" else []
    if not hydraulics.rated:
        notes.append("No Cv was stated, so the size was not assessed.")
    elif coverage.sources and coverage.sources <= {"design", "none"}:
        size = "checked only against the stated design flow" if regulator.design_flow else "not assessed"
        notes.append(f"No flow was measured, so the size was {size}. A restriction would look like droop.")
    if (
        regulator.design_flow
        and coverage.most_flow < t.LOW_RESERVE * regulator.design_flow
        and not totals.excursions.low.count
    ):
        notes.append("The flow never reached the design flow, so droop at that flow was not tested.")
    if coverage.sources and not coverage.long_shut_in:
        notes.append(
            f"There was no shut-in of {t.SHUT_IN_S:.0f} s, so lock-up and a slow creep were not assessed."
            if coverage.sources & {"meter", "typed"}
            else "With no flow meter, nothing shows when the load was shut off. Lock-up may be higher than "
            "any pressure recorded, and a slow creep was not assessed."
        )
    if coverage.sources and not coverage.highest_inlet:
        notes.append(
            "No inlet was read. An inlet gauge would separate a shutdown or a low supply from a regulator "
            "fault, and show a valve stuck open or choked flow. With a flow it would also check the size."
        )
    if coverage.off and coverage.sources:
        notes.append(
            f"The supply was off for {duration_text(coverage.off)}, and that time was not assessed. "
            "A supply that fails and bleeds to zero looks like one that was shut off."
        )
    if interval > t.RESPONSE_S:
        notes.append(
            f"With a sample every {significant(interval, 2)} s the log cannot show hunting faster than "
            f"{duration_text(t.MIN_COUNT * interval)}, "
            f"and may miss a dip shorter than {duration_text(2 * interval)}."
        )
    top, peak = coverage.highest_inlet, coverage.peak
    flow = float(np.fmax(coverage.most_flow, peak.flow if peak else math.nan))
    inlet, kelvin = (top.inlet, top.temperature) if top else (math.nan, hydraulics.skid.temperature)
    for_the_fluid = fluid_notes(hydraulics, show, inlet, flow, kelvin)
    return [*notes, *_piping_notes(hydraulics, totals), *for_the_fluid, *regulator.notes]


def _piping_notes(hydraulics: Hydraulics, totals: Totals) -> Iterator[str]:
    regulator, monitor = hydraulics.regulator, hydraulics.monitor
    flow_known = bool(totals.coverage.sources - {"design", "none"})
    if monitor:
        unrated = "" if hydraulics.rated else " Checking the size needs the Cv of both."
        yield f"It was assessed in series with its monitor, {monitor.tag}.{unrated}"
        gap = (monitor.setpoint - regulator.setpoint) / regulator.display.scale
        gauged = totals.coverage.gauged > totals.excursions.running / 2
        if regulator.between and not gauged:
            yield f"{regulator.between} seldom read between the inlet and outlet pressures. Check that gauge."
        if gauged:
            yield f"{regulator.between}, between the two, was used to find which one is in control."
        elif gap < t.MONITOR_GAP:
            yield "The two are set too close for the outlet to show which one is in control."
        elif not flow_known:
            yield "With no flow measured, a monitor that has taken over can look like the worker's lock-up."
        elif gap < _CLOSE_GAPS * t.MONITOR_GAP:
            yield "The two are set close, so a monitor that has taken over may show only at a light load."
    if (regulator.pipe or regulator.supply_pipe) and not flow_known:
        yield "With no flow measured, the pipe loss is not known and cannot be separated from droop."
    elif regulator.pipe:
        yield "The outlet pressure and capacity are at the gauge. The droop slope leaves out the pipe loss."
