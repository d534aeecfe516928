"""Under the values: the drop available against the drop needed, the droop, and the Cv in use."""

import math

from fieldtool.physics.display import percent, significant
from fieldtool.study.drop_check import Outcome
from fieldtool.study.worst import ALIKE
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.panel import StyledLine, spread, width_of

_BAR_FULL_SCALE = 1.2
_NO_BAR = (Outcome.DOUBTED, Outcome.TAKEN_OVER, Outcome.OUT_OF_SERVICE)


def comparison(view: View, width: int, height: int) -> list[StyledLine]:
    return [*_drop(view, width), _droop(view, width), _cv_bar(view, width)]


def _columns(cells: list[StyledLine], width: int, ink: str = "") -> StyledLine:
    """Lines the cells up under the three large values. The gaps shrink before any cell is cut."""
    row: StyledLine = []
    for number, cell in enumerate(cells):
        at = min(number * (width // 3), width - sum(map(width_of, cells[number:])))
        row += [(" " * max(at - width_of(row), 0), ink), *cell]
    return spread(row, [], width, ink)


def _drop(view: View, width: int) -> list[StyledLine]:
    """The label takes the banner's color, so that the two never disagree."""
    check, show, point = view.drop, view.show, view.status.point
    cells: list[StyledLine] = [
        [(" DROP available ", "bold on_bar"), (f"{show.drop(check.available)} ", "bold outlet on_bar")],
        [(" this Cv needs ", "bold on_bar"), (f"{check.needed_text(show)} ", "bold outlet on_bar")],
    ]
    if check.outcome is Outcome.NO_INLET:
        cells = [[(" DROP ", "bold on_bar"), ("not known: there is no inlet gauge", "faint on_bar")]]
    if check.outcome.label:
        is_enough = check.outcome in (Outcome.ENOUGH, Outcome.JUST_ENOUGH)
        ink = "idle" if view.status.level == "ok" and not is_enough else view.status.level
        cells.append([(" ", "on_bar"), (f" {check.outcome.label} ", f"bold {ink}")])
    meaning: StyledLine = [(f" {check.meaning(show)}", "on_bar" if check.outcome.label else "faint on_bar")]
    notes = [] if math.isnan(check.measured) else [f" Measured drop {show.drop(check.measured)}."]
    if point and point.choked and check.outcome is Outcome.ENOUGH:
        notes.append(" Choked flow is normal here.")
    for note in notes:
        if width_of(meaning) + len(note) <= width:
            meaning.append((note, "faint on_bar"))
    return [_columns(cells, width, "on_bar"), spread(meaning, [], width, "on_bar")]


def _droop(view: View, width: int) -> StyledLine:
    now, show = view.now, view.show
    droop, scale = now.setpoint - now.outlet, now.setpoint - show.atmosphere
    floor, ceiling = view.hydraulics.floor(now.setpoint), view.hydraulics.ceiling(now.setpoint)
    share = f" {percent(abs(droop) / scale)}" if math.isfinite(droop) and scale > 0 else ""
    is_outside = view.status.in_service and (now.outlet < floor or now.outlet > ceiling)
    label = " DROOP " if view.overview else " DROOP now "
    past: StyledLine = []
    if view.assessments[view.index].standing_by:
        value = ("does not apply", "faint")
    elif view.is_suspect("outlet"):
        value = ("suspect reading", "caution")
    else:
        label = " ABOVE SETPOINT " if droop < 0 else label
        value = (show.droop(abs(droop)) + share, "bold bad" if is_outside else "bold")
        past = _worst_droop(view, droop, scale)
    present: StyledLine = [(label, "bold"), value]
    setting: StyledLine = [(" set ", "faint"), (show.outlet(now.setpoint), "")]
    setting.append((view.hydraulics.regulator.setpoint_mark, "caution"))
    ends = " to ".join(show.number(float(end), show.outlet_unit) for end in (floor, ceiling))
    band = [*setting, (" band ", "faint"), (ends, "")]
    for middle, last in ((past, band), (past[:2], band), (past[:2], setting), ([], setting)):
        if width_of(present + middle + last) <= width:
            break
    return _columns([present, middle, last], width)


def _worst_droop(view: View, droop: float, scale: float) -> StyledLine:
    if not (worst := view.worst) or not view.status.in_service:
        return []
    if scale > 0 and droop - worst.droop > ALIKE * scale:
        return [(" the worst so far", "faint")]
    # The worst is averaged over longer than the present droop, so noise can make it the smaller of the two.
    size = view.show.droop(max(worst.droop, droop))
    name = " recent worst " if worst.recent else " worst "
    return [(name, "faint"), (size, ""), (f" ({view.charted.when(worst.time)})", "faint")]


def _cv_bar(view: View, width: int) -> StyledLine:
    point, cv, outcome = view.status.point, view.hydraulics.total_cv, view.drop.outcome
    label: StyledLine = [(" Cv IN USE ", "bold")]
    if not view.hydraulics.rated and point and math.isfinite(point.cv_used):
        return [*label, (f"{significant(point.cv_used, 3)}; size not assessed", "faint")]
    if not point or not math.isfinite(point.utilisation) or outcome in _NO_BAR:
        return [*label, ("not assessed", "faint")]
    used, spread_text = point.utilisation, ""
    if used > 0.02:
        spread_text = f" ({100 * point.least_utilisation:.0f}-{min(100 * point.most_utilisation, 999):.0f})"
    at = " at design flow" if point.source == "design" else ""
    ink = "good" if view.status.level == "ok" else "faint"
    if view.status.faults and used >= 0.8:
        ink = "bad" if view.status.level == "alarm" else "caution"
    right: StyledLine = [(f" {percent(used)}", f"bold {ink}"), (f"{spread_text} of Cv {cv:.4g}{at}", "faint")]
    cells = max(width - width_of(label) - 31 - len(at), 10)
    rated, filled = (
        round(cells / _BAR_FULL_SCALE),
        round(cells * min(used, _BAR_FULL_SCALE) / _BAR_FULL_SCALE),
    )
    inside, over = min(filled, rated), max(filled - rated, 0)
    bar = [
        ("█" * inside, ink),
        ("░" * (rated - inside), "faint"),
        ("│", "bold"),
        ("█" * over, ink),
        (" " * (cells - rated - over), ""),
    ]
    return label + bar + right
