"""Whether dial readings with no fault show a healthy regulator, and what they did not test."""

import numpy as np

from fieldtool.axes import duration_text
from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.spot_check.readings import Name, NextReading, ask, retest
from fieldtool.diagnosis.spot_check.trace import FLOWING, LATER, SHUT, DialTrace
from fieldtool.diagnosis.wording.figures import in_use

_LONGER = "Keep the load shut off for 30 minutes in total, and read the outlet again."
_OUTLETS: tuple[tuple[int, Name], ...] = ((FLOWING, "flowing"), (SHUT, "shut"), (LATER, "later"))


def without_a_fault(trace: DialTrace) -> tuple[str, str, NextReading]:
    """The verdict, summary and next reading. `healthy` needs the outlet in band both shut in and flowing."""
    if reason := _untested(trace):
        return "inconclusive", *reason
    summary = f"The outlet reads {trace.outlets()}: in its band at this load."
    if (point := trace.point(slice(FLOWING, FLOWING + 1))).utilisation > 0:
        summary += f" {in_use(point)} of the Cv is in use."
    if trace.fell:
        summary += " It fell while shut in, so the seat was not tested for creep."
        how = "Close a valve just after the regulator, and read the outlet right away and again later."
        then = retest("later", "A leak downstream hides a leaking seat.", how)
    elif not _creep_was_watched(trace):
        summary += " The seat was not tested for creep."
        then = ask("later", "It shows whether the seat leaks.")
    elif trace.readings.later > trace.readings.shut and not trace.readings.wait >= t.LONG_WAIT_S:
        then = ask(
            "later", "The rise was too small to read on a dial. With a leak it will continue.", _LONGER
        )
    elif not trace.readings.has("inlet_shut"):
        then = ask("inlet_shut", "A valve that is stuck open looks healthy on a supply near the setpoint.")
    else:
        then = retest("flowing", "Needed only if the load that was read is not the heaviest.")
    return "healthy", summary, then


def _untested(trace: DialTrace) -> tuple[str, NextReading] | None:
    readings = trace.readings
    if readings.inlet_shut < trace.floor[SHUT]:
        return (
            f"The inlet reads {trace.inlets()}: the supply is off or low, so nothing is being tested.",
            retest(
                "inlet_shut", "It must be above the setpoint.", "Open the supply slowly, and read the inlet."
            ),
        )
    if not any(readings.has(name) for _, name in _OUTLETS):
        return "No outlet was read.", ask("flowing", "It shows whether the regulator holds under load.")
    read = f"The outlet reads {trace.outlets()}"
    if trace.fell and readings.later < trace.floor[LATER]:
        how = "Check that the supply is on and the load does not leak. Shut in, and read it now and later."
        return (
            f"{read}. It fell out of its band while shut in: the line leaks or cools, and was not refilled.",
            retest("later", "With its supply on, a healthy regulator keeps the line at pressure.", how),
        )
    slight = readings.later <= min(readings.shut + t.LEAST_RISE * trace.scale[SHUT], trace.ceiling[LATER])
    if trace.rose and not (slight and readings.wait >= t.LONG_WAIT_S):
        why = "With a leaking seat the outlet keeps rising, past the limit."
        again = "Bleed the outlet, shut in again at a steady temperature, and wait longer."
        return (
            f"{read}. It rose while shut in, but too little to tell a seat leak from warming or settling.",
            retest("later", why, again) if readings.wait >= t.LONG_WAIT_S else ask("later", why, _LONGER),
        )
    for row, name in _OUTLETS:
        if getattr(readings, name) < trace.floor[row] or getattr(readings, name) > trace.ceiling[row]:
            how = "Take the readings again with a test gauge, and check again with its accuracy."
            return (
                f"{read}: outside its band, but within the gauge's accuracy.",
                retest(name, "This gauge cannot show which side of the limit it is on.", how),
            )
    if not trace.readings.has("flowing"):
        return f"{read}: in its band, but it was not read under load.", ask(
            "flowing", "Droop, a low supply and undersizing show only under load."
        )
    if not (readings.has("shut") or readings.has("later")):
        return f"{read}: in its band, but it was not read with the load off.", ask(
            "shut", "A valve that cannot close may still look right under load."
        )
    if readings.inlet_flowing < trace.setpoint[FLOWING]:
        how = "With the same load running, read the supply farther upstream, before any filter or valve."
        return (
            f"{read}: in its band, but the inlet reads {trace.inlets()}, which is under the setpoint.",
            retest(
                "inlet_flowing", "On this supply it cannot regulate, and more load will pull it low.", how
            ),
        )
    supply = np.fmax(readings.inlet_shut, readings.inlet_flowing)
    if supply <= trace.ceiling[SHUT] and not (trace.drop[SHUT:] > trace.mismatch[SHUT:]).any():
        how = "Read the inlet and the shut outlet when the supply is at its highest."
        return (
            f"{read}: in its band, but so is the inlet, and a valve that is stuck open would read the same.",
            retest("inlet_shut", "Only a supply above the limit tests whether it closes.", how),
        )
    return None


def _creep_was_watched(trace: DialTrace) -> bool:
    both = trace.readings.has("shut") and trace.readings.has("later")
    return both and not trace.fell and not trace.readings.wait < t.SHUT_IN_S


def not_assessed(trace: DialTrace, found: set[str]) -> tuple[str, ...]:
    has, readings, notes = trace.readings.has, trace.readings, []
    if not has("flowing"):
        notes.append("Droop and size: the outlet was not read under load.")
    else:
        needs = {
            "the inlet under load": has("inlet_flowing"),
            "the flow": has("flow"),
            "the Cv or rating": trace.sized,
        }
        if missing := [name for name, given in needs.items() if not given]:
            notes.append(f"Size: that needs {' and '.join(missing)}.")
    if not has("shut") and not has("later"):
        notes.append("Lock-up and creep: the outlet was not read with the load shut off.")
    elif "thermal_expansion" in found:
        notes.append("Creep: the rise from warming hides it.")
    elif trace.fell:
        notes.append("Creep: the outlet fell while shut in, and a leak downstream would hide it.")
    elif "creep" not in found and not _creep_was_watched(trace):
        notes.append("Creep: that needs the outlet at shut-in, and again some minutes later.")
    elif "creep" not in found and not trace.rose:
        wait = duration_text(readings.wait) if has("wait") else "the wait, which was not timed"
        notes.append(f"A creep too slow to show in {wait}.")
    elif "creep" not in found:
        notes.append("Creep: the outlet rose while shut in, and a slow leak looks the same as warming.")
    if not has("inlet_shut") and not has("inlet_flowing"):
        notes.append("The supply: no inlet was read.")
    elif trace.sags and "low_supply" not in found:
        notes.append(f"Why the inlet sags: it reads {trace.inlets()}. Look at any filter upstream.")
    notes.append("Hunting, sticking, brief dips and other loads: these need a log.")
    return tuple(notes)
