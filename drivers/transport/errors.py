"""Errors of ports and connections, with messages that give the cause and the fix."""

import errno
import re
from collections.abc import Sequence

from drivers.settings import BusSettings

# pyserial keeps a Windows error only as text. Its class is no guide, since 5 and 31 are both
# PermissionError, and its words are in the user's language.
_WINDOWS_NUMBER = re.compile(r", None, (\d+)\)+$")
_WINDOWS_MISSING = (2, 3, 433, 1167)
_WINDOWS_BUSY = (5, 32, 170)
_WINDOWS_UNSUPPORTED = (1, 50, 87)
_WINDOWS_DRIVER_FAILED = 31
_WINDOWS_DRIVER_SILENT = 121
_WINDOWS_TIMEOUT = 1460
_REFUSED = re.compile(
    r"(invalid|unsupported|custom|non-standard) (baud|parity|char len|stop bit|number of)"
    r"|rejected value for option '(baudrate|datasize|parity|stopsize)'|does not accept parameter change",
    re.IGNORECASE,
)


class LinkError(Exception):
    """The port or connection cannot be opened, or is gone. The message says what to try."""


class SettingError(LinkError):
    """The port is there, but refuses this baud, parity or framing. Another setting may open."""


def _windows_number(error: Exception) -> int | None:
    return int(found[1]) if (found := _WINDOWS_NUMBER.search(str(error))) else None


def is_timeout(error: Exception) -> bool:
    """Wine ends a read that got nothing with an error. Nothing is wrong with the port."""
    return _windows_number(error) == _WINDOWS_TIMEOUT


def open_error(name: str, settings: BusSettings, error: Exception, present: Sequence[str]) -> LinkError:
    text = str(error)
    number = error.args[0] if error.args else None  # termios.error has no errno
    windows = _windows_number(error)
    configuring = text.startswith("Cannot configure port")
    setting = settings.serial_format
    if windows == _WINDOWS_DRIVER_FAILED:
        # Drivers give it for a setting that they lack, as well as when they have failed.
        advice = "Plug the adapter in again. If it is a CH340 and keeps failing, install an older driver."
        if configuring:
            return SettingError(f"The driver of {name} failed to set {setting} (Windows error 31). {advice}")
        return LinkError(f"The driver of {name} failed (Windows error 31). {advice}")
    if windows == _WINDOWS_DRIVER_SILENT:
        return LinkError(
            f"The adapter on {name} does not answer (Windows error 121). "
            "Plug it in again. If it is a Bluetooth adapter, turn it on and move it closer."
        )
    if (
        (configuring and windows in _WINDOWS_UNSUPPORTED)
        or (number == errno.EINVAL and not isinstance(error, OSError))
        or _REFUSED.search(text)
    ):
        return SettingError(
            f"The port {name} does not support {setting}. Use another baud rate, parity or adapter."
        )
    if number in (errno.EBUSY, errno.EAGAIN) or windows in _WINDOWS_BUSY:
        return LinkError(f"The port {name} is busy. Close the other program that is using it.")
    if number == errno.EACCES:
        return LinkError(f"No permission to open {name}. Join the dialout group, then log in again.")
    if number == errno.ENOENT or windows in _WINDOWS_MISSING:
        others = f"Available ports: {', '.join(present)}." if present else "No serial ports were found."
        return LinkError(f"The port {name} does not exist. Plug in the adapter or correct the name. {others}")
    if "support RFC2217" in text:
        return LinkError(f"{name} does not support RFC 2217. Turn it on in the server, or use socket://.")
    if "option 'control'" in text:
        return LinkError(f"{name} does not confirm its control lines. Add ?ign_set_control to the port.")
    return LinkError(f"Cannot open {name} ({text}). Check the port's name and settings.")
