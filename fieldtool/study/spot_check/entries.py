"""Parses what is typed for `check` into a skid of one regulator and its readings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import nan

from fieldtool.diagnosis.spot_check.dials import DialDisplay
from fieldtool.diagnosis.spot_check.readings import Readings, flag
from fieldtool.errors import InputError, suggest
from fieldtool.physics import display
from fieldtool.physics.fluids import FLUIDS, Fluid, find_fluid
from fieldtool.physics.fluids.viscosity import with_viscosity
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import parse_pipe, parse_valve_size
from fieldtool.physics.units import (
    ATMOSPHERE,
    Quantity,
    ambiguous_number_note,
    parse_number,
    parse_quantity,
    split_quantity,
)
from fieldtool.physics.valve import Valve
from fieldtool.physics.valve.rating import Rating, rated_valve
from fieldtool.sizing.case import checked_pressure
from fieldtool.sizing.options import INCOMPLETE_PIPE, check_ranges
from fieldtool.skid.ambiguous_keys import AmbiguousKeys
from fieldtool.skid.bands import default_band
from fieldtool.skid.model import UNTAGGED, Channel, Margin, Regulator, Skid

OUTLETS, INLETS = ("shut", "later", "flowing"), ("inlet_shut", "inlet_flowing")
_SIZES = ("cv", "kv", "cg", "c1", "xt", "fl")
_OTHERS = ("design_inlet", "temperature", "allowed_droop", "lockup", "accuracy", "tag")
_SPECIAL = ("bore", "passes", "heating_value", "viscosity", "pipe", "pipe_length", "valve_size", "maop")
NAMES = ("fluid", "setpoint", *OUTLETS, *INLETS, "flow", "rating", "wait", *_SIZES, *_OTHERS, *_SPECIAL)
_DIAL = 0.02  # of the reading: a workshop gauge near mid-scale


@dataclass(frozen=True)
class Entries:
    skid: Skid
    readings: Readings
    notes: tuple[str, ...]  # how they were understood


@contextmanager
def _errors_for(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if flag(name) in str(error) else f"{flag(name)}: {error}") from None


def parse_fluid(text: str) -> Fluid:
    with _errors_for("fluid"):
        try:
            return find_fluid(text)
        except InputError:
            hint = suggest(text, [fluid.name for fluid in FLUIDS])
            raise InputError(f'"{text}" is not a known fluid. {hint}') from None


def missing(typed: Mapping[str, str]) -> list[str]:
    """What must still be given, by its flags."""
    absent = [flag(name) for name in ("fluid", "setpoint") if name not in typed]
    if not any(name in typed for name in OUTLETS + INLETS):
        absent.append(f"a reading ({', '.join(map(flag, OUTLETS + INLETS))})")
    return absent


def parse_entries(typed: Mapping[str, str]) -> Entries:
    """`typed` has the fluid, the setpoint and any others of NAMES."""
    fluid = parse_fluid(typed["fluid"])
    with _errors_for("setpoint"):
        setpoint = parse_quantity(typed["setpoint"], "pressure")
        if (scale := checked_pressure(setpoint, ATMOSPHERE, "setpoint") - ATMOSPHERE) < 1:
            raise InputError("This must be above atmosphere: vacuum service is not supported.")
    dials = {
        name: _dial(name, typed[name], setpoint)
        for name in (*OUTLETS, *INLETS, "design_inlet", "maop")
        if name in typed
    }
    notes, pressures = [], {name: dial.si() for name, dial in dials.items()}
    if any(not split_quantity(typed[name])[1] for name in dials):
        notes.append(f"A pressure with no unit was read as {setpoint.unit.label}, like the setpoint.")
    if (design_inlet := pressures.pop("design_inlet", None)) and design_inlet <= setpoint.si():
        raise InputError("--design-inlet: This must be above the setpoint. Check both, and their units.")
    if (maop := pressures.pop("maop", None)) and maop < setpoint.si() * (1 - 1e-9):
        raise InputError("--maop: This must be at or above the setpoint. Check both, and their units.")
    fluid, kelvin = _as_stated(fluid, typed, max((setpoint.si(), *pressures.values())))
    flow_unit, flows = display.flow_unit(display.system_of(setpoint.unit), fluid), {}
    for name in (name for name in ("rating", "flow") if name in typed):
        with _errors_for(name):
            amount = _flow(typed[name], "Btu/h" if fluid.is_piped_fuel else flow_unit.name)
            flow_unit, at = amount.unit, pressures.get("flowing", setpoint.si())
            flows[name] = amount.value * float(fluid.flow_factor(flow_unit, at, kelvin))
        notes += filter(None, [ambiguous_number_note(typed[name])])
    inlet_unit = next((dials[name].unit for name in INLETS if name in dials), setpoint.unit)
    show = DialDisplay(fluid, inlet_unit, setpoint.unit, flow_unit, scale)
    with _errors_for("valve_size"):
        valve_size = parse_valve_size(typed["valve_size"], fluid) if "valve_size" in typed else None
    droop, lockup = _band(typed, AmbiguousKeys(show, notes))
    tag = typed.get("tag", UNTAGGED)
    regulator = Regulator(
        tag,
        _valve(fluid, typed),
        setpoint.si(),
        droop,
        lockup,
        "inlet",
        "outlet",
        show,
        design_inlet=design_inlet,
        flow_units=(flow_unit,),
        pipe=_pipe(typed),
        valve_size=valve_size,
        maop=maop,
    )
    accuracy = _accuracy(typed.get("accuracy"))
    channels = tuple(Channel(end, setpoint.unit, end, accuracy) for end in ("inlet", "outlet"))
    skid = Skid("Hand readings", None, ATMOSPHERE, fluid, kelvin, (regulator,), channels, {}, "")
    return Entries(skid, Readings(**pressures, **flows, wait=_wait(typed.get("wait"))), tuple(notes))


def _dial(name: str, text: str, setpoint: Quantity) -> Quantity:
    with _errors_for(name):
        dial = parse_quantity(text, "pressure", default=setpoint.unit)
        gauge = checked_pressure(dial, ATMOSPHERE, "reading") - ATMOSPHERE
        if gauge < -_DIAL * min(setpoint.si() - ATMOSPHERE, ATMOSPHERE):
            raise InputError(
                f'"{text}" is below atmosphere. Check its sign, its unit and the zero of the gauge.'
            )
    return dial


def _flow(text: str, example: str) -> Quantity:
    number, unit = split_quantity(text)
    if number <= 0:
        raise InputError("This must be more than zero. Leave it out if nothing flows.")
    if not unit:
        raise InputError(f'"{text}" has no unit. Write it like "{number:g} {example}".')
    return parse_quantity(text, "flow")


def _wait(text: str | None) -> float:
    with _errors_for("wait"):
        if (seconds := nan if text is None else parse_quantity(text, "time").si()) <= 0:
            raise InputError('This must be more than zero, such as "5 min".')
    return seconds


def _accuracy(text: str | None) -> float:
    if text is None:
        return _DIAL
    with _errors_for("accuracy"):
        number, unit = split_quantity(text)
        if unit != "%" or not 0 < number <= 10:
            raise InputError('This must be a percentage of the reading, up to 10 %, such as "0.5 %".')
    return number / 100


def _as_stated(fluid: Fluid, typed: Mapping[str, str], highest: float) -> tuple[Fluid, float]:
    """The fluid and its temperature."""
    with _errors_for("temperature"):
        stated = parse_quantity(typed["temperature"], "temperature").si() if "temperature" in typed else None
        if not 20 < (kelvin := stated or fluid.usual_kelvin) < 1500:
            raise InputError("No regulator runs at this temperature. Check its unit.")
        fluid.check_temperature(stated, highest)
    with _errors_for("heating_value"):
        fluid = fluid.at(kelvin).heating(typed.get("heating_value"))
    with _errors_for("viscosity"):
        return with_viscosity(fluid, typed.get("viscosity")), kelvin


def _pipe(typed: Mapping[str, str]) -> Pipe | None:
    if ("pipe" in typed) != ("pipe_length" in typed):
        raise InputError(INCOMPLETE_PIPE)
    if "pipe" not in typed:
        return None
    with _errors_for("pipe_length"):
        length = parse_quantity(typed["pipe_length"], "length").si()
    with _errors_for("pipe"):
        return parse_pipe(typed["pipe"], length)


def _valve(fluid: Fluid, typed: Mapping[str, str]) -> Valve:
    sizes = {}
    for name in (name for name in _SIZES if name in typed):
        with _errors_for(name):
            sizes[name] = parse_number(typed[name])
            check_ranges({name: sizes[name]})
    return rated_valve(
        fluid, Rating(bore=typed.get("bore"), passes=typed.get("passes"), method=None, **sizes)
    )


def _band(typed: Mapping[str, str], read: AmbiguousKeys) -> tuple[Margin, Margin]:
    droop, lockup = default_band(read.show.fluid, read.show.scale)
    margins = {"allowed_droop": droop, "lockup": lockup}
    for name, sense in (("allowed_droop", read.allowed_droop), ("lockup", read.lockup)):
        if name in typed:
            with _errors_for(name):
                number, unit = split_quantity(typed[name])
                if number <= 0 or not unit:
                    raise InputError(
                        'This must be a positive percentage or pressure, such as "10 %" or "5 psi".'
                    )
                margins[name] = sense(
                    number / 100 if unit == "%" else parse_quantity(typed[name], "pressure")
                )
    if any(margin.basis == "fuel_gas" for margin in margins.values()):
        read.notes.append("The band is the usual one for low-pressure fuel gas.")
    return margins["allowed_droop"], margins["lockup"]
