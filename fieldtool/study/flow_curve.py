"""The loads that were held and the curve measured from them, beside the Cv limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fieldtool.diagnosis import thresholds
from fieldtool.diagnosis.analyzer import RegulatorAnalyzer
from fieldtool.diagnosis.arrays import last_where, quantiles, turns
from fieldtool.diagnosis.measured.characteristic import Characteristic
from fieldtool.diagnosis.measured.loads import Loads, find_loads
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.physics.fluids import Values
from fieldtool.physics.valve import bisect
from fieldtool.stream import Array

_POINTS = 60  # on each part of the fitted curve
_MOVE = 0.06  # of the peak demand: a change of load


@dataclass(frozen=True)
class FlowCurve:
    """Flows and outlet pressures."""

    measured: tuple[Array, Array]
    fitted: tuple[Array, Array]
    limit: tuple[Array, Array]  # NaN with no Cv
    data_sheet: tuple[Array, Array]
    inlet: float  # at which the limit and the fitted curve are drawn
    widest: float  # the flow at the chart's edge


def flow_curve(analyzer: RegulatorAnalyzer, figures: Characteristic) -> FlowCurve:
    """The inlet is that at the highest flow, which is where the points come nearest to the limit."""
    hydraulics, regulator = analyzer.hydraulics, analyzer.hydraulics.regulator
    _, flows, _, seen, inlets, kelvins = analyzer.totals.loads.held()
    latest = analyzer.totals.coverage.holding or analyzer.totals.coverage.highest_inlet
    inlet = latest.inlet if latest else regulator.design_inlet or math.nan
    kelvin = hydraulics.skid.temperature
    if len(flows):
        inlet, kelvin = float(inlets[np.argmax(flows)]), float(kelvins[np.argmax(flows)])
    top = max(1.3 * regulator.setpoint, seen.max(initial=0.0))
    outlets = np.linspace(hydraulics.skid.atmosphere, min(inlet, top), 240)
    sheet = np.array(regulator.curve).reshape(-1, 2)
    openings, fitted = _fitted(
        figures, inlet, seen.min(initial=top), float(hydraulics.floor(regulator.setpoint))
    )

    def between_the_gauges(passes: Callable[[Values], Array], ports: Array) -> tuple[Array, Array]:
        """`passes` takes the inlet at the regulator, and `ports` are its own outlets."""
        flow = passes(inlet)
        if regulator.supply_pipe:
            flow = bisect(lambda q: q < passes(hydraulics.ports(inlet, ports, kelvin, q)[0]), 0 * flow, flow)
        return flow, hydraulics.at_gauge(ports, kelvin, flow)

    limit = between_the_gauges(lambda port: hydraulics.capacity(port, outlets, kelvin), outlets)
    curve = between_the_gauges(lambda port: openings * hydraulics.per_cv(port, fitted, kelvin), fitted)
    widest = float(np.nanmax([1e-12, *limit[0][:1], *flows, regulator.design_flow or 0.0]))
    return FlowCurve((flows, seen), curve, limit, (sheet[:, 0], sheet[:, 1]), inlet, widest)


def by_direction(analyzer: RegulatorAnalyzer) -> dict[str, tuple[Array, Array]]:
    """The flows and outlets that were held after the load was `rising`, after it was `falling`, and `other`.

    The others are shut-ins, loads that had not yet moved, and the part of a long log that is only totals.
    """
    everything, found = analyzer.totals.loads.cells, {"rising": Loads(), "falling": Loads()}
    if evidence := analyzer.evidence:
        direction, modes = _direction(evidence.trace), evidence.modes
        for name, sign in (("rising", 1), ("falling", -1)):
            rows = modes.flowing & (direction == sign) & ~evidence.trace.flows.stopped
            found[name] = find_loads(evidence.trace, replace(modes, running=rows))
    named = np.concatenate([loads.cells[0] for loads in found.values()])
    found["other"] = Loads(everything[:, ~np.isin(everything[0], named)])
    held = {name: loads.held() for name, loads in found.items()}
    return {name: (flows, outlets) for name, (_, flows, _, outlets, *_) in held.items()}


def _direction(trace: Trace) -> Array:
    """Whether the load last moved up (1) or down (-1). A wide-open valve shows more load by its outlet."""
    demand = trace.flows.present / np.sqrt(np.maximum(trace.gauge(trace.outlet), thresholds.VENTED))
    least = _MOVE * quantiles(demand, trace.seconds * (demand > 0), 0.99)[0]
    if len(ends := turns(demand, least)) < 2:
        return np.zeros(len(trace))
    leg = np.clip(np.searchsorted(ends, np.arange(len(trace)), "right") - 1, 0, len(ends) - 2)
    sign = np.sign(np.diff(demand[ends]))[leg]
    # A turn falls anywhere in the noise of a held load, so a leg begins only once the load has left it.
    moved = last_where(sign * (demand - demand[ends[leg]]) > least)
    return np.where(moved >= 0, sign[moved], 0.0)


def _fitted(figures: Characteristic, inlet: float, lowest: float, floor: float) -> tuple[Array, Array]:
    """Cv in use and outlet: along the spring's line as far as it opened, and then down while fully open."""
    start, slope, most = figures.set_pressure, figures.droop_slope, figures.cv_fully_open
    openings, outlets = np.empty(0), np.empty(0)
    if start and slope and most:
        lift = figures.supply_effect.value * (figures.inlet - inlet) if figures.supply_effect else 0.0
        openings = np.linspace(0, most.value, _POINTS)
        outlets = start.value + lift - slope.value * openings
    fully_open_below = outlets[-1] if len(outlets) else floor
    if most and not most.at_least and lowest < fully_open_below:
        openings = np.append(openings, np.full(_POINTS, most.value))
        outlets = np.append(outlets, np.linspace(fully_open_below, lowest, _POINTS))
    return openings, outlets
