from typing import Any

import click

from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.errors import InputError
from fieldtool.physics.display import significant
from fieldtool.physics.fluids import find_fluid, make_fluid
from fieldtool.physics.units import (
    SIXTY_F,
    ambiguous_number_note,
    parse_atmosphere,
    parse_quantity,
    split_quantity,
)
from fieldtool.physics.valve.rating import named_coefficient
from fieldtool.sizing.converter import Conditions, convert
from fieldtool.sizing.json_output import conversion_json
from fieldtool.sizing.options import check_ranges

# Proof and burst pressures have no label and are not printed: they could be mistaken for ratings.
_LABELS = {"heating_value": "heating value", "as_a_real_gas": "as a real gas"}
_LABELS_WITH_ALL_UNITS = _LABELS | {
    "air_equivalent": "air equivalent",
    "air_equivalent_at_70_F": "air equivalent at 70 F",
    "zero_leak_limit": "zero leak limit",
}


@click.command("convert", context_settings={"ignore_unknown_options": True})  # so -40 F is not an option
@click.argument("words", metavar="QUANTITY [UNIT]", nargs=-1, required=True)
@click.option("--to", metavar="UNIT", help="The unit wanted; all the usual ones by default.")
@click.option("--fluid", help="The fluid of a flow; air or water by default.")
@click.option("--sg", type=float, help="Or its specific gravity, with --phase.")
@click.option("--phase", type=click.Choice(["gas", "liquid"]))
@click.option("--heating-value", metavar="VALUE", help='For a fuel gas, such as "1030 Btu/scf".')
@click.option("--to-fluid", metavar="FLUID", help="Give the flow of this fluid through the same valve.")
@click.option("--pressure", metavar="PRESSURE", help="For an actual volume such as acfm.")
@click.option("--temperature", metavar="TEMPERATURE", help="For an actual volume; 60 F by default.")
@click.option("--atmosphere", metavar="PRESSURE", help="14.696 psia by default.")
@json_option
def command(words: tuple[str, ...], to: str | None, sg: float | None, as_json: bool, **given: Any) -> None:
    """Convert a pressure, flow, heat rate, leak rate, temperature, length, volume, weight, Cv or Kv.

    \b
    fieldtool convert "100 psig" bar
    fieldtool convert "20 acfm" scfm --pressure "294 psia"
    fieldtool convert "1 lb/min" --fluid helium
    fieldtool convert "199,000 BTU" CFH --fluid propane
    fieldtool convert "5 gpm" --to-fluid kerosene
    """
    if option := next((word for word in words if word.startswith("--")), None):
        raise InputError(f"There is no option {option}. See `fieldtool convert --help`.")
    quantity, *rest = words
    if rest and (quantity.isalpha() or not (named_coefficient(quantity) or split_quantity(quantity)[1])):
        quantity = f"{quantity} {rest.pop(0)}"
    check_ranges({"sg": sg})
    fluid = make_fluid(given["fluid"], given["phase"], sg) if given["fluid"] or sg else None
    conditions = Conditions(
        fluid.heating(given["heating_value"]) if fluid else None,
        find_fluid(given["to_fluid"]) if given["to_fluid"] else None,
        parse_quantity(given["pressure"], "pressure") if given["pressure"] else None,
        parse_quantity(given["temperature"], "temperature").si() if given["temperature"] else SIXTY_F,
        parse_atmosphere(given["atmosphere"]),
    )
    to = to or " ".join(word for word in rest if word != "to") or None
    conversion = convert(quantity, to, conditions)
    if as_json:
        print_json(conversion_json(conversion))
        return
    labels = _LABELS if to else _LABELS_WITH_ALL_UNITS
    figures = [(each, "") for each in conversion.results]
    figures += [(each, labels[key]) for key, each in conversion.related.items() if key in labels]
    rows = [(significant(each.value or 0.0, 5), each.unit, label) for each, label in figures]
    print_table(rows, heading=False)
    if not named_coefficient(quantity) and (note := ambiguous_number_note(quantity)):
        print_text(note)
