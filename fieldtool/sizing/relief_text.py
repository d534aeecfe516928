"""A relief result as rows of text and notes."""

import math
from collections.abc import Iterator

from fieldtool.physics.display import percent, significant
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.fluids.real_gas import range_note
from fieldtool.physics.fluids.viscosity import centipoise
from fieldtool.physics.units import PSI
from fieldtool.sizing.failure import COLD, Failure, is_pipeline_gas
from fieldtool.sizing.relief import Relief
from fieldtool.sizing.relief_area import ORIFICES, SQUARE_INCH

SCREENING = (
    "This is a screening check, not a certified design. It does not cover fire, an open bypass or losses "
    "in the relief piping. The relief valve's certified capacity governs."
)
_RATINGS = {
    "coefficient": "Check that the size is the wide-open coefficient. The regulating one is smaller.",
    "bore": "The bore is treated as a perfect nozzle. No real port passes more.",
    "passes": (
        "This may be far too low: a catalog rating is a regulating flow, and a failed regulator can pass "
        "several times that. Use the manufacturer's wide-open coefficient, or --bore."
    ),
}


def rows(relief: Relief) -> Iterator[tuple[str, str]]:
    """Labels and values: the answer, and then what it is based on."""
    failure, case, units = relief.failure, relief.failure.case, relief.units
    flow, relieving = units.flow(relief.flow).text(), units.outlet(case.outlet)
    if relief.cold_flow is not None:
        flow += f"  ({units.flow(relief.cold_flow).text()} at {case.display.temperature(COLD)})"
    yield "Failed-open flow", flow
    if failure.ceiling:
        yield "Pressure limit", f"{relief.ceiling.text()}  ({failure.ceiling.rule})"
    if not failure.ceiling or relieving != relief.ceiling:
        yield "Relieving at", relieving.text()
    if not relief.flow > 0:
        return
    if relief.within_api_520:
        yield (
            "Relief area",
            f"{significant(relief.area / SQUARE_INCH, 3)} in2  ({significant(relief.area * 1e6, 3)} mm2)",
        )
    if relief.orifice:
        yield "Orifice", f"{relief.orifice}  ({ORIFICES[relief.orifice]:g} in2, API 526)"
    yield "", ""
    valve, kelvin = case.group.valve, case.group.kelvin
    fluid = f"{case.fluid.name} at {case.display.temperature(kelvin)}, SG {case.fluid.gravity:.3g}"
    assumed = " (assumed, to err high)" if failure.trim_assumed else ""
    if case.fluid.is_gas:
        yield "Fluid", f"{fluid}, gamma {failure.gamma:.4g}"
        yield "Regulator", f"Cv {significant(valve.cv, 3)}, xT {valve.xt:.2f}{assumed}, {valve.method} method"
    else:
        yield "Fluid", f"{fluid}, {significant(centipoise(case.fluid, kelvin), 2)} cP"
        yield "Regulator", f"Cv {significant(valve.cv, 3)}, FL {valve.fl:.2f}{assumed}"
    yield "Fully open from", f"{units.inlet(case.inlet).text()} to {relieving.text()}"
    if relief.within_api_520:
        back = units.outlet(failure.back_pressure).text()
        yield "Relief valve", f"API 520, {relief.regime} flow to {back}, Kd {relief.kd}"


def notes(relief: Relief) -> list[str]:
    """The verdict first. `SCREENING` is not included, and must be shown after them."""
    case = relief.failure.case
    found = [verdict(relief), *_maop_notes(relief)]
    if relief.flow:
        found += cautions(relief.failure)
    return [note for note in (*found, *case.cautions(case.inlet, case.outlet)) if note]


def verdict(relief: Relief) -> str:
    """How to set the relief valve, or why no orifice is named."""
    failure, relieving = relief.failure, relief.units.outlet(relief.failure.case.outlet).text()
    if not relief.flow > 0:
        return f"The inlet is not above {relieving}, so this failure gives no flow to relieve."
    if failure.flow_is_unreliable:
        return (
            "The gas is dense or liquid at this inlet, so this flow may be far too low. Ask the manufacturer."
        )
    if failure.boils_in_relief:
        return "The liquid would boil in the relief valve. That needs two-phase sizing: ask the manufacturer."
    if relief.below_standards:
        return (
            "No standard orifice applies under 15 psig (1.03 barg). From the manufacturer's capacity table, "
            "choose a relief valve that passes this flow at the relieving pressure."
        )
    if relief.above_standards:
        return "No standard orifice is made for this pressure. Ask a manufacturer for a valve of this area."
    if not relief.orifice:
        count = math.ceil(relief.area / SQUARE_INCH / ORIFICES["T"])
        return f"The area is beyond T, the largest API 526 orifice. It takes {count} T orifices."
    return f"Set the relief valve low enough to be fully open at {relieving}."


def _maop_notes(relief: Relief) -> Iterator[str]:
    maop, ceiling, case = relief.failure.maop, relief.failure.ceiling, relief.failure.case
    if not (maop and ceiling):
        return
    if not relief.flow > 0 and case.inlet > maop:
        yield "The inlet is above the MAOP, so the piping may still need protection."
    if not is_pipeline_gas(case.fluid):
        yield "The piping code may set a lower pressure limit. If so, give it as --outlet."
    elif maop - case.atmosphere < PSI:
        yield "At appliance pressure, the limit is what the appliances can safely take, which may be less."
    elif ceiling.yield_may_govern:
        yield "If the pipe reaches 75 % of its yield strength at a lower pressure, give that as --outlet."


def cautions(failure: Failure) -> Iterator[str]:
    """Why the flow or the area may be too low, and what was done about it."""
    case, fluid, kelvin = failure.case, failure.case.fluid, failure.case.group.kelvin
    yield _RATINGS[case.group.valve.rated_by]
    if fluid.is_gas and case.method not in ("iec", "fisher"):
        yield f"The {case.method} method has a built-in xT and may understate the flow. Use iec."
    if failure.back_pressure - case.atmosphere > 0.1 * (case.outlet - case.atmosphere):
        yield "The back pressure is over 10 % of the relieving pressure: too much for a conventional valve."
    if fluid.name == "own gas" and fluid.gamma == Fluid.gamma:
        yield f"Gamma is assumed to be {fluid.gamma}. A lower one needs up to 13 % more area: give --gamma."
    if (factor := failure.real_gas_factor(kelvin)) > 1.005:
        yield f"The flow is raised by {percent(factor - 1)}, since the gas is far from ideal at the inlet."
    if failure.is_dense and fluid.fixed_z is not None:
        yield "The gas is dense or liquid at this inlet. Even with its Z, the flow may be far too low."
    elif fluid.is_gas and fluid.fixed_z is None:
        yield range_note(fluid.name, case.inlet, kelvin)
    if not fluid.is_gas and fluid.name != "water":
        if not fluid.boils_at(kelvin):
            yield "The liquid is assumed not to boil in the relief valve. Give --vapor-pressure to check."
        if not fluid.viscosity:
            listed = significant(centipoise(fluid, kelvin), 2)
            yield f"The area assumes a viscosity of {listed} cP. Give --viscosity."
