from contextlib import nullcontext
from pathlib import Path

import click

from fieldtool.cli.options.input_files import Opener, file_argument, session_option, with_opener, with_span
from fieldtool.cli.output_files import refuse_to_destroy, replacing
from fieldtool.cli.terminal.output import print_message, progress_bar
from fieldtool.errors import InputError
from fieldtool.study.export import export_rows, text_writer
from fieldtool.study.sources.span import WHOLE, TimeSpan, no_samples
from fieldtool.study.xlsx import MAX_ROWS, too_many_rows, workbook

_AS_CSV = ("", ".csv", ".txt", ".dat", ".out", ".tmp", ".part")


@click.command("export")
@file_argument
@click.option(
    "--output",
    "-o",
    type=Path,
    required=True,
    metavar="OUT.csv",
    help="The file to write, or - for standard output.",
)
@session_option
@with_span
@with_opener
def command(
    file: Path | None,
    output: Path,
    session: int | str | None,
    span: TimeSpan,
    opener: Opener,
) -> None:
    """Write the samples of the log FILE, with derived values, as .csv, .tsv or .xlsx."""
    ending = output.suffix.lower()
    refuse_to_destroy(output, file)
    if ending not in (*_AS_CSV, ".tsv", ".xlsx") and not ending[1:].isdecimal():
        raise InputError(f"An export cannot be a {ending} file. End its name with .csv, .tsv or .xlsx.")
    with opener.open(file, session) as source:
        if ending == ".xlsx" and source.samples >= MAX_ROWS and span == WHOLE:
            raise too_many_rows()
        with (
            replacing(output, file, opener.skid, generated=True) as out,
            workbook(out.buffer)
            if ending == ".xlsx"
            else nullcontext(text_writer(source, out, "\t" if ending == ".tsv" else ",")) as writer,
            progress_bar("Writing") as progress,
        ):
            if not (rows := export_rows(source, writer, *span.seconds(source), progress)):
                raise no_samples(source)
    print_message(f"Wrote {rows} samples to {output}.")
