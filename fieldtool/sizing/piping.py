"""The pipe after the regulator, and water's velocity in the valve's own size."""

import math
from dataclasses import replace

from fieldtool.physics.display import Display, significant, system_of
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.pipe_sizes import larger_pipes, parse_pipe
from fieldtool.physics.units import parse_unit
from fieldtool.sizing.result_units import Result, ResultUnits, number

_USUAL_LOSS = 0.1  # of the gauge pressure where the pipe starts
_TO_APPLIANCES = 0.05  # the same for low-pressure fuel gas, or else the codes' 0.5 inWC or 1 mbar
_FOOT = parse_unit("ft", "length").factor
_SLOWEST, _FASTEST = 3 * _FOOT, 6 * _FOOT  # a second, for a building's water valve
_LARGEST_IN_A_BUILDING = parse_pipe("4 in", 1.0).diameter


def pipe_figures(show: ResultUnits, pipe: Pipe, start: float, flow: float) -> Result:
    """The loss from `start` Pa. A liquid needs no pressure: `start` is then NaN, and nothing is judged."""
    duty = show.duty
    fluid, kelvin, gauge = duty.fluid, duty.train.kelvin, start - duty.atmosphere

    def loss_in(each: Pipe) -> float:
        if not fluid.is_gas:
            return float(each.loss(fluid, flow, kelvin, outlet=duty.atmosphere))
        return float(each.loss(fluid, flow, kelvin, inlet=start))

    loss = loss_in(pipe)
    # A line above atmosphere cannot deliver below it; one under vacuum is judged on its absolute pressure.
    available = gauge if gauge > 0 else start
    allowed = _USUAL_LOSS * available
    if gauge > 0 and fluid.feeds_appliances(gauge):
        by_code = parse_unit("inWC").factor / 2 if show.us else parse_unit("mbar").factor
        allowed = min(allowed, max(_TO_APPLIANCES * gauge, by_code))
    carries = math.isnan(start) or loss < available
    limits = not math.isnan(start) and not loss <= allowed * (1 + 1e-3)
    larger = (each.name for each in larger_pipes(pipe) if limits and loss_in(each) <= allowed)
    at_end = start - loss if carries else math.nan
    speed = pipe.velocity(fluid, flow, at_end if fluid.is_gas else duty.atmosphere, kelvin)
    small = parse_unit("in" if show.us else "mm", "length")
    return {
        "name": pipe.name,
        "bore": {"value": number(pipe.diameter / small.factor), "unit": small.name},
        "length": show.length(pipe.length),
        "loss": show.difference(loss, duty.outlet_unit),
        "usual_loss": show.difference(allowed, duty.outlet_unit),
        "share": number(loss / available) if available > 0 else None,
        "at_load": show.outlet(at_end),
        "velocity": show.velocity(float(speed)),
        "carries": carries,
        "is_limit": limits,
        "size_needed": next(larger, None),
    }


def velocity_figures(show: ResultUnits, flow: float) -> Result:
    """Water's speed in the valve's size, if that is given, and the least size that keeps it to 6 ft/s."""
    body = show.duty.valve_size
    speed = flow / body.area if body else math.nan
    return {
        **show.velocity(speed),
        "size": body and _size(body),
        "verdict": body and _verdict(speed),
        "usual_size": _usual_size(flow, body, us=show.us),
    }


def velocity_note(show: Display, body: Pipe, flow: float) -> str:
    us, speed = system_of(show.outlet_unit) == "us", flow / body.area
    speeds = (speed, _SLOWEST, _FASTEST)
    now, least, most = (significant(each / (_FOOT if us else 1), 2) for each in speeds)
    unit, usual = "ft/s" if us else "m/s", _usual_size(flow, body, us=us)
    place = {"fast": "over", "slow": "under", "usual": "within"}[_verdict(speed)]
    return (
        f"At {show.flow(flow)} the liquid runs at {now} {unit} in a {_size(body)} valve: {place} the "
        f"{least} to {most} {unit} that is usual in a building."
        + f" That takes a {usual} valve."
        * bool(usual and speed > _FASTEST)
    )


def _verdict(speed: float) -> str:
    return "fast" if speed > _FASTEST else "slow" if speed < _SLOWEST else "usual"


def _size(body: Pipe) -> str:
    return body.name.removesuffix(" sch 40")


def _usual_size(flow: float, body: Pipe | None, *, us: bool) -> str | None:
    """Named as the valve's own size is."""
    kind = body or parse_pipe("1 in" if us else "DN25", 1.0)
    fits = (each for each in larger_pipes(replace(kind, diameter=0.0)) if flow / each.area <= _FASTEST)
    return next((_size(each) for each in fits if each.diameter <= _LARGEST_IN_A_BUILDING), None)
