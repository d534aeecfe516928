import click

from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.errors import InputError
from fieldtool.physics.display import significant
from fieldtool.physics.fluids import Fluid, find_fluid, make_fluid
from fieldtool.physics.rating import named_coefficient
from fieldtool.physics.units import (
    ATMOSPHERE,
    SIXTY_F,
    checked_atmosphere,
    doubtful_point,
    parse_quantity,
    split_quantity,
)
from fieldtool.sizing.asked import check_ranges
from fieldtool.sizing.converter import Conditions, convert


@click.command("convert", context_settings={"ignore_unknown_options": True})  # so that -40 F is no option
@click.argument("words", metavar="QUANTITY [UNIT]", nargs=-1, required=True)
@click.option("--to", metavar="UNIT", help="The unit wanted; all the usual ones by default.")
@click.option("--fluid", help="The fluid of a flow; air or water by default.")
@click.option("--sg", type=float, help="Or its specific gravity, with --phase.")
@click.option("--phase", type=click.Choice(["gas", "liquid"]))
@click.option("--heating-value", metavar="VALUE", help='Of a fuel gas, such as "1030 Btu/scf".')
@click.option("--to-fluid", metavar="FLUID", help="Give the flow of this fluid through the same valve.")
@click.option("--pressure", metavar="PRESSURE", help="Of an actual volume such as acfm.")
@click.option("--temperature", metavar="TEMPERATURE", help="Of an actual volume; 60 F by default.")
@click.option("--atmosphere", metavar="PRESSURE", help="14.696 psia by default.")
@json_option
def command(
    words: tuple[str, ...], to: str | None, sg: float | None, as_json: bool, **given: str | None
) -> None:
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
    conditions = Conditions(
        _fluid(given["fluid"], given["phase"], sg, given["heating_value"]),
        find_fluid(given["to_fluid"]) if given["to_fluid"] else None,
        parse_quantity(given["pressure"], "pressure") if given["pressure"] else None,
        parse_quantity(given["temperature"], "temperature").si() if given["temperature"] else SIXTY_F,
        checked_atmosphere(parse_quantity(given["atmosphere"], "pressure"))
        if given["atmosphere"]
        else ATMOSPHERE,
    )
    result = convert(quantity, to or " ".join(word for word in rest if word != "to") or None, conditions)
    if as_json:
        print_json(result)
        return
    rows = [(significant(each["value"], 5), each["unit"], "") for each in result["results"]]
    rows += [
        (significant(each["value"], 5), each["unit"], name.replace("_", " "))
        for name, each in result["related"].items()
        if name not in ("proof_pressure", "burst_pressure")  # rules of thumb, which would pass for ratings
    ]
    print_table(rows, heading=False)
    if not named_coefficient(quantity) and (doubt := doubtful_point(quantity)):
        print_text(doubt)


def _fluid(name: str | None, phase: str | None, sg: float | None, heating_value: str | None) -> Fluid | None:
    check_ranges({"sg": sg})
    if not (name or sg):
        return None
    return make_fluid(name, "gas" if phase == "gas" else "liquid" if phase else None, sg).heating(
        heating_value
    )
