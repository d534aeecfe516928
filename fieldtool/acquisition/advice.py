"""Why a channel fails, and what to try."""

from drivers.quality import Quality, Reading, Reason
from drivers.settings import HOST_PROTOCOLS
from fieldtool.physics.valve import HIGHEST_PRESSURE
from fieldtool.skid import Channel, Skid

_REGISTERS = (
    "Manuals often count registers from 1 or 40001, so try one lower, and try the other register table. "
    "`fieldtool scan --register` shows a register in all four byte orders."
)
_BY_REASON = {
    Reason.UNEXPECTED_REPLY: "The connection itself works. Add --raw to see the frames.",
    Reason.BUSY: "Try setting pause or connect_delay on the bus.",
    Reason.REGISTER_NUMBERING: "A manual's 40001 means holding register 0, and 30001 means input register 0.",
    Reason.NEGATIVE_AS_UNSIGNED: "",  # the reading's detail gives the fix
}


def advice_for(skid: Skid, channel: Channel, reading: Reading) -> str:
    if channel.tap is None or channel.bus is None:
        return "This channel has no bus, so its values can come only from an imported file."
    settings = skid.buses[channel.bus]
    modbus = channel.tap.profile.protocol == "modbus"
    line = f"baud rate and parity ({settings.serial_format})"
    if settings.protocol in HOST_PROTOCOLS:
        line = "gateway's baud rate and parity"
    if reading.quality is Quality.GOOD:
        if modbus and _is_implausible(skid, channel, reading):
            return f"This does not look like a real value. Check the byte order and type. {_REGISTERS}"
        return ""
    if reading.reason in _BY_REASON:
        return _BY_REASON[reading.reason]
    if reading.reason in (Reason.ANOTHER_MASTER, Reason.COLLISION):
        return f"Set listen = true in [bus.{channel.bus}] to log the other master's readings without sending."
    if reading.quality is Quality.TIMEOUT:
        if settings.listen:
            check = f"Check the {line}, and raise timeout if the other master polls slowly."
            return f"`fieldtool scan` lists the traffic on the line. {check}"
        if settings.protocol in HOST_PROTOCOLS:
            check = "whether the gateway uses modbus-tcp or modbus-rtu-over-tcp, and the wiring behind it"
        elif settings.protocol == "hart":
            check = "the loop's power and its 250 ohm resistor, and whether the modem needs rts = true"
        else:
            check = f"the power, the wiring (try swapping A and B), and the {line}"
        return f"Check the address ({channel.tap.address}), {check}. `fieldtool scan` can search for it."
    if reading.quality is Quality.BAD_FRAME:
        return (
            f"Check the protocol, the {line}, the termination, "
            "and that no two instruments share an address. Add --raw to see the frames."
        )
    if reading.quality is Quality.BAD_UNIT:
        return "Check the channel's unit and measure, and the unit that is set in the instrument."
    if reading.quality is Quality.DISCONNECTED:
        return ""  # the reading's detail gives the fix
    if modbus and not channel.signal and reading.reason is not Reason.REPORTED_FAULT:
        return f"Check the register and the byte order. {_REGISTERS}"
    return "Check the instrument's display, range and wiring."


def describe_reading(skid: Skid, channel: Channel, reading: Reading, advice: str = "") -> str:
    """The value, or why there is none, and then any advice."""
    if reading.quality is Quality.GOOD:
        state = f"{reading.value:.6g} {channel.unit.label}"
    else:
        state = f"{reading.quality.label}: {reading.detail.rstrip('.')}." if reading.detail else ""
    return f"{state}  {advice or advice_for(skid, channel, reading)}".strip()


def _is_implausible(skid: Skid, channel: Channel, reading: Reading) -> bool:
    pascals = channel.unit.to_si(reading.value, skid.atmosphere)
    impossible = channel.unit.kind == "pressure" and not -5_000 < pascals < HIGHEST_PRESSURE
    return impossible or 0 < abs(reading.value) < 1e-8
