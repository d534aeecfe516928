"""The trends and the flow curve."""

import math
from collections.abc import Callable

import numpy as np

from fieldtool.axes import duration_text, extremes, round_ticks, tick_label
from fieldtool.stream import Array
from fieldtool.study.study import Line
from fieldtool.study.trend import ChartLine
from fieldtool.tui.live.cursor import readout
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.canvas import GUTTER, Canvas, axis_row
from fieldtool.tui.widgets.panel import StyledLine, spread

_DOTTED, _DASHED = (1, 2), (4, 2)


class _Trends:
    """Each quantity has a scale of its own, so that a high inlet cannot flatten the outlet."""

    def __init__(self, view: View, width: int) -> None:
        self.view, self.width, self.show = view, width, view.show
        self.start, self.end = view.window
        self.steps = max(width - GUTTER, 1) * (1 if view.plain else 2)

    def across(self, time: float) -> float:
        return (time - self.start) / self.view.zoom

    def trace(self, line: Line, convert: Callable[[Array], Array]) -> ChartLine:
        raw = self.view.charted.trace(self.view.index, line, self.start, self.end, self.steps)
        return ChartLine(convert(raw.low), convert(raw.high), raw.failed)

    def draw(self, canvas: Canvas, trace: ChartLine, ink: str) -> StyledLine:
        """Draws the trace. Returns the legend's entry for its gaps, if it has any."""
        canvas.line(trace.low, trace.high, ink)
        for step in np.flatnonzero(trace.failed).tolist():
            canvas.mark((step + 0.5) / self.steps, -math.inf, "x", "bad")
        span = self.view.marks
        if self.view.cursor is not None:
            canvas.rule(self.across(self.view.cursor), "bold")
            span = (*span, self.view.cursor)[:2] if span else ()
        if span:
            canvas.shade_span(self.across(min(span)), self.across(max(span)))
        return [("  x gap", "bad")] if trace.failed.any() else []

    def outlet(self, height: int) -> list[StyledLine]:
        view, unit = self.view, self.show.outlet_unit

        def convert(pascals: Array) -> Array:
            return unit.from_si(pascals, self.show.atmosphere)

        outlet = self.trace("outlet", convert)
        setpoints = view.charted.trace(view.index, "setpoint", self.start, self.end, self.steps).low
        setpoints = np.where(np.isnan(setpoints), view.now.setpoint, setpoints)
        setpoint = convert(setpoints)
        floor = convert(view.hydraulics.floor(setpoints))
        ceiling = convert(view.hydraulics.ceiling(setpoints))
        readings = [] if view.cursor is None else readout(view, view.cursor, self.width)[: max(height - 2, 1)]
        limits = extremes(outlet.low, outlet.high, floor, ceiling)
        canvas = Canvas(self.width, height - (len(readings) or 1), *limits, view.plain)
        canvas.shade(floor, ceiling)
        canvas.line(setpoint, setpoint, "faint", _DOTTED)
        for edge in (floor, ceiling):
            canvas.line(edge, edge, "good", _DASHED)
        gaps = self.draw(canvas, outlet, "outlet")
        events = [event for event in view.charted.events if self.start <= event.time <= self.end]
        for event in events:
            canvas.mark(self.across(event.time), math.inf, event.kind[0].upper(), "bold reverse")
        legend: StyledLine = [
            (f" ── outlet {unit.label}", "outlet"),
            ("  - - band", "good"),
            (f"  ··· setpoint{view.hydraulics.regulator.setpoint_mark}", "faint"),
        ]
        extent = f" {'showing' if view.overview else 'last'} {duration_text(view.zoom)} "
        heading = spread(legend + gaps, [(extent, "faint")], self.width)
        return [*(readings or [heading]), *canvas.rows()]

    def inlet(self, height: int) -> list[StyledLine]:
        unit, show = self.show.inlet_unit, self.show
        inlet, before = (
            self.trace(line, lambda p: unit.from_si(p, show.atmosphere))
            for line in ("inlet", "before_filter")
        )
        limits = extremes(inlet.low, inlet.high, before.low, before.high)
        canvas = Canvas(self.width, height - 1, *limits, self.view.plain)
        canvas.line(before.low, before.high, "faint", _DASHED)
        legend = [("  - - before filter", "faint")] if self.view.hydraulics.regulator.before_filter else []
        gaps = self.draw(canvas, inlet, "inlet")
        return [[(f" ── inlet {unit.label}", "inlet"), *legend, *gaps], *canvas.rows()]

    def flow(self, height: int) -> list[StyledLine]:
        flow = self.trace("flow", lambda amount: amount / self.show.flow_factor)
        canvas = Canvas(self.width, height - 1, *extremes(flow.low, flow.high, np.zeros(1)), self.view.plain)
        gaps = self.draw(canvas, flow, "flow")
        return [[(f" ── flow {self.show.flow_unit.name}", "flow"), *gaps], *canvas.rows()]


def trends(view: View, width: int, height: int) -> list[StyledLine]:
    if height < 7 or width < 30:
        return [[(" Make the window at least 80 by 24 to see the trends.", "faint")]]
    charts = _Trends(view, width)
    small = max(3, (height - 1) // 4)
    with_inlet = bool(view.hydraulics.regulator.upstream)
    with_flow = height >= 16 and view.has_flow
    rows = charts.outlet(height - 1 - small * (with_inlet + with_flow))
    rows += charts.inlet(small) if with_inlet else []
    rows += charts.flow(small) if with_flow else []
    ticks = view.charted.time_ticks(charts.start, charts.end, (width - GUTTER) // 13)
    return [*rows, axis_row([(charts.across(time), label) for time, label in ticks], width)]


def flow_curve(view: View, width: int, height: int) -> list[StyledLine]:
    if height < 5 or width < 30:
        return [[(" Make the window at least 80 by 24 to see the flow curve.", "faint")]]
    show, now = view.show, view.now
    curve, unit = view.study.flow_curve(view.index), show.outlet_unit

    def in_unit(pascals: Array | float) -> Array:
        return unit.from_si(np.asarray(pascals), show.atmosphere)

    ticks = round_ticks(0.0, 1.08 * curve.widest / show.flow_factor, (width - GUTTER) // 9)
    edge = ticks[-1] * show.flow_factor
    setpoint, floor = float(in_unit(now.setpoint)), float(in_unit(view.hydraulics.floor(now.setpoint)))
    ceiling = float(in_unit(view.hydraulics.ceiling(now.setpoint)))
    room = np.array([ceiling, floor - 2 * (setpoint - floor)])
    limits = extremes(in_unit(curve.measured[1]), in_unit(np.array([now.outlet])), room)
    canvas = Canvas(width, height - 2, *limits, view.plain)
    canvas.shade(floor, ceiling)
    canvas.level(setpoint, "faint", _DOTTED)
    canvas.level(ceiling, "good", _DASHED)
    canvas.level(floor, "good", _DASHED)
    moment = "shown" if view.overview else "now"
    legend: StyledLine = [
        (f" outlet {unit.label} vs {show.flow_unit.name}", "bold"),
        (f"  o data  @ {moment}", "outlet"),
    ]
    if len(curve.data_sheet[0]):
        flows = np.linspace(0, edge, canvas.steps)
        sheet = np.interp(flows, curve.data_sheet[0], in_unit(curve.data_sheet[1]), np.nan, np.nan)
        canvas.line(sheet, sheet, "inlet", _DASHED)
        legend.append(("  - - catalog", "inlet"))
    for (flows, outlets), ink, name in (
        (curve.limit, "limit", f"rated Cv at {show.inlet(curve.inlet)}"),
        (curve.fitted, "flow", "fitted"),
    ):
        if np.isfinite(flows).any():
            fine, given = np.linspace(0, len(flows) - 1, 2000), np.arange(len(flows))
            canvas.dots(np.interp(fine, given, flows) / edge, in_unit(np.interp(fine, given, outlets)), ink)
            legend.append((f"  ── {name}", ink))
    for flow, outlet in zip(curve.measured[0].tolist(), in_unit(curve.measured[1]).tolist(), strict=True):
        canvas.mark(flow / edge, outlet, "o", "outlet")
    if view.has_flow:
        canvas.mark(max(now.flow, 0.0) / edge, float(in_unit(now.outlet)), "@", "bold outlet")
    elif not len(curve.measured[0]):
        legend[1] = ("  no flow measured", "caution")
    return [legend, *canvas.rows(), axis_row([(tick / ticks[-1], tick_label(tick)) for tick in ticks], width)]
