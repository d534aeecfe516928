"""The interface that a bus polls, and each protocol's devices. To add a protocol, start here."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Protocol

from drivers.ascii.device import TextEar, text_devices
from drivers.ear import Ear
from drivers.hart.device import HartDevice
from drivers.hart.listener import HartEar
from drivers.line import Line
from drivers.modbus.device import ModbusDevice
from drivers.modbus.listener import ModbusListener
from drivers.modbus.rejected import ModbusEar
from drivers.modbus.sniffer import Sniffer
from drivers.overhearing import Overheard
from drivers.quality import Reading
from drivers.settings import BusSettings, ChannelAddress


class Device(Protocol):
    taps: Sequence[ChannelAddress]
    sender: Hashable

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        """Add what can be read to `readings`; raise ReadError once the instrument stops answering."""


def make_devices(
    settings: BusSettings, taps: Sequence[ChannelAddress], ear: Ear | None = None
) -> tuple[Ear, Sequence[Device]]:
    """The monitor that the line needs, unless it already has one, and the devices."""
    if settings.protocol == "ascii":
        text = ear if isinstance(ear, TextEar) else TextEar(taps)
        return text, text_devices(taps, text)
    if settings.protocol == "hart":
        hart = ear if isinstance(ear, HartEar) else HartEar(taps, settings.baud, settings.master)
        if settings.listen:
            return hart, [Overheard(taps, hart.take, hart.why_not)]
        return hart, [HartDevice(group, hart) for group in _by_address(taps)]
    if settings.listen and settings.protocol != "modbus-tcp":
        sniffer = Sniffer(settings.protocol)
        listener = ModbusListener(sniffer, taps, settings.timeout)
        return sniffer, [Overheard(taps, listener.take, listener.why_not)]
    transactions = (count % 0xFFFF + 1 for count in itertools.count())
    ear = ModbusEar(settings.protocol) if settings.protocol == "modbus-tcp" else Sniffer(settings.protocol)
    return ear, [ModbusDevice(settings.protocol, group, transactions) for group in _by_address(taps)]


def _by_address(taps: Sequence[ChannelAddress]) -> list[list[ChannelAddress]]:
    addresses = dict.fromkeys(int(tap.address) for tap in taps)
    return [[tap for tap in taps if int(tap.address) == address] for address in addresses]
