"""The report: what goes on its pages, in the customer's words and one system of units."""

import contextlib
import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fieldtool.axes import duration_text
from fieldtool.diagnosis.findings import Assessment, Fact, Finding, table
from fieldtool.diagnosis.verdict import most_urgent
from fieldtool.diagnosis.wording.session import ESTIMATED
from fieldtool.errors import InputError
from fieldtool.physics.display import System, system_of
from fieldtool.physics.fluids import OXYGEN_CAUTION
from fieldtool.report import basis, plots
from fieldtool.report.marks import CheckRow, pass_and_fail
from fieldtool.report.pages import render
from fieldtool.report.paper import Paper, one_system, usual_paper
from fieldtool.skid.model import UNTAGGED, Regulator
from fieldtool.source import Note
from fieldtool.stream import Event
from fieldtool.study.changes import Changes, compare_studies
from fieldtool.study.study import Study

_MOST_EVENTS = 200
_STEPS = {"lockup": "Lock-up", "rise": "Rising load", "fall": "Falling load", "shut_in": "Shut in"}


@dataclass(frozen=True)
class ReportOptions:
    system: System = "skid"
    paper: Paper | None = None
    simulated: bool = False  # for a demo whose skid file no longer says so


def render_report(
    study: Study,
    options: ReportOptions | None = None,
    *,
    before: Study | None = None,
    notes: Sequence[Note] = (),
) -> str:
    """`notes` are those of the file that was read."""
    options = options or ReportOptions()
    system = one_system(study.skid, options.system)
    assessments = study.diagnosis.assessments(system)
    in_own_units, study = study, _shown_in(study, system)
    skid, first = study.skid, most_urgent(assessments)
    changes = {each.index_after: each for each in compare_studies(before, study)} if before else {}
    events = [event for event in study.events if event.data.get("action") != "step"]
    listed = events[:_MOST_EVENTS]
    order = sorted(range(len(assessments)), key=lambda index: assessments[index] is not first)
    show = skid.regulators[order[0]].display
    return render(
        "report.html",
        skid=skid,
        paper=options.paper or usual_paper(system_of(show.outlet_unit)),
        simulated=options.simulated or any(each.skid.simulated for each in (study, before) if each),
        caution=OXYGEN_CAUTION if skid.fluid.caution == OXYGEN_CAUTION else "",
        guided=any(test.readings() for test in study.tests),
        recorded=_recorded(study),
        day=study.moment(study.diagnosis.start, "%Y-%m-%d") if study.dated else "",
        found_recorded=_recorded(before) if before else "",
        regulators=[_regulator(study, i, assessments[i], before, changes.get(i), listed) for i in order],
        events=[(study.when(event.time), _described(event, in_own_units, study)) for event in listed],
        unlisted=len(events) - len(listed),
        instruments=basis.instruments(study),
        assumptions=[
            *dict.fromkeys(note.for_customer for note in notes if note.for_customer),
            *(basis.stated(regulator, regulator.display) for regulator in skid.regulators),
            *basis.assumptions(skid, show),
        ],
    )


def _shown_in(study: Study, system: System) -> Study:
    """The same study with the report's units as its own, so that no part can slip back into the skid's."""
    shown = copy.copy(study)
    regulators = tuple(
        replace(each, display=each.display.in_system(system)) for each in study.skid.regulators
    )
    shown.skid = replace(study.skid, regulators=regulators)
    return shown


def _regulator(
    study: Study,
    index: int,
    assessment: Assessment,
    before: Study | None,
    changes: Changes | None,
    marked: Sequence[Event],
) -> dict[str, Any]:
    analyzer, regulator = study.diagnosis.analyzers[index], study.skid.regulators[index]
    show, fault = regulator.display, assessment.fault
    trusted = assessment.verdict != "sensor_fault"
    old_curve = before.flow_curve(changes.index_before) if before and changes else None
    point = (
        fault.point
        if fault and fault.point.flow > 0 and not fault.point.shut
        else analyzer.totals.coverage.peak
    )
    rows = pass_and_fail(study, index, assessment, show)
    setpoints = dict.fromkeys(
        show.outlet(each[1]) for each in (analyzer.inputs.setpoints[0], analyzer.inputs.setpoints[-1])
    )
    findings = sorted(assessment.findings, key=lambda each: (each is not fault, each.severity == "info"))
    return {
        "tag": "" if regulator.tag == UNTAGGED and len(study.skid.regulators) == 1 else regulator.tag,
        "nameplate": regulator,
        "cv": f"{regulator.valve.cv:.4g}" if regulator.valve.cv > 0 else "not stated",
        "setpoint": "varies"
        if regulator.setpoint_channel
        else ", then ".join(setpoints) + regulator.setpoint_mark,
        "title": assessment.title,
        "level": _level(assessment, rows),
        "fault": fault,
        "summary": fault.summary if fault else assessment.summary,
        "cautions": _cautions(assessment, regulator),
        "advice": _advice(assessment, rows),
        "others": [each for each in findings if each is not fault and each.severity != "info"],
        "noted": [each.title.lower() for each in findings if each.severity == "info"],
        "findings": [(each, _facts(study, each)) for each in findings],
        "shares": bool(analyzer.hydraulics.sharing),
        "in_parallel": bool(analyzer.hydraulics.partners),
        "rows": rows,
        "excursions": assessment.excursions,
        # How an ambiguous key was read matters only to whoever wrote the skid file.
        "not_assessed": [note for note in assessment.not_assessed if note not in regulator.notes],
        "trends": plots.trend_plots(study, index, show, assessment, marked),
        "curve": plots.curve_plot(study, index, show, old_curve) if trusted else None,
        "no_curve": "no load was measured" if trusted else "a reading is suspect",
        "measured": [
            (each.name, each.text) for each in study.measured(index, show).values() if each and trusted
        ],
        "rating": basis.against_the_rating(analyzer.hydraulics, point, show) if point and trusted else [],
        "rating_at": study.when(point.end) if point else "",
        "steps": [
            (
                _STEPS.get(each.kind, each.kind),
                "not measured" if math.isnan(each.flow) else show.flow(each.flow),
                show.outlet(each.outlet),
            )
            for each in study.tests[index].readings()
        ],
        "changes": changes,
        "compared": _compared(before, study, changes) if before and changes else [],
    }


def _cautions(assessment: Assessment, regulator: Regulator) -> list[str]:
    """Warnings for page one, where the verdict depends on an estimate."""
    cautions = []
    if (order := assessment.order) and not order.stated:
        cautions.append(
            f"The Cv to order is based on an estimated demand of {regulator.display.flow(order.demand)}, "
            "which was not measured. Confirm the demand before ordering."
        )
    # The summary of a healthy regulator already says so.
    if regulator.setpoint_basis == "estimated" and assessment.verdict != "healthy":
        cautions.append(ESTIMATED)
    return cautions


def _level(assessment: Assessment, rows: Sequence[CheckRow]) -> str:
    if assessment.fault:
        return assessment.fault.severity
    if any(row.mark == "FAIL" for row in rows):
        return "warning"
    return "ok" if assessment.verdict == "healthy" else "idle"


def _advice(assessment: Assessment, rows: Sequence[CheckRow]) -> str:
    if fault := assessment.fault:
        return fault.advice
    if failed := [row.name.lower() for row in rows if row.mark == "FAIL"]:
        return f"The guided test failed on {' and '.join(failed)}. Inspect the regulator, then test again."
    if assessment.standing_by:
        return "No repair is needed."
    if assessment.verdict != "healthy":
        return "Do not order parts on this report. Test again with the supply on and under the usual load."
    if any(row.mark == "NOT TESTED" for row in rows):
        return "No repair is needed. This does not cover the checks marked NOT TESTED."
    return "No repair is needed."


def _facts(study: Study, finding: Finding) -> tuple[Fact, ...]:
    more = ("When", study.when_seen(finding)), ("Other possible causes", finding.other_causes)
    return table(*finding.facts, *more)


def _compared(before: Study, after: Study, changes: Changes) -> basis.Rows:
    """The nameplates are given where they differ, as they do once the regulator has been replaced."""
    old, new = before.skid.regulators[changes.index_before], after.skid.regulators[changes.index_after]
    plates = _nameplate(old), _nameplate(new)
    rows: basis.Rows = [("Regulator", *plates, "")] if plates[0] != plates[1] else []
    rows.append(("Verdict", changes.before.title, changes.after.title, ""))
    return rows + [each.cells() for each in changes.changes if each.is_measured]


def _nameplate(regulator: Regulator) -> str:
    cv = f"Cv {regulator.valve.cv:.4g}" if regulator.valve.cv > 0 else ""
    return ", ".join(filter(None, (regulator.make, regulator.model, regulator.serial, cv)))


def _recorded(study: Study) -> str:
    start, end = study.diagnosis.start, study.diagnosis.end
    if not study.dated:
        return f"{duration_text(end - start)}, undated"
    first, last = (study.moment(each, "%Y-%m-%d %H:%M") for each in (start, end))
    zone = study.moment(end, "%Z")
    zone = zone if len(zone) <= 5 else study.moment(end, "UTC%z")  # Windows spells it out
    return f"{first} to {last.removeprefix(first[:11])} {zone} ({duration_text(end - start)})"


def _described(event: Event, typed: Study, shown: Study) -> str:
    """A typed setpoint or flow is given in the report's units. A note stays as it was written."""
    for own, regulator in zip(typed.skid.regulators, shown.skid.regulators, strict=True):
        if own.tag == event.regulator and event.text:
            with contextlib.suppress(InputError):
                show, skid = regulator.display, typed.skid
                if event.kind == "setpoint":
                    return f"{own.tag} set to {show.outlet(skid.parse_setpoint(own, event.text))}"
                if event.kind == "flow":
                    return f"{own.tag} flow read as {show.flow(skid.parse_flow(own, event.text))}"
    return "Readings are missing here" if event.kind == "gap" else event.describe()
