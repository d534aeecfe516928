"""Choosing the unit of each column when there is no skid file."""

from fieldtool.errors import InputError
from fieldtool.physics.fluids import make_fluid
from fieldtool.physics.units import ATMOSPHERE, Unit, find_unit, parse_quantity, parse_unit, split_quantity
from fieldtool.source import Note
from fieldtool.tables.channels.gauges import Gauge
from fieldtool.tables.layout.headings import unit_in
from fieldtool.tables.options import Ask, Question, SkidOptions

_LOW_PRESSURE_PA = 1000.0  # an outlet in a unit this small usually has its inlet in a larger one


def setpoint_unit(stated: SkidOptions) -> Unit | None:
    text = split_quantity(stated.setpoint)[1] if stated.setpoint else ""
    return _pressure_unit(text) if text else None


def reads_near_setpoint(gauge: Gauge, unit: Unit, stated: SkidOptions) -> bool:
    if not stated.setpoint:
        return False
    setpoint = parse_quantity(stated.setpoint, "pressure", default=unit).si() - ATMOSPHERE
    return 0.6 * setpoint < unit.to_si(gauge.level) - ATMOSPHERE < 1.3 * setpoint


def pressure_units(
    chosen: dict[str, Gauge], stated: SkidOptions, ask: Ask, notes: list[Note]
) -> dict[str, Unit]:
    """Use the option, then the file's own unit, then a guess that fits the readings. Otherwise ask."""
    units = {side: unit for side, gauge in chosen.items() if (unit := _known_unit(side, gauge, stated))}
    inlet, outlet = chosen.get("inlet"), chosen["outlet"]
    if "outlet" not in units:
        guess = setpoint_unit(stated) or units.get("inlet")
        if guess and not outlet.unit_text and reads_near_setpoint(outlet, guess, stated):
            units["outlet"] = _assume("outlet", guess, notes)
        else:
            units["outlet"] = _ask_for_unit("outlet", outlet, ask)
    if inlet and "inlet" not in units:
        guess = units["outlet"]
        if not inlet.unit_text and guess.factor >= _LOW_PRESSURE_PA and inlet.level > 0.5 * outlet.level:
            units["inlet"] = _assume("inlet", guess, notes)
        else:
            units["inlet"] = _ask_for_unit("inlet", inlet, ask)
    return units


def flow_unit(meter: Gauge, stated: SkidOptions, ask: Ask, notes: list[Note]) -> Unit | None:
    """A flow's unit is never guessed. Without one, the flow is left out."""
    question = Question("flow_unit", "", "", f"The unit of {meter.name}, or Enter to leave it out", "")
    text = stated.flow_unit or meter.unit_text or ask(question)
    try:
        if not text:
            raise InputError("It has no unit.")
        unit = parse_unit(text, "flow")
        make_fluid(stated.fluid).heating(stated.heating_value).check_unit(unit)
    except InputError as error:
        if stated.flow_unit or stated.flow_column:
            raise InputError(f"{meter.name}: {error} Give its unit with --flow-unit.") from None
        text = f"The flow {meter.name} is not used. {error} Add --flow-unit to use it."
        notes.append(Note(text, "The recorded flow could not be used."))
        return None
    notes.append(Note(f"The flow is {meter.name}."))
    return unit


def _known_unit(side: str, gauge: Gauge, stated: SkidOptions) -> Unit | None:
    if option := getattr(stated, f"{side}_unit"):
        return _pressure_unit(option)
    if gauge.is_signal:
        raise InputError(
            f"{gauge.name} is in {gauge.unit_text}. That needs a skid file with the transmitter's "
            "signal and range: `fieldtool init --template` writes one to fill in."
        )
    return find_unit(gauge.unit_text or unit_in(gauge.series.heading, ("pressure",)), "pressure")


def _assume(side: str, unit: Unit, notes: list[Note]) -> Unit:
    text = f"The {side} has no unit, so {unit.label} is assumed. If that is wrong, add --{side}-unit."
    notes.append(Note(text, f"The {side} was recorded with no unit, and was taken to be in {unit.label}."))
    return unit


def _ask_for_unit(side: str, gauge: Gauge, ask: Ask) -> Unit:
    problem = f"The {side}, {gauge.name}, reads about {gauge.level:.4g}, but its unit is not known."
    fix = f"Add the unit, such as --{side}-unit psig."
    return _pressure_unit(
        ask(Question(f"{side}_unit", problem, fix, "Its unit", "psig", check=_pressure_unit))
    )


def _pressure_unit(text: str) -> Unit:
    return parse_unit(text, "pressure")
