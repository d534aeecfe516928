"""Telling a session that is being recorded from one that was interrupted.

A recorder holds a lock on a file of its own, which the system drops when the process dies.
SQLite takes the lock, because its file locking works the same on every system.
"""

import contextlib
import sqlite3
import tempfile
from pathlib import Path

from fieldtool.logbook.files import is_locked


def _path(token: str) -> Path:
    """Raises OSError if no temporary folder has room."""
    return Path(tempfile.gettempdir()) / f"fieldtool-{''.join(filter(str.isalnum, token))}.lock"


def _lock(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


class RecorderLock:
    def __init__(self, token: str) -> None:
        self._token = token
        self._connection: sqlite3.Connection | None = None
        with contextlib.suppress(sqlite3.Error, OSError):
            self._connection = _lock(_path(token))

    def release(self) -> None:
        if self._connection:
            self._connection.close()
        with contextlib.suppress(OSError):
            _path(self._token).unlink()


def is_recorder_alive(token: str) -> bool | None:
    """Return None if it cannot be determined, as for another user's recorder."""
    try:
        if not _path(token).exists():
            return None
        _lock(_path(token)).close()
    except (sqlite3.Error, OSError) as error:
        return True if is_locked(error) else None
    return False
