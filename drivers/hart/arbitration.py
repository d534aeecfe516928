"""Whose turn it is on a HART loop, which two masters and a bursting instrument may share."""

import math

from drivers.hart.framing import BURST, REPLY, REQUEST, Frame

# The data link layer's times, in characters of 11 bits.
_QUIET_PRIMARY, _QUIET_SECONDARY = 33, 41  # RT1: after this much silence the loop is free
_GRANT = 8  # RT2: left to the other master after an exchange
_REPLY_WITHIN = 28  # STO
_HOLD = 6  # how long our turn lasts, from the last read of the port before it began; less than RT2
_REMEMBERED_S = 60.0
_NO_TURN = (math.inf, math.inf)  # a turn is the first and last moment at which we may send


class Arbiter:
    def __init__(self, baud: int, *, primary: bool) -> None:
        self.primary = primary
        self._character = 11 / baud
        self._quiet = (_QUIET_PRIMARY if primary else _QUIET_SECONDARY) * self._character
        self._other_at = self._burst_at = self._sent_at = self._reply_by = -math.inf
        self.collided = False  # in our latest exchange
        self.forget()

    def forget(self) -> None:
        self._read_at = self._previous_read_at = self._active_at = -math.inf
        self._turn = _NO_TURN

    def port_read(self, now: float, *, active: bool) -> None:
        """Called at each read of the port. Silence is counted only from the first read."""
        if active or self._active_at == -math.inf:
            self._active_at = max(now, self._sent_at)
            self._turn = _NO_TURN
        self._previous_read_at, self._read_at = self._read_at, now

    def sent(self, size: int, now: float) -> None:
        self._active_at = self._sent_at = now + size * self._character
        self._reply_by = self._sent_at + _REPLY_WITHIN * self._character
        self._turn = _NO_TURN
        self.collided = False

    def follow(self, frame: Frame, now: float, *, last: bool) -> None:
        """A frame gives a turn only if it is the `last` thing heard."""
        ours = frame.primary == self.primary
        hold = _HOLD * self._character
        if frame.kind == BURST:
            self._burst_at = now
        elif not ours:
            self._other_at = now
            self.collided |= now < self._reply_by
        elif frame.kind == REPLY:
            self._sent_at = self._reply_by = -math.inf
        # In burst mode a burst follows each reply, and names the master that must wait.
        bursts_next = frame.kind == REPLY and frame.burst_mode
        if not last or frame.kind == REQUEST or bursts_next:
            return
        if not ours:
            self._turn = (now, self._previous_read_at + hold)
        elif frame.kind == REPLY:
            start = now + _GRANT * self._character
            self._turn = (start, start + hold if self.is_shared(now) else math.inf)

    def is_shared(self, now: float) -> bool:
        return self.has_other_master(now) or now < self._burst_at + _REMEMBERED_S

    def has_other_master(self, now: float) -> bool:
        return now < self._other_at + _REMEMBERED_S

    def may_send(self, now: float) -> bool:
        return self._turn[0] <= now <= self._turn[1] or now >= self._active_at + self._quiet
