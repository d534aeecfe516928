import math
import sys
import threading
from pathlib import Path

import click

from drivers.bus import SHARED_LINE
from drivers.quality import Reason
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
_ASSESS_EVERY_S = 5.0


@click.command("record")
@skid_argument
@db_option
@name_option
@click.option("--duration", metavar="TIME", help="How long to log, such as 10s or 2h. Default: until Ctrl-C.")
@wait_option
def command(skid_file: Path, db: Path | None, name: str | None, duration: str | None, wait: bool) -> None:
    """Log the instruments in SKID (default: skid.toml) without the live screen, then print the findings."""
    seconds = parse_elapsed(duration) if duration else math.inf
    if seconds <= 0:
        raise InputError("The duration must be more than zero, such as 10s.")
    skid = load_skid(skid_file)
    stop = threading.Event()
    patience = None if wait else min(seconds, _PATIENCE_S)
    on_terminal = sys.stdout.isatty()
    with on_signals(lambda _: stop.set()), Recording(skid, db, "record", patience, name) as recording:
        print_message(f"Recording to {recording.path}. Ctrl-C stops.")
        printed: dict[object, str] = {}
        assess_at = _ASSESS_EVERY_S
        while (left := seconds - recording.merger.now()) > 0 and not stop.wait(min(left, _TICK_S)):
            if due := recording.merger.now() >= assess_at:
                assess_at += _ASSESS_EVERY_S
            _print_changes(recording, printed, assess=due)
    recording.conclude()
    try:
        print_findings(recording.study)
    except (FieldtoolError, OSError):
        if not on_terminal:  # closing the terminal is a usual way to stop
            raise


def _print_changes(recording: Recording, printed: dict[object, str], *, assess: bool) -> None:
    """Prints a message for each subject whose state differs from the one in `printed`."""
    diagnosis, writer = recording.study.diagnosis, recording.writer
    news: list[tuple[object, str, str]] = [
        (writer, writer.problem, writer.warning if writer.problem else "Logging again.")
    ]
    pollers = recording.pollers
    for tag, raw in dict(pollers.raw).items():
        if raw.reason in (Reason.NEGATIVE_AS_UNSIGNED, Reason.REGISTER_NUMBERING):
            problem = describe_reading(pollers.skid, pollers.skid.channel(tag), raw)
            news.append((("channel", tag), "misread", f"{tag}: {problem}"))
    for name, bus in pollers.buses.items():
        if bus.conflicts_with_another_master:
            news.append((bus, "shared", f"bus.{name}: {SHARED_LINE}"))
    recording.study.feed(recording.take())
    if assess:
        statuses = diagnosis.statuses(diagnosis.assessments())
        for regulator, status in zip(diagnosis.skid.regulators, statuses, strict=True):
            news.append((regulator.tag, status.title, f"{regulator.tag}: {status.title}. {status.sentence}"))
    for subject, state, text in news:
        if printed.get(subject, "") != state:
            printed[subject] = state
            print_message(f"{elapsed_text(recording.merger.now())} {text}")
