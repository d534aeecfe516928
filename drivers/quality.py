"""A reading, and the reasons why there may be none."""

import math
import re
from enum import Enum, IntEnum, auto
from typing import NamedTuple

# Ten thousand bar in pascals. Devices and gateways mark a failure with numbers such as 3.4e38.
_LARGEST = 1e9
_SMALLEST = 1e-30
# A display full of nines, and the limits of a 16-bit register that a PLC has passed on as a number.
_MARKER = re.compile(r"(-9{3,}|9{4,})(\.9+)?|-?32767|-32768|65535")


class Quality(IntEnum):
    """The numbers are stored in logs: add new ones, and never change these."""

    GOOD = 0
    TIMEOUT = 1
    BAD_FRAME = 2
    DEVICE_ERROR = 3
    OUT_OF_RANGE = 4
    DISCONNECTED = 5
    BAD_UNIT = 6
    SKIPPED = 7  # the channel's bus is slower than the others, and had nothing new
    MISSING = 8  # an empty cell or a word in an imported file
    GAP = 9  # the computer slept or its clock changed

    @property
    def label(self) -> str:
        return self.name.lower()


class Reason(Enum):
    """The failures that have advice of their own. Code decides by these, never by a reading's `detail`."""

    ANOTHER_MASTER = auto()
    COLLISION = auto()  # with the other master on a HART loop
    UNEXPECTED_REPLY = auto()  # a complete frame arrived, so the wiring and baud rate are right
    BUSY = auto()
    REGISTER_NUMBERING = auto()  # a manual's number, such as 40003, was sent as it is
    NEGATIVE_AS_UNSIGNED = auto()
    REPORTED_FAULT = auto()  # by a status bit, a status word or a "no value" marker


class Reading(NamedTuple):
    """`unit` is what the instrument or its profile says, and `reference` gauge or absolute, if known."""

    value: float
    quality: Quality = Quality.GOOD
    unit: str | None = None
    reference: str | None = None
    detail: str = ""
    reason: Reason | None = None


def failed(quality: Quality, detail: str = "") -> Reading:
    return Reading(math.nan, quality, detail=detail)


class ReadError(Exception):
    def __init__(self, quality: Quality, detail: str, reason: Reason | None = None) -> None:
        super().__init__(detail)
        self.quality = quality
        self.reading = Reading(math.nan, quality, detail=detail, reason=reason)


class GarbledError(ReadError):
    """The awaited reply came, with a wrong checksum."""

    def __init__(self) -> None:
        super().__init__(Quality.BAD_FRAME, "the reply's checksum is wrong")


def checked_float(value: float) -> float:
    if math.isnan(value):
        raise ReadError(Quality.DEVICE_ERROR, "the instrument sent NaN instead of a number")
    if abs(value) > _LARGEST or 0 < abs(value) < _SMALLEST:
        raise ReadError(Quality.OUT_OF_RANGE, f"the instrument sent {value:.3g}, which is not a real value")
    if abs(value) >= 999 and _MARKER.fullmatch(text := f"{value:.7g}" if value % 1 else f"{value:.0f}"):
        raise no_value(text)
    return value


def no_value(marker: str) -> ReadError:
    return reported_fault(Quality.DEVICE_ERROR, f'{marker}, which stands for "no value"')


def reported_fault(quality: Quality, meaning: str) -> ReadError:
    return ReadError(quality, f"the instrument reports: {meaning}", Reason.REPORTED_FAULT)
