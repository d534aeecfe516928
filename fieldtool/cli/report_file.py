"""The report as a file, in the format that its name asks for."""

import os
from pathlib import Path

import click

from fieldtool.cli.output_files import refuse_to_destroy, replacing
from fieldtool.errors import InputError
from fieldtool.logbook.sessions import LoggedSession
from fieldtool.report.pdf import find_browsers, to_pdf
from fieldtool.source import Excerpt, Source

paper_option = click.option(
    "--paper",
    type=click.Choice(["a4", "letter"], case_sensitive=False),
    help="The paper size; by default the one for this computer's region.",
)


def check_report_name(path: Path, *inputs: Path | None) -> None:
    """Call it before the analysis, which can take minutes."""
    refuse_to_destroy(path, *inputs)
    if path.suffix.lower() == ".pdf":
        find_browsers()
    elif path.suffix.lower() not in (".html", ".htm", "") and not _is_stream(path):
        raise InputError(f"A report is a PDF or a web page. End the name {path} in .pdf or .html.")


def write_report_file(html: str, path: Path, *inputs: Path | None) -> None:
    check_report_name(path, *inputs)
    with replacing(path, *inputs, generated=True) as out:
        if path.suffix.lower() == ".pdf":
            out.buffer.write(to_pdf(html))
        else:
            out.write(html)


def is_demo(*sources: Source | None) -> bool:
    """The log knows, even where --skid has replaced the simulator's skid file."""
    wholes = (each.whole if isinstance(each, Excerpt) else each for each in sources)
    return any(isinstance(each, LoggedSession) and each.info.origin == "demo" for each in wholes)


def _is_stream(path: Path) -> bool:
    # /dev/stdout is a plain file once the shell has redirected it.
    named = str(path).lower() in ("-", os.devnull) or path.as_posix().startswith(("/dev/std", "/dev/fd/"))
    return named or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path))
