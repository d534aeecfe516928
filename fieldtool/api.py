"""The public functions. Each returns what its command prints with --json."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fieldtool.fleet_trends.export import fleet_json
from fieldtool.fleet_trends.members import find_members, with_tag
from fieldtool.fleet_trends.ranking import rank
from fieldtool.logbook.location import default_log
from fieldtool.sizing.calculator import solve
from fieldtool.sizing.case import parse_sizing_case
from fieldtool.sizing.failure import parse_failure
from fieldtool.sizing.json_output import relief_json, size_json
from fieldtool.sizing.relief import size_relief
from fieldtool.skid import Skid, load_skid
from fieldtool.study.sources.opening import OpenOptions, analysis_json, open_source, study_of
from fieldtool.study.spot_check.result import spot_check

__all__ = ["analyze", "check", "fleet", "load_skid", "relief", "size"]
_Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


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
    file: _Files,
    skid: Skid | str | os.PathLike[str] | None = None,
    *,
    session: int | str | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The findings of a log, or of one or several loggers' files.

    Other keywords are the command's options, with underscores; --from is `from_`.
    """
    loaded = skid if skid is None or isinstance(skid, Skid) else load_skid(skid)
    with open_source(_paths(file), OpenOptions.from_keywords(loaded, session=session, **options)) as source:
        return analysis_json(source, study_of(source, history=False))


def fleet(*files: _Files, tag: str | None = None, jobs: int | None = 1) -> dict[str, Any]:
    """Rank the regulators in logs or lists, or else in the default log.

    `jobs` is the number of processes, or None for all cores. With more than one, a script must make this
    call under `if __name__ == "__main__":`.
    """
    paths = [path for each in files for path in _paths(each)]
    return fleet_json(rank(with_tag(find_members(paths or [default_log()]), tag), jobs))


def _paths(file: _Files) -> list[Path]:
    return [Path(file)] if isinstance(file, str | os.PathLike) else [Path(each) for each in file]
