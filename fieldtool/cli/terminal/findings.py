"""Findings as text: a summary, what to do, and the evidence as a small table."""

import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fieldtool.axes import duration_text
from fieldtool.cli.terminal.output import print_text
from fieldtool.diagnosis.findings import Assessment, Fact, table
from fieldtool.study.study import Study

if TYPE_CHECKING:
    from fieldtool.study.spot_check.result import SpotCheck

_COLORS = {"alarm": "red", "warning": "yellow", "info": "cyan"}


def print_findings(study: Study) -> None:
    diagnosis = study.diagnosis
    lasted = duration_text(diagnosis.end - diagnosis.start)
    print_text(f"{study.skid.name}: {diagnosis.samples} samples over {lasted}, from {study.label}")
    regulators, assessments = study.skid.regulators, diagnosis.assessments()
    # A monitor comes after its worker, whose result is the station's.
    places = [(regulators.index(study.skid.worker_of(each)), bool(each.monitors)) for each in regulators]
    for index in sorted(range(len(regulators)), key=places.__getitem__):
        assessment, show = assessments[index], regulators[index].display
        print_text()
        _print_assessment(assessment, study)
        _print_list("Time outside the band", assessment.excursions)
        measured = [(each.name, each.text) for each in study.measured(index, show).values() if each]
        tested = [
            (each.name, f"{each.text} {each.mark}".rstrip()) for each in study.tests[index].results(show)
        ]
        for heading, rows in (("Measured", measured), ("Guided test", tested)):
            if rows:
                print_text()
                print_text(heading, 2, bold=True)
                _print_rows(rows)
        _print_list("Limits of this result", assessment.not_assessed)


def print_spot_check(result: "SpotCheck") -> None:
    """The verdict and the next reading, which a script needs by its flag."""
    reading = result.next_reading
    _print_assessment(result.assessment, None)
    print_text()
    print_text("Next reading" if sys.stdout.isatty() else f"Next reading: {reading.flag}", 2, bold=True)
    print_text(f"{reading.how} {reading.why}", 4)


def print_spot_check_notes(result: "SpotCheck") -> None:
    _print_list("Not assessed", result.assessment.not_assessed)
    print_text()
    for note in result.notes:
        print_text(note, 2, dim=True)


def _print_assessment(assessment: Assessment, study: Study | None) -> None:
    """The verdict first, then each other fault with its evidence, then the notes."""
    fault = assessment.fault
    if not fault:
        color = "green" if assessment.verdict == "healthy" else "cyan"
        print_text(f"{assessment.tag}: {assessment.title}", bold=True, fg=color)
        print_text(assessment.summary, 2)
    for finding in (each for each in assessment.findings if each.severity != "info"):
        heading, color = f"{finding.title} ({finding.severity})", _COLORS[finding.severity]
        if finding is fault:
            print_text(f"{assessment.tag}: {heading}", bold=True, fg=color)
        else:
            print_text()
            print_text(f"Also: {heading}", 2, bold=True, fg=color)
        print_text(finding.summary, 2)
        print_text(f"What to do: {finding.advice}", 2)
        when = study.when_seen(finding) if study else ""
        more = (
            ("When", when),
            ("Other possible causes", finding.other_causes),
            ("Tip", finding.wording.hint),
        )
        _print_rows(table(*finding.facts, *more))
    for finding in (each for each in assessment.findings if each.severity == "info"):
        print_text()
        when = f", {study.when_seen(finding)}" if study else ""
        print_text(f"Noted: {finding.title}{when}", 2, fg=_COLORS["info"])
        print_text(finding.summary, 2)
        print_text(f"What to do: {finding.advice}", 2)


def _print_list(heading: str, lines: Sequence[str]) -> None:
    if lines:
        print_text()
        print_text(heading, 2, bold=True)
    for line in lines:
        print_text(line, 4)


def _print_rows(rows: Sequence[Fact]) -> None:
    """On a terminal a long value wraps in its own column."""
    names = max(len(name) for name, _ in rows) + 2
    room = max(min(shutil.get_terminal_size().columns, 100) - 5 - names, 20)
    for name, value in rows:
        first, *rest = textwrap.wrap(value, room) if value and sys.stdout.isatty() else [value]
        print_text(name.ljust(names) + first, 4)
        for line in rest:
            print_text(line, 4 + names)
