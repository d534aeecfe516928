"""The skid file that the commands on live instruments take."""

from pathlib import Path

import click

from fieldtool.errors import InputError

DEFAULT_SKID = Path("skid.toml")


def _existing(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path:
    if path is None and not DEFAULT_SKID.exists() and not context.resilient_parsing:
        raise InputError(
            f"This folder has no {DEFAULT_SKID}. Name a skid file, or write one with `fieldtool init`."
        )
    return path or DEFAULT_SKID


skid_argument = click.argument("skid_file", metavar="[SKID]", type=Path, required=False, callback=_existing)
