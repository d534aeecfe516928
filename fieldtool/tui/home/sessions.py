"""A log's latest sessions, analyzed in a background thread so that the home screen stays responsive."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fieldtool.errors import FieldtoolError

if TYPE_CHECKING:
    from fieldtool.logbook.sessions import SessionInfo

_MOST_SESSIONS = 50


@dataclass(frozen=True)
class Verdict:
    title: str
    summary: str = ""
    ink: str = "faint"


Known: TypeAlias = dict[tuple[Path, "SessionInfo"], Verdict]


class Sessions:
    """`known` caches the verdicts, so that a session is analyzed again only if it has changed."""

    def __init__(self, log: Path, known: Known) -> None:
        self.log = log
        self.listed: list[SessionInfo] = []  # the newest first
        self.note = "Reading the log..."
        self._known = known
        self._judging: tuple[SessionInfo, float] | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def verdict(self, info: "SessionInfo") -> Verdict:
        judging = self._judging
        waiting = f"analyzing, {judging[1]:.0%}" if judging and judging[0] == info else "..."
        return self._known.get((self.log, info)) or Verdict(waiting)

    def close(self) -> None:
        self._stop.set()
        self._thread.join(timeout=5)

    def _run(self) -> None:
        try:
            if self.log.exists():
                from fieldtool.logbook.sessions import list_sessions  # slow to import

                self.listed = list_sessions(self.log)[::-1][:_MOST_SESSIONS]
            self.note = "" if self.listed else "Nothing has been logged yet. Try the demo."
        except Exception as error:  # whatever is wrong with a log, the menu must work
            self.note = _error_text(error)
        # A month's recording must not hold up the verdicts of the short ones.
        for info in sorted(self.listed, key=lambda info: info.samples > 100_000):
            if self._stop.is_set():
                return
            try:
                if (self.log, info) not in self._known:
                    self._known[self.log, info] = _judge(self.log, info, partial(self._on_progress, info))
            except CancelledError:
                return
            except Exception as error:
                self._known[self.log, info] = Verdict("unreadable", _error_text(error), "caution")

    def _on_progress(self, info: "SessionInfo", share: float) -> None:
        self._judging = (info, min(share, 1.0))
        if self._stop.is_set():
            raise CancelledError


def _error_text(error: Exception) -> str:
    return str(error) if isinstance(error, FieldtoolError) else f"The log cannot be read: {error!r}"


def _judge(log: Path, info: "SessionInfo", progress: Callable[[float], None]) -> Verdict:
    from fieldtool.study.session_verdict import session_verdict  # slow to import

    if not info.samples:
        return Verdict("no samples")
    worst = session_verdict(log, info.number, progress)
    if fault := worst.fault:
        ink = "bad" if fault.severity == "alarm" else "caution"
        return Verdict(worst.title, f"{worst.tag}: {fault.summary}", ink)
    ink = "good" if worst.verdict == "healthy" else "faint"
    return Verdict(worst.title, f"{worst.tag}: {worst.summary}", ink)
