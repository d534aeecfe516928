"""The screens that show logged readings: a replay, and the fleet, which opens replays."""

from collections.abc import Sequence

from fieldtool.cli.screen import write_report
from fieldtool.cli.terminal.output import progress_bar
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.source import Excerpt, Source
from fieldtool.study.player import Player
from fieldtool.tui.fleet import FleetApp, Place
from fieldtool.tui.live.replay_app import ReplayApp


def replay(source: Source, *, speed: float | None = None, plain: bool, light: bool) -> int:
    """Returns the exit code."""
    with progress_bar("Analyzing") as progress:
        player = Player(source, progress)
    app = ReplayApp(player, write_report, speed=speed, plain=plain, light=light)
    app.run()
    return app.return_code or 0


def browse_fleet(outlooks: Sequence[Outlook], *, plain: bool, light: bool) -> None:
    place = Place()
    while period := FleetApp(outlooks, place, plain=plain, light=light).run():
        with period.readings.open() as source:
            replay(Excerpt(source, *period.span), plain=plain, light=light)
