"""The results of the diagnosis: findings, a verdict, and their JSON form."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from fieldtool.diagnosis.arrays import Mask, runs
from fieldtool.diagnosis.limits import Limits
from fieldtool.diagnosis.regulator.order import Order
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.record import OUTLET
from fieldtool.stream import Array, Immutable
from fieldtool.version import VERSION

Severity: TypeAlias = Literal["info", "warning", "alarm"]
SEVERITIES: tuple[Severity, ...] = ("info", "warning", "alarm")
Fact: TypeAlias = tuple[str, str]  # a name, and a value with its unit
JSON_HEADER = {"format": 1, "version": VERSION}
MOST_FACTS = 6
WORST_OUTLET = "Worst outlet"
_MOST_SPANS = 500
_DECIMALS = 3  # of a second


def suspect_name(code: str, cause: str | None) -> str:
    """Two codes cover several causes, which go by their own names among `remaining_causes`."""
    is_specific = cause == "pipe" or (code in ("high_outlet", "excess_droop") and cause != "spring")
    return cause if cause and is_specific else code


def title(code: str) -> str:
    return "CHOKED FLOW" if code == "choked" else code.replace("_", " ").upper()


@dataclass(frozen=True)
class Times:
    """When something was seen. Past a bound the nearest spans are joined; the count and seconds stay true."""

    spans: Array  # one row per span: its start and end
    count: int
    seconds: float

    @classmethod
    def of(cls, trace: Trace, rows: Mask) -> "Times":
        first, after = runs(rows)
        spans = np.column_stack([trace.start[first], trace.record.until[after - 1]])
        return NO_TIMES + cls(np.minimum(spans, trace.end[-1] + 1e-6), len(first), trace.total(rows))

    def __add__(self, other: "Times") -> "Times":
        if not other.count:
            return self
        spans = np.concatenate([self.spans, other.spans])
        spans = spans[np.argsort(spans[:, 0], kind="stable")]
        ends = np.maximum.accumulate(spans[:, 1])
        gaps = spans[1:, 0] - ends[:-1]
        least = np.sort(gaps)[-_MOST_SPANS] if len(gaps) >= _MOST_SPANS else 0.0
        breaks = np.flatnonzero(gaps > max(least, 0.0))
        joined = np.column_stack([spans[np.append(0, breaks + 1), 0], ends[np.append(breaks, -1)]])
        count = self.count + other.count - int(np.count_nonzero(gaps <= 0))
        return Times(joined, max(count, 1), self.seconds + other.seconds)

    @property
    def end(self) -> float:
        return float(self.spans[-1, 1])

    def to_json(self) -> list[dict[str, float]]:
        spans = np.round(self.spans, _DECIMALS).tolist()
        return [{"start_s": start, "end_s": end} for start, end in spans]

    def share_touching(self, other: "Times") -> float:
        """The fraction of this time in spans that begin or end where one of the other's does."""
        touches = np.isin(self.spans, other.spans).any(axis=1)
        lengths = np.diff(self.spans)[:, 0]
        return float(lengths[touches].sum() / max(lengths.sum(), 1e-9))

    def share_within(self, other: "Times") -> float:
        edges = other.spans.ravel()
        inside = np.cumsum(np.diff(edges, prepend=edges[0]) * (np.arange(len(edges)) % 2))
        covered = np.diff(np.interp(self.spans, edges, inside)).sum()
        return float(covered / max(np.diff(self.spans).sum(), 1e-9))


NO_TIMES = Times(np.empty((0, 2)), 0, 0.0)


@dataclass(frozen=True)
class Suspect:
    """A cause that the data cannot rule out."""

    name: str  # in JSON
    words: str
    check: str  # the measurement that would show it


@dataclass(frozen=True)
class Wording:
    """A customer reads these, so only `hint` may name a command, a key or the skid file."""

    summary: str  # at most 25 words
    advice: str = ""
    facts: tuple[Fact, ...] = ()  # the evidence, in two to six rows
    suspects: tuple[Suspect, ...] = ()
    figures: dict[str, float] = field(default_factory=dict)
    hint: str = ""  # how to follow the advice with this tool
    order: Order | None = None
    order_facts: tuple[Fact, ...] = ()  # the facts that explain `order`
    maop_fact: Fact | None = None  # the fact that says that the outlet passed the MAOP
    has_worst_moment: bool = False


def table(*facts: Fact) -> tuple[Fact, ...]:
    """The facts that have a value."""
    return tuple(fact for fact in facts if fact[1])


@dataclass(frozen=True)
class Finding(Immutable):
    code: str
    severity: Severity
    cause: str | None
    wording: Wording
    times: Times
    point: Point  # the worst moment
    row: str = ""  # the name of its cause rule
    rank: int = 0  # within one code and severity, the highest rank and then weight gives the words
    weight: float = 0.0  # its size times its length
    outside: float = 0.0  # the same, for what lay outside the band
    joins: bool = False  # it is part of another finding of its code, and has no words
    evidence: dict[str, Any] = field(default_factory=dict)
    seat: str | None = None  # the tag of the worker or monitor that it is in, where that is known
    channel: int = OUTLET  # the one that a sensor fault is in

    @property
    def title(self) -> str:
        return title(self.code)

    @property
    def message(self) -> str:
        """The summary and the facts as running text."""
        return " ".join([self.summary, *(f"{name}: {value.rstrip('.')}." for name, value in self.facts)])

    @property
    def passed_maop(self) -> bool:
        """Whether the outlet passed the MAOP, even if another cause gives the finding its words."""
        return self.wording.maop_fact is not None

    @property
    def has_worst_moment(self) -> bool:
        """Whether the first fact gives the outlet at its worst, which was at `point`."""
        return self.wording.has_worst_moment

    @property
    def summary(self) -> str:
        return self.wording.summary

    @property
    def facts(self) -> tuple[Fact, ...]:
        return self.wording.facts

    @property
    def cv_to_order(self) -> float | None:
        """Rounded as it is shown, so that it is the same everywhere."""
        return self.wording.figures.get("cv_to_order")

    @property
    def advice(self) -> str:
        return self.wording.advice

    @property
    def remaining_causes(self) -> tuple[str, ...]:
        """Every cause that is still possible, including the named one if it is not proved."""
        others = [each.name for each in self.wording.suspects]
        own = [suspect_name(self.code, self.cause)] if others and (self.cause or self.code == "creep") else []
        return tuple(dict.fromkeys((*own, *others)))

    @property
    def other_causes(self) -> str:
        """The other possible causes in words, each with the measurement that would show it."""
        by_check: dict[str, list[str]] = {}
        for each in self.wording.suspects:
            by_check.setdefault(each.check, []).append(each.words)
        return "; ".join(f"{' or '.join(words)} ({check})" for check, words in by_check.items())

    @property
    def episodes(self) -> list[tuple[float, float]]:
        return [(start, end) for start, end in self.times.spans.tolist()]

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "cause": self.cause,
            "message": self.message,
            "summary": self.summary,
            "advice": self.advice,
            "hint": self.wording.hint or None,
            "facts": [{"name": name, "value": value} for name, value in self.facts],
            "remaining_causes": list(self.remaining_causes),
            "next_checks": [{"cause": each.name, "check": each.check} for each in self.wording.suspects],
            "evidence": self.evidence,
            "episodes": self.times.to_json(),
        }


@dataclass(frozen=True)
class Assessment:
    """One regulator over the whole session so far."""

    tag: str
    verdict: str
    summary: str
    findings: tuple[Finding, ...]
    excursions: tuple[str, ...]  # the excursion summary in words
    not_assessed: tuple[str, ...]
    flow_sources: tuple[str, ...]
    caused_by: str | None = None  # another regulator of the skid
    limits: Limits | None = None
    standing_by: bool = False  # a monitor that had nothing to do

    @property
    def title(self) -> str:
        return "STANDING BY" if self.standing_by else title(self.verdict)

    @property
    def fault(self) -> Finding | None:
        """The finding that is the verdict."""
        return next((each for each in self.findings if each.code == self.verdict), None)

    @property
    def order(self) -> Order | None:
        """The size to order, if any finding gives one."""
        return next((each.wording.order for each in self.findings if each.wording.order), None)

    def reaches(self, severity: Severity) -> bool:
        return any(SEVERITIES.index(f.severity) >= SEVERITIES.index(severity) for f in self.findings)

    def to_json(self) -> dict[str, Any]:
        return {
            "tag": self.tag,
            "verdict": self.verdict,
            "summary": self.summary,
            "caused_by": self.caused_by,
            "flow_sources": list(self.flow_sources),
            "findings": [finding.to_json() for finding in self.findings],
            "not_assessed": list(self.not_assessed),
            "limits": self.limits and self.limits.to_json(),
        }
