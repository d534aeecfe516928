import contextlib
from typing import Any

import click

from fieldtool.cli.terminal.output import json_option, print_json, print_table, print_text
from fieldtool.errors import InputError, suggest
from fieldtool.physics.cautions import pressure_cautions
from fieldtool.physics.fluids import FLUIDS, Fluid, find_fluid
from fieldtool.physics.outlets import TODAY, all_outlets, outlets_of

_LABEL = "CGA outlets are the usual ones: check the cylinder's label."


@click.command("fluids")
@click.argument("words", metavar="[NAME]", nargs=-1)
@json_option
def command(words: tuple[str, ...], as_json: bool) -> None:
    """List the known gases and liquids, or look up one, or any cylinder gas's outlet, by NAME."""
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
            "The multiplier turns a flow of air, or of water, into this fluid's through the same valve."
        )
    outlets = {gas: cga for each in entries for gas, cga in each["outlets"].items()}
    for gas, cga in outlets.items() if not known or list(outlets.values()) != [known[0]["cga"]] else ():
        print_text(f"{gas}: CGA {cga}")
    if not known:
        print_text("Only its outlet is listed. To size for it, give its specific gravity.")
    if any(each["cga"] for each in entries):
        print_text(" ".join(_notes(entries)))
    for each in entries:
        for caution in (each["caution"], *pressure_cautions(each["name"], 1e12, 1e12) * bool(words)):
            if caution:
                print_text(caution)


def _notes(entries: list[dict[str, Any]]) -> list[str]:
    gases = [gas for each in entries for gas in each["outlets"] if gas in TODAY]
    changed = [f"That of {gas} may differ today: CGA {TODAY[gas]} is common." for gas in gases]
    return [_LABEL, *changed] * any(each["cga"] for each in entries)


def _look_up(name: str) -> list[dict[str, Any]]:
    with contextlib.suppress(InputError):
        fluid = find_fluid(name)
        return [_entry(fluid.name, fluid, outlets_of(name, fluid))]
    if outlets := outlets_of(name):
        return [_entry(gas, None, {gas: cga}) for gas, cga in outlets.items()]
    names = [fluid.name for fluid in FLUIDS]
    hint = suggest(name, [*all_outlets(), *names])
    raise InputError(
        f'"{name}" is not a known fluid. {hint if hint.startswith("Did") else suggest(name, names)}'
    )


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
