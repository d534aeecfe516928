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


def make_monitor(settings: BusSettings, channels: Sequence[ChannelAddress]) -> BusMonitor:
    if settings.protocol == "ascii":
        return TextMonitor(channels)
    if settings.protocol == "hart":
        return HartMonitor(channels, settings.baud, settings.master)
    if settings.protocol == "modbus-tcp":
        return ModbusMonitor(settings.protocol)
    return Sniffer(settings.protocol)


def make_devices(line: Line, channels: Sequence[ChannelAddress]) -> Sequence[Device]:
    settings, monitor = line.settings, line.monitor
    if isinstance(monitor, TextMonitor):
        return text_devices(channels, monitor)
    if isinstance(monitor, HartMonitor):
        if settings.listen:
            return [PassiveDevice(channels, monitor)]
        return [HartDevice(group, monitor) for group in _by_address(channels)]
    if isinstance(monitor, Sniffer) and settings.listen:
        return [PassiveDevice(channels, ModbusListener(monitor, channels, settings.timeout))]
    transactions = (count % 0xFFFF + 1 for count in itertools.count())
    return [ModbusDevice(settings.protocol, group, transactions) for group in _by_address(channels)]


def _by_address(channels: Sequence[ChannelAddress]) -> list[list[ChannelAddress]]:
    addresses = dict.fromkeys(int(channel.address) for channel in channels)
    return [[channel for channel in channels if int(channel.address) == address] for address in addresses]
