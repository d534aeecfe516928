"""The likely mends for a channel that fails, tried one by one. They only read, and change no file."""

import math
import time
from collections.abc import Callable, Container
from dataclasses import replace

from drivers.bus import Bus
from drivers.devices import Device
from drivers.line import ANOTHER_MASTER
from drivers.modbus.decoding import spans_of
from drivers.modbus.device import ModbusDevice
from drivers.modbus.misreading import BELOW_ZERO, on_the_wire
from drivers.quality import Quality, ReadError, Reading
from drivers.settings import BusSettings, ChannelAddress

_PATIENT_S = (1.5, 3.0)  # the least and most of the longer timeout
_PAUSES_S = (0.05, 0.15, 0.5)  # the least that works costs the fewest samples
_CONNECT_DELAY_S = 2.0
_LONGEST_INTERVAL_S = 0.5
_MOST_TRIED = 6  # instruments, since each silent one costs the longer timeout


class Mender:
    """`show` puts a raw reading in its channel's unit, or gives "" if it is no good there."""

    def __init__(self, name: str, bus: Bus, rate: float | None, show: Callable[[str, Reading], str]) -> None:
        self._name, self._bus, self._show = name, bus, show
        self._interval = min(1 / rate, _LONGEST_INTERVAL_S) if rate else 0.0
        self.advice: dict[str, str] = {}  # by tag
        self.readings: dict[str, Reading] = {}  # those that the skid file gives as it is, at a second try

    def try_all(self, raw: dict[str, Reading]) -> None:
        bus = self._bus
        if (
            bus.settings.listen
            or not bus.is_open
            or any(ANOTHER_MASTER in each.detail for each in raw.values())
        ):
            return
        try:
            for tap in bus.taps:
                if tap.profile.protocol == "modbus":
                    self._try_registers(tap, raw[tap.tag])
            failing = {tag for tag, reading in raw.items() if _may_be_timing(reading)}
            self._try_timing((failing or self._failing_at_pace()) - self.advice.keys())
        finally:
            bus.line.tune(bus.settings)

    def _failing_at_pace(self) -> set[str]:
        """A first round on a serial line waits after each reply, which hides the need for a pause."""
        bus = self._bus
        if bus.settings.protocol in ("modbus-tcp", "hart") or bus.line.requests < 2:
            return set()
        time.sleep(self._interval)
        return {tag for tag, reading in bus.poll().items() if _may_be_timing(reading)}

    def _try_timing(self, failing: set[str]) -> None:
        bus, stated = self._bus, self._bus.settings
        streams = stated.protocol == "ascii" and not bus.taps[0].profile.request
        if not failing or streams:
            return
        timeout = max(min(max(5 * stated.timeout, _PATIENT_S[0]), _PATIENT_S[1]), stated.timeout)
        pause, delay = max(stated.pause, _PAUSES_S[-1]), max(stated.connect_delay, _CONNECT_DELAY_S)
        patient = replace(stated, timeout=timeout, pause=pause, connect_delay=delay)
        # All at once first, so that a dead instrument costs one try.
        good, slowest = self._read(patient, self._devices(failing)[:_MOST_TRIED])
        if not (mended := failing & good.keys()):
            return
        trials = {"": stated}
        if slowest > 0.8 * stated.timeout:
            longer = replace(stated, timeout=math.ceil(4 * slowest) / 2)
            trials = {f'timeout = "{longer.timeout:g} s"': longer}
        base, first = next(iter(trials.values())), next(iter(trials))
        also = f"{first} and " * bool(first)
        pauses = {
            f'{also}pause = "{each:g} s"': replace(base, pause=each)
            for each in _PAUSES_S
            if each > stated.pause
        }
        # A long pause can also outlast an instrument's start, at a cost to every later sample.
        trials |= dict(list(pauses.items())[:-1])
        trials[f'{also}connect_delay = "{delay:g} s"'] = replace(base, connect_delay=delay)
        trials |= pauses
        trials[f'{also}pause = "{pause:g} s" and connect_delay = "{delay:g} s"'] = patient
        for keys, settings in trials.items():
            readings = good if settings is patient else self._read(settings, self._devices(good))[0]
            # The keys are the whole bus's, and a failure may only have moved to the next request.
            if good.keys() <= readings.keys():
                for tag in mended:
                    self._tell(tag, keys, readings[tag])
                return

    def _devices(self, tags: Container[str]) -> list[Device]:
        return [each for each in self._bus.devices if any(tap.tag in tags for tap in each.taps)]

    def _tell(self, tag: str, keys: str, reading: Reading) -> None:
        device = self._devices({tag})[0]
        if keys:
            self.advice[tag] = f"It answers with {keys}: add that to [bus.{self._name}]."
        elif isinstance(device, ModbusDevice) and device.is_split:
            self.readings[tag] = reading  # a recording finds that out by itself
        else:
            self.advice[tag] = (
                "It answered when asked again. If this recurs, check the wiring and termination."
            )

    def _read(self, settings: BusSettings, devices: list[Device]) -> tuple[dict[str, Reading], float]:
        """What is good in two rounds on a fresh connection beside a neighbour, and the slowest reply."""
        bus, line = self._bus, self._bus.line
        before = [each for each in bus.devices if each not in devices and line.may_ask(each.sender)][:1]
        stale_until = max(line.debts.free_at(each.sender) for each in devices)
        time.sleep(max(min(stale_until - time.perf_counter(), 2 * _PATIENT_S[1]) - settings.connect_delay, 0))
        line.tune(settings)
        bus.open()
        asked = sorted([*before, *devices], key=bus.devices.index)
        good, slowest = self._round(asked, devices)
        if any(each in devices for each in self._devices(good)):
            time.sleep(self._interval)
            again = self._round([each for each in asked if line.may_ask(each.sender)], devices)[0]
            good = {tag: reading for tag, reading in again.items() if tag in good}
        return good, slowest

    def _round(self, asked: list[Device], timed: list[Device]) -> tuple[dict[str, Reading], float]:
        line, readings, slowest = self._bus.line, dict[str, Reading](), 0.0
        for device in asked:
            try:
                device.read(line, readings)
                slowest = max(slowest, line.latency * (device in timed))
            except ReadError:
                continue
        return {tag: each for tag, each in readings.items() if each.quality is Quality.GOOD}, slowest

    def _try_registers(self, tap: ChannelAddress, reading: Reading) -> None:
        measure, meant = tap.measure, on_the_wire(spans_of(tap.measure, 0)[0])
        if reading.quality is Quality.BAD_FRAME and not (
            measure.wide_registers or measure.type.endswith("16")
        ):
            self._try_tap(tap, {"wide_registers": True}, "wide_registers = true")
        elif BELOW_ZERO in reading.detail:
            signed = measure.type.removeprefix("u")
            self._try_tap(tap, {"type": signed}, f'type = "{signed}"')
        elif meant and (reading.quality is not Quality.GOOD or reading.value == 0):
            table = f' and table = "{meant.table}"' * (meant.table != measure.table)
            self._try_tap(tap, {"at": meant.start, "table": meant.table}, f"register = {meant.start}{table}")

    def _try_tap(self, tap: ChannelAddress, changes: dict[str, object], keys: str) -> None:
        bus, changed = self._bus, replace(tap, measure=tap.measure.model_copy(update=changes))
        device, readings = (
            ModbusDevice(bus.settings.protocol, [changed], iter(range(0xF000, 0xFFFF))),
            dict[str, Reading](),
        )
        time.sleep(
            max(min(bus.line.debts.free_at(device.sender) - time.perf_counter(), 2 * _PATIENT_S[1]), 0)
        )
        try:
            device.read(bus.line, readings)
        except ReadError:
            return
        if readings[tap.tag].value and (value := self._show(tap.tag, readings[tap.tag])):
            self.advice[tap.tag] = (
                f"With {keys} it reads {value}. If its display agrees, set that in [channel.{tap.tag}]."
            )


def _may_be_timing(reading: Reading) -> bool:
    return reading.quality in (Quality.TIMEOUT, Quality.BAD_FRAME) or "busy" in reading.detail
