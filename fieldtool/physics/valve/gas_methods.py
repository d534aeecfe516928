"""The published gas equations, in their own units: scfm for a Cv of 1, psia and Rankine.

`x` is the drop over the inlet pressure. Each method rises with x to its choke ratio and is flat beyond.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fieldtool.stream import Array

C1_PER_ROOT_XT = 39.76


@dataclass(frozen=True)
class GasMethod:
    choke_ratio: Callable[[float, Array], float | Array]  # of xT and gamma
    sonic: Callable[
        [Array, Array, float, float | Array], Array
    ]  # scfm per psia, of G, T, xT and the choke ratio
    share: Callable[[Array], Array]  # of sonic flow, at x over the choke ratio
    ratio: Callable[[Array], Array]  # the inverse of `share`
    real_gas: bool = False


def _squares(constant: float) -> GasMethod:
    """Q = constant Cv sqrt((P1^2 - P2^2) / (G T)), capped at x = 0.5."""
    return GasMethod(
        lambda xt, gamma: 0.5,
        lambda g, t, xt, xc: constant * np.sqrt(0.75 / (g * t)),
        lambda r: np.sqrt(r * (4 - r) / 3),
        lambda f: 2 * (1 - np.sqrt(1 - 0.75 * f**2)),
    )


METHODS = {
    # IEC 60534-2-1: Q = 22.67 Cv P1 Y sqrt(x / (G T Z)), Y = 1 - x / (3 xc).
    "iec": GasMethod(
        lambda xt, gamma: xt * gamma / 1.4,
        lambda g, t, xt, xc: 22.67 * 2 / 3 * np.sqrt(xc / (g * t)),
        lambda r: (1.5 - r / 2) * np.sqrt(r),
        lambda f: (2 * np.sin(np.arcsin(f) / 3)) ** 2,
        real_gas=True,
    ),
    # Q = Cv sqrt(P2 dP / G), with no temperature term.
    "catalog": GasMethod(
        lambda xt, gamma: 0.5,
        lambda g, t, xt, xc: 0.5 / np.sqrt(g),
        lambda r: np.sqrt(r * (2 - r)),
        lambda f: 1 - np.sqrt(1 - f**2),
    ),
    "neon": _squares(16.03),
    "squares": _squares(963 / 60),
    # Q = Cg P1 sqrt(520 / (G T)) sin(3417 / C1 sqrt x, in degrees) / 60, with Cg = C1 Cv.
    "fisher": GasMethod(
        lambda xt, gamma: xt * (90 * C1_PER_ROOT_XT / 3417) ** 2,
        lambda g, t, xt, xc: C1_PER_ROOT_XT * np.sqrt(xt * 520 / (g * t)) / 60,
        lambda r: np.sin(np.pi / 2 * np.sqrt(r)),
        lambda f: (np.arcsin(f) * 2 / np.pi) ** 2,
    ),
}
