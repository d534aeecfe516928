"""The interface that a bus polls, and each protocol's devices. To add a protocol, start here."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Protocol

from drivers.ascii.device import TextMonitor, text_devices
from drivers.hart.device import HartDevice
from drivers.hart.monitor import HartMonitor
from drivers.line.exchange import Line
from drivers.line.monitor import BusMonitor
from drivers.line.passive import PassiveDevice
from drivers.modbus.device import ModbusDevice
from drivers.modbus.listener import ModbusListener
from drivers.modbus.monitor import ModbusMonitor
from drivers.modbus.sniffer import Sniffer
from drivers.quality import Reading
from drivers.settings import BusSettings, ChannelAddress


class Device(Protocol):
    channels: Sequence[ChannelAddress]
    sender: Hashable

    def read(self, line: Line, readings: dict[str, Reading]) -> None:
        """Add what can be read to `readings`; raise ReadError once the instrument stops answering."""


def make_devices(
    settings: BusSettings, channels: Sequence[ChannelAddress], monitor: BusMonitor | None = None
) -> tuple[BusMonitor, Sequence[Device]]:
    """The monitor that the line needs, unless it already has one, and the devices."""
    if settings.protocol == "ascii":
        text = monitor if isinstance(monitor, TextMonitor) else TextMonitor(channels)
        return text, text_devices(channels, text)
    if settings.protocol == "hart":
        hart = (
            monitor
            if isinstance(monitor, HartMonitor)
            else HartMonitor(channels, settings.baud, settings.master)
        )
        if settings.listen:
            return hart, [PassiveDevice(channels, hart.take, hart.why_silent)]
        return hart, [HartDevice(group, hart) for group in _by_address(channels)]
    if settings.listen and settings.protocol != "modbus-tcp":
        sniffer = Sniffer(settings.protocol)
        listener = ModbusListener(sniffer, channels, settings.timeout)
        return sniffer, [PassiveDevice(channels, listener.take, listener.why_silent)]
    transactions = (count % 0xFFFF + 1 for count in itertools.count())
    monitor = (
        ModbusMonitor(settings.protocol) if settings.protocol == "modbus-tcp" else Sniffer(settings.protocol)
    )
    return monitor, [ModbusDevice(settings.protocol, group, transactions) for group in _by_address(channels)]


def _by_address(channels: Sequence[ChannelAddress]) -> list[list[ChannelAddress]]:
    addresses = dict.fromkeys(int(channel.address) for channel in channels)
    return [[channel for channel in channels if int(channel.address) == address] for address in addresses]
