"""What the trades' own checks say of a regulator at its heaviest load. None of it is a finding."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.limits import maop_ceiling
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.wording.figures import cv_text
from fieldtool.physics import viscous_flow
from fieldtool.physics.cautions import cautions
from fieldtool.physics.display import Display, percent, significant, system_of
from fieldtool.physics.real_gas import TANK_GASES, range_note
from fieldtool.physics.tank import is_tank_vapour
from fieldtool.physics.units import parse_unit
from fieldtool.physics.viscosity import may_be_thick
from fieldtool.sizing import piping, relief
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.failure import failed_open
from fieldtool.sizing.result_units import text
from fieldtool.sizing.valve_group import ValveGroup

_RATED_BY = {
    "bore": "the bore as a sharp-edged orifice",
    "passes": "one line of a catalogue, which is a flow at some droop",
}


def trade_notes(hydraulics: Hydraulics, show: Display, inlet: float, flow: float, kelvin: float) -> list[str]:
    """At the highest inlet and the most flow that were seen. Either may be NaN."""
    regulator, fluid = hydraulics.regulator, hydraulics.skid.fluid
    tabled = fluid.is_gas and fluid.fixed_z is None and not isnan(inlet)
    tabled = tabled and not is_tank_vapour(fluid.name, inlet, kelvin)
    highest = inlet if not isnan(inlet) else regulator.setpoint
    notes = (
        range_note(fluid.name, inlet, kelvin) if tabled else "",
        _rating(hydraulics),
        *_liquid(hydraulics, show, flow, kelvin),
        *_relief(hydraulics, show, inlet),
        *cautions(show, highest, regulator.setpoint, kelvin, *regulator.flow_units),
    )
    return [note for note in notes if note]


def _rating(hydraulics: Hydraulics) -> str:
    valve = hydraulics.regulator.valve
    if valve.rated_by not in _RATED_BY:
        return ""
    least, most = (significant(valve.cv * share, 2) for share in t.RATING_RANGE[valve.rated_by])
    return (
        f"The Cv of {cv_text(valve.cv)} is worked out from {_RATED_BY[valve.rated_by]}. "
        f"Wide open it was allowed to be {least} to {most}; the maker's Cv gives a surer result."
    )


def _liquid(hydraulics: Hydraulics, show: Display, flow: float, kelvin: float) -> Iterator[str]:
    if not flow > 0:
        return
    if body := hydraulics.regulator.valve_size:
        yield piping.velocity_note(show, body, flow)
    if not hydraulics.rated:
        return
    if may_be_thick(show.fluid, kelvin):
        yield (
            "A thick liquid passes less than its Cv gives, and can look like a restriction. "
            "No viscosity was stated."
        )
    elif show.fluid.viscosity:
        number = float(hydraulics.reynolds(flow, kelvin))
        if number < viscous_flow.TURBULENT_FROM:
            share = percent(float(hydraulics.turbulent_share(flow, kelvin)))
            yield (
                f"At {show.flow(flow)} the flow is not turbulent (Reynolds number {significant(number, 2)}): "
                f"fully open, the valve may pass as little as {share} of what its Cv gives."
            )


def _relief(hydraulics: Hydraulics, show: Display, seen: float) -> Iterator[str]:
    """The inlet of one day is not the highest, so a reading can only raise the stated one."""
    skid, regulator = hydraulics.skid, hydraulics.regulator
    if not regulator.maop:
        return
    tank = ", such as a tank's on a hot day" if skid.fluid.name in TANK_GASES else ""
    again = f"the relief check with the highest inlet that can reach it{tank}"
    inlet = float(np.fmax(seen, regulator.design_inlet)) if regulator.design_inlet else 0.0
    limit = maop_ceiling(regulator.maop, skid)
    if not (inlet > limit and regulator.valve.cv > 0):
        yield f"The relief that must hold {show.outlet(limit)} was not screened. Run {again}."
        return
    train = ValveGroup(regulator.valve, float(skid.fluid.kelvin_at(inlet, skid.temperature)))
    vented = parse_unit("scfh" if system_of(show.outlet_unit) == "us" else "Sm3/h")  # no fuel is burnt there
    units = (show.inlet_unit, show.outlet_unit, vented if skid.fluid.is_piped_fuel else show.flow_unit)
    stated = None if skid.temperature == skid.fluid.usual_kelvin else skid.temperature
    duty = SizingCase(train, "flow", inlet, 0.0, 0.0, *units, skid.atmosphere, stated_kelvin=stated)
    failure = failed_open(duty, regulator.maop)
    result = relief.answer(failure)
    ceiling = f"{text(result['ceiling'])} ({failure.rule})"
    orifice = f"relief orifice {result['orifice']}" if result["orifice"] else "a relief sized by its maker"
    yield (
        f"Failed open from {show.inlet(inlet)}, it alone would pass {text(result['flow'])}. "
        f"Holding {ceiling} takes {orifice}. This is a screening check, not a certified design. "
        f"If the inlet can be higher, run {again}."
    )
    reasons = [] if result["orifice"] else result["notes"][:1]
    yield "Relief cautions: " + " ".join(filter(None, (*reasons, *relief.cautions(failure))))
