"""Reads each channel once, and tries the likely fixes for those that fail. No file is changed."""

import contextlib
import math
import time
from collections.abc import Container
from dataclasses import replace

from drivers.devices import Device
from drivers.modbus.decoding import spans_of
from drivers.modbus.device import ModbusDevice
from drivers.modbus.misreading import zero_based
from drivers.quality import Quality, ReadError, Reading, Reason, failed
from drivers.settings import BusSettings, ChannelAddress
from drivers.transport.links import LinkError
from fieldtool.acquisition.advice import advice_for
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import Channel

_LONG_TIMEOUT_S = (1.5, 3.0)  # the lower and upper limits of the longer timeout to try
_PAUSES_S = (0.05, 0.15, 0.5)  # shortest first, because a pause costs samples
_CONNECT_DELAY_S = 2.0
_LONGEST_INTERVAL_S = 0.5
_MOST_TRIED = 6  # instruments, since each silent one costs the longer timeout


def check_channels(pollers: Pollers) -> list[tuple[Channel, Reading, str]]:
    """Each channel of the skid with its reading and any advice."""
    readings = pollers.read_once()
    fixes: dict[str, str] = {}
    for name in pollers.buses:
        with contextlib.suppress(LinkError):
            ConnectionProbe(pollers, name, readings, fixes).try_all()
    checked = []
    for channel in pollers.skid.channels:
        reading = readings.get(channel.tag, failed(Quality.MISSING))
        advice = fixes.get(channel.tag) or advice_for(pollers.skid, channel, reading)
        checked.append((channel, reading, advice or pollers.caveat(channel.tag, reading)))
    return checked


class ConnectionProbe:
    """Tries other settings on one bus. It adds to `fixes`, or to `readings` if a retry alone is enough."""

    def __init__(
        self, pollers: Pollers, name: str, readings: dict[str, Reading], fixes: dict[str, str]
    ) -> None:
        self._pollers, self._name = pollers, name
        self._readings, self._fixes = readings, fixes
        self._bus = pollers.buses[name]
        self._interval = min(1 / pollers.skid.rate, _LONGEST_INTERVAL_S) if pollers.skid.rate else 0.0

    def try_all(self) -> None:
        bus = self._bus
        latest = self._readings | self._pollers.raw  # unconverted, wherever the bus has given one
        raw = {channel.tag: latest[channel.tag] for channel in bus.channels}
        shared = any(reading.reason is Reason.ANOTHER_MASTER for reading in raw.values())
        if bus.settings.listen or not bus.is_open or shared:
            return
        try:
            for channel in bus.channels:
                if channel.profile.protocol == "modbus":
                    self._try_registers(channel, raw[channel.tag])
            failing = {tag for tag, reading in raw.items() if _may_be_timing(reading)}
            self._try_timing((failing or self._failing_at_poll_rate()) - self._fixes.keys())
        finally:
            bus.line.tune(bus.settings)

    def _failing_at_poll_rate(self) -> set[str]:
        """A first round on a serial line waits after each reply, which hides the need for a pause."""
        bus = self._bus
        if bus.settings.protocol in ("modbus-tcp", "hart") or bus.line.requests < 2:
            return set()
        time.sleep(self._interval)
        return {tag for tag, reading in bus.poll().items() if _may_be_timing(reading)}

    def _try_timing(self, failing: set[str]) -> None:
        bus, stated = self._bus, self._bus.settings
        streams = stated.protocol == "ascii" and not bus.channels[0].profile.request
        if not failing or streams:
            return
        timeout = max(min(max(5 * stated.timeout, _LONG_TIMEOUT_S[0]), _LONG_TIMEOUT_S[1]), stated.timeout)
        pause = max(stated.pause, _PAUSES_S[-1])
        delay = max(stated.connect_delay, _CONNECT_DELAY_S)
        relaxed = replace(stated, timeout=timeout, pause=pause, connect_delay=delay)
        # All at once first, so that a dead instrument costs one try.
        good, slowest = self._read(relaxed, self._devices(failing)[:_MOST_TRIED])
        if not (fixed := failing & good.keys()):
            return
        base, first = stated, ""
        if slowest > 0.8 * stated.timeout:
            base = replace(stated, timeout=math.ceil(4 * slowest) / 2)
            first = f'timeout = "{base.timeout:g} s"'
        trials = {first: base}  # by the keys to add to the skid file, in the order to try them
        also = f"{first} and " if first else ""
        longer = [each for each in _PAUSES_S if each > stated.pause]
        pauses = {f'{also}pause = "{each:g} s"': replace(base, pause=each) for each in longer}
        # A long pause can also outlast an instrument's start, at a cost to every later sample.
        trials |= dict(list(pauses.items())[:-1])
        trials[f'{also}connect_delay = "{delay:g} s"'] = replace(base, connect_delay=delay)
        trials |= pauses
        trials[f'{also}pause = "{pause:g} s" and connect_delay = "{delay:g} s"'] = relaxed
        for keys, settings in trials.items():
            readings = good if settings is relaxed else self._read(settings, self._devices(good))[0]
            # The keys apply to the whole bus, so check that the failure has not moved to another channel.
            if good.keys() <= readings.keys():
                for tag in fixed:
                    self._report(tag, keys, readings[tag])
                return

    def _devices(self, tags: Container[str]) -> list[Device]:
        return [each for each in self._bus.devices if any(channel.tag in tags for channel in each.channels)]

    def _report(self, tag: str, keys: str, reading: Reading) -> None:
        device = self._devices({tag})[0]
        if keys:
            self._fixes[tag] = f"It answers with {keys}: add that to [bus.{self._name}]."
        elif isinstance(device, ModbusDevice) and device.is_split:
            # A recording splits the request by itself, so there is nothing to fix.
            self._readings[tag] = self._pollers.convert(tag, reading)
            self._pollers.answered = True
        else:
            self._fixes[tag] = "It answered on a retry. If it fails again, check the wiring and termination."

    def _read(self, settings: BusSettings, devices: list[Device]) -> tuple[dict[str, Reading], float]:
        """Reconnects, and polls the devices and one other twice. Gives what stayed good, and the latency."""
        bus, line = self._bus, self._bus.line
        before = [each for each in bus.devices if each not in devices and line.may_ask(each.sender)][:1]
        time.sleep(max(self._seconds_until_free(devices) - settings.connect_delay, 0))
        line.tune(settings)
        bus.open()
        asked = sorted([*before, *devices], key=bus.devices.index)
        good, slowest = self._round(asked, devices)
        if any(each in devices for each in self._devices(good)):
            time.sleep(self._interval)
            again = self._round([each for each in asked if line.may_ask(each.sender)], devices)[0]
            good = {tag: reading for tag, reading in again.items() if tag in good}
        return good, slowest

    def _seconds_until_free(self, devices: list[Device]) -> float:
        """How long until no late reply can arrive from these devices."""
        free_at = max(self._bus.line.pending.free_at(each.sender) for each in devices)
        return max(min(free_at - time.perf_counter(), 2 * _LONG_TIMEOUT_S[1]), 0)

    def _round(self, asked: list[Device], timed: list[Device]) -> tuple[dict[str, Reading], float]:
        line = self._bus.line
        readings: dict[str, Reading] = {}
        slowest = 0.0
        for device in asked:
            with contextlib.suppress(ReadError):
                device.read(line, readings)
                if device in timed:
                    slowest = max(slowest, line.latency)
        return {tag: each for tag, each in readings.items() if each.quality is Quality.GOOD}, slowest

    def _try_registers(self, channel: ChannelAddress, reading: Reading) -> None:
        measure = channel.measure
        meant = zero_based(spans_of(measure, 0)[0])
        may_be_wide = not measure.wide_registers and not measure.type.endswith("16")
        if reading.quality is Quality.BAD_FRAME and may_be_wide:
            self._try_change(channel, {"wide_registers": True}, "wide_registers = true")
        elif reading.reason is Reason.NEGATIVE_AS_UNSIGNED:
            signed = measure.type.removeprefix("u")
            self._try_change(channel, {"type": signed}, f'type = "{signed}"')
        elif meant and (reading.quality is not Quality.GOOD or reading.value == 0):
            table = f' and table = "{meant.table}"' if meant.table != measure.table else ""
            keys = f"register = {meant.start}{table}"
            self._try_change(channel, {"at": meant.start, "table": meant.table}, keys)

    def _try_change(self, channel: ChannelAddress, changes: dict[str, object], keys: str) -> None:
        changed = replace(channel, measure=channel.measure.model_copy(update=changes))
        device = ModbusDevice(self._bus.settings.protocol, [changed], iter(range(0xF000, 0xFFFF)))
        time.sleep(self._seconds_until_free([device]))
        raw = self._round([device], [])[0].get(channel.tag)
        if raw and raw.value and (reading := self._pollers.convert(channel.tag, raw)).quality is Quality.GOOD:
            value = f"{reading.value:.6g} {self._pollers.skid.channel(channel.tag).unit.label}"
            advice = f"If the instrument's display agrees, set that in [channel.{channel.tag}]."
            self._fixes[channel.tag] = f"With {keys} it reads {value}. {advice}"


def _may_be_timing(reading: Reading) -> bool:
    return reading.quality in (Quality.TIMEOUT, Quality.BAD_FRAME) or reading.reason is Reason.BUSY
