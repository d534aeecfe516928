"""The guided test's view: the step, its target and its settling, then the summary and results."""

import math
import textwrap

from fieldtool.physics.display import percent
from fieldtool.study.guided_test.steps import STEPS, GuidedTest, Step
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.panel import StyledLine, wrapped

_BAR = 20


def guided_test(view: View, conductor: GuidedTest | None, live: bool, width: int) -> list[StyledLine]:
    record, show, rows = view.study.tests[view.index], view.show, []
    readings, results = record.readings(), record.results(show)
    if conductor and (step := conductor.step):
        rows += _step(view, conductor, step, width)
    elif closing := record.closing(results):
        ink = {True: "bold good", False: "bold bad", None: "bold caution"}[closing.passed]
        rows += wrapped(f"{closing.name}: {closing.text}", width, ink)
        rows += wrapped("r writes the report" + "; g runs the test again." * live, width, "faint")
    elif live:
        rows += wrapped(
            "Press g to start the guided test. Lock-up, four rising loads, three falling loads "
            "and a timed shut-in: about four minutes.",
            width,
        )
    elif not readings:
        rows += wrapped("No guided test has been run up to this moment.", width)
    for result in results:
        lines = textwrap.wrap(f"{result.name}: {result.text}", max(width - 8, 10))
        ink = "bold good" if result.passed else "bold bad"
        rows += [[(f" {result.mark * (not n):<5}", ink), (line, "")] for n, line in enumerate(lines)]
    rows += [[]] + [
        [(f" {r.kind.replace('_', '-'):<8}{show.flow(r.flow):>14}{show.outlet(r.outlet):>16}", "faint")]
        for r in readings
    ]
    return rows


def _step(view: View, conductor: GuidedTest, step: Step, width: int) -> list[StyledLine]:
    route: StyledLine = [(" ", "")] + [
        (
            f" {f'{each.load:.0%}' if each.load else 'shut'} ",
            "bold reverse" if n == conductor.index else "faint",
        )
        for n, each in enumerate(STEPS)
    ]
    state, share = conductor.settling(view.time)
    done = round(_BAR * share)
    metered = view.now.source not in ("none", "design")
    typing = " Type each flow in with f." * (view.now.source != "meter" and step.load > 0)
    return [
        *wrapped(f"STEP {conductor.index + 1} OF {len(STEPS)}: {step.instruction}", width, "bold caution"),
        route,
        [
            (" Target ", "bold"),
            (_target(view, conductor, step), ""),
            *(
                [("   now ", "bold"), (view.show.flow(max(view.now.flow, 0.0)), "bold flow")]
                if metered
                else []
            ),
        ],
        [(" " + "█" * done, "good"), ("░" * (_BAR - done), "faint"), (f" {state}", "bold")],
        *wrapped(f"Enter takes the reading now, x skips the step, g stops.{typing}", width, "faint"),
    ]


def _target(view: View, conductor: GuidedTest, step: Step) -> str:
    if not step.load:
        return "no flow"
    if math.isnan(conductor.peak):
        return f"{percent(step.load)} of the load's peak"
    basis = "the design flow" if view.hydraulics.regulator.design_flow else "the most seen"
    return f"{view.show.flow(step.load * conductor.peak)}, {percent(step.load)} of {basis}"
