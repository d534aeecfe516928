"""The simulator's load and supply, changed by typing while it serves."""

import os
import re
import signal
import sys
import threading
import time

from fieldtool.cli.terminal.output import print_message
from simulators.plant import Plant

HINT = "Type + or - and Enter to change the load, or a percentage: 50, or supply 80."
_STEP = 0.1
_MOST = {"demand": 4.0, "supply": 2.0}


def turn(plant: Plant, line: str) -> str:
    """Does what the line says, and returns what to tell."""
    found = re.fullmatch(
        r"(s|supply|l|load|demand)? *(?:([-+]+)|(\d{1,4}(?:\.\d*)?) *%?)?", line.strip().lower()
    )
    if not found:
        return HINT
    knob = "supply" if (found[1] or "").startswith("s") else "demand"
    nudged = getattr(plant, knob) + _STEP * ((found[2] or "").count("+") - (found[2] or "").count("-"))
    setattr(plant, knob, min(max(float(found[3]) / 100 if found[3] else round(nudged, 4), 0.0), _MOST[knob]))
    return f"Load {plant.demand:.0%} and supply {plant.supply:.0%} of the scenario's."


def follow_typing(plant: Plant) -> None:
    """Only on a terminal: a script's input is not ours to take."""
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
                print_message(turn(plant, line))

    print_message(HINT)
    threading.Thread(target=follow, daemon=True).start()
