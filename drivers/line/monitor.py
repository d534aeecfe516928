"""The base class for watching all the traffic on a line, whoever sent it."""

from drivers.quality import Quality, ReadError, Reason


def received(what: str) -> ReadError:
    """The error for a complete frame or line that is not the expected reply."""
    return ReadError(Quality.BAD_FRAME, f"received {what}", Reason.UNEXPECTED_REPLY)


class BusMonitor:
    """Each protocol overrides the methods that it needs. The defaults detect nothing."""

    foreign_requests = 0  # requests from another master with which we cannot share the line
    longest_turn = 0.0  # seconds that the protocol lets others keep the line, beyond the timeout

    def hear(self, data: bytes, now: float) -> None:
        """Called after every read of the port, also one that returned no data."""

    def sent(self, request: bytes, now: float) -> None:
        """Called with each of our own requests, and the time when sending began."""

    def is_busy(self, now: float) -> bool:
        """Whether someone else is in the middle of an exchange."""
        return False

    def is_shared(self, now: float) -> bool:
        """Whether another sender is taking turns with us, and must not be interrupted."""
        return False

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        """An error that describes what arrived instead of the reply, if that can be identified."""
        return None

    def forget(self) -> None:
        """Drops any partial frame. Called when bytes may have been missed."""
