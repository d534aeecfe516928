"""One verdict for a logged session, as lists of sessions give it."""

from collections.abc import Callable
from pathlib import Path

from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.verdict import most_urgent
from fieldtool.study.sources.opening import OpenOptions, open_source, study_of


def session_verdict(log: Path, number: int, progress: Callable[[float], None]) -> Assessment:
    """Of several regulators, the one that is worst off speaks for the session."""
    with open_source(log, OpenOptions(session=number)) as source:
        return most_urgent(study_of(source, progress, history=False).diagnosis.assessments())
