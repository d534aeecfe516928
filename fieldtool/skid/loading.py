"""Reads a skid file into a Skid, or raises one error that lists every mistake."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from fieldtool.errors import InputError, suggest
from fieldtool.physics.fluids import Fluid, make_fluid
from fieldtool.physics.fluids.viscosity import with_viscosity
from fieldtool.physics.units import ATMOSPHERE, SIXTY_F, absolute, atmosphere_at, checked_atmosphere
from fieldtool.skid.instruments import build_bus, build_channel
from fieldtool.skid.mistakes import Mistakes, Where
from fieldtool.skid.model import ROLES, Channel, Job, Regulator, Skid
from fieldtool.skid.regulators import Service, build_regulator
from fieldtool.skid.schema import (
    BusSection,
    ChannelSection,
    FluidSection,
    JobSection,
    RegulatorSection,
    TopSection,
)
from fieldtool.skid.stations import link_stations, with_station_ends
from fieldtool.skid.syntax import parse_toml, read_text

MAX_CHANNELS = 64
MAX_REGULATORS = 32


def load_skid(path: str | os.PathLike[str]) -> Skid:
    """Read and check a skid file. Raises InputError with every mistake and its line."""
    path = Path(path)
    return parse_skid(read_text(path, "skid file"), str(path), path.parent)


def parse_skid(text: str, source: str = "skid file", folder: Path | None = Path()) -> Skid:
    """With no `folder`, profiles are not loaded. The skid then cannot be polled, but can describe a log."""
    raw, text = parse_toml(text, source)
    mistakes = Mistakes(source, text)
    top = mistakes.validate(TopSection, raw, ()) or TopSection()
    atmosphere = _atmosphere(top, mistakes)
    job = mistakes.validate(JobSection, {} if top.job is None else top.job, ("job",))
    fluid, temperature = _fluid(top.fluid, mistakes)
    raw_buses, raw_channels = (
        _named_sections(top.bus, "bus", mistakes),
        _named_sections(top.channel, "channel", mistakes),
    )
    bus_sections = {
        name: mistakes.validate(BusSection, keys, ("bus", name)) for name, keys in raw_buses.items()
    }

    channels: dict[str, Channel] = {}
    for tag, keys in raw_channels.items():
        if section := mistakes.validate(ChannelSection, keys, ("channel", tag)):
            if section.bus and section.bus not in raw_buses:
                hint = suggest(section.bus, raw_buses)
                mistakes.add(("channel", tag, "bus"), f"There is no [bus.{section.bus}]. {hint}")
            channels[tag] = build_channel(tag, section, bus_sections.get(section.bus or ""), folder, mistakes)
            if fluid and section.unit.kind == "flow":
                with mistakes.at("channel", tag, "unit"):
                    fluid.check_unit(section.unit)
    buses = {
        name: build_bus(name, bus, [c.tap for c in channels.values() if c.tap and c.bus == name], mistakes)
        for name, bus in bus_sections.items()
        if bus
    }
    ports: dict[str, str] = {}
    for name, bus in bus_sections.items():
        if bus and bus.port and ports.setdefault(bus.port, name) != name:
            mistakes.add(("bus", name, "port"), f"[bus.{ports[bus.port]}] uses this port too. Merge the two.")

    service = Service(fluid, temperature, atmosphere) if fluid else None
    regulators = _regulators(top.regulator, service, channels, list(raw_channels), mistakes)
    mistakes.raise_any()
    assert fluid and job
    return Skid(
        top.name,
        top.rate,
        atmosphere,
        fluid,
        temperature,
        regulators,
        tuple(channels.values()),
        buses,
        text,
        Job(**job.model_dump()),
    )


def _named_sections(raw: object, kind: str, mistakes: Mistakes) -> dict[str, Any]:
    if raw is not None and not isinstance(raw, dict):
        mistakes.add((kind,), f"Give each its own heading, such as [{kind}.NAME].")
    sections = raw if isinstance(raw, dict) else {}
    if len(sections) > MAX_CHANNELS:
        mistakes.add((kind,), f"There are {len(sections)}, and the limit is {MAX_CHANNELS}. Split the file.")
        mistakes.raise_any()
    return sections


def _atmosphere(top: TopSection, mistakes: Mistakes) -> float:
    if top.atmosphere and top.elevation:
        mistakes.add(("elevation",), "Give atmosphere or elevation, not both.")
    with mistakes.at("atmosphere" if top.atmosphere else "elevation"):
        if top.atmosphere:
            return checked_atmosphere(top.atmosphere)
        if top.elevation:
            return atmosphere_at(top.elevation.si())
    return ATMOSPHERE


def _fluid(raw: object, mistakes: Mistakes) -> tuple[Fluid | None, float]:
    if raw is None:
        mistakes.add(("fluid",), 'Add a [fluid] section with, for example, name = "nitrogen".')
    elif section := mistakes.validate(FluidSection, raw, ("fluid",)):
        with mistakes.at("fluid", "name"):
            fluid = make_fluid(
                section.name,
                section.phase,
                section.specific_gravity,
            ).with_properties(
                gamma=section.gamma,
                z=section.z,
                vapor_pressure=absolute(section.vapor_pressure) if section.vapor_pressure else None,
                critical_pressure=absolute(section.critical_pressure) if section.critical_pressure else None,
            )
            with mistakes.at("fluid", "heating_value"):
                fluid = fluid.heating(section.heating_value)
            with mistakes.at("fluid", "temperature"):
                fluid.check_temperature(section.temperature)
            kelvin = section.temperature or fluid.usual_kelvin
            fluid = fluid.at(kelvin)
            with mistakes.at("fluid", "viscosity"):
                fluid = with_viscosity(fluid, section.viscosity)
            return fluid, kelvin
    return None, SIXTY_F


def _regulators(
    raw: object, service: Service | None, channels: dict[str, Channel], tags: list[str], mistakes: Mistakes
) -> tuple[Regulator, ...]:
    sections = raw if isinstance(raw, list) else [raw]
    if not raw or len(sections) > MAX_REGULATORS:
        mistakes.add(("regulator",), f"Give from 1 to {MAX_REGULATORS} [[regulator]] sections.")
        return ()
    valid: dict[int, RegulatorSection] = {}
    for index, keys in enumerate(sections):
        where: Where = ("regulator", index)
        if section := mistakes.validate(RegulatorSection, keys, where):
            if any(other.tag == section.tag for other in valid.values()):
                mistakes.add((*where, "tag"), "Another regulator has this tag. Give each its own.")
            valid[index] = section
        if isinstance(keys, dict):
            _check_roles({key.lower(): value for key, value in keys.items()}, channels, tags, where, mistakes)
    regulators: dict[int, Regulator] = {}
    if service:
        for index, section in valid.items():
            whole, between, monitor_first = with_station_ends(section, valid.values())
            regulator = build_regulator(whole, service, channels, ("regulator", index), mistakes)
            regulators[index] = replace(regulator, between=between, monitor_first=monitor_first)
    tables = [keys for keys in sections if isinstance(keys, dict)]
    named = [str(value).strip() for keys in tables for key, value in keys.items() if key.lower() == "tag"]
    return link_stations(regulators, named, mistakes)


def _check_roles(
    keys: dict[str, Any], channels: dict[str, Channel], tags: list[str], where: Where, mistakes: Mistakes
) -> None:
    used: dict[str, str] = {}
    for role, kind in ROLES.items():
        if role not in keys:
            continue
        tag = str(keys[role]).strip()
        with mistakes.at(*where, role):
            if tag not in tags:
                raise InputError(f"There is no [channel.{tag}]. {suggest(tag, tags)}")
            if tag in channels and (unit := channels[tag].unit).kind != kind:
                raise InputError(f"This needs a {kind} channel, and {tag} is in {unit.name}.")
            if used.setdefault(tag, role) != role:
                raise InputError(f"{tag} is already the {used[tag]} channel. Name another.")
