"""One Modbus address, read in as few requests as it allows."""

from collections.abc import Hashable, Iterator, Sequence

from drivers.line.exchange import Line
from drivers.modbus.decoding import interpret, merge, spans_of
from drivers.modbus.framing import RefusedError, Span, prepare
from drivers.modbus.misreading import IntegerGuard, zero_based
from drivers.profile import Table
from drivers.quality import Quality, ReadError, Reading, Reason
from drivers.settings import ChannelAddress

_NOT_THERE = (1, 2, 3)  # exception codes: no such function, register or count
_OTHER_TABLE: dict[Table, Table] = {"holding": "input", "input": "holding"}


class ModbusDevice:
    def __init__(
        self, protocol: str, channels: Sequence[ChannelAddress], transactions: Iterator[int]
    ) -> None:
        self.channels = channels
        self._protocol = protocol
        self._address = int(channels[0].address)
        self.sender: Hashable = self._address
        self._transactions = transactions
        self._either_table = all(channel.profile.either_table for channel in channels)
        self._other_table: set[Span] = set()
        spans = [span for channel in channels for span in spans_of(channel.measure, channel.input)]
        self._merged = merge(spans, min(channel.profile.max_registers for channel in channels))
        self._plan = dict(self._merged)
        self._answered: set[Span] = set()
        self._guards = {channel.tag: IntegerGuard() for channel in channels}
        # Registers such as 40003 that have only read zero, and whether the zero-based one has a value.
        self._misnumbered: dict[Span, bool | None] = {span: None for span in spans if zero_based(span)}

    @property
    def is_split(self) -> bool:
        return self._plan.keys() != self._merged.keys()

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        results: dict[Span, bytes | ReadError] = {}
        failure = None
        for request in list(self._plan):
            try:
                self._fetch(line, request, results)
            except ReadError as error:
                failure = error
                self._replan(request, error)
                break
        if self._misnumbered and not failure:
            self._check_numbering(line, results)

        def fetch(span: Span) -> bytes:
            result = results.get(span, failure)
            assert result is not None
            if isinstance(result, ReadError):
                raise result
            return result

        for channel in self.channels:
            guard = self._guards[channel.tag]
            try:
                readings[channel.tag] = interpret(channel.measure, channel.input, fetch, guard)
            except ReadError as error:
                readings[channel.tag] = error.reading
        if failure:
            raise failure

    def _fetch(self, line: Line, request: Span, results: dict[Span, bytes | ReadError]) -> None:
        parts = self._plan[request]
        try:
            data = self._exchange(line, request)
        except RefusedError as error:
            if error.quality is Quality.TIMEOUT:
                raise
            if len(parts) > 1 and error.code in _NOT_THERE:
                for part in self._split(request):
                    self._fetch(line, part, results)
            else:
                results.update(dict.fromkeys(parts, error))
            return
        self._answered.add(request)
        for part in parts:
            results[part] = part.cut_from(request, data)

    def _exchange(self, line: Line, span: Span) -> bytes:
        moved = span in self._other_table
        asked = span._replace(table=_OTHER_TABLE[span.table]) if moved else span
        request, find = prepare(self._protocol, self._address, asked, next(self._transactions))
        try:
            return line.exchange(request, find, self.sender)
        except RefusedError as error:
            if not self._either_table or error.code not in _NOT_THERE:
                raise
            self._other_table ^= {span}
            if moved:
                raise
            return self._exchange(line, span)

    def _split(self, request: Span) -> list[Span]:
        parts = self._plan.pop(request)
        self._plan.update({part: [part] for part in parts})
        return parts

    def _replan(self, request: Span, error: ReadError) -> None:
        """Some instruments ignore a read that is too long for them, instead of refusing it."""
        untried = error.quality is Quality.TIMEOUT and request not in self._answered
        if untried and len(self._plan.get(request, ())) > 1:
            self._split(request)
        elif untried and self.is_split and not self._answered:
            self._plan = dict(self._merged)  # it answers nothing, so length was not the problem
        elif request in self._plan:
            self._plan[request] = self._plan.pop(request)  # asked last, so that it cannot starve the others

    def _check_numbering(self, line: Line, results: dict[Span, bytes | ReadError]) -> None:
        """Catches a manual's register number on a gateway that returns zero for any unknown register."""
        for span, shown in list(self._misnumbered.items()):
            meant, data = zero_based(span), results[span]
            if isinstance(data, ReadError) or meant is None:
                continue
            if any(data):
                del self._misnumbered[span]
                continue
            if shown is None:
                try:
                    shown = self._misnumbered[span] = any(self._exchange(line, meant)) or None
                except ReadError:
                    del self._misnumbered[span]
                    return
            if shown:
                detail = f"register {span.start} reads zero, unlike {meant.table} register {meant.start}"
                results[span] = ReadError(Quality.DEVICE_ERROR, detail, Reason.REGISTER_NUMBERING)
