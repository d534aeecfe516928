"""Collects every mistake in a skid file, each with its line, its key and the likely fix."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from fieldtool.errors import InputError, suggest

Where: TypeAlias = tuple[str | int, ...]
Section = TypeVar("Section", bound=BaseModel)
_MOST_SHOWN = 50
_HEADER = re.compile(r"\s*(\[\[?)([^\]=]+)\]")
_KEY = re.compile(r"""\s*("[^"]*"|'[^']*'|[\w.-]+)\s*=""")
_PART = re.compile(r""""([^"]*)"|'([^']*)'|([^.\s]+)""")


@dataclass(frozen=True)
class Mistake:
    where: Where  # the path to its key, such as ("channel", "PT-101", "unit") or ("regulator", 0, "cv")
    line: int
    message: str


class SkidFileError(InputError):
    """All the mistakes in one skid file, in the order of their lines."""

    def __init__(self, source: str, mistakes: Sequence[Mistake]) -> None:
        report = [f"{len(mistakes)} mistakes in the skid file:"] if len(mistakes) > 1 else []
        for mistake in mistakes[:_MOST_SHOWN]:
            key = ".".join(part for part in mistake.where if isinstance(part, str))
            report.append(f"{source}, line {mistake.line}, {key}: {mistake.message}")
        super().__init__("\n".join(report))
        self.source, self.mistakes = source, mistakes

    def __reduce__(self) -> tuple[Any, ...]:
        return SkidFileError, (self.source, self.mistakes)  # lets it be raised in a worker process


def _key_lines(text: str) -> dict[Where, int]:
    """The line of each table and key, since TOML parsers keep no positions."""
    lines: dict[Where, int] = {}
    table: Where = ()
    counts: dict[Where, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            name = tuple("".join(part) for part in _PART.findall(header[2]))
            is_section = name and name[0].lower() in ("job", "fluid", "regulator", "bus", "channel")
            if is_section or "," not in line:  # otherwise it is a row of an array, such as a curve
                table = (name[0].lower(), *name[1:]) if name else ()
                lines.setdefault(table[:1], number)
                if header[1] == "[[" or table == ("regulator",):
                    counts[table] = counts.get(table, -1) + 1
                    table = (*table, counts[table])
                lines.setdefault(table, number)
        elif key := _KEY.match(line):
            lines.setdefault((*table, key[1].strip("\"'").lower()), number)
    return lines


def explain(error: Mapping[str, Any], model: type[BaseModel]) -> str:
    """One of pydantic's errors in plain words."""
    if error["type"] == "extra_forbidden":
        keys = [field.alias or name for name, field in model.model_fields.items()]
        return f"Unknown key. {suggest(str(error['loc'][-1]), keys)}"
    if error["type"] == "missing":
        return "This key is required. Add it."
    if error["type"] in ("too_short", "string_too_short"):
        return "This is empty. Fill it in, or remove it."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f'"{error["input"]}" is not a valid choice. {suggest(str(error["input"]), choices)}'
    return f"{error['msg']}, not {error['input']!r:.60}.".replace("Input should", "This must")


class Mistakes:
    def __init__(self, source: str, text: str) -> None:
        self._source = source
        self._text = text
        self._found: list[tuple[Where, str]] = []

    def add(self, where: Where, message: str) -> None:
        if (where, message) not in self._found:
            self._found.append((where, message))

    def any_in(self, where: Where) -> bool:
        return any(found[: len(where)] == where for found, _ in self._found)

    @contextmanager
    def at(self, *where: str | int) -> Iterator[None]:
        """Record an error raised in the block as a mistake at this key, and continue."""
        try:
            yield
        except ValidationError as error:
            self.add(where, " ".join(explain(each, BaseModel) for each in error.errors()))
        except ValueError as error:
            self.add(where, str(error))

    def validate(self, model: type[Section], raw: object, where: Where) -> Section | None:
        """Validate a section. Bad optional keys are recorded and dropped, so that later checks still run."""
        if not isinstance(raw, dict):
            self.add(where, f"This must be a section, under a heading such as [{'.'.join(map(str, where))}].")
            return None
        keys = {key.lower(): value for key, value in raw.items()}
        if len(keys) < len(raw):
            self.add(where, "A key is given twice, in different letter case. Keep one.")
        try:
            return model.model_validate(keys)
        except ValidationError as error:
            for each in error.errors():
                self.add((*where, *each["loc"][:1]), explain(each, model))
                keys.pop(each["loc"][0], None)
        try:
            return model.model_validate(keys)
        except ValidationError:
            return None

    def raise_any(self) -> None:
        if not self._found:
            return
        lines = _key_lines(self._text)
        mistakes = []
        for where, message in self._found:
            # A missing key has no line, so the nearest section that contains it is used.
            line = next((lines[where[:n]] for n in range(len(where), 0, -1) if where[:n] in lines), 1)
            mistakes.append(Mistake(where, line, message))
        raise SkidFileError(self._source, sorted(mistakes, key=lambda mistake: mistake.line))
