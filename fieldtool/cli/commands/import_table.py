from pathlib import Path

import click

from fieldtool.axes import elapsed_text
from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.input_files import with_opener
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.recording import db_option, name_option
from fieldtool.cli.terminal.output import print_message, print_text, progress_bar
from fieldtool.cli.terminal.prompts import can_ask
from fieldtool.errors import InputError
from fieldtool.logbook.duplicates import find_duplicate
from fieldtool.logbook.location import default_log, looks_like_log
from fieldtool.logbook.storing import store


@click.command("import", cls=SectionedCommand)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=Path)
@db_option
@name_option
@with_opener
def command(files: tuple[Path, ...], db: Path | None, name: str | None, opener: Opener) -> None:
    """Add a logger's CSV, text or xlsx files to a log, as one session."""
    for file in files:
        if not file.is_file():
            raise InputError(f"There is no file {file}. Check the path.")
        if looks_like_log(file):
            raise InputError(f"{file} is already a fieldtool log. Read it with `fieldtool analyze`.")
    path = db or default_log()
    with opener.open(Selection(files)) as source:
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
