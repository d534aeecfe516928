"""Readings that share their times. They wait in a temporary file, so that memory stays flat."""

import bisect
import tempfile
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fieldtool.stream import MICROSECONDS, Array

_MARK_EVERY = 1024
_PIECE = 65_536
_PLAIN_STEPS = (1.5e-6, 3000.0)  # longer ones may hide a change of the clock


class SampleSpool:
    """Rows of a time, each channel's value, and each channel's quality."""

    def __init__(self, positions: list[int]) -> None:
        self.positions = positions  # among the skid's channels
        self.origin = 0.0  # the written time that is the session's `lead_us`
        self.lead_us = 0
        self._width = 1 + 2 * len(positions)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the table
        self.clear()

    def clear(self) -> None:
        self._file.truncate(self._file.seek(0))
        self.count, self.first, self.last, self.step = 0, np.nan, np.nan, 0.0
        self.is_plain = True  # so far its times rise, and need no repair
        self.gaps = np.zeros(len(self.positions), np.int64)
        self._marks: list[float] = []

    def close(self) -> None:
        self._file.close()

    def append(self, rows: Array) -> None:
        if not len(rows):
            return
        times = rows[:, 0]
        steps = np.diff(times, prepend=self.last) if self.count else np.diff(times)
        self.is_plain &= bool(((steps > _PLAIN_STEPS[0]) & (steps < _PLAIN_STEPS[1])).all())
        if not self.count:
            self.first, self.step = float(times[0]), float(np.median(steps)) if len(steps) else 0.0
        self._marks += times[-self.count % _MARK_EVERY :: _MARK_EVERY].tolist()
        self.gaps += np.count_nonzero(rows[:, 1 + len(self.positions) :], axis=0)
        self._file.seek(0, 2)
        self._file.write(np.ascontiguousarray(rows).data)
        self.count, self.last = self.count + len(rows), float(times[-1])

    def times(self) -> Array:
        return np.concatenate([self._rows(at, _PIECE)[:, 0].copy() for at in range(0, self.count, _PIECE)])

    def rewritten(self, order: NDArray[np.intp]) -> Iterator[Array]:
        """Its rows in another order, in pieces."""
        self._file.flush()
        for at in range(0, len(order), _PIECE):
            grid = np.memmap(self._file, np.float64, "r", shape=(self.count, self._width))
            yield np.array(grid[order[at : at + _PIECE]])
            del grid

    def micros(self, written: Array) -> NDArray[np.int64]:
        return np.rint((written - self.origin) * MICROSECONDS).astype(np.int64) + self.lead_us

    @property
    def span_us(self) -> tuple[int, int]:
        first, last = self.micros(np.array([self.first, self.last])).tolist()
        return first, last

    def read(self, after_us: int, rows: int) -> tuple[NDArray[np.int64], Array]:
        """Up to `rows` later than `after_us`: their times in the session, and the rest of each."""
        written = (after_us - self.lead_us) / MICROSECONDS + self.origin
        mark = max(bisect.bisect_left(self._marks, written) - 1, 0)
        grid = self._rows(mark * _MARK_EVERY, rows + 2 * _MARK_EVERY)
        micros = self.micros(grid[:, 0])
        start = int(np.searchsorted(micros, after_us, "right"))
        return micros[start : start + rows], grid[start : start + rows, 1:]

    def _rows(self, start: int, count: int) -> Array:
        self._file.seek(8 * self._width * start)
        return np.frombuffer(self._file.read(8 * self._width * count), np.float64).reshape(-1, self._width)
