"""What follows all the traffic on a line, whoever sent it."""

from drivers.quality import Quality, ReadError, Reason


def received(what: str) -> ReadError:
    """The error for a complete frame or line that is not the expected reply."""
    return ReadError(Quality.BAD_FRAME, f"received {what}", Reason.UNEXPECTED_REPLY)


class Ear:
    """This one notices nothing. Each protocol has its own."""

    intrusions = 0  # requests heard from another master that leaves us no place
    longest_turn = 0.0  # how long others may rightly keep the line, beyond the timeout

    def hear(self, data: bytes, now: float) -> None:
        """With no data, only time has passed."""

    def sent(self, request: bytes, now: float) -> None:
        """Our own request began to leave at this time."""

    def is_busy(self, now: float) -> bool:
        """Whether someone else is in the middle of an exchange."""
        return False

    def is_shared(self, now: float) -> bool:
        """Whether someone is taking turns with us, and must never be talked over."""
        return False

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        """What came in place of the reply, if it can be made out."""
        return None

    def forget(self) -> None:
        """Bytes may have been missed, so nothing that follows belongs to what came before."""
