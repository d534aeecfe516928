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
    """Write a commented skid file to FILE, by default skid.toml."""
    if file.exists() and not force:
        raise InputError(f"{file} exists. Name another file, or add --force to replace it.")
    if not file.parent.is_dir():
        raise InputError(f"The folder {file.parent} does not exist. Make it, or name another file.")
    if template:
        text: str | None = skid_text(TEMPLATE)
    elif sys.stdin.isatty():
        from fieldtool.tui.wizard.app import Wizard
        from fieldtool.tui.wizard.scan_choices import discover

        text = Wizard(discover).run()
    else:
        raise InputError("The questions need a terminal. Add --template to write an example without them.")
    if text is None:
        print_message("Nothing was written.")
        return
    with replacing(file) as out:
        out.write(text)
    print_message(
        f"Wrote {file}. "
        + (
            f"Edit it, then check it with: fieldtool read {file}"
            if template
            else f"Next: fieldtool monitor {file}"
        )
    )
