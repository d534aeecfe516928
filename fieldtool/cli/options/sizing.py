"""The options that `size` and `relief` share. The rare ones are listed only by --help-all."""

from collections.abc import Callable
from typing import Any, TypeAlias

import click

from fieldtool.physics.units import parse_number
from fieldtool.physics.valve.gas_methods import METHODS

Decorator: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]


def number(name: str, text: str, **options: Any) -> Decorator:
    return click.option(
        name, type=lambda value: parse_number(str(value)), metavar="NUMBER", help=text, **options
    )


def rare(name: str, metavar: str, text: str) -> Decorator:
    return click.option(name, metavar=metavar, help=text, hidden=True)


def _together(*options: Decorator) -> Decorator:
    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _help_all(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if not wanted or ctx.resilient_parsing:
        return
    hidden = [each for each in ctx.command.params if isinstance(each, click.Option) and each.hidden]
    formatter = ctx.make_formatter()
    with formatter.section("More options"):
        names = [each.opts[0] if each.is_flag else f"{each.opts[0]} {each.metavar}" for each in hidden]
        formatter.write_dl([(name, each.help or "") for name, each in zip(names, hidden, strict=True)])
    click.echo(f"{ctx.get_help()}\n\n{formatter.getvalue()}", nl=False)
    ctx.exit()


def help_all(text: str = "Also Kv, Cg, xT, your own fluid and more.") -> Decorator:
    return click.option(
        "--help-all", is_flag=True, is_eager=True, expose_value=False, callback=_help_all, help=text
    )


regulator = _together(
    number("--cv", "The regulator's Cv."),
    click.option("--bore", metavar="LENGTH", help='Or its orifice, such as "1/4 in".'),
    number("--kv", "In place of --cv.", hidden=True),
    number("--cg", "In place of --cv, with --c1.", hidden=True),
    number("--c1", "Cg divided by Cv.", hidden=True),
    number("--xt", "For a gas: the pressure drop ratio at which it chokes.", hidden=True),
    number("--fl", "For a liquid: the pressure recovery factor.", hidden=True),
    rare("--method", "NAME", f"The gas equation: {', '.join(METHODS)}."),
    number("--series", "The Cv of a device in series, upstream. Repeatable.", multiple=True, hidden=True),
    number("--parallel", "The Cv of a device in parallel. Repeatable.", multiple=True, hidden=True),
)
conditions = _together(
    click.option("--temperature", metavar="TEMP", help="60 F by default; steam is saturated."),
    rare("--heating-value", "VALUE", 'For a fuel gas, such as "1030 Btu/scf".'),
    number("--sg", "Specific gravity, for your own fluid.", hidden=True),
    click.option(
        "--phase",
        type=click.Choice(["gas", "liquid"]),
        metavar="gas|liquid",
        help="With --sg, if the flow unit does not show it.",
        hidden=True,
    ),
    number("--gamma", "Ratio of specific heats.", hidden=True),
    number("--z", "Compressibility, in place of the built-in value.", hidden=True),
    rare("--viscosity", "VISCOSITY", "In cP, mPa s, cSt or SSU."),
    rare("--vapor-pressure", "PRESSURE", "For a liquid, as an absolute pressure."),
    rare("--critical-pressure", "PRESSURE", "For a liquid, as an absolute pressure."),
    rare("--atmosphere", "PRESSURE", "14.696 psia by default."),
    click.option("--flow-unit", metavar="UNIT", help="The flow unit of the result."),
)
