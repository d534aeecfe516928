"""The options of every command that reads a log or a logger's file."""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.sections import section
from fieldtool.study.sources.opening import OpenOptions
from fieldtool.study.sources.span import TimeSpan
from fieldtool.tables.options import TIME_UNITS, SkidOptions, TableOptions

_part = section("Which readings")
_regulator = section("The regulator, for a file with no skid file")
_columns = section("Columns and units, if they are not detected")
_times = section("Times, if they are not detected")
_job = section("For the report")

_OPENER_OPTIONS = (
    click.option("--skid", type=Path, metavar="SKID", help="The skid file. For a log, a corrected one."),
    _regulator("--fluid", metavar="NAME", help="Such as water, air or natural gas."),
    _regulator("--setpoint", metavar="PRESSURE", help='Such as "55 psi". If left out, it is estimated.'),
    _regulator("--tag", metavar="NAME", help="The regulator's tag, such as PCV-101."),
    _regulator("--cv", metavar="NUMBER", help="Its Cv, to have the size checked."),
    _regulator("--kv", metavar="NUMBER", help="Or its Kv."),
    _regulator("--cg", metavar="NUMBER", help="Or its Cg, with --c1."),
    _regulator("--c1", metavar="NUMBER", help="Cg divided by Cv, from the data sheet."),
    _regulator("--bore", metavar="LENGTH", help='Or its orifice size, such as "1/4 in".'),
    _regulator("--maop", metavar="PRESSURE", help="The MAOP of the downstream piping."),
    _regulator("--pipe", metavar="SIZE", help="The pipe from the regulator to the outlet gauge."),
    _regulator("--pipe-length", metavar="LENGTH", help="The length of that pipe."),
    _regulator("--temperature", metavar="TEMP", help="The fluid's temperature; 60 F by default."),
    _regulator("--heating-value", metavar="VALUE", help='For fuel gas, such as "1030 Btu/scf".'),
    _regulator("--save-skid", type=Path, metavar="FILE", help="Save all this as a skid file for next time."),
    _columns("--inlet-column", metavar="NAME", help='A heading, a column number, or "none".'),
    _columns("--outlet-column", metavar="NAME", help="A heading or a column number."),
    _columns("--flow-column", metavar="NAME", help='A heading, a column number, or "none".'),
    _columns("--inlet-unit", metavar="UNIT", help="Such as psig or bar."),
    _columns("--outlet-unit", metavar="UNIT", help="Such as psig or inWC."),
    _columns("--flow-unit", metavar="UNIT", help="Such as scfm or gpm."),
    _columns("--units", type=click.Choice(["file", "skid"]), help="Which unit is right, if the two differ."),
    _columns("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    _columns("--tag-column", metavar="NAME", help="In a file with one reading per row, the tags."),
    _columns("--value-column", metavar="NAME", help="In such a file, the readings."),
    _columns("--sheet", metavar="NAME", help="The sheet of a workbook."),
    _columns("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
    _times("--time-column", metavar="NAME", help='A heading, a column number, or "DATE,TIME".'),
    _times(
        "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="The order of day, month and year."
    ),
    _times("--timezone", metavar="ZONE", help="The file's time zone, if it is not this computer's."),
    _times(
        "--time-unit",
        type=click.Choice(TIME_UNITS),
        metavar="UNIT",
        help=f"For times that are plain numbers: {', '.join(TIME_UNITS)}.",
    ),
    _times("--interval", metavar="TIME", help="For a file with no times, the time between rows."),
    _times("--start", multiple=True, metavar="[FILE=]WHEN", help="For a file with no dates, when it began."),
    _times("--shift", multiple=True, metavar="[FILE=]TIME", help="Add this to a logger's clock."),
    _job("--site", metavar="NAME", help="Where the regulator is."),
    _job("--customer", metavar="NAME", help="Who the report is for."),
)


def session_key(text: str | int) -> int | str:
    """A session's number, or its name."""
    return int(text) if re.fullmatch(r"-?\d{1,18}", str(text)) else text


def with_opener(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that say how to read a file, and passes them to the command as `opener`."""
    names = [
        "site",
        "customer",
        *(each.name for kind in (SkidOptions, TableOptions) for each in fields(kind)),
    ]

    @wraps(function)
    def command(skid: Path | None, save_skid: Path | None, **others: Any) -> None:
        options = OpenOptions.from_keywords(None, **{name: others.pop(name) for name in names})
        function(opener=Opener(skid, options, save_skid), **others)

    decorated: Callable[..., None] = command
    for option in reversed(_OPENER_OPTIONS):
        decorated = option(decorated)
    return decorated


def with_selection(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the files, --session, --from and --to, and passes them to the command as `selection`."""

    @click.argument("files", metavar="[FILE]...", nargs=-1, type=Path)
    @_part("--session", type=session_key, metavar="N", help="By number or name; the newest by default.")
    @_part("--from", "since", metavar="TIME", help='Time from the start (90s, 1:30), or "2026-03-04 10:30".')
    @_part("--to", "until", metavar="TIME", help="The same, for the end.")
    @wraps(function)
    def command(
        files: tuple[Path, ...],
        session: int | str | None,
        since: str | None,
        until: str | None,
        **others: Any,
    ) -> None:
        function(selection=Selection(files, session, TimeSpan(since, until)), **others)

    return command
