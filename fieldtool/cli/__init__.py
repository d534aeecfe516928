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

COMMANDS = {
    "demo": "Run the live screen on a simulated skid.",
    "check": "Judge a regulator from a few gauge readings.",
    "init": "Write a skid file, by questions or as a template.",
    "scan": "List ports, or find the instruments on one.",
    "read": "Take one reading of each channel.",
    "zero": "Store each transmitter's offset at atmosphere.",
    "monitor": "Run the live screen, and log.",
    "record": "Log without a screen.",
    "sessions": "List, name or delete the sessions in a log.",
    "replay": "Run the screen on a log or table.",
    "analyze": "Print the findings of a log or table.",
    "report": "Write the field report as HTML or PDF.",
    "compare": "Set two sessions side by side: as found, as left.",
    "import": "Add a CSV, TSV or xlsx table to a log.",
    "export": "Write samples and derived values as CSV or xlsx.",
    "size": "Solve for Cv, flow, outlet or inlet.",
    "relief": "Screen the relief valve for a regulator that fails open.",
    "fluids": "List the known gases and liquids.",
    "convert": "Convert pressures, flows, temperatures and leak rates.",
    "simulate": "Serve virtual instruments, and write their skid file.",
}
_MODULES = {"import": "import_table"}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyze" if cmd_name == "analyse" else cmd_name
        if name not in COMMANDS:
            return None
        gc.set_threshold(50_000)  # imports and long logs make many objects and few cycles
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
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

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
