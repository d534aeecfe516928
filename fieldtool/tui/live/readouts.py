"""The top of the screen: the verdict and the large values."""

import math
import textwrap

from fieldtool.axes import elapsed_text
from fieldtool.diagnosis.regulator.point import FLOW_SOURCES
from fieldtool.physics.display import fixed
from fieldtool.tui.live.view import View
from fieldtool.tui.widgets.big_text import big
from fieldtool.tui.widgets.panel import StyledLine, padded, spread, width_of

_MARKS = {"alarm": "!!", "warning": "!", "ok": "OK", "idle": ".."}
_MOST_LINES = 3  # of the summary


def banner_height(view: View, width: int) -> int:
    """The banner grows by a row when the summary would otherwise be cut."""
    lines = len(textwrap.wrap(view.status.sentence, max(width - 2, 10)))
    return 1 + min(max(lines, 2), _MOST_LINES)


def banner(view: View, width: int, height: int) -> list[StyledLine]:
    status, ink = view.status, view.status.level
    title = [(f" {_MARKS[ink]} {status.title} ", f"{ink} bold")]
    if view.overview:
        title.append((f"from {view.span} " if view.span else "overall ", ink))
    cv = status.faults[0].cv_to_order if status.faults else None
    flags = [f"Cv TO ORDER {cv:g}"] if cv else []
    flags += ["FULLY OPEN"] if status.fully_open else []
    if status.choke_limits_flow and status.faults[0].code != "choked":  # or the title already says so
        flags.append("CHOKED FLOW")
    badges: StyledLine = []
    for flag in flags:
        if width_of(title + badges) + len(flag) + 3 <= width:
            badges += [(f" {flag} ", f"{ink} bold reverse"), (" ", ink)]
    room = max(height - 1, 1)
    lines = textwrap.wrap(status.sentence, max(width - 2, 10), max_lines=room, placeholder=" ...")
    summary = [padded([(f" {line}", ink)], width, ink) for line in lines + [""] * (room - len(lines))]
    return [spread(title, badges, width, ink), *summary]


def regulators(view: View, width: int, height: int) -> list[StyledLine]:
    """Every regulator of the skid with its state, starting at the selected one if they do not all fit."""
    entries: list[StyledLine] = []
    for index, (regulator, status) in enumerate(zip(view.study.skid.regulators, view.statuses, strict=True)):
        chosen = index == view.index
        text = f">{regulator.tag} " if chosen else f" {regulator.tag} {status.title} "
        entries.append([(text, status.level + (" bold" if chosen else "")), (" ", "")])
    first = view.index if sum(map(width_of, entries)) > width - 9 else 0
    row = [part for entry in entries[first:] + entries[:first] for part in entry]
    return [spread(row, [(" v", "bold"), (" next ", "faint")], width)]


def age_text(age: float) -> str:
    if math.isnan(age):
        return ""
    return f"{max(age, 0):.1f} s" if age < 60 else elapsed_text(age)


def _channel_state(view: View, reading: str, tag: str, room: int) -> tuple[str, str]:
    """The note beside a value's tag, and its style. `reading` is "inlet", "outlet" or "flow"."""
    health = view.health(tag)
    if health.is_good and view.is_suspect(reading):
        return "SUSPECT", "bold caution reverse"
    if health.is_good and tag in view.assumed:
        return "CHECK UNIT (key 4)", "bold caution reverse"
    if view.overview and (point := view.status.point):
        when = view.charted.when((point.start + point.end) / 2)
        return f"at {when}" if len(when) + 5 < room else when, "faint"
    if health.is_good:
        return f"{age_text(health.age)} ago", "faint"
    return f"{health.label.upper()} {age_text(health.age)}", "bold bad"


def values(view: View, width: int, height: int) -> list[StyledLine]:
    now, show, regulator = view.now, view.show, view.hydraulics.regulator
    usual = max(view.peak_flow, regulator.design_flow or 0.0) / show.flow_factor
    meter = regulator.flow if now.source == "meter" else None
    flow = fixed(now.flow / show.flow_factor, max(usual, 1.0) if meter else 0.0, 3)
    tiles = (
        ("inlet", regulator.upstream, show.number(now.inlet, show.inlet_unit), show.inlet_unit.label),
        ("outlet", regulator.downstream, show.number(now.outlet, show.outlet_unit), show.outlet_unit.label),
        ("flow", meter, flow, show.flow_unit.name),
    )
    tile_width = width // len(tiles)
    rows: list[StyledLine] = [[] for _ in range(4)]
    for reading, tag, number, unit in tiles if regulator.upstream else tiles[1:]:
        name, ink = reading.upper(), f"bold {reading}"
        if big(number, tile_width - len(unit) - 3, view.blocks) != big(number, tile_width - 2, view.blocks):
            name, unit = f"{name} {unit}", ""  # a long unit moves up, so that the digits stay large
        label: StyledLine = [(f" {name} ", ink)]
        if tag:
            state = _channel_state(view, reading, tag, tile_width - len(name))
            if len(name + tag + state[0]) + 3 <= tile_width:
                label.append((f"{tag} ", "faint"))
            label.append(state)
        else:
            label.append(("not measured" if now.source == "none" else FLOW_SOURCES[now.source], "caution"))
        rows[0] += spread(label, [], tile_width)
        digits = big(number, tile_width - len(unit) - 3, view.blocks)
        for row, line, suffix in zip(rows[1:], digits, ("", "", unit), strict=True):
            row += spread([(f" {line} ", ink), (suffix, "bold")], [], tile_width)
    return rows
