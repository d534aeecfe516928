"""Opening a log or loggers' files, and analyzing them from start to end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fieldtool.errors import InputError
from fieldtool.logbook.location import looks_like_log
from fieldtool.skid import Skid
from fieldtool.skid.editing import with_job
from fieldtool.source import Source
from fieldtool.study.sources.span import WHOLE, TimeSpan
from fieldtool.study.study import Study
from fieldtool.tables.options import Ask, SkidOptions, TableOptions


@dataclass(frozen=True)
class OpenOptions:
    """What the user has said about a file."""

    skid: Skid | None = None
    skid_options: SkidOptions = field(default_factory=SkidOptions)  # in place of a skid file
    table: TableOptions = field(default_factory=TableOptions)
    session: int | str | None = None
    span: TimeSpan = WHOLE
    site: str | None = None
    customer: str | None = None

    @classmethod
    def from_keywords(cls, skid: Skid | None, **keywords: Any) -> "OpenOptions":
        """Build the options from a command's keyword arguments."""
        skid_options = SkidOptions(
            **{each.name: keywords.pop(each.name, None) for each in fields(SkidOptions)}
        )
        span = TimeSpan(keywords.pop("from_", None), keywords.pop("to", None))
        others = {name: keywords.pop(name, None) for name in ("session", "site", "customer")}
        return cls(skid, skid_options, TableOptions(**keywords), span=span, **others)


def open_source(
    paths: Path | Sequence[Path],
    options: OpenOptions,
    progress: Callable[[float], None] | None = None,
    ask: Ask | None = None,
) -> Source:
    """Open a log, or the files of one skid. Without `ask`, one error lists every missing option."""
    paths = list(dict.fromkeys([paths] if isinstance(paths, Path) else paths))
    if not paths:
        raise InputError("No file was given. Name a log or a data file.")
    flags = [
        f"--{key.replace('_', '-')}" for key, value in vars(options.skid_options).items() if value is not None
    ]
    if options.skid and flags:
        raise InputError(f"{flags[0]} cannot be used with a skid file. Leave it out, or leave out --skid.")
    # Each reader is slow to import, and only one is needed.
    source: Source
    if log := next((path for path in paths if looks_like_log(path)), None):
        if len(paths) > 1:
            problem = "is a log, which is read on its own" if log.is_file() else "cannot be read"
            raise InputError(f"{log} {problem}. Name one log, or the data files of one skid.")
        if flags and log.is_file():
            raise InputError(
                f"{log} is a log, which has its own skid file. Leave out {flags[0]}, or use --skid."
            )
        from fieldtool.logbook.sessions import LoggedSession

        source = options.span.of(LoggedSession(log, options.session, options.skid, options.table.units))
    elif options.session is not None:
        raise InputError(f"{paths[0]} is not a log, so it has no sessions. Leave out --session.")
    else:
        from fieldtool.study.sources.data_files import open_tables

        source = open_tables(
            paths, options.skid or options.skid_options, options.table, options.span, progress, ask
        )
    with source.closed_on_error():
        source.skid = with_job(source.skid, site=options.site, customer=options.customer)
    return source


def new_study(source: Source, *, history: bool = True) -> Study:
    return Study(source.skid, source.started_us, dated=source.dated, label=source.label, history=history)


def study_of(
    source: Source, progress: Callable[[float], None] | None = None, *, history: bool = True
) -> Study:
    study = new_study(source, history=history)
    for block in source.blocks():
        study.feed(block)
        if progress:
            progress(study.diagnosis.samples / max(source.samples, 1))
    return study


def analysis_json(source: Source, study: Study) -> dict[str, Any]:
    skid_notes = [note for regulator in source.skid.regulators for note in regulator.notes]
    return study.to_json() | {"notes": [note.text for note in source.notes] + skid_notes}
