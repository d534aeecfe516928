from pathlib import Path

import click

from fieldtool.cli.options.input_files import Opener, files_argument, session_option, with_opener, with_span
from fieldtool.cli.terminal.findings import print_findings
from fieldtool.cli.terminal.output import json_option, print_json, print_message
from fieldtool.diagnosis.findings import Severity
from fieldtool.study.sources.opening import analysis_json
from fieldtool.study.sources.span import TimeSpan


@click.command("analyze")
@files_argument
@session_option
@json_option
@click.option(
    "--fail-on", type=click.Choice(["warning", "alarm"]), help="Exit with 1 if a finding is this severe."
)
@with_span
@with_opener
def command(
    files: tuple[Path, ...],
    session: int | str | None,
    as_json: bool,
    fail_on: Severity | None,
    span: TimeSpan,
    opener: Opener,
) -> None:
    """Print the findings of a log, or the tables of one skid. The file is never changed."""
    source, study = opener.study(files, session, span, history=False)
    if as_json:
        print_json(analysis_json(source, study))
    else:
        print_findings(study)
    assessments = study.diagnosis.assessments() if fail_on else []
    if fail_on and any(assessment.reaches(fail_on) for assessment in assessments):
        raise click.exceptions.Exit(1)
    for assessment in assessments:
        if assessment.verdict == "inconclusive":
            print_message(
                f"{assessment.tag} passes --fail-on only because it is inconclusive. {assessment.summary}"
            )
