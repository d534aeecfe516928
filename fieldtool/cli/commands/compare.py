from pathlib import Path

import click

from fieldtool.cli.opener import Opener, Selection, existing_log
from fieldtool.cli.options.input_files import session_key, with_opener
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.report_file import check_report_name, is_demo, paper_option, write_report_file
from fieldtool.cli.terminal.output import (
    json_option,
    print_json,
    print_message,
    print_table,
    print_text,
)
from fieldtool.diagnosis.findings import JSON_HEADER
from fieldtool.errors import InputError
from fieldtool.logbook.location import looks_like_log
from fieldtool.report.paper import Paper
from fieldtool.study.changes import Changes, compare_studies
from fieldtool.study.sources.pairing import newest_real, pair, pair_across


@click.command("compare", cls=SectionedCommand)
@click.argument("files", metavar="[BEFORE] [AFTER]", nargs=-1, type=Path)
@click.option(
    "--session",
    "sessions",
    type=session_key,
    multiple=True,
    metavar="N",
    help="Give it twice: first as found, then as left.",
)
@click.option("--output", "-o", type=Path, metavar="OUT", help="Also write a .pdf or .html report of both.")
@paper_option
@json_option
@with_opener
def command(
    files: tuple[Path, ...],
    sessions: tuple[int | str, ...],
    opener: Opener,
    output: Path | None,
    paper: Paper | None,
    as_json: bool,
) -> None:
    """Show what changed in a regulator between two sessions: as found, and as left.

    Give two logs or two logger files. With one log, it compares the two newest sessions of one regulator.
    """
    if len(sessions) > 2 or len(files) > 2:
        raise InputError("Give at most two files and two sessions: first as found, then as left.")
    if output:
        check_report_name(output, *files, opener.skid)
    before, after = _choose(files, sessions)
    found_source, found = opener.study(before)
    left_source, left = opener.study(after)
    results = compare_studies(found, left)
    if as_json:
        regulators = [each.to_json() for each in results]
        print_json({**JSON_HEADER, "before": found.label, "after": left.label, "regulators": regulators})
    else:
        print_text(f"As found: {found.label}. As left: {left.label}.")
        for result in results:
            _print_changes(result)
    if output:
        from fieldtool.report.content import ReportOptions, render_report  # slow to import

        options = ReportOptions(paper=paper, simulated=is_demo(found_source, left_source))
        html = render_report(left, options, before=found, notes=left_source.notes)
        write_report_file(html, output, *files, opener.skid)
        print_message(f"Wrote {output}.")


def _choose(files: tuple[Path, ...], sessions: tuple[int | str, ...]) -> tuple[Selection, Selection]:
    first, second = (*sessions, None, None)[:2]
    if len(files) < 2:
        log = existing_log(files[0] if files else None)
        if second is None:
            first, second = pair(log, first)
        return Selection([log], first), Selection([log], second)
    before, after = files
    if second is None and looks_like_log(before) and looks_like_log(after):
        first, second = pair_across(before, after, first)
    if first is None and looks_like_log(before):
        first = newest_real(before)
    if second is None and looks_like_log(after):
        second = newest_real(after)
    return Selection([before], first), Selection([after], second)


def _print_changes(result: Changes) -> None:
    print_text()
    print_table(
        [
            (result.after.tag, "As found", "As left", "Change"),
            ("Verdict", result.before.title, result.after.title, ""),
            *(change.cells() for change in result.changes),
        ]
    )
    for note in (*result.cautions, *result.notes):
        print_text(note)
