"""Reading the tag, setpoint and columns from fieldtool's own export, so that it needs no skid file."""

import math
import re
from dataclasses import replace

from fieldtool.errors import InputError, suggest
from fieldtool.physics.units import find_unit
from fieldtool.skid.model import UNTAGGED
from fieldtool.tables.formats.sheet import cell_at
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.options import Ask, Question, SkidOptions
from fieldtool.tables.values.numbers import parse_leniently

_LAST_COLUMN = " flow source"  # each regulator has one, after its tag
_ROUNDING = 1e-4  # derived values are written to six figures


def stated_by_export(layout: Layout, stated: SkidOptions, ask: Ask) -> SkidOptions:
    """Fill in the tag, the setpoint and the columns. For any other file, return `stated` unchanged."""
    names = layout.table.names
    tags = [name.removesuffix(_LAST_COLUMN) for name in names if name.endswith(_LAST_COLUMN)]
    if "elapsed_s" not in names or not tags:
        return stated
    tag = tags[0] if len(tags) == 1 else stated.tag or _ask_for_tag(tags, ask)
    if tag not in tags:
        raise InputError(f'The export has no regulator "{tag}". {suggest(tag, tags)}')
    channels = [series for series in layout.all_series if f"{_name_of(series)} quality" in names]
    derived = {_name_of(series): series for series in layout.all_series if series not in channels}

    def column(name: str) -> list[float]:
        series = derived.get(f"{tag} {name}")
        return _pascals(series, is_difference=name in ("droop", "drop")) if series else []

    def channel_that_reads(values: list[float]) -> str:
        return next((series.heading for series in channels if _agree(_pascals(series), values)), "")

    setpoints = column("setpoint") or column("estimated setpoint")
    outlets = [setpoint - droop for setpoint, droop in zip(setpoints, column("droop"), strict=False)]
    inlets = [outlet + drop for outlet, drop in zip(outlets, column("drop"), strict=False)]
    gauges = [series for series in channels if _pascals(series) and not _agree(_pascals(series), setpoints)]
    found = {
        "tag": None if tag == UNTAGGED else tag,
        "outlet_column": channel_that_reads(outlets),
        "inlet_column": channel_that_reads(inlets) or ("none" if len(gauges) == 1 else None),
        "flow_column": _meter(tag, channels, derived),
    }
    # A setpoint that a channel gave may vary, and is found as any logged setpoint is.
    if (setpoint := derived.get(f"{tag} setpoint")) and not channel_that_reads(setpoints):
        found["setpoint"] = f"{_numbers(setpoint)[0]:.10g} {setpoint.unit}"
    return replace(
        stated, **{key: value for key, value in found.items() if value and not getattr(stated, key)}
    )


def _ask_for_tag(tags: list[str], ask: Ask) -> str:
    problem, fix = f"The export has several regulators: {', '.join(tags)}.", "Name one with --tag."
    return ask(Question("tag", problem, fix, "Which one?", tags[0], {tag: tag for tag in tags}))


def _meter(tag: str, channels: list[ColumnSeries], derived: dict[str, ColumnSeries]) -> str:
    """A flow that was typed or calculated is not a reading, and is left out."""
    meters = [series for series in channels if find_unit(series.unit, "flow")]
    if len(meters) > 1 and f"{tag} flow" in derived:
        meters = [series for series in meters if _agree(_numbers(series), _numbers(derived[f"{tag} flow"]))]
    return meters[0].heading if meters else "none"


def _name_of(series: ColumnSeries) -> str:
    return re.sub(r" \[[^\[]*\]$", "", series.heading)


def _numbers(series: ColumnSeries) -> list[float]:
    return [parse_leniently(cell_at(row, series.index)) for _, row in series.layout.table.sample]


def _pascals(series: ColumnSeries, *, is_difference: bool = False) -> list[float]:
    if not (unit := find_unit(series.unit, "pressure")):
        return []
    return [value * unit.factor if is_difference else unit.to_si(value) for value in _numbers(series)]


def _agree(one: list[float], other: list[float]) -> bool:
    pairs = [(a, b) for a, b in zip(one, other, strict=False) if math.isfinite(a + b)]
    return bool(pairs) and all(math.isclose(a, b, rel_tol=_ROUNDING) for a, b in pairs)
