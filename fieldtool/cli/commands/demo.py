from contextlib import closing
from pathlib import Path

import click

from fieldtool.cli.options.scenarios import list_option, protocol_option, start_rig
from fieldtool.cli.options.screen import screen_options
from fieldtool.cli.recording import Recording, db_option
from fieldtool.cli.screen import run_live, write_report
from fieldtool.cli.terminal.output import print_message
from fieldtool.skid import parse_skid
from fieldtool.tui.live.live_app import DemoApp


@click.command("demo")
@click.argument("scenario", default="undersized")
@list_option
@protocol_option
@db_option
@screen_options
def command(scenario: str, protocol: str, db: Path | None, plain: bool, light: bool) -> None:
    """Try the live screen on a simulated skid. The run uses the real drivers and is logged.

    SCENARIO is a name from --list or your own scenario file. The default is undersized.
    """
    with closing(start_rig(scenario, protocol)) as rig:
        recording = Recording(
            parse_skid(rig.skid_text("10 Hz"), "the scenario's skid file"), db, "demo", connect_within=2.0
        )
        run_live(DemoApp(rig.plant, recording, write_report, plain=plain, light=light), recording)
    print_message(f"See it again with: fieldtool replay {db or ''}".rstrip())
