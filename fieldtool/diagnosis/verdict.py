"""Combines findings into an assessment: one finding for each code, and the most severe is the verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fieldtool.axes import duration_text
from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.causes import CODES, HIGH_CODES, LOW_CODES
from fieldtool.diagnosis.evidence import Totals
from fieldtool.diagnosis.findings import MOST_FACTS, SEVERITIES, Assessment, Finding, table
from fieldtool.diagnosis.limits import Limits
from fieldtool.diagnosis.numbers import evidence_json, rounded
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import FLOW_SOURCES
from fieldtool.diagnosis.wording import session as words
from fieldtool.physics.display import Display

_RECENT_SAMPLES = 1.5  # a finding that ended this recently is still present


@dataclass(frozen=True)
class Session:
    end: float
    interval: float  # between samples

    def is_present(self, finding: Finding) -> bool:
        return finding.times.end >= self.end - max(t.RESPONSE_S, _RECENT_SAMPLES * self.interval)


def _level(finding: Finding) -> int:
    return SEVERITIES.index(finding.severity)


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each cause rule and severity, with all their times and the words of the worst."""
    alike: dict[object, Finding] = {}
    for finding in findings:
        key = (finding.row, finding.severity, finding.channel)
        if earlier := alike.get(key):
            worst = max(earlier, finding, key=lambda each: abs(each.point.droop))
            finding = replace(
                worst,
                times=earlier.times + finding.times,
                weight=earlier.weight + finding.weight,
                outside=earlier.outside + finding.outside,
            )
        alike[key] = finding
    return list(alike.values())


def final_findings(hydraulics: Hydraulics, findings: list[Finding], show: Display) -> tuple[Finding, ...]:
    """The most severe first. Of two causes on one side of the band, the larger one comes first."""
    for side in (LOW_CODES, HIGH_CODES):
        findings = _with_minor_joined(findings, side)
    groups = [[each for each in findings if each.code == code] for code in CODES]
    final = [_combined(hydraulics, group, show) for group in groups if group]

    def order(finding: Finding) -> tuple[int, int, float]:
        side = next((each for each in (LOW_CODES, HIGH_CODES) if finding.code in each), (finding.code,))
        if finding.code == "hunting" and all(
            each.outside < finding.outside for each in final if each is not finding
        ):
            side = HIGH_CODES  # it is most of what went wrong
        return -_level(finding), CODES.index(side[0]), -finding.outside

    return tuple(sorted(final, key=order))


def _with_minor_joined(findings: list[Finding], side: tuple[str, ...]) -> list[Finding]:
    """Folds the start of an excursion, and slight ones near deep ones, into the main finding."""
    faults = [each for each in findings if each.code in side and each.severity != "info" and each.outside]
    if not faults:
        return findings
    main = max(faults, key=lambda each: each.outside)

    def is_minor(finding: Finding) -> bool:
        point = finding.point
        is_lesser = (
            _level(finding) <= _level(main) and finding is not main and not (finding.joins or finding.rank)
        )
        is_lesser &= abs(point.droop) < abs(main.point.droop) + t.LEVEL * point.scale
        is_slight = max(point.floor - point.outlet, point.outlet - point.ceiling) < t.LEVEL * point.scale
        is_passing = finding.times.share_touching(main.times) > 0.5 or not finding.cause
        is_short = finding.times.seconds < main.times.seconds / 2
        return (
            is_lesser
            and finding.outside < t.QUARTER * main.outside
            and (is_slight or (is_passing and is_short))
        )

    joined = {id(each) for each in faults if is_minor(each)}
    return [replace(each, code=main.code, joins=True) if id(each) in joined else each for each in findings]


def _combined(hydraulics: Hydraulics, group: list[Finding], show: Display) -> Finding:
    """One finding for a code, in the words of the most severe. Notes do not add to a fault's times."""
    severity = max(group, key=_level).severity
    group = [each for each in group if severity == "info" or each.severity != "info"]
    first, *rest = sorted(group, key=lambda f: (not f.joins, _level(f), f.rank, f.weight), reverse=True)
    times = sum((other.times for other in rest), first.times)
    maop = next((each.wording.maop_fact for each in (first, *rest) if each.passed_maop), None)
    # Another size to order would be a second answer.
    others = [
        each.summary
        for each in rest
        if each.cause not in (None, first.cause, "over_maop") and not (each.joins or each.wording.order)
    ]
    repeats = severity != "info" and times.count > 1 and first.row != "design_flow_ahead"
    more = table(
        ("Also", " ".join(dict.fromkeys(others))),
        ("Seen", f"{times.count} times, for {duration_text(times.seconds)} in total" if repeats else ""),
    )
    lead, *facts = first.facts
    if maop and not first.passed_maop:
        facts.insert(0, maop)
    evidence = evidence_json(hydraulics, first.point, show)
    evidence |= {name: rounded(value) for name, value in first.wording.figures.items()}
    wording = replace(first.wording, facts=(lead, *facts, *more)[:MOST_FACTS], maop_fact=maop)
    outside = sum(each.outside for each in group)
    return replace(first, severity=severity, times=times, wording=wording, evidence=evidence, outside=outside)


def assess(
    hydraulics: Hydraulics,
    findings: list[Finding],
    caused_by: str | None,
    totals: Totals,
    show: Display,
    session: Session,
) -> Assessment:
    final = final_findings(hydraulics, findings, show)
    verdict, summary = verdict_of(final) or words.without_a_fault(totals, show, hydraulics.regulator)
    limits = Limits.of(hydraulics, show)
    return Assessment(
        hydraulics.regulator.tag,
        verdict,
        summary,
        final,
        tuple(words.excursions(totals.excursions, show)),
        (*words.not_assessed(hydraulics, totals, show, session.interval), limits.note),
        tuple(name for source, name in FLOW_SOURCES.items() if source in totals.coverage.sources),
        caused_by if verdict in ("low_supply", "undersized") else None,
        limits,
    )


def verdict_of(final: tuple[Finding, ...]) -> tuple[str, str] | None:
    """The code and summary of the first fault, if there is one."""
    if not (faults := [each for each in final if each.severity != "info"]):
        return None
    first, *rest = faults
    others = [
        each.title.lower() for each in rest if each.code != "choked" and each.cause != (first.cause or "")
    ]
    return first.code, first.summary + (f" Also found: {', '.join(others)}." if others else "")


def most_urgent(assessments: list[Assessment]) -> Assessment:
    order = (*CODES, "inconclusive", "healthy")

    def rank(each: Assessment) -> tuple[bool, bool, bool, int]:
        return (
            each.standing_by,
            each.caused_by is not None,
            not each.reaches("alarm"),
            order.index(each.verdict),
        )

    return min(assessments, key=rank)
