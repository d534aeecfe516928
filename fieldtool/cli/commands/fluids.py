import contextlib
from typing import Any

import click

from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.errors import InputError, nearest, suggest
from fieldtool.physics.cautions import pressure_cautions
from fieldtool.physics.fluids import FLUIDS, Fluid, find_fluid
from fieldtool.physics.fluids.cga_outlets import CURRENT_OUTLETS, all_outlets, outlets_of


@click.command("fluids")
@click.argument("words", metavar="[NAME]", nargs=-1)
@json_option
def command(words: tuple[str, ...], as_json: bool) -> None:
    """List the known gases and liquids, or look up a fluid or a cylinder's CGA outlet by NAME."""
    entries = _look_up(" ".join(words)) if words else [_entry(f.name, f, {}) for f in FLUIDS]
    if as_json:
        print_json({"fluids": entries, "notes": _notes(entries)})
        return
    known = [each for each in entries if each["specific_gravity"]]
    rows = [
        (
            each["name"],
            each["phase"],
            f"{each['specific_gravity']:.3f}",
            f"{each['multiplier']:.3f}",
            each["cga"] or "",
            f"{each['heating_value']['value']:g}" if each["heating_value"] else "",
            ", ".join(each["aliases"][:1]),
        )
        for each in known
    ]
    if rows:
        print_table([("Fluid", "Phase", "Gravity", "Multiplier", "CGA outlet", "Btu/scf", "Also"), *rows])
        print_text()
        print_text(
            "Multiply an air or water flow by the multiplier to get this fluid's flow through the same valve."
        )
    outlets = {gas: cga for each in entries for gas, cga in each["outlets"].items()}
    if not known or list(outlets.values()) != [known[0]["cga"]]:
        for gas, cga in outlets.items():
            print_text(f"{gas}: CGA {cga}")
    if not known:
        print_text("Only its CGA outlet is known. To size for it, give its specific gravity.")
    if notes := _notes(entries):
        print_text(" ".join(notes))
    for each in entries:
        at_any_pressure = pressure_cautions(each["name"], 1e12, 1e12) if words else []
        for caution in filter(None, (each["caution"], *at_any_pressure)):
            print_text(caution)


def _notes(entries: list[dict[str, Any]]) -> list[str]:
    if not any(each["cga"] for each in entries):
        return []
    gases = [gas for each in entries for gas in each["outlets"] if gas in CURRENT_OUTLETS]
    changed = [
        f"The outlet for {gas} may differ today: CGA {CURRENT_OUTLETS[gas]} is common." for gas in gases
    ]
    return ["These are the usual CGA outlets: check the cylinder's label.", *changed]


def _look_up(name: str) -> list[dict[str, Any]]:
    with contextlib.suppress(InputError):
        fluid = find_fluid(name)
        return [_entry(fluid.name, fluid, outlets_of(name, fluid))]
    if outlets := outlets_of(name):
        return [_entry(gas, None, {gas: cga}) for gas, cga in outlets.items()]
    names = [fluid.name for fluid in FLUIDS]
    near = nearest(name, [*all_outlets(), *names])
    raise InputError(f'"{name}" is not a known fluid. {suggest(name, [near] if near else names)}')


def _entry(name: str, fluid: Fluid | None, outlets: dict[str, str]) -> dict[str, Any]:
    return {
        "name": name,
        "phase": fluid.phase if fluid else "gas",
        "specific_gravity": fluid and fluid.gravity,
        "multiplier": fluid and round(fluid.multiplier, 4),
        "cga": (fluid and fluid.cga) or next(iter(outlets.values()), None),
        "outlets": outlets,
        "aliases": list(fluid.aliases) if fluid else [],
        "caution": (fluid and fluid.caution) or None,
        "heating_value": {"value": fluid.heating_value, "unit": "Btu/scf"}
        if fluid and fluid.heating_value
        else None,
    }
