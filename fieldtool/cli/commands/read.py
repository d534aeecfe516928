from contextlib import closing
from pathlib import Path

import click

from drivers.bus import SHARED_LINE
from drivers.quality import Quality, Reading, Reason
from fieldtool.acquisition.advice import describe_reading
from fieldtool.acquisition.connection_probe import check_channels
from fieldtool.acquisition.pollers import Pollers
from fieldtool.cli.options.skid_file import skid_argument
from fieldtool.cli.terminal.output import json_option, print_json, print_message, print_table
from fieldtool.errors import NoAnswerError
from fieldtool.skid import Channel, load_skid


def _show_frame(bus: str, direction: str, data: bytes) -> None:
    text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)
    print_message(f"{bus} {direction} {data.hex(' ').upper()}  |{text}|")


def _as_json(channel: Channel, reading: Reading, advice: str) -> dict[str, str | float | None]:
    value = float(f"{reading.value:.10g}") if reading.quality is Quality.GOOD else None
    why = {key: text for key, text in (("detail", reading.detail), ("advice", advice)) if text}
    return {"value": value, "unit": channel.unit.name, "quality": reading.quality.label, **why}


def _as_row(channel: Channel, reading: Reading) -> tuple[str, str, str, str]:
    value = f"{reading.value:.6g}" if reading.quality is Quality.GOOD else "--"
    return channel.tag, value, channel.unit.label, reading.quality.label


@click.command("read")
@skid_argument
@json_option
@click.option("--raw", is_flag=True, help="Show each frame sent (>) and received (<).")
def command(skid_file: Path, as_json: bool, raw: bool) -> None:
    """Take one reading of each channel in SKID (default: skid.toml), and explain any that fails.

    For a failing channel, it tries the likely fixes and tells you which setting worked.
    """
    skid = load_skid(skid_file)
    with closing(Pollers(skid, _show_frame if raw else None)) as pollers:
        checked = check_channels(pollers)
    if as_json:
        print_json({"channels": {c.tag: _as_json(c, reading, advice) for c, reading, advice in checked}})
    else:
        print_table([_as_row(channel, reading) for channel, reading, _ in checked], heading=False)
    problems: dict[str, list[str]] = {}  # each message, with the channels or buses that it applies to
    for channel, reading, advice in checked:
        if reading.quality is not Quality.GOOD or advice:
            problems.setdefault(describe_reading(skid, channel, reading, advice), []).append(channel.tag)
    already_advised = any(reading.reason is Reason.ANOTHER_MASTER for _, reading, _ in checked)
    for name, bus in pollers.buses.items():
        if bus.conflicts_with_another_master and not already_advised:
            problems.setdefault(SHARED_LINE, []).append(f"bus.{name}")
    for problem, tags in problems.items():
        print_message(f"{', '.join(tags)}: {problem}")
    if not pollers.answered:
        raise NoAnswerError("No instrument answered.")
