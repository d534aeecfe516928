"""The report's charts as geometry, in percent of a chart that the page may give any size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from fieldtool.axes import extremes, round_ticks, tick_label, widened
from fieldtool.diagnosis.findings import Assessment
from fieldtool.physics.display import Display
from fieldtool.stream import Array, Event
from fieldtool.study.flow_curve import FlowCurve, by_direction
from fieldtool.study.study import Line, Study

_STEPS = 620
_MOST_SPANS = 200
_LABEL_WIDTH = 18
_MARKER = (1.4, 3.5)  # its width and height: markers nearer than this would hide each other


@dataclass
class Plot:
    title: str
    x_span: tuple[float, float]
    y_ticks: list[float]
    x_labels: list[tuple[float, str]] = field(default_factory=list)
    paths: list[tuple[str, str]] = field(default_factory=list)  # class and outline
    markers: list[tuple[str, float, float]] = field(default_factory=list)  # class, x and y
    spans: list[tuple[str, float, float, str]] = field(default_factory=list)  # class, x, width, label
    marks: list[tuple[float, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)

    def x(self, value: Array | float) -> Array:
        return _percent(value, *self.x_span)

    def y(self, value: Array | float) -> Array:
        return _percent(value, self.y_ticks[-1], self.y_ticks[0])

    @property
    def y_labels(self) -> list[tuple[float, str]]:
        return [(float(self.y(tick)), tick_label(tick)) for tick in self.y_ticks]

    def line(self, kind: str, name: str, x: Array, y: Array) -> None:
        """A NaN breaks the line. One that never enters the chart is left out, and so is its name."""
        parts, pen_down, seen = [], False, False
        for across, up in zip(self.x(x).tolist(), self.y(y).tolist(), strict=True):
            if drawn := not (math.isnan(across) or math.isnan(up)):
                parts.append(f"{'L' if pen_down else 'M'}{across} {up}")
            pen_down, seen = drawn, seen or (0 <= across <= 100 and 0 <= up <= 100)
        if seen:
            self._add(kind, name, "".join(parts))

    def dots(self, kind: str, name: str, x: Array, y: Array) -> None:
        apart = {
            (across // _MARKER[0], up // _MARKER[1]): (kind, across, up)
            for across, up in zip(self.x(x).tolist(), self.y(y).tolist(), strict=True)
        }
        self.markers += apart.values()
        if apart:
            self.legend.append((kind, name))

    def band(self, x: Array, low: Array, high: Array) -> None:
        outline = zip(
            self.x(np.append(x, x[::-1])).tolist(), self.y(np.append(high, low[::-1])).tolist(), strict=True
        )
        self._add("band", "allowed band", "M" + "L".join(f"{across} {up}" for across, up in outline) + "Z")

    def _add(self, kind: str, name: str, outline: str) -> None:
        self.paths.append((kind, outline))
        self.legend.append((kind, name))


def _percent(value: Array | float, zero: float, full: float) -> Array:
    return np.asarray(np.round(100 * np.clip((np.asarray(value) - zero) / (full - zero), -10, 10), 2))


def trend_plots(
    study: Study, index: int, show: Display, assessment: Assessment, events: Sequence[Event]
) -> list[Plot]:
    start = study.diagnosis.start
    end = max(study.diagnosis.end, start + 1.0)
    times = np.repeat(np.linspace(start, end, _STEPS), 2)

    def series(line: Line, convert: Callable[[Array], Array]) -> Array:
        """Each step's lowest and highest in turn, so that a spike keeps its height."""
        trace = study.trace(index, line, start, end, _STEPS)
        return convert(np.column_stack([trace.low, trace.high]).ravel())

    def plot(title: str, ticks: int, *arrays: Array) -> Plot:
        made = Plot(title, (start, end), round_ticks(*widened(*extremes(*arrays)), ticks))
        made.x_labels = [(float(made.x(time)), label) for time, label in study.time_ticks(start, end, 7)]
        return made

    def at_outlet(pascals: Array) -> Array:
        return show.outlet_unit.from_si(pascals, show.atmosphere)

    outlet, set_at = series("outlet", at_outlet), series("setpoint", np.asarray)
    known = ~np.isnan(set_at)
    hydraulics = study.diagnosis.analyzers[index].hydraulics
    floor, ceiling = (at_outlet(limit(set_at[known])) for limit in (hydraulics.floor, hydraulics.ceiling))
    first = plot(f"Outlet, {show.outlet_unit.label}", 6, outlet, ceiling, floor)
    if known.any():
        first.band(times[known], floor, ceiling)
        first.line("setpoint", f"setpoint{hydraulics.regulator.setpoint_mark}", times, at_outlet(set_at))
    first.line("outlet", "outlet", times, outlet)
    _mark(first, assessment, events)

    inlet, before = (
        series(line, lambda p: show.inlet_unit.from_si(p, show.atmosphere))
        for line in ("inlet", "before_filter")
    )
    plots = [first, plot(f"Inlet, {show.inlet_unit.label}", 3, inlet, before)]
    plots[-1].line("maker", "before the filter", times, before)
    plots[-1].line("inlet", "inlet", times, inlet)
    coverage, flow = (
        study.diagnosis.analyzers[index].totals.coverage,
        series("flow", lambda q: q / show.flow_factor),
    )
    # With the load shut throughout, the meter's noise would fill the chart.
    if np.isfinite(flow).any() and (coverage.peak or not coverage.shut_in):
        plots.append(plot(f"Flow, {show.flow_unit.name}", 3, np.maximum(flow, 0), np.zeros(1)))
        plots[-1].line("flow", "flow", times, flow)
    return [each for each in plots if each.paths]


def _mark(plot: Plot, assessment: Assessment, events: Sequence[Event]) -> None:
    for finding in assessment.findings:
        for start, end in finding.episodes[:_MOST_SPANS] if finding.severity != "info" else ():
            left, right = (float(np.clip(plot.x(each), 0, 100)) for each in (start, end))
            taken = any(abs(x - left) < _LABEL_WIDTH and label for _, x, _, label in plot.spans)
            label = "" if taken or left > 100 - _LABEL_WIDTH else finding.title
            plot.spans.append((finding.severity, left, round(max(right - left, 0.15), 2), label))
    plot.marks = [(float(np.clip(plot.x(e.time), 0, 100)), str(n)) for n, e in enumerate(events, 1)]


def curve_plot(study: Study, index: int, show: Display, before: FlowCurve | None) -> Plot | None:
    """None where no flow was measured: the limit alone would look like a result."""
    analyzer, curve = study.diagnosis.analyzers[index], study.flow_curve(index)
    if not curve.measured[0].any():
        return None
    hydraulics, setpoint = analyzer.hydraulics, np.full(2, study.now(index, -np.inf).setpoint)

    def placed(pair: tuple[Array, Array]) -> tuple[Array, Array]:
        return pair[0] / show.flow_factor, show.outlet_unit.from_si(pair[1], show.atmosphere)

    floor, middle, ceiling = (
        show.outlet_unit.from_si(p, show.atmosphere)
        for p in (hydraulics.floor(setpoint), setpoint, hydraulics.ceiling(setpoint))
    )
    seen = [placed(each.measured) for each in (curve, before) if each]
    design = (hydraulics.regulator.design_flow or 0.0) / show.flow_factor
    # The limit of a large regulator would squeeze the points into a corner.
    most = max(design, *(float(flows.max(initial=0.0)) for flows, _ in seen))
    reach = curve.widest / show.flow_factor
    flows = round_ticks(0.0, 1.04 * (reach if most < reach < 1.5 * most else most), 10)
    room = (middle - floor) / 5
    low, high = widened(*extremes(*(outlets for _, outlets in seen), ceiling + room, floor - room))
    plot = Plot(
        f"Outlet ({show.outlet_unit.label}) vs flow ({show.flow_unit.name})",
        (0.0, flows[-1]),
        round_ticks(low, high, 8),
    )
    plot.x_labels = [(float(plot.x(flow)), tick_label(flow)) for flow in flows]
    plot.marks = [(float(plot.x(design)), "design flow")] if design > 0 else []
    if before:
        plot.dots("before", "as found", *placed(before.measured))
    names = {"rising": "rising load", "falling": "falling load", "other": "other readings"}
    for kind, points in by_direction(analyzer).items():
        name = names[kind] if points[0].any() else "no flow"
        plot.dots(kind, f"{name}, as left" if before else name, *placed(points))
    plot.band(np.array(plot.x_span), floor, ceiling)
    plot.line("setpoint", f"setpoint{hydraulics.regulator.setpoint_mark}", np.array(plot.x_span), middle)
    plot.line("fitted", "fitted line", *placed(curve.fitted))
    plot.line("maker", "manufacturer's curve", *placed(curve.data_sheet))
    plot.line("limit", f"rated Cv fully open, from {show.inlet(curve.inlet)}", *placed(curve.limit))
    if before:
        plot.line("old-limit", f"rated Cv as found, from {show.inlet(before.inlet)}", *placed(before.limit))
    return plot
