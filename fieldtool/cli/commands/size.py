from typing import Any

import click

from fieldtool.cli.options import sizing as sizing_options
from fieldtool.cli.options.sizing import number, rare
from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.sizing.calculator import solve, solve_by_each_method
from fieldtool.sizing.case import parse_sizing_case
from fieldtool.sizing.json_output import size_json
from fieldtool.sizing.notes import notes, why_impossible
from fieldtool.sizing.rows import method_rows, rows
from fieldtool.sizing.selection import SAFETY_FACTOR


@click.command("size")
@click.option("--fluid", help="See `fieldtool fluids`.")
@click.option("--inlet", metavar="PRESSURE", help='Such as "100 psig".')
@click.option("--outlet", metavar="PRESSURE")
@click.option("--flow", metavar="FLOW", help='Such as "100 scfm" or "20 gpm".')
@sizing_options.regulator
@click.option("--passes", metavar="RATING", help='Or a rating: "50 scfm of air from 100 to 75 psig".')
@click.option("--pipe", metavar="SIZE", help='Downstream pipe, such as "3/4 in".')
@click.option("--pipe-length", metavar="LENGTH")
@sizing_options.conditions
@rare("--valve-size", "SIZE", 'Such as "1 in", to check the velocity.')
@rare("--interstage", "PRESSURE", "Size two stages, each on its own drop.")
@number(
    "--safety-factor",
    f"Applied to the Cv to order; {SAFETY_FACTOR} by default.",
    default=SAFETY_FACTOR,
    hidden=True,
)
@click.option("--methods", is_flag=True, hidden=True, help="Show the gas equations side by side.")
@json_option
@sizing_options.help_all()
def command(as_json: bool, methods: bool, **options: Any) -> None:
    """Give three of --inlet, --outlet, --flow and --cv to get the fourth, or all four to get the margin.

    A liquid's drop needs only --flow and --cv. A pipe's loss needs no --cv.
    """
    sizing = solve(parse_sizing_case(**options))
    if as_json:
        print_json(size_json(sizing))
        return
    if not sizing.possible:
        print_text(f"Impossible: {why_impossible(sizing)}", bold=True, fg="red")
    print_table(rows(sizing), heading=False)
    by_method = solve_by_each_method(sizing.case)
    disagree = len({each.possible for each in by_method.values()}) > 1
    if by_method and (methods or disagree):
        print_text()
        print_table(list(method_rows(sizing, by_method)))
        print_text(
            "This is too close to call: it passes by one method and fails by another."
            if disagree
            else "The methods differ because each has its own built-in xT. Use one of them throughout."
        )
    print_text()
    for note in notes(sizing):
        print_text(note)
