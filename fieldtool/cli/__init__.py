"""The command line. Each command's module loads only when it is run, so that --help is quick."""

import gc
import importlib
import io
import sys
from typing import Any

import click

from fieldtool.cli.terminal.output import checked_output, print_message
from fieldtool.errors import FieldtoolError
from fieldtool.textfile import printable_lines
from fieldtool.version import VERSION

_SECTIONS = {
    "Start here": {
        "demo": "See it work on a simulated skid.",
        "analyze": "Find what is wrong, from a logger's file or a log.",
        "check": "Find what is wrong, from a few gauge readings.",
    },
    "With live instruments": {
        "init": "Find the instruments and write a skid file.",
        "monitor": "Watch the instruments on the screen, and log them.",
        "record": "Log the instruments with no screen.",
        "read": "Take one reading from each instrument.",
        "scan": "List the serial ports, or find the instruments on one.",
        "zero": "Record each vented transmitter's zero error.",
    },
    "Logs and reports": {
        "report": "Write the report to sign, as PDF or HTML.",
        "replay": "Show a log or a logger's file on the screen.",
        "compare": "Compare two sessions: as found, and as left.",
        "fleet": "Rank many regulators, and warn of those that are wearing out.",
        "sessions": "List, name or delete the sessions in a log.",
        "import": "Add a logger's file to a log.",
        "export": "Write a session to CSV or xlsx.",
    },
    "Calculators": {
        "size": "Solve for Cv, flow, outlet or inlet pressure.",
        "relief": "Check the relief size for a regulator that fails open.",
        "convert": "Convert units.",
        "fluids": "List the known gases and liquids.",
    },
    "Testing": {"simulate": "Run simulated instruments, and write their skid file."},
}
COMMANDS = [name for commands in _SECTIONS.values() for name in commands]
_MODULES = {"import": "import_table"}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyze" if cmd_name == "analyse" else cmd_name
        if name not in COMMANDS:
            return None
        gc.set_threshold(50_000)  # collect less often: long logs make many objects but few cycles
        command: click.Command = importlib.import_module(
            f"{__name__}.commands.{_MODULES.get(name, name)}"
        ).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args and not ctx.resilient_parsing and all(s and s.isatty() for s in (sys.stdin, sys.stdout)):
            from fieldtool.cli.home import run_home

            run_home(self)
            ctx.exit()
        return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        from fieldtool.cli.options.unquoted import joined

        name, command, words = super().resolve_command(ctx, args)
        words = joined(command, words) if command else words
        ctx.meta["typed"] = [name, *words]  # for an error that gives the command again, completed
        return name, command, words

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, commands in _SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), about) for name, about in commands.items()])

    def main(self, *args: Any, **options: Any) -> Any:
        try:
            with checked_output():
                return super().main(*args, **options)
        except FieldtoolError as error:  # from outside a command, as in printing --help
            print_message(f"Error: {error}")
            sys.exit(error.exit_code)
        except click.exceptions.Exit as ending:
            sys.exit(ending.exit_code)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except FieldtoolError as error:
            print_message(f"Error: {error}")
            ctx.exit(error.exit_code)
        except click.UsageError as error:  # it may quote a file's name
            raise click.UsageError(printable_lines(error.format_message()), error.ctx) from None
        except (KeyboardInterrupt, click.Abort):
            ctx.exit(130)  # click would give 1, which means that --fail-on was met


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION)
def main() -> None:
    """Find out why a pressure regulator droops. Run it alone for the home screen, or try `fieldtool demo`.

    Exit codes: 0 done, 1 --fail-on was met, 2 bad input, 3 no instrument answered.

    \b
    To complete commands with Tab in bash (likewise zsh and fish):
      eval "$(_FIELDTOOL_COMPLETE=bash_source fieldtool)"
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page must not stop a result
