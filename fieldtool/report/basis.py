"""What the verdict is based on: the readings, what was only stated, and the comparison with the rated Cv."""

from typing import TypeAlias

from fieldtool.diagnosis import thresholds
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.physics.display import Display, percent, significant
from fieldtool.skid import Regulator, Skid
from fieldtool.skid.model import UNTAGGED
from fieldtool.study.drop_check import check_drop
from fieldtool.study.study import Study

Rows: TypeAlias = list[tuple[str, ...]]
_ROLES = {
    "upstream": "inlet",
    "downstream": "outlet",
    "flow": "flow",
    "before_filter": "pressure before the filter",
    "temperature": "temperature",
    "setpoint_channel": "setpoint",
    "between": "pressure between the pair",
}
_GAS_EQUATIONS = {"iec": "the gas equation of IEC 60534-2-1", "fisher": "the universal gas sizing equation"}


def instruments(study: Study) -> Rows:
    """Tag, purpose, accuracy, good readings and missing ones, of each channel that a regulator uses."""
    skid, rows = study.skid, Rows()
    for column, channel in enumerate(skid.channels):
        uses = [
            f"{regulator.tag} {_ROLES[role]}" if len(skid.regulators) > 1 else _ROLES[role]
            for regulator in skid.regulators
            if (role := regulator.roles.get(channel.tag))
        ]
        good, missing = int(study.counts[column, 0]), sum(study.failures(column).values())
        # Rounded down, so that a channel with a gap never shows as complete.
        share = f"{good} ({1000 * good // (good + missing) / 10:g} %)" if good else "none"
        accuracy = f"{100 * channel.accuracy:g} %" if channel.accuracy else ""
        purpose = ", ".join(uses) + ("; zero corrected" if channel.offset else "")
        if uses:
            rows.append((channel.tag, purpose, accuracy, share, f"{missing or 'none'}"))
    return rows


def stated(regulator: Regulator, show: Display) -> str:
    valve = regulator.valve
    basis = (
        f"assumed accurate to {percent(1 - thresholds.RATING_RANGE['coefficient'][0])}"
        if valve.rated_by == "coefficient"
        else "an estimate"
    )
    parts = [f"Cv {valve.cv:.4g}, {basis}"] if valve.cv > 0 else []
    parts += [] if regulator.setpoint_mark else [f"setpoint {show.outlet(regulator.setpoint)}"]
    parts += [f"design inlet {show.inlet(regulator.design_inlet)}"] if regulator.design_inlet else []
    parts += [f"design flow {show.flow(regulator.design_flow)}"] if regulator.design_flow else []
    parts += [f"interstage pressure {show.inlet(regulator.interstage)}"] if regulator.interstage else []
    parts += [f"monitor of {regulator.monitors}"] if regulator.monitors else []
    parts += [f"MAOP {show.outlet(regulator.maop)}"] if regulator.maop else []
    whose = "" if regulator.tag == UNTAGGED else f" for {regulator.tag}"
    return f"Stated{whose}, not measured: {'; '.join(parts) or 'only the fluid'}."


def assumptions(skid: Skid, show: Display) -> list[str]:
    fluid, unit = skid.fluid, show.inlet_unit.on_basis("absolute")
    measured = all(regulator.temperature for regulator in skid.regulators)
    temperature = (
        "its measured temperature" if measured else f"an assumed {show.temperature(skid.temperature)}"
    )
    if fluid.is_steam and not measured and skid.temperature == fluid.usual_kelvin:
        temperature = "its boiling point"
    equations = dict.fromkeys(
        _GAS_EQUATIONS.get(regulator.valve.method, "a manufacturer's catalog equation for gas")
        if fluid.is_gas
        else "the standard equation for liquids, with no correction for viscosity"
        for regulator in skid.regulators
    )
    return [
        f"The fluid is {fluid.name}, of specific gravity {fluid.gravity:.3g}, at {temperature}. "
        f"Atmospheric pressure is assumed to be {significant(unit.from_si(skid.atmosphere))} {unit.name}.",
        f"Flow and Cv are related by {' and '.join(equations)}.",
        f"An outlet outside the allowed band is a fault if it stays low for {thresholds.RESPONSE_S:.0f} s or "
        f"high for {thresholds.HIGH_RESPONSE_S:.0f} s, if shorter excursions add up to "
        f"{percent(thresholds.RARE)} of the time in service, or if it gets {percent(thresholds.LARGE)} from "
        f"the setpoint. It is an alarm if it stays {percent(thresholds.FAR)} from the setpoint.",
    ]


def against_the_rating(hydraulics: Hydraulics, point: Point, show: Display) -> Rows:
    """The drop that is available beside the drop that the rated Cv needs. Empty without a Cv and a flow."""
    check = check_drop(hydraulics, point, show)
    if not (check.needed and point.flow_known and check.measured > 0):
        return []
    return [
        (
            "Conditions",
            f"{show.flow(point.flow)}, from {show.inlet(point.inlet)} to {show.outlet(point.outlet)}",
        ),
        ("Measured drop", show.drop(check.measured)),
        ("Drop available", f"{show.drop(check.available)}, down to {show.outlet(point.floor)}"),
        ("Drop this Cv needs", check.needed_text(show)),
        ("Meaning", check.meaning(show)),
    ]
