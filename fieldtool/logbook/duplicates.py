"""Finding out whether a log already has these readings, under any file name."""

import contextlib
from pathlib import Path

import numpy as np

from fieldtool.errors import InputError
from fieldtool.logbook.sessions import LoggedSession, list_sessions
from fieldtool.source import Source


def find_duplicate(source: Source, path: Path) -> int | None:
    """Return the number of the first imported session with the same samples."""
    with contextlib.suppress(InputError):  # there may be no log yet, and `store` reports other errors
        for info in list_sessions(path):
            if info.is_import and info.samples == source.samples and info.dated == source.dated:
                with LoggedSession(path, info.number) as stored:
                    if _is_same(source, stored):
                        return info.number
    return None


def _is_same(one: Source, other: Source) -> bool:
    return (not one.dated or one.started_us == other.started_us) and all(
        np.array_equal(a.time, b.time) and np.array_equal(a.values, b.values, equal_nan=True)
        for a, b in zip(one.blocks(), other.blocks(), strict=False)
    )
