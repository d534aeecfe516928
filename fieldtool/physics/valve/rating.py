"""A valve from whatever is known of its size: a coefficient, a bore, or a catalog rating."""

import re
from dataclasses import dataclass, replace
from math import inf, nan

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid, find_fluid
from fieldtool.physics.units import parse_number, parse_quantity, with_implied_inches
from fieldtool.physics.valve import KV_PER_CV, ORIFICE_PER_ROOT_CV, Valve
from fieldtool.physics.valve.gas_methods import C1_PER_ROOT_XT

SIZES = ("cv", "kv", "cg", "bore", "passes")
_LINE = re.compile(
    r"(?:passes )?(?P<flow>[\d.,' ]+\S*?)(?: (?:of |on )?(?P<before>[a-z].*?))?,? (?:from|at|with) (?:a )?"
    r"(?:(?P<inlet>[-+.\d].*?)(?: in(?:let)?,? (?:and |to )?| to )(?P<outlet>[-+.\d].*?)(?: out(?:let)?)?"
    r"|(?P<drop>[.\d].*?) drop)(?:,? (?:of|on) (?P<after>.+))?",
    re.I,
)
_EXAMPLES = 'Write it like "50 scfm of air from 100 to 75 psig" or "10 gpm of water at 5 psi drop".'
_HIGH_INLET = 1e8  # Pa; so high that no catalog's drop chokes a liquid


@dataclass(frozen=True)
class Rating:
    """A regulator's size and trim as the user gave them. At most one of `SIZES` may be set."""

    cv: float | None = None
    kv: float | None = None
    cg: float | None = None
    bore: str | None = None
    passes: str | None = None
    c1: float | None = None
    xt: float | None = None
    fl: float | None = None
    method: str | None = None


def rated_valve(fluid: Fluid, rating: Rating) -> Valve:
    """Its Cv is NaN if no size is given. A Cg is used with the equation that defines it."""
    kv, cg, c1 = rating.kv, rating.cg, rating.c1
    given = [name for name in SIZES if getattr(rating, name) is not None]
    if len(given) > 1:
        raise InputError(f"Give the regulator's size once, not by both {' and '.join(given)}.")
    if cg and not c1:
        raise InputError("A Cg needs its C1 from the same data sheet. Add c1.")
    if c1 and rating.xt:
        raise InputError("C1 and xT describe the same thing. Give only one of them.")
    cv = rating.cv or (kv and kv / KV_PER_CV) or (cg and c1 and cg / c1) or nan
    xt = (c1 / C1_PER_ROOT_XT) ** 2 if c1 else rating.xt
    method = rating.method or ("fisher" if cg else "iec")
    valve = Valve(fluid, cv, method.lower(), xt, rating.fl)
    if rating.bore is not None:
        return replace(valve, cv=_bore_cv(rating.bore), rated_by="bore")
    if rating.passes is not None:
        return replace(valve, cv=_catalog_cv(rating.passes, valve), rated_by="passes")
    return valve


def named_coefficient(typed: str) -> tuple[str, float] | None:
    """The name, "cv" or "kv", and the number in "4 Kv" or "Cv = 1.2"."""
    text = typed.strip().lower()
    found = re.search(r"^[ck]v(?=.)|(?<=.)[ck]v$", text)
    return (found[0], parse_number(text.replace(found[0], "", 1).strip(" =:"))) if found else None


def _bore_cv(typed: str) -> float:
    """The Cv of a sharp-edged orifice: "1/4 in" gives 1.12."""
    meters = parse_quantity(with_implied_inches(typed), "length").si()
    if not 1e-5 <= meters <= 2:
        raise InputError(f'"{typed}" is not a likely bore. Write it like "1/4 in" or "6 mm".')
    return (meters / ORIFICE_PER_ROOT_CV) ** 2


def _catalog_cv(typed: str, valve: Valve) -> float:
    """The Cv with which this trim meets a catalog rating, at 60 F and sea level."""
    if len(typed) > 200 or not (line := _LINE.fullmatch(" ".join(typed.split()))):
        raise InputError(f'"{typed}" is not a flow with its pressures. {_EXAMPLES}')
    named, own = line["before"] or line["after"], valve.fluid
    usual = "air" if own.is_gas else "water"
    if not named and own.name != usual:
        # Fuel-gas catalogs list natural gas and the others air, and a wrong guess is off by 29 %.
        raise InputError(f'Say which fluid the rating is for: end it with "on {usual}" or "on {own.name}".')
    try:
        fluid = own if (named or usual).lower() == own.name.lower() else find_fluid(named)
        kelvin = fluid.usual_kelvin
        fluid = fluid.at(kelvin)
        flow = parse_quantity(line["flow"], "flow")
        inlet, outlet = _pressures(line, fluid)
        each = float(replace(valve, fluid=fluid, cv=1.0).capacity(inlet, outlet, kelvin))
        cv = flow.value * float(fluid.flow_factor(flow.unit, outlet, kelvin)) / each if each else inf
        if not 1e-9 <= cv <= 1e9:
            raise InputError("It gives no usable Cv. Check its flow, and that the outlet is below the inlet.")
    except InputError as error:
        raise InputError(f"In the catalog rating: {error}") from None
    return cv


def _pressures(line: re.Match[str], fluid: Fluid) -> tuple[float, float]:
    if line["drop"]:
        if fluid.is_gas:
            raise InputError('A gas needs both pressures, such as "from 100 to 75 psig".')
        drop = parse_quantity(line["drop"], "pressure")
        return _HIGH_INLET + drop.value * drop.unit.factor, _HIGH_INLET
    outlet = parse_quantity(line["outlet"], "pressure")
    return parse_quantity(line["inlet"], "pressure", default=outlet.unit).si(), outlet.si()
