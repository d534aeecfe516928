"""A sizing result as rows of labels and values."""

import math
from collections.abc import Iterator
from typing import TypeAlias

from fieldtool.physics.display import percent, rounded_up, significant
from fieldtool.physics.valve import KV_PER_CV
from fieldtool.sizing.calculator import Margin, Sizing
from fieldtool.sizing.selection import OVERSIZED_FACTOR, Selection

Row: TypeAlias = tuple[str, str]


def rows(sizing: Sizing, selection: Selection | None = None) -> list[Row]:
    """The answer comes first. `selection` replaces the result's own Cv needed and Cv to order."""
    unknown, units = sizing.case.unknown, sizing.units
    selection = selection or sizing.selection
    point = sizing.flow, sizing.inlet, sizing.outlet
    in_systems = [units.point(*point, system) for system in ("skid", "us", "metric")]
    label = "Cv needed" if unknown in ("cv", "margin") else "Cv"
    main = {"cv": (label, _cv(selection.needed_cv if selection else sizing.cv))}
    for name in ("flow", "inlet", "outlet"):
        first, *others = dict.fromkeys(figures[name].text() for figures in in_systems)
        main[name] = (name.capitalize(), f"{first}  ({', '.join(others)})" if others else first)
    if unknown == "pipe":
        return [*_pipe(sizing), main["flow"], *_flow(sizing)]
    if unknown == "drop":
        drop = ("Drop", units.difference(sizing.drop).text())
        return [drop, main["cv"], main["flow"], *_flow(sizing), *_pipe(sizing)]
    lines = [main.pop("cv" if sizing.margin else unknown)]
    if sizing.margin:
        lines += _margin(sizing, sizing.margin)
    if selection and sizing.cv:
        lines += [order_row(sizing, selection), *_other_size(sizing, selection)]
    choked = ("Choked", "yes" if sizing.choked else "no")
    return [*lines, *main.values(), choked, *_stages(sizing), *_flow(sizing), *_pipe(sizing)]


def order_row(sizing: Sizing, selection: Selection) -> Row:
    cv = rounded_up(selection.cv_to_order)
    text = f"{cv:g}  (Kv {rounded_up(cv * KV_PER_CV):g})"
    text += f", with a safety factor of {sizing.case.safety_factor:g}"
    return "Cv to order", f"{text}, for all in parallel" if selection.parallel_cv else text


def method_rows(sizing: Sizing, methods: dict[str, Sizing]) -> Iterator[tuple[str, str, str]]:
    """A heading, and then the answer by each gas method."""
    unknown = "cv" if sizing.margin else sizing.case.unknown
    yield "Method", unknown.capitalize(), ""
    for name, each in methods.items():
        if unknown == "cv":
            value = significant(each.cv, 3) if math.isfinite(each.cv) else "none"
        else:
            value = sizing.units.point(each.flow, each.inlet, each.outlet)[unknown].text()
        label = f"{name} (used)" if name == sizing.case.method else name
        yield label, value, "choked" if each.choked else ""


def _cv(cv: float) -> str:
    return f"{significant(cv, 3)}  (Kv {significant(cv * KV_PER_CV, 3)})" if math.isfinite(cv) else "none"


def _margin(sizing: Sizing, margin: Margin) -> Iterator[Row]:
    units, rated = sizing.units, significant(sizing.case.group.valve.cv, 3)
    if 0 < margin.utilization < math.inf:
        rated += f", {percent(margin.utilization)} in use: a margin of {percent(margin.spare)}"
    yield "Rated Cv", rated
    drop = units.difference(sizing.inlet - margin.achievable_outlet)
    yield "Predicted drop", "no drop passes this flow" if drop.value is None else drop.text()
    yield "Achievable outlet", units.outlet(margin.achievable_outlet).text()
    yield "Inlet needed", units.inlet(margin.inlet_needed).text()


def _other_size(sizing: Sizing, selection: Selection) -> Iterator[Row]:
    if selection.parallel_cv:
        yield "In parallel", f"Cv {selection.parallel_cv:g}, in addition to this regulator"
    rated = sizing.case.group.valve.cv
    large_enough = selection.cv_to_order <= rated * (1 + 1e-8)
    if sizing.margin and large_enough and rated <= OVERSIZED_FACTOR * selection.needed_cv:
        return  # the given regulator is the right size
    inches = selection.orifice_inches
    yield "Next size", selection.next_size()[0]
    yield "Equivalent orifice", f"{significant(inches, 3)} in  ({significant(inches * 25.4, 3)} mm)"


def _stages(sizing: Sizing) -> Iterator[Row]:
    group, units, count = sizing.case.group, sizing.units, len(sizing.stages)
    if not (group.interstage or group.series):
        return
    for number, stage in enumerate(sizing.stages, 1):
        # The pressure between two stages has the same unit in both rows.
        outlet = units.inlet(stage.outlet) if number < count else units.outlet(stage.outlet)
        text = f"{units.inlet(stage.inlet).text()} to {outlet.text()}: Cv {_cv(stage.cv)}"
        label = f"Stage {number}" if count > 1 else "At the regulator"
        yield label, f"{text}, choked" if group.is_choked(stage) else text


def _pipe(sizing: Sizing) -> Iterator[Row]:
    if not (pipe := sizing.pipe):
        return
    loss = pipe.loss.text(3) if pipe.carries else "all the pressure,"
    bore = f" ({pipe.bore.text(3)} inside)" if sizing.case.pipe and sizing.case.pipe.sizes else ""
    yield "Pipe loss", f"{loss} in {pipe.length.value:g} {pipe.length.unit} of {pipe.name}{bore}"
    if pipe.at_load.value is not None:
        yield "At the load", pipe.at_load.text()
    if pipe.velocity.value is not None:
        yield "Pipe velocity", pipe.velocity.text(2)


def _flow(sizing: Sizing) -> Iterator[Row]:
    units = sizing.units
    if (fuel := units.fuel(sizing.flow)) and fuel.load.value is not None:
        yield "As fuel", f"{fuel.load.text()} is {fuel.flow.text()}, at {fuel.heating_value.text()}"
    if velocity := sizing.velocity:
        if velocity.size:
            yield "Velocity", f"{units.velocity(velocity.speed).text(2)} in a {velocity.size} valve"
        if velocity.usual_size and velocity.verdict != "usual":
            usual = "3 to 6 ft/s" if units.us else "0.9 to 1.8 m/s"
            yield "In a building", f"{usual} takes a {velocity.usual_size} valve"
    if viscous := sizing.viscous:
        state = "turbulent" if viscous.turbulent else "not turbulent"
        yield "Reynolds number", f"{significant(viscous.reynolds, 3)}: {state}"
