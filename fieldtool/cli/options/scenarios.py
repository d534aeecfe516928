"""Starting the simulator, for `demo` and `simulate`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from fieldtool.cli.terminal.output import print_table
from fieldtool.errors import InputError
from simulators.rig import PROTOCOLS, Rig
from simulators.scenario import SimulatorError, load_scenario, scenario_names


def _list(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        print_table([(name, load_scenario(name).description) for name in scenario_names()], heading=False)
        ctx.exit()


list_option = click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list, help="List the scenarios."
)
protocol_option = click.option(
    "--protocol", type=click.Choice(PROTOCOLS), default="modbus-tcp", show_default=True
)


@contextmanager
def as_input_errors() -> Iterator[None]:
    try:
        yield
    except SimulatorError as error:
        raise InputError(str(error)) from None


def start_rig(scenario: str, protocol: str, **options: Any) -> Rig:
    with as_input_errors():
        return Rig(load_scenario(scenario), protocol, **options)
