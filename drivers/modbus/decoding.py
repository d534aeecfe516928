"""Registers to readings, as a profile describes them."""

import struct
from collections.abc import Callable, Iterable
from typing import TypeAlias

from drivers.modbus.framing import RefusedError, Span
from drivers.modbus.misreading import IntegerGuard
from drivers.profile import Measure, Setting, ValueType
from drivers.quality import Quality, ReadError, Reading, checked_float, reported_fault

Fetch: TypeAlias = Callable[[Span], bytes]
_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f", "float64": ">d"}
_SIZES = {kind: struct.calcsize(code) for kind, code in _FORMATS.items()}
_MOST_DECIMALS = 6
_UNUSED = b"\xff" * 4
_NO_SUCH_REGISTER = 2
_COPY_TOLERANCE = 0.05  # the copy is read a moment later than the value


def decode(data: bytes, kind: ValueType, order: str) -> float:
    """The number in `data`. CDAB reverses the words, BADC the bytes in each word, and DCBA both."""
    if order != "ABCD":
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        if order in ("CDAB", "DCBA"):
            words.reverse()
        data = b"".join(word[::-1] if order in ("BADC", "DCBA") else word for word in words)
    return float(struct.unpack(_FORMATS[kind], data)[0])


def spans_of(measure: Measure, input_number: int) -> list[Span]:
    """Every run of registers that `interpret` may ask for."""
    singles = [bits.at for status in measure.status for bits in (status, *status.unless)]
    singles += [] if measure.decimals_from is None else [measure.decimals_from]
    spans = [_value_span(measure, input_number)]
    spans += [Span(measure.table, at, 1) for at in singles]
    spans += [_setting_span(measure, s, input_number) for s in (measure.unit_from, measure.order_from) if s]
    floats = (measure.float_copy, measure.reference_if.filled if measure.reference_if else None)
    return spans + [Span(measure.table, at, 2) for at in floats if at is not None]


def merge(spans: Iterable[Span], most: int) -> dict[Span, list[Span]]:
    """Requests, each with the spans that it serves. Only touching spans merge: a hole may be refused."""
    requests: list[tuple[Span, list[Span]]] = []
    for span in sorted(set(spans)):
        if requests:
            last, parts = requests[-1]
            length = max(last.length, span.start + span.length - last.start)
            alike = (last.table, last.width) == (span.table, span.width)
            if alike and span.start <= last.start + last.length and length * span.width <= 2 * most:
                requests[-1] = (last._replace(length=length), [*parts, span])
                continue
        requests.append((span, [span]))
    return dict(requests)


def interpret(measure: Measure, input_number: int, fetch: Fetch, guard: IntegerGuard) -> Reading:
    def word(at: int) -> int:
        return int.from_bytes(fetch(Span(measure.table, at, 1)), "big")

    def choice(setting: Setting, what: str, quality: Quality) -> str:
        code = int.from_bytes(fetch(_setting_span(measure, setting, input_number)), "big") & setting.mask
        if code not in setting.codes:
            raise ReadError(quality, f"the instrument's {what} code is {code}, which is not in its profile")
        return setting.codes[code]

    data = fetch(_value_span(measure, input_number))
    for status in measure.status:
        if word(status.at) & status.mask and not any(word(bits.at) & bits.mask for bits in status.unless):
            raise reported_fault(Quality[status.quality.upper()], status.meaning)
    order: str = measure.order
    if measure.order_from:
        order = choice(measure.order_from, "byte order", Quality.DEVICE_ERROR)
    unit = choice(measure.unit_from, "unit", Quality.BAD_UNIT) if measure.unit_from else measure.unit
    value = decode(data, measure.type, order)
    step = measure.scale
    if measure.type.startswith("float"):
        checked_float(value)
    else:
        guard.check(int(value), measure.type)
    if measure.decimals_from is not None:
        if (decimals := word(measure.decimals_from)) > _MOST_DECIMALS:
            raise ReadError(Quality.DEVICE_ERROR, f"{decimals} decimal places is too many: wrong profile")
        step /= 10**decimals
    if measure.float_copy is not None:
        _check_copy(value * step, step, fetch(Span(measure.table, measure.float_copy, 2)))
    return Reading(value * step, Quality.GOOD, unit, _reference(measure, fetch))


def _reference(measure: Measure, fetch: Fetch) -> str | None:
    if measure.reference_if is None or measure.reference_if.filled is None:
        return measure.reference
    try:
        filled = fetch(Span(measure.table, measure.reference_if.filled, 2)) != _UNUSED
    except RefusedError as error:
        if error.code != _NO_SUCH_REGISTER:
            raise  # a temporary failure must not switch the value between gauge and absolute
        filled = False
    return measure.reference if filled else None


def _value_span(measure: Measure, input_number: int) -> Span:
    width = 4 if measure.wide_registers else 2
    count = _SIZES[measure.type] // width
    return Span(measure.table, (measure.at or 0) + input_number * count, count, width)


def _setting_span(measure: Measure, setting: Setting, input_number: int) -> Span:
    return Span(setting.table or measure.table, setting.at + input_number, 1)


def _check_copy(value: float, step: float, data: bytes) -> None:
    copies = [decode(data, "float32", order) for order in ("ABCD", "CDAB")]
    if value and not any(data):
        copies = []  # a gateway's zero for a register that the instrument lacks proves nothing
    if not any(abs(copy - value) <= max(1.5 * step, _COPY_TOLERANCE * abs(value)) for copy in copies):
        detail = f"{value:g} does not match its float copy, so this may be another model with other registers"
        raise ReadError(Quality.DEVICE_ERROR, detail)
