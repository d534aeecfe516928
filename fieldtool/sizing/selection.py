"""From the Cv needed to a size that can be ordered."""

import math
from dataclasses import dataclass

from fieldtool.physics.display import rounded_up
from fieldtool.physics.valve import ORIFICE_PER_ROOT_CV

SAFETY_FACTOR = 1.25
OVERSIZED_FACTOR = 4.0
SMALL_REGULATOR_CVS = (0.03, 0.07, 0.24, 0.30)  # Neon Controls series 10, 15 and 85
CONNECTIONS = (("1/4 in", 0.3, 1.0), ("1/2 in", 1.5, 4.0), ("3/4 in", 4.0, 8.0), ("1 in", 7.0, 15.0))


@dataclass(frozen=True)
class Selection:
    needed_cv: float
    cv_to_order: float
    parallel_cv: float = 0.0  # the part of `cv_to_order` that regulators in parallel already supply

    @property
    def orifice_inches(self) -> float:
        """The diameter of a sharp-edged orifice with the Cv needed."""
        return ORIFICE_PER_ROOT_CV * math.sqrt(self.needed_cv) / 0.0254

    def including(self, parallel_cv: float, safety_factor: float) -> "Selection":
        """The same need, with one Cv to order for this regulator and those in parallel together."""
        total = rounded_up((self.needed_cv + parallel_cv) * safety_factor)
        return Selection(self.needed_cv, total, parallel_cv)

    def next_size(self) -> tuple[str, float | None]:
        """The smallest common size that is large enough, in words, and the lowest Cv that it comes in."""
        cv = self.cv_to_order - self.parallel_cv
        if small := next((size for size in SMALL_REGULATOR_CVS if size >= cv), None):
            return f"a small regulator with Cv {small:g}", small
        for connection, low, high in CONNECTIONS:
            if high >= cv:
                return f"{connection} connections (typically Cv {low:g} to {high:g})", max(low, cv)
        return "larger than 1 in connections: ask the manufacturer, or use regulators in parallel", None
