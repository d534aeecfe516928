"""The simulator's load and supply, changed by typing while it serves."""

import os
import re
import signal
import sys
import threading
import time

from fieldtool.cli.terminal.output import print_message
from simulators.plant import Plant

HINT = "To change the load, type +, - or a percentage and press Enter. For the supply, type: supply 80"
_COMMAND = re.compile(r"(?:(s|supply)|l|load|demand)? *(?:([-+]+)|(\d{1,4}(?:\.\d*)?) *%?)?")
_STEP = 0.1
_MAXIMUM = {"demand": 4.0, "supply": 2.0}


def apply_command(plant: Plant, line: str) -> str:
    """Change the load or supply as the typed line asks, and return the message to print."""
    if not (found := _COMMAND.fullmatch(line.strip().lower())):
        return HINT
    is_supply, signs, percentage = found.groups("")
    setting = "supply" if is_supply else "demand"
    stepped = round(getattr(plant, setting) + _STEP * (signs.count("+") - signs.count("-")), 4)
    value = float(percentage) / 100 if percentage else stepped
    setattr(plant, setting, min(max(value, 0.0), _MAXIMUM[setting]))
    return f"Load {plant.demand:.0%} and supply {plant.supply:.0%} of the scenario's."


def follow_typing(plant: Plant) -> None:
    """Apply typed commands in the background. Input that is not from a terminal is left unread."""
    if not (sys.stdin and sys.stdin.isatty()):
        return
    if (stop := getattr(signal, "SIGTTIN", None)) is not None:
        signal.signal(stop, signal.SIG_IGN)  # or reading would suspend a job in the background

    def follow() -> None:
        while True:
            try:
                # Not through sys.stdin, whose lock would hold up the exit.
                if not (typed := os.read(0, 1024)):
                    return
            except OSError:
                time.sleep(1)
                continue
            for line in typed.decode(errors="replace").splitlines():
                print_message(apply_command(plant, line))

    print_message(HINT)
    threading.Thread(target=follow, daemon=True).start()
