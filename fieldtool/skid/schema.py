"""The keys of each section of a skid file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.profile import Order, Parity, Pattern, Register, Request, Strict, Table, Terminator, ValueType
from drivers.settings import Master, Protocol
from fieldtool.physics.fluids import Phase
from fieldtool.skid import fields as f
from fieldtool.skid.model import SetpointBasis


class TopSection(Strict):
    name: f.Name = "Skid"
    rate: f.Rate = 5.0
    atmosphere: f.Pressure | None = None
    elevation: f.Height | None = None
    # Checked on their own, so that one mistake does not hide the next.
    job: Any = None
    fluid: Any = None
    regulator: Any = None
    bus: Any = None
    channel: Any = None


class JobSection(Strict):
    customer: f.Text = ""
    site: f.Text = ""
    technician: f.Text = ""
    work_order: f.Text = ""


class FluidSection(Strict):
    name: f.Name | None = None
    phase: Annotated[Phase, f.Lower] | None = None
    specific_gravity: Annotated[f.Number, Field(gt=0.01, lt=25)] | None = None
    temperature: f.Kelvin | None = None
    heating_value: f.Name | None = None
    viscosity: f.Name | None = None
    gamma: Annotated[f.Number, Field(gt=1, le=2)] | None = None
    z: Annotated[f.Number, Field(gt=0.1, le=3)] | None = None
    vapor_pressure: f.Pressure | None = None
    critical_pressure: f.Pressure | None = None


class RegulatorSection(Strict):
    tag: f.Name
    make: f.Text = ""
    model: f.Text = ""
    serial: f.Text = ""
    cv: f.Positive | None = None
    kv: f.Positive | None = None
    cg: f.Positive | None = None
    bore: f.Name | None = None
    passes: f.Name | None = None
    c1: Annotated[f.Number, Field(ge=10, le=45)] | None = None
    xt: Annotated[f.Number, Field(ge=0.05, le=1)] | None = None
    fl: Annotated[f.Number, Field(ge=0.1, le=1)] | None = None
    method: Annotated[Literal["iec", "catalog", "neon", "squares", "fisher"], f.Lower] | None = None
    curve: f.Points = ()
    setpoint: f.Pressure
    setpoint_basis: Annotated[SetpointBasis, f.Lower] = "stated"
    setpoint_channel: f.Name | None = None
    allowed_droop: f.AsMargin | None = None
    lockup: f.AsMargin | None = None
    supply_effect: f.Share | None = None
    design_inlet: f.Pressure | None = None
    design_flow: f.Flow | None = None
    upstream: f.Name | None = None
    downstream: f.Name
    flow: f.Name | None = None
    before_filter: f.Name | None = None
    temperature: f.Name | None = None
    interstage: f.Pressure | None = None
    first_stage_cv: f.Positive | None = None
    cylinder_volume: f.Volume | None = None
    orifice: f.Meters | None = None
    orifice_cv: f.Positive | None = None
    downstream_volume: f.Volume | None = None
    valve_size: f.Name | None = None
    maop: f.Pressure | None = None
    monitors: f.Name | None = None
    pipe: f.Name | None = None
    pipe_length: f.Meters | None = None
    supply_pipe: f.Name | None = None
    supply_pipe_length: f.Meters | None = None


class BusSection(Strict):
    protocol: Annotated[Protocol, f.Dashed]
    port: f.Name | None = None
    host: f.Name | None = None
    baud: Annotated[int, Field(ge=50, le=4_000_000)] | None = None
    parity: Annotated[Parity, f.AsParity] | None = None
    stop_bits: Annotated[int, Field(ge=1, le=2)] | None = None
    data_bits: Annotated[int, Field(ge=7, le=8)] = 8
    timeout: f.Seconds | None = None
    pause: f.Seconds | None = None
    connect_delay: f.Seconds = 0.0
    rts: bool = False
    listen: bool = False
    preambles: Annotated[int, Field(ge=5, le=20)] | None = None
    master: Annotated[Master, f.Lower] | None = None


class ChannelSection(Strict):
    unit: f.ChannelUnit
    column: f.Name | None = None
    file: f.Name | None = None
    reference: f.Kelvin | None = None
    location: Annotated[Literal["upstream", "downstream"], f.Lower] = "downstream"
    accuracy: f.Share | None = None
    bus: f.Name | None = None
    address: int | str | None = None
    profile: f.Name | None = None
    measure: f.Name | None = None
    input: Annotated[int, Field(ge=0)] = 0
    device_unit: f.Name | None = None
    device_reference: f.Kelvin | None = None
    unit_code: f.Name | None = None
    scale: f.Number = 1.0
    offset: f.Number = 0.0
    signal: f.AsSignal | None = None
    range: tuple[f.Number, f.Number] | None = None
    invalid: Annotated[tuple[f.Number, ...], f.Listed] = ()
    table: Annotated[Table, f.Lower] | None = None
    at: Register | None = Field(None, alias="register")
    type: Annotated[ValueType, f.Lower] | None = None
    order: Annotated[Order, f.Upper] | None = None
    wide_registers: bool | None = None
    request: Request | None = None
    terminator: Annotated[tuple[Terminator, ...], f.Listed] | None = None
    pattern: Pattern | None = None
