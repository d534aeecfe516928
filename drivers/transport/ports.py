"""Serial ports by name and by USB identity."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from serial.tools import list_ports


@dataclass(frozen=True)
class Port:
    name: str
    description: str = ""
    usb_id: tuple[int, int] | None = None
    serial_number: str | None = None
    location: str | None = None


def present_ports() -> list[Port]:
    """Empty if the system cannot list them: on Windows one failing driver spoils the whole list."""
    try:
        listed = sorted(list_ports.comports())
    except Exception:
        return []
    ports = []
    for each in listed:
        usb_id = (each.vid, each.pid) if each.vid and each.pid else None
        ports.append(Port(each.device, each.description, usb_id, each.serial_number, each.location))
    return ports


def real_name(name: str) -> str:
    """The name that the system lists a port by."""
    if sys.platform == "win32":
        # Resolving a name there opens the device, and raises whatever error its driver has.
        return name.removeprefix("\\\\.\\")
    try:
        return os.path.realpath(name)
    except (OSError, ValueError):
        return name


class AdapterFinder:
    """Remembers which USB adapter a port name meant, and finds it again under any name."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._adapter: Port | None = None
        self._others: set[tuple[str, str | None]] = set()

    def remember(self, name: str, ports: Sequence[Port]) -> None:
        names = {name.upper(), real_name(name).upper()}
        self._adapter = next((p for p in ports if p.usb_id and p.name.upper() in names), None)
        self._others = {(p.name, p.location) for p in ports if p != self._adapter}

    def find(self, ports: Sequence[Port]) -> str | None:
        """The adapter's current name, or None if it is unplugged or several identical ones could be it."""
        known = self._adapter
        if known is None:
            return self._name
        alike = [p for p in ports if (p.usb_id, p.serial_number) == (known.usb_id, known.serial_number)]
        # Cheap adapters have no serial number or share one, so avoid an identical one on another bus.
        in_place = [p for p in alike if p.location and p.location == known.location]
        taken = {location or name for name, location in self._others}
        candidates = in_place or [p for p in alike if (p.location or p.name) not in taken]
        return candidates[0].name if len(candidates) == 1 else None
