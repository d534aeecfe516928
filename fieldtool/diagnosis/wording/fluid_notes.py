"""Notes on a regulator at its heaviest load: rating, velocity, viscosity and relief. None is a finding."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.limits import maop_ceiling
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.wording.figures import cv_text
from fieldtool.physics.cautions import cautions
from fieldtool.physics.display import Display, percent, significant, system_of
from fieldtool.physics.fluids.real_gas import TANK_GASES, range_note
from fieldtool.physics.fluids.tank import is_tank_vapor
from fieldtool.physics.fluids.viscosity import may_be_thick
from fieldtool.physics.units import parse_unit
from fieldtool.physics.valve import viscous_flow
from fieldtool.sizing import piping, relief_text
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.failure import ceiling, failed_open
from fieldtool.sizing.relief import size_relief
from fieldtool.sizing.valve_group import ValveGroup

_RATED_BY = {
    "bore": "the bore as a sharp-edged orifice",
    "passes": "a catalog rating, which is a flow at some droop",
}


def fluid_notes(hydraulics: Hydraulics, show: Display, inlet: float, flow: float, kelvin: float) -> list[str]:
    """At the highest inlet and the most flow that were seen. Either may be NaN."""
    regulator, fluid = hydraulics.regulator, hydraulics.skid.fluid
    uses_z_table = fluid.is_gas and fluid.fixed_z is None and not isnan(inlet)
    check_range = uses_z_table and not is_tank_vapor(fluid.name, inlet, kelvin)
    highest = inlet if not isnan(inlet) else regulator.setpoint
    notes = (
        range_note(fluid.name, inlet, kelvin) if check_range else "",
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
        f"The Cv of {cv_text(valve.cv)} is calculated from {_RATED_BY[valve.rated_by]}. "
        f"The analysis allows {least} to {most} when fully open. The manufacturer's Cv is more reliable."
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
            "A viscous liquid passes less than its Cv gives, and can look like a restriction. "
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
    """One day's readings may miss the highest inlet, so they can raise the design inlet but not lower it."""
    skid, regulator = hydraulics.skid, hydraulics.regulator
    if not regulator.maop:
        return
    tank = ", such as a tank's on a hot day" if skid.fluid.name in TANK_GASES else ""
    again = f"the relief check with the highest inlet that can reach it{tank}"
    inlet = float(np.fmax(seen, regulator.design_inlet)) if regulator.design_inlet else 0.0
    limit = maop_ceiling(regulator.maop, skid)
    if not (inlet > limit and regulator.valve.cv > 0):
        yield f"The relief valve that must hold {show.outlet(limit)} was not screened. Run {again}."
        return
    group = ValveGroup(regulator.valve, float(skid.fluid.kelvin_at(inlet, skid.temperature)))
    units = show
    if skid.fluid.is_piped_fuel:  # vented gas is given as a volume, never as a heat rate
        units = replace(
            show, flow_unit=parse_unit("scfh" if system_of(show.outlet_unit) == "us" else "Sm3/h")
        )
    stated = None if skid.temperature == skid.fluid.usual_kelvin else skid.temperature
    case = SizingCase(group, "flow", inlet, 0.0, 0.0, units, stated_kelvin=stated)
    relief = size_relief(failed_open(case, regulator.maop))
    rule = ceiling(regulator.maop - skid.atmosphere, skid.fluid).rule
    orifice = (
        f"relief orifice {relief.orifice}" if relief.orifice else "a relief valve sized by its manufacturer"
    )
    yield (
        f"Failed open from {show.inlet(inlet)}, it alone would pass {relief.units.flow(relief.flow).text()}. "
        f"Holding {relief.ceiling.text()} ({rule}) takes {orifice}. "
        f"This is a screening check, not a certified design. If the inlet can be higher, run {again}."
    )
    reason = "" if relief.orifice else relief_text.verdict(relief)
    yield "Relief cautions: " + " ".join(filter(None, (reason, *relief_text.cautions(relief.failure))))
