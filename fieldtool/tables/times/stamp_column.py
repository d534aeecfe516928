"""A long column of time stamps, read quickly by parsing only a few of them.

Stamps of one shape keep their hours, minutes, seconds and fractions in the same places. So only the first
of each day is parsed, and the rest is arithmetic on those digits.
"""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fieldtool.stream import Array

_ZERO = ord("0")
_MAX_SHAPES = 40
_MIN_ROWS = 50
_TEN_MINUTES = 600.0
_HOURS = (3600.0, 36000.0)
_TWELVE_HOUR = re.compile(r"[ap]\.? ?m", re.I)  # its hours do not count straight up


class StampColumn:
    def __init__(self, parse: Callable[[str], float], see: Callable[[str], None]) -> None:
        """`parse` gives seconds, or NaN. `see` is shown a stamp of each day before that is parsed."""
        self._parse, self._see = parse, see
        self._digit_seconds: dict[bytes, Array] = {}

    def read(self, texts: NDArray[np.bytes_]) -> Array:
        grid = texts.view(np.uint8).reshape(len(texts), -1)
        digits = grid - np.uint8(_ZERO)
        digits *= digits < 10
        shapes = (grid - digits).view(texts.dtype)[:, 0]
        seconds, left = np.full(len(texts), np.nan), grid[:, 0] != 0
        for _ in range(_MAX_SHAPES):
            if np.count_nonzero(left) < _MIN_ROWS:
                break
            same = shapes == shapes[np.argmax(left)]
            rows = slice(None) if same.all() else same
            seconds[rows] = self._read_same_shape(texts[rows], digits[rows], bytes(shapes[rows][0]))
            left &= ~same
        seconds[left] = [self._read_one(text) for text in texts[left].tolist()]
        return seconds

    def _read_one(self, text: bytes) -> float:
        stamp = text.decode("latin-1")
        self._see(stamp)
        return self._parse(stamp)

    def _read_same_shape(self, texts: NDArray[np.bytes_], digits: NDArray[np.uint8], shape: bytes) -> Array:
        if shape not in self._digit_seconds or not self._digit_seconds[shape].any():
            self._digit_seconds[shape] = self._probe(bytes(texts[0]))
        worth = self._digit_seconds[shape]
        places = np.flatnonzero(worth)
        fine = digits[:, places] @ worth[places]
        coarse = np.delete(digits, places, axis=1)
        hours_over = np.maximum(fine // 3600, 23)  # past 23, each hour is parsed: it may not be a time
        changed = (coarse[1:] != coarse[:-1]).any(axis=1) | (np.diff(hours_over) != 0)
        # The same goes for a minute or second past 59.
        odd = (digits[:, np.flatnonzero(np.isin(worth, (10.0, _TEN_MINUTES)))] > 5).any(axis=1)
        begins = np.append(True, changed) | odd | np.roll(odd, 1)
        firsts = np.flatnonzero(begins)
        days = np.array([self._read_one(text) for text in texts[firsts].tolist()]) - fine[firsts]
        return np.asarray((np.round(days) if len(places) else days)[np.cumsum(begins) - 1] + fine)

    def _probe(self, text: bytes) -> Array:
        """Find the seconds that each digit is worth by changing it. A digit of the date counts as zero."""
        stamp, worth = text.decode("latin-1"), np.zeros(len(text))
        self._see(stamp)
        seconds = self._parse(stamp)
        for at, digit in enumerate(stamp):
            if digit in "0123456789":
                step = -1 if int(digit) else 1
                change = (self._parse(f"{stamp[:at]}{int(digit) + step}{stamp[at + 1 :]}") - seconds) * step
                is_hour = round(change, 3) in _HOURS and not _TWELVE_HOUR.search(stamp)
                if is_hour or 0 <= change <= _TEN_MINUTES + 1e-3:
                    worth[at] = round(change, 6) or 1e-12  # too small to keep, but not part of the date
        return worth
