"""The pipe after the regulator, and a liquid's velocity in the valve."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from fieldtool.physics.display import Display, significant, system_of
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import larger_pipes, parse_pipe
from fieldtool.physics.units import parse_unit
from fieldtool.sizing.case import SizingCase
from fieldtool.sizing.result_units import Figure, ResultUnits, number

_USUAL_LOSS = 0.1  # of the gauge pressure where the pipe starts
_TO_APPLIANCES = 0.05  # the same for low-pressure fuel gas, or else the codes' 0.5 inWC or 1 mbar
_FOOT = parse_unit("ft", "length").factor
_SLOWEST, _FASTEST = 3 * _FOOT, 6 * _FOOT  # m/s, for a water valve in a building
_LARGEST_IN_A_BUILDING = parse_pipe("4 in", 1.0).diameter


@dataclass(frozen=True)
class PipeLoss:
    """The field names are the keys of `pipe` in the JSON output."""

    name: str
    bore: Figure
    length: Figure
    loss: Figure
    usual_loss: Figure
    share: float | None  # of the available pressure that is lost
    at_load: Figure
    velocity: Figure
    carries: bool  # some pressure is left at the load
    is_limit: bool  # it loses more than `usual_loss`
    size_needed: str | None


@dataclass(frozen=True)
class Velocity:
    speed: float  # m/s; NaN if the valve size is not given
    size: str | None
    verdict: Literal["fast", "slow", "usual"] | None
    usual_size: str | None  # the smallest that keeps the velocity to 6 ft/s


def pipe_loss(case: SizingCase, pipe: Pipe, start: float, flow: float) -> PipeLoss:
    """The loss from `start` Pa. For a liquid `start` may be NaN, and the loss is then not judged."""
    units = ResultUnits(case, start)
    fluid, kelvin, gauge = case.fluid, case.group.kelvin, start - case.atmosphere

    def loss_in(each: Pipe) -> float:
        if not fluid.is_gas:
            return float(each.loss(fluid, flow, kelvin, outlet=case.atmosphere))
        return float(each.loss(fluid, flow, kelvin, inlet=start))

    loss = loss_in(pipe)
    # A line above atmosphere cannot deliver below it; one under vacuum is judged on its absolute pressure.
    available = gauge if gauge > 0 else start
    allowed = _USUAL_LOSS * available
    if gauge > 0 and fluid.feeds_appliances(gauge):
        by_code = parse_unit("inWC").factor / 2 if units.us else parse_unit("mbar").factor
        allowed = min(allowed, max(_TO_APPLIANCES * gauge, by_code))
    carries = math.isnan(start) or loss < available
    limits = not math.isnan(start) and not loss <= allowed * (1 + 1e-3)
    larger = (each.name for each in larger_pipes(pipe) if limits and loss_in(each) <= allowed)
    at_end = start - loss if carries else math.nan
    speed = pipe.velocity(fluid, flow, at_end if fluid.is_gas else case.atmosphere, kelvin)
    return PipeLoss(
        name=pipe.name,
        bore=units.length(pipe.diameter, "in", "mm"),
        length=units.length(pipe.length),
        loss=units.difference(loss, case.display.outlet_unit),
        usual_loss=units.difference(allowed, case.display.outlet_unit),
        share=number(loss / available) if available > 0 else None,
        at_load=units.outlet(at_end),
        velocity=units.velocity(float(speed)),
        carries=carries,
        is_limit=limits,
        size_needed=next(larger, None),
    )


def valve_velocity(body: Pipe | None, flow: float, *, us: bool) -> Velocity:
    kind = body or parse_pipe("1 in" if us else "DN25", 1.0)
    fits = (each for each in larger_pipes(replace(kind, diameter=0.0)) if flow / each.area <= _FASTEST)
    usual = next((_size(each) for each in fits if each.diameter <= _LARGEST_IN_A_BUILDING), None)
    if not body:
        return Velocity(math.nan, None, None, usual)
    if (speed := flow / body.area) > _FASTEST:
        return Velocity(speed, _size(body), "fast", usual)
    return Velocity(speed, _size(body), "slow" if speed < _SLOWEST else "usual", usual)


def velocity_note(show: Display, body: Pipe, flow: float) -> str:
    us = system_of(show.outlet_unit) == "us"
    velocity = valve_velocity(body, flow, us=us)
    unit, factor = ("ft/s", _FOOT) if us else ("m/s", 1.0)
    speed, least, most = (significant(each / factor, 2) for each in (velocity.speed, _SLOWEST, _FASTEST))
    place = {"fast": "over", "slow": "under"}.get(velocity.verdict or "", "within")
    needs_larger = velocity.usual_size and velocity.verdict == "fast"
    fix = f" That takes a {velocity.usual_size} valve." if needs_larger else ""
    return (
        f"At {show.flow(flow)} the liquid runs at {speed} {unit} in a {velocity.size} valve: {place} the "
        f"{least} to {most} {unit} that is usual in a building.{fix}"
    )


def _size(body: Pipe) -> str:
    return body.name.removesuffix(" sch 40")
