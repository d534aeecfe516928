"""One instrument between a true value and its reading: lag, failure, noise, and a historian's rounding."""

import math
import random
from collections.abc import Callable

from simulators.scenario import ChannelSpec


class SimulatedGauge:
    def __init__(
        self, spec: ChannelSpec, true: Callable[[], float], noise: float, spikes: float, rng: random.Random
    ) -> None:
        self.spec, self._true = spec, true
        self._noise, self._spikes, self._random = noise, spikes, rng
        self.has_memory = bool(spec.lag) or spec.fails == "valved_off"  # if so, call `follow` every step
        self._sensed = true()
        self._last_reading = math.nan
        self._frozen: float | None = None
        self._sample = -1

    def follow(self, time: float, dt: float) -> None:
        if self._failure(time) == "valved_off":
            self._sensed *= math.exp(-dt / (self.spec.bleed_time or math.inf))
        else:
            self._sensed += (self._true() - self._sensed) * dt / (dt + self.spec.lag)

    def is_due(self, time: float) -> bool:
        return not self.spec.interval or self._sample_at(time) > self._sample

    def read(self, time: float) -> float:
        """The reading at `time`. Between its own sample times, the gauge repeats its last reading."""
        spec, failure = self.spec, self._failure(time)
        if failure == "silent":
            return math.nan
        if not (self.is_due(time) or math.isnan(self._last_reading)):
            return self._last_reading
        self._sample = self._sample_at(time)
        sensed = self._sensed if self.has_memory else self._true()
        value = 0.0 if failure == "dead" else sensed
        value += spec.offset + self._random.gauss(0, self._noise)
        if failure == "drifting":
            value += spec.drift * (time - spec.fails_from) / 3600
        if failure == "frozen":
            value = self._frozen = value if self._frozen is None else self._frozen
        elif self._random.random() < self._spikes:
            value *= self._random.choice((0.0, 1.4))
        if spec.cutoff and value < spec.cutoff:
            value = 0.0
        if spec.resolution:
            value = round(value / spec.resolution) * spec.resolution
        if not abs(value - self._last_reading) < spec.deadband:
            self._last_reading = value
        return self._last_reading

    def _sample_at(self, time: float) -> int:
        return math.floor((time - self.spec.delay) / self.spec.interval + 1e-6) if self.spec.interval else 0

    def _failure(self, time: float) -> str | None:
        spec = self.spec
        over = spec.fails_until is not None and time >= spec.fails_until
        return spec.fails if time >= spec.fails_from and not over else None
