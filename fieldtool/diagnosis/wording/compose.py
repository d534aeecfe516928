"""Turns a label into a finding: its worst moment, its words, and the other possible causes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from fieldtool.diagnosis.episodes.model import Kind
from fieldtool.diagnosis.findings import Finding, Suspect, Times, Wording, suspect_name
from fieldtool.diagnosis.labeling import Label
from fieldtool.diagnosis.regulator.point import Point
from fieldtool.diagnosis.signs.excursion import between_rows, brief
from fieldtool.diagnosis.wording.causes import OVER_MAOP, SUSPECTS, WORDS, WORST_MOMENT, Words
from fieldtool.diagnosis.wording.figures import Figures
from fieldtool.diagnosis.wording.signs import CHECKS, FACTS, MEASURE_FLOW, NEED_A_FLOW
from fieldtool.diagnosis.wording.size import located, with_order
from fieldtool.physics.display import Display

_NAME = re.compile(r"\{(\w+)\}")
_TO_ORDER = ("fully_open", "design_flow_too_much", "design_flow_ahead")


def findings_of(
    labels: Iterable[Label],
    show: Display,
    figures: type[Figures] = Figures,
    words: Mapping[str, Words] = WORDS,
) -> Iterator[Finding]:
    for label in labels:
        if not (rule := label.rule).code:
            continue
        episodes, point = label.episodes, _worst_point(label)
        named = figures(label, point, show)
        with np.errstate(all="ignore"):
            wording = Wording("") if rule.joins else _wording(named, words[rule.name])
        weight = float(episodes.sum(episodes.weights)[label.chosen].sum())
        times = Times.of(episodes.trace, label.rows)
        finding = Finding(rule.code, label.severity, rule.cause, wording, times, point, rule.name, rule.rank)
        outside = weight if episodes.kind in (Kind.LOW, Kind.HIGH) and rule.rank >= 0 else 0.0
        finding = replace(finding, weight=weight, outside=outside, joins=rule.joins, channel=episodes.channel)
        yield located(with_order(finding, named) if rule.name in _TO_ORDER else finding, named)


def _worst_point(label: Label) -> Point:
    episodes, trace = label.episodes, label.episodes.trace
    rows = episodes.rows(np.arange(len(episodes)) == label.worst)
    if episodes.kind is Kind.OSCILLATION:
        return trace.point(slice(None), rows)
    is_peak = episodes.kind is Kind.OVER_MAOP or (
        episodes.kind in (Kind.LOW, Kind.HIGH)
        and bool(np.logical_or(brief(episodes), between_rows(episodes))[label.worst])
    )
    if is_peak:
        extreme = trace.lowest if episodes.kind is Kind.LOW else trace.highest
        badness = extreme if episodes.kind is Kind.OVER_MAOP else np.abs(extreme - trace.setpoint)
        row = int(np.argmax(np.where(rows, np.nan_to_num(badness), -1)))
        return replace(trace.point(slice(row, row + 1)), outlet=float(extreme[row]))
    # Prefer a moment that has the readings that the signs used.
    flowing_if_low = ~trace.flows.stopped | (episodes.kind is not Kind.LOW)
    for wanted in (~np.isnan(trace.inlet), trace.flows.known, flowing_if_low):
        if episodes.kind is not Kind.RISE and (rows & wanted).any():
            rows = rows & wanted
    sides = {Kind.LOW: -trace.offset, Kind.HIGH: trace.offset}
    return trace.worst(rows, sides.get(episodes.kind, episodes.size))


def _wording(figures: Figures, words: Words) -> Wording:
    label = figures.label
    suspects = _suspects(figures, words)
    checks = [each.check for each in suspects] or [MEASURE_FLOW]
    next_check = f"{checks[0][0].upper()}{checks[0][1:]}."
    facts: dict[str, str] = {}
    for name, template in (words.lead, *(FACTS[sign] for sign in label.rule.needs), *words.facts):
        if name not in facts and (value := _filled(template, figures)):
            facts[name] = value
    summary, advice = (
        _NAME.sub(lambda name: _figure(figures, name[1]) or "(not read)", text)
        for text in (words.summary, words.advice.replace("{next_check}", next_check))
    )
    wording = Wording(summary, advice, tuple(facts.items()), suspects, figures.evidence, words.hint)
    maop = (OVER_MAOP[0], figures.over_maop()) if label.episodes.kind is Kind.OVER_MAOP else None
    return replace(wording, maop_fact=maop, has_worst_moment=words.lead is WORST_MOMENT)


def _figure(figures: Figures, name: str) -> str:
    text: str = getattr(figures, name)()
    return text


def _filled(template: str, figures: Figures) -> str:
    """Empty if any figure in it is not known."""
    values = {name: _figure(figures, name) for name in _NAME.findall(template)}
    return _NAME.sub(lambda name: values[name[1]], template) if all(values.values()) else ""


def _suspects(figures: Figures, words: Words) -> tuple[Suspect, ...]:
    label = figures.label
    checks: dict[str, str] = {}
    for each in label.open_causes:
        sign = each.unknown[0]
        check = MEASURE_FLOW if sign in NEED_A_FLOW and not figures.point.flow_known else CHECKS.get(sign)
        checks.setdefault(suspect_name(each.rule.code or "", each.rule.cause), check or MEASURE_FLOW)
    for name, template in words.looks_like:
        if check := _filled(template, figures):
            checks.setdefault(name, check)
    if label.rule.cause:
        checks.pop(suspect_name(label.rule.code or "", label.rule.cause), None)
    return tuple(Suspect(name, SUSPECTS[name], check) for name, check in checks.items() if name in SUSPECTS)
