"""A thread for each bus of a skid, polling on absolute deadlines."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from drivers.bus import Bus
from drivers.quality import Quality, Reading
from drivers.settings import BusSettings, ChannelAddress
from drivers.transport.links import LinkError
from fieldtool.acquisition.assumptions import assumption
from fieldtool.acquisition.clock import SessionClock
from fieldtool.acquisition.conversion import Converter
from fieldtool.acquisition.merger import Merger
from fieldtool.errors import InputError, NoAnswerError
from fieldtool.skid import Skid

_SILENT = (Quality.TIMEOUT, Quality.DISCONNECTED, Quality.SKIPPED, Quality.MISSING, Quality.GAP)
_IDLE_S = 0.02
_RETRY_S = 0.25


class Pollers:
    def __init__(self, skid: Skid, trace: Callable[[str, str, bytes], None] | None = None) -> None:
        self.skid = skid
        # Sections that name one host share one connection, since a gateway may have only one socket.
        first_name: dict[tuple[str, str], str] = {}
        addresses: dict[str, list[ChannelAddress]] = {}
        for channel in skid.channels:
            if channel.tap and channel.bus:
                name = first_name.setdefault(_connection(skid.buses[channel.bus]), channel.bus)
                addresses.setdefault(name, []).append(channel.tap)
        self.buses = {
            name: Bus(_merged_settings(skid, name), own, partial(trace, name) if trace else None)
            for name, own in addresses.items()
        }
        if not self.buses:
            raise InputError(
                "No channel in the skid file has a bus, so there is nothing to read. "
                "Add a [bus.NAME] section and name it in each channel."
            )
        self.latest: dict[str, Reading] = {}
        self.raw: dict[str, Reading] = {}  # the same, as the instruments gave them
        self.answered = False
        self.crash: BaseException | None = None
        self._converters = {channel.tag: Converter(skid, channel) for channel in skid.channels}
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []

    def connect(self, patience: float) -> list[str]:
        """Open the buses, trying for `patience` seconds until one opens. Returns the others' problems."""
        deadline = time.perf_counter() + patience
        while True:
            with ThreadPoolExecutor(len(self.buses)) as pool:
                problems = [problem for problem in pool.map(_try_open, self.buses.values()) if problem]
            if len(problems) < len(self.buses):
                return problems
            if time.perf_counter() + _RETRY_S > deadline:
                raise NoAnswerError("\n".join(problems))
            time.sleep(_RETRY_S)

    def read_once(self) -> dict[str, Reading]:
        with ThreadPoolExecutor(len(self.buses)) as pool:
            results = list(pool.map(self._poll_until_heard, self.buses.values()))
        return {tag: reading for readings in results for tag, reading in readings.items()}

    def start(self, clock: SessionClock | None = None) -> Merger:
        merger = Merger(self.skid, len(self.buses), clock or SessionClock())
        for name in self.buses:
            self._threads.append(threading.Thread(target=self._run, args=(name, merger), daemon=True))
            self._threads[-1].start()
        return merger

    def close(self) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join(timeout=2)
        if not self._threads:
            for bus in self.buses.values():
                bus.close()

    def convert(self, tag: str, raw: Reading) -> Reading:
        return self._converters[tag](raw)

    def caveat(self, tag: str, reading: Reading) -> str:
        """What was assumed to convert a good reading."""
        return assumption(self.skid, self.skid.channel(tag), reading)

    def _poll_until_heard(self, bus: Bus) -> dict[str, Reading]:
        """Waits for the values that come from listening. A streaming text device does its own waiting."""
        readings = self._poll(bus)
        while bus.settings.protocol != "ascii":
            waiting = [tag for tag, reading in readings.items() if reading.quality is Quality.SKIPPED]
            if not waiting:
                break
            self._idle(bus, _IDLE_S)
            fresh = self._poll(bus)
            readings |= {tag: fresh[tag] for tag in waiting}
        return readings

    def _idle(self, bus: Bus, seconds: float) -> None:
        if not bus.listen(min(seconds, _IDLE_S)):
            self._stop.wait(seconds)

    def _poll(self, bus: Bus) -> dict[str, Reading]:
        readings = {}
        for tag, raw in bus.poll().items():
            reading = readings[tag] = self.convert(tag, raw)
            if raw.quality is not Quality.SKIPPED:
                self.raw[tag], self.latest[tag] = raw, reading
            if reading.quality not in _SILENT:
                self.answered = True
        return readings

    def _run(self, name: str, merger: Merger) -> None:
        bus, rate = self.buses[name], self.skid.rate
        try:
            while not self._stop.is_set():
                began, requests = merger.now(), bus.stats.requests
                readings = self._poll(bus)
                if rate is None:
                    merger.add(name, began, 0, readings)
                    if bus.stats.requests == requests:
                        self._idle(bus, _IDLE_S)
                    continue
                merger.add(name, began, math.floor(merger.now() * rate), readings)
                # A poll that overran is followed at once; missed deadlines are not made up.
                due = (math.floor(began * rate) + 1) / rate
                while (wait := due - merger.now()) > 0 and not self._stop.is_set():
                    self._idle(bus, min(wait, 0.5) + 1e-5)
        except Exception as error:
            self.crash = error
        finally:
            bus.close()


def _connection(settings: BusSettings) -> tuple[str, str]:
    return settings.protocol, settings.target


def _merged_settings(skid: Skid, name: str) -> BusSettings:
    """Sections that share a connection get the longest of their waits, and listen if any of them does."""
    own = skid.buses[name]
    sharing = [each for each in skid.buses.values() if _connection(each) == _connection(own)]
    keys = ("timeout", "pause", "connect_delay", "listen")
    return replace(own, **{key: max(getattr(each, key) for each in sharing) for key in keys})


def _try_open(bus: Bus) -> str:
    try:
        bus.open()
    except LinkError as error:
        return str(error)
    return ""
