"""The temperature of the fluid downstream, and how a change in it moves a trapped pressure."""

import math

from simulators.flow import ATMOSPHERE, RANKINE_AT_ZERO_F
from simulators.scenario import HeatSpec
from simulators.schedules import DAY_S

_WARMEST_S = 15 * 3600


class ThermalModel:
    def __init__(self, spec: HeatSpec, *, liquid: bool) -> None:
        self._spec, self._liquid = spec, liquid
        self.ambient = self._ambient_at(0.0)
        self.outlet = spec.heater.thermostat if spec.heater else self.ambient

    def step(self, time: float, dt: float, flow_share: float, pressure: float) -> float:
        """The outlet's pressure after the step if no fluid enters or leaves."""
        spec, self.ambient = self._spec, self._ambient_at(time)
        if heater := spec.heater:
            # Cold water takes the place of what is drawn, so only the heating changes the pressure.
            self.outlet += (self.ambient - self.outlet) * -math.expm1(-flow_share * dt / heater.turnover)
            gain = min(heater.rate / 60 * dt, max(heater.thermostat - self.outlet, 0.0))
        else:
            wanted = self.ambient - spec.chill * min(flow_share, 1.0)
            gain = (wanted - self.outlet) * -math.expm1(-dt / spec.lag)
        rankine = self.outlet + RANKINE_AT_ZERO_F
        self.outlet += gain
        per_degree = spec.expansion if self._liquid else (pressure + ATMOSPHERE) / rankine
        return max(pressure + per_degree * gain, 0.0)

    def _ambient_at(self, time: float) -> float:
        return self._spec.ambient + self._spec.swing * math.cos(2 * math.pi * (time - _WARMEST_S) / DAY_S)
