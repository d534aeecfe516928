"""What `scan` found or overheard, as text."""

from drivers.discovery import Found
from drivers.modbus.decoding import ORDERS, decode
from drivers.quality import Quality
from drivers.survey import Traffic
from fieldtool.acquisition.scanning.results import float_orders, heard_json, timeout_for
from fieldtool.cli.terminal.output import print_table, print_text


def print_found(found: Found, register: int) -> None:
    print_text(f"Address {found.address}: {found.settings}", bold=True)
    for name, reading in found.profiles.items():
        good = reading.quality is Quality.GOOD
        value = f"{reading.value:.6g} {reading.unit or ''}".strip() if good else reading.detail
        print_text(f'May be profile = "{name}", which reads {value}. Check that against its display.', 2)
    for table, data in found.registers.items():
        floats = "  ".join(f"{order} {value}" for order, value in float_orders(data).items())
        whole = f"{decode(data[:2], 'int16', 'ABCD'):.0f}"
        print_text(f"{table} {register}: {data.hex(' ').upper()}, int16 {whole}, float32 {floats}", 2)
    if found.wide:
        print_text("Its registers hold 32 bits: set wide_registers = true.", 2)
    if timeout := timeout_for(found):
        print_text(f'It took {found.latency:.1f} s to answer: set timeout = "{timeout}".', 2)
    if not found.profiles:
        print_text("No profile fits. Take the register from its manual, and look at it with --register.", 2)


def print_heard(traffic: Traffic) -> None:
    print_text(f"The line is in use: {traffic.settings}", bold=True)
    for instrument in heard_json(traffic):
        if instrument["address"] is not None:
            print_text(f"Address {instrument['address']}:", bold=True)
        if registers := instrument.get("registers"):
            rows = [
                (
                    f"  {each['table']} {each['register']}",
                    str(each["value"]),
                    *(each["float32"].get(o, "") for o in ORDERS),
                )
                for each in registers
            ]
            print_table([("  register", "integer", *(f"float32 {order}" for order in ORDERS)), *rows])
            if any(each["wide"] for each in registers):
                print_text("Its registers hold 32 bits: set wide_registers = true.", 2)
        elif registers is not None:
            print_text("It is asked, and no values were heard from it.", 2)
        elif instrument.get("values") == {}:
            commands = ", ".join(map(str, instrument["commands"]))
            print_text(f"It sends command {commands}. Only values of commands 1 and 3 can be overheard.", 2)
        for line in (
            *(f"{name}: {value}" for name, value in instrument.get("values", {}).items()),
            *instrument.get("lines", ()),
        ):
            print_text(line, 2)
    if traffic.lines:
        print_text("It sends unasked. Give its channel a terminator and a pattern, and no request.")
    else:
        print_text("To log these without disturbing anything, set listen = true on the bus.")
