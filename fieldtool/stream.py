"""The one type that live, replayed and imported data share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
EventKind: TypeAlias = Literal["note", "setpoint", "flow", "gap", "test"]
MICROSECONDS = 1_000_000


class Immutable:
    """Never changed once it is made, so a deep copy of its holder need not copy it."""

    __slots__ = ()

    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True)
class Event(Immutable):
    """Something that happened at `time`, in seconds since the session began.

    `setpoint` and `flow` keep the quantity as typed in `text`; an empty flow clears it.
    """

    time: float
    kind: EventKind
    text: str = ""
    regulator: str = ""
    data: dict[str, Any] = field(default_factory=dict)

    def describe(self) -> str:
        if self.kind == "setpoint":
            return f"{self.regulator} setpoint changed to {self.text}"
        if self.kind == "flow":
            return f"{self.regulator} typed flow: {self.text or 'cleared'}"
        return self.text


@dataclass(frozen=True)
class Block(Immutable):
    """Samples in time order: a row a sample, a column a channel in the skid file's order.

    `time` is in seconds since the session began, in whole microseconds. Values are in each
    channel's unit, and NaN unless the quality is good.
    """

    time: Array
    values: Array
    quality: NDArray[np.uint8]
    events: tuple[Event, ...] = ()

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def empty(cls, channels: int, events: Sequence[Event] = ()) -> "Block":
        return cls(np.empty(0), np.empty((0, channels)), np.empty((0, channels), np.uint8), tuple(events))

    @classmethod
    def join(cls, blocks: Sequence["Block"]) -> "Block":
        return cls(
            np.concatenate([block.time for block in blocks]),
            np.concatenate([block.values for block in blocks]),
            np.concatenate([block.quality for block in blocks]),
            tuple(event for block in blocks for event in block.events),
        )

    def rows(self, start: int, stop: int | None = None) -> "Block":
        """Some of the samples, without the events."""
        return Block(self.time[start:stop], self.values[start:stop], self.quality[start:stop])
