"""Checks for registers that give a wrong number without any error."""

from drivers.modbus.framing import Span
from drivers.profile import Table, ValueType
from drivers.quality import Quality, ReadError, Reason, no_value

_EDGE = 0.03  # of the range of an unsigned type
_WIDE_EDGE = 0.125
_FIRST: dict[Table, int] = {"input": 30001, "holding": 40001}
# Each type's limits, and a 16-bit limit in both words, as a gateway fills them.
_MARKERS = {
    "int16": (0x7FFF, -0x7FFF, -0x8000, -9999),
    "uint16": (0xFFFF,),
    "int32": (0x7FFFFFFF, -0x7FFFFFFF, -0x80000000, 0x7FFF7FFF, -0x7FFF8000, -9999),
    "uint32": (0xFFFFFFFF, 0x7FFFFFFF, 0x80000000, 0x7FFF7FFF),
}


def zero_based(span: Span) -> Span | None:
    """The register that a manual means by a number such as 40003, or None for an ordinary number."""
    meant = (span._replace(table=table, start=span.start - first) for table, first in _FIRST.items())
    return next((each for each in meant if 0 <= each.start < 9999), None)


class IntegerGuard:
    """Rejects one channel's integers that are "no value" markers, or negative numbers read as unsigned."""

    def __init__(self) -> None:
        self._last: float | None = None  # as a share of an unsigned range; 0 while it is below zero

    def check(self, count: int, kind: ValueType) -> None:
        if count in _MARKERS[kind]:
            raise no_value(str(count))
        if not kind.startswith("u"):
            return
        share = count / 2 ** int(kind[4:])
        last = self._last
        # A signed limit is also mid-scale, so it is accepted unless the value jumped to it.
        if kind == "uint16" and count in (0x7FFF, 0x8000) and last is not None and abs(share - last) > _EDGE:
            raise no_value(str(count))
        if share > _highest(kind, last):
            self._last = 0.0
            detail = f'the value is negative, but was read as unsigned: set type = "{kind[1:]}"'
            raise ReadError(Quality.OUT_OF_RANGE, detail, Reason.NEGATIVE_AS_UNSIGNED)
        self._last = share


def _highest(kind: ValueType, last: float | None) -> float:
    """The highest believable fraction of the range. A real value reaches the top only by rising to it."""
    if kind == "uint32":
        return 0.5  # no instrument resolves two billion steps
    if last is not None and last > 0.5:
        return 1.0
    return 1 - _WIDE_EDGE if last is not None and last < _EDGE else 1 - _EDGE
