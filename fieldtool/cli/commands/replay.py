import click

from fieldtool.cli.opener import Opener, Selection
from fieldtool.cli.options.input_files import with_opener, with_selection
from fieldtool.cli.options.screen import screen_options
from fieldtool.cli.options.sections import SectionedCommand
from fieldtool.cli.replay_screen import replay
from fieldtool.errors import InputError


@click.command("replay", cls=SectionedCommand)
@click.option("--speed", type=float, help="Play from the start, this many times faster than real time.")
@screen_options
@with_selection
@with_opener
def command(selection: Selection, opener: Opener, speed: float | None, plain: bool, light: bool) -> None:
    """Show a log or a logger's files on the screen. With no FILE it shows your newest session."""
    if speed is not None and not 0 < speed <= 1e6:
        raise InputError("The speed must be above zero, such as 10.")
    with opener.open(selection) as source:
        if not source.samples:
            raise InputError(f"{source.label} has no samples. Choose another with --session.")
        raise click.exceptions.Exit(replay(source, speed=speed, plain=plain, light=light))
