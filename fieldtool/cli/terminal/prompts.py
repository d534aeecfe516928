"""Questions for someone at a terminal. They go to standard error, so that a result can be piped."""

import sys
from collections.abc import Sequence

import click

from fieldtool.cli.terminal.output import print_message
from fieldtool.textfile import printable


def can_ask() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def ask(question: str, choices: Sequence[str]) -> str:
    """One of the choices, by its number or its own text, or any text if there are none."""
    if not choices:
        return str(click.prompt(printable(question), default="", show_default=False, err=True)).strip()
    print_message(
        "\n".join([question, *(f"  {number}. {choice}" for number, choice in enumerate(choices, 1))])
    )
    answers = {choice.lower(): choice for choice in choices} | {choice: choice for choice in choices}
    answers |= {str(number): choice for number, choice in enumerate(choices, 1)}
    while True:
        text = click.prompt("Its number", err=True).strip()
        if (chosen := answers.get(text, answers.get(text.lower()))) is not None:
            return chosen
        print_message(f"Type a number from 1 to {len(choices)}, or the choice itself.")
