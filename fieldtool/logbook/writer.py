"""Writing a live session in a thread of its own, so that a slow or full disk stalls nothing else."""

import tempfile
import threading
import time
from collections import deque
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection

from fieldtool.errors import InputError
from fieldtool.logbook.files import DATABASE_ERRORS, error_text, open_for_writing, transaction
from fieldtool.logbook.liveness import RecorderLock
from fieldtool.logbook.storing import NewSession
from fieldtool.stream import Block, Event

COMMIT_EVERY_S = 0.4
MAX_BUFFERED = 500_000  # samples: 27 hours at 5 Hz
_BATCH = 10_000
_LAST_TRIES_S = 4.0


class SessionWriter:
    def __init__(self, connection: Connection, session: NewSession, *, bound: int = MAX_BUFFERED) -> None:
        self.number: int | None = None
        self.written = self.buffered = self.lost = 0
        self.problem = ""
        self.rescued_to: Path | None = None
        self._connection, self._session, self._bound = connection, session, bound
        self._lock = RecorderLock(session.token)
        self._incoming: deque[Block] = deque()
        self._waiting: deque[Block] = deque()
        self._elapsed = 0.0
        self._stop = threading.Event()
        connection.exec_driver_sql("PRAGMA busy_timeout = 500")
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def warning(self) -> str:
        lost = f" {self.lost} samples were lost." if self.lost else ""
        if self.problem:
            holding = f"Holding {self.buffered} of at most {self._bound} samples."
            return f"NOT LOGGING: {self.problem}. {holding}{lost}"
        return lost.strip()

    def put(self, block: Block) -> None:
        if len(block) or block.events:
            self._incoming.append(block)

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            self._flush()
            while not self._stop.wait(COMMIT_EVERY_S):
                self._flush()
            deadline = time.perf_counter() + _LAST_TRIES_S
            while not self._flush(last=True) and time.perf_counter() < deadline:
                time.sleep(COMMIT_EVERY_S)
            if self.problem and self._waiting:
                self._rescue()
        finally:
            self._connection.close()
            self._lock.release()

    def _flush(self, *, last: bool = False) -> bool:
        self._gather()
        try:
            while self._waiting or self.number is None or last:
                final = last and len(self._waiting) <= 1
                with transaction(self._connection):
                    number = self.number or self._session.begin(self._connection)
                    if self._waiting:
                        self._session.append(self._connection, number, self._waiting[0])
                    if final:
                        self._session.end(self._connection, number, self._elapsed)
                self.number, last = number, last and not final
                if self._waiting:
                    done = len(self._waiting.popleft())
                    self.written, self.buffered = self.written + done, self.buffered - done
        except Exception as error:  # on any error, tell the user and keep the samples
            self.problem = error_text(error)
            return False
        self.problem = ""
        return True

    def _gather(self) -> None:
        if blocks := [self._incoming.popleft() for _ in range(len(self._incoming))]:
            self.buffered += sum(map(len, blocks))
            if self._waiting and len(self._waiting[-1]) < _BATCH:
                blocks.insert(0, self._waiting.pop())
            self._waiting.append(Block.join(blocks))
            self._elapsed = float(self._waiting[-1].time[-1]) if len(self._waiting[-1]) else self._elapsed
        while (excess := self.buffered - self._bound) > 0:
            self._drop_oldest(excess)

    def _drop_oldest(self, excess: int) -> None:
        """The newest samples are kept, and so is every event."""
        oldest = self._waiting.popleft()
        count, events = min(excess, len(oldest)), oldest.events
        if not any(event.data.get("dropped") for event in events):
            text = "Samples were lost here: the log could not be written"
            moment = float(oldest.time[0]) if count else self._elapsed
            events = (Event(moment, "gap", text, data={"dropped": True}), *events)
        rest = replace(oldest.rows(count), events=events)
        if not len(rest):
            rest = Block.join([rest, self._waiting.popleft()])
        self._waiting.appendleft(rest)
        self.lost, self.buffered = self.lost + count, self.buffered - count

    def _rescue(self) -> None:
        """Save the unwritten samples to a new log in the temporary folder, which may be on another disk."""
        try:
            path = Path(tempfile.gettempdir()) / f"fieldtool-rescued-{self._session.token[:8]}.db"
            with open_for_writing(path) as connection, transaction(connection):
                number = self._session.begin(connection)
                for block in self._waiting:
                    self._session.append(connection, number, block)
                self._session.end(connection, number, self._elapsed)
            self.rescued_to = path
        except (InputError, OSError, *DATABASE_ERRORS):
            self.lost += self.buffered
