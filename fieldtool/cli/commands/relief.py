from typing import Any

import click

from fieldtool.cli.options import sizing as sizing_options
from fieldtool.cli.options.sizing import rare
from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.sizing import relief
from fieldtool.sizing.failure import parse_failure


@click.command("relief")
@click.option("--fluid", help="See `fieldtool fluids`.")
@click.option("--inlet", metavar="PRESSURE", help="The highest that can reach the regulator.")
@click.option("--maop", metavar="PRESSURE", help="Of the piping downstream.")
@click.option("--outlet", metavar="PRESSURE", help="Or the relieving pressure, with overpressure.")
@sizing_options.regulator
@rare("--passes", "LINE", 'In place of --cv: "50 scfm of air from 100 to 75 psig".')
@sizing_options.conditions
@rare("--back-pressure", "PRESSURE", "At the relief's outlet; atmosphere by default.")
@json_option
@sizing_options.help_all()
def command(as_json: bool, **failure: Any) -> None:
    """The flow of a regulator that has failed open, and the relief orifice that passes it.

    Give the wide-open --cv, or --cg with --c1. This is a screening check, not a certified design.
    """
    result = relief.answer(parse_failure(**failure))
    if as_json:
        print_json(result)
        return
    print_table(relief.rows(result), heading=False)
    print_text()
    for note in result["notes"]:
        print_text(note, bold=note == relief.SCREENING)
