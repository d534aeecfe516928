"""Opening loggers' files, and asking the user about whatever is not detected."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.setpoint import possible_setpoints
from fieldtool.errors import InputError, MissingOptionsError
from fieldtool.physics.display import significant
from fieldtool.skid import Skid
from fieldtool.skid.editing import with_setpoint
from fieldtool.source import Note, Source
from fieldtool.study.sources.span import TimeSpan
from fieldtool.tables.channels.infer_skid import check_setpoint, infer_skid, with_unit
from fieldtool.tables.layout.layout import layouts_of
from fieldtool.tables.options import AmbiguousFileError, Ask, Question, SkidOptions, TableOptions
from fieldtool.tables.table import Table

_ENOUGH_ROWS = 20_000  # to show the levels that an outlet holds
_LONGEST_STEP = 5  # in usual intervals, so that a gap does not count as time at a level


def open_tables(
    paths: Sequence[Path],
    skid: Skid | SkidOptions,
    options: TableOptions,
    span: TimeSpan,
    progress: Callable[[float], None] | None,
    ask: Ask | None,
) -> Source:
    """Without `ask`, go on with the likely answers, so that one error can list every missing option."""
    answers: dict[str, tuple[Question, str]] = {}

    def answer(question: Question) -> str:
        if question.option not in answers:
            answers[question.option] = (question, ask(question) if ask else question.example)
        return answers[question.option][1]

    def refuse_if_guessed() -> None:
        if guessed := [question for question, text in answers.values() if text and not ask]:
            flags = [word for question in guessed for word in (question.flag, question.example)]
            raise MissingOptionsError([f"{each.problem} {each.fix}" for each in guessed], flags)

    try:
        source = span.of(_read(paths, skid, options, progress, answer))
        with source.closed_on_error():
            if isinstance(skid, SkidOptions) and source.skid.regulators[0].setpoint_basis == "estimated":
                _estimate_setpoint(source, answer)
            refuse_if_guessed()
    except InputError:
        refuse_if_guessed()  # a wrong guess may be the cause
        raise
    return source


def _read(
    paths: Sequence[Path],
    stated: Skid | SkidOptions,
    options: TableOptions,
    progress: Callable[[float], None] | None,
    ask: Ask,
) -> Table:
    while True:
        try:
            layouts = layouts_of(paths, options)
            notes: list[Note] = []
            if isinstance(stated, SkidOptions):
                skid, notes = infer_skid(layouts, stated, ask)
            else:
                skid = stated
            table = Table(paths, skid, options, progress, layouts)
        except AmbiguousFileError as error:
            option = error.question.option
            answered: dict[str, Any] = {option: ask(error.question)}
            if answered[option] == getattr(options, option):
                raise
            options = replace(options, **answered)
        else:
            table.notes = [*notes, *table.notes]
            return table


def _estimate_setpoint(source: Source, ask: Ask) -> None:
    unit = source.skid.regulators[0].display.outlet_unit
    levels = [f"{significant(unit.from_si(each), 3)} {unit.label}" for each in _possible_setpoints(source)]
    if len(levels) == 1:
        source.skid = with_setpoint(source.skid, levels[0], "estimated")
        note = f"The setpoint is estimated from the log as {levels[0]}. If you know it, add --setpoint."
        source.notes = [Note(note), *source.notes]
        return
    seen = f"holds several levels ({', '.join(levels)})" if levels else "holds no steady pressure"
    problem = f"The outlet {seen}, so the setpoint cannot be estimated."
    fix = "Add --setpoint, or use --from and --to to choose a period with only one setting."
    example = levels[0] if levels else f"50 {unit.label}"
    question = Question("setpoint", problem, fix, "The setpoint", example, check=check_setpoint)
    source.skid = with_setpoint(source.skid, with_unit(ask(question), unit), "stated")


def _possible_setpoints(source: Source) -> list[float]:
    skid, every = source.skid, source.samples // _ENOUGH_ROWS + 1
    outlet = skid.columns[skid.regulators[0].downstream]
    kept, latest = [], np.full((1, len(skid.channels)), np.nan)
    for block in source.blocks():
        # Channels on other clocks have no value at the outlet's times, so each holds its latest.
        values = np.vstack([latest, block.values])
        rows = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))[:, None]))
        held = np.take_along_axis(values, rows, axis=0)
        has_outlet = ~np.isnan(block.values[:, outlet])
        kept.append(np.column_stack([block.time, held[1:]])[has_outlet][::every])
        latest = held[-1:]
    samples = np.vstack(kept)
    if len(samples) < 2:
        return []
    steps = np.gradient(samples[:, 0])
    seconds = np.minimum(steps, _LONGEST_STEP * np.median(steps))
    readings = Hydraulics(skid, skid.regulators[0]).measure(samples[:, 1:])
    return possible_setpoints(readings, seconds, skid.atmosphere)
