import click

from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.fail_on import exit_if_failed, fail_on_option
from fieldtool.cli.options.input_files import with_opener, with_selection
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.terminal.findings import print_findings
from fieldtool.cli.terminal.output import (
    json_option,
    print_json,
)
from fieldtool.diagnosis.findings import Severity
from fieldtool.study.sources.opening import analysis_json


@click.command("analyze", cls=SectionedCommand)
@json_option
@fail_on_option
@with_selection
@with_opener
def command(selection: Selection, opener: Opener, as_json: bool, fail_on: Severity | None) -> None:
    """Print what is wrong with a regulator, from a log or from a logger's CSV or xlsx files.

    With no FILE it reads the newest session that you logged. It never changes a file.

    \b
    fieldtool analyze logger.csv --fluid water --setpoint "55 psi"
    fieldtool analyze inlet.csv outlet.csv --skid skid.toml
    """
    source, study = opener.study(selection, history=False)
    if as_json:
        print_json(analysis_json(source, study))
    else:
        print_findings(study)
    if fail_on:
        exit_if_failed(study.diagnosis.assessments(), fail_on)
