from pathlib import Path

import click

from fieldtool.axes import elapsed_text
from fieldtool.cli.options.input_files import Opener, with_opener
from fieldtool.cli.recording import db_option, name_option
from fieldtool.cli.terminal.output import print_message, print_text, progress_bar
from fieldtool.cli.terminal.prompts import can_ask
from fieldtool.errors import InputError
from fieldtool.logbook.duplicates import find_duplicate
from fieldtool.logbook.location import default_log, looks_like_log
from fieldtool.logbook.storing import store


@click.command("import")
@click.argument("tables", metavar="TABLE...", nargs=-1, required=True, type=Path)
@db_option
@name_option
@with_opener
def command(tables: tuple[Path, ...], db: Path | None, name: str | None, opener: Opener) -> None:
    """Add CSV, text or xlsx tables of one skid to a log as one session, whole or not at all."""
    for table in tables:
        if not table.is_file():
            raise InputError(f"There is no file {table}. Check the path.")
        if looks_like_log(table):
            raise InputError(f"{table} is a log, not a table. Use it as it is with `fieldtool analyze`.")
    path = db or default_log()
    with opener.open(tables) as source:
        if duplicate := find_duplicate(source, path):
            print_message(f"These readings were already imported to {path}, as session {duplicate}.")
            if can_ask() and not click.confirm("Import them again?", err=True):
                return
        with progress_bar("Storing") as progress:
            number = store(source, path, progress, name)
    print_text(
        f"Imported {source.samples} samples over {elapsed_text(source.last - source.first)} to {path}, "
        f"session {number}."
    )
