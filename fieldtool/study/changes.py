"""As found, as left: what changed in one regulator between two sessions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.arrays import median
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.measured.characteristic import Characteristic
from fieldtool.diagnosis.measured.loads import Loads
from fieldtool.diagnosis.measured.lock_up import Estimate
from fieldtool.diagnosis.numbers import rounded
from fieldtool.errors import InputError
from fieldtool.physics.display import Display, fixed, percent
from fieldtool.physics.units import Unit
from fieldtool.skid.model import UNTAGGED, Regulator
from fieldtool.stream import MICROSECONDS
from fieldtool.study.study import Study

_SAME_LOAD = 0.08  # flows within this fraction count as one load
_MOST_FLOWS = 4
_SAME_INLET = 0.1  # a larger change of the inlet gets a note


@dataclass(frozen=True)
class Change:
    name: str
    before: float
    after: float
    scale: float  # sets the decimals shown
    unit: str = ""
    remark: str = ""
    at_least: tuple[bool, bool] = (False, False)  # which of the two is only a lower bound

    @property
    def is_measured(self) -> bool:
        return not (math.isnan(self.before) and math.isnan(self.after))

    @property
    def step(self) -> float:
        """NaN if the lower of the two is only a lower bound, since it may really be the higher."""
        step = self.after - self.before
        return math.nan if self.at_least[bool(step <= 0)] else step

    def cells(self) -> tuple[str, ...]:
        """Name, as found, as left, and the difference."""

        def text(value: float) -> str:
            return "" if math.isnan(value) else f"{fixed(value, self.scale)} {self.unit}".strip()

        def cell(value: float, at_least: bool) -> str:
            if math.isnan(value):
                return "not measured"
            return f"at least {text(value)}" if at_least else text(value)

        before, after = cell(self.before, self.at_least[0]), cell(self.after, self.at_least[1])
        difference = f"{'+' if self.step > 0 else ''}{text(self.step)}"
        if any(self.at_least):
            beyond = "or more" if self.step > 0 else "or less"
            difference = f"{difference} {beyond}" if difference else "not known"
        return self.name, before, after, f"{difference} {self.remark}".strip()

    def to_json(self) -> dict[str, Any]:
        values = {"before": self.before, "after": self.after, "change": self.step}
        return {
            "name": self.name,
            **{key: rounded(v) for key, v in values.items()},
            "unit": self.unit,
            "remark": self.remark,
            "lower_bound": dict(zip(("before", "after"), self.at_least, strict=True)),
        }


@dataclass(frozen=True)
class Changes:
    index_before: int
    index_after: int
    before: Assessment
    after: Assessment
    changes: list[Change]
    notes: list[str]
    cautions: list[str]  # that these may not be one regulator, before and after

    def to_json(self) -> dict[str, Any]:
        verdicts = {"verdict_before": self.before.verdict, "verdict_after": self.after.verdict}
        return {
            "tag": self.after.tag,
            **verdicts,
            "changes": [c.to_json() for c in self.changes],
            "notes": [*self.cautions, *self.notes],
        }


def compare_studies(before: Study, after: Study) -> list[Changes]:
    old, new = ([regulator.tag for regulator in study.skid.regulators] for study in (before, after))
    pairs = (
        [(0, 0)]
        if len(old) == len(new) == 1
        else [(old.index(tag), i) for i, tag in enumerate(new) if tag in old]
    )
    if not pairs:
        raise InputError(
            f"The sessions have no regulator in common: one has {', '.join(old)} and the other "
            f"{', '.join(new)}. Choose two sessions of the same skid."
        )
    if before.skid.fluid.name != after.skid.fluid.name:
        raise InputError(
            f"One session is on {before.skid.fluid.name} and the other on {after.skid.fluid.name}. "
            "Use --skid if that is a mistake."
        )
    return [_compare(before, after, i, j) for i, j in pairs]


def _levels(loads: Loads) -> list[tuple[float, float]]:
    """The flow and droop of each load that was held. A fully open valve gives many droops: their median."""
    seconds, flows, droops, *_ = loads.held()
    levels, left = [], flows > 0
    while left.any():
        group = left & (flows <= flows[left].min() * (1 + _SAME_LOAD))
        levels.append((median(flows, seconds * group), median(droops, seconds * group)))
        left &= ~group
    return levels


def _droop_at(levels: list[tuple[float, float]], flow: float) -> float:
    """Between two held loads it is interpolated, and beyond them it is not known."""
    if not levels or not levels[0][0] * (1 - _SAME_LOAD) <= flow <= levels[-1][0] * (1 + _SAME_LOAD):
        return math.nan
    return float(np.interp(flow, [each for each, _ in levels], [droop for _, droop in levels]))


def _compare(before: Study, after: Study, i: int, j: int) -> Changes:
    old, new = before.diagnosis.analyzers[i], after.diagnosis.analyzers[j]
    found, left = before.tests[i].measured(), after.tests[j].measured()
    regulator = after.skid.regulators[j]
    show, notes = regulator.display, []

    # The droop that a monitor sees is its worker's.
    changes = [] if regulator.monitors else _droop_changes(old.totals.loads, new.totals.loads, show)
    if not changes and not regulator.monitors:
        notes.append("The sessions have no measured flow in common, so their droop cannot be compared.")

    unit = show.outlet_unit
    lock_ups = (_lock_up_rise(found, old, unit), _lock_up_rise(left, new, unit))
    changes.append(
        _change("Lock-up above setpoint", *lock_ups, show.scale / unit.factor, unit.difference.name)
    )
    changes.append(_cv_change(found.cv_fully_open, left.cv_fully_open))

    held = [each.totals.loads.held() for each in (old, new)]
    was, now = (median(inlets, seconds) - show.atmosphere for seconds, _, _, _, inlets, _ in held)
    if was > 0 and abs(now / was - 1) > _SAME_INLET:
        notes.append(
            f"The inlet pressure differed by {percent(now / was - 1)}, which itself changes the droop."
        )
    cautions = list(_pairing_cautions(before, after, before.skid.regulators[i], regulator))
    assessments = before.diagnosis.assessments()[i], after.diagnosis.assessments()[j]
    return Changes(i, j, *assessments, changes, notes, cautions)


def _droop_changes(before: Loads, after: Loads, show: Display) -> list[Change]:
    """The droop at a few of the flows that both sessions held."""
    unit, old, new = show.outlet_unit, _levels(before), _levels(after)
    shared = [flow for flow, _ in old if math.isfinite(_droop_at(new, flow))]
    shared = shared or [flow for flow, _ in new if math.isfinite(_droop_at(old, flow))]
    picks = sorted({round(x) for x in np.linspace(0, len(shared) - 1, _MOST_FLOWS)}) if shared else []
    changes = []
    for flow in (shared[pick] for pick in picks):
        was, now = _droop_at(old, flow) / unit.factor, _droop_at(new, flow) / unit.factor
        changes.append(
            Change(f"Droop at {show.flow(flow)}", was, now, show.scale / unit.factor, unit.difference.name)
        )
    return changes


def _lock_up_rise(figures: Characteristic, analyzer: RegulatorAnalyzer, unit: Unit) -> Estimate | None:
    if not (lock_up := figures.lock_up):
        return None
    return replace(lock_up, value=(lock_up.value - analyzer.inputs.setpoints[-1][1]) / unit.factor)


def _cv_change(before: Estimate | None, after: Estimate | None) -> Change:
    both = {"as found": before, "as left": after}
    largest = max((cv.value for cv in both.values() if cv), default=1e-9)
    change = _change("Effective Cv", before, after, 10 * largest)
    partly_open = " and ".join(name for name, cv in both.items() if cv and cv.at_least)
    return replace(change, remark=f"(not fully open {partly_open}: a lower bound)") if partly_open else change


def _change(
    name: str, before: Estimate | None, after: Estimate | None, scale: float, unit: str = ""
) -> Change:
    was, now = (each.value if each else math.nan for each in (before, after))
    bounds = bool(before and before.at_least), bool(after and after.at_least)
    return Change(name, was, now, scale, unit, at_least=bounds)


def _pairing_cautions(before: Study, after: Study, old: Regulator, new: Regulator) -> Iterator[str]:
    sites = before.skid.job.site, after.skid.job.site
    if UNTAGGED in (old.tag, new.tag):
        yield "With no tag on both, these were only assumed to be the same regulator."
    elif old.tag != new.tag:
        yield f"These are two regulators: {old.tag} and {new.tag}."
    elif all(sites) and sites[0] != sites[1]:
        yield f"These are two regulators, at {sites[0]} and at {sites[1]}."
    elif before.skid.name != after.skid.name and not all(sites):
        yield "With no site on both, these were assumed to be the same regulator by their tag alone."
    if before.dated and after.dated:
        found, left = (
            [each.started_us / MICROSECONDS + end for end in (each.diagnosis.start, each.diagnosis.end)]
            for each in (before, after)
        )
        if left[0] < found[1]:
            yield "The two overlap in time." if found[0] < left[1] else "As left is earlier than as found."
    if "estimated" in (old.setpoint_basis, new.setpoint_basis):
        yield "A setpoint was estimated, so a change of setting does not show in the droop or the lock-up."
