"""A scenario file. Pressures are psig, flows scfm (gas) or gpm (liquid), times seconds, temperatures F."""

import tomllib
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

Positive: TypeAlias = Annotated[float, Field(gt=0)]
Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]
NotNegative: TypeAlias = Annotated[float, Field(ge=0)]
Fahrenheit: TypeAlias = Annotated[float, Field(ge=-100, le=1000)]
Schedule: TypeAlias = tuple[tuple[float, NotNegative], ...]
_UNCHANGED = ((0.0, 1.0),)
_FOLDER = Path(__file__).with_name("scenarios")
_MAX_BYTES = 1_000_000


class SimulatorError(ValueError):
    """The message names the cause and the fix."""


def _rising(points: Schedule) -> Schedule:
    if not points or any(second[0] < first[0] for first, second in pairwise(points)):
        raise ValueError("give at least one pair, and put the pairs in rising order")
    return points


Curve: TypeAlias = Annotated[Schedule, AfterValidator(_rising)]  # pairs joined by straight lines


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class FluidSpec(_Section):
    name: str = "nitrogen"
    phase: Literal["gas", "liquid"] = "gas"
    specific_gravity: Positive = 0.967
    gamma: Positive = 1.4
    cooling: NotNegative = 0.027  # F for each psi dropped across a seat; nitrogen's


class ReceiverSpec(_Section):
    cut_in: Positive
    cut_out: Positive
    delivery: Positive = 1.5  # the compressor's, as a share of the peak demand
    fill_time: Positive = 60.0  # for the peak flow to fill it to the supply pressure

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.cut_out <= self.cut_in:
            raise ValueError("cut_out must be above cut_in")
        return self


class SupplySpec(_Section):
    pressure: Positive  # also the design inlet
    ramps: Schedule = Field(default=_UNCHANGED, min_length=1)  # time and share, joined by straight lines
    cylinder_litres: Positive | None = None
    receiver: ReceiverSpec | None = None
    pipe_cv: Positive | None = None  # of the line ahead, where there is no filter
    filter_cv: Positive | None = None  # adds a transmitter before the filter
    clogging: Curve = _UNCHANGED  # time and share of the filter's Cv
    fill_time: Positive | None = None  # for the peak flow to fill the inlet pipe
    shutdowns: tuple[tuple[float, float], ...] = ()  # from and until
    restart_time: Positive = 5.0
    repeat: Positive | None = None  # of the ramps and shutdowns

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.receiver and self.cylinder_litres:
            raise ValueError("give a receiver or cylinder_litres, not both")
        if any(end <= start for start, end in self.shutdowns):
            raise ValueError("each of the shutdowns must end after it starts")
        return self


class RegulatorSpec(_Section):
    tag: str = "PCV-101"
    cv: Positive  # on the nameplate
    true_cv: Positive | None = None
    xt: Positive = 0.7
    setpoint: Positive  # in the skid file
    true_setpoint: Positive | None = None
    setting_ramps: Curve = _UNCHANGED  # time and share of the setpoint
    setting_repeat: Positive | None = None
    setting_by_flow: Curve = _UNCHANGED  # share of the peak demand and share of the setpoint
    lockup: Share = 0.02  # it closes this far above the setpoint
    band: Positive = 0.08  # and is fully open this far below that
    boost: Share = 0.0  # added to the outlet at the peak demand
    travel: Share = 1.0
    friction: Share = 0.002  # of a moving stem
    stiction: Share = 0.0  # the extra error that breaks a resting stem free
    stick_time: NotNegative = 1.0  # the rest after which it sticks again
    stem_lag: Positive = 0.15
    sensing_lag: NotNegative = 0.0
    opening_drop: Positive | None = None  # the drop that a pilot needs to open the main valve fully
    supply_effect: Share = 0.0
    vent: Share | None = None  # it relieves from this far above where it closes
    leak: Share = 0.0  # of the peak demand
    stuck_from: NotNegative | None = None
    stuck_lift: Share | None = None  # 0 is closed and 1 is open; by default where it stood
    icing_time: Positive | None = None  # for the peak flow to ice the bore shut
    thaw_time: Positive = 300.0
    hunting: Share = 0.0  # amplitude of a cycle put into the setting
    hunting_period: Positive = 4.0
    parallel: bool = False  # beside the regulator before it, and not after it
    monitors: str | None = None  # the tag of the regulator before it, whose outlet it senses too
    after_worker: bool = False  # a monitor is upstream unless this is set
    slam_shut: Positive | None = None  # the outlet at which a valve ahead of it latches shut
    skid: dict[str, Any] = {}  # more keys for its section of the skid file


class PulseSpec(_Section):
    height: Positive  # share of the peak, on top of the steps
    period: Positive
    width: Positive
    start: NotNegative = 0.0


class DemandSpec(_Section):
    peak: Positive
    steps: Schedule = ((0.0, 1.0),)  # time and share of the peak, each held until the next
    ramps: Curve = _UNCHANGED  # time and a factor on the steps
    repeat: Positive | None = None  # of the steps and ramps
    daily: Curve = _UNCHANGED  # hour and a factor on the steps
    wander: Share = 0.0  # standard deviation, as a share of the load
    wander_time: Positive = 20.0
    pulses: PulseSpec | None = None
    leak: Share = 0.0  # of the peak, drawn at all times
    lag: Positive = 0.8
    fill_time: Positive = 1.0  # for the peak flow to fill the outlet's volume to the setpoint
    line_cv: Positive | None = None  # of a pipe from the last regulator to the load and its gauge
    relief: Positive | None = None  # where a relief valve on the outlet lifts


class HeaterSpec(_Section):
    thermostat: Fahrenheit = 120.0
    rate: Positive = 1.0  # F per minute
    turnover: Positive = 600.0  # for the peak flow to replace the tank's water


class HeatSpec(_Section):
    ambient: Fahrenheit = 70.0
    swing: Annotated[float, Field(ge=0, le=100)] = 0.0  # either way; warmest at 15:00
    chill: Annotated[float, Field(ge=0, le=200)] = 0.0  # of the outlet at the peak demand
    lag: Positive = 120.0  # of the outlet's temperature
    expansion: NotNegative = 20.0  # psi for each F that trapped liquid gains
    heater: HeaterSpec | None = None


class ChannelSpec(_Section):
    """One instrument's flaws, in its own unit."""

    lag: NotNegative = 0.0
    offset: float = 0.0
    cutoff: Positive | None = None  # under this it reads zero
    resolution: Positive | None = None
    deadband: NotNegative = 0.0  # a smaller change repeats the last value
    interval: Positive | None = None
    delay: NotNegative = 0.0  # of its first reading, where it has an interval
    fails: Literal["dead", "frozen", "drifting", "valved_off", "silent"] | None = None
    fails_from: float = 0.0
    fails_until: float | None = None
    drift: float = 0.0  # per hour, while drifting
    bleed_time: Positive | None = None  # while valved off; by default it holds its pressure


class InstrumentsSpec(_Section):
    flow_meter: bool = True
    meter_at: Literal["load", "regulator"] = "load"
    temperature: bool = False
    setpoint_channel: bool = False
    between: bool = False  # a gauge between each worker and its monitor
    noise: Share = 0.0015
    flow_noise: Share = 0.005
    spikes: Share = 0.0  # the chance of one in each reading
    gaps: Share = 0.0  # the chance that a log lacks a reading
    swapped: bool = False
    frozen_from: float | None = None  # the outlet transmitter
    channel: dict[str, ChannelSpec] = {}  # by tag


class Scenario(_Section):
    description: str = ""
    expect: str = ""  # the finding that it is meant to show
    cause: str = ""  # and that finding's cause
    seed: int = 1
    fluid: FluidSpec = FluidSpec()
    supply: SupplySpec
    regulator: tuple[RegulatorSpec, ...] = Field(min_length=1, max_length=8)
    demand: DemandSpec
    heat: HeatSpec = HeatSpec()
    instruments: InstrumentsSpec = InstrumentsSpec()

    @model_validator(mode="after")
    def _monitors_follow_workers(self) -> Self:
        for before, each in zip((None, *self.regulator), self.regulator, strict=False):
            if each.monitors and (not before or before.monitors or each.monitors != before.tag):
                raise ValueError("put a monitor just after its worker, and give that one's tag as monitors")
            if each.monitors == each.tag:
                raise ValueError("give a monitor a tag of its own")
        return self


def scenario_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def scenario_descriptions() -> dict[str, str]:
    return {name: load_scenario(name).description for name in scenario_names()}


def load_scenario(name: str | Path) -> Scenario:
    """A shipped scenario by name, or the user's own by its path."""
    shipped = str(name).lower().replace("_", "-")
    path = _FOLDER / f"{shipped}.toml" if shipped in scenario_names() else Path(name)
    if not path.is_file():
        raise SimulatorError(
            f'There is no scenario "{name}". Give a scenario file, or one of: {", ".join(scenario_names())}.'
        )
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise SimulatorError(f"{path} is over the 1 MB limit. Check that it is a scenario file.")
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
        return Scenario.model_validate(tomllib.loads(text))
    except ValidationError as error:
        problems = "; ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        raise SimulatorError(f"Fix the scenario {path}: {problems}.") from None
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise SimulatorError(f"Cannot read the scenario {path}: {error}.") from None
