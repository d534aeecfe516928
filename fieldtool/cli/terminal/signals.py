"""Ctrl-C, a termination and a closed terminal."""

import contextlib
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator, Sequence

_STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


@contextlib.contextmanager
def _handled(numbers: Sequence[int], handler: Callable[[int], object]) -> Iterator[None]:
    earlier = {n: signal.signal(n, lambda number, _: handler(number)) for n in numbers}
    try:
        yield
    finally:
        for number, old in earlier.items():
            signal.signal(number, old)


def clean_exit_on_signals() -> contextlib.AbstractContextManager[None]:
    """Turns a signal that would kill the process into SystemExit, so that cleanup code runs."""
    in_main = threading.current_thread() is threading.main_thread()  # no other may set a handler
    fatal = [n for n in _STOP_SIGNALS if in_main and signal.getsignal(n) is signal.SIG_DFL]
    return _handled(fatal, lambda number: sys.exit(128 + number))


@contextlib.contextmanager
def on_signals(stop: Callable[[str], None]) -> Iterator[None]:
    """Calls `stop` with the signal's name, at least once, from a thread of its own.

    A handler would run in the main thread, which may hold a lock that `stop` needs, or never wake.
    """
    # Under nohup a closed terminal is meant to be ignored.
    wanted = [n for n in _STOP_SIGNALS if n.name != "SIGHUP" or signal.getsignal(n) is not signal.SIG_IGN]
    receiver, sender = socket.socketpair()
    sender.setblocking(False)

    def watch() -> None:
        while number := receiver.recv(1):
            if number[0] in wanted:
                stop(signal.Signals(number[0]).name)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    earlier = signal.set_wakeup_fd(sender.fileno())
    try:
        # The handler sends too, since asyncio on Windows takes the wakeup socket for itself.
        with _handled(wanted, lambda number: sender.send(bytes([number]))):
            yield
    finally:
        signal.set_wakeup_fd(earlier)
        sender.close()
        watcher.join()
        receiver.close()
