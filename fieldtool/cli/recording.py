"""Pollers wired to a log, for `record`, `monitor` and `demo`."""

import contextlib
import sys
import threading
from collections import deque
from pathlib import Path
from typing import Self

import click

from fieldtool.acquisition.pollers import Pollers
from fieldtool.cli.terminal.output import print_message
from fieldtool.errors import NoAnswerError
from fieldtool.logbook.files import open_for_writing
from fieldtool.logbook.housekeeping import checked_name
from fieldtool.logbook.location import default_log
from fieldtool.logbook.storing import NewSession
from fieldtool.logbook.writer import SessionWriter
from fieldtool.skid import Skid
from fieldtool.stream import Block
from fieldtool.study.study import Study

db_option = click.option(
    "--db", type=Path, metavar="FILE", help="The log to write to; your own log by default."
)
name_option = click.option(
    "--name",
    callback=lambda _, __, name: None if name is None else checked_name(name),
    help='A name for the session, such as "as found".',
)
wait_option = click.option("--wait", is_flag=True, help="Start even if no port opens yet, and keep trying.")
_PUMP_EVERY_S = 0.2
_AWAKE_AFTER_S = 5.0


class Recording:
    """Logs from its own threads. Its reader takes the same blocks later, at its own pace."""

    def __init__(
        self, skid: Skid, db: Path | None, origin: str, connect_within: float | None, name: str | None = None
    ) -> None:
        """It fails unless a port opens within `connect_within` seconds. None starts anyway."""
        self.path = db or default_log()
        self.pollers = Pollers(skid)
        try:
            for problem in self.pollers.connect(connect_within) if connect_within is not None else ():
                print_message(problem)
            connection = open_for_writing(self.path)
        except BaseException:
            self.pollers.close()
            raise
        self.merger = self.pollers.start()
        started_us = self.merger.clock.started_us
        self.writer = SessionWriter(connection, NewSession(skid, origin, started_us, name=name))
        self.study = Study(skid, started_us, label=self.path.name, history=origin != "record")
        self._unread: deque[Block] = deque()
        self._stop = threading.Event()
        self._pump = threading.Thread(target=self._run, daemon=True)
        self._pump.start()
        threading.Thread(target=self._keep_awake, daemon=True).start()

    def take(self) -> Block:
        if self.pollers.crash:
            raise self.pollers.crash
        blocks = [self._unread.popleft() for _ in range(len(self._unread))]
        return Block.join(blocks) if blocks else Block.empty(len(self.study.skid.channels))

    def close(self) -> None:
        self._stop.set()
        self._pump.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def conclude(self) -> None:
        """Call it after closing. It analyzes the last samples, and says where the session was saved."""
        writer = self.writer
        self.study.feed(self.take())
        if writer.number is not None:
            self.study.label = f"{self.path.name}, session {writer.number}"
            print_message(f"Logged {writer.written} samples to {self.path}, session {writer.number}.")
        if not self.pollers.answered:
            problems = [bus.stats.problem for bus in self.pollers.buses.values() if bus.stats.problem]
            raise NoAnswerError(
                "\n".join(["No instrument answered. `fieldtool read` says what to try.", *problems])
            )
        if writer.rescued_to:
            print_message(
                f"The log could not be written ({writer.problem}). "
                f"The last {writer.buffered} samples are in {writer.rescued_to}."
            )
        if writer.lost:
            print_message(
                f"{writer.lost} samples were lost: "
                f"the log could not be written ({writer.problem or 'for a time'}). Free some disk space."
            )
        if writer.rescued_to or writer.lost:
            raise click.exceptions.Exit(2)

    def _run(self) -> None:
        while not self._stop.wait(_PUMP_EVERY_S):
            self._pass_on(self.merger.take())
        self.pollers.close()
        self._pass_on(self.merger.take(last=True))
        self.writer.close()

    def _pass_on(self, block: Block) -> None:
        self.writer.put(block)
        self._unread.append(block)

    def _keep_awake(self) -> None:
        # Waits out the start, so that its import does not delay the first frame. Failing is harmless.
        if not self._stop.wait(_AWAKE_AFTER_S):
            with contextlib.suppress(Exception):
                from wakepy import keep

                # A Modern Standby laptop sleeps once its screen is dark, so there the screen stays on.
                mode = keep.presenting if sys.platform == "win32" else keep.running
                with mode(on_fail="pass"):
                    self._stop.wait()
