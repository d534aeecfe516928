"""Each speed target beside its reference: `python .ci/env.py python -m tests.benchmarks [PART...]`.

It needs Linux, for ptys and for the CPU time and memory of other processes.
"""

import os
import platform
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import fleet, logs, polling, screen, tables

PARTS = {
    "tcp": polling.tcp,
    "rtu": polling.rtu,
    "gateways": polling.gateways,
    "logs": logs.logs,
    "tables": tables.tables,
    "fleet": fleet.speed,
    "screen": screen.screen,
}

# An installed program starts from cached bytecode.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
print("| Work | Measured | Reference | Target | Met |\n|---|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    with tempfile.TemporaryDirectory() as folder:
        for *cells, met in PARTS[name](Path(folder)):
            print("| " + " | ".join([*cells, {True: "yes", False: "NO", None: ""}[met]]) + " |", flush=True)
