from pathlib import Path
from typing import Any

import click

from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.input_files import session_key, with_opener, with_selection
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.report_file import check_report_name, is_demo, paper_option, write_report_file
from fieldtool.cli.terminal.output import (
    print_message,
)
from fieldtool.report.content import ReportOptions, render_report


@click.command("report", cls=SectionedCommand)
@click.option("--output", "-o", type=Path, required=True, metavar="OUT", help="The .pdf or .html to write.")
@click.option("--before", type=Path, metavar="FILE", help="Add the as-found session from this file.")
@click.option("--before-session", type=session_key, metavar="N", help="Add this session as the as-found one.")
@click.option(
    "--show-in",
    "system",
    type=click.Choice(["skid", "us", "metric"]),
    default="skid",
    help="The report's units; those of the skid file by default.",
)
@paper_option
@with_selection
@with_opener
def command(
    selection: Selection,
    opener: Opener,
    output: Path,
    before: Path | None,
    before_session: int | str | None,
    **layout: Any,
) -> None:
    """Write the report to sign and hand over. With no FILE it covers your newest session."""
    inputs = (*selection.files, before, opener.skid)
    check_report_name(output, *inputs)
    source, study = opener.study(selection)
    found_source, found = None, None
    if before or before_session:
        found_source, found = opener.study(Selection([before] if before else selection.files, before_session))
    options = ReportOptions(**layout, simulated=is_demo(source, found_source))
    write_report_file(render_report(study, options, before=found, notes=source.notes), output, *inputs)
    print_message(f"Wrote {output}.")
