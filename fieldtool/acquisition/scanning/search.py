"""Listens to one port or host, and searches it if it is quiet. Used for `scan` and for the wizard."""

import itertools
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import replace

from drivers.discovery import Attempt, BusyLineError, Found, try_attempt
from drivers.settings import BusSettings
from drivers.survey import Traffic, decode_traffic, listen
from drivers.transport.links import Link, LinkError, SettingError, make_link
from fieldtool.acquisition.scanning.plan import Search

_LEAST_LISTEN_S = 2.0  # once another master has been detected


def scan(
    search: Search,
    progress: Callable[[float], None],
    on_busy: Callable[[], None],
    on_rejected: Callable[[str], None] = lambda _: None,
) -> Traffic | list[Found]:
    """`progress` takes the fraction that is done. It may raise to end the scan, which frees the port."""
    attempts = search.attempts()
    seconds = search.listen_seconds
    total = sum(len(attempt.addresses) for attempt in attempts)
    count = itertools.count(1)

    def tried(rejected: str) -> None:
        progress(next(count) / total)
        if rejected:
            on_rejected(rejected)

    first, link = _open(attempts, listen=not search.host)
    with closing(link):
        traffic = listen(link, first, 0.0 if search.protocol == "modbus-tcp" else seconds)
        if traffic.is_understood or (search.only_listen and not traffic.is_busy):
            return traffic
        if not traffic.is_busy:
            if not search.host:
                link.close()
            progress(0.0)
            try:
                return _search(attempts, link if search.host else None, search.register, tried)
            except BusyLineError as busy:
                first, seconds = busy.settings, max(seconds, _LEAST_LISTEN_S)
    lines = {(s.baud, s.parity, s.data_bits): s for s in (first, *(each.settings for each in attempts))}
    # A server's port is listened to as it is set.
    served = search.host or first.target.lower().startswith(("socket://", "rfc2217://"))
    candidates = [first] if served else list(lines.values())
    on_busy()
    for done, settings in enumerate(candidates):
        progress(done / len(candidates))
        if understood := decode_traffic(settings, seconds):
            return understood
    return traffic


def _open(attempts: list[Attempt], *, listen: bool) -> tuple[BusSettings, Link]:
    """Opens the link at the first line setting that the adapter accepts."""
    refusals = []
    for settings in dict.fromkeys(attempt.settings for attempt in attempts):
        link = make_link(replace(settings, listen=listen))
        try:
            link.open()
            return settings, link
        except SettingError as error:
            refusals.append(error)
    raise refusals[0]


def _search(
    attempts: list[Attempt], connection: Link | None, register: int, tried: Callable[[str], None]
) -> list[Found]:
    """A gateway's `connection` is reused for every attempt, because it may have only one socket."""
    refusals = []
    for attempt in attempts:
        try:
            with nullcontext(connection) if connection else closing(make_link(attempt.settings)) as link:
                if not connection:
                    link.open()
                if found := try_attempt(link, attempt, register, tried):
                    return found
        except LinkError as error:
            if connection:
                raise
            refusals.append(error)  # an adapter may lack one baud or parity
    if len(refusals) == len(attempts):
        raise refusals[0]
    return []
