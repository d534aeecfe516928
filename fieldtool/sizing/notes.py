"""The notes under a sizing result: the verdict first, then the cautions that apply."""

from collections.abc import Iterator

from fieldtool.physics.display import percent, significant
from fieldtool.physics.fluids.real_gas import TANK_GASES, range_note, vapor_pressure
from fieldtool.physics.fluids.viscosity import centipoise, may_be_thick
from fieldtool.physics.valve import DEFAULT_FL, DEFAULT_XT
from fieldtool.sizing.calculator import Sizing
from fieldtool.sizing.piping import PipeLoss
from fieldtool.sizing.selection import OVERSIZED_FACTOR

_AT_CAPACITY = 0.999
_XT_MATTERS = 0.15  # of the inlet; at a smaller drop xT moves the flow by under 3 %
_OVER_A_TANK = 1.1  # of the tank's vapor pressure
_STRAIGHT = "The pipe is assumed to be straight and level. Add the equivalent length of its fittings."
_RATINGS = {
    "bore": "The bore is treated as a fully open, sharp-edged orifice. A published Cv is more accurate.",
    "passes": "The Cv comes from the catalog rating, and is most accurate near its pressures and droop.",
}


def why_impossible(sizing: Sizing) -> str:
    """The reason for a result that is not `possible`. It is not among the `notes`."""
    unknown = sizing.case.unknown
    if sizing.pipe and unknown == "pipe":
        return _pipe_problem(sizing.pipe)
    if unknown == "cv":
        return "the devices in series lose more than the whole drop. Enlarge them first."
    most = sizing.units.flow(sizing.margin.capacity if sizing.margin else sizing.max_flow)
    where = {"outlet": "from this inlet", "inlet": "at any inlet pressure"}.get(
        unknown, "at this outlet pressure"
    )
    return f"the regulator passes at most {most.text()} {where}."


def notes(sizing: Sizing) -> list[str]:
    pipe_alone = sizing.case.unknown == "pipe"
    parts = (_pipe, _fluid) if pipe_alone else (_pipe, _verdict, _service, _fluid, _assumed, _size)
    found = [note for part in parts for note in part(sizing) if note]
    return [*found, _STRAIGHT] if pipe_alone else found


def _verdict(sizing: Sizing) -> Iterator[str]:
    if not sizing.possible:
        return
    if sizing.flow == 0:
        yield "With no flow there is no drop, and any Cv will do."
    elif sizing.case.unknown == "drop":
        yield "This is the drop when fully open. Add --inlet to check for cavitation and choking."
    elif sizing.case.unknown == "outlet" and sizing.flow >= _AT_CAPACITY * sizing.max_flow:
        yield "This flow is the choked limit: any lower outlet pressure gives the same flow."
    elif sizing.flashing:
        yield "The liquid flashes: the outlet is at or below its vapor pressure. Ask the manufacturer."
    elif sizing.choked:
        yield "The flow is choked: a lower outlet pressure passes little or no more."


def _pipe(sizing: Sizing) -> Iterator[str]:
    if not (sizing.pipe and sizing.pipe.is_limit):
        return
    if sizing.case.unknown != "pipe":
        lead = "The pipe is the limit, not the regulator" if sizing.possible else "The pipe is a limit too"
        yield f"{lead}: {_pipe_problem(sizing.pipe)}"
    elif sizing.possible:
        yield f"The pipe is too small: {_pipe_problem(sizing.pipe)}"


def _pipe_problem(pipe: PipeLoss) -> str:
    problem = "this flow would take more than the whole pressure"
    if pipe.carries:
        problem = f"it loses {percent(pipe.share or 0.0)} of the pressure"
    if pipe.size_needed:
        return f"{problem}. {pipe.size_needed} keeps the loss within the usual {pipe.usual_loss.text(2)}."
    return f"{problem}. Shorten the pipe or raise the pressure."


def _service(sizing: Sizing) -> Iterator[str]:
    between = " and ".join(sizing.units.inlet(each).text(3) for each in sizing.usual_interstages)
    if sizing.cavitating:
        split = f"Split the drop at {between}" if between else "Use more stages"
        yield f"Cavitation is likely, with noise and seat wear. {split}, or install anti-cavitation trim."
    elif between:
        yield f'Two stages would hold the outlet steadier. The usual split is --interstage "{between}".'
    if (viscous := sizing.viscous) and not viscous.turbulent:
        yield (
            "These figures assume turbulent flow, but the flow is not turbulent. The valve may pass as "
            f"little as {percent(viscous.least_share)} of this flow. Ask the manufacturer."
        )
    if velocity := sizing.velocity:
        if velocity.verdict == "fast":
            yield "The velocity is too high for a valve in a building. Expect noise, wear and more droop."
        elif velocity.verdict == "slow" and velocity.usual_size != velocity.size:
            yield "The velocity is low for this size. If this is the peak flow, the valve may hunt."


def _fluid(sizing: Sizing) -> Iterator[str]:
    case, fluid, kelvin = sizing.case, sizing.case.fluid, sizing.case.group.kelvin
    pipe_alone = case.unknown == "pipe"
    yield from case.cautions(sizing.inlet, sizing.outlet)
    if case.method == "iec" and fluid.fixed_z is None:
        yield range_note(fluid.name, case.pipe_start if pipe_alone else sizing.inlet, kelvin)
    yield _cold_tank(sizing)
    if case.pipe and fluid.is_piped_fuel:
        yield "In a building, the fuel gas code's pipe table governs, and may allow about 10 % less flow."
    if not fluid.is_gas and fluid.name != "water":
        if sizing.stages and not fluid.boils_at(kelvin):
            yield "The vapor pressure is not known and is assumed to be zero."
        if case.pipe and not fluid.viscosity:
            listed = significant(centipoise(fluid, kelvin), 2)
            yield f"The pipe loss assumes a viscosity of {listed} cP. Give --viscosity."
        elif may_be_thick(fluid, kelvin):
            yield "A viscous liquid passes less than this. Give --viscosity to check."
    if case.display.flow_unit.basis == "actual":
        yield f"Actual volume is taken at the {'pressure given' if pipe_alone else 'outlet pressure'}."


def _cold_tank(sizing: Sizing) -> str:
    """The figures assume vapor that is warm enough for the given inlet, which a cold tank cannot supply."""
    case, gas, stated = sizing.case, sizing.case.fluid.name, sizing.case.stated_kelvin
    if gas not in TANK_GASES or not stated:
        return ""
    if not sizing.inlet > _OVER_A_TANK * (most := vapor_pressure(gas, stated)):
        return ""
    gives = f"only {sizing.units.inlet(most).text(3)}" if most > case.atmosphere else "no pressure at all"
    return (
        f"At {case.display.temperature(stated)} a tank of {gas} gives {gives}. These figures assume a tank "
        "that is warm enough to supply this inlet. Size for the coldest tank."
    )


def _assumed(sizing: Sizing) -> Iterator[str]:
    valve = sizing.case.group.valve
    yield _STRAIGHT if sizing.pipe else ""
    yield _RATINGS.get(valve.rated_by, "")
    small_drop = sizing.inlet - sizing.outlet < _XT_MATTERS * sizing.inlet
    if sizing.case.method in ("iec", "fisher") and valve.xt is None and not small_drop:
        yield f"xT is assumed to be {DEFAULT_XT}. An xT of 0.5 to 0.85 changes choked flow by -15 to +10 %."
    if not valve.fluid.is_gas and sizing.choked and valve.fl is None:
        yield f"FL is assumed to be {DEFAULT_FL}. Choked flow is proportional to FL."


def _size(sizing: Sizing) -> Iterator[str]:
    if (selection := sizing.selection) and sizing.cv:
        cv = sizing.case.group.valve.cv if sizing.margin else selection.next_size()[1]
        if cv and cv > OVERSIZED_FACTOR * sizing.cv:
            which = (
                f"Cv {significant(cv, 3)}" if sizing.margin else f"the next size, Cv {significant(cv, 3)},"
            )
            yield f"Oversized: {which} is {cv / sizing.cv:.0f} times the Cv needed, and may hunt."
        elif not sizing.margin:
            yield "Do not go much larger: a nearly closed valve hunts and wears its seat."
    piping = "" if sizing.pipe else "The piping and fittings can be the real limit. "
    yield f"{piping}Confirm the result on the manufacturer's flow curve."
