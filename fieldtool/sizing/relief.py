"""The relief valve for a regulator that has failed open, as plain data and as rows of text."""

import math
from collections.abc import Iterator

from fieldtool.physics.display import percent, significant
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.real_gas import cooling, isentropic_exponent, range_note
from fieldtool.physics.units import PSI
from fieldtool.physics.viscosity import viscosity
from fieldtool.sizing import relief_area
from fieldtool.sizing.failure import COLD, Failure, is_pipeline_gas, material
from fieldtool.sizing.relief_area import GAS_KD, LIQUID_KD, ORIFICES, SQUARE_INCH
from fieldtool.sizing.result_units import Result, ResultUnits, number, text

SCREENING = (
    "This is a screening check, not a certified design. It leaves out fire, an open bypass and losses "
    "in the relief's own piping. The relief valve's certified capacity has the last word."
)
_WIDE_OPEN = {
    "bore": "The bore is taken as a perfect nozzle, which no port exceeds.",
    "passes": (
        "This may be far too low: a catalogue's line is a regulating flow, and a failed regulator can pass "
        "several times that. Use the maker's wide-open coefficient, or --bore."
    ),
}
_COEFFICIENT = "Check that the size is the maker's wide-open coefficient: the regulating one is smaller."


def _gamma(failure: Failure) -> float:
    return float(failure.duty.fluid.gamma_at(failure.duty.inlet, failure.duty.train.kelvin))


def _area(failure: Failure, flow: float, kelvin: float) -> float:
    """NaN wherever `_why_no_area` has a reason."""
    duty, fluid = failure.duty, failure.duty.fluid
    if not flow:
        return 0.0
    if _why_no_area(failure):
        return math.nan
    if not fluid.is_gas:
        thickness = float(viscosity(fluid, kelvin))
        return relief_area.liquid_area(flow, duty.outlet - failure.back, fluid.kilograms, thickness)
    mass, gamma = flow * fluid.kilograms, _gamma(failure)

    def area_at(arriving: float, exponent: float) -> float:
        # No credit is taken for a low Z by a method that leaves Z out of the flow.
        z = max(float(fluid.z(duty.outlet, arriving)), float(duty.train.valve.method != "iec"))
        return relief_area.gas_area(mass, duty.outlet, failure.back, arriving, fluid.molar_mass, exponent, z)

    # Nor for cooling in the regulator. But hydrogen, helium and neon warm there.
    warmed = kelvin + max(-float(cooling(fluid.name, duty.inlet, duty.outlet, kelvin)), 0.0)
    exponent = min(isentropic_exponent(fluid.name, duty.outlet, warmed) or gamma, gamma)
    area = area_at(kelvin, gamma)
    area *= material(area_at(warmed, exponent) / area)
    return max(area, relief_area.steam_area(mass, duty.outlet)) if fluid.is_steam else area


def _why_no_area(failure: Failure) -> str:
    duty, fluid = failure.duty, failure.duty.fluid
    if failure.is_dense and fluid.fixed_z is None:
        return "The gas is dense or liquid at this inlet, so this flow may be far too low. Ask the maker."
    if not fluid.is_gas and fluid.boils_at(duty.train.kelvin) >= failure.back:
        return "The liquid would boil in the relief valve. That needs a two-phase sizing: ask the maker."
    return ""


def _is_low_pressure(failure: Failure) -> bool:
    gauge = (failure.maop or failure.duty.outlet) - failure.duty.atmosphere
    return gauge < relief_area.LOWEST_PRESSURE * (1 - 1e-6)


def _is_high_pressure(failure: Failure) -> bool:
    return failure.duty.outlet - failure.duty.atmosphere > relief_area.HIGHEST_PRESSURE


def answer(failure: Failure) -> Result:
    """The result of `fieldtool relief --json`."""
    duty, show = failure.duty, ResultUnits(failure.duty, failure.duty.outlet)
    valve, fluid, kelvin = duty.train.valve, duty.fluid, duty.train.kelvin
    coldest = failure.coldest
    flows = {each: failure.flow(each) for each in dict.fromkeys((kelvin, coldest))}
    flow, area = flows[kelvin], max(_area(failure, passed, each) for each, passed in flows.items())
    by_standard = area > 0 and not _is_low_pressure(failure)
    letter = relief_area.letter(area) if by_standard and not _is_high_pressure(failure) else None
    sonic = failure.back <= duty.outlet * relief_area.critical_ratio(_gamma(failure))
    result = {
        "fluid": fluid.name,
        "needed": flow > 0,
        "flow": show.flow(flow),
        "cold_flow": show.flow(flows[COLD]) if flow and coldest == COLD != kelvin else None,
        "ceiling": show.outlet(failure.limit or duty.outlet),
        "relieving": show.outlet(duty.outlet),
        "area": {"value": number(area / SQUARE_INCH), "unit": "in2"},
        "orifice": letter,
        "orifice_area": {"value": ORIFICES[letter], "unit": "in2"} if letter else None,
        "basis": {
            "inlet": show.inlet(duty.inlet),
            "maop": show.outlet(failure.maop) if failure.maop else None,
            "rule": failure.rule or None,
            "back_pressure": show.outlet(failure.back),
            "temperature": show.temperature(kelvin),
            "cv": number(valve.cv),
            "method": valve.method if fluid.is_gas else "liquid",
            "xt": number(valve.xt or math.nan) if fluid.is_gas else None,
            "fl": None if fluid.is_gas else valve.fl,
            "trim_assumed": failure.trim_assumed,
            "gravity": fluid.gravity,
            "gamma": number(_gamma(failure)) if fluid.is_gas else None,
            "viscosity_cp": None if fluid.is_gas else number(1000 * float(viscosity(fluid, kelvin))),
            "regime": ("critical" if sonic else "subcritical") if fluid.is_gas else "liquid",
            "standard": "API 520" if by_standard else None,
            "kd": GAS_KD if fluid.is_gas else LIQUID_KD,
        },
    }
    notes = [
        *_verdict(failure, result),
        *(cautions(failure) if flow else ()),
        *duty.cautions(duty.inlet, duty.outlet),
        SCREENING,
    ]
    return result | {"notes": [note for note in notes if note]}


def _verdict(failure: Failure, result: Result) -> Iterator[str]:
    area, duty = result["area"]["value"], failure.duty
    if not result["needed"]:
        yield f"The inlet is not above {text(result['relieving'])}, so this failure gives no flow to relieve."
        if failure.maop and duty.inlet > failure.maop:
            yield "The inlet is still above the MAOP: the piping may need protection all the same."
    elif area is None:
        yield _why_no_area(failure)
    elif _is_low_pressure(failure):
        yield (
            "No standard orifice applies under 15 psig (1.03 barg). From the maker's capacity table, "
            "choose a relief that passes this flow at the relieving pressure."
        )
    elif _is_high_pressure(failure):
        yield "No standard orifice is made for this pressure. Ask a maker for a valve of this area."
    elif not result["orifice"]:
        count = math.ceil(area / ORIFICES["T"])
        yield f"The area is beyond T, the largest API 526 orifice: it takes {count} of them."
    else:
        yield f"Set the relief low enough to be fully open at {text(result['relieving'])}."
    if failure.maop and not is_pipeline_gas(duty.fluid):
        yield "The piping's own code may allow a lower ceiling: give that as --outlet."
    elif failure.maop and failure.maop - duty.atmosphere < PSI:
        yield "At appliance pressure the rule is what the appliances can safely take, which may be less."
    elif "10 %" in failure.rule:
        yield "The ceiling is lower if 75 % of the pipe's yield strength comes first: give that as --outlet."


def cautions(failure: Failure) -> Iterator[str]:
    """Why the flow or the area may be too low, and what was done about it."""
    duty, train = failure.duty, failure.duty.train
    fluid = train.valve.fluid
    yield _WIDE_OPEN.get(train.valve.rated_by, _COEFFICIENT)
    if fluid.is_gas and train.valve.method not in ("iec", "fisher"):
        yield f"The {train.valve.method} method hides its own xT and may understate the flow. Use iec."
    if failure.back - duty.atmosphere > 0.1 * (duty.outlet - duty.atmosphere):
        yield "The back pressure is over 10 % of the relieving pressure: too much for a conventional valve."
    if fluid.name == "own gas" and fluid.gamma == Fluid.gamma:
        yield f"Gamma is assumed to be {fluid.gamma}. A lower one needs up to 13 % more area: give --gamma."
    if (factor := failure.real_gas_factor(train.kelvin)) > 1.005:
        yield f"The flow is raised by {percent(factor - 1)}, since the gas is far from ideal at the inlet."
    if failure.is_dense and fluid.fixed_z is not None:
        yield "The gas is dense or liquid at this inlet. Even with its Z, the flow may be far too low."
    elif fluid.is_gas and fluid.fixed_z is None:
        yield range_note(fluid.name, duty.inlet, train.kelvin)
    if not fluid.is_gas and fluid.name != "water":
        if not fluid.boils_at(train.kelvin):
            yield "The liquid is taken not to boil in the relief valve. Give --vapor-pressure to check."
        if not fluid.viscosity:
            listed = significant(1000 * float(viscosity(fluid, train.kelvin)), 2)
            yield f"The area assumes a viscosity of {listed} cP. Give --viscosity."


def rows(result: Result) -> list[tuple[str, str]]:
    """A result as labels and values: the answer, then its basis."""
    basis, area, cold = result["basis"], result["area"]["value"], result["cold_flow"]
    ceiling, winter = text(result["ceiling"]), "-20 F" if basis["temperature"]["unit"] == "F" else "-29 C"
    lines = [("Failed-open flow", text(result["flow"]) + (f"  ({text(cold)} at {winter})" if cold else ""))]
    if basis["rule"]:
        lines.append(("Ceiling", f"{ceiling}  ({basis['rule']})"))
    if not basis["rule"] or result["relieving"] != result["ceiling"]:
        lines.append(("Relieving at", text(result["relieving"])))
    if not result["needed"]:
        return lines
    if basis["standard"]:
        lines.append(
            ("Relief area", f"{significant(area, 3)} in2  ({significant(area * SQUARE_INCH * 1e6, 3)} mm2)")
        )
    if size := result["orifice_area"]:
        lines.append(("Orifice", f"{result['orifice']}  ({size['value']:g} in2, API 526)"))
    gas = basis["regime"] != "liquid"
    trim = f"xT {basis['xt']:.2f}" if gas else f"FL {basis['fl']:.2f}"
    trim += " (assumed, to err high)" if basis["trim_assumed"] else ""
    heat = f"{basis['temperature']['value']:.0f} {basis['temperature']['unit']}"
    fluid = f"{result['fluid']} at {heat}, SG {basis['gravity']:.3g}"
    lines += [
        ("", ""),
        (
            "Fluid",
            fluid
            + (f", gamma {basis['gamma']:.4g}" if gas else f", {significant(basis['viscosity_cp'], 2)} cP"),
        ),
        (
            "Regulator",
            f"Cv {significant(basis['cv'], 3)}, {trim}" + (f", {basis['method']} method" if gas else ""),
        ),
        ("Wide open from", f"{text(basis['inlet'])} to {text(result['relieving'])}"),
    ]
    if basis["standard"]:
        venting = f"{basis['regime']} flow to {text(basis['back_pressure'])}"
        lines.append(("Relief valve", f"{basis['standard']}, {venting}, Kd {basis['kd']}"))
    return lines
