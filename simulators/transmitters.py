"""What the instruments on a plant read, and the skid file that describes them."""

import math
import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from simulators.gauge import SimulatedGauge
from simulators.plant import Plant
from simulators.scenario import ChannelSpec, Scenario, SimulatorError

FLOW, BEFORE_FILTER, TEMPERATURE, SETPOINT = "FT-101", "PT-100", "TT-101", "SP-101"
_STEP_S = 0.1
_MOST_STEPS = 50
_LONG_STEPS = 2
_TEMPERATURE_NOISE_F = 0.1


def _pressure_tag(node: int) -> str:
    return f"PT-{101 + node}"


class Transmitters:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.plant = plant = Plant(scenario)
        self.units: dict[str, str] = {}
        self._gauges: dict[str, SimulatedGauge] = {}
        self._random = random.Random(scenario.seed)
        spec, last = scenario.instruments, len(plant.stages)
        spans = (scenario.supply.pressure, *(stage[0].setpoint for stage in plant.stages))
        for node in range(last + 1):
            wired = {0: last, last: 0}.get(node, node) if spec.swapped else node
            self._add(_pressure_tag(node), "psig", partial(self._pressure, wired), spec.noise * spans[wired])
        if spec.flow_meter:
            self._add(
                FLOW,
                "scfm" if scenario.fluid.phase == "gas" else "gpm",
                lambda: plant.flow if spec.meter_at == "load" else plant.regulator_flow,
                spec.flow_noise * scenario.demand.peak,
            )
        if scenario.supply.filter_cv:
            self._add(BEFORE_FILTER, "psig", lambda: plant.source, spec.noise * spans[0])
        if spec.temperature:
            self._add(TEMPERATURE, "F", lambda: plant.thermal.outlet, _TEMPERATURE_NOISE_F)
        if spec.setpoint_channel:
            valve = plant.stages[-1][0]
            self._add(SETPOINT, "psig", lambda: valve.spec.setpoint * valve.setting, 0.0)
        monitors = [each.tag for each in scenario.regulator if each.monitors and spec.between]
        self._between = {plant.stations[tag]: f"PT-{151 + n}" for n, tag in enumerate(monitors)}
        for station, tag in self._between.items():
            self._add(tag, "psig", partial(getattr, station, "between"), spec.noise * spans[0])
        if unknown := [tag for tag in spec.channel if tag not in self.units]:
            raise SimulatorError(f'There is no channel "{unknown[0]}". Use one of: {", ".join(self.units)}.')
        self._following = [gauge for gauge in self._gauges.values() if gauge.has_memory]

    def _pressure(self, node: int) -> float:
        return self.plant.delivered if node == len(self.plant.stages) else self.plant.pressures[node]

    def _add(self, tag: str, unit: str, true: Callable[[], float], noise: float) -> None:
        spec = self.scenario.instruments
        flaws = spec.channel.get(tag, ChannelSpec())
        if spec.frozen_from is not None and tag == _pressure_tag(len(self.plant.stages)):
            flaws = flaws.model_copy(update={"fails": "frozen", "fails_from": spec.frozen_from})
        self.units[tag] = unit
        self._gauges[tag] = SimulatedGauge(
            flaws, true, noise, 0.0 if tag == SETPOINT else spec.spikes, self._random
        )

    def advance_to(self, time: float) -> None:
        """A long wait is covered in long steps, which the plant's solver allows."""
        plant = self.plant
        if (behind := time - plant.time) > 1e-9:
            steps = max(round(behind / _STEP_S), 1)
            if steps > _MOST_STEPS:
                steps = _MOST_STEPS if plant.has_fast_dynamics else _LONG_STEPS
            for _ in range(steps):
                plant.step(behind / steps)
                for gauge in self._following:
                    gauge.follow(plant.time, behind / steps)

    def read(self, tag: str) -> float:
        return self._gauges[tag].read(self.plant.time)

    def log(self, seconds: float, rate: float) -> Iterator[list[float]]:
        """Rows of time and every channel, as fast as they can be computed. NaN is no reading."""
        for index in range(round(seconds * rate)):
            self.advance_to(index / rate)
            yield [index / rate, *map(self._logged, self.units)]

    def _logged(self, tag: str) -> float:
        value = self.read(tag) if self._gauges[tag].is_due(self.plant.time) else math.nan
        gaps = self.scenario.instruments.gaps
        return math.nan if gaps and self._random.random() < gaps else value

    def skid(self) -> dict[str, Any]:
        """The skid file's content, without its buses."""
        scenario, regulators = self.scenario, []
        for node, stage in enumerate(self.plant.stages):
            for spec in (valve.spec for valve in stage):
                section: dict[str, Any] = {"tag": spec.tag, "cv": spec.cv}
                section["setpoint"] = f"{spec.setpoint:.6g} psig"
                section |= {"upstream": _pressure_tag(node), "downstream": _pressure_tag(node + 1)}
                if spec.monitors:
                    section["monitors"] = spec.monitors
                if (station := self.plant.stations.get(spec.tag)) and station in self._between:
                    role = "downstream" if spec is station.first.spec else "upstream"
                    section[role] = self._between[station]
                if node == 0:
                    section["design_inlet"] = f"{scenario.supply.pressure:.6g} psig"
                if node == 0 and BEFORE_FILTER in self.units:
                    section["before_filter"] = BEFORE_FILTER
                if FLOW in self.units:
                    section["flow"] = FLOW
                if stage is self.plant.stages[-1] and TEMPERATURE in self.units:
                    section["temperature"] = TEMPERATURE
                if spec is self.plant.stages[-1][0].spec and SETPOINT in self.units:
                    section["setpoint_channel"] = SETPOINT
                if stage is self.plant.stages[-1] and scenario.fluid.phase == "gas":
                    section["downstream_volume"] = f"{self.plant.outlet_liters:.3g} L"
                regulators.append(section | spec.skid)
        fluid = scenario.fluid
        return {
            "name": "Simulated skid",
            "fluid": fluid.model_dump(include={"name", "phase", "specific_gravity", "gamma"})
            | {"temperature": f"{scenario.heat.ambient:g} F"},
            "regulator": regulators,
            "channel": {tag: {"unit": unit} for tag, unit in self.units.items()},
        }
