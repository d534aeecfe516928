from pathlib import Path

import click

from fieldtool.cli.options.input_files import (
    Opener,
    files_argument,
    session_key,
    session_option,
    with_opener,
    with_span,
)
from fieldtool.cli.report_file import check_report_name, is_demo, paper_option, write_report_file
from fieldtool.cli.terminal.output import print_message
from fieldtool.physics.display import System
from fieldtool.report.content import render_report
from fieldtool.report.paper import Paper
from fieldtool.study.sources.span import TimeSpan


@click.command("report")
@files_argument
@click.option(
    "--output", "-o", type=Path, required=True, metavar="OUT", help="The file to write: .pdf or .html."
)
@session_option
@click.option("--before", type=Path, metavar="FILE", help="Overlay an as-found session from this file.")
@click.option(
    "--before-session",
    type=session_key,
    metavar="N",
    help="The as-found session, in FILE unless --before is given.",
)
@click.option(
    "--show-in",
    type=click.Choice(["skid", "us", "metric"]),
    default="skid",
    help="The report's units. A skid that mixes systems is shown in that of its outlet.",
)
@paper_option
@with_span
@with_opener
def command(
    files: tuple[Path, ...],
    output: Path,
    session: int | str | None,
    before: Path | None,
    before_session: int | str | None,
    show_in: System,
    paper: Paper | None,
    span: TimeSpan,
    opener: Opener,
) -> None:
    """Write the report to sign and hand over, from a log or the tables of one skid: PDF or HTML."""
    check_report_name(output, *files, before, opener.skid)
    source, study = opener.study(files, session, span)
    earlier, found = (
        opener.study(before or files, before_session) if before or before_session else (None, None)
    )
    html = render_report(
        study,
        before=found,
        system=show_in,
        notes=source.notes,
        paper=paper,
        simulated=is_demo(source, earlier),
    )
    write_report_file(html, output, *files, before, opener.skid)
    print_message(f"Wrote {output}.")
