"""One instrument between a true value and its reading: lag, failure, noise, and a historian's rounding."""

import math
import random
from collections.abc import Callable

from simulators.scenario import ChannelSpec


class SimulatedGauge:
    def __init__(
        self, spec: ChannelSpec, true: Callable[[], float], noise: float, spikes: float, chance: random.Random
    ) -> None:
        self.spec, self._true, self._noise, self._spikes, self._chance = spec, true, noise, spikes, chance
        self.remembers = bool(spec.lag) or spec.fails == "valved_off"  # and so must `follow` each step
        self._felt = true()
        self._shown = math.nan
        self._frozen: float | None = None
        self._turn = -1

    def follow(self, time: float, dt: float) -> None:
        if self._failure(time) == "valved_off":
            self._felt *= math.exp(-dt / (self.spec.bleed_time or math.inf))
        else:
            self._felt += (self._true() - self._felt) * dt / (dt + self.spec.lag)

    def is_due(self, time: float) -> bool:
        return not self.spec.interval or self._turn_at(time) > self._turn

    def read(self, time: float) -> float:
        """Between its own readings it repeats the last."""
        spec, failure = self.spec, self._failure(time)
        if failure == "silent":
            return math.nan
        if not (self.is_due(time) or math.isnan(self._shown)):
            return self._shown
        self._turn = self._turn_at(time)
        value = 0.0 if failure == "dead" else self._felt if self.remembers else self._true()
        value += spec.offset + self._chance.gauss(0, self._noise)
        if failure == "drifting":
            value += spec.drift * (time - spec.fails_from) / 3600
        if failure == "frozen":
            value = self._frozen = value if self._frozen is None else self._frozen
        elif self._chance.random() < self._spikes:
            value *= self._chance.choice((0.0, 1.4))
        if spec.cutoff and value < spec.cutoff:
            value = 0.0
        if spec.resolution:
            value = round(value / spec.resolution) * spec.resolution
        if not abs(value - self._shown) < spec.deadband:
            self._shown = value
        return self._shown

    def _turn_at(self, time: float) -> int:
        return math.floor((time - self.spec.delay) / self.spec.interval + 1e-6) if self.spec.interval else 0

    def _failure(self, time: float) -> str | None:
        spec = self.spec
        over = spec.fails_until is not None and time >= spec.fails_until
        return spec.fails if time >= spec.fails_from and not over else None
