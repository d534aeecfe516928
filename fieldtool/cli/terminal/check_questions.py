"""The questions of `check`, in the order in which the readings are taken."""

import re
import sys
from collections.abc import Mapping

import click

from fieldtool.cli.terminal.output import print_message
from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit, split_quantity
from fieldtool.physics.valve.rating import SIZES, named_coefficient
from fieldtool.study.spot_check.entries import INLETS, parse_entries, parse_fluid

# Each question, and the earlier answers that it needs. It is skipped without them.
_QUESTIONS: dict[str, tuple[str, tuple[str, ...]]] = {
    "fluid": ("What flows through it (water, air, natural gas, ...)", ()),
    "setpoint": ("What should it be set to (55 psi, 3.5 bar, 7 inWC)", ()),
    "flowing": ("Run the heaviest usual load. Outlet gauge", ()),
    "inlet_flowing": ("Inlet gauge, load still running", ()),
    "flow": ("Flow at that load, if known (12 gpm, 40 scfm)", ("flowing",)),
    "cv": ("Cv or Kv on the nameplate, if known (Cv 2.5, Kv 4)", ("flow",)),
    "shut": ("Shut off the load slowly, supply still on. Outlet gauge", ()),
    "inlet_shut": ("Inlet gauge, load still off", ()),
    "later": ("Leave it off about 5 minutes. Outlet gauge now", ("shut",)),
    "wait": ("How long was it off (5 min, 90 s)", ("later",)),
}
_FOR_FUEL_GAS = {
    "setpoint": "What should it be set to (7 inWC, 2 psi, 37 mbar)",
    "flow": "Total appliance load running (199,000 Btu/h, 200 CFH, 30 kW)",
    "cv": "Regulator's orifice (not pipe size) or rating (3/16 in, 900,000 Btu/h, Cv 1.2)",
}
# After a result, which has just said how to take the reading.
_AGAIN = {
    **dict.fromkeys(("flowing", "shut", "later"), "Outlet gauge"),
    **dict.fromkeys(INLETS, "Inlet gauge"),
    "rating": "Its rating (900,000 Btu/h, 900 CFH, 250 kW)",
}
_REQUIRED = ("fluid", "setpoint")


def ask(given: Mapping[str, str]) -> dict[str, str]:
    """Questions go to standard error, so that the result can be piped."""
    typed = dict(given)
    if "fluid" in typed:
        parse_fluid(typed["fluid"])  # or else no setpoint would ever be accepted
    # Readings that came as flags are taken to be all that there are.
    has_readings = bool(typed.keys() & {"flowing", "shut", "later", "inlet_flowing", "inlet_shut"})
    for name, (_, needs) in _QUESTIONS.items():
        if name == "flowing":
            parse_entries(typed)  # a bad flag stops here, since no answer could fix it
            if has_readings:
                break
            print_message("Enter skips a reading. A pressure with no unit gets the setpoint's unit.")
        sized = name == "cv" and typed.keys() & {*SIZES, "rating"}
        if name not in typed and not sized and all(need in typed for need in needs):
            typed |= _answer(name, _question(name, typed), typed)
    return typed


def ask_next(name: str, typed: Mapping[str, str]) -> dict[str, str]:
    """All the entries with this reading added, or nothing if the user stops."""
    question = _AGAIN.get(name) or _question(name, typed)
    if not (answer := _answer(name, f"  {question}, or Enter to finish", typed)):
        return {}
    entries = dict(typed) | answer
    if name == "later":
        entries.pop("wait", None)  # it timed an earlier reading
        entries |= _answer("wait", f"  {_question('wait', typed)}", entries)
    return entries


def _is_fuel_gas(typed: Mapping[str, str]) -> bool:
    return "fluid" in typed and parse_fluid(typed["fluid"]).is_piped_fuel


def _question(name: str, typed: Mapping[str, str]) -> str:
    return _FOR_FUEL_GAS[name] if name in _FOR_FUEL_GAS and _is_fuel_gas(typed) else _QUESTIONS[name][0]


def _answer(name: str, question: str, typed: Mapping[str, str]) -> dict[str, str]:
    while True:
        click.echo(f"{question}: ", nl=False, err=True)
        if not (line := sys.stdin.readline()):
            print_message("")
            raise click.Abort
        if not (text := line.strip()):
            if name not in _REQUIRED:
                return {}
            print_message("  This is required. Ctrl+C quits.")
            continue
        try:
            return _checked(name, text, typed)
        except InputError as error:
            print_message("  " + re.sub(r"^--\S+: |^--", "", str(error)))


def _checked(name: str, text: str, typed: Mapping[str, str]) -> dict[str, str]:
    if name == "fluid":
        parse_fluid(text)
        return {name: text}
    if name in INLETS and _is_fuel_gas(typed) and not split_quantity(text)[1]:
        raise InputError(f'The inlet is often in another unit. Write it like "{text} psi" or "{text} inWC".')
    answer = _size(text, typed) if name == "cv" else {name: text}
    parse_entries(({"fluid": typed["fluid"]} if name == "setpoint" else dict(typed)) | answer)
    return answer


def _size(text: str, typed: Mapping[str, str]) -> dict[str, str]:
    """Its unit tells a coefficient, an orifice and a rating apart."""
    if coefficient := named_coefficient(text):
        return {coefficient[0]: f"{coefficient[1]:g}"}
    text = text.removesuffix("orifice").strip()
    unit = split_quantity(text)[1]
    is_length = bool(find_unit(unit, "length")) if unit else "/" in text
    if is_length and not _is_fuel_gas(typed):
        raise InputError("A pipe size does not give its capacity. Give its Cv, or press Enter.")
    if is_length or unit:
        return {"bore" if is_length else "rating": text}
    if _is_fuel_gas(typed):
        raise InputError(f'Say which it is: "{text} in", "{text} Btu/h" or "Cv {text}".')
    return {"cv": text}
