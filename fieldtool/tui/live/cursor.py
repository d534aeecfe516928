"""What the trend's cursor reads."""

import math
from collections.abc import Callable

from fieldtool.physics.display import MISSING
from fieldtool.study.study import Line
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.canvas import GUTTER
from fieldtool.tui.widgets.panel import StyledLine, spread, width_of

_ONE_VALUE = 0.02  # a column whose samples differ by more than this fraction is shown as a range
_FLOW_NOISE_RATIO = 2.5  # a flow meter is this many times noisier than a pressure transmitter


def readout(view: View, time: float, width: int) -> list[StyledLine]:
    """The values in the chart column at `time`, or else the nearest samples."""
    study, show = view.charted, view.show
    span = view.zoom / (width - GUTTER)  # the seconds in one column

    def cell(line: Line, text: Callable[[float], str], zero: float, scale: float) -> StyledLine:
        _, low, high = study.sample(view.index, line, time, span)
        if math.isnan(low):
            value = MISSING
        elif high - low > _ONE_VALUE * max(abs(high - zero), scale):
            value = f"{text(low).split()[0]} to {text(high)}"
        else:
            value = text((low + high) / 2)
        return [(f"  {line} ", line), (value, f"bold {line}")]

    cells = [cell("outlet", show.outlet, show.atmosphere, show.scale)]
    if view.hydraulics.regulator.upstream:
        cells.append(cell("inlet", show.inlet, show.atmosphere, show.scale))
    if view.has_flow or view.peak_flow:
        cells.append(cell("flow", show.flow, 0.0, _FLOW_NOISE_RATIO * view.peak_flow))
    cells += [[(f"  {e.describe()}", "")] for e in study.events if abs(e.time - time) <= span][-1:]
    read_at = study.sample(view.index, "outlet", time, span)[0]
    rows: list[StyledLine] = [[(f" {study.when(read_at, seconds=True)} ", "bold reverse")]]
    for each in cells:
        if width_of(rows[-1] + each) > width:
            rows.append([])
        rows[-1] += each
    return [spread(row, [], width) for row in rows]
