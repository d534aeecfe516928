"""Shows logged readings on the replay screen."""

from fieldtool.cli.screen import write_report
from fieldtool.cli.terminal.output import progress_bar
from fieldtool.source import Source
from fieldtool.study.player import Player
from fieldtool.tui.live.replay_app import ReplayApp


def replay(source: Source, *, speed: float | None = None, plain: bool, light: bool) -> int:
    """Returns the exit code."""
    with progress_bar("Analyzing") as progress:
        player = Player(source, progress)
    app = ReplayApp(player, write_report, speed=speed, plain=plain, light=light)
    app.run()
    return app.return_code or 0
