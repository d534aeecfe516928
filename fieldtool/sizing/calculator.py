"""The answer to a sizing question, as plain data and as rows of text."""

from typing import Any

from fieldtool.physics.display import percent, rounded_up, significant
from fieldtool.physics.valve import KV_PER_CV
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.notes import notes
from fieldtool.sizing.result_units import text
from fieldtool.sizing.selection import OVERSIZED_FACTOR
from fieldtool.sizing.solution import Solved


def answer(duty: SizingCase) -> dict[str, Any]:
    """The result of `fieldtool size --json`. A figure that does not exist is None, and never NaN."""
    solved = Solved(duty)
    result = solved.result()
    return result | {"notes": notes(solved, result)}


def _cv(value: float | None) -> str:
    return "none" if value is None else f"{significant(value, 3)}  (Kv {significant(value * KV_PER_CV, 3)})"


def rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    """A result as labels and values, with what was asked for first."""

    def all_units(name: str) -> str:
        first, *others = dict.fromkeys(
            text(figures[name]) for figures in (result, result["us"], result["metric"])
        )
        return f"{first}  ({', '.join(others)})" if others else first

    flow = ("Flow", all_units("flow"))
    if result["solved_for"] == "pipe":
        return [*_pipe_rows(result), flow, *_flow_rows(result)]
    if result["solved_for"] == "drop":
        drop = ("Drop", text(result["drop"]))
        return [drop, ("Cv", _cv(result["cv"])), flow, *_flow_rows(result), *_pipe_rows(result)]

    sized = result["solved_for"] in ("cv", "margin")
    basics = {"cv": ("Cv needed" if sized else "Cv", _cv(result["cv"]))}
    basics |= {name: (name.capitalize(), all_units(name)) for name in ("flow", "inlet", "outlet")}
    lines = [basics.pop("cv" if sized else result["solved_for"])]
    if result["solved_for"] == "margin":
        used, margin, drop = result["utilisation"], result["margin"], result["predicted_drop"]
        share = (
            ""
            if used is None or margin is None
            else f", {percent(used)} in use: a margin of {percent(margin)}"
        )
        lines += [
            ("Rated Cv", significant(result["rated_cv"], 3) + share),
            ("Predicted drop", "no drop passes this flow" if drop["value"] is None else text(drop)),
            ("Achievable outlet", text(result["achievable_outlet"])),
            ("Inlet needed", text(result["inlet_needed"])),
        ]
    if result.get("next_size"):
        inches, order = result["orifice"]["value"], rounded_up(result["cv_to_order"])
        lines += [
            (
                "Cv to order",
                f"{order:g}  (Kv {rounded_up(order * KV_PER_CV):g}), "
                f"with a safety factor of {result['safety_factor']:g}",
            ),
        ]
        lines += (
            []
            if _well_sized(result)
            else [
                ("Next size", result["next_size"]),
                ("Equivalent orifice", f"{significant(inches, 3)} in  ({significant(inches * 25.4, 3)} mm)"),
            ]
        )
    lines += [*basics.values(), ("Choked", "yes" if result["choked"] else "no")]
    stages = result.get("stages", [])
    for number, stage in enumerate(stages, 1):
        # A pressure between two stages is given in one unit.
        outlet = stages[number]["inlet"] if number < len(stages) else stage["outlet"]
        duty = f"{text(stage['inlet'])} to {text(outlet)}: Cv {_cv(stage['cv'])}"
        lines.append(
            (
                f"Stage {number}" if len(stages) > 1 else "At the regulator",
                duty + (", choked" if stage["choked"] else ""),
            )
        )
    return [*lines, *_flow_rows(result), *_pipe_rows(result)]


def _well_sized(result: dict[str, Any]) -> bool:
    """Then there is no other size to look for."""
    return bool(result["cv_to_order"] <= result.get("rated_cv", 0) <= OVERSIZED_FACTOR * result["cv"])


def _pipe_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    if not (pipe := result.get("pipe")):
        return []
    loss = text(pipe["loss"], 3) if pipe["carries"] else "all the pressure,"
    bore = f" ({text(pipe['bore'], 3)} inside)" * ("ID" not in pipe["name"].upper())
    lines = [
        (
            "Pipe loss",
            f"{loss} in {pipe['length']['value']:g} {pipe['length']['unit']} of {pipe['name']}{bore}",
        )
    ]
    known = (("At the load", pipe["at_load"], 4), ("Pipe velocity", pipe["velocity"], 2))
    return lines + [(label, text(each, digits)) for label, each, digits in known if each["value"] is not None]


def _flow_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    lines = []
    if (fuel := result.get("fuel")) and fuel["load"]["value"] is not None:
        lines.append(
            ("As fuel", f"{text(fuel['load'])} is {text(fuel['flow'])}, at {text(fuel['heating_value'])}")
        )
    if velocity := result.get("velocity"):
        usual = "3 to 6 ft/s" if velocity["unit"] == "ft/s" else "0.9 to 1.8 m/s"
        if velocity["size"]:
            lines.append(("Velocity", f"{text(velocity, 2)} in a {velocity['size']} valve"))
        if velocity["usual_size"] and velocity["verdict"] != "usual":
            lines.append(("In a building", f"{usual} takes a {velocity['usual_size']} valve"))
    if "reynolds" in result:
        state = "turbulent" if result["turbulent"] else "not turbulent"
        lines.append(("Reynolds number", f"{significant(result['reynolds'], 3)}: {state}"))
    return lines


def method_rows(result: dict[str, Any]) -> list[tuple[str, str, str]]:
    """What each gas method gives for the unknown, under a heading."""
    unknown = "cv" if result["solved_for"] == "margin" else result["solved_for"]
    lines = [("Method", unknown.capitalize(), "")]
    for name, each in result["methods"].items():
        value = text({"value": each["cv"], "unit": ""}, 3).strip() if unknown == "cv" else text(each[unknown])
        used = " (used)" if name == result["method"] else ""
        lines.append((name + used, value, "choked" if each["choked"] else ""))
    return lines
