"""The options that say how to read a file, and the questions that are asked when one is needed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from fieldtool.errors import InputError

Cell: TypeAlias = str | float
TIME_UNITS = (
    "s",
    "ms",
    "us",
    "ns",
    "min",
    "h",
    "epoch",
    "epoch-ms",
    "epoch-us",
    "epoch-ns",
    "excel",
    "labview",
)


@dataclass(frozen=True)
class Question:
    """Something that could not be detected in a file, and the option that answers it."""

    option: str
    problem: str
    fix: str  # shown when there is no terminal to ask on
    prompt: str
    example: str  # a likely answer; empty where the question may go unanswered
    choices: Mapping[str, str] = field(default_factory=dict)  # answers by label; with none, any text will do
    check: Callable[[str], object] = str  # raises InputError for an answer that cannot be used

    @property
    def flag(self) -> str:
        return f"--{self.option.replace('_', '-')}"


Ask: TypeAlias = Callable[[Question], str]


class AmbiguousFileError(InputError):
    """A file needs one of the TableOptions. On a terminal, the user is asked for it."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.problem} {question.fix}")
        self.question = question


def choice_needed(
    option: str, problem: str, fix: str, prompt: str, answers: Sequence[str]
) -> AmbiguousFileError:
    """Build the error for a multiple-choice question. The likeliest answer comes first."""
    return AmbiguousFileError(
        Question(option, problem, fix, prompt, answers[0], {each: each for each in answers})
    )


@dataclass(frozen=True)
class TableOptions:
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    units: Literal["file", "skid"] | None = None
    timezone: str | None = None
    time_column: str | int | None = None
    time_unit: str | None = None
    interval: str | None = None
    start: str | Sequence[str] = ()  # each may begin with FILE=
    shift: str | Sequence[str] = ()
    tag_column: str | int | None = None
    value_column: str | int | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class SkidOptions:
    """The options that are used instead of a skid file."""

    tag: str | None = None
    fluid: str | None = None
    setpoint: str | None = None
    cv: str | float | None = None
    kv: str | float | None = None
    cg: str | float | None = None
    c1: str | float | None = None
    bore: str | None = None
    pipe: str | None = None
    pipe_length: str | None = None
    temperature: str | None = None
    heating_value: str | None = None
    maop: str | None = None
    inlet_column: str | int | None = None
    outlet_column: str | int | None = None
    flow_column: str | int | None = None
    inlet_unit: str | None = None
    outlet_unit: str | None = None
    flow_unit: str | None = None
