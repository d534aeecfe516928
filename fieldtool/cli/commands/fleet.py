import tempfile
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

import click

from fieldtool.cli.opener import existing_log
from fieldtool.cli.options.screen import screen_options
from fieldtool.cli.output_files import refuse_to_destroy, replacing
from fieldtool.cli.report_file import check_report_name, paper_option, write_report_file
from fieldtool.cli.terminal.fleet_table import print_fleet
from fieldtool.cli.terminal.output import json_option, print_json, print_message, progress_bar
from fieldtool.errors import InputError
from fieldtool.fleet_trends.export import fleet_json, spreadsheet_rows
from fieldtool.fleet_trends.members import find_members, with_tag
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.fleet_trends.ranking import rank
from fieldtool.report.paper import Paper
from fieldtool.study.export import as_text, csv_writer
from fieldtool.study.xlsx import typed_cells, workbook

_SPREADSHEETS, _REPORTS = (".csv", ".xlsx"), (".html", ".htm", ".pdf")


@click.command("fleet")
@click.argument("files", nargs=-1, type=Path, metavar="[FILE]...")
@click.option("--tag", help="Show only this regulator, with its history.")
@click.option("--demo", is_flag=True, help="Use a simulated fleet, to try it with no data.")
@click.option("--screen", is_flag=True, help="Browse the list, the history charts and the replays.")
@click.option("--output", "-o", type=Path, metavar="OUT", help="Write a .html, .pdf, .csv or .xlsx file.")
@paper_option
@json_option
@click.option(
    "--fail-on",
    type=click.Choice(["worsening", "warning", "alarm"]),
    help="Exit with code 1 if any regulator has this. A warning includes worsening and unreadable ones.",
)
@screen_options
def command(
    files: tuple[Path, ...],
    tag: str | None,
    demo: bool,
    screen: bool,
    output: Path | None,
    paper: Paper | None,
    as_json: bool,
    fail_on: str | None,
    **looks: bool,
) -> None:
    """Rank regulators by urgency, and warn of those that are wearing out while still in band.

    Each FILE is a log, or a CSV or xlsx list of regulators. With none it reads your own log. A list has
    a row for each regulator, and `files` is a path or pattern, relative to the list:

    \b
    tag,files,fluid,setpoint
    DR-14,exports/DR-14_*.csv,natural gas,45 psig
    """
    if demo and files:
        raise InputError("--demo brings its own regulators. Leave out --demo, or the file.")
    with tempfile.TemporaryDirectory(prefix="fieldtool-") if demo else nullcontext() as folder:
        if folder:
            from simulators.fleet import write_demo_fleet  # only the demo needs the simulator

            files = (write_demo_fleet(Path(folder)),)
        members = find_members(files or [existing_log(None)])
        inputs = [*files, *(path for member in members for each in member.readings for path in each.files)]
        if output:
            _check_name(output, inputs)
        with progress_bar("Analyzing") as progress:
            outlooks = rank(with_tag(members, tag), None, progress)
        if output:
            _write(outlooks, output, paper, every_period=tag is not None)
        if as_json:
            print_json(fleet_json(outlooks))
        elif screen:
            from fieldtool.cli.fleet_screen import browse_fleet  # slow to import

            browse_fleet(outlooks, **looks)
        else:
            print_fleet(outlooks, with_history=tag is not None, plain=looks["plain"])
    levels = {word for each in outlooks for word in (each.trend, each.level)}
    if fail_on in levels or (fail_on == "warning" and "alarm" in levels):
        raise click.exceptions.Exit(1)


def _check_name(output: Path, inputs: Sequence[Path]) -> None:
    if output.suffix.lower() not in (*_SPREADSHEETS, *_REPORTS):
        raise InputError(
            f"Cannot tell what to write to {output}. End its name in .html, .pdf, .csv or .xlsx."
        )
    refuse_to_destroy(output, *inputs)
    if output.suffix.lower() in _REPORTS:
        check_report_name(output)


def _write(outlooks: Sequence[Outlook], output: Path, paper: Paper | None, *, every_period: bool) -> None:
    rows = spreadsheet_rows(outlooks, every_period=every_period)
    if output.suffix.lower() in _REPORTS:
        from fieldtool.report.fleet import render_fleet_report  # slow to import

        write_report_file(render_fleet_report(outlooks, paper), output)
    elif output.suffix.lower() == ".xlsx":
        with replacing(output, generated=True) as out, workbook(out.buffer, "Fleet", typed_cells) as sheet:
            sheet.writerows(rows)
    else:
        cells = [[as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        with replacing(output, generated=True) as out:
            csv_writer(out, (str(cell) for row in cells for cell in row)).writerows(cells)
    print_message(f"Wrote {output}.")
