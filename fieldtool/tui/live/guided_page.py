"""The Test view: the current step with its target and progress, then the summary and results."""

import math
import textwrap

from fieldtool.physics.display import percent
from fieldtool.study.guided_test.steps import STEPS, GuidedTest, Step
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.panel import StyledLine, wrapped

_BAR = 20


def guided_test(view: View, test: GuidedTest | None, live: bool, width: int) -> list[StyledLine]:
    record, show = view.study.tests[view.index], view.show
    rows: list[StyledLine] = []
    readings, results = record.readings(), record.results(show)
    if test and (step := test.step):
        rows += _step(view, test, step, width)
    elif closing := record.closing(results):
        ink = {True: "bold good", False: "bold bad", None: "bold caution"}[closing.passed]
        rows += wrapped(f"{closing.name}: {closing.text}", width, ink)
        again = ", or g to run the test again" if live else ""
        rows += wrapped(f"Press r to write the report{again}.", width, "faint")
    elif live:
        rows += wrapped(
            "Press g to start the guided test. It takes about four minutes: lock-up, four rising loads, "
            "three falling loads and a timed shut-in.",
            width,
        )
    elif not readings:
        rows += wrapped("No guided test has been run up to this point in the log.", width)
    for result in results:
        lines = textwrap.wrap(f"{result.name}: {result.text}", max(width - 8, 10))
        ink = "bold good" if result.passed else "bold bad"
        rows += [[(f" {'' if n else result.mark:<5}", ink), (line, "")] for n, line in enumerate(lines)]
    rows += [[]] + [
        [(f" {r.kind.replace('_', '-'):<8}{show.flow(r.flow):>14}{show.outlet(r.outlet):>16}", "faint")]
        for r in readings
    ]
    return rows


def _step(view: View, test: GuidedTest, step: Step, width: int) -> list[StyledLine]:
    sequence: StyledLine = [(" ", "")]
    for n, each in enumerate(STEPS):
        name = f"{each.load:.0%}" if each.load else "closed"
        sequence.append((f" {name} ", "bold reverse" if n == test.index else "faint"))
    target: StyledLine = [(" Target ", "bold"), (_target(view, test, step), "")]
    if view.has_flow:
        target += [("   now ", "bold"), (view.show.flow(max(view.now.flow, 0.0)), "bold flow")]
    state, share = test.settling(view.time)
    done = round(_BAR * share)
    typing = " Press f to enter each flow." if view.now.source != "meter" and step.load > 0 else ""
    return [
        *wrapped(f"STEP {test.index + 1} OF {len(STEPS)}: {step.instruction}", width, "bold caution"),
        sequence,
        target,
        [(" " + "█" * done, "good"), ("░" * (_BAR - done), "faint"), (f" {state}", "bold")],
        *wrapped(f"Enter takes the reading now, x skips the step, g stops.{typing}", width, "faint"),
    ]


def _target(view: View, test: GuidedTest, step: Step) -> str:
    if not step.load:
        return "no flow"
    if math.isnan(test.peak):
        return f"{percent(step.load)} of the peak load"
    basis = "the design flow" if view.hydraulics.regulator.design_flow else "the highest flow so far"
    return f"{view.show.flow(step.load * test.peak)}, {percent(step.load)} of {basis}"
