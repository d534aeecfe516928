"""Scaling and fault limits for analog signals, such as 4-20 mA or 1-5 V."""

import re
from dataclasses import dataclass
from typing import Any

from drivers.quality import Quality, ReadError

SIGNAL_UNITS = {
    "uA": ("mA", 1e-3),
    "mA": ("mA", 1.0),
    "amps": ("mA", 1e3),
    "mV": ("V", 1e-3),
    "V": ("V", 1.0),
}
# NAMUR NE43 as fractions of the span: 3.8 to 20.5 mA is a measurement, 3.6 or 21 a failure.
_MEASURING = (-0.2 / 16, 1 + 0.5 / 16)
_FAILED = (-0.4 / 16, 1 + 1 / 16)
_ROUNDING = 1e-7


@dataclass(frozen=True)
class AnalogSignal:
    low: float
    high: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> "AnalogSignal":
        number = r"(\d+(?:\.\d+)?)"
        match = re.fullmatch(rf"{number}\s*(?:-|\u2013|to|\.\.)\s*{number}\s*(mA|V)", text.strip(), re.I)
        if not match or float(match[1]) >= float(match[2]):
            raise ValueError(f'"{text}" is not a signal. Write it like "4-20 mA" or "1-5 V".')
        return cls(float(match[1]), float(match[2]), "V" if match[3].upper() == "V" else "mA")

    def shares(self, level: Any) -> Any:
        """Where a level, or each of an array of them, lies in the span: from 0 to 1."""
        return (level - self.low) / (self.high - self.low)

    @staticmethod
    def faults(share: Any) -> tuple[Any, Any]:
        """Whether it is outside the measuring range, and whether at a failure level."""
        outside = (share < _MEASURING[0] - _ROUNDING) | (share > _MEASURING[1] + _ROUNDING)
        return outside, (share <= _FAILED[0] + _ROUNDING) | (share >= _FAILED[1] - _ROUNDING)

    def share(self, value: float, unit: str | None) -> float:
        base, factor = SIGNAL_UNITS.get(unit or self.unit, (unit, 1.0))
        if base != self.unit:
            raise ReadError(Quality.BAD_UNIT, f"the input measures {unit}, but the signal is in {self.unit}")
        level = value * factor
        outside, failed = self.faults(share := float(self.shares(level)))
        if failed:
            detail = f"{level:.2f} {base} is a failure level: the loop is open or the transmitter has failed"
            raise ReadError(Quality.DEVICE_ERROR, detail)
        if outside:
            raise ReadError(Quality.OUT_OF_RANGE, f"{level:.2f} {base} is outside the measuring range")
        return share
