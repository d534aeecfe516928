"""The devices of each protocol, behind the one face that a bus polls."""

from collections.abc import Hashable, Sequence
from typing import Protocol

from drivers.ascii.device import TextEar, text_devices
from drivers.ear import Ear
from drivers.hart.device import hart_devices
from drivers.hart.listener import HartEar
from drivers.line import Line
from drivers.modbus.device import modbus_devices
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
    """The devices, and the ear that their line needs, unless it has one."""
    if settings.protocol == "ascii":
        text = ear if isinstance(ear, TextEar) else TextEar(taps)
        return text, text_devices(taps, text)
    if settings.protocol == "hart":
        hart = ear if isinstance(ear, HartEar) else HartEar(taps, settings.baud, settings.master)
        if settings.listen:
            return hart, [Overheard(taps, hart.take, hart.why_not)]
        return hart, hart_devices(taps, hart)
    if settings.protocol == "modbus-tcp":
        return ModbusEar(settings.protocol), modbus_devices(settings.protocol, taps)
    sniffer = Sniffer(settings.protocol)
    if settings.listen:
        listener = ModbusListener(sniffer, taps, settings.timeout)
        return sniffer, [Overheard(taps, listener.take, listener.why_not)]
    return sniffer, modbus_devices(settings.protocol, taps)
