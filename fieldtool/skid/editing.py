"""Writing skid files: a new commented one, or a changed key with the user's comments kept."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomlkit

from fieldtool.errors import InputError
from fieldtool.skid.loading import parse_skid
from fieldtool.skid.mistakes import SkidFileError
from fieldtool.skid.model import SetpointBasis, Skid

_COMMENTS = {
    "rate": 'samples per second, or "max"',
    "temperature": "of the fluid at the inlet",
    "cv": "from the nameplate; or kv, or cg with c1",
    "allowed_droop": 'or a pressure, such as "5 psi"',
    "design_inlet": "the supply that it was sized for",
    "design_flow": "the peak demand",
    "flow": "leave out if there is no flow meter",
    "protocol": "with a port: modbus-rtu, modbus-ascii, ascii, hart; a host: modbus-tcp, modbus-rtu-over-tcp",
    "port": "`fieldtool scan` lists the ports",
    "listen": "send nothing, and log what another master reads",
    "scale": "multiplies the register's value",
    "specific_gravity": "relative to air for a gas, or to water for a liquid",
    "profile": "`fieldtool scan --profiles` lists them",
    "table": 'or "input"',
    "register": "counted from 0: a manual's 40001 is 0",
    "type": "float32, float64, int16, uint16, int32, uint32",
    "order": "ABCD, CDAB, BADC, DCBA",
}

TEMPLATE: dict[str, Any] = {
    "name": "My skid",
    "rate": "5 Hz",
    "fluid": {"name": "nitrogen", "temperature": "70 F"},
    "regulator": [
        {
            "tag": "PCV-101",
            "cv": 0.8,
            "setpoint": "100 psig",
            "design_inlet": "500 psig",
            "design_flow": "150 scfm",
            "upstream": "PT-101",
            "downstream": "PT-102",
        }
    ],
    "bus": {"rs485": {"protocol": "modbus-rtu", "port": "COM3", "baud": 9600, "parity": "N"}},
    "channel": {
        "PT-101": {"bus": "rs485", "address": 1, "profile": "keller-30", "unit": "psig"},
        "PT-102": {
            "bus": "rs485",
            "address": 2,
            "table": "holding",
            "register": 2,
            "type": "float32",
            "order": "ABCD",
            "unit": "psig",
        },
    },
}


def _lines(keys: Mapping[str, Any]) -> list[str]:
    pairs = {key: f"{key} = {tomlkit.item(value).as_string()}" for key, value in keys.items()}
    return [f"{pair:<28} # {_COMMENTS[key]}" if key in _COMMENTS else pair for key, pair in pairs.items()]


def skid_text(content: Mapping[str, Any]) -> str:
    """A skid file with a comment beside each key that needs one."""
    lines = ["# Check this file against the instruments with `fieldtool read`."]
    lines += _lines({key: value for key, value in content.items() if not isinstance(value, dict | list)})
    lines += ["", "[fluid]", *_lines(content["fluid"])]
    for regulator in content["regulator"]:
        lines += ["", "[[regulator]]", *_lines(regulator)]
    for kind in ("bus", "channel"):
        for name, keys in content.get(kind, {}).items():
            lines += ["", f"[{kind}.{tomlkit.key(name).as_string()}]", *_lines(keys)]
    return "\n".join(lines) + "\n"


def _key(table: Mapping[str, Any], name: str) -> str:
    """The key as the user spelled it, since keys are read in any letter case."""
    return next((key for key in table if key.lower() == name), name)


def skid_from_options(content: Mapping[str, Any]) -> Skid:
    """Build a skid whose keys came from command-line options. An error names the option, not a line."""
    try:
        return parse_skid(tomlkit.dumps(content))
    except SkidFileError as error:
        lines = []
        for mistake in error.mistakes:
            key = str(mistake.where[-1]).replace("_", "-") if len(mistake.where) > 1 else "name"
            lines.append(f"--{mistake.where[0] if key == 'name' else key}: {mistake.message}")
        raise InputError("\n".join(lines)) from None


def with_setpoint(skid: Skid, setpoint: str, basis: SetpointBasis) -> Skid:
    """Set the setpoint of a one-regulator skid that was built from command-line options."""
    document: Any = tomlkit.parse(skid.text)
    document["regulator"][0].update(setpoint=setpoint, setpoint_basis=basis)
    return skid_from_options(document)


def with_regulator_keys(skid: Skid, index: int, keys: Mapping[str, str]) -> Skid:
    """Set keys of one regulator. The skid that is returned describes readings, and cannot be polled."""
    if not keys:
        return skid
    document: Any = tomlkit.parse(skid.text)
    sections = document[_key(document, "regulator")]
    section = sections[index] if isinstance(sections, list) else sections
    section.update({_key(section, name): text for name, text in keys.items()})
    return parse_skid(tomlkit.dumps(document), f"the skid file with {' and '.join(keys)} added", folder=None)


def with_job(skid: Skid, **keys: str | None) -> Skid:
    """Set keys of the [job] section. The skid's text changes too, so that an import keeps them."""
    if not (given := {name: text for name, text in keys.items() if text is not None}):
        return skid
    document: Any = tomlkit.parse(skid.text)
    job = document.setdefault(_key(document, "job"), {})
    job.update({_key(job, name): text for name, text in given.items()})
    text = tomlkit.dumps(document)
    return replace(skid, text=text, job=parse_skid(text, "--site or --customer", folder=None).job)


def with_offsets(text: str, offsets: Mapping[str, float]) -> str:
    document: Any = tomlkit.parse(text)
    channels = document[_key(document, "channel")]
    for tag, offset in offsets.items():
        channels[tag][_key(channels[tag], "offset")] = float(f"{offset:.6g}")
    return tomlkit.dumps(document)
