"""The views that are text: findings, and channels and buses."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from drivers.bus import Bus
from fieldtool.diagnosis.findings import Finding
from fieldtool.physics.display import significant
from fieldtool.study.study import Study
from fieldtool.tui.live.readouts import age_text
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.panel import StyledLine, wrapped

_SEVERITY_INKS = {"alarm": "bold bad", "warning": "bold caution", "info": "faint"}
_MOST_LISTED = 4


def _table(facts: Sequence[tuple[str, str]], width: int) -> list[StyledLine]:
    """Names beside values. Both wrap, and neither is cut."""
    left = max(min(max((len(name) for name, _ in facts), default=0), (width - 4) * 2 // 5), 4)
    return [
        [(f" {name:<{left}}  ", "faint"), (value, "")]
        for fact in facts
        for name, value in zip_longest(
            textwrap.wrap(fact[0], left), textwrap.wrap(fact[1], max(width - left - 4, 8)), fillvalue=""
        )
    ]


def _finding(finding: Finding, study: Study, width: int, *, headed: bool) -> list[StyledLine]:
    spans = [f"{study.when(start)} to {study.when(end)}" for start, end in finding.episodes[-_MOST_LISTED:]]
    if finding.times.count > len(spans):
        spans.insert(0, f"{finding.times.count} times; the latest:")
    facts = [*finding.facts, *(("" if n else "Seen", span) for n, span in enumerate(spans))]
    if finding.facts and finding.severity != "info" and finding.row != "design_flow_ahead":
        facts.insert(0, ("Worst at", study.when((finding.point.start + finding.point.end) / 2)))
    if finding.other_causes:
        facts.append(("Other causes", finding.other_causes))
    title = f"{finding.title.capitalize()}:" if finding.severity == "info" else finding.title
    heading = [
        [(f" {title} ", _SEVERITY_INKS[finding.severity]), (finding.severity, "faint")],
        *wrapped(finding.summary, width),
    ]
    advice = f"What to do: {finding.advice}" if finding.advice else ""
    return [
        *(heading if headed else []),
        *wrapped(advice, width, "" if finding.severity == "info" else "bold"),
        *_table(facts, width),
        [],
    ]


def findings(view: View, width: int, *, aside: bool = False) -> list[StyledLine]:
    """The Findings view. With `aside`, it is the side panel and leaves out what the banner says."""
    assessment, study = view.assessments[view.index], view.study
    rows = wrapped(view.span and f"From {view.span} only", width, "bold caution")
    if not assessment.fault and assessment.summary != view.status.sentence:
        rows += [*wrapped(assessment.summary, width), []]
    named = [each.code for each in view.status.faults[:1] if aside]
    for finding in sorted(assessment.findings, key=lambda each: each.code not in named):
        rows += _finding(finding, view.charted, width, headed=finding.code not in named)
    measured = [(each.name, each.text) for each in study.measured(view.index, view.show).values() if each]
    excursions = [row for line in assessment.excursions for row in wrapped(line, width)]
    sections = {
        "Over the marked span" if view.span else "Over the whole session": excursions
        + _table(measured, width),
        "Not assessed": [row for note in assessment.not_assessed for row in wrapped(note, width, "faint")],
        "Logged": _table([(view.charted.when(e.time), e.describe()) for e in study.events[-20:]], width),
    }
    for heading, section in sections.items():
        rows += [[(f" {heading}", "bold outlet")], *section, []] if section else []
    return rows[:-1]


def channels(
    view: View, buses: Mapping[str, Bus], details: Mapping[str, str], width: int
) -> list[StyledLine]:
    study = view.study
    heading = f" {'CHANNEL':<14}{'VALUE':>12} {'':<9}{'QUALITY':<14}{'AGE':>8}{'GOOD':>10}{'FAILED':>9}"
    rows: list[StyledLine] = [[(heading, "faint")]]
    for column, channel in enumerate(study.skid.channels):
        health = view.health(channel.tag)
        value = significant(float(study.values[column]), 5) if health.is_good else "--"
        good, failed = study.counts[column, 0], sum(study.failures(column).values())
        rows.append(
            [
                (f" {channel.tag:<14.14}{value:>12} {channel.unit.label:<9.9}", "bold"),
                (f"{health.label:<14}", "good" if health.is_good else "bold bad"),
                (f"{age_text(health.age):>8}{good:>10}{failed:>9}", ""),
            ]
        )
        notes = view.assumed if health.is_good else details
        rows += wrapped(notes.get(channel.tag, ""), width, "caution")
    seconds = max(view.time, 1e-3)
    for name, bus in buses.items():
        stats = bus.stats
        rows += [[], [(f" BUS {name} ", "bold"), (str(bus.settings), "faint")]]
        figures = (
            f"{stats.requests / seconds:.1f} requests/s, {stats.polls / seconds:.1f} polls/s, "
            f"latency {significant(1000 * stats.latency, 2)} ms, {stats.errors} errors, "
            f"{stats.reconnects} reconnects"
        )
        rows += wrapped(figures, width)
        if stats.problem:
            rows += wrapped(f"Last error: {stats.problem}", width, "faint")
    return rows
