"""Gives each episode its rule of the cause table, and its severity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.causes import TABLE, CauseRule
from fieldtool.diagnosis.episodes.model import Episodes, Kind, Sign, is_true
from fieldtool.diagnosis.findings import SEVERITIES, Severity
from fieldtool.diagnosis.signals.record import OUTLET
from fieldtool.diagnosis.signs.excursion import brief, stays_far
from fieldtool.stream import Array

INFO, WARNING, ALARM = range(len(SEVERITIES))


@dataclass(frozen=True)
class OpenCause:
    """An earlier rule of the table, which would have been chosen if these signs had proved true."""

    rule: CauseRule
    unknown: tuple[Sign, ...]


@dataclass(frozen=True)
class Label:
    """The episodes of one kind that matched one rule, with one severity."""

    rule: CauseRule
    severity: Severity
    episodes: Episodes
    chosen: Mask
    worst: int  # the episode that is shown
    open_causes: tuple[OpenCause, ...]  # of that episode

    @cached_property
    def rows(self) -> Mask:
        return self.episodes.rows(self.chosen)

    @property
    def pool(self) -> Episodes:
        """The same episodes, with only the chosen ones marked as unexplained."""
        episodes = replace(self.episodes)
        episodes.unexplained[:] = self.chosen
        return episodes


def label(episodes: Episodes) -> Iterator[Label]:
    """Each label is also entered in the context, so that a later sign can ask what coincided with it."""
    answers: dict[Sign, Array] = {}
    passed_over: list[tuple[CauseRule, Mask]] = []

    def ask(sign: Sign) -> Array:
        if sign not in answers:
            given = episodes.context.given_answers
            answer = given[sign] if sign in given else sign(episodes)
            answers[sign] = np.broadcast_to(np.asarray(answer, float), len(episodes))
        return answers[sign]

    for rule in TABLE[episodes.kind]:
        possible = episodes.unexplained.copy()
        for signs, refuted_by in ((rule.needs, 0), (rule.unless, 1)):
            for sign in signs:
                if possible.any():
                    possible &= ask(sign) != refuted_by
        if not possible.any():
            continue
        fits = np.logical_and.reduce([possible, *(is_true(ask(sign)) for sign in rule.needs)])
        if fits.any():
            levels = _severities(rule, episodes)
            for level in np.unique(levels[fits]).tolist():
                chosen = fits & (levels == level)
                worst = int(np.argmax(np.where(chosen, episodes.max(episodes.size), -np.inf)))
                open_causes = tuple(
                    OpenCause(other, tuple(sign for sign in other.needs if np.isnan(answers[sign][worst])))
                    for other, left_open in passed_over
                    if left_open[worst] and other.severity != "info"
                )
                found = Label(rule, SEVERITIES[level], episodes, chosen, worst, open_causes)
                _enter(found)
                yield found
        passed_over.append((rule, possible))
        episodes.unexplained[fits] = False


def _severities(rule: CauseRule, episodes: Episodes) -> np.ndarray:
    """An outlet that stays far from the setpoint is an alarm, and a brief excursion is not."""
    levels = np.full(len(episodes), SEVERITIES.index(rule.severity))
    is_excursion = episodes.kind in (Kind.LOW, Kind.HIGH)
    if is_excursion:
        levels[(is_true(brief(episodes)) | (episodes.whole.readings < 2)) & (levels == ALARM)] = WARNING
    can_be_far = is_excursion or episodes.kind in (Kind.FLAT, Kind.REVERSED, Kind.RISE)
    if can_be_far and episodes.channel == OUTLET and rule.code and (rule.severity != "info" or rule.measured):
        far = is_true(stays_far(episodes))
        levels[far] = np.maximum(levels[far], WARNING if rule.measured else ALARM)
    if rule.only_noted_if:
        levels[np.broadcast_to(is_true(rule.only_noted_if(episodes)), len(episodes))] = INFO
    return levels


def _enter(found: Label) -> None:
    labels, rows = found.episodes.context.labels, found.rows
    names = [found.rule.name]
    if found.rule.code and found.severity != "info":
        names.append(found.rule.code)
    for name in names:
        labels[name] = labels[name] | rows
