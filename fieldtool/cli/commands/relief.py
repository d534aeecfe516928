from typing import Any

import click

from fieldtool.cli.options import sizing as sizing_options
from fieldtool.cli.options.sizing import rare
from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.sizing import relief_text
from fieldtool.sizing.failure import parse_failure
from fieldtool.sizing.json_output import relief_json
from fieldtool.sizing.relief import size_relief


@click.command("relief")
@click.option("--fluid", help="See `fieldtool fluids`.")
@click.option("--inlet", metavar="PRESSURE", help="The highest pressure that can reach it.")
@click.option("--maop", metavar="PRESSURE", help="The MAOP of the downstream piping.")
@click.option("--outlet", metavar="PRESSURE", help="Or the relieving pressure, with overpressure.")
@sizing_options.regulator
@rare("--passes", "RATING", 'In place of --cv: "50 scfm of air from 100 to 75 psig".')
@sizing_options.conditions
@rare("--back-pressure", "PRESSURE", "At the relief valve's outlet; atmosphere by default.")
@json_option
@sizing_options.help_all()
def command(as_json: bool, **options: Any) -> None:
    """Size the relief orifice for the flow of a regulator that has failed open.

    Give the wide-open --cv, or --cg with --c1. This is a screening check, not a certified design.
    """
    relief = size_relief(parse_failure(**options))
    if as_json:
        print_json(relief_json(relief))
        return
    print_table(list(relief_text.rows(relief)), heading=False)
    print_text()
    for note in relief_text.notes(relief):
        print_text(note)
    print_text(relief_text.SCREENING, bold=True)
