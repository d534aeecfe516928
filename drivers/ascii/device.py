"""Text instruments, polled or streaming."""

import re
import time
from collections.abc import Hashable, Sequence

from drivers.ascii.parsing import find_replies, interpret, split_lines
from drivers.line.exchange import MAX_FRAME, STRAY, Line
from drivers.line.monitor import BusMonitor, received
from drivers.line.pending_replies import ANYONE, indistinguishable
from drivers.quality import Quality, ReadError, Reading, failed
from drivers.settings import ChannelAddress

_MOST_SHOWN = 60


def _reading(reply: re.Match[str] | ReadError, channel: ChannelAddress) -> Reading:
    try:
        return reply.reading if isinstance(reply, ReadError) else interpret(reply, channel.measure)
    except ReadError as error:
        return error.reading


def _mismatch(text: str) -> ReadError:
    return received(f'"{text}", which does not fit the pattern')


class TextMonitor(BusMonitor):
    """Tracks whether a request was sent in the middle of a line, whose end could be mistaken for a reply."""

    def __init__(self, channels: Sequence[ChannelAddress]) -> None:
        self._endings = {ending.encode() for channel in channels for ending in channel.profile.terminator}
        self._prompt = b""
        self.forget()

    def forget(self) -> None:
        self.mid_line = self.in_sync = self._saw_ending = False
        self._rest = b""

    def hear(self, data: bytes, now: float) -> None:
        if data:
            heard = self._rest + data
            end = max((heard.rfind(e) + len(e) for e in self._endings if e in heard), default=0)
            self._rest = heard[end:][-MAX_FRAME:]
            self._saw_ending |= end > 0

    def sent(self, request: bytes, now: float) -> None:
        rest = self._rest.strip(STRAY + b" \t\r\n")
        prompt = not re.search(rb"\d|[-+.]$", rest) and (rest.endswith(b">") or rest == self._prompt)
        self.mid_line = bool(rest) and not prompt
        self.in_sync = self._saw_ending
        self._prompt = rest

    def explain(self, request: bytes, heard: bytes) -> ReadError | None:
        heard = heard.replace(request, b"")
        text = heard.strip(STRAY + b" \r\n").decode("latin-1")
        ended = any(ending in heard for ending in self._endings)
        # A wrong baud can give a few printable bytes.
        if not re.fullmatch(r"[\t\n\r -~]+", text) or not (ended or len(text) > 3):
            return None
        flaw = "does not fit the pattern or address" if ended else "lacks the terminator"
        return received(f'"{" ".join(text.split())[:_MOST_SHOWN]}", which {flaw}')


class PolledDevice:
    """The channels that share one request. Each may read the reply with its own pattern."""

    def __init__(self, request: bytes, channels: Sequence[ChannelAddress], monitor: TextMonitor) -> None:
        self.channels = channels
        self.alone = False
        self._request, self._monitor = request, monitor
        self._profile = profile = channels[0].profile
        address = profile.address_text(channels[0].address)
        named = "address" in re.compile(profile.pattern).groupindex and address != profile.broadcast
        self._address = address if named else None
        self.sender: Hashable = address if named else ANYONE

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        reply = line.exchange(self._request, self._find, self.sender)
        # A port may open in the middle of a line. A reply with no fixed beginning is then asked for again.
        if not self._monitor.in_sync and re.search(self._profile.pattern, "1" + reply.string):
            reply = line.exchange(self._request, self._find, self.sender)
        for channel in self.channels:
            own = re.search(channel.profile.pattern, reply.string)
            readings[channel.tag] = _reading(own or _mismatch(reply.string), channel)

    def _find(self, heard: bytes) -> list[re.Match[str] | ReadError]:
        mid_line = self._monitor.mid_line
        heard = heard if mid_line else heard.lstrip(STRAY + b"\r\n")
        if self._request.startswith(heard):
            return []
        lines, _ = split_lines(heard.removeprefix(self._request), self._profile)
        replies = find_replies(lines[1:] if mid_line else lines, self._profile, self._address)
        # An instrument that gets only this request may have been left streaming, so take its newest line.
        return replies[-1:] if self.alone else replies


class StreamingDevice:
    """An instrument that sends continuously. A poll takes its newest complete line, once."""

    def __init__(self, channels: Sequence[ChannelAddress]) -> None:
        self.channels = channels
        self.sender: Hashable = ANYONE
        self._rest = b""
        self._lines: list[str] = []
        self._latest = ""  # since the last line that fitted
        self._in_sync = False
        self._polled_at = 0.0
        self._heard_at: dict[str, float] = {}

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        starting = not self._heard_at or time.perf_counter() - self._polled_at > line.timeout
        if starting:
            # After a long wait the port's buffer may have overflowed, so what it holds is old or incomplete.
            self._take(line, wait=0.0)
            self._in_sync, self._rest, self._lines = False, b"", []
        deadline = time.perf_counter() + line.timeout
        while True:
            heard = self._take(line, wait=max(0.0, deadline - time.perf_counter()) if starting else 0.0)
            self._interpret(heard, readings)
            done = all(channel.tag in readings for channel in self.channels)
            if done or not starting or time.perf_counter() >= deadline:
                break
        now = self._polled_at = time.perf_counter()
        for channel in self.channels:
            if channel.tag in readings:
                self._heard_at[channel.tag] = now
            elif now - self._heard_at.get(channel.tag, now - 2 * line.timeout) <= line.timeout:
                readings[channel.tag] = failed(Quality.SKIPPED, "no new line yet")
            else:
                readings[channel.tag] = failed(Quality.TIMEOUT, self._why_silent())

    def _why_silent(self) -> str:
        if self._latest and self._latest.isascii() and self._latest.isprintable():
            return str(_mismatch(self._latest[:_MOST_SHOWN]))
        return "no line that fits the pattern has arrived"

    def _take(self, line: Line, wait: float) -> list[str]:
        # Cleared while listening, so that a lost link leaves no half line to join to the next.
        in_sync, rest = self._in_sync, self._rest
        self._in_sync, self._rest = False, b""
        lines: list[str] = []
        for _ in range(256):
            if not (data := line.listen(wait)):
                break
            wait = 0.0
            finished, rest = split_lines(rest + data, self.channels[0].profile)
            # The first line may be the tail of one: 3.45 of 123.45.
            lines = (lines + finished[0 if in_sync else 1 :])[-64:]
            in_sync = in_sync or bool(finished)
            if len(rest) > MAX_FRAME:
                in_sync, rest = False, b""
        self._in_sync, self._rest = in_sync, rest
        return [text for text in lines if text]

    def _interpret(self, lines: list[str], readings: dict[str, Reading]) -> None:
        if not lines:
            return
        self._latest = lines[-1]
        lines = self._lines + lines
        carried = self.channels[0].profile.lines - 1
        self._lines = lines[-carried:] if carried else []
        for channel in self.channels:
            for reply in find_replies(lines, channel.profile, None)[-1:]:
                self._latest = ""
                readings[channel.tag] = _reading(reply, channel)


def text_devices(
    channels: Sequence[ChannelAddress], monitor: TextMonitor
) -> list[PolledDevice | StreamingDevice]:
    by_request: dict[bytes, list[ChannelAddress]] = {}
    for channel in channels:
        request = channel.profile.request.replace("{address}", channel.profile.address_text(channel.address))
        request = request.replace("{input}", str(channel.input))
        by_request.setdefault(request.encode("ascii"), []).append(channel)
    devices = [
        PolledDevice(asked, group, monitor) if asked else StreamingDevice(group)
        for asked, group in by_request.items()
    ]
    for device in devices:
        if isinstance(device, PolledDevice):
            device.alone = sum(indistinguishable(device.sender, other.sender) for other in devices) == 1
    return devices
