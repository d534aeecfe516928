"""Tracks the requests that got no reply in time, because their replies may still arrive."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from drivers.quality import Quality, ReadError

ANYONE = None  # the sender of replies that carry no address
_STALE_TIMEOUTS = 4.5  # a reply may come three timeouts late, so four after its request
_QUEUE_TIMEOUTS = 8.0  # a gateway may spend this long on a dead address, retries and all
_WATCHED_S = 3.0
_MOST_HEARD = 4096
_Finder = Callable[[bytes], Sequence[object]]


@dataclass
class _Unanswered:
    sender: Hashable
    find: _Finder
    sent: float
    heard: bytes = b""
    queued: bool = True  # no later request has been answered


class PendingReplies:
    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.late: dict[Hashable, float] = {}  # how long each sender's late reply took
        self.late_values = 0  # late replies, not counting a gateway's own timeout errors
        self.held_up: dict[Hashable, float] = {}  # how long a gateway was held up by this sender
        self._until: dict[Hashable, float] = {}
        self._unanswered: list[_Unanswered] = []

    def free_at(self, sender: Hashable) -> float:
        """The time until which a late reply could be mistaken for this sender's."""
        ends = (until for key, until in self._until.items() if indistinguishable(key, sender))
        return max(ends, default=0.0)

    def has_missed(self, sender: Hashable) -> bool:
        return self.free_at(sender) > 0

    def expect(self, sender: Hashable, since: float) -> None:
        self._until[sender] = since + _STALE_TIMEOUTS * self.timeout

    def give_up(self, sender: Hashable, find: _Finder, sent: float, heard: bytes) -> None:
        self._unanswered.append(_Unanswered(sender, find, sent, heard))

    def clear(self, sender: Hashable) -> None:
        self._until = {key: end for key, end in self._until.items() if not indistinguishable(key, sender)}
        self._unanswered = [each for each in self._unanswered if each.sender != sender]
        self.held_up.pop(sender, None)

    def hear(self, data: bytes, now: float) -> None:
        waiting = []
        for each in self._unanswered:
            each.heard = (each.heard + data)[-_MOST_HEARD:]
            if replies := each.find(each.heard):
                self.late[each.sender] = now - each.sent
                if gateway_gave_up(replies[0]):
                    self.expect(each.sender, now - self.timeout)
                else:
                    self.late_values += 1
            elif now - each.sent < max(_WATCHED_S, _QUEUE_TIMEOUTS * self.timeout):
                waiting.append(each)
        self._unanswered = waiting

    def ahead_of(self, sender: Hashable, now: float) -> dict[Hashable, float]:
        """The requests that a gateway may still be working on, with when each was sent."""
        oldest = now - _QUEUE_TIMEOUTS * self.timeout
        return {
            each.sender: each.sent
            for each in self._unanswered
            if each.queued and each.sender != sender and each.sent > oldest
        }

    def queue_ends(self, sender: Hashable, now: float) -> float:
        """The latest that this sender's turn can come."""
        ahead = self.ahead_of(sender, now)
        return min(ahead.values()) + _QUEUE_TIMEOUTS * self.timeout if ahead else now

    def pass_queue(self) -> None:
        """A gateway works in order, so a reply shows that it is done with all that came before."""
        for each in self._unanswered:
            each.queued = False

    def forget_queue(self) -> None:
        self._unanswered = []


def gateway_gave_up(reply: object) -> bool:
    """Whether this is the gateway's own timeout error. The instrument's reply may still arrive."""
    return isinstance(reply, ReadError) and reply.quality is Quality.TIMEOUT


def indistinguishable(one: Hashable, other: Hashable) -> bool:
    return one == other or one is ANYONE or other is ANYONE
