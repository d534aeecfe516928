"""Analyzes one regulator's samples in bounded memory. How they were split into blocks makes no difference.

Samples are taken in chunks of a fixed count, and the open chunk is recomputed on demand.
Once the record cannot be compacted enough, its older part is analyzed and only the findings are kept.
"""

from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np

from fieldtool.diagnosis.evidence import Evidence, Totals
from fieldtool.diagnosis.findings import Finding
from fieldtool.diagnosis.regulator.band import find_band
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.signals.history import History
from fieldtool.diagnosis.signals.record import END, HIGHEST, LOWEST, OUTLET
from fieldtool.diagnosis.verdict import merged
from fieldtool.diagnosis.wording.compose import findings_of
from fieldtool.physics.display import Display, System
from fieldtool.stream import Block, Immutable

CHUNK = 8192  # samples
_MOST_BLOCKS = 64  # that wait in the open chunk before they are joined
_CROWDED = 5000  # rows: a longer record is compacted
_TOO_BUSY = 3500  # rows left after compacting
_KEPT = (300, 1500)  # the fewest and most rows that are kept when the older part is dropped
# These say that nothing worse has been seen, so only the latest part of a session may give them.
_LATEST_PART_ONLY = ("oversized", "design_flow_ahead", "design_flow_near")


@dataclass(frozen=True)
class _Past(Immutable):
    history: History
    totals: Totals = field(default_factory=Totals)
    findings: dict[Display, list[Finding]] = field(default_factory=dict)  # for each system of units


class RegulatorAnalyzer:
    def __init__(self, hydraulics: Hydraulics) -> None:
        self.hydraulics, regulator = hydraulics, hydraulics.regulator
        self.inputs = OperatorInputs.stated(regulator)
        self._past = _Past(History.empty(hydraulics.skid.atmosphere, regulator.display.scale))
        self._open: list[Block] = []
        self._waiting = 0
        self._evidence: Evidence | None = None

    def set_inputs(self, inputs: OperatorInputs) -> None:
        if inputs is not self.inputs:
            self.inputs, self._evidence = inputs, None

    def feed(self, block: Block) -> None:
        if not len(block):
            return
        self._evidence = None
        self._open.append(block)
        self._waiting += len(block)
        if self._waiting < CHUNK:
            if len(self._open) > _MOST_BLOCKS:
                self._open = [Block.join(self._open)]
            return
        samples = Block.join(self._open) if len(self._open) > 1 else block
        whole = len(samples) // CHUNK * CHUNK
        for first in range(0, whole, CHUNK):
            if len(self._past.history.record) > _CROWDED:
                self._make_room()
            history = self._extended(samples.rows(first, first + CHUNK))
            self._past = replace(self._past, history=history)
        self._waiting = len(samples) - whole
        self._open = [Block.join([samples.rows(whole)])] if self._waiting else []

    @property
    def evidence(self) -> Evidence | None:
        """It reaches back at least a chunk. None until there is a sample."""
        if self._evidence is None:
            history = self._extended(Block.join(self._open)) if self._open else self._past.history
            if len(history.record):
                self._evidence = Evidence(history, self.hydraulics, self.inputs, self._past.totals)
        return self._evidence

    @property
    def totals(self) -> Totals:
        return self.evidence.totals if self.evidence else self._past.totals

    def findings(self, show: Display) -> list[Finding]:
        recent = list(findings_of(self.evidence.labels, show)) if self.evidence else []
        return self._past.findings.get(show, []) + recent

    def _extended(self, block: Block) -> History:
        return self._past.history.extended(
            block.time, list(vars(self.hydraulics.measure(block.values)).values())
        )

    def _make_room(self) -> None:
        past = self._past
        inputs = self.inputs.until(float(past.history.record.table[END, -1]))
        history = past.history.compacted(self._zones(past.history, inputs))
        self._past = past = replace(past, history=history)
        if (rows := len(history.record)) <= _TOO_BUSY:
            return
        # Cut where nothing is going on: in band, and as far from leaving it as can be.
        troubled = np.flatnonzero(np.append(self._zones(history, inputs), 1) != 0)
        candidates = np.arange(rows - _KEPT[1], rows - _KEPT[0])
        following = np.searchsorted(troubled, candidates)
        ahead, behind = troubled[following] - candidates, candidates - np.append(0, troubled)[following]
        cut = int(candidates[np.argmax(np.minimum(ahead, behind))])
        old = Evidence(
            replace(history, record=history.record.rows(0, cut)), self.hydraulics, inputs, past.totals
        )
        findings = {}
        for show in dict.fromkeys(map(self.hydraulics.regulator.display.in_system, get_args(System))):
            lasting = [each for each in findings_of(old.labels, show) if each.row not in _LATEST_PART_ONLY]
            findings[show] = merged(past.findings.get(show, []) + lasting)
        self._past = _Past(history.after(cut), old.totals, findings)

    def _zones(self, history: History, inputs: OperatorInputs) -> np.ndarray:
        """Rows of two zones never merge. A zone is 0 for a row whose readings are all well in band."""
        band, table = find_band(history.record, self.hydraulics, inputs), history.record.table
        outlet = table[OUTLET]
        marks = (
            ~(outlet >= band.floor),
            outlet > (band.setpoint + band.ceiling) / 2,
            outlet > band.ceiling,
            (table[LOWEST] < band.floor) | (table[HIGHEST] > band.ceiling),
        )
        return np.asarray(2 ** np.arange(len(marks)) @ np.array(marks))
