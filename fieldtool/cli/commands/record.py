import math
import sys
import threading
from pathlib import Path

import click

from drivers.bus import SHARED_LINE
from drivers.modbus.misreading import BELOW_ZERO
from fieldtool.acquisition.advice import describe_reading
from fieldtool.axes import elapsed_text
from fieldtool.cli.options.skid_file import skid_argument
from fieldtool.cli.recording import Recording, db_option, name_option, wait_option
from fieldtool.cli.terminal.findings import print_findings
from fieldtool.cli.terminal.output import print_message
from fieldtool.cli.terminal.signals import on_signals
from fieldtool.errors import FieldtoolError, InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.skid import load_skid

_PATIENCE_S = 4.0
_TICK_S = 0.25
_JUDGE_S = 5.0


@click.command("record")
@skid_argument
@db_option
@name_option
@click.option("--duration", metavar="TIME", help="Stop after this long, such as 10s or 2h; else at Ctrl-C.")
@wait_option
def command(skid_file: Path, db: Path | None, name: str | None, duration: str | None, wait: bool) -> None:
    """Log the instruments in SKID, by default skid.toml, without a screen; then print the findings."""
    seconds = parse_elapsed(duration) if duration else math.inf
    if seconds <= 0:
        raise InputError("The duration must be more than zero, such as 10s.")
    stop, loaded = threading.Event(), load_skid(skid_file)
    patience = None if wait else min(seconds, _PATIENCE_S)
    on_terminal = sys.stdout.isatty()
    with on_signals(lambda _: stop.set()), Recording(loaded, db, "record", patience, name) as recording:
        print_message(f"Recording to {recording.path}. Ctrl-C stops.")
        told: dict[object, str] = {}
        judge_at = _JUDGE_S
        while (left := seconds - recording.merger.now()) > 0 and not stop.wait(min(left, _TICK_S)):
            due = recording.merger.now() >= judge_at
            judge_at += _JUDGE_S * due
            _tell_changes(recording, told, judge=due)
    recording.conclude()
    try:
        print_findings(recording.study)
    except (FieldtoolError, OSError):
        if not on_terminal:  # closing the terminal is a usual way to stop
            raise


def _tell_changes(recording: Recording, told: dict[object, str], *, judge: bool) -> None:
    diagnosis, writer = recording.study.diagnosis, recording.writer
    news: list[tuple[object, str, str]] = [
        (writer, writer.problem, writer.warning if writer.problem else "Logging again.")
    ]
    pollers = recording.pollers
    for tag, raw in dict(pollers.raw).items():
        channel = pollers.skid.channel(tag)
        if BELOW_ZERO in raw.detail or "reads zero" in raw.detail:
            news.append(((tag, "doubt"), "doubted", f"{tag}: {describe_reading(pollers.skid, channel, raw)}"))
    for name, bus in pollers.buses.items():
        if bus.line.ear.intrusions and not bus.settings.listen:
            news.append((bus, "shared", f"bus.{name}: {SHARED_LINE}"))
    recording.study.feed(recording.take())
    if judge:
        for regulator, status in zip(
            diagnosis.skid.regulators, diagnosis.statuses(diagnosis.assessments()), strict=True
        ):
            news.append((regulator.tag, status.title, f"{regulator.tag}: {status.title}. {status.sentence}"))
    for subject, state, text in news:
        if told.get(subject, "") != state:
            told[subject] = state
            print_message(f"{elapsed_text(recording.merger.now())} {text}")
