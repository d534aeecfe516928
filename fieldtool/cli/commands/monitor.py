from pathlib import Path

import click

from fieldtool.cli.options.screen import screen_options
from fieldtool.cli.options.skid_file import skid_argument
from fieldtool.cli.recording import Recording, db_option, name_option, wait_option
from fieldtool.cli.screen import run_live, write_report
from fieldtool.skid import load_skid
from fieldtool.tui.live.live_app import LiveApp


@click.command("monitor")
@skid_argument
@db_option
@name_option
@wait_option
@screen_options
def command(skid_file: Path, db: Path | None, name: str | None, wait: bool, plain: bool, light: bool) -> None:
    """Watch the instruments on the screen, and log them. SKID is skid.toml by default."""
    recording = Recording(load_skid(skid_file), db, "monitor", None if wait else 0.0, name)
    run_live(LiveApp(recording, write_report, plain=plain, light=light), recording)
