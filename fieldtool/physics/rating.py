"""A valve from whatever is known of its size: a coefficient, a bore, or one line of a catalogue."""

import re
from dataclasses import replace
from math import inf, nan

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid, find_fluid
from fieldtool.physics.gas_methods import C1_PER_ROOT_XT
from fieldtool.physics.units import parse_number, parse_quantity
from fieldtool.physics.valve import KV_PER_CV, ORIFICE_PER_ROOT_CV, Valve

SIZES = ("cv", "kv", "cg", "bore", "passes")
_LINE = re.compile(
    r"(?:passes )?(?P<flow>[\d.,' ]+\S*?)(?: (?:of |on )?(?P<before>[a-z].*?))?,? (?:from|at|with) (?:a )?"
    r"(?:(?P<inlet>[-+.\d].*?)(?: in(?:let)?,? (?:and |to )?| to )(?P<outlet>[-+.\d].*?)(?: out(?:let)?)?"
    r"|(?P<drop>[.\d].*?) drop)(?:,? (?:of|on) (?P<after>.+))?",
    re.I,
)
_EXAMPLES = 'Write it like "50 scfm of air from 100 to 75 psig" or "10 gpm of water at 5 psi drop".'
_AMPLE = 1e8  # Pa; an inlet from which no catalogue's drop chokes a liquid


def rated_valve(
    fluid: Fluid,
    *,
    cv: float | None = None,
    kv: float | None = None,
    cg: float | None = None,
    bore: str | None = None,
    passes: str | None = None,
    c1: float | None = None,
    xt: float | None = None,
    fl: float | None = None,
    method: str | None = None,
) -> Valve:
    """Its Cv is NaN if no size is given. A Cg is used with the equation that defines it."""
    given = [name for name, size in zip(SIZES, (cv, kv, cg, bore, passes), strict=True) if size is not None]
    if len(given) > 1:
        raise InputError(f"Give the regulator's size once, not by both {' and '.join(given)}.")
    if cg and not c1:
        raise InputError("A Cg needs its C1 from the same data sheet. Add c1.")
    if c1 and xt:
        raise InputError("C1 and xT say the same thing. Give one of them.")
    rating = cv or (kv and kv / KV_PER_CV) or (cg and c1 and cg / c1) or nan
    xt = (c1 / C1_PER_ROOT_XT) ** 2 if c1 else xt
    valve = Valve(fluid, rating, method or ("fisher" if cg else "iec"), xt, fl)
    if bore is not None:
        return replace(valve, cv=_bore_cv(bore), rated_by="bore")
    return valve if passes is None else replace(valve, cv=_line_cv(passes, valve), rated_by="passes")


def named_coefficient(typed: str) -> tuple[str, float] | None:
    """The name, "cv" or "kv", and the number in "4 Kv" or "Cv = 1.2"."""
    text = typed.strip().lower()
    found = re.search(r"^[ck]v(?=.)|(?<=.)[ck]v$", text)
    return (found[0], parse_number(text.replace(found[0], "", 1).strip(" =:"))) if found else None


def _bore_cv(typed: str) -> float:
    """That of a sharp-edged orifice: "1/4 in" gives 1.12. A bare fraction is of an inch."""
    inches = bool(re.fullmatch(r"[\d -]+/\d+", typed.strip()))
    metres = parse_quantity(typed + " in" * inches, "length").si()
    if not 1e-5 <= metres <= 2:
        raise InputError(f'"{typed}" is not a likely bore. Write it like "1/4 in" or "6 mm".')
    return (metres / ORIFICE_PER_ROOT_CV) ** 2


def _line_cv(typed: str, valve: Valve) -> float:
    """The Cv with which this trim passes what a catalogue's line says, at 60 F and sea level."""
    if len(typed) > 200 or not (line := _LINE.fullmatch(" ".join(typed.split()))):
        raise InputError(f'"{typed}" is not a flow with its pressures. {_EXAMPLES}')
    named, own = line["before"] or line["after"], valve.fluid
    usual = "air" if own.is_gas else "water"
    if not named and own.name != usual:
        # Fuel-gas catalogues list natural gas and the others air, and a wrong guess is 29 % out.
        raise InputError(
            f'Say which fluid the catalogue\'s line is for: end it with "on {usual}" or "on {own.name}".'
        )
    try:
        fluid = own if (named or usual).lower() == own.name.lower() else find_fluid(named)
        fluid, flow = fluid.at(kelvin := fluid.usual_kelvin), parse_quantity(line["flow"], "flow")
        inlet, outlet = _pressures(line, fluid)
        each = float(replace(valve, fluid=fluid, cv=1.0).capacity(inlet, outlet, kelvin))
        cv = flow.value * float(fluid.flow_factor(flow.unit, outlet, kelvin)) / each if each else inf
        if not 1e-9 <= cv <= 1e9:
            raise InputError("It gives no usable Cv. Check its flow, and that the outlet is below the inlet.")
    except InputError as error:
        raise InputError(f"In the catalogue's line: {error}") from None
    return cv


def _pressures(line: re.Match[str], fluid: Fluid) -> tuple[float, float]:
    if line["drop"]:
        if fluid.is_gas:
            raise InputError('A gas needs both pressures, such as "from 100 to 75 psig".')
        drop = parse_quantity(line["drop"], "pressure")
        return _AMPLE + drop.value * drop.unit.factor, _AMPLE
    outlet = parse_quantity(line["outlet"], "pressure")
    return parse_quantity(line["inlet"], "pressure", default=outlet.unit).si(), outlet.si()
