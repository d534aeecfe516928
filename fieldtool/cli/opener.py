"""Opening a log or loggers' files for a command, with its progress bar, questions and notes."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import click

from fieldtool.cli.output_files import replacing
from fieldtool.cli.terminal.output import command_line, print_message, progress_bar
from fieldtool.cli.terminal.prompts import ask, can_ask
from fieldtool.errors import InputError, MissingOptionsError
from fieldtool.logbook.location import default_log
from fieldtool.skid import load_skid
from fieldtool.source import Source
from fieldtool.study.sources.opening import OpenOptions, open_source, study_of
from fieldtool.study.sources.span import WHOLE, TimeSpan
from fieldtool.study.study import Study
from fieldtool.tables.options import Question


@dataclass(frozen=True)
class Selection:
    """Which readings a command works on. With no files, they are in the default log."""

    files: Sequence[Path]
    session: int | str | None = None
    span: TimeSpan = WHOLE


def existing_log(file: Path | None) -> Path:
    if file is not None:
        return file
    if not (file := default_log()).exists():
        raise InputError(f"Nothing has been logged to {file} yet. Name a log, or run `fieldtool demo` first.")
    return file


@dataclass(frozen=True)
class Opener:
    skid: Path | None
    options: OpenOptions
    save_skid: Path | None

    def open(self, selection: Selection) -> Source:
        skid = load_skid(self.skid) if self.skid else None
        options = replace(self.options, skid=skid, session=selection.session, span=selection.span)
        try:
            source = _open_interactively(selection.files or [existing_log(None)], options)
        except MissingOptionsError as error:
            typed = click.get_current_context().meta["typed"]
            raise InputError(
                f"{error}\nThis command adds what is missing. The added values are guesses, so check them:\n"
                f"  {command_line([*typed, *error.flags])}"
            ) from None
        for line in (*source.understood, *(note.text for note in source.notes)):
            print_message(line)
        with source.closed_on_error():
            self._save(source.skid.text)
        return source

    def study(self, selection: Selection, *, history: bool = True) -> tuple[Source, Study]:
        with self.open(selection) as source, progress_bar("Analyzing") as progress:
            return source, study_of(source, progress, history=history)

    def _save(self, text: str) -> None:
        if (path := self.save_skid) is None:
            return
        content = text.encode()
        if path.is_file() and (path.stat().st_size != len(content) or path.read_bytes() != content):
            raise InputError(f"{path} exists, and is a different skid file. Give --save-skid another name.")
        with replacing(path) as out:
            out.write(text)
        print_message(f"Wrote {path}. Next time, use --skid {path}.")


def _open_interactively(files: Sequence[Path], options: OpenOptions) -> Source:
    """The progress bar starts only when it is needed and stops for a question, which it would draw over."""
    with ExitStack() as bars:
        bar = cache(lambda: bars.enter_context(progress_bar("Reading")))

        def ask_user(question: Question) -> str:
            bars.close()
            bar.cache_clear()
            return _answer(question)

        return open_source(files, options, lambda share: bar()(share), ask_user if can_ask() else None)


def _answer(question: Question) -> str:
    problem = question.problem
    while True:
        typed = ask(f"{problem} {question.prompt}".strip(), list(question.choices))
        answer = question.choices.get(typed, typed)
        try:
            question.check(answer)
        except InputError as error:
            problem = str(error)
        else:
            return answer
