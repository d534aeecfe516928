import sys

import click

from fieldtool.cli.options.fail_on import exit_if_failed, fail_on_option
from fieldtool.cli.options.sizing import help_all, rare
from fieldtool.cli.terminal.check_questions import ask, ask_next
from fieldtool.cli.terminal.findings import print_spot_check, print_spot_check_notes
from fieldtool.cli.terminal.output import json_option, print_json, print_message
from fieldtool.cli.terminal.prompts import can_ask
from fieldtool.diagnosis.findings import Severity
from fieldtool.study.spot_check.entries import missing
from fieldtool.study.spot_check.result import SpotCheck, spot_check


@click.command("check")
@click.option("--fluid", help="See `fieldtool fluids`.")
@click.option("--setpoint", metavar="PRESSURE", help='Such as "55 psi". Readings with no unit use this one.')
@click.option("--flowing", metavar="PRESSURE", help="The outlet pressure at the heaviest usual load.")
@click.option("--inlet-flowing", metavar="PRESSURE", help="The inlet pressure at that load.")
@click.option("--flow", metavar="FLOW", help='That load, such as "12 gpm" or "199,000 Btu/h".')
@click.option("--shut", metavar="PRESSURE", help="The outlet just after the load is shut off.")
@click.option("--inlet-shut", metavar="PRESSURE", help="The inlet with the load shut off.")
@click.option("--later", metavar="PRESSURE", help="The outlet a few minutes later, still shut off.")
@click.option("--wait", metavar="TIME", help='From --shut to --later, such as "5 min".')
@click.option("--cv", metavar="NUMBER", help="The regulator's Cv.")
@click.option("--bore", metavar="LENGTH", help='Or its orifice, such as "3/16 in".')
@click.option("--rating", metavar="FLOW", help='Or the capacity on its label, such as "900,000 Btu/h".')
@click.option("--kv", metavar="NUMBER", help="Or its Kv.")
@click.option("--cg", metavar="NUMBER", help="Or its Cg, with --c1.")
@click.option("--c1", metavar="NUMBER", help="Cg divided by Cv, from the data sheet.")
@click.option("--xt", metavar="NUMBER", help="For gas, xT from the data sheet.")
@click.option("--fl", metavar="NUMBER", help="For a liquid, FL from the data sheet.")
@click.option("--design-inlet", metavar="PRESSURE", help="What the supply should be.")
@click.option("--temperature", metavar="TEMPERATURE", help="60 F by default.")
@click.option("--allowed-droop", metavar="MARGIN", help='Such as "5 psi"; usually 10 % by default.')
@click.option("--lockup", metavar="MARGIN", help="The rise allowed at no flow; usually 10 % by default.")
@click.option("--accuracy", metavar="PERCENT", help="The gauges' accuracy; 2 % of the reading by default.")
@click.option("--tag", help="The regulator's name in the result.")
@rare("--passes", "LINE", 'In place of --cv: "50 scfm of air from 100 to 75 psig".')
@rare("--pipe", "SIZE", 'From the regulator to the outlet gauge, such as "3/4 in".')
@rare("--pipe-length", "LENGTH", "With an allowance for fittings.")
@rare("--valve-size", "SIZE", 'Such as "1 in": checks water\'s velocity.')
@rare("--heating-value", "VALUE", 'Of a fuel gas, such as "1030 Btu/scf".')
@rare("--viscosity", "VISCOSITY", "In cP, mPa s, cSt or SSU.")
@rare("--maop", "PRESSURE", "Of the downstream piping, to check the relief size.")
@help_all("Also a pipe, a heating value and more.")
@json_option
@fail_on_option
def command(as_json: bool, fail_on: Severity | None, **options: str | None) -> None:
    """Check a regulator from a few gauge readings, and say which reading to take next.

    Run it with no options, and it asks for the readings.
    """
    typed = {name: text for name, text in options.items() if text is not None}
    if missing(typed) and can_ask():
        typed = ask(typed)
        print_message("")
    result = spot_check(typed)
    if as_json:
        print_json(result.to_json())
    else:
        print_spot_check(result)
        if can_ask() and sys.stdout.isatty() and not fail_on:
            result = _ask_for_more(typed, result)
        print_spot_check_notes(result)
    if fail_on:
        exit_if_failed([result.assessment], fail_on)


def _ask_for_more(typed: dict[str, str], result: SpotCheck) -> SpotCheck:
    """Takes each next reading and judges again, until none is left or the user stops."""
    asked = set()
    while (reading := result.next_reading).adds and reading not in asked:
        if not (more := ask_next(reading.adds, typed)):
            break
        asked.add(reading)
        typed = more
        result = spot_check(typed)
        print_message("")
        print_spot_check(result)
    return result
