"""Reads channels from the replies to another master's requests."""

from collections.abc import Sequence

from drivers.modbus.decoding import interpret, spans_of
from drivers.modbus.framing import RefusedError, Span
from drivers.modbus.misreading import IntegerGuard
from drivers.modbus.sniffer import Read, Sniffer
from drivers.quality import ReadError, Reading
from drivers.settings import ChannelAddress


class _NotHeardError(Exception):
    pass


class ModbusListener:
    def __init__(self, sniffer: Sniffer, channels: Sequence[ChannelAddress], lifetime: float) -> None:
        """A status or unit register stays valid for `lifetime` seconds after it was heard."""
        self._sniffer, self._lifetime = sniffer, lifetime
        self._wanted = [(each, span) for each in channels for span in spans_of(each.measure, each.input)]
        self._latest: dict[tuple[str, Span], Read] = {}
        self._returned: dict[str, Read] = {}
        self._guards = {channel.tag: IntegerGuard() for channel in channels}

    def take(self, channel: ChannelAddress) -> Reading | None:
        self._catch_up()
        value = self._latest.get((channel.tag, spans_of(channel.measure, channel.input)[0]))
        if value is None or value is self._returned.get(channel.tag):
            return None

        def fetch(span: Span) -> bytes:
            read = self._latest.get((channel.tag, span))
            if read is None or read.time < value.time - self._lifetime:
                raise _NotHeardError
            if read.refusal:
                raise RefusedError(read.refusal, span)
            return span.cut_from(read.span, read.data)

        self._returned[channel.tag] = value
        try:
            return interpret(channel.measure, channel.input, fetch, self._guards[channel.tag])
        except ReadError as error:
            return error.reading
        except _NotHeardError:
            return None

    def why_silent(self, channel: ChannelAddress) -> str:
        if not self._sniffer.addresses:
            return "bytes arrive, but no Modbus request" if self._sniffer.bytes else "the line is silent"
        if int(channel.address) not in self._sniffer.addresses:
            polled = ", ".join(map(str, sorted(self._sniffer.addresses)))
            return f"the other master polls only addresses {polled}"
        spans = spans_of(channel.measure, channel.input)
        span = next((span for span in spans if (channel.tag, span) not in self._latest), spans[0])
        needed = "" if span is spans[0] else ", which its profile needs as well as the value"
        return f"no reply has been heard for {span.table} register {span.start}{needed}"

    def _catch_up(self) -> None:
        while self._sniffer.reads:
            read = self._sniffer.reads.popleft()
            for channel, span in self._wanted:
                earlier = self._latest.get((channel.tag, span))
                if _holds(read, channel, span) and not (earlier and earlier.time > read.time):
                    self._latest[channel.tag, span] = read


def _holds(read: Read, channel: ChannelAddress, span: Span) -> bool:
    """Whether one reply holds the whole span. Halves from two replies could be from different moments."""
    whole = read.span
    inside = whole.start <= span.start and span.start + span.length <= whole.start + whole.length
    same_table = whole.table == span.table or channel.profile.either_table
    same_width = whole.width == span.width or bool(read.refusal)
    return read.address == int(channel.address) and inside and same_table and same_width
