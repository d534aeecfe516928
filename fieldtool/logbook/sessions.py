"""Reading sessions from a log."""

import json
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from fieldtool.errors import InputError
from fieldtool.logbook import schema
from fieldtool.logbook.correction import Correction
from fieldtool.logbook.files import damaged, open_for_reading, translate_errors
from fieldtool.logbook.liveness import is_recorder_alive
from fieldtool.skid import Skid, parse_skid
from fieldtool.source import Note, Source
from fieldtool.stream import MICROSECONDS, Block, Event

_FRESH_S = 3.0


@dataclass(frozen=True)
class SessionInfo:
    number: int
    name: str
    origin: str
    started_us: int
    dated: bool
    first_us: int
    last_us: int
    samples: int
    state: str  # complete, recording or interrupted

    @property
    def is_import(self) -> bool:
        return self.origin.startswith(schema.IMPORT_ORIGIN)

    @property
    def seconds(self) -> float:
        return (self.last_us - self.first_us) / MICROSECONDS


def _info(connection: Connection, row: Any) -> SessionInfo:
    table = f"samples_{int(row.id)}"
    ends = f"SELECT (SELECT min(time_us) FROM {table}), (SELECT max(time_us) FROM {table})"
    first, last = (row.started_us if end is None else end for end in connection.exec_driver_sql(ends).one())
    state = "complete"
    if row.ended_us is None:
        alive = is_recorder_alive(row.token)
        fresh = abs(time.time() - last / MICROSECONDS) < _FRESH_S
        state = "recording" if (fresh if alive is None else alive) else "interrupted"
    return SessionInfo(
        row.id, row.name, row.origin, row.started_us, row.dated, first, last, row.samples, state
    )


def list_sessions(path: Path) -> list[SessionInfo]:
    with open_for_reading(path) as connection, translate_errors(path):
        rows = connection.execute(select(schema.sessions).order_by(schema.sessions.c.id)).all()
        return [_info(connection, row) for row in rows]


def real_sessions(path: Path) -> list[SessionInfo]:
    """Without demos and empty sessions."""
    return [session for session in list_sessions(path) if session.origin != "demo" and session.samples]


def find_session(sessions: Sequence[SessionInfo], wanted: int | str | None, path: Path) -> SessionInfo:
    """Find a session by its number or name. None means the newest."""
    return sessions[_index_of([(s.number, s.name) for s in sessions], wanted, path)]


def _index_of(sessions: list[tuple[int, str]], wanted: int | str | None, path: Path) -> int:
    if not sessions:
        raise InputError(f"{path} has no sessions yet. Record or import one first.")
    if wanted is None:
        return -1
    fits = [
        at
        for at, (n, name) in enumerate(sessions)
        if str(wanted).casefold() == (name.casefold() if isinstance(wanted, str) else str(n))
    ]
    if len(fits) > 1:
        numbers = ", ".join(str(sessions[at][0]) for at in fits)
        raise InputError(f'Sessions {numbers} are all named "{wanted}". Give the number of one.')
    if not fits:
        raise InputError(
            f"{path} has no session {wanted}. It has {sessions[0][0]} to {sessions[-1][0]}. "
            "Run `fieldtool sessions` to list them."
        )
    return fits[0]


class LoggedSession(Source):
    """A session as it was when opened, with its own skid file or a corrected one."""

    def __init__(
        self, path: Path, number: int | str | None = None, skid: Skid | None = None, units: str | None = None
    ) -> None:
        self._path = path
        self._connection = open_for_reading(path)
        with self.closed_on_error(), translate_errors(path):
            self._connection.exec_driver_sql("BEGIN")  # one view of a log that may be growing
            self._load(number, skid, units)
            self._connection.rollback()

    def _load(self, number: int | str | None, skid: Skid | None, units: str | None) -> None:
        connection, sessions = self._connection, schema.sessions
        listed = connection.execute(select(sessions.c.id, sessions.c.name).order_by(sessions.c.id)).all()
        chosen = listed[_index_of([(each.id, each.name) for each in listed], number, self._path)].id
        row = connection.execute(select(sessions).where(sessions.c.id == chosen)).one()
        self.info = info = _info(connection, row)
        self.label = f"{self._path.name}, session {info.number}"
        self.started_us, self.dated, self.samples = info.started_us, info.dated, info.samples
        self.first, self.last = self._elapsed(info.first_us), self._elapsed(info.last_us)
        logged = parse_skid(row.skid_toml, f"the skid file in {self.label}", folder=None)
        self.skid = skid or logged
        if info.name != logged.name:
            self.label += f" ({info.name})"
        self._channels = len(logged.channels)
        self._correction = Correction(logged, skid, units, live=not info.is_import) if skid else None
        events = schema.events
        rows = connection.execute(
            select(events).where(events.c.session_id == info.number).order_by(events.c.time_us, events.c.id)
        )
        try:
            self.events = [
                Event(self._elapsed(e.time_us), e.kind, e.text, e.regulator, json.loads(e.data)) for e in rows
            ]
        except (ValueError, TypeError) as error:
            raise damaged(self._path, str(error)) from None
        if self._correction:
            self.events = self._correction.events(self.events)
        if info.state == "interrupted":
            text = "The recording was interrupted. These are all the readings that were saved."
            self.notes = [
                Note(text, "The recording was interrupted. This report covers the readings up to then.")
            ]

    def read(self, after: float, rows: int) -> Block:
        count, table = self._channels, f"samples_{self.info.number}"
        after_us = (
            self.started_us + round(after * MICROSECONDS) if math.isfinite(after) else self.info.first_us - 1
        )
        values, flags = (", ".join(f"{kind}{n + 1}" for n in range(count)) for kind in "vq")
        between = f"FROM {table} WHERE time_us > ? AND time_us <= ?"
        query = f"SELECT time_us, {values} {between} ORDER BY time_us LIMIT ?"
        grid = self._grid(query, count, after_us, self.info.last_us, rows)
        micros, quality = grid[:, 0], np.zeros((len(grid), count), np.uint8)
        if len(grid) and (micros[0] <= after_us or (np.diff(micros) <= 0).any()):
            raise damaged(self._path, "its samples are out of order")
        if len(failed := np.flatnonzero(np.isnan(grid).any(axis=1))):
            # A quality other than good always goes with a NULL, so only those rows are looked up.
            times = ",".join(map(str, micros[failed].astype(np.int64).tolist()))
            query = f"SELECT time_us, {flags} FROM {table} WHERE time_us IN ({times}) ORDER BY time_us"
            quality[failed] = self._grid(query, count)[:, 1:]
        block = Block((micros - self.started_us) / MICROSECONDS, grid[:, 1:], quality)
        return self._correction.apply(block) if self._correction else block

    def close(self) -> None:
        self._connection.close()

    def _grid(self, query: str, columns: int, *parameters: int) -> np.ndarray:
        # Straight from the driver's cursor: numpy reads SQLAlchemy's rows ten times more slowly.
        driver: Any = self._connection.connection.driver_connection
        with translate_errors(self._path):
            try:
                cells = chain.from_iterable(driver.execute(query, parameters))
                return np.fromiter(cells, np.float64).reshape(-1, columns + 1)
            except (ValueError, TypeError):
                raise damaged(self._path, "a sample is not a number") from None

    def _elapsed(self, micros: int) -> float:
        return (micros - self.started_us) / MICROSECONDS
