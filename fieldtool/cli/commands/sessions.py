from pathlib import Path

import click

from fieldtool.axes import elapsed_text, local_time
from fieldtool.cli.opener import existing_log
from fieldtool.cli.options.input_files import session_key
from fieldtool.cli.terminal.output import json_option, print_json, print_message, print_table, progress_bar
from fieldtool.cli.terminal.prompts import can_ask
from fieldtool.diagnosis.findings import title
from fieldtool.errors import InputError
from fieldtool.logbook.housekeeping import delete, rename
from fieldtool.logbook.sessions import SessionInfo, find_session, list_sessions
from fieldtool.skid.model import UNTAGGED
from fieldtool.study.session_verdict import session_verdict
from fieldtool.textfile import printable


@click.command("sessions")
@click.argument("file", required=False, type=Path)
@click.option("--session", type=session_key, metavar="N", help="The session to name; the newest by default.")
@click.option("--name", help='Name a session, such as "as found".')
@click.option(
    "--delete", "to_delete", type=session_key, multiple=True, metavar="N", help="Delete this session."
)
@click.option("--yes", is_flag=True, help="Delete without asking.")
@json_option
def command(
    file: Path | None,
    session: int | str | None,
    name: str | None,
    to_delete: tuple[int | str, ...],
    yes: bool,
    as_json: bool,
) -> None:
    """List, name or delete the sessions in a log. With no FILE it uses your own log."""
    sessions = list_sessions(path := existing_log(file))
    if session is not None and name is None:
        raise InputError('--session says which session to name. Add --name "...", or use --delete N.')
    chosen = [find_session(sessions, each, path) for each in to_delete]
    if name is not None:
        rename(path, find_session(sessions, session, path), name)
    if chosen:
        _delete(path, chosen, ask=not yes)
    _list(path, list_sessions(path) if chosen or name else sessions, as_json)


def _delete(path: Path, sessions: list[SessionInfo], *, ask: bool) -> None:
    listed = "; ".join(f"session {s.number}, {s.name}, of {s.samples} samples" for s in sessions)
    if ask and not can_ask():
        raise InputError(f"This would delete {listed} permanently. Add --yes to confirm.")
    if not ask or click.confirm(printable(f"Delete {listed} permanently?"), err=True):
        delete(path, sessions)
        print_message(f"Deleted {listed}.")


def _verdicts(path: Path, sessions: list[SessionInfo]) -> list[tuple[str | None, str | None]]:
    """A tag and a verdict for each. A session that cannot be read has neither, and is still listed."""
    verdicts: list[tuple[str | None, str | None]] = []
    with progress_bar("Analyzing") as progress:
        for session in sessions:
            try:
                worst = session_verdict(
                    path, session.number, lambda share: progress((len(verdicts) + share) / len(sessions))
                )
                verdicts.append((worst.tag, worst.verdict))
            except InputError as error:
                print_message(f"Session {session.number}: {error}")
                verdicts.append((None, None))
    return verdicts


def _list(path: Path, sessions: list[SessionInfo], as_json: bool) -> None:
    judged = list(zip(sessions, _verdicts(path, sessions), strict=True))
    if as_json:
        entries = [
            {
                "session": s.number,
                "name": s.name,
                "tag": tag,
                "verdict": verdict,
                "started": local_time(s.first_us).isoformat() if s.dated else None,
                "duration_s": s.seconds,
                "samples": s.samples,
                "state": s.state,
                "origin": s.origin,
            }
            for s, (tag, verdict) in judged
        ]
        print_json({"sessions": entries})
        return
    rows = [
        (
            str(s.number),
            f"{local_time(s.first_us):%Y-%m-%d %H:%M:%S}" if s.dated else "undated",
            elapsed_text(s.seconds),
            str(s.samples),
            s.state,
            "--" if tag in (None, UNTAGGED) else str(tag),
            title(verdict or "unreadable"),
            s.name,
            s.origin,
        )
        for s, (tag, verdict) in judged
    ]
    print_message(f"In {path}:")
    print_table(
        [("Session", "Started", "Length", "Samples", "State", "Tag", "Verdict", "Name", "From"), *rows]
    )
