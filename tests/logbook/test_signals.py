"""A signal ends a recording whatever the main thread is doing. Each race is forced, not waited for."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support import PATIENCE, run_json, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and ptys")

PROGRAM = """
import faulthandler, os, signal, sys, threading, time
from fieldtool.cli import main, screen
from fieldtool.tui.live.live_app import LiveApp

faulthandler.dump_traceback_later({patience}, exit=True, file=open("stacks.txt", "w"))
signal.signal(signal.SIGHUP, signal.SIG_DFL)

def once_logging(race):
    advance = LiveApp.advance
    def racing(app):
        if app.running.writer.written:
            LiveApp.advance = advance
            race(app)
        return advance(app)
    LiveApp.advance = racing
{race}
main()
"""
# The screen holds this lock whenever it asks the time, and the recording needs it to close.
HOLDING_A_LOCK = """
@once_logging
def race(app):
    with app.running.merger._lock:
        signal.raise_signal(signal.SIGHUP)
"""
# Textual's writer dies with the terminal, and the screen then waits for room in its queue for good.
# The system may give a signal to any thread, which does not wake the main one.
WAITING_TO_DRAW = """
screen._CLOSING_S = 0.1

@once_logging
def race(app):
    writer = app._driver._writer_thread
    def signal_this_thread():
        while not writer._queue.not_full._waiters:
            time.sleep(0.01)
        signal.pthread_kill(threading.get_ident(), signal.{name})
    os.dup2(os.open(os.devnull, os.O_RDONLY), 2)
    while writer.is_alive():
        writer.write(" ")
        writer.join(0.01)
    threading.Thread(target=signal_this_thread).start()
    while True:
        writer.write(" ")
"""
# An event holds its own lock as a wait begins and ends.
IN_A_WAIT = """
wait = threading.Event.wait

def racing(event, timeout=None):
    if sys._getframe(1).f_globals["__name__"] == "fieldtool.cli.commands.record":
        if sys._getframe(1).f_locals["recording"].writer.written:
            with event._cond:
                signal.raise_signal(signal.SIGTERM)
    return wait(event, timeout)

threading.Event.wait = racing
"""


@pytest.mark.parametrize(
    ("command", "race"),
    [
        ("monitor", HOLDING_A_LOCK),
        ("monitor", WAITING_TO_DRAW.format(name="SIGHUP")),
        ("monitor", WAITING_TO_DRAW.format(name="SIGTERM")),
        ("record", IN_A_WAIT),
    ],
    ids=["holding a lock", "waiting to draw", "terminated while waiting to draw", "in a wait"],
)
def test_a_signal_at_the_worst_moment_ends_the_session(fieldtool_simulator, tmp_path, command, race):
    skid = fieldtool_simulator(rate="20 Hz", timeout=5).skid_file
    ours, theirs = os.openpty()
    os.set_blocking(ours, False)

    def has_ended():
        with suppress(OSError):
            os.read(ours, 1 << 16)
        return process.poll() is not None

    program = [sys.executable, "-c", PROGRAM.format(race=race, patience=PATIENCE), command, skid]
    with subprocess.Popen(program, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        wait_for(has_ended, 2 * PATIENCE)
    os.close(ours)
    os.close(theirs)
    assert process.returncode == 0, (tmp_path / "stacks.txt").read_text()
    (session,) = run_json("sessions")["sessions"]
    assert session["state"] == "complete" and session["samples"] > 0
