"""Builds a Regulator from a [[regulator]] section."""

from collections.abc import Mapping
from dataclasses import dataclass

from fieldtool.errors import InputError
from fieldtool.physics import display
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import parse_pipe, parse_valve_size
from fieldtool.physics.units import Quantity, parse_quantity
from fieldtool.physics.valve import ORIFICE_PER_ROOT_CV, Valve
from fieldtool.physics.valve.rating import SIZES, Rating, rated_valve
from fieldtool.skid.ambiguous_keys import AmbiguousKeys
from fieldtool.skid.bands import default_band
from fieldtool.skid.mistakes import Mistakes, Where
from fieldtool.skid.model import ROLES, Channel, Margin, Regulator
from fieldtool.skid.schema import RegulatorSection


@dataclass(frozen=True)
class Service:
    """What all the regulators of a skid share."""

    fluid: Fluid
    temperature: float
    atmosphere: float


def build_regulator(
    section: RegulatorSection,
    service: Service,
    channels: Mapping[str, Channel],
    where: Where,
    mistakes: Mistakes,
) -> Regulator:
    """Build a regulator. The result is usable only if no mistake was added."""
    fluid, atmosphere = service.fluid, service.atmosphere
    setpoint = section.setpoint.si(atmosphere)
    units = {role: channels[tag].unit for role in ROLES if (tag := getattr(section, role)) in channels}
    outlet_unit = units.get("downstream", section.setpoint.unit)
    flow_unit = units.get("flow") or (section.design_flow and section.design_flow.unit)
    flow_unit = flow_unit or display.flow_unit(display.system_of(outlet_unit), fluid)
    inlet_unit = units.get("upstream", outlet_unit)
    show = display.Display(fluid, inlet_unit, outlet_unit, flow_unit, setpoint - atmosphere, atmosphere)
    read = AmbiguousKeys(show, [])
    allowed_droop = lockup = Margin()

    def amount(flow: Quantity) -> float:
        return flow.value * float(fluid.flow_factor(flow.unit, setpoint, service.temperature))

    def above_setpoint(key: str) -> float | None:
        pressure: Quantity | None = getattr(section, key)
        if pressure and pressure.si(atmosphere) <= setpoint:
            mistakes.add((*where, key), "This must be above the setpoint. Check both, and their units.")
        return pressure.si(atmosphere) if pressure else None

    if setpoint <= atmosphere:
        mistakes.add((*where, "setpoint"), "This must be above atmosphere: vacuum service is not supported.")
    else:
        read.setpoint(section.setpoint)
        allowed_droop, lockup = default_band(fluid, setpoint - atmosphere)
        if section.lockup is not None:
            lockup = read.lockup(section.lockup)
        if section.allowed_droop is not None:
            with mistakes.at(*where, "allowed_droop"):
                allowed_droop = read.allowed_droop(section.allowed_droop)
    if section.cylinder_volume:
        read.cylinder_volume(section.cylinder_volume)
    if section.cylinder_volume and not fluid.is_gas:
        mistakes.add((*where, "cylinder_volume"), "Flow from cylinder decay works only for gas. Remove this.")
    meter = channels.get(section.flow or "")
    needs_the_inlet = {
        "cylinder_volume": section.cylinder_volume and not section.before_filter,
        "flow": meter and meter.upstream_meter and meter.unit.basis == "actual",
    }
    for key, needs in needs_the_inlet.items():
        if needs and not section.upstream:
            mistakes.add((*where, key), "The flow calculation needs the inlet pressure. Add upstream.")
    if section.first_stage_cv and not section.interstage:
        mistakes.add((*where, "first_stage_cv"), 'Add the interstage pressure: interstage = "250 psig".')
    if section.orifice and section.orifice_cv:
        mistakes.add((*where, "orifice_cv"), "Give orifice or orifice_cv, not both.")

    valve, design_flow, valve_size = Valve(fluid, 1.0), None, None
    if not any(mistakes.any_in((*where, key)) for key in (*SIZES, "c1")):
        with mistakes.at(*where, next((key for key in reversed(SIZES) if getattr(section, key)), "cv")):
            rating = Rating(**section.model_dump(include={*SIZES, "c1", "xt", "fl", "method"}))
            valve = rated_valve(fluid, rating)
    if section.valve_size:
        with mistakes.at(*where, "valve_size"):
            valve_size = parse_valve_size(section.valve_size, fluid)
    # An estimated setpoint above the MAOP is reported as a finding, not as a mistake in the file.
    is_stated = section.setpoint_basis == "stated"
    if is_stated and section.maop and section.maop.si(atmosphere) < setpoint * (1 - 1e-9):
        mistakes.add((*where, "maop"), "This must be at or above the setpoint. Check both, and their units.")
    if section.design_flow:
        with mistakes.at(*where, "design_flow"):
            if (design_flow := amount(section.design_flow)) <= 0:
                raise InputError("This must be more than zero.")
    curve: list[tuple[float, float]] = []
    with mistakes.at(*where, "curve"):
        for flow, outlet in section.curve:
            pressure = parse_quantity(outlet, "pressure", default=outlet_unit).si(atmosphere)
            curve.append((amount(parse_quantity(flow, "flow", default=flow_unit)), pressure))
        if any(flow < 0 for flow, _ in curve) or len({flow for flow, _ in curve}) < len(curve):
            raise InputError("Each point needs a different flow, and no flow can be negative.")

    curve = read.curve(sorted(curve))
    return Regulator(
        section.tag,
        valve,
        setpoint,
        allowed_droop,
        lockup,
        section.upstream,
        section.downstream,
        show,
        flow=section.flow,
        before_filter=section.before_filter,
        temperature=section.temperature,
        setpoint_channel=section.setpoint_channel,
        design_inlet=above_setpoint("design_inlet"),
        design_flow=design_flow,
        curve=tuple(curve),
        supply_effect=section.supply_effect,
        interstage=above_setpoint("interstage"),
        first_stage_cv=section.first_stage_cv,
        cylinder_volume=section.cylinder_volume.si() if section.cylinder_volume else None,
        orifice_cv=(section.orifice / ORIFICE_PER_ROOT_CV) ** 2 if section.orifice else section.orifice_cv,
        downstream_volume=section.downstream_volume.si() if section.downstream_volume else None,
        notes=tuple(read.notes),
        flow_units=(flow_unit, section.design_flow.unit) if section.design_flow else (flow_unit,),
        make=section.make,
        model=section.model,
        serial=section.serial,
        monitors=section.monitors,
        pipe=_pipe(section, "pipe", where, mistakes),
        supply_pipe=_pipe(section, "supply_pipe", where, mistakes),
        valve_size=valve_size,
        maop=section.maop.si(atmosphere) if section.maop else None,
        setpoint_basis=section.setpoint_basis,
    )


def _pipe(section: RegulatorSection, key: str, where: Where, mistakes: Mistakes) -> Pipe | None:
    size, length = getattr(section, key), getattr(section, f"{key}_length")
    if size:
        with mistakes.at(*where, key):
            pipe = parse_pipe(size, length or 1.0)
            if length:
                return pipe
            if not mistakes.any_in((*where, f"{key}_length")):
                raise InputError(f'Add its length, with an allowance for fittings: {key}_length = "60 ft".')
    elif length and not mistakes.any_in((*where, key)):
        mistakes.add((*where, f"{key}_length"), f'Add the size of the pipe: {key} = "3/4 in".')
    return None
