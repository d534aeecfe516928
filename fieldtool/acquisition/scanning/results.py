"""What `scan` found or heard, as records and as JSON."""

import bisect
import contextlib
from typing import NamedTuple

from drivers.discovery import Found
from drivers.hart import framing
from drivers.modbus.decoding import decode
from drivers.profile import ORDERS, Table
from drivers.quality import ReadError
from drivers.settings import HOST_PROTOCOLS, BusSettings
from drivers.survey import Traffic

MOST_LINES = 5
_HART_VARIABLES = {1: ("pv",), 3: framing.VARIABLES}  # by command


class HeardRegister(NamedTuple):
    table: Table
    register: int
    value: int
    float32: dict[str, str]  # the float that would begin here, in each byte order
    wide: bool


class HeardHartInstrument(NamedTuple):
    address: int
    values: dict[str, str]  # by variable, such as "pv"
    commands: list[int]


def float_orders(data: bytes) -> dict[str, str]:
    return {order: f"{decode(data, 'float32', order):.6g}" for order in ORDERS}


def _line_json(settings: BusSettings) -> dict[str, object]:
    line = {key: getattr(settings, key) for key in ("baud", "parity", "data_bits", "stop_bits")}
    line = dict.fromkeys(line) if settings.leaves_port_as_found else line
    return {"protocol": settings.protocol, **({} if settings.protocol in HOST_PROTOCOLS else line)}


def timeout_for(found: Found) -> str:
    """The timeout to set for this instrument, or "" if the default is long enough."""
    return f"{2 * found.latency:.1f} s" if found.latency > 0.8 * BusSettings.timeout else ""


def found_json(found: Found) -> dict[str, object]:
    return {
        **_line_json(found.settings),
        "address": found.address,
        "profiles": list(found.profiles),
        "float32": {table: float_orders(data) for table, data in found.registers.items()},
        "wide_registers": found.wide,
        "latency_s": round(found.latency, 3),
    }


def heard_registers(traffic: Traffic, address: int) -> list[HeardRegister]:
    registers = {}  # by table and number, because reads may overlap
    for (sender, span), read in sorted(traffic.reads.items()):
        if sender != address:
            continue
        for number, at in enumerate(range(0, len(read.data), span.width), span.start):
            value = int.from_bytes(read.data[at : at + span.width], "big", signed=True)
            floats = float_orders(read.data[at : at + 4]) if at + 4 <= len(read.data) else {}
            registers[span.table, number] = HeardRegister(span.table, number, value, floats, span.width == 4)
    return list(registers.values())


def heard_hart_instruments(traffic: Traffic) -> list[HeardHartInstrument]:
    """Empty on a Modbus line, where a HART frame can only be a chance match."""
    if traffic.asked:
        return []
    instruments: dict[bytes, HeardHartInstrument] = {}
    for (sender, command), frame in traffic.hart.frames.items():
        polling = next((short for short, long in traffic.hart.identities.items() if long == sender), 0)
        address = sender[0] if len(sender) == 1 else polling
        instrument = instruments.setdefault(sender, HeardHartInstrument(address, {}, []))
        bisect.insort(instrument.commands, command)
        for name in _HART_VARIABLES.get(command, ()):
            with contextlib.suppress(ReadError):
                reading = framing.variable(frame.payload, command, name)
                instrument.values[name] = f"{reading.value:.6g} {reading.unit}"
    return list(instruments.values())


def heard_json(traffic: Traffic) -> list[dict[str, object]]:
    line = _line_json(traffic.settings) | {"listen": traffic.settings.listen, "profiles": [], "float32": {}}
    instruments = []
    for address in sorted(traffic.asked):
        registers = [each._asdict() for each in heard_registers(traffic, address)]
        instruments.append(line | {"address": address, "registers": registers})
    instruments += [line | each._asdict() for each in heard_hart_instruments(traffic)]
    if traffic.lines:
        instruments.append(line | {"address": None, "lines": traffic.lines[-MOST_LINES:]})
    return instruments
