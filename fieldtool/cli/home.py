"""`fieldtool` alone on a terminal: the home screen, and the commands that are chosen on it."""

import contextlib
import sys
import traceback
from datetime import datetime

import click

from fieldtool.cli.terminal.output import command_line, print_message
from fieldtool.tui.home.app import SKID, Home, Memory

_INTERRUPTED = 130


def run_home(group: click.Group) -> None:
    memory = Memory()
    while arguments := Home(memory, _scenarios).run():
        if arguments[0] == "monitor" and not SKID.exists():
            code = _run(group, ["init", str(SKID)])
            if not SKID.exists():
                if code:
                    _wait_for_enter()
                continue
        if arguments[0] == "report":
            arguments += ["-o", f"report-{datetime.now():%Y%m%d-%H%M%S}.html"]
        code = _run(group, arguments)
        # Replaying a logger's file prints notes on how it was read. Replaying a session prints nothing.
        is_screen = arguments[0] == "fleet" or (
            arguments[0] == "replay" and arguments[-1].startswith("--session")
        )
        if (code or not is_screen) and code != _INTERRUPTED:
            _wait_for_enter()


def _scenarios() -> dict[str, str]:
    from simulators.scenario import scenario_descriptions  # slow to import

    return scenario_descriptions()


def _run(group: click.Group, arguments: list[str]) -> int:
    """Run a command and return its exit code. The command is printed so that the user can learn it."""
    print_message(f"\n> {command_line(arguments)}")
    try:
        return int(group.main(arguments, "fieldtool", standalone_mode=False) or 0)
    except click.ClickException as error:
        print_message(f"Error: {error.format_message()}")
    except click.Abort:
        return _INTERRUPTED
    except Exception:
        print_message(
            f"{traceback.format_exc()}Error: this is a bug in fieldtool. Please report the lines above."
        )
    return 2


def _wait_for_enter() -> None:
    print_message("\nPress Enter for the home screen.")
    with contextlib.suppress(KeyboardInterrupt):
        sys.stdin.readline()
