from contextlib import nullcontext
from pathlib import Path

import click

from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.input_files import with_opener, with_selection
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.output_files import refuse_to_destroy, replacing
from fieldtool.cli.terminal.output import (
    print_message,
    progress_bar,
)
from fieldtool.errors import InputError
from fieldtool.study.export import export_rows, text_writer
from fieldtool.study.sources.span import WHOLE, no_samples
from fieldtool.study.xlsx import MAX_ROWS, too_many_rows, workbook

_WRITTEN_AS_CSV = ("", ".csv", ".txt", ".dat", ".out", ".tmp", ".part")


@click.command("export", cls=SectionedCommand)
@click.option(
    "--output", "-o", type=Path, required=True, metavar="OUT", help="The file to write, or - to print it."
)
@with_selection
@with_opener
def command(selection: Selection, opener: Opener, output: Path) -> None:
    """Write a session's readings, droop and drop to a .csv, .tsv or .xlsx file."""
    extension, span = output.suffix.lower(), selection.span
    refuse_to_destroy(output, *selection.files)
    if extension not in (*_WRITTEN_AS_CSV, ".tsv", ".xlsx") and not extension[1:].isdecimal():
        raise InputError(f"An export cannot be a {extension} file. End its name with .csv, .tsv or .xlsx.")
    # The whole session is opened, since a derived value may depend on readings from before the span.
    with opener.open(Selection(selection.files, selection.session)) as source:
        if extension == ".xlsx" and source.samples >= MAX_ROWS and span == WHOLE:
            raise too_many_rows()
        with replacing(output, *selection.files, opener.skid, generated=True) as out:
            delimiter = "\t" if extension == ".tsv" else ","
            is_workbook = extension == ".xlsx"
            sheet = workbook(out.buffer) if is_workbook else nullcontext(text_writer(source, out, delimiter))
            with sheet as writer, progress_bar("Writing") as progress:
                if not (rows := export_rows(source, writer, *span.seconds(source), progress)):
                    raise no_samples(source)
    print_message(f"Wrote {rows} samples to {output}.")
