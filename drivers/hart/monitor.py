"""Watches all the traffic on a HART loop: burst frames, and the exchanges of both masters."""

import contextlib
import itertools
from collections.abc import Sequence

from drivers.hart import framing
from drivers.hart.arbitration import Arbiter
from drivers.line.monitor import BusMonitor, received
from drivers.quality import Quality, ReadError, Reading, Reason
from drivers.settings import ChannelAddress, Master

_LONGEST = 300
_STRAY_BYTES = 1


class HartMonitor(BusMonitor):
    """A frame names its instrument by a long address, and a channel by its polling address."""

    longest_turn = 3.0  # a long exchange of the other master's, and a burst on each side

    def __init__(
        self, channels: Sequence[ChannelAddress] = (), baud: int = 1200, master: Master = "secondary"
    ) -> None:
        self.arbiter = Arbiter(baud, primary=master == "primary")
        self.identities: dict[int, bytes] = {}  # the long address of each polling address
        self.frames: dict[tuple[bytes, int], framing.Frame] = {}  # the latest, by sender and command
        self._burst_at: dict[bytes, float] = {}
        self.bytes = 0
        self._point_to_point = {int(channel.address) for channel in channels} == {0}
        self._returned: dict[str, int] = {}
        self._order: dict[tuple[bytes, int], int] = {}
        self._count = 0
        self._heard_at = 0.0
        self._rest = b""
        self._echo: list[framing.Frame] = []

    def forget(self) -> None:
        self._rest = b""
        self.arbiter.forget()

    def is_busy(self, now: float) -> bool:
        return not self.arbiter.may_send(now)

    def is_shared(self, now: float) -> bool:
        return self.arbiter.is_shared(now)

    def sent(self, request: bytes, now: float) -> None:
        self._echo = [frame._replace(end=0) for frame in framing.frames(request)]
        self.arbiter.sent(len(request), now)

    def hear(self, data: bytes, now: float) -> None:
        # A modem gives a stray byte as a carrier ends. Only a preamble can begin a frame.
        stray = not self._rest and len(data) <= _STRAY_BYTES and data != b"\xff"
        self.arbiter.port_read(now, active=bool(data) and not stray)
        if not data:
            return
        heard, end = self._rest + data, 0
        self._heard_at = now
        self.bytes += len(data)
        for frame in framing.frames(heard):
            if frame.intact and frame.end > end:
                end = frame.end
                self.arbiter.follow(frame, now, last=len(heard) - end <= _STRAY_BYTES)
                self._keep(frame, now)
        self._rest = heard[end:][-_LONGEST:]

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        found = list(framing.frames(heard.replace(request, b"")))
        whole = [frame for frame in found if frame.intact]
        damaged = not whole or len(whole) < len(found)
        if self.arbiter.collided or (damaged and self.arbiter.has_other_master(self._heard_at)):
            return ReadError(
                Quality.BAD_FRAME, "the request collided with the other master", Reason.COLLISION
            )
        if damaged:
            return None
        if replies := [f for f in whole if f.kind == framing.REPLY and f.primary == self.arbiter.primary]:
            sender, command = replies[0].sender.hex().upper(), replies[0].command
            return received(f"a reply to command {command} from address {sender} (hex), which was not polled")
        if bursts := [frame for frame in whole if frame.kind == framing.BURST]:
            return received(f"{_commands(bursts)}, and no reply")
        return ReadError(Quality.TIMEOUT, "no reply, though the loop's other master is active")

    def senders(self, channel: ChannelAddress) -> list[bytes]:
        """The addresses under which this channel's instrument has been heard."""
        short = bytes((int(channel.address),))
        heard = list(dict.fromkeys(sender for sender, _ in self.frames))
        if long := self.identities.get(int(channel.address)):
            return [sender for sender in heard if sender in (short, long)]
        # Polling address 0 means a loop of its own, so the only instrument that is heard is the one.
        if self._point_to_point and len(heard) == 1 and len(heard[0]) > 1:
            return heard
        return [short] if short in heard else []

    def frames_with(self, channel: ChannelAddress) -> list[tuple[bytes, int]]:
        """The keys of the stored frames that hold this channel's variable."""
        commands = framing.VALUE_COMMANDS if channel.measure.variable == "pv" else (3,)
        return [key for key in itertools.product(self.senders(channel), commands) if key in self.frames]

    def has_burst_since(self, channel: ChannelAddress, since: float) -> bool:
        bursts = [key for key in self.frames_with(channel) if self.frames[key].kind == framing.BURST]
        return any(self._burst_at[sender] > since for sender, _ in bursts)

    def take(self, channel: ChannelAddress) -> Reading | None:
        key = max(self.frames_with(channel), key=self._order.__getitem__, default=None)
        if key is None or self._order[key] <= self._returned.get(channel.tag, 0):
            return None
        self._returned[channel.tag] = self._order[key]
        try:
            return framing.variable(self.frames[key].payload, key[1], channel.measure.variable)
        except ReadError as error:
            return error.reading

    def why_silent(self, channel: ChannelAddress) -> str:
        if not self.frames:
            return "bytes arrive, but no HART value" if self.bytes else "the loop is silent"
        if not self.senders(channel):
            return "the frames carry no polling address, so listening finds only address 0, alone on its loop"
        own = [frame for (sender, _), frame in self.frames.items() if sender in self.senders(channel)]
        if self.frames_with(channel):
            return f"no new frame with its {channel.measure.variable.upper()} has arrived"
        needed = "1 or 3" if channel.measure.variable == "pv" else "3"
        return str(received(f"only {_commands(own)}, and this value is read from command {needed}"))

    def _keep(self, frame: framing.Frame, now: float) -> None:
        if frame.kind == framing.REQUEST:
            # A loop has room for one master of each kind.
            if frame.primary == self.arbiter.primary and frame._replace(end=0) not in self._echo:
                self.foreign_requests += 1
        elif frame.command == 0 and len(frame.sender) == 1:
            with contextlib.suppress(ReadError):
                self.identities[frame.sender[0]] = framing.identity(frame.payload).address
        else:
            self._count += 1
            self.frames[frame.sender, frame.command] = frame
            self._order[frame.sender, frame.command] = self._count
            if frame.kind == framing.BURST:
                self._burst_at[frame.sender] = now


def _commands(frames: Sequence[framing.Frame]) -> str:
    kind = "bursts" if all(frame.kind == framing.BURST for frame in frames) else "replies"
    return f"{kind} of command {', '.join(map(str, sorted({frame.command for frame in frames})))}"
