"""The regulators of a fleet, and where their readings are: in logs, or in the files that a list names."""

import contextlib
import glob
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from pathlib import Path

from fieldtool.errors import InputError, suggest
from fieldtool.fleet_trends.regulator_list import read_list
from fieldtool.logbook.location import looks_like_log
from fieldtool.skid import Skid, load_skid
from fieldtool.skid.editing import with_regulator_keys
from fieldtool.skid.model import UNTAGGED
from fieldtool.source import Source
from fieldtool.stream import MICROSECONDS
from fieldtool.study.sources.opening import OpenOptions, open_source
from fieldtool.tables.options import SkidOptions, TableOptions

_LONGEST_HEADING = 1000
_OPTIONS = {each.name for each in (*fields(SkidOptions), *fields(TableOptions))}


@dataclass(frozen=True)
class Readings:
    """One session of a log, or all the data files of one regulator."""

    files: tuple[Path, ...]
    session: int | None = None
    skid_file: Path | None = None
    options: tuple[tuple[str, str], ...] = ()  # those of `analyze`
    tag: str = ""  # which regulator of the skid

    def open(self) -> Source:
        skid, options = None, dict(self.options)
        if self.skid_file:  # it takes the place of the options that describe the regulator, but for two
            skid = load_skid(self.skid_file)
            stated = {key: text for key, text in options.items() if key in ("cv", "maop")}
            skid = with_regulator_keys(skid, self.index_in(skid), stated)
            options = {name: text for name, text in options.items() if hasattr(TableOptions, name)}
        return open_source(self.files, OpenOptions.from_keywords(skid, session=self.session, **options))

    def parts(self) -> list["Readings"]:
        """Files whose columns or units changed at some point are read apart, if each set can stand alone."""
        by_heading: dict[bytes, list[Path]] = {}
        for path in self.files if len(self.files) > 1 else ():
            by_heading.setdefault(_heading(path), []).append(path)
        if len(by_heading) < 2:
            return [self]
        parts, spans = [replace(self, files=tuple(paths)) for paths in by_heading.values()], []
        try:
            for part in parts:
                with part.open() as source:
                    spans.append(
                        [source.started_us + each * MICROSECONDS for each in (source.first, source.last)]
                    )
        except InputError:
            return [self]
        spans.sort()
        are_simultaneous = any(later[0] < earlier[1] for earlier, later in pairwise(spans))
        return [self] if are_simultaneous else parts

    def index_in(self, skid: Skid) -> int:
        tags = [regulator.tag for regulator in skid.regulators]
        if len(tags) > 1 and self.tag not in tags:
            raise InputError(f"The skid file has no regulator {self.tag}. {suggest(self.tag, tags)}")
        return tags.index(self.tag) if len(tags) > 1 else 0


@dataclass(frozen=True)
class Member:
    tag: str
    site: str = ""
    readings: tuple[Readings, ...] = ()
    error: str = ""


def find_members(paths: Sequence[Path]) -> list[Member]:
    """Sessions and rows with the same site and tag are one regulator."""
    members: dict[tuple[str, str], Member] = {}
    for path in dict.fromkeys(paths):
        try:
            found = list(_in_log(path) if looks_like_log(path) else _in_list(path))
        except InputError as error:
            if len(paths) == 1:
                raise
            found = [Member(path.name, error=str(error))]
        for member in found:
            known = members.setdefault(key := (_folded(member.site), _folded(member.tag)), member)
            readings = tuple(dict.fromkeys(known.readings + member.readings))
            members[key] = replace(known, readings=readings, error=known.error or member.error)
    if not members:
        raise InputError(
            "There are no regulators yet: demos and empty sessions are left out. "
            "Record or import a session, or try `fieldtool fleet --demo`."
        )
    return list(members.values())


def with_tag(members: Sequence[Member], tag: str | None) -> list[Member]:
    chosen = [each for each in members if tag is None or _folded(each.tag) == _folded(tag)]
    if tag is not None and not chosen:
        tags = [each.tag for each in members]
        raise InputError(f'No regulator has the tag "{tag}". {suggest(str(tag), tags)}')
    return chosen


def _folded(name: object) -> str:
    return " ".join(str(name).casefold().split())


def _heading(path: Path) -> bytes:
    """A text file's first line. Its numbers are left out, since a title may have the date in it."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        line = file.readline(_LONGEST_HEADING)
        return b"" if line.startswith(b"PK") else re.sub(rb"\d{2}[-/.:][\d/.:-]+|\s", b"", line)
    return b""


def _in_log(path: Path) -> Iterator[Member]:
    from fieldtool.logbook.sessions import LoggedSession, real_sessions  # slow to import

    for info in real_sessions(path):
        try:
            with LoggedSession(path, info.number) as session:
                skid = session.skid
        except InputError as error:
            yield Member(f"{path.name}, session {info.number}", error=str(error))
            continue
        for regulator in skid.regulators:
            # With no tag, only the skid's name tells one regulator from another.
            tag = skid.name if regulator.tag == UNTAGGED else regulator.tag
            yield Member(tag, skid.job.site, (Readings((path,), info.number, tag=regulator.tag),))


def _in_list(path: Path) -> Iterator[Member]:
    for line, row in read_list(path):
        tag, site, pattern = row.get("tag", ""), row.get("site", ""), row.get("files", "").replace("\\", "/")
        files = _matching(pattern, path.parent) if pattern else ()
        if not tag or not files:
            problem = f'No file matches "{pattern}" in {path.parent.resolve()}.' if tag and pattern else ""
            problem = problem or f"Line {line} of {path.name} needs both a tag and its files."
            yield Member(tag or f"(line {line})", site, error=f"{problem} Correct the list.")
            continue
        options = {name: text for name, text in row.items() if name in _OPTIONS}
        skid_file = path.parent / row["skid"].replace("\\", "/") if "skid" in row else None
        yield Member(tag, site, (Readings(files, None, skid_file, tuple(options.items()), tag),))


def _matching(pattern: str, folder: Path) -> tuple[Path, ...]:
    """Only * and ? are wildcards, since names often have brackets. A folder stands for its files."""
    try:
        pattern = (f"{pattern}/*" if (folder / pattern).is_dir() else pattern).replace("[", "[[]")
        found = (folder / name for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True)))
        return tuple(each for each in found if each.is_file() and not each.name.startswith("~$"))
    except (OSError, ValueError):
        return ()
