"""Choosing the two sessions to compare when the user has not named them."""

import math
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.logbook.sessions import LoggedSession, SessionInfo, find_session, list_sessions, real_sessions
from fieldtool.skid import Skid
from fieldtool.skid.model import UNTAGGED

_CHOOSE = "Give --session twice, for as found and as left. `fieldtool sessions` lists them."
_SAME_SETTING = 0.1


def _load(path: Path, number: int) -> LoggedSession:
    """Only its info and skid are needed, so it is closed again at once."""
    with LoggedSession(path, number) as session:
        return session


def _overlap(one: SessionInfo, two: SessionInfo) -> bool:
    """An undated session has no known time, and so overlaps nothing."""
    return one.dated and two.dated and max(one.first_us, two.first_us) < min(one.last_us, two.last_us)


def newest_real(path: Path) -> int:
    sessions = real_sessions(path)
    if not sessions:
        raise InputError(f"{path} has only demos or empty sessions, which are skipped by default. {_CHOOSE}")
    return sessions[-1].number


def pair(path: Path, as_found: int | str | None) -> tuple[int, int]:
    """Pair the given session, or the newest, with the newest other session of the same regulator."""
    sessions = list_sessions(path)
    if len(sessions) < 2:
        raise InputError("The log has only one session. Record another, or name a second file.")
    number = newest_real(path) if as_found is None else find_session(sessions, as_found, path).number
    own = _load(path, number)
    other = _partner(own, path)
    # Files may be imported in any order.
    is_earlier = own.info.dated and other.info.dated and own.info.first_us < other.info.first_us
    return (number, other.info.number) if as_found is not None or is_earlier else (other.info.number, number)


def pair_across(before: Path, after: Path, as_found: int | str | None) -> tuple[int, int]:
    """Pair sessions from two logs. If each log has only one session, those two are used."""
    if as_found is not None:
        own = _load(before, find_session(list_sessions(before), as_found, before).number)
        is_chosen = len(real_sessions(after)) < 2
        return own.info.number, newest_real(after) if is_chosen else _partner(own, after).info.number
    own = _load(after, newest_real(after))
    is_chosen = len(real_sessions(before)) < 2 and len(real_sessions(after)) < 2
    return newest_real(before) if is_chosen else _partner(own, before).info.number, own.info.number


def _partner(own: LoggedSession, path: Path) -> LoggedSession:
    overlapped = False
    for info in reversed(real_sessions(path)):
        other = _load(path, info.number)
        if other.info != own.info and _may_be_same_regulator(own.skid, other.skid):
            if not _overlap(own.info, other.info):
                return other
            overlapped = True
    tags = ", ".join(each.tag for each in own.skid.regulators if each.tag != UNTAGGED) or "its regulator"
    skipped = "demos and sessions that overlap it in time" if overlapped else "demos"
    raise InputError(
        f"Session {own.info.number} is the only one for {tags}, not counting {skipped}. {_CHOOSE}"
    )


def _may_be_same_regulator(one: Skid, other: Skid) -> bool:
    """The tag alone is not enough, since every site has a PCV-101."""
    places = (one.job.customer, other.job.customer), (one.job.site, other.job.site)
    if one.fluid.name != other.fluid.name or any(a and b and a != b for a, b in places):
        return False
    same_place = one.name == other.name or (one.job.site and other.job.site)
    return any(
        a.tag == b.tag
        and (same_place or math.isclose(a.display.scale, b.display.scale, rel_tol=_SAME_SETTING))
        for a in one.regulators
        for b in other.regulators
    )
