"""The unit that an instrument's numbers are in, and what had to be assumed to name it.

What the instrument says comes first, then the skid file, then its profile, and last the channel's own unit.
"""

import math
import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from drivers.hart import units as hart
from drivers.profile import Measure
from drivers.quality import Quality, ReadError
from drivers.signals import SIGNAL_UNITS
from fieldtool.physics.units import ZERO_C, Basis, Unit, find_unit
from fieldtool.skid import Channel, Skid

Guess: TypeAlias = Literal["unit", "code", "basis", "difference", "temperature"]
_BASES: dict[str | None, Basis] = {"gauge": "gauge", "absolute": "absolute"}
_FLOWS = {"actual": ("actual", "liquid"), "standard": ("standard", "mass")}
# Words that name no pressure, flow or temperature, though they are not among fieldtool's units.
_OTHER_KINDS = re.compile(r"%.*|[umk]?(a|v|vdc|hz|ohms?)|mv/v|rh|ph|ppm|rpm|[cm]m|k?g|lbs?|(m|ft)/s", re.I)


@dataclass(frozen=True)
class DeviceUnit:
    unit: Unit  # a pressure always says gauge or absolute
    guesses: frozenset[Guess]


def device_unit(skid: Skid, channel: Channel, reported: str | None, reference: str | None) -> DeviceUnit:
    """`reported` and `reference` are a reading's. Raises ReadError if they do not fit the channel."""
    assert channel.tap
    measure = channel.tap.measure
    stated = find_unit(channel.device_unit or "", channel.unit.kind)
    if reported:
        unit, guess = _reported(skid, channel, measure, reported, stated)
    elif channel.device_unit in SIGNAL_UNITS and channel.scale == 1:
        raise _bad_unit(f"device_unit says {channel.device_unit}, which needs signal and range")
    else:
        unit, guess = (stated, None) if stated else (channel.unit, "unit")
    own = bool(reported) and unit is not stated  # the unit was reported by the instrument
    further: Guess | None = None
    if unit.kind == "pressure":
        if measure.reference_if and measure.reference_if.gas and not skid.fluid.is_gas:
            reference = None
        unit, further = _with_basis(channel, measure, unit, own, stated, reference)
    elif unit.kind == "flow":
        if unit.basis not in _FLOWS.get(reference or "", (unit.basis,)):
            raise _bad_unit(f"this measure is its {reference} flow, which cannot be in {unit.name}")
        if unit.basis == "standard":
            unit, further = _with_temperature(channel, measure, unit, own, stated)
    return DeviceUnit(unit, frozenset(filter(None, (guess, further))))


def code_of(reported: str) -> str:
    """A reported unit as `unit_code` gives it."""
    return str(hart.code_in(reported) or reported)


def _reported(
    skid: Skid, channel: Channel, measure: Measure, reported: str, stated: Unit | None
) -> tuple[Unit, Guess | None]:
    kind = channel.unit.kind
    code = hart.code_in(reported) or 0
    unsure = bool(measure.unit_from and measure.unit_from.assumed)
    if not unsure and (unit := find_unit(reported, kind, shorthand=False)):
        return unit, None
    other = code in hart.ASSIGNED or find_unit(reported) or _OTHER_KINDS.fullmatch(reported.strip())
    if other and not unsure:
        raise _bad_unit(f'it reports in "{reported}", which is not a {kind} unit')
    if stated and (channel.unit_code or "").lower() == code_of(reported).lower():
        return stated, None

    advice = f'; if it means {stated.name}, add unit_code = "{code_of(reported)}"' if stated else ""
    shared = hart.SHARED.get("gas flow" if kind == "flow" and skid.fluid.is_gas else kind, {})
    if likely := find_unit(reported if unsure else shared.get(code, ""), kind, shorthand=False):
        if stated and _same_size(stated, likely):
            return likely, None
        if stated and not (kind == "pressure" and stated.basis):  # "bara" may only mean absolute
            raise _bad_unit(f"its unit code seems to mean {likely.name}{advice}")
        return likely, "unit"
    if stated and not channel.unit_code and not any(code in codes for codes in hart.SHARED.values()):
        return stated, "code"
    raise _bad_unit(f'it reports in "{reported}", which is not a known {kind} unit{advice}')


def _with_basis(
    channel: Channel, measure: Measure, unit: Unit, own: bool, stated: Unit | None, reference: str | None
) -> tuple[Unit, Guess | None]:
    of_reading = _BASES.get(reference, "")
    reported = unit.basis if own else ""
    if not reported and reference != measure.reference:
        reported = of_reading
    of_skid = stated.basis if stated else _BASES.get(channel.device_unit, "")
    unit = unit.on_basis(reported or of_skid or of_reading or channel.unit.basis or "gauge")
    if reported or of_skid or (of_reading and not measure.reference_if):
        return unit, None
    return unit, "difference" if reference == "differential" else "basis"


def _with_temperature(
    channel: Channel, measure: Measure, unit: Unit, own: bool, stated: Unit | None
) -> tuple[Unit, Guess | None]:
    if channel.device_reference:
        return unit.referred_to(channel.device_reference), None
    same_unit = unit.name == channel.unit.name and unit.names_reference == channel.unit.names_reference
    if channel.reference and same_unit:
        return channel.unit, None
    if measure.standard_celsius is not None and not unit.names_reference:
        return unit.referred_to(ZERO_C + measure.standard_celsius), "temperature"
    # "Nm3/h" in a skid file may only be the nearest name for the meter's own cubic meter.
    sure = unit == stated if "@" in unit.name else own and unit.names_reference
    return unit, None if sure else "temperature"


def _same_size(one: Unit, other: Unit) -> bool:
    """Whether two units are equal, ignoring gauge or absolute and a standard volume's temperature."""
    sizes = [unit.factor * (unit.reference or 1) for unit in (one, other)]
    return (one.kind == "pressure" or one.basis == other.basis) and math.isclose(*sizes, rel_tol=2e-3)


def _bad_unit(detail: str) -> ReadError:
    return ReadError(Quality.BAD_UNIT, detail)
