from contextlib import closing
from pathlib import Path

import click

from fieldtool.acquisition.pollers import Pollers
from fieldtool.acquisition.zeroing import channels_to_zero, read_vented, zero_offset
from fieldtool.cli.output_files import replacing
from fieldtool.cli.terminal.output import print_text
from fieldtool.skid import load_skid
from fieldtool.skid.editing import with_offsets
from fieldtool.textfile import printable


@click.command("zero")
@click.argument("skid_file", metavar="SKID", type=Path)
@click.argument("tags", metavar="[CHANNEL]...", nargs=-1)
@click.option("--yes", is_flag=True, help="Do not ask whether the transmitters are vented.")
@click.option("--force", is_flag=True, help="Store an offset even if it is over 5% of the working pressure.")
def command(skid_file: Path, tags: tuple[str, ...], yes: bool, force: bool) -> None:
    """Read vented pressure transmitters, and store each one's offset in the skid file SKID.

    Nothing is written to an instrument. With no CHANNEL, every pressure channel is zeroed.
    """
    skid = load_skid(skid_file)
    channels = channels_to_zero(skid, tags)
    offsets, lines = {}, []
    with closing(Pollers(skid)) as pollers:
        if not yes:
            names = ", ".join(channel.tag for channel in channels)
            click.confirm(printable(f"Are {names} open to the atmosphere?"), abort=True, err=True)
        for channel, vented in read_vented(pollers, channels):
            offset = offsets[channel.tag] = zero_offset(skid, channel, vented, force=force)
            lines.append(
                f"{channel.tag} read {vented:.5g} {channel.unit.label}; its offset is now {offset:.5g}."
            )
    newline = "\r\n" if b"\r" in skid_file.read_bytes() else "\n"
    with replacing(skid_file, editing=True) as file:
        file.write(with_offsets(skid.text, offsets).replace("\n", newline))
    for line in lines:
        print_text(line)
