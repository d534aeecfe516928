"""Replay's overview, slow logs and marked spans, through Textual's pilot."""

from pathlib import Path

from fieldtool import load_skid
from fieldtool.source import Excerpt
from fieldtool.study.player import Player
from fieldtool.study.sources.opening import OpenOptions, open_source
from fieldtool.tui.live.replay_app import ReplayApp
from tests.support import made_up, skid_toml, write_table
from tests.tui.test_screen import replay, shown, type_in

DAY = 86400


async def test_a_long_slow_log_opens_whole_and_is_never_stale_between_its_samples(tmp_path):
    rows = made_up((30 * DAY, 150, 98, 5), (10 * DAY, 150, 69, 18), (30 * DAY, 150, 98, 5), rate=1 / 900)
    async with replay(*write_table(tmp_path, skid_toml(), rows), speed=None) as pilot:
        app = pilot.app
        screen = await shown(pilot, "WHOLE LOG", "!! UNDERSIZED overall", "NOT ENOUGH")
        assert "STALE" not in screen
        assert app.view.window == (0, 70 * DAY - 900)
        await pilot.press("space", "space")
        assert app.player.position < DAY
        for moment in (600, 1700):
            app.player.seek(moment)
            app.redraw()
            assert app.view.health("P2").is_good
            assert app.view.status.title != "NO READINGS"


async def test_a_marked_span_has_its_own_verdict_and_report(tmp_path):
    rows = made_up((60, 150, 98, 5), (40.5, 150, 69, 18))
    async with replay(*write_table(tmp_path, skid_toml(), rows), size=(108, 24), speed=None) as pilot:
        await shown(pilot, "m mark a span")
        await pilot.press("m", "{", "m", "{", "{", "m")  # a column is a second, and the cursor starts halfway
        await shown(pilot, "OK HEALTHY from 0:20 to 0:40", "MARKED SPAN  0:20 to 0:40")
        row = pilot.app.query_one("#page").rows[1]
        assert sum(len(text) for text, ink in row if "on_span" in ink) == 21
        await pilot.press("r", "escape")
        await shown(pilot, "WHOLE LOG", "!! UNDERSIZED")
    assert "UNDERSIZED" not in next(Path().glob("*.html")).read_text(encoding="utf-8")


async def test_part_of_a_log_keeps_the_times_of_the_whole(tmp_path):
    table, _, skid = write_table(tmp_path, skid_toml(), made_up((200, 150, 98, 5)))
    with open_source(table, OpenOptions(load_skid(skid))) as source:
        async with ReplayApp(Player(Excerpt(source, 60, 120)), None).run_test() as pilot:
            await shown(pilot, "PART OF LOG  1:00 to 2:00")
            await pilot.press("g")
            await type_in(pilot, "0:30")
            await shown(pilot, "from 1:00 to 2:00")
            await type_in(pilot, "1:30")
            await shown(pilot, "1:30 in 1:00 to 2:00")
