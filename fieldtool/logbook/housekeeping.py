"""Naming and deleting sessions."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.logbook import schema
from fieldtool.logbook.files import DATABASE_ERRORS, open_for_writing, transaction, translate_errors
from fieldtool.logbook.sessions import SessionInfo
from fieldtool.logbook.storing import mark_numbers_used

_LONGEST_NAME = 200


def checked_name(name: str) -> str:
    name = " ".join(name.encode(errors="replace").decode().split())
    if not 0 < len(name) <= _LONGEST_NAME or name.isdecimal():
        raise InputError(
            f'A session name must be text of 1 to {_LONGEST_NAME} characters, not a number. Try "as found".'
        )
    return name


def rename(path: Path, session: SessionInfo, name: str) -> None:
    row = schema.sessions.update().where(schema.sessions.c.id == session.number)
    change = row.values(name=checked_name(name))
    with open_for_writing(path) as connection, translate_errors(path), transaction(connection):
        connection.execute(change)


def delete(path: Path, sessions: Sequence[SessionInfo]) -> None:
    """Delete all of the sessions, or none if there is an error."""
    for session in sessions:
        if session.state == "recording":
            raise InputError(f"Session {session.number} is being recorded. Stop the recording first.")
    with open_for_writing(path) as connection, translate_errors(path):
        with transaction(connection):
            mark_numbers_used(connection)
            for number in {session.number for session in sessions}:
                for table in (schema.events, schema.channels):
                    connection.execute(table.delete().where(table.c.session_id == number))
                connection.execute(schema.sessions.delete().where(schema.sessions.c.id == number))
                schema.samples_table(number, 0).drop(connection, checkfirst=True)
        with contextlib.suppress(*DATABASE_ERRORS):  # the space is reused even if it cannot be given back
            connection.exec_driver_sql("VACUUM")
