"""Readings that share their times, kept in a temporary file so that memory use stays flat."""

import bisect
import tempfile
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fieldtool.stream import MICROSECONDS, Array

_INDEX_EVERY = 1024
_PIECE = 65_536
_NORMAL_STEPS = (1.5e-6, 3000.0)  # longer ones may hide a change of the clock


class SampleSpool:
    """Rows of a time, each channel's value, and each channel's quality."""

    def __init__(self, positions: list[int]) -> None:
        self.positions = positions  # among the skid's channels
        self.origin = 0.0  # a time as written in the file
        self.lead_us = 0  # the session time that `origin` corresponds to
        self._width = 1 + 2 * len(positions)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the table
        self.clear()

    def clear(self) -> None:
        self._file.truncate(self._file.seek(0))
        self.count, self.first, self.last, self.step = 0, np.nan, np.nan, 0.0
        self.is_in_order = True  # so far its times rise, and need no repair
        self.gaps = np.zeros(len(self.positions), np.int64)
        self._index: list[float] = []  # every 1024th time, for seeking

    def close(self) -> None:
        self._file.close()

    def append(self, rows: Array) -> None:
        if not len(rows):
            return
        times = rows[:, 0]
        steps = np.diff(times, prepend=self.last) if self.count else np.diff(times)
        self.is_in_order &= bool(((steps > _NORMAL_STEPS[0]) & (steps < _NORMAL_STEPS[1])).all())
        if not self.count:
            self.first, self.step = float(times[0]), float(np.median(steps)) if len(steps) else 0.0
        self._index += times[-self.count % _INDEX_EVERY :: _INDEX_EVERY].tolist()
        self.gaps += np.count_nonzero(rows[:, 1 + len(self.positions) :], axis=0)
        self._file.seek(0, 2)
        self._file.write(np.ascontiguousarray(rows).data)
        self.count, self.last = self.count + len(rows), float(times[-1])

    def times(self) -> Array:
        return np.concatenate([self._rows(at, _PIECE)[:, 0].copy() for at in range(0, self.count, _PIECE)])

    def reordered(self, order: NDArray[np.intp]) -> Iterator[Array]:
        """Yield the rows in another order, in pieces."""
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
        """Return up to `rows` rows later than `after_us`: their session times, and their other cells."""
        written = (after_us - self.lead_us) / MICROSECONDS + self.origin
        mark = max(bisect.bisect_left(self._index, written) - 1, 0)
        grid = self._rows(mark * _INDEX_EVERY, rows + 2 * _INDEX_EVERY)
        micros = self.micros(grid[:, 0])
        start = int(np.searchsorted(micros, after_us, "right"))
        return micros[start : start + rows], grid[start : start + rows, 1:]

    def _rows(self, start: int, count: int) -> Array:
        self._file.seek(8 * self._width * start)
        return np.frombuffer(self._file.read(8 * self._width * count), np.float64).reshape(-1, self._width)
