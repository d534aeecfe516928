"""Shows the fleet screen, and the replays that are opened from it."""

from collections.abc import Sequence

from fieldtool.cli.replay_screen import replay
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.source import Excerpt
from fieldtool.tui.fleet import FleetApp, Place


def browse_fleet(outlooks: Sequence[Outlook], *, plain: bool, light: bool) -> None:
    place = Place()
    while period := FleetApp(outlooks, place, plain=plain, light=light).run():
        with period.readings.open() as source:
            replay(Excerpt(source, *period.span), plain=plain, light=light)
