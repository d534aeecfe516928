"""The loads that were held, thinned to small cells of flow and droop so that they stay few."""

from dataclasses import dataclass, field

import numpy as np

from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.modes import Modes
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.stream import Array

_COLUMNS = 7
_MOST = 3000
_HIGHEST_OFFSET = 3  # times the setpoint


@dataclass(frozen=True)
class Loads:
    """One column per cell: its key, the seconds spent there, and flow, droop, outlet, inlet and kelvin."""

    cells: Array = field(default_factory=lambda: np.empty((_COLUMNS, 0)))

    def __add__(self, other: "Loads") -> "Loads":
        return Loads(_merged(np.concatenate([self.cells, other.cells], axis=1)))

    def held(self) -> list[Array]:
        """The seconds, flow, droop, outlet, inlet and kelvin of each load."""
        return list(self.cells[1:, self.cells[1] >= t.MIN_COUNT * t.ROW_S])


def find_loads(trace: Trace, modes: Modes) -> Loads:
    flows = trace.flows
    rows = modes.running & (trace.steady_time > 0.5 * trace.seconds) & (trace.drop > 0)
    rows &= (flows.stopped | (flows.known & (flows.flow > 0))) & (trace.gauge(trace.outlet) > t.VENTED)
    flow = np.where(flows.stopped, 0.0, flows.flow)[rows]
    flow_step = np.round(np.log(flow + 1e-30) / t.LOAD_STEP)
    droop_step = np.round(np.clip(trace.offset[rows], -1, _HIGHEST_OFFSET) / (t.OUTLET_ERROR / 2))
    key = flow_step * _MOST + droop_step
    others = (trace.setpoint - trace.outlet, trace.outlet, trace.inlet, trace.kelvin)
    return Loads(_merged(np.array([key, trace.seconds[rows], flow, *(each[rows] for each in others)])))


def _merged(cells: Array) -> Array:
    keys, place = np.unique(cells[0], return_inverse=True)
    seconds = np.bincount(place, cells[1])
    means = [np.bincount(place, cells[1] * values) / seconds for values in cells[2:]]
    return np.array([keys, seconds, *means])[:, np.sort(np.argsort(-seconds, kind="stable")[:_MOST])]
