"""Simulated hardware for other people's tests. The pytest fixture `fieldtool_simulator` wraps `simulate`."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simulators.rig import Rig

__all__ = ["Simulation", "simulate"]


class Simulation:
    """A running scenario. `skid_file` describes it to any fieldtool command, and `target` is its address."""

    def __init__(self, rig: "Rig", skid_file: Path) -> None:
        self._rig = rig
        self.skid_file = skid_file
        self.target = rig.target

    def inject(
        self,
        fault: str,
        *,
        count: int | None = 1,
        every: int = 1,
        seconds: float = 1.0,
        channel: str | None = None,
    ) -> None:
        """Inject a line fault on every `every`-th request, `count` times (None: until cleared)."""
        self._rig.inject(fault, count=count, every=every, seconds=seconds, channel=channel)

    def clear_faults(self) -> None:
        self._rig.wire.faults.clear()

    def set_demand(self, factor: float) -> None:
        """Scale the scenario's demand: 1 is as written, and 0.5 is half."""
        self._rig.plant.demand = max(factor, 0.0)

    def set_supply(self, factor: float) -> None:
        self._rig.plant.supply = max(factor, 0.0)


@contextmanager
def simulate(
    scenario: str | os.PathLike[str] = "healthy",
    *,
    protocol: str = "modbus-tcp",
    faults: Sequence[str] = (),
    rate: str = "5 Hz",
    timeout: float = 0.5,
    pty: bool = False,
    site: str | None = None,
) -> Iterator[Simulation]:
    """Serve a shipped scenario, or your own scenario file, on a free loopback port.

    Each of `faults` is injected on every tenth request. With `pty`, a serial protocol is served on a pty.
    A `site`, such as "gateway" or "plc", adds that equipment between the instruments and the client.
    """
    # pytest loads this package for every run in the environment, so the simulator loads only on use.
    from simulators.rig import Rig
    from simulators.scenario import load_scenario

    with (
        closing(Rig(load_scenario(os.fspath(scenario)), protocol, pty=pty, site=site)) as rig,
        tempfile.TemporaryDirectory(prefix="fieldtool-") as folder,
    ):
        for fault in faults:
            rig.inject(fault, count=None, every=10)
        skid_file = Path(folder) / "skid.toml"
        skid_file.write_text(rig.skid_text(rate, timeout), encoding="utf-8")
        yield Simulation(rig, skid_file)
