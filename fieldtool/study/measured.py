"""The measured characteristic in the user's units: one set of figures for every place that shows them."""

from dataclasses import dataclass
from typing import Any

from fieldtool.diagnosis.measured.characteristic import Characteristic
from fieldtool.diagnosis.measured.lock_up import Estimate
from fieldtool.diagnosis.numbers import rounded
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.physics.conversions import leak_rate
from fieldtool.physics.display import Display, fixed, significant


@dataclass(frozen=True)
class Measurement:
    name: str
    value: float
    uncertainty: float
    unit: str
    at_least: bool

    @property
    def text(self) -> str:
        if self.at_least:
            return f"at least {significant(self.value, 3)} {self.unit}".strip()
        spread = max(self.uncertainty, abs(self.value) / 1000, 1e-9)
        decimals = len(fixed(spread, spread, 2).partition(".")[2])
        return f"{round(self.value, decimals) + 0.0:.{decimals}f} ± {spread:.{decimals}f} {self.unit}".strip()

    def to_json(self) -> dict[str, Any]:
        numbers = {"value": rounded(self.value), "doubt": rounded(self.uncertainty)}
        return numbers | {"unit": self.unit, "lower_bound": self.at_least}


def difference_text(each: Estimate, factor: float, show: Display) -> str:
    """A pressure difference, or an upper bound if it is smaller than its uncertainty."""
    if each.uncertainty > abs(each.value):
        return f"under {show.droop(factor * (abs(each.value) + each.uncertainty))}"
    return show.droop(factor * each.value)


def measurements(
    figures: Characteristic, hydraulics: Hydraulics, show: Display
) -> dict[str, Measurement | None]:
    """Each figure by its JSON key. It is None if it was not measured, or is smaller than its uncertainty."""
    level, step = show.outlet_unit, show.outlet_unit.difference
    volume = hydraulics.regulator.downstream_volume

    def scaled(
        name: str, each: Estimate | None, factor: float, unit: str, zero: float = 0.0
    ) -> Measurement | None:
        if each is None or each.uncertainty > abs(each.value - zero):
            return None
        return Measurement(name, (each.value - zero) * factor, each.uncertainty * factor, unit, each.at_least)

    zero, per_unit = level.to_si(0.0, show.atmosphere), 1 / level.factor
    leaks = volume and show.fluid.is_gas and figures.leak and figures.leak.value > 0
    in_scc = leak_rate(1.0, volume or 0.0, hydraulics.skid.temperature)
    return {
        "set_pressure": scaled("Set pressure", figures.set_pressure, per_unit, level.label, zero),
        "droop_slope": scaled("Droop slope", figures.droop_slope, per_unit, f"{step.name} per Cv"),
        "cv_at_stop": scaled("Cv fully open", figures.cv_fully_open, 1.0, ""),
        "capacity": scaled("Capacity in band", figures.capacity, 1 / show.flow_factor, show.flow_unit.name),
        "hysteresis": scaled("Hysteresis", figures.hysteresis, per_unit, step.name),
        "supply_effect": scaled("Supply effect", figures.supply_effect, 100.0, "%"),
        "lock_up": scaled("Lock-up", figures.lock_up, per_unit, level.label, zero),
        "leak": scaled("Rise while shut in", figures.leak, 60 * per_unit, f"{step.name}/min"),
        "leak_rate": scaled("Seat leak", figures.leak if leaks else None, in_scc, "scc/s"),
    }
