"""What `scan` found or heard, as text."""

from drivers.discovery import Found
from drivers.modbus.decoding import decode
from drivers.profile import ORDERS
from drivers.quality import Quality
from drivers.survey import Traffic
from fieldtool.acquisition.scanning import results
from fieldtool.cli.terminal.output import print_table, print_text

_WIDE = "Its registers hold 32 bits. Set wide_registers = true."


def print_found(found: Found, register: int) -> None:
    print_text(f"Address {found.address}: {found.settings}", bold=True)
    for name, reading in found.profiles.items():
        good = reading.quality is Quality.GOOD
        value = f"{reading.value:.6g} {reading.unit or ''}".strip() if good else reading.detail
        print_text(f'It may be profile = "{name}", which reads {value}. Compare that with its display.', 2)
    for table, data in found.registers.items():
        floats = "  ".join(f"{order} {value}" for order, value in results.float_orders(data).items())
        whole = f"{decode(data[:2], 'int16', 'ABCD'):.0f}"
        print_text(f"{table} {register}: {data.hex(' ').upper()}, int16 {whole}, float32 {floats}", 2)
    if found.wide:
        print_text(_WIDE, 2)
    if timeout := results.timeout_for(found):
        print_text(f'It took {found.latency:.1f} s to answer: set timeout = "{timeout}".', 2)
    if not found.profiles:
        print_text("No profile fits. Look up the register in its manual, and check it with --register.", 2)


def print_heard(traffic: Traffic) -> None:
    print_text(f"The line is in use: {traffic.settings}", bold=True)
    for address in sorted(traffic.asked):
        print_text(f"Address {address}:", bold=True)
        _print_registers(results.heard_registers(traffic, address))
    for instrument in results.heard_hart_instruments(traffic):
        print_text(f"Address {instrument.address}:", bold=True)
        if not instrument.values:
            commands = ", ".join(map(str, instrument.commands))
            print_text(f"It sends command {commands}. Listening can read only commands 1 and 3.", 2)
        for name, value in instrument.values.items():
            print_text(f"{name}: {value}", 2)
    for line in traffic.lines[-results.MOST_LINES :]:
        print_text(line, 2)
    if traffic.lines:
        print_text("It sends continuously. Give its channel a terminator and a pattern, and no request.")
    else:
        print_text("To log these values without sending anything, set listen = true on the bus.")


def _print_registers(registers: list[results.HeardRegister]) -> None:
    if not registers:
        print_text("The other master polls this address, but no values came back.", 2)
        return
    rows = [
        (f"  {r.table} {r.register}", str(r.value), *(r.float32.get(o, "") for o in ORDERS))
        for r in registers
    ]
    print_table([("  register", "integer", *(f"float32 {order}" for order in ORDERS)), *rows])
    if any(register.wide for register in registers):
        print_text(_WIDE, 2)
