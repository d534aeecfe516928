"""The reading that would best settle a finding, or else confirm it."""

from fieldtool.diagnosis.findings import Finding
from fieldtool.diagnosis.spot_check.readings import Name, NextReading, ask, retest
from fieldtool.diagnosis.spot_check.trace import DialTrace

_BLEED = "Bleed the outlet, shut in again with any heater off and the pipe shaded"
_RESET = "Readjust it under the usual load, and read the outlet again."
_SECOND_LOAD = "Cut the load to about half, and check again with that outlet, inlet and flow."
_FURTHER_UP = "With the same load running, read the supply farther upstream, before any filter or valve."
_SUPPLY: tuple[Name, str] = (
    "inlet_shut",
    "If it recovers, look for a blockage upstream; if not, the source is low.",
)
_HIGHER_SUPPLY: tuple[Name, str] = (
    "inlet_shut",
    "If it is much higher, fix the supply and not the regulator.",
)
_LOADED_SUPPLY: tuple[Name, str] = ("inlet_flowing", "It tells a low supply from a fault of the regulator.")
_SETTING: tuple[Name, str] = ("shut", "If it is low with no load too, it is set too low.")

# For a rule of the cause table, or else its code: the readings to ask for in turn, if they were not taken.
_TO_SETTLE: dict[str, tuple[tuple[Name, str], ...]] = {
    "low_supply": (_SUPPLY,),
    "undersized": (_HIGHER_SUPPLY,),
    "over_rating": (_LOADED_SUPPLY, _SETTING, _HIGHER_SUPPLY),
    "restricted": (("shut", "A regulator that can open at all fills the line once the load is off."),),
    "low": (
        ("flowing", "Droop, a low supply and undersizing show only under load."),
        _LOADED_SUPPLY,
        _SETTING,
        ("flow", "With the regulator's size, it shows whether the regulator is too small."),
        ("cv", "It shows whether the regulator is too small for this flow."),
    ),
    "leak_or_warming": (("inlet_shut", "A leak cannot lift the outlet above the inlet, and warming can."),),
    "heat": (("flowing", "Trapped pressure drops at once, and a wrong or swapped gauge stays high."),),
    "high": (
        ("flowing", "A wrong setting or an open valve stays high under load."),
        ("shut", "A wrong setting locks up a little higher; an open valve goes to the inlet."),
        ("inlet_shut", "An outlet that follows the inlet is not being regulated."),
        ("later", "A wrong setting or a high lock-up holds; with a seat leak it keeps rising."),
    ),
}
# The same, once those have been taken: the reading that confirms it.
_TO_CONFIRM: dict[str, NextReading] = {
    "sensor_fault": retest(
        "inlet_flowing",
        "Nothing can be judged until the two agree.",
        "Read the inlet and the outlet together, under load, with a test gauge.",
    ),
    "inconsistent_inputs": retest("flow", "Size cannot be judged until the flow and the Cv agree."),
    "creep": retest(
        "later",
        "A leak repeats every time, and warming does not.",
        f"{_BLEED}, and read it after the same wait.",
    ),
    "heat": retest("later", "With no heat it should hold.", f"{_BLEED}, and read it after 5 minutes."),
    "stuck_open": retest(
        "flowing",
        "If it stays, the valve is open.",
        "Close any bypass, back the screw off a turn, and read the outlet under load.",
    ),
    "set_high": retest("flowing", "It should follow the adjusting screw.", _RESET),
    "high_lockup": retest("shut", "A load that is shut off fast traps a surge."),
    "high": retest(
        "shut",
        "If it was only set high, it then locks up in its band.",
        "Turn it down to the setpoint under load, then shut off the load slowly and read the outlet.",
    ),
    "usual_lift": retest(
        "flowing", "A wrong setting stays high.", "Restore the full supply, and read the outlet under load."
    ),
    "high_outlet": retest(
        "shut", "It shows the setting.", "Read the outlet at the regulator itself, with a test gauge."
    ),
    "low_supply": retest(
        "flowing",
        "The regulator cannot be judged on this supply.",
        "Once the supply is back, read the outlet under the heaviest usual load.",
    ),
    "maybe_fully_open": retest(
        "flowing", "Fully open, the Cv in use stays the same while it is low.", _SECOND_LOAD
    ),
    "undersized": retest(
        "flowing",
        "A healthy valve that is too small recovers at a lighter load.",
        "Cut the load until the outlet is back in its band, and check again with that flow.",
    ),
    "restricted": retest(
        "shut", "A dead gauge looks the same.", "Shut off the load, and read the outlet with a test gauge."
    ),
    "outlet_pipe": retest(
        "flowing",
        "If it is in its band there, the pipe is the whole cause.",
        "With the same load running, read the outlet at the regulator itself, and check again with no pipe.",
    ),
    "set_low": retest("flowing", "If it will not come up with the screw, suspect the spring.", _RESET),
    "excess_droop": retest(
        "flowing",
        "If the Cv in use falls with the droop it is the spring; if it stays, a restriction.",
        _SECOND_LOAD,
    ),
}


def next_reading(fault: Finding, trace: DialTrace) -> NextReading:
    readings = trace.readings
    if trace.backward and fault.row in ("low", "high"):
        return retest("shut", "It is higher under load than shut in, so the two readings may be swapped.")
    row = "over_rating" if fault.row == "maybe_fully_open" and trace.over_rating else fault.row
    is_fuel_orifice = trace.hydraulics.estimated and trace.hydraulics.skid.fluid.is_piped_fuel
    if row == "maybe_fully_open" and is_fuel_orifice and not readings.has("rating"):
        return ask("rating", "If the load is more than that, the regulator is too small.")
    if row != "over_rating" and fault.code == "undersized" and fault.point.least_utilisation > 1:
        return retest(
            "flow",
            "It is more than this Cv can pass: it is the demand and not the flow, or a number is wrong.",
        )
    if fault.code == "low_supply" and trace.sags and readings.inlet_shut > fault.point.setpoint:
        return retest(
            "inlet_flowing", "If it holds there, the blockage lies between the two places.", _FURTHER_UP
        )
    for name, why in _TO_SETTLE.get(row, _TO_SETTLE.get(fault.code, ())):
        if not (trace.sized if name == "cv" else readings.has(name)):
            return ask(name, why)
    return _TO_CONFIRM.get(row) or _TO_CONFIRM[fault.code]
