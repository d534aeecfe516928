from collections.abc import Sequence
from typing import Any, get_args

import click

from drivers.profile import Parity, shipped_names, shipped_profile
from drivers.settings import Protocol
from drivers.survey import Traffic
from drivers.transport.links import LinkError
from drivers.transport.ports import present_ports
from fieldtool.acquisition.scanning.plan import Search
from fieldtool.acquisition.scanning.results import found_json, heard_json
from fieldtool.acquisition.scanning.search import scan
from fieldtool.cli.terminal.output import json_option, print_json, print_message, print_table, progress_bar
from fieldtool.cli.terminal.scan_results import print_found, print_heard
from fieldtool.errors import InputError, NoAnswerError
from fieldtool.physics.units import parse_elapsed

_IN_USE = "The line is in use. Listening to find its baud rate and parity."

_BAUD = click.IntRange(50, 4_000_000)
_REGISTER = click.IntRange(0, 65534)
_PARITY = click.Choice(get_args(Parity), case_sensitive=False)


@click.command("scan", context_settings={"show_default": True})
@click.option("--port", help="The serial port to search, such as COM3.")
@click.option("--host", help="The gateway to search, such as 192.168.1.20:502.")
@click.option("--protocol", type=click.Choice(get_args(Protocol)), help="Try only this protocol.")
@click.option("--baud", "bauds", type=_BAUD, multiple=True, help="Baud rate to try; repeatable.")
@click.option("--parity", "parities", type=_PARITY, multiple=True, help="Parity to try; repeatable.")
@click.option("--data-bits", type=click.IntRange(7, 8), help="Try only this number of data bits.")
@click.option("--stop-bits", type=click.IntRange(1, 2), help="Stop bits, if not the protocol's usual number.")
@click.option("--rts", is_flag=True, help="Turn RTS on while sending, as some HART modems need.")
@click.option("--listen", default="2s", metavar="TIME", help="How long to listen for another master first.")
@click.option("--addresses", default="1-10", help="Addresses to try, such as 1-247 or 1,2,17.")
@click.option("--register", type=_REGISTER, default=2, help="Register to show in each byte order.")
@click.option("--timeout", default="0.15s", metavar="TIME", help="How long to wait for each reply.")
@click.option("--profiles", is_flag=True, help="List the instrument profiles.")
@json_option
def command(profiles: bool, as_json: bool, listen: str, **options: Any) -> None:
    """List the serial ports, or search one port or gateway for instruments. It only reads.

    It listens first. If the line is in use, it sends nothing and lists the traffic. Otherwise it tries
    each baud rate and protocol, and stops at the first that gets an answer.
    """
    if profiles:
        _list_profiles(as_json)
    elif not (options["port"] or options["host"]):
        _list_ports(as_json)
    elif 0 <= (seconds := parse_elapsed(listen)) <= 600:
        _scan(Search(**options, listen_seconds=seconds), as_json)
    else:
        raise InputError("--listen must be from 0 to 10 min, such as 5s.")


def _scan(search: Search, as_json: bool) -> None:
    rejected: list[str] = []
    try:
        with progress_bar("Searching") as progress:
            result = scan(search, progress, lambda: print_message(_IN_USE), rejected.append)
    except LinkError as error:
        raise NoAnswerError(str(error)) from None
    if as_json:
        instruments = heard_json(result) if isinstance(result, Traffic) else list(map(found_json, result))
        print_json({"busy": isinstance(result, Traffic), "instruments": instruments})
    elif isinstance(result, list):
        for instrument in result:
            print_found(instrument, search.register)
    elif result.is_understood:
        print_heard(result)
    if isinstance(result, Traffic) and not result.is_understood:
        raise NoAnswerError(
            "There is traffic on this line that could not be decoded, so no requests were sent. Try "
            "swapping A and B, or give --baud and a longer --listen. If the traffic is only noise, "
            "add --listen 0s to search anyway."
        )
    if not result and rejected:
        raise NoAnswerError(f"No reply could be used. The search {rejected[0]}.")
    if not result:
        raise NoAnswerError(
            "No instrument answered. Check power and wiring (try swapping A and B), "
            "or widen the search with --addresses 1-247 or --timeout 0.5s."
        )


def _list_ports(as_json: bool) -> None:
    rows = [
        (p.name, p.description, "{:04X}:{:04X}".format(*p.usb_id) if p.usb_id else "")
        for p in present_ports()
    ]
    if as_json:
        _print_json_list("ports", ("port", "description", "usb_id"), rows)
    elif rows:
        print_table([("Port", "Description", "USB ID"), *rows])
    if rows:
        print_message("Search one of these with --port, or search a gateway with --host.")
    else:
        print_message(
            "No serial port found. Plug in the adapter and check its driver, or use --host for a gateway."
        )


def _list_profiles(as_json: bool) -> None:
    profiles = {name: shipped_profile(name) for name in shipped_names()}
    rows = [(name, p.protocol, p.description, ", ".join(p.measure)) for name, p in profiles.items()]
    if as_json:
        _print_json_list("profiles", ("name", "protocol", "description", "measures"), rows)
    else:
        print_table([("Profile", "Protocol", "Instrument", "Measures"), *rows])


def _print_json_list(name: str, keys: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print_json({name: [dict(zip(keys, row, strict=True)) for row in rows]})
