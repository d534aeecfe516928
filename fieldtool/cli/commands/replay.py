from pathlib import Path

import click

from fieldtool.cli.options.input_files import Opener, files_argument, session_option, with_opener, with_span
from fieldtool.cli.screen import screen_options, write_report
from fieldtool.cli.terminal.output import progress_bar
from fieldtool.errors import InputError
from fieldtool.study.player import Player
from fieldtool.study.sources.span import TimeSpan
from fieldtool.tui.live.replay_app import ReplayApp


@click.command("replay")
@files_argument
@session_option
@click.option("--speed", type=float, help="Play from the start, at this many times real time.")
@screen_options
@with_span
@with_opener
def command(
    files: tuple[Path, ...],
    session: int | None,
    speed: float | None,
    plain: bool,
    light: bool,
    span: TimeSpan,
    opener: Opener,
) -> None:
    """Run the screen on a log, or the tables of one skid, by default the log in your data folder."""
    if speed is not None and not 0 < speed <= 1e6:
        raise InputError("The speed must be above zero, such as 10.")
    with opener.open(files, session, span) as source:
        if not source.samples:
            raise InputError(f"{source.label} has no samples. Choose another with --session.")
        with progress_bar("Analysing") as progress:
            player = Player(source, progress)
        app = ReplayApp(player, write_report, speed=speed, plain=plain, light=light)
        app.run()
    raise click.exceptions.Exit(app.return_code or 0)
