"""Opening a log. A damaged file, a newer format or another database is refused before it can be changed."""

import os
import re
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from drivers.quality import Quality
from fieldtool.errors import InputError
from fieldtool.logbook import schema
from fieldtool.logbook.location import SQLITE_MARK

DATABASE_ERRORS = (DBAPIError, sqlite3.Error)
_FULL_CHECK_BYTES = 32_000_000  # a larger file would hold up the start of a recording
_WRITE_FAILURES = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
)
_BUSY_S = 5.0
_NO_LOCKS = "win32-none" if sys.platform == "win32" else "unix-none"  # SQLite's names


def error_text(error: Exception) -> str:
    return str(getattr(error, "orig", error))


def is_locked(error: Exception) -> bool:
    return _code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def _cannot_write(error: Exception) -> bool:
    return _code(error) in _WRITE_FAILURES


def _code(error: Exception) -> int:
    """SQLite's primary result code, which is the low byte of its extended code."""
    return getattr(getattr(error, "orig", error), "sqlite_errorcode", 0) & 0xFF


@contextmanager
def translate_errors(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that name the cause and the fix."""
    try:
        yield
    except DATABASE_ERRORS as error:
        cause = error_text(error)
        if is_locked(error):
            raise InputError(f"{path} is locked by another program. Close it and try again.") from None
        if _cannot_write(error):
            fix = "Check free space and permissions, or name another file."
            raise InputError(f"Cannot use {path}: {cause}. {fix}") from None
        raise damaged(path, cause) from None


def damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged ({cause}) and was not changed. Use a backup, or try sqlite3's .recover on a copy."
    )


def _check_identity(path: Path, application: int, version: int) -> None:
    if application != schema.APPLICATION_ID:
        raise InputError(f"{path} is another program's database, not a fieldtool log. Name another file.")
    if version > schema.FORMAT:
        raise InputError(
            f"{path} has the newer log format {version}; this fieldtool reads {schema.FORMAT}. "
            "Upgrade fieldtool."
        )
    if version < 1:
        raise damaged(path, "it has no format number")


def _check_header(path: Path) -> bool:
    """Return whether the file has content. It is read as bytes, since opening a database can change it."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"Cannot read the log {path}: {error.strerror}. Check the path.") from None
    if header and not header.startswith(SQLITE_MARK):
        raise InputError(
            f"{path} is not a fieldtool log. To add a data file to a log, use `fieldtool import`."
        )
    if header and len(header) < 100:
        raise damaged(path, "it is cut short")
    if header:
        _check_identity(path, int.from_bytes(header[68:72], "big"), int.from_bytes(header[60:64], "big"))
    return bool(header)


def _connect(path: Path, query: str) -> Connection:
    # SQLite takes a Windows network share only as part of the path, and not as the URI's host.
    uri = re.sub(r"^file://(?!/)", "file:////", path.resolve().as_uri()) + f"?{query}"

    def connect() -> sqlite3.Connection:
        return sqlite3.connect(uri, timeout=_BUSY_S, uri=True, isolation_level=None, check_same_thread=False)

    return create_engine("sqlite://", creator=connect, poolclass=NullPool).connect()


def _pragma(connection: Connection, name: str) -> int:
    return int(connection.exec_driver_sql(f"PRAGMA {name}").scalar_one())


@contextmanager
def _closed_on_error(connection: Connection) -> Iterator[Connection]:
    try:
        yield connection
    except BaseException:
        connection.close()
        raise


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """Takes the write lock at once, so that two recorders wait for each other and never deadlock."""
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        yield
        connection.commit()
    except BaseException:
        connection.rollback()
        raise


def open_for_reading(path: Path) -> Connection:
    if not _check_header(path):
        raise InputError(f"{path} is empty, so it is not a fieldtool log. Name another file.")
    wal = Path(f"{path.resolve()}-wal")
    with translate_errors(path):
        try:
            if wal.exists():
                return _reader(path, "mode=ro")
            if os.access(path, os.W_OK) and os.access(wal.parent, os.W_OK):
                return _reader(path, "mode=rw")  # only so that SQLite may remove its side files afterwards
        except DATABASE_ERRORS as error:
            if not _cannot_write(error):
                raise
        # The -shm file cannot be made, so nothing is recording. A lone reader keeps that index in memory.
        if wal.exists() and wal.stat().st_size:
            return _reader(path, f"mode=ro&vfs={_NO_LOCKS}", locking="EXCLUSIVE")
        return _reader(path, "mode=ro&immutable=1")


def _reader(path: Path, query: str, locking: str = "NORMAL") -> Connection:
    with _closed_on_error(_connect(path, query)) as connection:
        for setting in (f"locking_mode = {locking}", "query_only = ON", "temp_store = MEMORY"):
            connection.exec_driver_sql(f"PRAGMA {setting}").close()
        _check_identity(path, _pragma(connection, "application_id"), _pragma(connection, "user_version"))
        return connection


def open_for_writing(path: Path) -> Connection:
    """Open the log, and create it if the file is missing or empty."""
    if path.exists() and _check_header(path) and not os.access(path, os.W_OK):
        raise InputError(f"The log {path} is read-only. Make it writable, or name another with --db.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create the folder for {path}: {error.strerror}. Name another file with --db."
        ) from None
    with translate_errors(path), _closed_on_error(_connect(path, "mode=rwc")) as connection:
        if not _pragma(connection, "application_id"):
            with transaction(connection):
                _create(connection)
        _check_identity(path, _pragma(connection, "application_id"), _pragma(connection, "user_version"))
        small = path.stat().st_size < _FULL_CHECK_BYTES
        if small and connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
            raise damaged(path, "its integrity check fails")
        _use_wal(connection)
        connection.exec_driver_sql("PRAGMA synchronous = FULL")
        return connection


def _create(connection: Connection) -> None:
    if _pragma(connection, "application_id"):
        return  # another recorder was first
    schema.metadata.create_all(connection)
    connection.execute(schema.qualities.insert(), [{"code": int(q), "name": q.label} for q in Quality])
    connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    connection.exec_driver_sql(f"PRAGMA user_version = {schema.FORMAT}")


def _use_wal(connection: Connection) -> None:
    """This pragma does not wait for a lock as statements do."""
    deadline = time.perf_counter() + _BUSY_S
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").close()
            return
        except DBAPIError as error:
            if not is_locked(error) or time.perf_counter() > deadline:
                raise
            time.sleep(0.05)
