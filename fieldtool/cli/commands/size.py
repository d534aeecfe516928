from typing import Any

import click

from fieldtool.cli.options import sizing as sizing_options
from fieldtool.cli.options.sizing import number, rare
from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.sizing import calculator
from fieldtool.sizing.case import parse_sizing_case
from fieldtool.sizing.selection import SAFETY_FACTOR


@click.command("size")
@click.option("--fluid", help="See `fieldtool fluids`.")
@click.option("--inlet", metavar="PRESSURE", help='Such as "100 psig".')
@click.option("--outlet", metavar="PRESSURE")
@click.option("--flow", metavar="FLOW", help='Such as "100 scfm" or "20 gpm".')
@sizing_options.regulator
@click.option("--passes", metavar="LINE", help='Or "50 scfm of air from 100 to 75 psig".')
@click.option("--pipe", metavar="SIZE", help='After the regulator, such as "3/4 in".')
@click.option("--pipe-length", metavar="LENGTH")
@sizing_options.conditions
@rare("--valve-size", "SIZE", 'Such as "1 in": checks water\'s velocity.')
@rare("--interstage", "PRESSURE", "Size two stages, each on its own drop.")
@number(
    "--safety-factor", f"On the Cv to order; {SAFETY_FACTOR} by default.", default=SAFETY_FACTOR, hidden=True
)
@click.option("--methods", is_flag=True, hidden=True, help="Show the gas equations side by side.")
@json_option
@sizing_options.help_all()
def command(as_json: bool, methods: bool, **duty: Any) -> None:
    """Give three of --inlet, --outlet, --flow and --cv to get the fourth, or all four to get the margin.

    A liquid's drop needs only --flow and --cv. A pipe's loss needs no --cv.
    """
    result = calculator.answer(parse_sizing_case(**duty))
    if as_json:
        print_json(result)
        return
    if not result["possible"]:
        print_text(result["notes"].pop(0), bold=True, fg="red")
    print_table(calculator.rows(result), heading=False)
    close = len({each["possible"] for each in result.get("methods", {}).values()}) > 1
    if "methods" in result and (methods or close):
        print_text()
        print_table(calculator.method_rows(result))
        print_text(
            "This is too close to call: it passes by one method and fails by another."
            if close
            else "The methods differ because each hides its own xT. Use one of them throughout."
        )
    print_text()
    for note in result["notes"]:
        print_text(note)
