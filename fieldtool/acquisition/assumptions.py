"""What was assumed to turn an instrument's number into a value, in words."""

from drivers.quality import Quality, Reading
from drivers.signals import SIGNAL_UNITS, AnalogSignal
from fieldtool.acquisition.device_units import DeviceUnit, code_of, device_unit
from fieldtool.physics.units import SIXTY_F, ZERO_C, find_unit
from fieldtool.skid import Channel, Skid


def assumption(skid: Skid, channel: Channel, reading: Reading) -> str:
    """One sentence that gives the assumption and the key that confirms it, or "" if there is none."""
    if reading.quality is not Quality.GOOD or not channel.tap:
        return ""
    if channel.signal:
        return _of_signal(channel, channel.signal, reading)
    found = device_unit(skid, channel, reading.unit, reading.reference)
    if reading.unit and "code" in found.guesses:
        key = f'unit_code = "{code_of(reading.unit)}"'
        return f'Assumed that "{reading.unit}" means {found.unit.name}; if so, add {key}.'
    # With no profile, the skid file is itself the description of the instrument.
    return _of_unit(channel, found) if found.guesses and channel.profiled else ""


def _of_unit(channel: Channel, found: DeviceUnit) -> str:
    unit, guesses = found.unit, found.guesses
    name = "nlpm" if unit.name == "slpm" and unit.names_reference else unit.name
    # A stated unit is kept: the instrument may report none.
    value = name if "unit" in guesses or find_unit(channel.device_unit or "") else unit.basis
    key = f'device_unit = "{value}"'
    if "difference" in guesses:
        low_side = "air" if unit.basis == "gauge" else "a vacuum"
        return f"Assumed that this differential's low side is open to {low_side}; if so, add {key}."
    if "temperature" in guesses:
        degrees = "60 F" if unit.reference == SIXTY_F else f"{unit.reference - ZERO_C:.4g} C"
        reference = f'device_reference = "{degrees}"'
        keys = f"{key} and {reference}" if "unit" in guesses else reference
        return f"Assumed that it sends {name} at {degrees}; confirm or correct with {keys}."
    sends = name if "unit" in guesses else f"{unit.basis} pressure"
    return f"Assumed that it sends {sends}; confirm or correct with {key}."


def _of_signal(channel: Channel, signal: AnalogSignal, reading: Reading) -> str:
    if (stated := find_unit(channel.device_unit or "")) and not stated.same_as(channel.unit):
        return f"Assumed that range is in {channel.unit.label}, not {stated.name}; if so, remove device_unit."
    if channel.profiled and not reading.unit and channel.device_unit not in SIGNAL_UNITS:
        return f'Assumed that it sends {signal.unit}; confirm or correct with device_unit = "{signal.unit}".'
    return ""
