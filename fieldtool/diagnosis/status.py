"""One regulator at this moment or over a whole log. It is green only for what has been judged."""

from dataclasses import dataclass

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import regress, turns, usual_range
from fieldtool.diagnosis.episodes.model import Context, Kind
from fieldtool.diagnosis.episodes.movement import of_oscillations
from fieldtool.diagnosis.evidence import Evidence, find_labels
from fieldtool.diagnosis.findings import Assessment, Finding
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.verdict import Session
from fieldtool.diagnosis.wording import session as words

DOUBTED_CODES = ("sensor_fault", "inconsistent_inputs")


@dataclass(frozen=True)
class Status:
    """`level` is a severity, "ok" or "idle"."""

    title: str
    level: str
    sentence: str
    fully_open: bool = False
    point: Point | None = None
    faults: tuple[Finding, ...] = ()  # the first is the one that the title names
    in_service: bool = True  # false with the supply off, and during a start-up

    @property
    def choke_limits_flow(self) -> bool:
        point = self.point
        is_starved = bool(point and point.choked and point.outlet < point.floor)
        return is_starved and any(each.code == "choked" for each in self.faults)

    def unread(self) -> "Status":
        """The same once the readings have stopped. A fault stays on the screen."""
        if self.level in ("alarm", "warning"):
            return Status(self.title, self.level, self.sentence, faults=self.faults)
        return Status("NO READINGS", "idle", words.NO_READINGS)


def status_of_whole(evidence: Evidence | None, session: Assessment) -> Status:
    """The verdict of a whole log, at the worst moment of its fault or else at the highest load held."""
    if fault := session.fault:
        faults = tuple(each for each in session.findings if each.severity != "info")
        return Status(session.title, fault.severity, session.summary, False, fault.point, faults)
    point = None
    if evidence:
        coverage = evidence.totals.coverage
        point = coverage.peak or coverage.holding or evidence.trace.point(slice(-1, None))
    return Status(
        session.title, "ok" if session.verdict == "healthy" else "idle", session.summary, False, point
    )


def status_of(evidence: Evidence | None, session: Assessment, when: Session) -> Status:
    if evidence is None:
        return Status("MEASURING", "idle", words.TOO_SHORT)
    trace, modes = evidence.trace, evidence.modes
    point = trace.point(trace.between(when.end - t.RESPONSE_S, when.end))
    present = [each for each in session.findings if each.severity != "info" and when.is_present(each)]

    def status(title: str, level: str, sentence: str) -> Status:
        faults = tuple(present or filter(None, [session.fault]))
        is_unreliable = any(each.code in DOUBTED_CODES for each in present)
        fully_open = not is_unreliable and _is_fully_open(evidence, point)
        in_service = bool(present) or not (modes.off[-1] or modes.starting[-1])
        return Status(title, level, sentence, fully_open, point, faults, in_service)

    if present:
        # What comes next can still change the cause of an episode that has only just begun.
        is_new = when.end - present[0].times.spans[0, 0] < t.SETTLE_S
        return status(
            present[0].title, present[0].severity, ("Provisional: " if is_new else "") + present[0].summary
        )
    earlier = f" Earlier: {session.title}." if session.fault else ""
    if np.isnan(trace.outlet[-1]):
        return status("NO READINGS", "idle", words.NO_READINGS + earlier)
    if modes.off[-1]:
        return status("NO SUPPLY", "idle", words.NO_SUPPLY + earlier)
    if modes.starting[-1]:
        return status("STARTING", "idle", f"The outlet is still approaching its band.{earlier}")
    side = ""
    if not trace.in_band[-1]:
        side = "below" if trace.outlet[-1] < trace.floor[-1] else "above"
    if session.fault:
        now = f"Now {side} its band." if side else "In band now."
        return status(f"{session.title} EARLIER", "warning", f"{now} Earlier: {session.fault.summary}")
    if session.standing_by:
        return status("STANDING BY", "idle", session.summary)
    if side and not evidence.context.labeled("stated_lift", "warmed")[-1]:
        return status("CHECKING", "idle", f"The outlet is {side} its band. Hold this load to find the cause.")
    if session.verdict != "healthy":
        return status("LOCKED UP" if modes.shut_in[-1] else "MEASURING", "idle", session.summary)
    if _is_swinging(evidence):
        sentence = f"The outlet is swinging. It takes {t.CYCLES} cycles to tell whether it is hunting."
        return status("CHECKING", "idle", sentence)
    return status(session.title, "ok", session.summary)


def _is_fully_open(evidence: Evidence, point: Point) -> bool:
    if not (evidence.modes.running[-1] and point.flow_known and point.least_utilisation <= t.OVER_CAPACITY):
        return False
    is_open = bool(evidence.modes.fully_open[-1]) and point.most_utilisation >= 1
    return point.utilisation >= t.FULLY_OPEN or is_open


def _is_swinging(evidence: Evidence) -> bool:
    """Whether the outlet has lately moved in a way that may yet prove to be hunting or creep."""
    trace = evidence.trace
    if any(each.episodes.kind is Kind.OSCILLATION and each.rows[-1] for each in evidence.labels):
        return False  # it has been judged
    search = trace.history.search
    unproved = [
        each for each in search.oscillations() if each.end + t.MIN_COUNT * each.period > trace.end[-1]
    ]
    forming = [each for each in search.forming() if each.regularity > t.MIN_COUNT]
    young = [
        each for each in (*unproved, *forming) if each.count < 2 * t.CYCLES and each.swing > search.least
    ]
    if young:
        labels = find_labels(Context(trace), (lambda context: iter([of_oscillations(context, young)]),))
        return any(each.rule.code or each.rule.name == "ringing" for each in labels)
    now = float(trace.end[-1])
    rows, last = trace.between(now - t.RECOVERY_S, now), trace.between(now - t.SETTLE_S, now)
    offset, weights = np.where(evidence.modes.running, trace.offset, np.nan), trace.seconds[rows]
    least = t.SWING + trace.jitter[-1]
    if not len(moves := turns(offset[rows], least)):
        return False
    by_load = -regress(offset[rows], trace.flows.flow[rows], weights * trace.flows.known[rows])[1]
    if by_load > t.CORRELATED or abs(regress(offset[rows], trace.inlet[rows], weights)[1]) > t.CORRELATED:
        return False
    lowest, highest = usual_range(offset[last], trace.seconds[last])
    stepped_once = len(moves) == 2 and highest - lowest < t.QUARTER * least
    # An outlet that was as unsteady some minutes ago, with no regular cycle since, has been judged.
    long_ago = turns(offset[trace.between(now - 2 * t.FILL_S, now - t.FILL_S)], least)
    return not stepped_once and len(long_ago) <= 2
