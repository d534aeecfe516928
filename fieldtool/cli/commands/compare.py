from pathlib import Path

import click

from fieldtool.cli.options.input_files import Opener, existing_log, session_key, with_opener
from fieldtool.cli.report_file import check_report_name, is_demo, paper_option, write_report_file
from fieldtool.cli.terminal.output import json_option, print_json, print_message, print_table, print_text
from fieldtool.diagnosis.findings import JSON_HEADER
from fieldtool.errors import InputError
from fieldtool.logbook.location import looks_like_log
from fieldtool.report.paper import Paper
from fieldtool.study.changes import compare_studies
from fieldtool.study.sources.pairing import newest_real, pair, pair_across


@click.command("compare")
@click.argument("before", required=False, type=Path)
@click.argument("after", required=False, type=Path)
@click.option(
    "--session",
    "sessions",
    type=session_key,
    multiple=True,
    metavar="N",
    help="Give it twice: as found, then as left.",
)
@click.option(
    "--output", "-o", type=Path, metavar="OUT", help="Also write the report of both: .pdf or .html."
)
@paper_option
@json_option
@with_opener
def command(
    before: Path | None,
    after: Path | None,
    sessions: tuple[int | str, ...],
    output: Path | None,
    paper: Paper | None,
    as_json: bool,
    opener: Opener,
) -> None:
    """State what changed in a regulator between two sessions: as found, as left.

    Give two logs or tables, or one log to compare the two newest sessions of one regulator.
    """
    if len(sessions) > 2:
        raise InputError("Give --session at most twice: as found, then as left.")
    if output:
        check_report_name(output, before, after, opener.skid)
    first, second = (*sessions, None, None)[:2]
    if after is None and second is None:
        first, second = pair(existing_log(before), first)
    elif before and after and second is None and looks_like_log(before) and looks_like_log(after):
        first, second = pair_across(before, after, first)
    elif before and after:
        first, second = (
            newest_real(file) if session is None and looks_like_log(file) else session
            for file, session in ((before, first), (after, second))
        )
    (earlier, found), (source, left) = opener.study(before, first), opener.study(after or before, second)
    results = compare_studies(found, left)
    if as_json:
        print_json(
            {
                **JSON_HEADER,
                "before": found.label,
                "after": left.label,
                "regulators": [r.to_json() for r in results],
            }
        )
    else:
        print_text(f"As found: {found.label}. As left: {left.label}.")
        for result in results:
            print_text()
            verdicts = ("Verdict", result.before.title, result.after.title, "")
            print_table(
                [
                    (result.after.tag, "As found", "As left", "Change"),
                    verdicts,
                    *(c.cells() for c in result.changes),
                ]
            )
            for note in (*result.doubts, *result.notes):
                print_text(note)
    if output:
        from fieldtool.report.content import render_report

        html = render_report(
            left, before=found, notes=source.notes, paper=paper, simulated=is_demo(source, earlier)
        )
        write_report_file(html, output, before, after, opener.skid)
        print_message(f"Wrote {output}.")
