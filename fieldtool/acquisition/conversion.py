"""An instrument's reading as a value in its channel's unit."""

import math
from functools import cache

from drivers.quality import Quality, ReadError, Reading, failed
from fieldtool.acquisition.device_units import device_unit
from fieldtool.physics.units import Unit
from fieldtool.skid import Channel, Skid

_BY_VOLUME = ("actual", "liquid")


class Converter:
    def __init__(self, skid: Skid, channel: Channel) -> None:
        self._skid, self._channel = skid, channel
        self._first_unit: str | None = None
        self._cached_conversion = cache(self._conversion)

    def __call__(self, reading: Reading) -> Reading:
        """The result keeps the instrument's `unit` and `reference`, so that assumptions can be shown."""
        channel = self._channel
        if reading.quality is not Quality.GOOD:
            return reading
        if any(math.isclose(reading.value, marker, rel_tol=1e-6) for marker in channel.invalid):
            return failed(Quality.DEVICE_ERROR, f"it sent {reading.value:g}, which is listed as invalid")
        value = reading.value * channel.scale
        try:
            if channel.signal and channel.range:
                low, high = channel.range
                value = low + (high - low) * channel.signal.share(value, reading.unit or channel.device_unit)
            else:
                gain, shift = self._cached_conversion(reading.unit, reading.reference)
                value = value * gain + shift
        except ReadError as error:
            return error.reading
        return Reading(value + channel.offset, Quality.GOOD, reading.unit, reading.reference)

    def _conversion(self, reported: str | None, reference: str | None) -> tuple[float, float]:
        """Gain and shift from the instrument's unit to the channel's."""
        found = device_unit(self._skid, self._channel, reported, reference)
        self._first_unit = self._first_unit or reported
        if "code" in found.guesses and reported != self._first_unit:
            # Someone changed the instrument's unit, and device_unit cannot stand for both.
            raise ReadError(Quality.BAD_UNIT, f'its unit changed from "{self._first_unit}" to "{reported}"')
        if found.unit.kind == "flow":
            return self._flow_gain(found.unit), 0.0
        return found.unit.line_to(self._channel.unit, self._skid.atmosphere)

    def _flow_gain(self, unit: Unit) -> float:
        wanted, fluid = self._channel.unit, self._skid.fluid
        if unit == wanted:
            return 1.0
        if unit.basis in _BY_VOLUME and wanted.basis in _BY_VOLUME:
            return unit.factor / wanted.factor
        if {unit.basis, wanted.basis} - {"mass", "heat", "standard" if fluid.is_gas else "liquid"}:
            raise ReadError(Quality.BAD_UNIT, f"its unit, {unit.name}, cannot be converted to {wanted.name}")
        if unit.basis == "heat" and not fluid.heating_value:
            raise ReadError(Quality.BAD_UNIT, f"it reports in {unit.name}, but {fluid.name} is not a fuel")
        return float(fluid.flow_factor(unit, 0.0, 0.0) / fluid.flow_factor(wanted, 0.0, 0.0))
