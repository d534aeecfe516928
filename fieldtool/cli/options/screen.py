"""The options of the commands that have a screen."""

import os
import sys
from collections.abc import Callable
from typing import Any

import click


def _lacks_braille() -> bool:
    """The fonts of the old Windows console and the Linux text console have none."""
    old_windows = sys.platform == "win32" and not (
        os.environ.get("WT_SESSION") or os.environ.get("TERM_PROGRAM")
    )
    return old_windows or os.environ.get("TERM") == "linux"


def screen_options(function: Callable[..., None]) -> Callable[..., Any]:
    plain = click.option(
        "--plain/--braille",
        default=_lacks_braille,
        help="Draw charts with blocks, for a console that shows boxes in place of dots.",
    )
    return plain(
        click.option("--light", is_flag=True, help="Start in the light theme, for sunlight.")(function)
    )
