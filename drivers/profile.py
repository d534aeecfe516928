"""The model of a profile file. To add an instrument, add a TOML file to `profiles/`."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

Family: TypeAlias = Literal["modbus", "ascii", "hart"]
Parity: TypeAlias = Literal["N", "E", "O"]
Table: TypeAlias = Literal["holding", "input"]
ValueType: TypeAlias = Literal["int16", "uint16", "int32", "uint32", "float32", "float64"]
Order: TypeAlias = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Fault: TypeAlias = Literal["device_error", "out_of_range"]
Register: TypeAlias = Annotated[int, Field(ge=0, le=65535)]
ORDERS: tuple[Order, ...] = get_args(Order)
_FOLDER = Path(__file__).with_name("profiles")


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"This is not a regular expression: {error}.") from None
    return pattern


def _not_a_tare(request: str) -> str:
    if re.search(r"(^|\r|\n)([a-z]|\{address\}) ?(p|pc|v) ?(\r|\n|$)", request, re.I):
        raise ValueError("This request would tare an Alicat instrument, and fieldtool only reads.")
    if not request.isascii():
        raise ValueError("A request can contain only ASCII characters.")
    return request


Pattern: TypeAlias = Annotated[str, AfterValidator(_compiles)]
Request: TypeAlias = Annotated[str, AfterValidator(_not_a_tare)]
Terminator: TypeAlias = Annotated[str, Field(min_length=1)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)


class Setting(Strict):
    """A register whose code selects a unit or a byte order."""

    at: Register = Field(alias="register")
    table: Table | None = None
    mask: int = 0xFFFF
    codes: dict[int, str]
    assumed: bool = False  # the codes are not from the maker's document


class Bits(Strict):
    at: Register = Field(alias="register")
    mask: int


class StatusBits(Bits):
    quality: Fault = "device_error"
    meaning: str
    unless: tuple[Bits, ...] = ()  # bits that show that a common alarm is about another measure


class ModelTest(Strict):
    """How to recognize the instrument models to which a measure's `reference` applies."""

    gas: bool = False
    filled: Register | None = None  # a float32 that the other models refuse, or leave as FFFFFFFF
    group: str | None = None  # a part of the pattern that the other models leave out


class StatusText(Strict):
    pattern: Pattern
    quality: Fault = "device_error"
    meaning: str


class Measure(Strict):
    """One value that an instrument provides."""

    kind: Literal["pressure", "flow", "temperature", "signal"] = "pressure"
    unit: str | None = None
    aliases: tuple[str, ...] = ()
    reference: Literal["gauge", "absolute", "differential", "actual", "standard"] | None = None
    reference_if: ModelTest | None = None
    standard_celsius: float | None = Field(None, ge=-50, le=100)  # as the maker ships it
    # Modbus
    table: Table = "holding"
    at: Register | None = Field(None, alias="register")
    type: ValueType = "float32"
    order: Order = "ABCD"
    wide_registers: bool = False
    scale: float = 1.0
    unit_from: Setting | None = None
    order_from: Setting | None = None
    decimals_from: Register | None = None
    float_copy: Register | None = None
    status: tuple[StatusBits, ...] = ()
    # Text
    group: str = "value"
    faults: tuple[StatusText, ...] = ()
    # HART
    variable: Literal["pv", "sv", "tv", "qv", "current"] = "pv"


class Profile(Strict):
    description: str = ""
    checked: str = ""
    protocol: Family
    baud: int | None = Field(None, gt=0)
    parity: Parity | None = None
    stop_bits: Literal[1, 2] | None = None
    timeout: float | None = Field(None, gt=0, le=60)
    pause: float | None = Field(None, ge=0, le=60)
    address: int | str = 1
    inputs: int = Field(1, ge=1, le=256)
    measure: dict[str, Measure] = Field(min_length=1)
    # Modbus
    max_registers: int = Field(125, ge=1, le=125)
    either_table: bool = False
    # Text. With no request the instrument streams.
    request: Request = ""
    address_pattern: Pattern = r"[0-9A-Za-z]{1,8}"
    address_width: int = 0
    broadcast: str | None = None
    terminator: tuple[Terminator, ...] = Field(("\r", "\n"), min_length=1)
    lines: int = Field(1, ge=1, le=8)
    pattern: Pattern = r"^(?P<value>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)$"
    faults: tuple[StatusText, ...] = ()

    @model_validator(mode="after")
    def _complete(self) -> "Profile":
        groups = re.compile(self.pattern)
        for name, measure in self.measure.items():
            if self.protocol == "modbus" and measure.at is None:
                raise ValueError(f'The measure "{name}" needs a register.')
            if measure.wide_registers and measure.type.endswith("16"):
                raise ValueError("A wide register holds 32 bits. Use a 32-bit type or remove wide_registers.")
            if measure.order_from and set(measure.order_from.codes.values()) - set(ORDERS):
                raise ValueError("The codes of order_from must be ABCD, CDAB, BADC or DCBA.")
            lone_group = measure.group == "value" and groups.groups == 1
            if self.protocol == "ascii" and measure.group not in groups.groupindex and not lone_group:
                raise ValueError(f"The pattern needs a group for the number: (?P<{measure.group}>...).")
        return self

    @property
    def first_measure(self) -> Measure:
        return next(iter(self.measure.values()))

    def address_text(self, address: int | str) -> str:
        return str(address).upper().rjust(self.address_width, "0")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def shipped_profile(name: str) -> Profile:
    return Profile.model_validate(tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8")))
