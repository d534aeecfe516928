"""The public functions. Each returns what its command prints with --json."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fieldtool.sizing.calculator import solve
from fieldtool.sizing.case import parse_sizing_case
from fieldtool.sizing.failure import parse_failure
from fieldtool.sizing.json_output import relief_json, size_json
from fieldtool.sizing.relief import size_relief
from fieldtool.skid import Skid, load_skid
from fieldtool.study.sources.opening import OpenOptions, analysis_json, open_source, study_of
from fieldtool.study.spot_check.result import spot_check

__all__ = ["analyze", "check", "load_skid", "relief", "size"]


def check(**readings: str | float | None) -> dict[str, Any]:
    """Judge hand readings. The keywords are the options of `fieldtool check`, with underscores."""
    return spot_check({name: str(each) for name, each in readings.items() if each is not None}).to_json()


def size(**options: Any) -> dict[str, Any]:
    """Size a regulator. The keywords are the options of `fieldtool size`, with underscores."""
    return size_json(solve(parse_sizing_case(**options)))


def relief(**options: Any) -> dict[str, Any]:
    """Screen a relief valve. The keywords are the options of `fieldtool relief`, with underscores."""
    return relief_json(size_relief(parse_failure(**options)))


def analyze(
    file: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    skid: Skid | str | os.PathLike[str] | None = None,
    *,
    session: int | str | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The findings of a log, or of one or several loggers' files.

    Other keywords are the command's options, with underscores; --from is `from_`.
    """
    paths = [Path(file)] if isinstance(file, str | os.PathLike) else [Path(each) for each in file]
    loaded = skid if skid is None or isinstance(skid, Skid) else load_skid(skid)
    with open_source(paths, OpenOptions.from_keywords(loaded, session=session, **options)) as source:
        return analysis_json(source, study_of(source, history=False))
