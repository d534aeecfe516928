"""The diagnosis of a whole skid: blocks in, assessments out."""

from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.station import attribute_to_others, judge_monitors, share_with_monitors
from fieldtool.diagnosis.status import Status, status_of
from fieldtool.diagnosis.verdict import Session, assess, merged
from fieldtool.physics.display import System
from fieldtool.skid import Skid
from fieldtool.stream import Block


class Diagnosis:
    def __init__(self, skid: Skid) -> None:
        self.skid = skid
        self.analyzers = [RegulatorAnalyzer(Hydraulics(skid, regulator)) for regulator in skid.regulators]
        self.samples = 0
        self.start = self.end = 0.0

    @property
    def interval(self) -> float:
        """The mean time between samples."""
        return (self.end - self.start) / max(self.samples - 1, 1)

    def feed(self, block: Block) -> None:
        for analyzer in self.analyzers:
            for event in block.events:
                if event.regulator == analyzer.hydraulics.regulator.tag:
                    analyzer.set_inputs(
                        analyzer.inputs.with_event(self.skid, analyzer.hydraulics.regulator, event)
                    )
            analyzer.feed(block.rows(0))
        if len(block):
            self.start = self.start if self.samples else float(block.time[0])
            self.end = float(block.time[-1])
            self.samples += len(block)

    def assessments(self, system: System = "skid") -> list[Assessment]:
        shows = [regulator.display.in_system(system) for regulator in self.skid.regulators]
        found = {
            analyzer.hydraulics.regulator.tag: merged(analyzer.findings(show))
            for analyzer, show in zip(self.analyzers, shows, strict=True)
        }
        found = share_with_monitors(self.skid, found)
        judged = {}
        for each, show in zip(self.analyzers, shows, strict=True):
            findings, caused_by = attribute_to_others(each.hydraulics, found, show)
            assessment = assess(each.hydraulics, findings, caused_by, each.totals, show, self._session(each))
            judged[assessment.tag] = assessment
        return list(judge_monitors(self.skid, judged).values())

    def statuses(self, assessments: list[Assessment]) -> list[Status]:
        return [
            status_of(analyzer.evidence, assessment, self._session(analyzer))
            for analyzer, assessment in zip(self.analyzers, assessments, strict=True)
        ]

    def _session(self, analyzer: RegulatorAnalyzer) -> Session:
        if analyzer.evidence is None:
            return Session(self.end, self.interval)
        trace = analyzer.evidence.trace
        return Session(float(trace.end[-1]), trace.record.interval)
