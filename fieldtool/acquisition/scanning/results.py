"""What `scan` found or overheard, as plain data."""

from typing import Any

from drivers.discovery import Found
from drivers.hart import framing
from drivers.modbus.decoding import ORDERS, decode
from drivers.modbus.sniffer import Read
from drivers.quality import ReadError
from drivers.settings import HOST_PROTOCOLS, BusSettings
from drivers.survey import Traffic

_MOST_LINES = 5
_HART_VARIABLES = {1: ("pv",), 3: ("pv", "sv", "tv", "qv")}
_DEFAULT_TIMEOUT_S = BusSettings.timeout


def float_orders(data: bytes) -> dict[str, str]:
    return {order: f"{decode(data, 'float32', order):.6g}" for order in ORDERS}


def _line_json(settings: BusSettings) -> dict[str, object]:
    line = {key: getattr(settings, key) for key in ("baud", "parity", "data_bits", "stop_bits")}
    line = dict.fromkeys(line) if settings.leaves_port_as_found else line
    return {"protocol": settings.protocol, **({} if settings.protocol in HOST_PROTOCOLS else line)}


def timeout_for(found: Found) -> str:
    """Empty where the default will do."""
    return f"{2 * found.latency:.1f} s" if found.latency > 0.8 * _DEFAULT_TIMEOUT_S else ""


def found_json(found: Found) -> dict[str, object]:
    return {
        **_line_json(found.settings),
        "address": found.address,
        "profiles": list(found.profiles),
        "float32": {table: float_orders(data) for table, data in found.registers.items()},
        "wide_registers": found.wide,
        "latency_s": round(found.latency, 3),
    }


def _registers(read: Read) -> list[dict[str, Any]]:
    """Each register, with the float that would begin there."""
    width = read.span.width
    return [
        {
            "table": read.span.table,
            "register": read.span.start + at // width,
            "value": int.from_bytes(read.data[at : at + width], "big", signed=True),
            "float32": float_orders(read.data[at : at + 4]) if at + 4 <= len(read.data) else {},
            "wide": width == 4,
        }
        for at in range(0, len(read.data), width)
    ]


def _hart_values(traffic: Traffic, sender: bytes) -> dict[str, str]:
    values = {}
    for (heard_from, command), frame in traffic.hart.frames.items():
        for name in _HART_VARIABLES.get(command, ()) if heard_from == sender else ():
            try:
                reading = framing.variable(frame.reply, command, name)
                values[name] = f"{reading.value:.6g} {reading.unit}"
            except ReadError:
                continue
    return values


def heard_json(traffic: Traffic) -> list[dict[str, Any]]:
    line = _line_json(traffic.settings) | {"listen": traffic.settings.listen, "profiles": [], "float32": {}}
    instruments: list[dict[str, Any]] = []
    for address in sorted(traffic.asked):
        reads = [read for (sender, _), read in sorted(traffic.reads.items()) if sender == address]
        registers = {(each["table"], each["register"]): each for read in reads for each in _registers(read)}
        instruments.append({**line, "address": address, "registers": list(registers.values())})
    for sender in dict.fromkeys(sender for sender, _ in traffic.hart.frames) if not traffic.asked else ():
        polling = next((a for a, long in traffic.hart.identities.items() if long == sender), 0)
        address = sender[0] if len(sender) == 1 else polling
        commands = sorted(command for heard_from, command in traffic.hart.frames if heard_from == sender)
        values = _hart_values(traffic, sender)
        instruments.append({**line, "address": address, "values": values, "commands": commands})
    if traffic.lines:
        instruments.append({**line, "address": None, "lines": traffic.lines[-_MOST_LINES:]})
    return instruments
