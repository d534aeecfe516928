"""--fail-on, which lets a script act on a verdict."""

from collections.abc import Sequence

import click

from fieldtool.cli.terminal.output import print_message
from fieldtool.diagnosis.findings import Assessment, Severity

fail_on_option = click.option(
    "--fail-on", type=click.Choice(["warning", "alarm"]), help="Exit with code 1 on a finding this severe."
)


def exit_if_failed(assessments: Sequence[Assessment], fail_on: Severity) -> None:
    if any(assessment.reaches(fail_on) for assessment in assessments):
        raise click.exceptions.Exit(1)
    for assessment in assessments:
        if assessment.verdict == "inconclusive":
            print_message(
                f"{assessment.tag} passes --fail-on only because it is inconclusive. {assessment.summary}"
            )
