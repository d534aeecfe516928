"""A source played at any speed from any moment.

One pass keeps copies of the study along the way. A seek restores the nearest and feeds it forward,
so the screen shows what it showed live at that moment.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from fieldtool.source import Source
from fieldtool.stream import Block
from fieldtool.study.sources.opening import new_study

SPEEDS = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 300.0, 1800.0)
_ROWS = 4096
_SHOWN_S = 20.0  # after a finding starts, it is on the screen
_MOST_CHECKPOINTS = 160


class Player:
    def __init__(self, source: Source, progress: Callable[[float], None] | None = None) -> None:
        self.source = source
        self.speed, self.paused = 1.0, False
        self.position = -math.inf
        self.whole = new_study(source)
        self._times, self._checkpoints = [-math.inf], [deepcopy(self.whole)]
        for block in source.blocks(rows=_ROWS):
            self.whole.feed(block)
            if (
                len(block)
                and self.whole.diagnosis.samples >= len(self._times) * source.samples / _MOST_CHECKPOINTS
            ):
                self._times.append(self.whole.diagnosis.end)
                self._checkpoints.append(deepcopy(self.whole))
                self._checkpoints[-1].overview = self._checkpoints[0].overview
            if progress:
                progress(self.whole.diagnosis.samples / max(source.samples, 1))
        for checkpoint in self._checkpoints:
            checkpoint.overview, checkpoint.overview_complete = self.whole.overview, True
        findings = [finding for each in self.whole.diagnosis.assessments() for finding in each.findings]
        notable = [finding for finding in findings if finding.severity != "info"] or findings
        shows = max(_SHOWN_S, 2 * self.whole.diagnosis.interval)
        self.marks = sorted(
            {min(start + shows, end - 1e-3) for each in notable for start, end in each.episodes}
        )
        self._restore(0)
        self.seek(source.first)

    @property
    def at_end(self) -> bool:
        return self.position >= self.source.last

    def advance(self, seconds: float) -> None:
        """Play on by this much real time."""
        if not self.paused and not self.at_end:
            self.seek(self.position + seconds * self.speed)

    def seek(self, time: float) -> None:
        time = min(max(time, self.source.first), self.source.last)
        nearest = bisect_right(self._times, time) - 1
        if time < self.position or self._times[nearest] > self.position:
            self._restore(nearest)
        self._feed_to(time)
        if self.at_end:
            self.study = self.whole

    def step(self, direction: int) -> None:
        """Pause, and move by one sample."""
        self.paused = True
        if direction > 0:
            self.seek(self._sample_after(self.position))
        elif (now := self.study.diagnosis.end) > self.source.first:
            self.seek(now - 1e-6)
            self.seek(self.study.diagnosis.end)

    def jump(self, direction: int) -> bool:
        """To a moment when the next or previous finding is on the screen. False if there is none."""
        if direction > 0:
            mark = next((mark for mark in self.marks if mark > self.position and not self.at_end), None)
        else:
            mark = next((mark for mark in reversed(self.marks) if mark < self.position - 2), None)
        if mark is not None:
            self.seek(mark)
        return mark is not None

    def _sample_after(self, time: float) -> float:
        following = self.source.read(time, 1)
        return float(following.time[0]) if len(following) else self.source.last

    def _restore(self, index: int) -> None:
        self.study, self.position = deepcopy(self._checkpoints[index]), self._times[index]
        self._ahead = Block.empty(len(self.source.skid.channels))

    def _feed_to(self, time: float) -> None:
        events = tuple(event for event in self.source.events if self.position < event.time <= time)
        after = self.position
        while time > self.position:
            if not len(self._ahead):
                self._ahead = self.source.read(after, _ROWS)
            cut = int(np.searchsorted(self._ahead.time, time, "right"))
            due, self._ahead = self._ahead.rows(0, cut), self._ahead.rows(cut)
            self.study.feed(replace(due, events=events))
            if len(self._ahead) or not len(due):
                break
            events, after = (), float(due.time[-1])
        self.position = time
