"""Watches all the traffic on a HART loop: burst frames, and the exchanges of both masters."""

import contextlib
import itertools
from collections.abc import Sequence

from drivers.ear import Ear, received
from drivers.hart import framing
from drivers.hart.access import Access
from drivers.quality import Quality, ReadError, Reading, Reason
from drivers.settings import ChannelAddress, Master

_LONGEST = 300
_DRIBBLE = 1


class HartEar(Ear):
    """A frame names its instrument by a long address, and a channel by its polling address."""

    longest_turn = 3.0  # a long exchange of the other master's, and a burst on each side

    def __init__(
        self, taps: Sequence[ChannelAddress] = (), baud: int = 1200, master: Master = "secondary"
    ) -> None:
        self.access = Access(baud, primary=master == "primary")
        self.identities: dict[int, bytes] = {}  # the long address of each polling address
        self.frames: dict[tuple[bytes, int], framing.Frame] = {}  # the latest, by sender and command
        self._burst_at: dict[bytes, float] = {}
        self.bytes = 0
        self._point_to_point = {int(tap.address) for tap in taps} == {0}
        self._given: dict[str, int] = {}
        self._order: dict[tuple[bytes, int], int] = {}
        self._count = 0
        self._heard_at = 0.0
        self._rest = b""
        self._echo: list[framing.Frame] = []

    def forget(self) -> None:
        self._rest = b""
        self.access.forget()

    def is_busy(self, now: float) -> bool:
        return not self.access.may_send(now)

    def is_shared(self, now: float) -> bool:
        return self.access.is_shared(now)

    def sent(self, request: bytes, now: float) -> None:
        self._echo = [frame._replace(end=0) for frame in framing.frames(request)]
        self.access.sent(len(request), now)

    def hear(self, data: bytes, now: float) -> None:
        # A modem gives a stray byte as a carrier ends. Only a preamble can begin a frame.
        stray = not self._rest and len(data) <= _DRIBBLE and data != b"\xff"
        self.access.look(now, active=bool(data) and not stray)
        if not data:
            return
        heard, end = self._rest + data, 0
        self._heard_at = now
        self.bytes += len(data)
        for frame in framing.frames(heard):
            if frame.intact and frame.end > end:
                end = frame.end
                self.access.follow(frame, now, last=len(heard) - end <= _DRIBBLE)
                self._keep(frame, now)
        self._rest = heard[end:][-_LONGEST:]

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        found = list(framing.frames(heard.replace(request, b"")))
        whole = [frame for frame in found if frame.intact]
        damaged = not whole or len(whole) < len(found)
        if self.access.collided or (damaged and self.access.has_other_master(self._heard_at)):
            return ReadError(
                Quality.BAD_FRAME, "the request collided with the loop's other master", Reason.COLLISION
            )
        if damaged:
            return None
        if replies := [f for f in whole if f.kind == framing.REPLY and f.primary == self.access.primary]:
            sender, command = replies[0].sender.hex().upper(), replies[0].command
            return received(f"a reply to command {command} from address {sender} (hex), which was not polled")
        if bursts := [frame for frame in whole if frame.kind == framing.BURST]:
            return received(f"{_commands(bursts)}, and no reply")
        return ReadError(Quality.TIMEOUT, "no reply, though the loop's other master is active")

    def senders(self, tap: ChannelAddress) -> list[bytes]:
        """The addresses under which this channel's instrument has been heard."""
        short = bytes((int(tap.address),))
        heard = list(dict.fromkeys(sender for sender, _ in self.frames))
        if long := self.identities.get(int(tap.address)):
            return [sender for sender in heard if sender in (short, long)]
        # Polling address 0 means a loop of its own, so the only instrument that is heard is the one.
        if self._point_to_point and len(heard) == 1 and len(heard[0]) > 1:
            return heard
        return [short] if short in heard else []

    def offers(self, tap: ChannelAddress) -> list[tuple[bytes, int]]:
        """The keys of the stored frames that hold this channel's variable."""
        commands = framing.VALUE_COMMANDS if tap.measure.variable == "pv" else (3,)
        return [key for key in itertools.product(self.senders(tap), commands) if key in self.frames]

    def has_burst_since(self, tap: ChannelAddress, since: float) -> bool:
        bursts = [key for key in self.offers(tap) if self.frames[key].kind == framing.BURST]
        return any(self._burst_at[sender] > since for sender, _ in bursts)

    def take(self, tap: ChannelAddress) -> Reading | None:
        key = max(self.offers(tap), key=self._order.__getitem__, default=None)
        if key is None or self._order[key] <= self._given.get(tap.tag, 0):
            return None
        self._given[tap.tag] = self._order[key]
        try:
            return framing.variable(self.frames[key].reply, key[1], tap.measure.variable)
        except ReadError as error:
            return error.reading

    def why_not(self, tap: ChannelAddress) -> str:
        if not self.frames:
            return "bytes are arriving, but no HART value" if self.bytes else "the loop is silent"
        if not self.senders(tap):
            return "the frames carry no polling address, so listening finds only address 0, alone on its loop"
        own = [frame for (sender, _), frame in self.frames.items() if sender in self.senders(tap)]
        if self.offers(tap):
            return f"no new frame with its {tap.measure.variable.upper()} has arrived"
        needed = "1 or 3" if tap.measure.variable == "pv" else "3"
        return str(received(f"only {_commands(own)}, and this value is read from command {needed}"))

    def _keep(self, frame: framing.Frame, now: float) -> None:
        if frame.kind == framing.REQUEST:
            # A loop has room for one master of each kind.
            if frame.primary == self.access.primary and frame._replace(end=0) not in self._echo:
                self.intrusions += 1
        elif frame.command == 0 and len(frame.sender) == 1:
            with contextlib.suppress(ReadError):
                self.identities[frame.sender[0]] = framing.identity(frame.reply).address
        else:
            self._count += 1
            self.frames[frame.sender, frame.command] = frame
            self._order[frame.sender, frame.command] = self._count
            if frame.kind == framing.BURST:
                self._burst_at[frame.sender] = now


def _commands(frames: Sequence[framing.Frame]) -> str:
    kind = "bursts" if all(frame.kind == framing.BURST for frame in frames) else "replies"
    return f"{kind} of command {', '.join(map(str, sorted({frame.command for frame in frames})))}"
