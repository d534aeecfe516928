"""One port or connection and its instruments: polling, backing off and reconnecting."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from drivers.devices import Device, make_devices, make_monitor
from drivers.line.cross_check import cross_checked
from drivers.line.exchange import Line, Trace
from drivers.line.passive import PassiveDevice
from drivers.quality import Quality, ReadError, Reading, failed
from drivers.settings import BusSettings, ChannelAddress
from drivers.transport.links import LinkError, make_link

SHARED_LINE = "Another master is polling this line. Set listen = true on the bus."
_RECONNECT_EVERY = 0.5
_LONGEST_BACKOFF = 3.0
_SHORT_PROBE = 0.08
_FULL_PROBE_EVERY = 4
_SILENCES_TO_RECONNECT = 3
# The share of a gateway's time that silent addresses may use. One that never answered is probably wrong.
_DROPPED_SHARE, _UNKNOWN_SHARE = 0.15, 0.06
_LONGEST_RETRY_WAIT = 120.0


@dataclass
class BusStats:
    polls: int = 0
    requests: int = 0
    errors: int = 0
    reconnects: int = 0
    latency: float = math.nan
    problem: str = ""


@dataclass
class _Health:
    silences: int = 0
    failed_at: float = 0.0
    retry_at: float = 0.0
    latency: float = 0.0
    failure: Reading = field(default_factory=lambda: failed(Quality.TIMEOUT, "waiting for a late reply"))
    last: dict[str, Reading] = field(default_factory=dict)


class Bus:
    """Not thread-safe: one thread owns each bus."""

    def __init__(
        self, settings: BusSettings, channels: Sequence[ChannelAddress], trace: Trace | None
    ) -> None:
        self.settings, self.channels = settings, channels
        self.stats = BusStats()
        self.is_open = False
        self.line = Line(make_link(settings), settings, make_monitor(settings, channels), trace)
        self.devices = make_devices(self.line, channels)
        self._healths = [(device, _Health()) for device in self.devices]
        self._reconnect_at = 0.0
        self._reopened = 0

    @property
    def conflicts_with_another_master(self) -> bool:
        return self.line.monitor.foreign_requests > 0 and not self.settings.listen

    def open(self) -> None:
        self.line.open()
        self.is_open = True

    def close(self) -> None:
        self.line.close()
        self.is_open = False

    def poll(self) -> dict[str, Reading]:
        """One reading of every channel. Never raises for a fault on the line."""
        readings: dict[str, Reading] = {}
        self.stats.polls += 1
        foreign_requests = self.line.monitor.foreign_requests
        try:
            if not self.is_open and time.perf_counter() >= self._reconnect_at:
                self.open()
                self._reopened += 1 if self.stats.polls > 1 else 0
            if self.is_open:
                self._poll_devices(readings)
        except LinkError as error:
            self._disconnect(error)
        if self.line.monitor.foreign_requests > foreign_requests and not self.settings.listen:
            self.stats.problem = SHARED_LINE
        self.stats.requests = self.line.requests
        self.stats.reconnects = self._reopened + self.line.reconnects
        for channel in self.channels:
            if channel.tag not in readings:
                readings[channel.tag] = failed(Quality.DISCONNECTED, self.stats.problem)
        return readings

    def listen(self, wait: float) -> bool:
        """Reads the traffic between polls on a bus that only listens. Returns False on any other bus."""
        listeners = [device for device in self.devices if isinstance(device, PassiveDevice) and self.is_open]
        try:
            for listener in listeners:
                listener.listen(self.line, wait)
        except LinkError as error:
            self._disconnect(error)
        return bool(listeners)

    def _disconnect(self, error: LinkError) -> None:
        self.close()
        self._reconnect_at = time.perf_counter() + _RECONNECT_EVERY
        self.stats.errors += 1
        self.stats.problem = str(error)

    def _poll_devices(self, readings: dict[str, Reading]) -> None:
        asked = self.line.requests
        # Instruments that answer go first, so that their readings stay close together in time.
        for device, health in sorted(self._healths, key=lambda pair: pair[1].silences > 0):
            if time.perf_counter() >= self._due(device, health) and self.line.may_ask(device.sender):
                self._ask(device, health, readings)
            for channel in device.channels:
                readings.setdefault(channel.tag, health.failure)
        silent = all(health.silences >= _SILENCES_TO_RECONNECT for _, health in self._healths)
        if silent and self.settings.networked and self.line.requests > asked:
            self.close()  # a TCP connection can be dead without giving any error

    def _due(self, device: Device, health: _Health) -> float:
        """When to ask next. A dead address blocks a gateway, so it gets only a share of the time."""
        held_up = self.line.pending.held_up
        dead = health.silences >= 2 or (health.silences and not health.latency)
        if not (dead and held_up.get(device.sender) and any(not each.silences for _, each in self._healths)):
            return health.retry_at
        share = _DROPPED_SHARE if health.latency else _UNKNOWN_SHARE
        rest = min(sum(held_up.values()) * (1 / share - 1), _LONGEST_RETRY_WAIT)
        return max(health.retry_at, health.failed_at + rest)

    def _ask(self, device: Device, health: _Health, readings: dict[str, Reading]) -> None:
        line = self.line
        shared = len(self.devices) > 1
        # Giving up early saves nothing where a gateway goes on waiting.
        brief = shared and health.silences % _FULL_PROBE_EVERY and not line.pending.held_up.get(device.sender)
        line.reply_wait = min(line.timeout, max(_SHORT_PROBE, 3 * health.latency)) if brief else line.timeout
        ambiguous = line.may_mix_up

        def again() -> dict[str, Reading]:
            # If that was a late reply, let the real one pass, or the next request would receive it.
            time.sleep(line.second_reply_within(max(health.latency, line.latency)))
            fresh: dict[str, Reading] = {}
            device.read(line, fresh)
            return fresh

        own: dict[str, Reading] = {}
        try:
            device.read(line, own)
            readings |= cross_checked(health.last, own, again) if ambiguous else own
        except ReadError as error:
            readings |= {} if ambiguous else own
            self.stats.errors += 1
            self.stats.problem = f"{device.channels[0].tag}: {error}"
            health.failure = error.reading
            if error.quality is Quality.TIMEOUT or not line.may_ask(device.sender):
                health.silences += 1
                backoff = min(line.timeout * 2 ** min(health.silences - 1, 10), _LONGEST_BACKOFF)
                health.failed_at = time.perf_counter()
                health.retry_at = health.failed_at + (backoff if shared else 0.0)
                return
        health.silences = 0
        health.last = {tag: readings[tag] for tag in own if tag in readings}
        health.latency = self.stats.latency = line.latency
