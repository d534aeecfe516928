"""Findings that involve two regulators: a worker and its monitor, stages in series, and runs in parallel."""

from dataclasses import replace

from fieldtool.axes import duration_text
from fieldtool.diagnosis.causes import HIGH_CODES, LOW_CODES, TAKEOVER
from fieldtool.diagnosis.findings import Assessment, Finding
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.wording.size import unsized
from fieldtool.physics.display import Display
from fieldtool.skid import Regulator, Skid

# Faults of the line, and those that a monitor should have prevented, are reported for the monitor too.
_SHARED_CODES = (
    "sensor_fault",
    "inconsistent_inputs",
    "clogged_filter",
    "low_supply",
    "undersized",
    "restricted",
)
_SHARED_RULES = ("both_failed", "both_leak", "over_maop", "over_ceiling")


def share_with_monitors(skid: Skid, found: dict[str, list[Finding]]) -> dict[str, list[Finding]]:
    """A station is judged through its worker, whose findings are then shared with the monitor."""
    found = {each.tag: _own(each, skid, found) for each in skid.regulators}
    for monitor in skid.regulators:
        if worker := monitor.monitors:
            found[worker], found[monitor.tag] = _pair(found[worker], worker, monitor.tag)
    return found


def _coincides(finding: Finding, others: list[Finding]) -> bool:
    return any(finding.times.share_within(other.times) > 0.5 for other in others)


def _own(regulator: Regulator, skid: Skid, found: dict[str, list[Finding]]) -> list[Finding]:
    """Drops a high outlet that another run caused while this regulator's own meter showed no flow."""
    others = [each for each in skid.partners(regulator) if each.flow != regulator.flow]
    feeding = [f for each in others for f in found[each.tag] if f.code == "high_outlet" and not f.point.shut]
    return [
        f
        for f in found[regulator.tag]
        if not (f.code in HIGH_CODES and f.point.shut and _coincides(f, feeding))
    ]


def _pair(findings: list[Finding], worker: str, monitor: str) -> tuple[list[Finding], list[Finding]]:
    takeovers = [f for f in findings if f.cause == TAKEOVER and f.severity == "alarm"]
    in_monitor = any(f.seat == monitor for f in findings)
    workers, monitors = [], []
    for finding in findings:
        # The one that has control is the one that hunts.
        if finding.row == "monitor_late" or (finding.code == "hunting" and _coincides(finding, takeovers)):
            monitors.append(finding)
            continue
        is_monitors = finding.seat == monitor or (in_monitor and finding.cause == "limits_flow")
        workers.append(replace(finding, severity="warning") if is_monitors else finding)
        is_shared = finding.code in _SHARED_CODES or finding.row in _SHARED_RULES
        if is_shared and finding.severity != "info" and finding.seat != worker:
            is_unplaced = finding.code == "restricted" and finding.seat is None
            monitors.append(replace(finding, severity="warning") if is_unplaced else finding)
    return workers, monitors


def attribute_to_others(
    hydraulics: Hydraulics, found: dict[str, list[Finding]], show: Display
) -> tuple[list[Finding], str | None]:
    """The regulator's findings, and the tag of another regulator that causes them."""
    findings, caused_by = found[hydraulics.regulator.tag], None
    feeders = hydraulics.skid.feeders(hydraulics.regulator)
    partners = [each for each in hydraulics.partners if each not in hydraulics.sharing]
    suspects = [
        *((each, LOW_CODES, "low_supply", "supplies too little pressure") for each in feeders),
        *(
            (each, ("restricted", "excess_droop"), "undersized", "is not carrying its share of the flow")
            for each in partners
        ),
    ]
    for other, faults, effect, how in suspects:
        theirs = [f for f in found[other.tag] if f.code in faults and f.severity != "info"]
        if not any(f.code == effect and _coincides(f, theirs) for f in findings):
            continue
        caused_by, findings = other.tag, list(findings)
        for index, finding in enumerate(findings):
            if finding.code == effect:
                droop = show.droop(finding.point.droop)
                summary = f"{caused_by} {how}, so the outlet fell {droop} below the setpoint."
                advice = f"Repair {caused_by} first, then measure again."
                finding = replace(finding, wording=unsized(finding.wording, summary, advice))
            # The alarm belongs to the regulator that causes it.
            if finding.code in (effect, "choked") and finding.severity == "alarm":
                finding = replace(finding, severity="warning")
            findings[index] = finding
    return findings, caused_by


def judge_monitors(skid: Skid, judged: dict[str, Assessment]) -> dict[str, Assessment]:
    judged = dict(judged)
    for monitor in skid.regulators:
        if tag := monitor.monitors:
            worker = judged[tag]
            judged[monitor.tag] = _judge_monitor(judged[monitor.tag], worker)
            if worker.fault and worker.fault.seat == monitor.tag:
                judged[tag] = replace(worker, caused_by=monitor.tag)
    return judged


def _judge_monitor(own: Assessment, worker: Assessment) -> Assessment:
    """A monitor is `healthy` only if it was seen to hold the outlet."""
    if own.fault:
        unplaced = own.verdict == "restricted" and own.fault.seat is None
        return replace(own, caused_by=worker.tag if unplaced else own.caused_by)
    held = next((f for f in worker.findings if f.cause == TAKEOVER), None)
    if held and not held.wording.suspects:
        lasted = duration_text(held.times.seconds)
        summary = f"It took over from {worker.tag}, and held the outlet for {lasted}."
        return replace(own, verdict="healthy", summary=summary)
    summary = (
        f"It is the standby for {worker.tag}, and was not seen in control. "
        "Only a takeover test, by the site's procedure, shows that it works."
    )
    return replace(own, verdict="inconclusive", summary=summary, standing_by=True)
