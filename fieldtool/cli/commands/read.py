import contextlib
from pathlib import Path

import click

from drivers.bus import SHARED_LINE
from drivers.links import LinkError
from drivers.quality import Quality, Reading, failed
from fieldtool.acquisition.advice import advice_for, describe_reading
from fieldtool.acquisition.mends import Mender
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


def _read_and_mend(pollers: Pollers) -> tuple[dict[str, Reading], dict[str, str]]:
    """Each reading, and for some the key that was found to mend it."""

    def show(tag: str, raw: Reading) -> str:
        reading = pollers.convert(tag, raw)
        return f"{reading.value:.6g} {pollers.skid.channel(tag).unit.label}" * (
            reading.quality is Quality.GOOD
        )

    readings, mends = pollers.read_once(), dict[str, str]()
    for name, bus in pollers.buses.items():
        mender = Mender(name, bus, pollers.skid.rate, show)
        with contextlib.suppress(LinkError):
            mender.try_all({tap.tag: pollers.raw.get(tap.tag, readings[tap.tag]) for tap in bus.taps})
        readings |= {tag: pollers.convert(tag, raw) for tag, raw in mender.readings.items()}
        pollers.answered |= bool(mender.readings)
        mends |= mender.advice
    return readings, mends


@click.command("read")
@skid_argument
@json_option
@click.option("--raw", is_flag=True, help="Show each frame sent (>) and received (<).")
def command(skid_file: Path, as_json: bool, raw: bool) -> None:
    """Take one reading of each channel in SKID, by default skid.toml, and say why any fails.

    It tries the likely mends itself, and names the key that worked.
    """
    skid = load_skid(skid_file)
    pollers = Pollers(skid, _show_frame if raw else None)
    try:
        heard, mends = _read_and_mend(pollers)
    finally:
        pollers.close()
    readings = [(channel, heard.get(channel.tag, failed(Quality.MISSING))) for channel in skid.channels]
    advice = {
        c.tag: mends.get(c.tag) or advice_for(skid, c, r) or pollers.caveat(c.tag, r) for c, r in readings
    }
    if as_json:
        print_json({"channels": {c.tag: _as_json(c, reading, advice[c.tag]) for c, reading in readings}})
    else:
        values = [
            (c.tag, f"{r.value:.6g}" if r.quality is Quality.GOOD else "--", c.unit.label, r.quality.label)
            for c, r in readings
        ]
        print_table(values, heading=False)
    troubles: dict[str, list[str]] = {}
    for channel, reading in readings:
        if reading.quality is not Quality.GOOD or advice[channel.tag]:
            troubles.setdefault(describe_reading(skid, channel, reading, advice[channel.tag]), []).append(
                channel.tag
            )
    for name, bus in pollers.buses.items():
        if (
            bus.line.ear.intrusions
            and not bus.settings.listen
            and not any("listen" in text for text in troubles)
        ):
            troubles[SHARED_LINE] = [f"bus.{name}"]
    for trouble, tags in troubles.items():
        print_message(f"{', '.join(tags)}: {trouble}")
    if not pollers.answered:
        raise NoAnswerError("No instrument answered.")
