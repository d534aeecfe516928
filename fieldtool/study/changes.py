"""As found, as left: what changed in one regulator between two sessions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldtool.diagnosis.arrays import median
from fieldtool.diagnosis.findings import Assessment
from fieldtool.diagnosis.measured.loads import Loads
from fieldtool.diagnosis.numbers import rounded
from fieldtool.errors import InputError
from fieldtool.physics.display import fixed, percent
from fieldtool.skid.model import UNTAGGED, Regulator
from fieldtool.stream import MICROSECONDS
from fieldtool.study.study import Study

_SAME_LOAD = 0.08
_MOST_FLOWS = 4
_SAME_INLET = 0.1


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
    def step(self) -> float:
        """NaN where the higher figure is not known to be higher, since the lower is only a bound."""
        step = self.after - self.before
        return math.nan if self.at_least[bool(step <= 0)] else step

    def cells(self) -> tuple[str, ...]:
        """Name, as found, as left, and the difference."""

        def text(value: float) -> str:
            return f"{fixed(value, self.scale)} {self.unit}".strip() if value == value else ""

        before, after = (
            "at least " * bound + text(value) if value == value else "not seen"
            for value, bound in zip((self.before, self.after), self.at_least, strict=True)
        )
        difference = f"{'+' if self.step > 0 else ''}{text(self.step)}"
        if any(self.at_least):
            difference = f"{difference} or beyond" if difference else "not known"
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
    doubts: list[str]  # about whether these are one regulator, before and after

    def to_json(self) -> dict[str, Any]:
        verdicts = {"verdict_before": self.before.verdict, "verdict_after": self.after.verdict}
        return {
            "tag": self.after.tag,
            **verdicts,
            "changes": [c.to_json() for c in self.changes],
            "notes": [*self.doubts, *self.notes],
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
            f"The sessions share no regulator: {', '.join(old)} against {', '.join(new)}. "
            "Choose two of one skid."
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
    show, analyzers = (
        after.skid.regulators[j].display,
        (before.diagnosis.analyzers[i], after.diagnosis.analyzers[j]),
    )
    figures = (before.tests[i].measured(), after.tests[j].measured())
    own = not after.skid.regulators[j].monitors  # the droop that a monitor sees is its worker's
    unit, levels = show.outlet_unit, [_levels(each.totals.loads) * own for each in analyzers]
    shared = [flow for flow, _ in levels[0] if math.isfinite(_droop_at(levels[1], flow))]
    shared = shared or [flow for flow, _ in levels[1] if math.isfinite(_droop_at(levels[0], flow))]
    picks = sorted({round(x) for x in np.linspace(0, len(shared) - 1, _MOST_FLOWS)}) if shared else []
    changes = []
    for flow in (shared[pick] for pick in picks):
        was, now = (_droop_at(each, flow) / unit.factor for each in levels)
        changes.append(
            Change(f"Droop at {show.flow(flow)}", was, now, show.scale / unit.factor, unit.difference.name)
        )
    was, now = (
        (each.lock_up.value - analyzer.inputs.setpoints[-1][1]) / unit.factor if each.lock_up else math.nan
        for each, analyzer in zip(figures, analyzers, strict=True)
    )
    old_bound, new_bound = (bool(each.lock_up and each.lock_up.at_least) for each in figures)
    scale, name = show.scale / unit.factor, unit.difference.name
    changes.append(Change("Lock-up above setpoint", was, now, scale, name, at_least=(old_bound, new_bound)))
    found, left = before.diagnosis.assessments()[i], after.diagnosis.assessments()[j]
    stops = {"as found": figures[0].cv_at_stop, "as left": figures[1].cv_at_stop}
    was, now = (stop.value if stop else math.nan for stop in stops.values())
    partly = " and ".join(name for name, stop in stops.items() if stop and stop.at_least)
    remark = f"(not fully open {partly}: a lower bound)" if partly else ""
    bounds = tuple(bool(stop and stop.at_least) for stop in stops.values())
    scale = 10 * float(np.nanmax([was, now, 1e-9]))
    changes.append(Change("Effective Cv", was, now, scale, remark=remark, at_least=(bounds[0], bounds[1])))

    notes = (
        []
        if shared or not own
        else ["The sessions share no measured flow, so droop at equal flow cannot be compared."]
    )
    doubts = list(_doubts(before, after, before.skid.regulators[i], after.skid.regulators[j]))
    held = [each.totals.loads.held() for each in analyzers]
    old, new = (median(inlets, seconds) - show.atmosphere for seconds, _, _, _, inlets, _ in held)
    if old > 0 and abs(new / old - 1) > _SAME_INLET:
        notes.append(
            f"The inlet pressure differed by {percent(new / old - 1)}, which itself changes the droop."
        )
    return Changes(i, j, found, left, changes, notes, doubts)


def _doubts(before: Study, after: Study, old: Regulator, new: Regulator) -> Iterator[str]:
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
