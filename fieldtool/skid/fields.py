"""The kinds of value that a skid file holds, each read as people type it."""

import re
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field, PlainValidator

from drivers.signals import AnalogSignal
from fieldtool.errors import InputError
from fieldtool.physics.units import (
    Kind,
    Quantity,
    Unit,
    parse_number,
    parse_quantity,
    parse_unit,
    split_quantity,
)

MAX_RATE = 1000.0
_SLOWEST_RATE = 1 / 86400
_PERCENT = ("%", "percent", "pct")
_PARITIES = {"none": "N", "even": "E", "odd": "O"}


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError("This must be a single value in quotes.")
    return str(value).strip()


def _number(value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if is_number else parse_number(_text(value))


def _quantity(kind: Kind) -> Callable[[object], Quantity]:
    return lambda value: parse_quantity(_text(value), kind)


def _positive(value: object, kind: Kind) -> Quantity:
    if (amount := parse_quantity(_text(value), kind)).si() <= 0:
        raise InputError("This must be more than zero.")
    return amount


def _positive_si(kind: Kind) -> Callable[[object], float]:
    return lambda value: _positive(value, kind).si()


def _seconds(value: object) -> float:
    seconds = parse_quantity(_text(value), "time", default=parse_unit("s")).si()
    if not 0 <= seconds <= 60:
        raise InputError('This must be from 0 to 60 s. Give the unit, as in "500 ms".')
    return seconds


def _share(value: object) -> float:
    number, unit = split_quantity(_text(value))
    if unit.lower() not in _PERCENT or not 0 <= number < 100:
        raise InputError('This must be a percentage from 0 to under 100, such as "10 %".')
    return number / 100


def _margin(value: object) -> float | Quantity:
    """A share of the setpoint, or a pressure."""
    number, unit = split_quantity(_text(value))
    if number <= 0 or not unit:
        raise InputError('This must be a positive percentage or pressure, such as "10 %" or "5 psi".')
    if unit.lower() in _PERCENT:
        return number / 100
    return Quantity(number, parse_unit(unit, "pressure"))


def parse_rate(value: object) -> float | None:
    """Samples per second from "5 Hz" or an interval such as "2 s"; None for "max"."""
    if (text := _text(value)).lower() == "max":
        return None
    number, unit = split_quantity(text)
    if number > 0 and unit.lower() not in ("", "hz", "/s"):
        try:
            number = 1 / parse_unit(unit, "time").to_si(number)
        except InputError:
            raise InputError('Write a rate like "5 Hz", an interval like "2 s", or "max".') from None
    if not _SLOWEST_RATE <= number <= MAX_RATE:
        raise InputError(f'The rate must be from one per day to {MAX_RATE:.0f} Hz, or "max".')
    return number


def _channel_unit(value: object) -> Unit:
    """No channel measures a length, so feet and meters mean pressure head."""
    text = _text(value)
    is_head = text.lower() in ("ft", "feet", "m")
    return parse_unit(text, "pressure") if is_head else parse_unit(text, "pressure", "flow", "temperature")


def _points(value: object) -> tuple[tuple[str, str], ...]:
    points: Any = value if isinstance(value, list) else []
    pairs = [[p.get("flow"), p.get("outlet")] if isinstance(p, dict) else p for p in points]
    if len(pairs) < 2 or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError('This needs two or more points: [["0 scfm", "102 psig"], ["80 scfm", "90 psig"]].')
    return tuple((_text(flow), _text(outlet)) for flow, outlet in pairs)


Lower = BeforeValidator(lambda value: _text(value).lower())
Upper = BeforeValidator(lambda value: _text(value).upper())
Dashed = BeforeValidator(lambda value: re.sub(r"[\s_]+", "-", _text(value).lower()))
AsParity = BeforeValidator(lambda value: _PARITIES.get(_text(value).lower(), _text(value).upper()))
Listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Numeric = BeforeValidator(_number)

Name: TypeAlias = Annotated[str, BeforeValidator(_text), Field(min_length=1, max_length=200)]
Text: TypeAlias = Annotated[str, BeforeValidator(_text), Field(max_length=200)]  # may be left blank
Number: TypeAlias = Annotated[float, Numeric]
Positive: TypeAlias = Annotated[float, Numeric, Field(ge=1e-9, le=1e9)]
Pressure: TypeAlias = Annotated[Quantity, PlainValidator(_quantity("pressure"))]
Flow: TypeAlias = Annotated[Quantity, PlainValidator(_quantity("flow"))]
Height: TypeAlias = Annotated[Quantity, PlainValidator(_quantity("length"))]
Kelvin: TypeAlias = Annotated[float, PlainValidator(_positive_si("temperature"))]
Meters: TypeAlias = Annotated[float, PlainValidator(_positive_si("length"))]
Volume: TypeAlias = Annotated[Quantity, PlainValidator(lambda value: _positive(value, "volume"))]
Seconds: TypeAlias = Annotated[float, PlainValidator(_seconds)]
Share: TypeAlias = Annotated[float, PlainValidator(_share)]
AsMargin: TypeAlias = Annotated[float | Quantity, PlainValidator(_margin)]
Rate: TypeAlias = Annotated[float | None, PlainValidator(parse_rate)]
Points: TypeAlias = Annotated[tuple[tuple[str, str], ...], PlainValidator(_points)]
AsSignal: TypeAlias = Annotated[AnalogSignal, PlainValidator(lambda value: AnalogSignal.parse(_text(value)))]
ChannelUnit: TypeAlias = Annotated[Unit, PlainValidator(_channel_unit)]
