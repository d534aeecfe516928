"""Adding a session and its samples to a log. The caller holds the transaction."""

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from sqlalchemy import Connection, select

from fieldtool.logbook import schema
from fieldtool.logbook.files import open_for_writing, transaction, translate_errors
from fieldtool.skid import Skid
from fieldtool.source import Source
from fieldtool.stream import MICROSECONDS, Block


def mark_numbers_used(connection: Connection) -> None:
    """Keep every session's number from being used again, since a report may cite it."""
    used = schema.used_numbers
    used.create(connection, checkfirst=True)
    numbers = select(schema.sessions.c.id)
    connection.execute(used.insert().prefix_with("OR IGNORE").from_select(["id"], numbers))


@dataclass(frozen=True)
class NewSession:
    skid: Skid
    origin: str
    started_us: int
    dated: bool = True
    name: str | None = None  # the skid's by default
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def begin(self, connection: Connection) -> int:
        skid = self.skid
        mark_numbers_used(connection)
        number = int(connection.execute(schema.used_numbers.insert()).lastrowid)
        insert = schema.sessions.insert().values(
            id=number,
            name=self.name or skid.name,
            origin=self.origin,
            token=self.token,
            started_us=self.started_us,
            dated=self.dated,
            samples=0,
            skid_toml=skid.text,
        )
        connection.execute(insert)
        channels = [
            {"session_id": number, "number": n, "tag": c.tag, "unit": c.unit.name}
            for n, c in enumerate(skid.channels, 1)
        ]
        connection.execute(schema.channels.insert(), channels)
        schema.samples_table(number, len(channels)).create(connection)
        return number

    def append(self, connection: Connection, number: int, block: Block) -> None:
        if len(block):
            micros = np.rint(block.time * MICROSECONDS).astype(np.int64) + self.started_us
            # SQLite stores NaN as NULL.
            columns = [micros.tolist(), *block.values.T.tolist(), *block.quality.T.tolist()]
            rows = list(zip(*columns, strict=True))
            placeholders = ", ".join("?" for _ in columns)
            connection.exec_driver_sql(f"INSERT INTO samples_{number} VALUES ({placeholders})", rows)
            self._update(connection, number, samples=schema.sessions.c.samples + len(rows))
        for event in block.events:
            insert = schema.events.insert().values(
                session_id=number,
                time_us=self._micros(event.time),
                kind=event.kind,
                regulator=event.regulator,
                text=event.text,
                data=json.dumps(event.data),
            )
            connection.execute(insert)

    def end(self, connection: Connection, number: int, elapsed: float) -> None:
        self._update(connection, number, ended_us=self._micros(elapsed))

    def _micros(self, elapsed: float) -> int:
        return self.started_us + round(elapsed * MICROSECONDS)

    @staticmethod
    def _update(connection: Connection, number: int, **values: object) -> None:
        connection.execute(schema.sessions.update().where(schema.sessions.c.id == number).values(**values))


def store(
    source: Source,
    path: Path,
    progress: Callable[[float], None] = lambda share: None,
    name: str | None = None,
) -> int:
    """Copy a source into the log as one new session, whole or not at all. Returns its number."""
    origin = f"{schema.IMPORT_ORIGIN} of {source.label}"
    session = NewSession(source.skid, origin, source.started_us, source.dated, name)
    with open_for_writing(path) as connection, translate_errors(path), transaction(connection):
        number, done = session.begin(connection), 0
        for block in source.blocks():
            session.append(connection, number, block)
            done += len(block)
            progress(done / max(source.samples, 1))
        session.end(connection, number, source.last)
    return number
