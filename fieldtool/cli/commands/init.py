import sys
from pathlib import Path

import click

from fieldtool.cli.output_files import replacing
from fieldtool.cli.terminal.output import print_message
from fieldtool.errors import InputError
from fieldtool.skid.editing import TEMPLATE, skid_text


@click.command("init")
@click.argument("file", type=Path, default="skid.toml")
@click.option("--template", is_flag=True, help="Write an example to edit, without questions.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def command(file: Path, template: bool, force: bool) -> None:
    """Answer a few questions to create a skid file. FILE is skid.toml by default."""
    if file.exists() and not force:
        raise InputError(f"{file} exists. Name another file, or add --force to replace it.")
    if not file.parent.is_dir():
        raise InputError(f"The folder {file.parent} does not exist. Create it, or name another file.")
    if template:
        text: str | None = skid_text(TEMPLATE)
    elif sys.stdin.isatty():
        from fieldtool.tui.wizard.app import Wizard
        from fieldtool.tui.wizard.scan_choices import discover

        text = Wizard(discover).run()
    else:
        raise InputError("The wizard needs a terminal. Add --template to write an example file instead.")
    if text is None:
        print_message("Nothing was written.")
        return
    with replacing(file) as out:
        out.write(text)
    next_step = "Edit it, then check it with: fieldtool read" if template else "Next: fieldtool monitor"
    print_message(f"Wrote {file}. {next_step} {file}")
