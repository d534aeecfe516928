"""The one thread that uses the port, so that a scan and a live reading never overlap."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from queue import SimpleQueue
from typing import TypeAlias

from fieldtool.acquisition.advice import describe_reading
from fieldtool.acquisition.assumptions import assumption
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import Skid

Job: TypeAlias = Callable[[Callable[[], bool]], None]  # its argument returns False once the job should stop
_READ_EVERY_S = 0.5


class PortWorker:
    def __init__(self) -> None:
        self.crash: Exception | None = None
        self._wanted: Job | None = None
        self._jobs = SimpleQueue[Job | None]()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def start(self, job: Job) -> None:
        """Queue a job. It starts once the previous job has released the port."""
        self._wanted = job
        self._jobs.put(job)

    def stop(self, job: Job) -> None:
        if self._wanted == job:
            self._wanted = None

    def close(self) -> None:
        self._wanted = None
        self._jobs.put(None)
        self._thread.join(timeout=3)

    def _run(self) -> None:
        for job in iter(self._jobs.get, None):
            self._do(job)

    def _do(self, job: Job) -> None:
        try:
            if self._wanted == job:
                job(lambda: self._wanted == job)
        except Exception as error:  # shown, so that the answers so far are not lost
            self.crash = error


class LiveValues:
    """A job that keeps `lines` up to date, one for each channel."""

    def __init__(self, skid: Skid) -> None:
        self._skid = skid
        self.lines = ["Reading..."]

    def __call__(self, wanted: Callable[[], bool]) -> None:
        skid = self._skid
        with closing(Pollers(skid)) as pollers:
            while wanted():
                self.lines = [
                    f"{tag}  {describe_reading(skid, skid.channel(tag), reading)}  "
                    f"{assumption(skid, skid.channel(tag), reading)}".rstrip()
                    for tag, reading in pollers.read_once().items()
                ]
                time.sleep(_READ_EVERY_S)
