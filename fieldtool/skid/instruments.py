"""Turns the bus and channel sections into settings for the drivers."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from drivers.profile import Family, Measure, Profile, shipped_names, shipped_profile
from drivers.settings import HOST_PROTOCOLS, BusSettings, ChannelAddress, family_of, split_host
from drivers.signals import SIGNAL_UNITS
from fieldtool.errors import InputError, suggest
from fieldtool.physics.units import find_unit, parse_unit
from fieldtool.skid.mistakes import Mistakes, explain
from fieldtool.skid.model import Channel
from fieldtool.skid.schema import BusSection, ChannelSection
from fieldtool.skid.syntax import parse_toml, read_text

_ACCURACY = {"pressure": 0.0025, "flow": 0.02, "temperature": 0.0}
_REGISTER_KEYS = {
    "table": "table",
    "register": "at",
    "type": "type",
    "order": "order",
    "wide_registers": "wide_registers",
}
_BASES = ("gauge", "absolute")
_TEXT_KEYS = ("request", "terminator", "pattern")
_LISTEN_TIMEOUT_S = 10.0  # a PLC may ask for each value only this often
_NO_REFERENCE = "Only a standard volume flow has a reference temperature."
_HIGHEST_ADDRESS = {"modbus": 255, "hart": 63}


def build_channel(
    tag: str, section: ChannelSection, bus: BusSection | None, folder: Path | None, mistakes: Mistakes
) -> Channel:
    """Build a channel. With no `folder` to find profiles in, as for a stored log, it cannot be polled."""
    unit, tap = section.unit, None
    if section.reference and unit.basis == "standard":
        unit = unit.referred_to(section.reference)
    elif section.reference:
        mistakes.add(("channel", tag, "reference"), _NO_REFERENCE)
    if section.signal and (not section.range or section.range[0] == section.range[1]):
        mistakes.add(("channel", tag, "signal"), "Add the values at the signal's two ends: range = [0, 300].")
    if section.scale == 0:
        mistakes.add(("channel", tag, "scale"), "A scale of 0 would hide the reading. Remove it or fix it.")
    device_unit = _device_unit(tag, section, mistakes)
    if bus and folder and not mistakes.any_in(("channel", tag)):
        tap = _channel_address(tag, section, bus, folder, mistakes)
    return Channel(
        tag,
        unit,
        column=section.column or tag,
        file=section.file,
        accuracy=_ACCURACY[unit.kind] if section.accuracy is None else section.accuracy,
        upstream_meter=section.location == "upstream",
        bus=section.bus,
        tap=tap,
        profiled=bool(section.profile or (bus and bus.protocol == "hart")),
        device_unit=device_unit,
        unit_code=section.unit_code,
        reference=section.reference,
        device_reference=section.device_reference,
        scale=section.scale,
        offset=section.offset,
        signal=section.signal,
        range=section.range,
        invalid=section.invalid,
        described=_described(section) if section.bus else "",
    )


def _device_unit(tag: str, section: ChannelSection, mistakes: Mistakes) -> str | None:
    text, kind, stated = section.device_unit, section.unit.kind, None
    if text and kind == "pressure" and text.lower() in _BASES:
        text = text.lower()
        if section.signal:
            mistakes.add(("channel", tag, "device_unit"), "With a signal, set unit to psia or psig instead.")
    elif text and text not in SIGNAL_UNITS:
        with mistakes.at("channel", tag, "device_unit"):
            stated = parse_unit(text, kind)
    if section.unit_code and not stated and not mistakes.any_in(("channel", tag, "device_unit")):
        mistakes.add(("channel", tag, "unit_code"), "Add device_unit, the unit that this code stands for.")
    if section.device_reference and section.signal:
        mistakes.add(("channel", tag, "device_reference"), "With a signal, use the key reference instead.")
    elif section.device_reference and section.unit.basis not in ("standard", "mass"):
        mistakes.add(("channel", tag, "device_reference"), _NO_REFERENCE)
    return text


def _states_basis(device_unit: str) -> bool:
    unit = find_unit(device_unit, "pressure")
    return device_unit.lower() in _BASES or bool(unit and unit.basis)


def _described(section: ChannelSection) -> str:
    parts = {"": section.profile, "address ": section.address, "register ": section.at}
    given = [f"{name}{value}" for name, value in parts.items() if value is not None]
    return ", ".join(given) or "on its own port"


def _channel_address(
    tag: str, section: ChannelSection, bus: BusSection, folder: Path, mistakes: Mistakes
) -> ChannelAddress | None:
    family = family_of(bus.protocol)
    registers = {
        key: value for key, name in _REGISTER_KEYS.items() if (value := getattr(section, name)) is not None
    }
    text = {key: value for key in _TEXT_KEYS if (value := getattr(section, key)) is not None}
    for key in (*(registers if family != "modbus" else ()), *(text if family != "ascii" else ())):
        mistakes.add(("channel", tag, key), f"This key does not apply on a {bus.protocol} bus. Remove it.")
    profile = measure = address = None
    own_key = "pattern" if text else "register"
    with mistakes.at("channel", tag, "profile" if section.profile else own_key):
        profile = _profile_of(section, family, folder, registers, text)
    if profile is None:
        return None
    with mistakes.at("channel", tag, "measure" if section.measure else "unit"):
        measure = _measure_of(section, profile)
        measure = measure.model_copy(update={_REGISTER_KEYS[key]: value for key, value in registers.items()})
        if measure.reference_if and _states_basis(section.device_unit or ""):
            measure = measure.model_copy(update={"reference_if": None})  # saves a request
        if measure.wide_registers and measure.type.endswith("16"):
            raise InputError("A wide register holds 32 bits. Give a 32-bit type, or drop wide_registers.")
    with mistakes.at("channel", tag, "address"):
        address = _checked_address(section.address, profile, bus)
    if section.input >= profile.inputs:
        mistakes.add(("channel", tag, "input"), f"This instrument's inputs are 0 to {profile.inputs - 1}.")
    if not measure or address is None:
        return None
    return ChannelAddress(tag, address, profile, measure, section.input)


def _profile_of(
    section: ChannelSection, family: Family, folder: Path, registers: dict[str, Any], text: dict[str, Any]
) -> Profile:
    if name := section.profile or ("hart" if family == "hart" else None):
        profile = load_profile(name, folder)
        if profile.protocol != family:
            raise InputError(f"This profile is {profile.protocol}, but the bus is {family}. Change one.")
        return Profile.model_validate(profile.model_dump(by_alias=True) | text) if text else profile
    if family == "modbus" and "register" not in registers:
        raise InputError("Give the instrument's profile, or the register to read.")
    if family == "ascii" and not text:
        raise InputError("Give the instrument's profile, or its request, terminator and pattern.")
    kind = "signal" if section.signal else section.unit.kind
    return Profile.model_validate(
        {"protocol": family, "measure": {"value": {"kind": kind, **registers}}, **text}
    )


def load_profile(name: str, folder: Path) -> Profile:
    """A shipped profile by name, or the user's own by its path from the skid file."""
    if name.lower() in shipped_names():
        return shipped_profile(name.lower())
    if not name.lower().endswith(".toml"):
        hint = suggest(name, shipped_names())
        raise InputError(f'There is no profile "{name}". {hint} Or give the path of your .toml file.')
    path = folder / name
    try:
        return Profile.model_validate(parse_toml(read_text(path, "profile"), str(path))[0])
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, each['loc']))}: "
            f"{explain(each, Measure if len(each['loc']) > 2 else Profile)}"
            for each in error.errors()
        ]
        raise InputError(f"In {path}, {' '.join(problems)}") from None


def _measure_of(section: ChannelSection, profile: Profile) -> Measure:
    kind = "signal" if section.signal else section.unit.kind
    if section.measure:
        by_name = {n.lower(): m for name, m in profile.measure.items() for n in (*m.aliases, name)}
        if section.measure.lower() not in by_name:
            raise InputError(f"Unknown measure. {suggest(section.measure, profile.measure)}")
        candidates = [by_name[section.measure.lower()]]
    else:
        candidates = list(profile.measure.values())
    any_kind = profile.protocol == "hart" and kind != "signal"
    fitting = [m for m in candidates if m.kind == kind or (any_kind and m.kind != "signal")]
    if not fitting and candidates[0].kind == "signal":
        raise InputError('An analog input needs keys such as signal = "4-20 mA" and range = [0, 300].')
    if not fitting:
        raise InputError(
            f"This instrument measures {' or '.join(dict.fromkeys(m.kind for m in candidates))}, not {kind}."
        )
    fitting.sort(key=lambda m: m.reference == "differential")  # prefer line pressure to differential
    by_volume = section.unit.basis in ("actual", "liquid")
    return next((m for m in fitting if (m.reference == "actual") == by_volume), fitting[0])


def _checked_address(stated: int | str | None, profile: Profile, bus: BusSection) -> int | str:
    address = profile.address if stated is None else stated
    if profile.protocol == "ascii":
        if not re.fullmatch(profile.address_pattern, profile.address_text(address)):
            raise InputError(f'"{address}" is not a valid address. The default is {profile.address}.')
        return address
    # Address 0 is a broadcast on a Modbus line, which no instrument answers.
    lowest = 1 if profile.protocol == "modbus" and bus.protocol != "modbus-tcp" else 0
    highest = _HIGHEST_ADDRESS[profile.protocol]
    if not str(address).isdecimal() or not lowest <= int(address) <= highest:
        raise InputError(f"The address must be a number from {lowest} to {highest}.")
    return int(address)


def build_bus(
    name: str, section: BusSection, taps: Sequence[ChannelAddress], mistakes: Mistakes
) -> BusSettings:
    """Build a bus. Any setting that it omits comes from its instruments' profiles."""

    def reject(key: str, message: str) -> None:
        mistakes.add(("bus", name, key), message)

    wanted, unwanted = ("host", "port") if section.protocol in HOST_PROTOCOLS else ("port", "host")
    example = 'host = "127.0.0.1:502"' if wanted == "host" else 'port = "COM3"'
    target = getattr(section, wanted) or ""
    if getattr(section, unwanted):
        reject(unwanted, f"{section.protocol} takes a {wanted} only: {example}.")
    elif not target and not mistakes.any_in(("bus", name, wanted)):
        reject(wanted, f"This key is required. Add, for example, {example}.")
    elif target and wanted == "host":
        with mistakes.at("bus", name, "host"):
            split_host(target)
    if section.timeout == 0:
        reject("timeout", 'This must be more than zero, such as "0.5 s".')
    requests = {bool(tap.profile.request) for tap in taps if section.protocol == "ascii"}
    if len(requests) > 1:
        mistakes.add(("bus", name), "A streaming instrument cannot share a port with a polled one.")

    chosen: dict[str, Any] = {}
    for key in ("baud", "parity", "stop_bits", "timeout", "pause"):
        defaults = {value for tap in taps if (value := getattr(tap.profile, key)) is not None}
        if getattr(section, key) is not None:
            chosen[key] = getattr(section, key)
        elif len(defaults) > 1 and key in ("baud", "parity") and wanted == "port":
            listed = " and ".join(map(str, sorted(defaults)))
            reject(key, f"Its instruments default to {listed}. Set them all to one value, and enter it.")
        elif defaults:
            chosen[key] = max(defaults)
    for key in ("preambles", "master"):
        if getattr(section, key) and section.protocol != "hart":
            reject(key, "Only a HART bus has this key. Remove it.")
    if section.listen and section.protocol == "modbus-tcp":
        fix = "Tap the serial line, or use a serial server with modbus-rtu-over-tcp."
        reject("listen", f"A Modbus TCP connection carries no other master's traffic. {fix}")
    if section.listen and True in requests:
        reject("listen", "Listen mode cannot read a polled text instrument. Remove its request.")
    if section.listen:
        chosen["timeout"] = section.timeout or _LISTEN_TIMEOUT_S
    if requests == {False}:
        chosen.setdefault("timeout", 2.5)  # a streaming gauge may send only once a second
    return BusSettings(
        section.protocol,
        target,
        data_bits=section.data_bits,
        connect_delay=section.connect_delay,
        rts=section.rts,
        listen=section.listen,
        preambles=section.preambles,
        master=section.master or BusSettings.master,
        **chosen,
    )
