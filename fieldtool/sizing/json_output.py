"""The results of `size`, `relief` and `convert` as JSON data. A figure that does not exist is None."""

import math
from dataclasses import asdict, is_dataclass
from typing import Any

from fieldtool.physics.fluids.viscosity import centipoise
from fieldtool.physics.valve import KV_PER_CV
from fieldtool.sizing import notes, relief_text
from fieldtool.sizing.calculator import Sizing, solve_by_each_method
from fieldtool.sizing.converter import Conversion
from fieldtool.sizing.relief import Relief
from fieldtool.sizing.relief_area import ORIFICES, SQUARE_INCH
from fieldtool.sizing.result_units import Figure, ResultUnits, number


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_json(each) for each in value]
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value


def _solution(sizing: Sizing, units: ResultUnits) -> dict[str, Any]:
    point = units.point(sizing.flow, sizing.inlet, sizing.outlet)
    return {"cv": number(sizing.cv), "choked": sizing.choked, **point, "possible": sizing.possible}


def size_json(sizing: Sizing) -> dict[str, Any]:
    case, group, units = sizing.case, sizing.case.group, sizing.units
    result = _solution(sizing, units) | {
        "solved_for": case.unknown,
        "fluid": case.fluid.name,
        "method": case.method,
        "flashing": sizing.flashing,
        "cavitating": sizing.cavitating,
        "kv": number(sizing.cv * KV_PER_CV),
        "drop": units.difference(sizing.drop),
        "z": number(float(case.fluid.z(sizing.inlet, group.kelvin))) if case.method == "iec" else None,
        "us": units.point(sizing.flow, sizing.inlet, sizing.outlet, "us"),
        "metric": units.point(sizing.flow, sizing.inlet, sizing.outlet, "metric"),
    }
    if fuel := units.fuel(sizing.flow):
        result["fuel"] = fuel
    if case.unknown not in ("cv", "drop", "pipe"):
        result["max_flow"] = units.flow(sizing.max_flow)
    if margin := sizing.margin:
        result["rated_cv"] = number(group.valve.cv)
        result["utilisation"] = number(margin.utilization)
        result["margin"] = number(margin.spare)
        result["capacity"] = units.flow(margin.capacity)
        result["predicted_drop"] = units.difference(sizing.inlet - margin.achievable_outlet)
        result["achievable_outlet"] = units.outlet(margin.achievable_outlet)
        result["inlet_needed"] = units.inlet(margin.inlet_needed)
    if selection := sizing.selection:
        result["safety_factor"] = case.safety_factor
        result["cv_to_order"] = number(selection.cv_to_order)
        result["kv_to_order"] = number(selection.cv_to_order * KV_PER_CV)
        result["orifice"] = Figure(number(selection.orifice_inches), "in")
        result["next_size"] = selection.next_size()[0] if sizing.cv else None
    if methods := solve_by_each_method(case):
        result["methods"] = {name: _solution(each, units) for name, each in methods.items()}
    if sizing.stages and (group.interstage or group.series):
        result["stages"] = [
            {
                "inlet": units.inlet(stage.inlet),
                "outlet": units.outlet(stage.outlet),
                "cv": number(stage.cv),
                "choked": group.is_choked(stage),
            }
            for stage in sizing.stages
        ]
    if between := sizing.usual_interstages:
        result["usual_interstage"] = [units.inlet(pascals) for pascals in between]
    if sizing.pipe:
        result["pipe"] = sizing.pipe
    if velocity := sizing.velocity:
        sizes = {"size": velocity.size, "verdict": velocity.verdict, "usual_size": velocity.usual_size}
        result["velocity"] = asdict(units.velocity(velocity.speed)) | sizes
    if viscous := sizing.viscous:
        result["reynolds"] = number(viscous.reynolds)
        result["turbulent"] = viscous.turbulent
        result["least_share"] = number(viscous.least_share)
    impossible = [] if sizing.possible else [f"Impossible: {notes.why_impossible(sizing)}"]
    result["notes"] = [*impossible, *notes.notes(sizing)]
    return dict(_as_json(result))


def relief_json(relief: Relief) -> dict[str, Any]:
    failure, case, units = relief.failure, relief.failure.case, relief.units
    valve, fluid, kelvin = case.group.valve, case.fluid, case.group.kelvin
    result = {
        "fluid": fluid.name,
        "needed": relief.flow > 0,
        "flow": units.flow(relief.flow),
        "cold_flow": None if relief.cold_flow is None else units.flow(relief.cold_flow),
        "ceiling": relief.ceiling,
        "relieving": units.outlet(case.outlet),
        "area": Figure(number(relief.area / SQUARE_INCH), "in2"),
        "orifice": relief.orifice,
        "orifice_area": Figure(ORIFICES[relief.orifice], "in2") if relief.orifice else None,
        "basis": {
            "inlet": units.inlet(case.inlet),
            "maop": units.outlet(failure.maop) if failure.maop else None,
            "rule": failure.ceiling.rule if failure.ceiling else None,
            "back_pressure": units.outlet(failure.back_pressure),
            "temperature": units.temperature(kelvin),
            "cv": number(valve.cv),
            "method": case.method,
            "xt": number(valve.xt or math.nan) if fluid.is_gas else None,
            "fl": None if fluid.is_gas else valve.fl,
            "trim_assumed": failure.trim_assumed,
            "gravity": fluid.gravity,
            "gamma": number(failure.gamma) if fluid.is_gas else None,
            "viscosity_cp": None if fluid.is_gas else number(centipoise(fluid, kelvin)),
            "regime": relief.regime,
            "standard": "API 520" if relief.within_api_520 else None,
            "kd": relief.kd,
        },
        "notes": [*relief_text.notes(relief), relief_text.SCREENING],
    }
    return dict(_as_json(result))


def conversion_json(conversion: Conversion) -> dict[str, Any]:
    return asdict(conversion.results[0]) | asdict(conversion)
