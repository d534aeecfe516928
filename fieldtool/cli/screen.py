"""What the commands with a screen share."""

import os
import re
import threading
from datetime import datetime
from pathlib import Path

import click

from fieldtool.cli.output_files import replacing
from fieldtool.cli.recording import Recording
from fieldtool.cli.terminal.signals import on_signals
from fieldtool.study.study import Study
from fieldtool.tui.live.base_app import FieldApp
from fieldtool.tui.live.view import View

_CLOSING_S = 5.0


def write_report(study: Study, view: View) -> Path:
    from fieldtool.report.content import ReportOptions, render_report

    name = re.sub(r"\W+", "-", study.skid.name).strip("-")[:60] or "skid"
    path = Path(f"{name}-{datetime.now():%Y%m%d-%H%M%S}.html").resolve()
    page = render_report(study, ReportOptions(view.system))
    with replacing(path, generated=True) as file:
        file.write(page)
    return path


def run_live(app: FieldApp, recording: Recording) -> None:
    closed = threading.Event()

    def stop(name: str) -> None:
        if name in ("SIGINT", "SIGTERM") and not closed.is_set():
            app.exit()
        if name in ("SIGHUP", "SIGBREAK") or not closed.wait(_CLOSING_S):
            # The terminal is gone or stuck, and a screen that cannot draw never finishes closing.
            recording.close()
            os._exit(0)

    with on_signals(stop), recording:
        try:
            app.run()
        finally:
            closed.set()
    recording.conclude()
    if app.return_code:
        raise click.exceptions.Exit(app.return_code)
