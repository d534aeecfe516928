"""Reads channels from the replies to another master's requests."""

from collections.abc import Sequence

from drivers.modbus.decoding import interpret, spans_of
from drivers.modbus.framing import RefusedError, Span
from drivers.modbus.misreading import CountGuard
from drivers.modbus.sniffer import Read, Sniffer
from drivers.quality import ReadError, Reading
from drivers.settings import ChannelAddress


class _UnheardError(Exception):
    pass


class ModbusListener:
    def __init__(self, sniffer: Sniffer, taps: Sequence[ChannelAddress], lifetime: float) -> None:
        """A status or unit register stays valid for `lifetime` seconds after it was heard."""
        self._sniffer, self._lifetime = sniffer, lifetime
        self._wanted = [(tap, span) for tap in taps for span in spans_of(tap.measure, tap.input)]
        self._latest: dict[tuple[str, Span], Read] = {}
        self._given: dict[str, Read] = {}
        self._guards = {tap.tag: CountGuard() for tap in taps}

    def take(self, tap: ChannelAddress) -> Reading | None:
        self._catch_up()
        value = self._latest.get((tap.tag, spans_of(tap.measure, tap.input)[0]))
        if value is None or value is self._given.get(tap.tag):
            return None

        def fetch(span: Span) -> bytes:
            read = self._latest.get((tap.tag, span))
            if read is None or read.time < value.time - self._lifetime:
                raise _UnheardError
            if read.refusal:
                raise RefusedError(read.refusal, span)
            return span.cut_from(read.span, read.data)

        self._given[tap.tag] = value
        try:
            return interpret(tap.measure, tap.input, fetch, self._guards[tap.tag])
        except ReadError as error:
            return error.reading
        except _UnheardError:
            return None

    def why_not(self, tap: ChannelAddress) -> str:
        if not self._sniffer.addresses:
            return (
                "bytes are arriving, but no Modbus request" if self._sniffer.bytes else "the line is silent"
            )
        if int(tap.address) not in self._sniffer.addresses:
            polled = ", ".join(map(str, sorted(self._sniffer.addresses)))
            return f"the other master polls only addresses {polled}"
        spans = spans_of(tap.measure, tap.input)
        span = next((span for span in spans if (tap.tag, span) not in self._latest), spans[0])
        needed = "" if span is spans[0] else ", which its profile needs as well as the value"
        return f"no reply has been heard for {span.table} register {span.start}{needed}"

    def _catch_up(self) -> None:
        while self._sniffer.reads:
            read = self._sniffer.reads.popleft()
            for tap, span in self._wanted:
                earlier = self._latest.get((tap.tag, span))
                if _holds(read, tap, span) and not (earlier and earlier.time > read.time):
                    self._latest[tap.tag, span] = read


def _holds(read: Read, tap: ChannelAddress, span: Span) -> bool:
    """Whether one reply holds the whole span. Halves from two replies could be from different moments."""
    whole = read.span
    inside = whole.start <= span.start and span.start + span.length <= whole.start + whole.length
    same_table = whole.table == span.table or tap.profile.either_table
    same_width = whole.width == span.width or bool(read.refusal)
    return read.address == int(tap.address) and inside and same_table and same_width
