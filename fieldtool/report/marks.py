"""Pass and fail. A pass needs readings that could have failed; a fail needs a finding or a guided test."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from fieldtool.axes import duration_text
from fieldtool.diagnosis import limits, thresholds
from fieldtool.diagnosis.causes import TAKEOVER
from fieldtool.diagnosis.excursions import Tally
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.wording.session import is_tested
from fieldtool.physics.display import Display, percent
from fieldtool.study.guided_test.results import Check
from fieldtool.study.measured import difference_text
from fieldtool.study.study import Study

# NOTED is past its limit, but too briefly or for a harmless reason.
Mark: TypeAlias = Literal["PASS", "FAIL", "NOTED", "NOT TESTED", "NO LIMIT"]


@dataclass(frozen=True)
class CheckRow:
    name: str
    measured: str
    limit: str
    mark: Mark


def pass_and_fail(study: Study, index: int, assessment: Assessment, show: Display) -> list[CheckRow]:
    checks = _Checks(study, index, assessment, show)
    guided = {each.check: each for each in study.tests[index].results(show)}

    def final(row: CheckRow, check: Check | None = None, *, needs_flow: bool) -> CheckRow:
        """The row, allowing for a sensor fault, a standby regulator and the guided test's own check."""
        if assessment.verdict == "sensor_fault":
            return replace(row, measured="a reading is suspect", mark="NOT TESTED")
        if row.mark == "FAIL":
            return row
        if checks.stood_by():
            idle = replace(row, measured="on standby, and not seen to open", mark="NOT TESTED")
            return idle if needs_flow else row
        result = guided.get(check) if check else None
        if result and result.passed is False:
            measured = f"droop of {result.measured}" if check is Check.DROOP else result.measured
            return replace(row, measured=measured, mark="FAIL")
        if result and result.passed and row.mark == "NOT TESTED" and not needs_flow:
            return replace(row, measured=result.measured, mark="PASS")
        return row

    return [
        final(checks.outlet("low"), Check.DROOP, needs_flow=True),
        final(checks.outlet("high"), needs_flow=False),
        final(checks.capacity(), Check.CAPACITY, needs_flow=True),
        final(checks.lock_up(), Check.LOCK_UP, needs_flow=False),
        final(checks.creep(), Check.CREEP, needs_flow=False),
        final(checks.hysteresis(), Check.HYSTERESIS, needs_flow=True),
        final(checks.stability(), needs_flow=True),
        *(final(row, needs_flow=True) for row in checks.control()),
        *(final(row, needs_flow=False) for row in checks.maop()),
    ]


class _Checks:
    def __init__(self, study: Study, index: int, assessment: Assessment, show: Display) -> None:
        analyzer = study.diagnosis.analyzers[index]
        self.show, self.assessment, self.interval = show, assessment, study.diagnosis.interval
        self.totals, self.regulator = analyzer.totals, analyzer.hydraulics.regulator
        self.partners, self.monitor = analyzer.hydraulics.partners, analyzer.hydraulics.monitor
        self.figures = study.tests[index].measured()
        self.faults = {each.code: each for each in assessment.findings if each.severity != "info"}
        self.was_regulating = is_tested(self.totals) and assessment.verdict != "inconclusive"
        self.setpoint_moves = (
            bool(self.regulator.setpoint_channel) or len({p for _, p in analyzer.inputs.setpoints}) > 1
        )
        self.floor = float(analyzer.hydraulics.floor(self.regulator.setpoint))
        self.ceiling = float(analyzer.hydraulics.ceiling(self.regulator.setpoint))

    def stood_by(self) -> bool:
        """A partner that is set higher may have carried the whole load."""
        own, (_, flows, _, outlets, *_) = self.regulator, self.totals.loads.held()
        metered_alone = flows.any() and all(partner.flow != own.flow for partner in self.partners)
        opened = metered_alone or self.totals.excursions.low.count or (outlets < own.setpoint).any()
        return not opened and any(partner.setpoint > own.setpoint for partner in self.partners)

    def outlet(self, side: str) -> CheckRow:
        low = side == "low"
        name, limit = "Lowest outlet" if low else "Highest outlet", self._limit(side)
        worst = self.totals.excursions.worst(side)
        if worst.count:
            lasted = f"; {side} for {duration_text(worst.seconds)}" if worst.seconds else ", for an instant"
            mark: Mark = "FAIL" if self._is_at_fault(side) else "NOTED"
            return CheckRow(name, f"reached {self.show.outlet(worst.outlet)}{lasted}", limit, mark)
        if not self.was_regulating:
            return CheckRow(name, "not seen regulating for long enough", limit, "NOT TESTED")
        _, flows, _, outlets, *_ = self.totals.loads.held()
        if not flows.any():
            return CheckRow(name, "within the limit, at an unmeasured load", limit, "PASS")
        at = int(outlets.argmin() if low else outlets.argmax())
        load = self.show.flow(flows[at]) if flows[at] else "no flow"
        return CheckRow(name, f"{self.show.outlet(outlets[at])} at {load}", limit, "PASS")

    def capacity(self) -> CheckRow:
        name, design, found = "Capacity", self.regulator.design_flow, self.figures.capacity
        limit = self._demand()
        if "inconsistent_inputs" in self.faults:
            return CheckRow(name, "the readings and the stated data disagree", limit, "NOT TESTED")
        text = (
            f"{'at least' if found.at_least else 'about'} {self.show.flow(found.value)} in band"
            if found
            else ""
        )
        if self.faults.keys() & {"undersized", "restricted"} and not self.assessment.caused_by:
            metered = self.totals.loads.held()[1].any()
            short = "less than the demand" if metered else "too small by calculation; flow not measured"
            return CheckRow(name, text if found and not found.at_least else short, limit, "FAIL")
        if not found or not (self.was_regulating or self.faults):
            return CheckRow(name, "no flow was measured in band", limit, "NOT TESTED")
        if not design:
            return CheckRow(name, text, limit, "NO LIMIT")
        if found.value - (0.0 if found.at_least else found.uncertainty) >= design:
            return CheckRow(name, text, limit, "PASS")
        if not found.at_least and found.value >= design:
            return CheckRow(name, f"{text} ± {self.show.flow(found.uncertainty)}", limit, "NOT TESTED")
        if not found.at_least and self._lacks_capacity():
            return CheckRow(name, text, limit, "FAIL")
        return CheckRow(name, f"tested only to {self.show.flow(found.value)}", limit, "NOT TESTED")

    def lock_up(self) -> CheckRow:
        name, limit, found = "Lock-up", self._limit("high"), self.figures.lock_up
        if found and found.at_least:
            return CheckRow(
                name, f"at least {self.show.outlet(found.value)}; flow not measured", limit, "NOT TESTED"
            )
        if not (found and self.totals.coverage.long_shut_in):
            return CheckRow(name, self._no_shut_in(), limit, "NOT TESTED")
        # Under a moving setpoint, only the excursions show the limit of the moment.
        within = (
            not self.totals.excursions.high.count
            if self.setpoint_moves
            else self.floor <= found.value <= self.ceiling
        )
        failed = not self.setpoint_moves and found.value > self.ceiling and self._is_at_fault("high")
        return CheckRow(name, self.show.outlet(found.value), limit, _mark(within, failed))

    def creep(self) -> CheckRow:
        name, most, leak = "Creep", limits.creep_limit(self.show.scale), self.figures.leak
        limit, rate = f"at most {self.show.droop(most)} per minute", 60 * leak.value if leak else math.nan
        text = f"{difference_text(leak, 60, self.show)} per minute" if leak else ""
        if "creep" in self.faults:
            if rate > most:
                return CheckRow(name, text, limit, "FAIL")
            return CheckRow(name, "the outlet climbs with no flow", self._limit("high"), "FAIL")
        if not (leak and self.totals.coverage.long_shut_in):
            return CheckRow(name, self._no_shut_in(), limit, "NOT TESTED")
        if (passed := limits.creep_passes(rate, self.show.scale)) is None:
            return CheckRow(name, "a leak downstream hides any creep", limit, "NOT TESTED")
        return CheckRow(name, text, limit, _mark(passed, False))

    def hysteresis(self) -> CheckRow:
        name, most, found = "Hysteresis", limits.hysteresis_limit(self.show.scale), self.figures.hysteresis
        limit = f"at most {self.show.droop(most)}"
        sticks = any(fault.cause == "sticking" for fault in self.faults.values())
        if sticks and not (found and found.value > most):
            return CheckRow(name, "the valve sticks", limit, "FAIL")
        if not found:
            return CheckRow(name, "needs measured loads, up and down", limit, "NOT TESTED")
        return CheckRow(name, difference_text(found, 1, self.show), limit, _mark(found.value <= most, sticks))

    def stability(self) -> CheckRow:
        name, limit = "Stability", f"no hunting over {self.show.droop(thresholds.SWING * self.show.scale)}"
        if "hunting" in self.faults:
            return CheckRow(name, "the outlet hunts", limit, "FAIL")
        if any(each.code == "hunting" for each in self.assessment.findings):
            return CheckRow(name, "the outlet cycles", limit, "NOTED")
        if not self.was_regulating:
            return CheckRow(name, "not seen regulating for long enough", limit, "NOT TESTED")
        if self.interval > thresholds.RESPONSE_S:
            return CheckRow(name, "the readings are too far apart", limit, "NOT TESTED")
        return CheckRow(name, "no hunting seen", limit, "PASS")

    def control(self) -> list[CheckRow]:
        """Only for a worker, since its monitor can hold the outlet in band after it has failed."""
        if not self.monitor:
            return []
        name, high = "Control", self.faults.get("high_outlet")
        limit = f"by the worker, below the monitor's {self.show.outlet(self.monitor.setpoint)}"
        if high and high.cause in (TAKEOVER, "both_failed"):
            if high.severity != "alarm" or (high.wording.suspects and self.partners):
                return [CheckRow(name, "possibly by the monitor", limit, "NOT TESTED")]
            return [
                CheckRow(
                    name, "by neither" if high.cause == "both_failed" else "by the monitor", limit, "FAIL"
                )
            ]
        return [CheckRow(name, "no takeover seen", limit, "PASS")] if self.was_regulating else []

    def maop(self) -> list[CheckRow]:
        if not (maop := self.regulator.maop):
            return []
        name, limit = "MAOP", f"at most {self.show.outlet(maop)}"
        highest = self.totals.coverage.highest_outlet
        if any(each.passed_maop for each in self.assessment.findings):
            return [CheckRow(name, f"reached {self.show.outlet(highest)}", limit, "FAIL")]
        if math.isnan(highest) or not self.totals.excursions.running:
            return [CheckRow(name, "not seen under pressure", limit, "NOT TESTED")]
        # A single reading is not a finding, but it is not a pass either.
        lone = self.totals.excursions.harmless.get(("spike", "either"), Tally()).outlet
        highest = lone if lone > maop else highest
        return [CheckRow(name, f"reached {self.show.outlet(highest)}", limit, _mark(highest <= maop, False))]

    def _demand(self) -> str:
        order, flows = self.assessment.order, self.totals.loads.held()[1]
        if design := self.regulator.design_flow:
            return f"at least {self.show.flow(design)}"
        if order:
            return f"at least {self.show.flow(order.demand)}, the estimated demand"
        if flows.any() and self.faults.keys() & {"undersized", "restricted"}:
            return f"more than {self.show.flow(flows.max())}, the most that flowed"
        return "no design flow stated"

    def _lacks_capacity(self) -> bool:
        return any(each.code == "excess_droop" or each.cause == "pipe" for each in self.faults.values())

    def _is_at_fault(self, side: str) -> bool:
        return side in self.totals.excursions.at_fault and bool(self.faults)

    def _limit(self, side: str) -> str:
        if self.setpoint_moves:
            margin = self.regulator.allowed_droop if side == "low" else self.regulator.lockup
            size = self.show.droop(margin.pascals) if margin.pascals else percent(margin.share)
            return f"at most {size} {'below' if side == 'low' else 'above'} the setpoint"
        return (
            f"at least {self.show.outlet(self.floor)}"
            if side == "low"
            else f"at most {self.show.outlet(self.ceiling)}"
        )

    def _no_shut_in(self) -> str:
        coverage = self.totals.coverage
        return (
            "could not be read while shut in" if coverage.long_shut_in else "the load was never off for 30 s"
        )


def _mark(within: bool, failed: bool) -> Mark:
    if failed:
        return "FAIL"
    return "PASS" if within else "NOTED"
