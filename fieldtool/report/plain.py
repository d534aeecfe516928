"""Notes that were written for the tool's user, as a customer should read them."""

import re
from collections.abc import Iterable

from fieldtool.diagnosis.findings import Assessment
from fieldtool.skid import Regulator
from fieldtool.source import Note

_REWORDED = (
    (r"Z table", "compressibility table"),
    (r", which ends at \d+ bar absolute at this temperature", ""),  # whatever the report's units
    (r" until you state it", ""),
    (r"\b([Tt]he) log\b", r"\1 recording"),
)


def limits_of(assessment: Assessment, regulator: Regulator) -> list[str]:
    """How a key was read is for whoever wrote it: the limits that came of it are on page one."""
    notes = [note for note in assessment.not_assessed if note not in regulator.notes]
    for pattern, words in _REWORDED:
        notes = [re.sub(pattern, words, note) for note in notes]
    return notes


def customer_notes(notes: Iterable[Note]) -> list[str]:
    return list(dict.fromkeys(note.for_customer for note in notes if note.for_customer))
