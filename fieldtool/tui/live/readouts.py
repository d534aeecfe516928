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
    """It grows by a row rather than cut the summary."""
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
    flags += ["CHOKED FLOW"] if status.choke_limits_flow and "CHOKED" not in status.title else []
    lit: StyledLine = []
    for flag in flags:
        if width_of(title + lit) + len(flag) + 3 <= width:
            lit += [(f" {flag} ", f"{ink} bold reverse"), (" ", ink)]
    room = max(height - 1, 1)
    lines = textwrap.wrap(status.sentence, max(width - 2, 10), max_lines=room, placeholder=" ...")
    summary = [padded([(f" {line}", ink)], width, ink) for line in lines + [""] * (room - len(lines))]
    return [spread(title, lit, width, ink), *summary]


def regulators(view: View, width: int, height: int) -> list[StyledLine]:
    """Every regulator of the skid with its state, starting at the one on show if they do not all fit."""
    entries: list[StyledLine] = []
    for index, (regulator, status) in enumerate(zip(view.study.skid.regulators, view.statuses, strict=True)):
        chosen = index == view.index
        text = f">{regulator.tag} " if chosen else f" {regulator.tag} {status.title} "
        entries.append([(text, status.level + (" bold" if chosen else "")), (" ", "")])
    first = view.index if sum(map(width_of, entries)) > width - 9 else 0
    row = [part for entry in entries[first:] + entries[:first] for part in entry]
    return [spread(row, [(" v", "bold"), (" next ", "faint")], width)]


def age_text(age: float) -> str:
    return "" if math.isnan(age) else f"{max(age, 0):.1f}s" if age < 60 else elapsed_text(age)


def values(view: View, width: int, height: int) -> list[StyledLine]:
    now, show, regulator = view.now, view.show, view.hydraulics.regulator
    flow = now.flow / show.flow_factor
    usual = max(view.peak_flow, regulator.design_flow or 0.0) / show.flow_factor
    meter = regulator.flow if now.source == "meter" else None
    tiles = (
        (
            "INLET",
            regulator.upstream,
            show.number(now.inlet, show.inlet_unit),
            show.inlet_unit.label,
            "inlet",
        ),
        (
            "OUTLET",
            regulator.downstream,
            show.number(now.outlet, show.outlet_unit),
            show.outlet_unit.label,
            "outlet",
        ),
        ("FLOW", meter, fixed(flow, max(usual, 1.0) if meter else 0.0, 3), show.flow_unit.name, "flow"),
    )
    rows: list[StyledLine] = [[] for _ in range(4)]
    for name, tag, number, unit, ink in tiles if regulator.upstream else tiles[1:]:
        each = width // len(tiles)
        if big(number, each - len(unit) - 3, view.blocks) != big(number, each - 2, view.blocks):
            name, unit = f"{name} {unit}", ""  # a long unit moves up, so that the digits stay large
        label: StyledLine = [(f" {name} ", f"bold {ink}")]
        if tag:
            quality, age = view.health(tag)
            state = (
                (f"{quality} {age_text(age)}", "faint")
                if quality == "good"
                else (f"{quality.upper()} {age_text(age)}", "bold bad")
            )
            if view.overview and (point := view.status.point):
                when = view.charted.when((point.start + point.end) / 2)
                state = (f"at {when}" if len(name + when) + 5 < each else when, "faint")
            if quality == "good" and tag in view.assumed:
                state = ("UNIT? see 4", "bold caution reverse")
            if quality == "good" and view.doubts(ink):
                state = ("IN DOUBT", "bold caution reverse")
            label += ([(f"{tag} ", "faint")] if len(name + tag + state[0]) + 3 <= each else []) + [state]
        else:
            label.append((FLOW_SOURCES[now.source], "caution"))
        rows[0] += spread(label, [], each)
        for row, line, suffix in zip(
            rows[1:], big(number, each - len(unit) - 3, view.blocks), ("", "", unit), strict=True
        ):
            row += spread([(f" {line} ", f"bold {ink}"), (suffix, "bold")], [], each)
    return rows
