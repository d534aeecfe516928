"""What is said under a sizing result: its verdict first, then only the cautions that apply."""

from collections.abc import Iterator

from fieldtool.physics.display import percent, significant
from fieldtool.physics.real_gas import TANK_GASES, range_note, vapor_pressure
from fieldtool.physics.valve import DEFAULT_FL, DEFAULT_XT
from fieldtool.physics.viscosity import may_be_thick, viscosity
from fieldtool.sizing import selection
from fieldtool.sizing.result_units import Result, text
from fieldtool.sizing.solution import Solved

_AT_CAPACITY = 0.999
_XT_MATTERS = 0.15  # of the inlet; at a smaller drop xT moves the flow by under 3 %
_OVER_A_TANK = 1.1  # of its vapour pressure
_STRAIGHT = "The pipe is taken as straight and level: add the fittings' equivalent length to its own."
_RATINGS = {
    "bore": "The bore is taken as a sharp-edged orifice, wide open. The maker's Cv is the better figure.",
    "passes": "The Cv is worked back from the catalogue's line, and holds best near its pressures and droop.",
}


def notes(solved: Solved, result: Result) -> list[str]:
    """An impossible duty's first note says why."""
    if solved.duty.unknown == "pipe":
        said = [*_pipe(solved, result), *_fluid(solved, result), _STRAIGHT]
    else:
        first = (_pipe, _verdict) if result["possible"] else (_verdict, _pipe)
        parts = (*first, _service, _fluid, _assumed, _choice)
        said = [note for part in parts for note in part(solved, result)]
    return [note for note in said if note]


def _verdict(solved: Solved, result: Result) -> Iterator[str]:
    unknown, flow = solved.duty.unknown, solved.solution.flow
    if not result["possible"] and unknown == "cv":
        yield "Impossible: the devices in series lose more than the whole drop. Enlarge them first."
    elif not result["possible"]:
        most = text(result["capacity" if unknown == "margin" else "max_flow"])
        where = {
            "margin": "at this outlet pressure",
            "outlet": "from this inlet",
            "inlet": "at any inlet pressure",
        }[unknown]
        yield f"Impossible: the regulator passes at most {most} {where}."
    elif flow == 0:
        yield "With no flow there is no drop, and any Cv will do."
    elif unknown == "drop":
        yield "That is the drop when wide open. Add --inlet to check for cavitation and choking."
    elif unknown == "outlet" and flow >= _AT_CAPACITY * solved.most():
        yield "This flow is the choked limit: any lower outlet pressure fits as well."
    elif result["flashing"]:
        yield "The liquid flashes: the outlet is at or below its vapour pressure. Ask the maker."
    elif result["choked"]:
        yield "The flow is choked: a lower outlet pressure passes little or no more."


def _pipe(solved: Solved, result: Result) -> Iterator[str]:
    if not (pipe := result.get("pipe")):
        return
    if pipe["is_limit"]:
        if solved.duty.unknown == "pipe":
            lead = "The pipe is too small" if pipe["carries"] else "Impossible"
        elif result["possible"]:
            lead = "The pipe is the limit, not the regulator"
        else:
            lead = "The pipe is a limit too"
        fault = (
            f"it loses {percent(pipe['share'])} of the pressure"
            if pipe["carries"]
            else "this flow would take more than the whole pressure"
        )
        mend = (
            f"{pipe['size_needed']} keeps the loss within the usual {text(pipe['usual_loss'], 2)}."
            if pipe["size_needed"]
            else "Shorten it or raise the pressure."
        )
        yield f"{lead}: {fault}. {mend}"


def _service(solved: Solved, result: Result) -> Iterator[str]:
    between = " and ".join(text(each, 3) for each in result.get("usual_interstage", ()))
    if result["cavitating"]:
        split = f"Split the drop at {between}" if between else "Use more stages"
        yield f"Cavitation is likely, with noise and a worn seat. {split}, or fit anti-cavitation trim."
    elif between:
        yield f'Two stages would hold the outlet steadier. The usual split is --interstage "{between}".'
    if result.get("turbulent") is False:
        yield (
            f"The flow is not turbulent, and these figures assume that it is: the valve may pass as little "
            f"as {percent(result['least_share'])} of this flow. Ask the maker."
        )
    verdict = result.get("velocity", {}).get("verdict")
    if verdict == "fast":
        yield "The liquid is too fast for a building's valve: expect noise, wear and more droop."
    elif verdict == "slow" and result["velocity"]["usual_size"] != result["velocity"]["size"]:
        yield "The liquid is slow for this size. If this is the peak flow, the valve may hunt."


def _fluid(solved: Solved, result: Result) -> Iterator[str]:
    duty, fluid, kelvin = solved.duty, solved.fluid, solved.train.kelvin
    alone = duty.unknown == "pipe"
    yield from solved.duty.cautions(solved.solution.inlet, solved.solution.outlet)
    if fluid.is_gas and solved.valve.method == "iec" and fluid.fixed_z is None:
        yield range_note(fluid.name, duty.pipe_start if alone else solved.solution.inlet, kelvin)
    yield _tank(solved)
    if duty.pipe and fluid.is_piped_fuel:
        yield "In a building the fuel gas code's own pipe table governs, and may allow about 10 % less flow."
    if not fluid.is_gas and fluid.name != "water":
        if solved.stages and not fluid.boils_at(kelvin):
            yield "The vapour pressure is not known and is taken as zero."
        if duty.pipe and not fluid.viscosity:
            listed = significant(1000 * float(viscosity(fluid, kelvin)), 2)
            yield f"The pipe's loss assumes a viscosity of {listed} cP. Give --viscosity."
        elif may_be_thick(fluid, kelvin):
            yield "A thick liquid passes less than this. Give --viscosity to check."
    if duty.flow_unit.basis == "actual":
        yield f"Actual volume is taken at the {'pressure given' if alone else 'outlet pressure'}."


def _tank(solved: Solved) -> str:
    """The vapour is taken as warm enough for the inlet that was given, which a cold tank will not deliver."""
    gas, stated, show = solved.fluid.name, solved.duty.stated_kelvin, solved.show
    if gas not in TANK_GASES or not stated:
        return ""
    if not solved.solution.inlet > _OVER_A_TANK * (most := vapor_pressure(gas, stated)):
        return ""
    gives = f"only {text(show.inlet(most), 3)}" if most > solved.duty.atmosphere else "no pressure at all"
    return (
        f"At {solved.duty.display.temperature(stated)} a tank of {gas} gives {gives}. These figures are for "
        "one that is warm enough for this inlet: size for the coldest tank."
    )


def _assumed(solved: Solved, result: Result) -> Iterator[str]:
    valve, solution = solved.valve, solved.solution
    yield _STRAIGHT if "pipe" in result else ""
    yield _RATINGS.get(valve.rated_by, "")
    small_drop = solution.inlet - solution.outlet < _XT_MATTERS * solution.inlet
    if valve.fluid.is_gas and valve.method in ("iec", "fisher") and valve.xt is None and not small_drop:
        yield f"xT is assumed to be {DEFAULT_XT}. From 0.5 to 0.85 it moves sonic flow by -15 to +10 %."
    if not valve.fluid.is_gas and result["choked"] and valve.fl is None:
        yield f"FL is assumed to be {DEFAULT_FL}; choked flow is in proportion to it."


def _choice(solved: Solved, result: Result) -> Iterator[str]:
    needed, given = solved.solution.cv, solved.duty.unknown == "margin"
    if "cv_to_order" in result and needed:
        offered = solved.valve.cv if given else selection.next_size(result["cv_to_order"])[1]
        if offered and offered > selection.OVERSIZED_FACTOR * needed:
            times = offered / needed
            which = "Cv" if given else "the next size, Cv"
            yield (
                f"Oversized: {which} {significant(offered, 3)}{',' * (not given)} is {times:.0f} times the "
                "need, and may hunt."
            )
        elif not given:
            yield "Do not oversize much further: a nearly shut valve hunts and wears its seat."
    yield selection.MAKERS_WORD if "pipe" in result else selection.REMINDER
