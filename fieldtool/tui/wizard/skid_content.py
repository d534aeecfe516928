"""The wizard's answers as the content of a skid file."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from drivers.settings import HOST_PROTOCOLS
from fieldtool.errors import InputError
from fieldtool.physics import display
from fieldtool.physics.fluids import make_fluid
from fieldtool.physics.units import find_unit, parse_number, parse_quantity
from fieldtool.tui.wizard import form

BUS = "line"
_NUMERIC = {"specific_gravity", "cv", "baud", "data_bits", "stop_bits"}
_NUMERIC |= {"address", "input", "register", "scale", "offset"}


def _as_number(text: str) -> str | int | float:
    """The text as a number if it is one. Otherwise the skid file's checks will report it."""
    with suppress(InputError):
        return int(text) if text.isdecimal() else parse_number(text)
    return text


def _device_unit_keys(role: str, answers: Mapping[str, str]) -> dict[str, str]:
    sends, basis, standard = (answers.get(f"{role}-{key}", "") for key in ("sends", "basis", "standard"))
    if basis in ("gauge", "absolute"):
        if unit := find_unit(sends, "pressure"):
            sends = unit.on_basis("gauge" if basis == "gauge" else "absolute").name
        sends = sends or basis
    return {key: text for key, text in (("device_unit", sends), ("device_reference", standard)) if text}


def range_ends(text: str) -> list[str]:
    return re.split(r"\s*(?:to|\.\.|;|, |(?<=\d)\s*-)\s*|\s+", text)


def skid_content(answers: Mapping[str, str]) -> dict[str, Any]:
    applicable = form.applicable_fields(answers)

    def given(*keys: str, prefix: str = "") -> dict[str, Any]:
        texts = {key: answers[prefix + key] for key in keys if prefix + key in applicable}
        return {key: _as_number(text) if key in _NUMERIC else text for key, text in texts.items() if text}

    fluid = {"name": answers["fluid"]} if answers["fluid"] else {}
    fluid |= given("phase") if answers["phase"] != form.LISTED else {}
    regulator = given(*(question.key for question in form.NAMEPLATE))
    bus = given("protocol")
    if answers["target"]:
        bus["host" if answers["protocol"] in HOST_PROTOCOLS else "port"] = answers["target"]
    bus |= given("baud", "parity", "data_bits", "stop_bits", "timeout")
    bus |= {key: True for key, text in given("listen", "rts").items() if text == "yes"}
    channels = {}
    for role in form.roles_in_use(answers):
        channel = {"bus": BUS} | given(*(question.key for question in form.INSTRUMENT), prefix=f"{role}-")
        tag = channel.pop("tag", "")
        if channel["profile"] == form.NO_PROFILE:
            del channel["profile"]
        if channel.pop("width", None) == form.WIDTHS[1]:
            channel["wide_registers"] = True
        if "range" in channel:
            channel["range"] = list(map(_as_number, range_ends(channel["range"])))
        regulator[role], channels[tag] = tag, channel | _device_unit_keys(role, answers)
    return {
        **given("name", "elevation"),
        "fluid": fluid | given("specific_gravity", "temperature"),
        "regulator": [regulator],
        "bus": {BUS: bus},
        "channel": channels,
    }


def likely_units(answers: Mapping[str, str]) -> dict[str, str]:
    """The channels' units that go with the nameplate and the fluid, both of which have been checked."""
    pressure = parse_quantity(answers["setpoint"], "pressure").unit
    stated = skid_content(answers)["fluid"]
    fluid = make_fluid(stated.get("name"), stated.get("phase"), stated.get("specific_gravity"))
    flow = display.flow_unit(display.system_of(pressure), fluid)
    return {"upstream-unit": pressure.label, "downstream-unit": pressure.label, "flow-unit": flow.name}
