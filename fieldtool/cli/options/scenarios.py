"""Starting the simulator, for `demo` and `simulate`."""

from typing import Any

import click

from fieldtool.cli.terminal.output import print_message
from fieldtool.errors import InputError
from fieldtool.tui.home.demo_groups import group_demos
from simulators.rig import PROTOCOLS, Rig
from simulators.scenario import SimulatorError, load_scenario, scenario_descriptions


def _list(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        descriptions = scenario_descriptions()
        width = max(map(len, descriptions))
        for heading, names in group_demos(descriptions).items():
            print_message(f"\n{heading}:")  # on stderr, so that a script reads only scenario lines
            for name in names:
                click.echo(f"{name:<{width}}  {descriptions[name]}")
        ctx.exit()


list_option = click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list, help="List the scenarios."
)
protocol_option = click.option(
    "--protocol", type=click.Choice(PROTOCOLS), default="modbus-tcp", show_default=True
)


def start_rig(scenario: str, protocol: str, **options: Any) -> Rig:
    try:
        return Rig(load_scenario(scenario), protocol, **options)
    except SimulatorError as error:
        raise InputError(str(error)) from None
