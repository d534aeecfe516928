import statistics
import time
from pathlib import Path

import click

from drivers.quality import Quality
from fieldtool.acquisition.advice import describe_reading
from fieldtool.acquisition.pollers import Pollers
from fieldtool.cli.output_files import replacing
from fieldtool.cli.terminal.output import print_text
from fieldtool.errors import InputError, NoAnswerError, suggest
from fieldtool.skid import Channel, Skid, load_skid
from fieldtool.skid.editing import with_offsets
from fieldtool.textfile import printable

_READINGS = 9
_LARGEST = 0.05  # of the channel's working pressure


@click.command("zero")
@click.argument("skid_file", metavar="SKID", type=Path)
@click.argument("tags", metavar="[CHANNEL]...", nargs=-1)
@click.option("--yes", is_flag=True, help="Do not ask whether the transmitters are vented.")
@click.option("--force", is_flag=True, help="Store an offset even if it is over 5 % of the working pressure.")
def command(skid_file: Path, tags: tuple[str, ...], yes: bool, force: bool) -> None:
    """Read vented pressure transmitters, and store each one's offset in the skid file SKID.

    Nothing is written to an instrument. With no CHANNEL, every pressure channel is zeroed.
    """
    skid = load_skid(skid_file)
    setpoints = {regulator.setpoint_channel for regulator in skid.regulators}
    pressures = {
        channel.tag: channel
        for channel in skid.channels
        if channel.tap and channel.unit.kind == "pressure" and channel.tag not in setpoints
    }
    if unknown := [tag for tag in tags if tag not in pressures]:
        raise InputError(f"{unknown[0]} is no pressure channel on a bus. {suggest(unknown[0], pressures)}")
    chosen, pollers = [pressures[tag] for tag in tags or pressures], Pollers(skid)
    if not yes:
        click.confirm(
            printable(f"Are {', '.join(tags or pressures)} open to the atmosphere?"), abort=True, err=True
        )
    rounds = []
    try:
        pollers.connect(0.0)
        for _ in range(_READINGS):
            rounds.append(pollers.read_once())
            time.sleep(0.1)
    finally:
        pollers.close()

    offsets, lines = {}, []
    for channel in chosen:
        good = [each[channel.tag].value for each in rounds if each[channel.tag].quality is Quality.GOOD]
        if len(good) < 3:
            why = describe_reading(skid, channel, pollers.latest[channel.tag])
            raise NoAnswerError(f"{channel.tag} gave too few readings, so nothing was changed. {why}")
        reading, unit = statistics.median(good), channel.unit
        offset = channel.offset + unit.from_si(skid.atmosphere, skid.atmosphere) - reading
        if abs(offset) * unit.factor > _LARGEST * _working_pressure(skid, channel) and not force:
            raise InputError(
                f"{channel.tag} reads {reading:.5g} {unit.label}, too much for a zero error, "
                "so nothing was changed. "
                "Vent it and check its unit, or add --force."
            )
        offsets[channel.tag] = offset
        lines.append(f"{channel.tag} read {reading:.5g} {unit.label}; its offset is now {offset:.5g}.")
    newline = "\r\n" if b"\r" in skid_file.read_bytes() else "\n"
    with replacing(skid_file, editing=True) as file:
        file.write(with_offsets(skid.text, offsets).replace("\n", newline))
    for line in lines:
        print_text(line)


def _working_pressure(skid: Skid, channel: Channel) -> float:
    upstream = [
        r.design_inlet
        for r in skid.regulators
        if channel.tag in (r.upstream, r.before_filter) and r.design_inlet
    ]
    downstream = [r.setpoint for r in skid.regulators if channel.tag == r.downstream]
    return max(upstream or downstream or [r.setpoint for r in skid.regulators]) - skid.atmosphere
