import threading
from contextlib import closing
from pathlib import Path

import click

from fieldtool.cli.options.scenarios import list_option, protocol_option, start_rig
from fieldtool.cli.output_files import replacing
from fieldtool.cli.terminal.output import print_message
from fieldtool.cli.terminal.signals import on_signals
from fieldtool.cli.terminal.simulator_controls import follow_typing
from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from simulators.faults import FAULTS
from simulators.rig import SKID_MARK
from simulators.sites import SITES


@click.command("simulate")
@click.argument("scenario", default="healthy")
@list_option
@protocol_option
@click.option(
    "--skid",
    "-o",
    type=Path,
    default="simulated-skid.toml",
    show_default=True,
    metavar="FILE",
    help="The skid file to write.",
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, help="The loopback port; a free one by default."
)
@click.option(
    "--pty/--socket", default=True, help="Serve a serial protocol on a pty or a socket (Windows: socket)."
)
@click.option("--baud", type=click.IntRange(50), help="Delay replies to match this baud rate.")
@click.option(
    "--fault", "faults", type=click.Choice(list(FAULTS)), multiple=True, help="A line fault to inject."
)
@click.option(
    "--fault-every", type=click.IntRange(1), default=20, show_default=True, help="Requests between faults."
)
@click.option("--site", type=click.Choice(list(SITES)), help="Add a gateway, a PLC or an instrument quirk.")
@click.option(
    "--load",
    type=click.FloatRange(0, 400),
    default=100,
    metavar="PERCENT",
    help="The starting load, as a percentage of the scenario's.",
)
@click.option("--duration", metavar="TIME", help="Stop after this long, such as 10min.")
def command(
    scenario: str,
    protocol: str,
    skid: Path,
    faults: tuple[str, ...],
    fault_every: int,
    duration: str | None,
    load: float,
    **line: object,
) -> None:
    """Run a scenario's simulated instruments on this computer until Ctrl+C.

    Once they are ready, it prints the path of a skid file that describes them.
    """
    seconds = parse_elapsed(duration) if duration else float("inf")
    if skid.is_file() and skid.stat().st_size and not skid.read_bytes().startswith(SKID_MARK.encode()):
        raise InputError(f"{skid} exists and the simulator did not write it. Choose another with --skid.")
    stop = threading.Event()
    with on_signals(lambda _: stop.set()), closing(start_rig(scenario, protocol, **line)) as rig:
        for fault in faults:
            rig.inject(fault, count=None, every=fault_every)
        rig.plant.demand = load / 100
        with replacing(skid, generated=True) as file:
            file.write(rig.skid_text())
        click.echo(str(skid.resolve()))
        print_message(f"Serving {scenario} as {protocol} at {rig.target}. Try: fieldtool monitor {skid}")
        follow_typing(rig.plant)
        # Short waits, since Windows delivers Ctrl-C only between them.
        while seconds > 0 and not stop.wait(min(seconds, 0.25)):
            seconds -= 0.25
