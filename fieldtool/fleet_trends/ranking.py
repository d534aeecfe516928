"""Analyzes a whole fleet, one regulator at a time in each process, and ranks it."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from fieldtool.fleet_trends.members import Member
from fieldtool.fleet_trends.outlook import Outlook, outlook_of

_BYTES_PER_PROCESS = 5_000_000  # with less to read, starting a process costs more than it saves
_MOST_PROCESSES = 60  # Windows cannot wait on more


def rank(
    members: Sequence[Member], jobs: int | None = 1, progress: Callable[[float], None] | None = None
) -> list[Outlook]:
    """The most urgent first. `jobs` is the number of processes, or None for as many as would help."""
    if jobs is None:
        files = {path for member in members for readings in member.readings for path in readings.files}
        jobs = min(os.cpu_count() or 1, sum(path.stat().st_size for path in files) // _BYTES_PER_PROCESS)
    outlooks = []
    for outlook in _outlooks(members, min(jobs, len(members), _MOST_PROCESSES)):
        outlooks.append(outlook)
        if progress:
            progress(len(outlooks) / len(members))
    return sorted(outlooks, key=lambda each: each.urgency)


def _outlooks(members: Sequence[Member], jobs: int) -> Iterator[Outlook]:
    if jobs <= 1:
        yield from map(outlook_of, members)
        return
    # Each process has one core, so numpy's own threads would only compete for them.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # "spawn" is the only method on Windows. Ctrl+C is left to the parent, which ends the pool.
    ignore_interrupt = (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(
        jobs, multiprocessing.get_context("spawn"), signal.signal, ignore_interrupt
    ) as pool:
        yield from pool.map(outlook_of, members)
