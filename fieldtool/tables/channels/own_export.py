"""What fieldtool's own export says of its regulator, so that it can be read with no skid file."""

import math
import re
from dataclasses import replace

from fieldtool.errors import InputError, suggest
from fieldtool.physics.units import find_unit
from fieldtool.skid.model import UNTAGGED
from fieldtool.tables.files.sheet import cell_at
from fieldtool.tables.layout.layout import ColumnSeries, Layout
from fieldtool.tables.options import Ask, Question, SkidOptions
from fieldtool.tables.values.numbers import parse_leniently

_LAST_OF_A_REGULATOR = " flow source"
_ROUNDING = 1e-4  # derived values are written to six figures


def stated_by_export(layout: Layout, duty: SkidOptions, ask: Ask) -> SkidOptions:
    """Fills in the tag, the setpoint and the columns. Any other file leaves `duty` as it is."""
    names = layout.table.names
    tags = [name.removesuffix(_LAST_OF_A_REGULATOR) for name in names if name.endswith(_LAST_OF_A_REGULATOR)]
    if "elapsed_s" not in names or not tags:
        return duty
    tag = tags[0] if len(tags) == 1 else duty.tag or _ask_for_tag(tags, ask)
    if tag not in tags:
        raise InputError(f'The export has no regulator "{tag}". {suggest(tag, tags)}')
    channels = [offer for offer in layout.offers if f"{_name_of(offer)} quality" in names]
    derived = {_name_of(offer): offer for offer in layout.offers if offer not in channels}

    def column(name: str) -> list[float]:
        return (
            _pascals(derived[f"{tag} {name}"], is_difference=name in ("droop", "drop"))
            if f"{tag} {name}" in derived
            else []
        )

    def channel_that_reads(values: list[float]) -> str:
        return next((offer.heading for offer in channels if _agree(_pascals(offer), values)), "")

    setpoints = column("setpoint") or column("estimated setpoint")
    outlets = [setpoint - droop for setpoint, droop in zip(setpoints, column("droop"), strict=False)]
    inlets = [outlet + drop for outlet, drop in zip(outlets, column("drop"), strict=False)]
    gauges = [offer for offer in channels if _pascals(offer) and not _agree(_pascals(offer), setpoints)]
    found = {
        "tag": None if tag == UNTAGGED else tag,
        "outlet_column": channel_that_reads(outlets),
        "inlet_column": channel_that_reads(inlets) or ("none" if len(gauges) == 1 else None),
        "flow_column": _meter(tag, channels, derived),
    }
    # A setpoint that a channel gave may vary, and is found as any logged setpoint is.
    if (stated := derived.get(f"{tag} setpoint")) and not channel_that_reads(setpoints):
        found["setpoint"] = f"{_numbers(stated)[0]:.10g} {stated.unit}"
    return replace(duty, **{key: value for key, value in found.items() if value and not getattr(duty, key)})


def _ask_for_tag(tags: list[str], ask: Ask) -> str:
    problem, fix = f"The export has several regulators: {', '.join(tags)}.", "Name one with --tag."
    return ask(Question("tag", problem, fix, "Which one?", tags[0], {tag: tag for tag in tags}))


def _meter(tag: str, channels: list[ColumnSeries], derived: dict[str, ColumnSeries]) -> str:
    """A flow that was stated or worked out is no reading, and is left out."""
    meters = [offer for offer in channels if find_unit(offer.unit, "flow")]
    if len(meters) > 1 and f"{tag} flow" in derived:
        meters = [offer for offer in meters if _agree(_numbers(offer), _numbers(derived[f"{tag} flow"]))]
    return meters[0].heading if meters else "none"


def _name_of(offer: ColumnSeries) -> str:
    return re.sub(r" \[[^\[]*\]$", "", offer.heading)


def _numbers(offer: ColumnSeries) -> list[float]:
    return [parse_leniently(cell_at(row, offer.index)) for _, row in offer.layout.table.sample]


def _pascals(offer: ColumnSeries, *, is_difference: bool = False) -> list[float]:
    if not (unit := find_unit(offer.unit, "pressure")):
        return []
    return [value * unit.factor if is_difference else unit.to_si(value) for value in _numbers(offer)]


def _agree(one: list[float], other: list[float]) -> bool:
    pairs = [(a, b) for a, b in zip(one, other, strict=False) if math.isfinite(a + b)]
    return bool(pairs) and all(math.isclose(a, b, rel_tol=_ROUNDING) for a, b in pairs)
