"""The common interface of a logged session and an imported file."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from fieldtool.skid import Skid
from fieldtool.stream import MICROSECONDS, Block, Event

BLOCK_ROWS = 16_384
_TICK_S = 1 / MICROSECONDS


@dataclass(frozen=True)
class Note:
    """Something that had to be assumed, repaired or left out while reading a source."""

    text: str
    for_customer: str = ""  # the sentence for the report; empty if the report leaves the note out

    def about(self, label: str) -> "Note":
        """The same note, saying which of several files it concerns."""
        return replace(self, text=f"{label}: {self.text}")


class Source(ABC):
    skid: Skid
    label: str
    started_us: int  # UTC, of elapsed time 0
    dated: bool  # false if the file had only elapsed time
    samples: int
    first: float
    last: float
    events: Sequence[Event]
    understood: Sequence[str] = ()  # how a file was read
    notes: Sequence[Note] = ()

    @abstractmethod
    def read(self, after: float, rows: int) -> Block:
        """Return up to `rows` samples later than `after`."""

    @abstractmethod
    def close(self) -> None: ...

    def blocks(self, after: float = -math.inf, rows: int = BLOCK_ROWS) -> Iterator[Block]:
        """Yield the samples after a time. Each event comes with the first block that reaches it."""
        while len(block := self.read(after, rows)):
            end = float(block.time[-1])
            yield replace(block, events=tuple(e for e in self.events if after < e.time <= end))
            after = end
        if trailing := [event for event in self.events if event.time > after]:
            yield Block.empty(len(self.skid.channels), trailing)

    def events_between(self, start: float, end: float) -> list[Event]:
        """The events in that time, and any earlier setpoint or typed flow, since those still apply."""
        earlier = (event for event in self.events if event.time <= end)
        return [event for event in earlier if event.time >= start or event.kind in ("setpoint", "flow")]

    @contextmanager
    def closed_on_error(self) -> Iterator[None]:
        """Close the source if a step fails before the caller has received it."""
        try:
            yield
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Excerpt(Source):
    """The samples of another source from `start` to `end`, both included. Closing it closes that source."""

    def __init__(self, whole: Source, start: float, end: float) -> None:
        self.whole, self._before, self._end = whole, start - _TICK_S, end
        self.skid, self.started_us, self.dated = whole.skid, whole.started_us, whole.dated
        self.label, self.understood, self.notes = f"part of {whole.label}", whole.understood, whole.notes
        self.events = whole.events_between(start, end)
        self.samples, self.first, self.last = 0, start, end
        for block in self.blocks():
            if len(block):
                self.first = self.first if self.samples else float(block.time[0])
                self.samples, self.last = self.samples + len(block), float(block.time[-1])

    def read(self, after: float, rows: int) -> Block:
        block = self.whole.read(max(after, self._before), rows)
        return block.rows(0, int(block.time.searchsorted(self._end, "right")))

    def close(self) -> None:
        self.whole.close()
