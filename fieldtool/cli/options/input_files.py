"""The options and opening that every command on a log or table shares."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, fields, replace
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeAlias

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
from fieldtool.tables.options import TIME_UNITS, Question, SkidOptions, TableOptions

Files: TypeAlias = Path | Sequence[Path] | None
file_argument = click.argument("file", required=False, type=Path)
files_argument = click.argument("files", metavar="[FILE]...", nargs=-1, type=Path)


def session_key(text: str | int) -> int | str:
    """A session's number, or its name."""
    return int(text) if re.fullmatch(r"-?\d{1,18}", str(text)) else text


session_option = click.option(
    "--session", type=session_key, metavar="N", help="A log's session, by number or name; else the newest."
)
_OPTIONS = (
    click.option("--skid", type=Path, metavar="SKID", help="A table's skid file, or a correction for a log."),
    click.option("--fluid", metavar="NAME", help="No skid file: the fluid."),
    click.option("--setpoint", metavar="P", help='No skid file: such as "55 psi"; else it is estimated.'),
    click.option("--tag", metavar="NAME", help="No skid file: the regulator's tag."),
    click.option("--site", metavar="NAME", help="For the report."),
    click.option("--customer", metavar="NAME", help="For the report."),
    click.option("--maop", metavar="P", help="No skid file: of the piping downstream."),
    click.option("--cv", metavar="N", help="No skid file: the regulator's Cv, if known."),
    click.option("--kv", metavar="N", help="Or its Kv."),
    click.option("--cg", metavar="N", help="Or its Cg, with --c1."),
    click.option("--c1", metavar="N", help="Cg over Cv."),
    click.option("--bore", metavar="LENGTH", help='Or its orifice, such as "1/4 in".'),
    click.option("--pipe", metavar="SIZE", help="No skid file: from the regulator to the outlet gauge."),
    click.option("--pipe-length", metavar="LENGTH"),
    click.option("--temperature", metavar="T", help="No skid file: the fluid's; 60 F by default."),
    click.option("--heating-value", metavar="VALUE", help='No skid file: such as "1030 Btu/scf".'),
    *(
        click.option(
            f"--{side}-column", metavar="NAME", help=f"No skid file: the {side}, if it is not detected."
        )
        for side in ("inlet", "outlet", "flow")
    ),
    *(
        click.option(f"--{side}-unit", metavar="UNIT", help=f"No skid file: the {side}'s unit, if not given.")
        for side in ("inlet", "outlet", "flow")
    ),
    click.option("--save-skid", type=Path, metavar="FILE", help="Keep the skid that was used, as a file."),
    click.option(
        "--units", type=click.Choice(["file", "skid"]), help="Whose unit is right where the two differ."
    ),
    click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Table: what comes first."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="Table: the decimal mark."),
    click.option("--timezone", metavar="ZONE", help="Table: the zone of its times, if not this computer's."),
    click.option("--time-column", metavar="NAME", help='Table: a heading or number, or "DATE,TIME".'),
    click.option(
        "--time-unit",
        type=click.Choice(TIME_UNITS),
        metavar="UNIT",
        help=f"Table: what a numeric time counts: {', '.join(TIME_UNITS)}.",
    ),
    click.option("--interval", metavar="TIME", help="Table with no times: the time between rows."),
    click.option("--start", multiple=True, metavar="[FILE=]WHEN", help="Table with no dates: when it began."),
    click.option(
        "--shift", multiple=True, metavar="[FILE=]TIME", help="Table: add this to a logger's clock."
    ),
    click.option("--tag-column", metavar="NAME", help="Table with a row for each tag: the tags."),
    click.option("--value-column", metavar="NAME", help="And their values."),
    click.option("--sheet", metavar="NAME", help="Table: the sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="Table: a code page other than Western, such as cp1251."),
)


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

    def open(self, files: Files, session: int | str | None = None, span: TimeSpan = WHOLE) -> Source:
        skid = load_skid(self.skid) if self.skid else None
        options = replace(self.options, skid=skid, session=session, span=span)
        paths = [files] if isinstance(files, Path) else files or [existing_log(None)]
        with ExitStack() as bars:

            def progress(share: float) -> None:
                bar()(share)

            def asked(question: Question) -> str:
                bars.close()  # or it would draw over the question
                bar.cache_clear()
                return _answer(question)

            bar = cache(lambda: bars.enter_context(progress_bar("Reading")))
            try:
                source = open_source(paths, options, progress, asked if can_ask() else None)
            except MissingOptionsError as error:
                typed = click.get_current_context().meta["typed"]
                raise InputError(
                    f"{error}\nThis adds what is missing. The added values are guesses, so check them:\n"
                    f"  {command_line([*typed, *error.flags])}"
                ) from None
        for line in (*source.understood, *(note.text for note in source.notes)):
            print_message(line)
        with source.closed_on_error():
            self._save(source.skid.text)
        return source

    def study(
        self, files: Files, session: int | str | None, span: TimeSpan = WHOLE, *, history: bool = True
    ) -> tuple[Source, Study]:
        with self.open(files, session, span) as source, progress_bar("Analysing") as progress:
            return source, study_of(source, progress, history=history)

    def _save(self, text: str) -> None:
        if (path := self.save_skid) is None:
            return
        if path.is_file() and (
            path.stat().st_size > 2 * len(text.encode()) or path.read_bytes() != text.encode()
        ):
            raise InputError(f"{path} exists, and is not this skid. Give --save-skid another name.")
        with replacing(path) as out:
            out.write(text)
        print_message(f"Wrote {path}. Next time, use --skid {path}.")


def _answer(question: Question) -> str:
    problem = question.problem
    while True:
        typed = ask(f"{problem} {question.prompt}".strip(), list(question.choices))
        try:
            question.check(answer := question.choices.get(typed, typed))
        except InputError as error:
            problem = str(error)
        else:
            return answer


def with_opener(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and hands them to the command as one `opener`."""
    names = [
        "site",
        "customer",
        *(field.name for kind in (SkidOptions, TableOptions) for field in fields(kind)),
    ]

    @wraps(function)
    def command(skid: Path | None, save_skid: Path | None, **others: Any) -> None:
        options = OpenOptions.from_keywords(None, **{name: others.pop(name) for name in names})
        function(opener=Opener(skid, options, save_skid), **others)

    decorated: Callable[..., None] = command
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def with_span(function: Callable[..., None]) -> Callable[..., None]:
    """Adds --from and --to, and hands them to the command as one `span`."""

    @click.option(
        "--from",
        "since",
        metavar="TIME",
        help='Time since the start (90s, 1:30), or a date ("2026-03-04 10:30").',
    )
    @click.option("--to", "until", metavar="TIME", help="The same, for the end.")
    @wraps(function)
    def command(since: str | None, until: str | None, **others: Any) -> None:
        function(span=TimeSpan(since, until), **others)

    return command
