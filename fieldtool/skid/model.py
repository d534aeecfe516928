"""A checked skid file. Pressures are Pa absolute, and flows mol/s or m3/s."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from drivers.settings import BusSettings, ChannelAddress
from drivers.signals import AnalogSignal
from fieldtool.errors import InputError
from fieldtool.physics.display import Display
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.units import Unit, parse_quantity
from fieldtool.physics.valve import Valve
from fieldtool.stream import Immutable

SetpointBasis: TypeAlias = Literal["stated", "estimated"]
UNTAGGED = "Regulator"  # stands in for a tag that was not given

# The keys by which a regulator names its channels, and what each must measure.
ROLES = {
    "upstream": "pressure",
    "downstream": "pressure",
    "flow": "flow",
    "before_filter": "pressure",
    "temperature": "temperature",
    "setpoint_channel": "pressure",
}


@dataclass(frozen=True)
class Margin:
    """A distance from the setpoint: a share of it, or a fixed pressure."""

    share: float = 0.0
    pascals: float = 0.0
    basis: Literal["stated", "default", "fuel_gas"] = field(default="stated", compare=False)


@dataclass(frozen=True)
class Job:
    """The job details for the report. Any that the skid file omits are empty."""

    customer: str = ""
    site: str = ""
    technician: str = ""
    work_order: str = ""


@dataclass(frozen=True)
class Channel:
    tag: str
    unit: Unit
    column: str
    accuracy: float  # share of the reading
    file: str | None = None  # the data file or sheet that has it, if there are several
    upstream_meter: bool = False
    bus: str | None = None
    tap: ChannelAddress | None = None  # how to read it from its bus
    profiled: bool = False  # a profile describes its instrument, and not the skid file alone
    device_unit: str | None = None  # a unit, or only "gauge" or "absolute"
    unit_code: str | None = None  # what the instrument calls device_unit
    reference: float | None = None  # kelvin, where the skid file gives it; `unit` already has it
    device_reference: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    signal: AnalogSignal | None = None
    range: tuple[float, float] | None = None
    invalid: tuple[float, ...] = ()
    described: str = ""  # its instrument, in words


@dataclass(frozen=True)
class Regulator(Immutable):
    tag: str
    valve: Valve  # its Cv is NaN where the skid file gives none
    setpoint: float
    allowed_droop: Margin
    lockup: Margin
    upstream: str | None  # None with an outlet gauge alone
    downstream: str
    display: Display
    flow: str | None = None
    before_filter: str | None = None
    temperature: str | None = None
    setpoint_channel: str | None = None
    design_inlet: float | None = None
    design_flow: float | None = None
    curve: tuple[tuple[float, float], ...] = ()  # flow and outlet pressure
    supply_effect: float | None = None  # outlet rise for each unit that the inlet falls
    interstage: float | None = None
    first_stage_cv: float | None = None
    cylinder_volume: float | None = None
    orifice_cv: float | None = None
    downstream_volume: float | None = None
    notes: tuple[str, ...] = ()  # how each ambiguous key was interpreted
    flow_units: tuple[Unit, ...] = ()  # of its meter and its design flow
    make: str = ""
    model: str = ""
    serial: str = ""
    monitors: str | None = None  # the tag of its worker
    between: str | None = None  # the channel between a worker and its monitor
    monitor_first: bool = True  # the monitor is upstream of its worker; known only from `between`
    pipe: Pipe | None = None  # from the regulator to the outlet gauge
    supply_pipe: Pipe | None = None  # from the inlet gauge to the regulator
    valve_size: Pipe | None = None
    maop: float | None = None  # of the piping downstream
    setpoint_basis: SetpointBasis = "stated"

    @property
    def ends(self) -> tuple[str | None, str]:
        return self.upstream, self.downstream

    @property
    def setpoint_mark(self) -> str:
        """Text to show after the setpoint wherever it appears."""
        return " (estimated)" if self.setpoint_basis == "estimated" else ""

    @property
    def roles(self) -> dict[str, str]:
        """What each of its channels is for, by tag."""
        return {tag: role for role in (*ROLES, "between") if (tag := getattr(self, role))}


@dataclass(frozen=True)
class Skid(Immutable):
    name: str
    rate: float | None  # samples per second; None is as fast as the buses allow
    atmosphere: float
    fluid: Fluid
    temperature: float
    regulators: tuple[Regulator, ...]
    channels: tuple[Channel, ...]
    buses: dict[str, BusSettings]
    text: str = field(repr=False)
    job: Job = Job()

    @property
    def simulated(self) -> bool:
        """Either of the simulator's two marks counts, so that editing one cannot hide a simulation."""
        return self.name == "Simulated skid" or "# Written by the fieldtool simulator" in self.text

    @cached_property
    def columns(self) -> dict[str, int]:
        """Each channel's column in a block of samples."""
        return {channel.tag: column for column, channel in enumerate(self.channels)}

    def channel(self, tag: str) -> Channel:
        return self.channels[self.columns[tag]]

    def partners(self, regulator: Regulator) -> list[Regulator]:
        """The regulators in parallel with this one. A worker stands for itself and its monitor."""
        own = self.worker_of(regulator)
        return [r for r in self.regulators if r is not own and r.ends == own.ends and not r.monitors]

    def worker_of(self, regulator: Regulator) -> Regulator:
        """The regulator that this one monitors, or else itself."""
        return next((r for r in self.regulators if r.tag == regulator.monitors), regulator)

    def monitor_of(self, regulator: Regulator) -> Regulator | None:
        return next((r for r in self.regulators if r.monitors == regulator.tag), None)

    def feeders(self, regulator: Regulator) -> list[Regulator]:
        """The regulators whose outlet is this one's inlet."""
        inlets = (regulator.upstream, regulator.before_filter)
        return [r for r in self.regulators if r.downstream in inlets and not r.monitors]

    def parse_setpoint(self, regulator: Regulator, text: str) -> float:
        setpoint = parse_quantity(text, "pressure", default=regulator.display.outlet_unit).si(self.atmosphere)
        if setpoint <= self.atmosphere:
            raise InputError(f'"{text}" is not above atmosphere. Check the sign and the unit.')
        return setpoint

    def parse_flow(self, regulator: Regulator, text: str) -> float:
        flow = parse_quantity(text, "flow", default=regulator.display.flow_unit)
        if flow.value < 0:
            raise InputError(f'"{text}" is negative. Give the flow through the regulator.')
        return flow.value * float(self.fluid.flow_factor(flow.unit, regulator.setpoint, self.temperature))
