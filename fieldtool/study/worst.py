"""The worst droop of a session, and when it was."""

from dataclasses import dataclass

from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.status import DOUBTED_CODES

ALIKE = 0.01  # of the setpoint: droops that are closer than this differ only by noise


@dataclass(frozen=True)
class Worst:
    droop: float
    time: float
    recent: bool  # the session's older part is no longer in memory, and may have had a worse one


def worst_droop(analyzer: RegulatorAnalyzer, assessment: Assessment) -> Worst | None:
    """A finding's own figure is preferred, so that the screen gives one number for one dip."""
    if not (evidence := analyzer.evidence) or not evidence.modes.running.any():
        return None
    trace = evidence.trace
    lowest = trace.worst(evidence.modes.running, -trace.offset)
    quoted = [
        finding.point
        for finding in assessment.findings
        if finding.code not in DOUBTED_CODES
        and finding.point.outlet < finding.point.floor
        and finding.point.droop >= lowest.droop - ALIKE * lowest.scale
    ]
    point = max(quoted, key=lambda each: round(each.droop / (ALIKE * each.scale)), default=lowest)
    recent = not quoted and analyzer.totals.excursions.running > trace.total(evidence.modes.running) + 1
    return Worst(point.droop, (point.start + point.end) / 2, bool(recent)) if point.droop > 0 else None
