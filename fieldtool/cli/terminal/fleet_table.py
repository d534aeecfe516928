"""The ranked table of a fleet, and what to do about each regulator that needs attention."""

import sys
from collections.abc import Sequence

from fieldtool.cli.terminal.output import print_table, print_text
from fieldtool.fleet_trends import overview
from fieldtool.fleet_trends.export import history_table
from fieldtool.fleet_trends.outlook import Outlook

_COLORS = {"alarm": "red", "warning": "yellow"}


def print_fleet(outlooks: Sequence[Outlook], *, with_history: bool, plain: bool) -> None:
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    blocks = overview.BLOCKS if is_unicode and not plain else overview.ASCII_BLOCKS
    simulated = "SIMULATED. " if any(each.simulated for each in outlooks) else ""
    print_text(simulated + overview.totals(outlooks))
    print_text()
    print_table([overview.HEADINGS, *(overview.cells(each, blocks) for each in outlooks)])
    for outlook in outlooks:
        if not (with_history or outlook.needs_attention or outlook.trend == "unknown" or outlook.notes):
            continue
        print_text()
        print_text(overview.name_of(outlook), bold=True, fg=_COLORS.get(outlook.level))
        for line in (*overview.sentences(outlook), *outlook.notes):
            print_text(line, 2)
        if with_history and outlook.history:
            print_text()
            print_table(history_table(outlook.history.periods, outlook.history.show))
    if any(each.forecast for each in outlooks):
        print_text()
        print_text(overview.FORECAST_CAUTION)
