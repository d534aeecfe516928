"""The fleet report: a summary page, and a page for each regulator that needs attention."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fieldtool.axes import month_ticks, round_ticks
from fieldtool.fleet_trends import overview
from fieldtool.fleet_trends.export import history_table
from fieldtool.fleet_trends.forecast import Forecast
from fieldtool.fleet_trends.history import History
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.physics.display import system_of
from fieldtool.report.pages import render
from fieldtool.report.paper import Paper, usual_paper
from fieldtool.report.plots import Plot

_MOST_PERIODS = 24  # as many as fit on the page


def render_fleet_report(outlooks: Sequence[Outlook], paper: Paper | None = None) -> str:
    """A report on a single regulator always has that regulator's page."""
    systems = [system_of(each.history.show.outlet_unit) for each in outlooks if each.history]
    return render(
        "fleet.html",
        paper=paper or usual_paper(systems[0] if systems else "us"),
        simulated=any(each.simulated for each in outlooks),
        totals=overview.totals(outlooks),
        caution=overview.FORECAST_CAUTION,
        headings=overview.HEADINGS,
        rows=[(each, overview.cells(each), overview.band_used(each).tolist()) for each in outlooks],
        pages=[
            _page(each, each.history)
            for each in outlooks
            if each.history and (each.needs_attention or len(outlooks) == 1)
        ],
    )


def _page(outlook: Outlook, history: History) -> dict[str, Any]:
    return {
        "outlook": outlook,
        "name": overview.name_of(outlook),
        "sentences": overview.sentences(outlook),
        "plot": _plot(history, outlook.forecast) if len(history.day) > 1 else None,
        "table": history_table(history.periods[-_MOST_PERIODS:], history.show),
        "unlisted": max(len(history.periods) - _MOST_PERIODS, 0),
    }


def _plot(history: History, ahead: Forecast | None) -> Plot:
    days, pressures = history.chart_limits(ahead)
    plot = Plot(f"Outlet, {history.show.outlet_unit.label}", days, round_ticks(*pressures, 8))
    plot.x_labels = [(float(plot.x(day)), label) for day, label in month_ticks(*days, 8)]
    floor, ceiling = (history.in_unit(np.full(2, each)) for each in (history.floor, history.ceiling))
    plot.band(np.array(days), floor, ceiling)
    day, high, low = history.lines()
    plot.line("inlet", "highest of each week or visit", day, high)
    plot.line("outlet", "lowest", day, low)
    plot.marks = [(float(plot.x(day)), "step") for day in history.steps]
    if ahead:
        left, right = float(plot.x(ahead.earliest)), min(float(plot.x(ahead.latest or days[1])), 100.0)
        plot.spans = [("warning", left, round(max(right - left, 0.2), 2), "")]
        plot.marks.append((float(plot.x(ahead.likely)), "leaves band"))
    return plot
