"""Building a skid from the command's options and the files' own headings, units and values."""

from collections.abc import Sequence
from dataclasses import replace

from fieldtool.errors import InputError
from fieldtool.physics.fluids import make_fluid
from fieldtool.physics.units import ATMOSPHERE, Unit, parse_quantity, parse_unit
from fieldtool.skid import Skid
from fieldtool.skid.editing import skid_from_options
from fieldtool.skid.model import UNTAGGED
from fieldtool.source import Note
from fieldtool.tables.channels.choose_columns import ROLES, ColumnChooser
from fieldtool.tables.channels.choose_units import flow_unit, pressure_units
from fieldtool.tables.channels.gauges import Gauge, gauges_of
from fieldtool.tables.channels.own_export import stated_by_export
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.options import Ask, Question, SkidOptions

_PLACEHOLDER_SETPOINT = "1 mbarg"


def infer_skid(layouts: Sequence[Layout], options: SkidOptions, ask: Ask) -> tuple[Skid, list[Note]]:
    """Return the skid and notes on what was chosen. The caller must replace an estimated setpoint."""
    if options.setpoint:
        check_setpoint(str(options.setpoint))
    stated = stated_by_export(layouts[0], options, ask)
    gauges = gauges_of(layouts)
    stated = replace(
        stated, fluid=_fluid(stated, gauges, ask), setpoint=stated.setpoint and str(stated.setpoint)
    )
    notes: list[Note] = []
    chooser = ColumnChooser(stated, gauges, ask, notes)

    chosen = chooser.pressures()
    units = pressure_units(chosen, stated, ask, notes)
    if not stated.setpoint and (setpoint := chooser.logged_setpoint(units["outlet"])):
        chosen["setpoint"] = setpoint
        units["setpoint"] = setpoint.unit or units["outlet"]
    meter = chooser.flow_meter(taken=list(chosen.values()))
    if meter and (unit := flow_unit(meter, stated, ask, notes)):
        chosen["flow"] = meter
        units["flow"] = unit

    content = {
        "name": layouts[0].sheet.path.stem.strip()[:200] or "Skid",
        "fluid": {"name": stated.fluid} | _given(stated, "temperature", "heating_value"),
        "regulator": [_regulator(stated, chosen, units)],
        "channel": {tag: _channel(chosen[tag], units[tag]) for tag in ROLES if tag in chosen},
    }
    return skid_from_options(content), notes


def check_setpoint(text: str) -> None:
    if parse_quantity(text, "pressure", default=parse_unit("psi")).si() <= ATMOSPHERE:
        raise InputError(f'The setpoint "{text}" is not above atmosphere. Check the sign and the unit.')


def with_unit(pressure: str, default: Unit) -> str:
    """Write a typed pressure for a skid file, with the default unit if it has none."""
    quantity = parse_quantity(pressure, "pressure", default=default)
    return f"{quantity.value:.10g} {quantity.unit.label}"


def _fluid(stated: SkidOptions, gauges: Sequence[Gauge], ask: Ask) -> str:
    if stated.fluid:
        make_fluid(stated.fluid)  # raises for an unknown name
        return stated.fluid
    is_gas = any(g.unit and g.unit.basis in ("standard", "actual", "heat") for g in gauges)
    problem, fix = "The fluid is not stated.", "Add --fluid, or --skid with a skid file."
    prompt = "Its name, such as water, air or natural gas"
    return ask(Question("fluid", problem, fix, prompt, "air" if is_gas else "water", check=make_fluid))


def _regulator(stated: SkidOptions, chosen: dict[str, Gauge], units: dict[str, Unit]) -> dict[str, object]:
    keys: dict[str, object] = {"tag": stated.tag or UNTAGGED}
    if stated.setpoint:
        keys["setpoint"] = with_unit(stated.setpoint, units["outlet"])
    elif "setpoint" in chosen:
        keys["setpoint"] = f"{chosen['setpoint'].level:.4g} {units['setpoint'].label}"
    else:
        keys |= {"setpoint": _PLACEHOLDER_SETPOINT, "setpoint_basis": "estimated"}
    keys |= _given(stated, "cv", "kv", "cg", "c1", "bore", "pipe", "pipe_length")
    if stated.maop:
        keys["maop"] = with_unit(str(stated.maop), units["outlet"])
    return keys | {role: tag for tag, role in ROLES.items() if tag in chosen}


def _channel(gauge: Gauge, unit: Unit) -> dict[str, object]:
    keys: dict[str, object] = {"unit": unit.label, "column": gauge.column}
    if gauge.own_file:
        keys["file"] = gauge.series.layout.sheet.place
    return keys


def _given(stated: SkidOptions, *keys: str) -> dict[str, object]:
    return {key: value for key in keys if (value := getattr(stated, key)) is not None}
