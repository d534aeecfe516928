"""Keys that people use with two meanings. Each is read with the one that fits, and a note says which."""

from dataclasses import dataclass

from fieldtool.errors import InputError
from fieldtool.physics.display import Display, percent
from fieldtool.physics.units import CUBIC_FOOT, Quantity
from fieldtool.skid.model import Margin

Curve = list[tuple[float, float]]
_LARGEST_CYLINDER = 10 * CUBIC_FOOT  # of water; cylinders are sold by the gas that they hold


@dataclass
class AmbiguousKeys:
    show: Display
    notes: list[str]

    def lockup(self, typed: float | Quantity) -> Margin:
        """Read it as a rise above the setpoint, or as the limit itself if it is at least the setpoint."""
        margin, level = self._margin_and_level(typed)
        if level >= self.show.scale:
            self._note("lockup", typed, f"as the limit itself, {self._outlet_text(level)}")
            return self._as_margin(typed, level - self.show.scale)
        if margin > self.show.scale / 2:
            limit = self._outlet_text(self.show.scale + margin)
            self._note("lockup", typed, f"as a rise above the setpoint, so the limit is {limit}")
        return self._as_margin(typed, margin)

    def allowed_droop(self, typed: float | Quantity) -> Margin:
        """Read it as a drop below the setpoint, or as the lowest outlet if it is over half the setpoint."""
        margin, level = self._margin_and_level(typed)
        if level <= self.show.scale / 2 and margin < self.show.scale:
            return self._as_margin(typed, margin)
        if not 0 < level < self.show.scale:
            raise InputError("This must be less than the setpoint. Check its unit.")
        self._note("allowed_droop", typed, f"as the lowest outlet allowed, {self._outlet_text(level)}")
        return self._as_margin(typed, self.show.scale - level)

    def curve(self, points: Curve) -> Curve:
        """Read the points as outlet pressures, or as droops if they start near zero and rise with flow."""
        gauges = [outlet - self.show.atmosphere for _, outlet in points]
        if not gauges or gauges[0] > self.show.scale / 4 or gauges[-1] <= gauges[0]:
            return points
        self.notes.append("The pressures in curve were read as droops below the setpoint.")
        setpoint = self.show.scale + self.show.atmosphere
        return [(flow, setpoint - droop) for (flow, _), droop in zip(points, gauges, strict=True)]

    def setpoint(self, typed: Quantity) -> None:
        if not typed.unit.basis and self.show.outlet_unit.basis == "absolute":
            level = self._outlet_text(self.show.scale)
            self._note("setpoint", typed, f"as a gauge pressure, which is {level} on its channel")

    def cylinder_volume(self, typed: Quantity) -> None:
        if typed.unit.name == "ft3" and typed.si() > _LARGEST_CYLINDER:
            self._note("cylinder_volume", typed, "as the water volume, not as the gas that it holds")

    def _margin_and_level(self, typed: float | Quantity) -> tuple[float, float]:
        """The typed value in pascals: first as a difference, then as a gauge pressure."""
        if isinstance(typed, Quantity):
            return typed.value * typed.unit.factor, typed.si(self.show.atmosphere) - self.show.atmosphere
        return typed * self.show.scale, typed * self.show.scale

    def _as_margin(self, typed: float | Quantity, pascals: float) -> Margin:
        return Margin(pascals=pascals) if isinstance(typed, Quantity) else Margin(pascals / self.show.scale)

    def _outlet_text(self, gauge: float) -> str:
        return self.show.outlet(gauge + self.show.atmosphere)

    def _note(self, key: str, typed: float | Quantity, how: str) -> None:
        text = f"{typed.value:g} {typed.unit.name}" if isinstance(typed, Quantity) else percent(typed)
        self.notes.append(f'{key} = "{text}" was read {how}.')
