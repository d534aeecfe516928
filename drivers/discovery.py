"""Finding instruments on one quiet port or host, using only read requests."""

import itertools
import re
import string
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from drivers.devices import make_devices, make_monitor
from drivers.hart.framing import MOST_PREAMBLES
from drivers.line.exchange import Line
from drivers.modbus.framing import RefusedError, Span, prepare
from drivers.profile import Profile, Table, shipped_names, shipped_profile
from drivers.quality import Quality, ReadError, Reading
from drivers.settings import BusSettings, ChannelAddress, family_of
from drivers.transport.links import Link, LinkError

_TRANSACTIONS = itertools.cycle(range(0x8000, 0xFFFF))
_HART_ADDRESSES = 64
_QUIET_S = 1.3  # for a slow reply to the last request


class BusyLineError(Exception):
    """Another master has been heard at these settings."""

    def __init__(self, settings: BusSettings) -> None:
        self.settings = settings


@dataclass
class Found:
    settings: BusSettings
    address: int | str
    profiles: dict[str, Reading] = field(default_factory=dict)  # the likeliest first
    registers: dict[Table, bytes] = field(default_factory=dict)
    wide: bool = False
    latency: float = 0.0


@dataclass(frozen=True)
class Attempt:
    """One line setting, with the addresses to try. `profile` is set for text and HART instruments."""

    settings: BusSettings
    addresses: Sequence[int | str]
    profile: str = ""
    thorough: bool = False  # also find instruments that are slow, or that ignore a register they lack


def _profiles(family: str) -> dict[str, Profile]:
    return {name: p for name in shipped_names() if (p := shipped_profile(name)).protocol == family}


def profile_attempts(base: BusSettings, numbers: Sequence[int]) -> Iterator[Attempt]:
    """Each text or HART profile at its own line settings."""
    for name, profile in _profiles(family_of(base.protocol)).items():
        settings = replace(
            base,
            baud=profile.baud or base.baud,
            parity=profile.parity or "N",
            stop_bits=profile.stop_bits or 1,
            timeout=max(base.timeout, profile.timeout or 0),
            preambles=MOST_PREAMBLES,
        )
        addresses = {profile.address_text(a): a for a in (profile.address, *_addresses_of(profile, numbers))}
        yield Attempt(settings, list(addresses.values()), name)


def _addresses_of(profile: Profile, numbers: Sequence[int]) -> Iterator[int | str]:
    """Each number as this instrument writes an address: in digits, or as a letter with A for 1."""
    if profile.protocol == "hart":
        yield from (number for number in numbers if number < _HART_ADDRESSES)
    elif "{address}" in profile.request and not profile.broadcast:
        for number in numbers:
            digits = [form for form in (str(number), f"{number:X}") if _fits(profile, form)]
            yield from digits
            if not digits and _fits(profile, letter := string.ascii_uppercase[number - 1 : number]):
                yield letter


def _fits(profile: Profile, address: str) -> bool:
    return bool(address and re.fullmatch(profile.address_pattern, profile.address_text(address)))


def try_attempt(link: Link, attempt: Attempt, register: int, tried: Callable[[str], None]) -> list[Found]:
    """Tries each address on an open link. Stops and raises BusyLineError if another master is heard.

    `tried` is called for each address, with any reply that had to be rejected.
    """
    settings = attempt.settings
    found = []
    first = [_channel_of(attempt.addresses[0], shipped_profile(attempt.profile))] if attempt.profile else []
    line = Line(link, settings, make_monitor(settings, first), None)
    try:
        if settings.protocol == "ascii":
            link.send(b"\r")  # ends any half line, so that earlier probes cannot join into a command
        for address in attempt.addresses:
            found += _probe(line, attempt, address, register)
            tried(line.rejected)
            if line.pending.late and not attempt.profile:
                break
        _wait_for_quiet(line, _QUIET_S if attempt.thorough and not found else 0.0)
        if line.pending.late and not attempt.profile:
            # An instrument is slow or a gateway is queuing. Let it finish, then retry with a longer timeout.
            _wait_for_quiet(line, _QUIET_S)
            line.tune(replace(settings, timeout=round(1.3 * max(_QUIET_S, *line.pending.late.values()), 1)))
            for address in [a for a in attempt.addresses if a not in [each.address for each in found]]:
                line.pending.pass_queue()  # this timeout outlasts the gateway's own
                found += _probe(line, replace(attempt, thorough=False), address, register)
    except LinkError:
        link.close()  # some servers disconnect when they get a frame of another protocol
        link.open()
    return found


def _wait_for_quiet(line: Line, seconds: float) -> None:
    until = time.perf_counter() + seconds
    last = until + 8 * seconds
    while (now := time.perf_counter()) < min(until, last):
        if line.listen(0.05):
            until = now + seconds


def _probe(line: Line, attempt: Attempt, address: int | str, register: int) -> list[Found]:
    instrument = Found(line.settings, address)
    if attempt.profile:
        reading = _try_profile(line, instrument, shipped_profile(attempt.profile))
        instrument.profiles = {attempt.profile: reading} if reading else {}
        answered = reading is not None
    else:
        answered = _answers_modbus(line, instrument, register, attempt.thorough)
    instrument.latency = line.latency
    if line.monitor.foreign_requests:
        raise BusyLineError(line.settings)
    if answered and not attempt.profile:
        instrument.profiles = _fitting_profiles(line, instrument)
    return [instrument] if answered else []


def _answers_modbus(line: Line, instrument: Found, register: int, thorough: bool) -> bool:
    address = int(instrument.address)
    answered = False

    def read(span: Span) -> bytes | ReadError:
        request, find = prepare(line.settings.protocol, address, span, next(_TRANSACTIONS))
        try:
            return line.exchange(request, find, address)
        except ReadError as error:
            return error

    def is_answer(result: bytes | ReadError) -> bool:
        if isinstance(result, RefusedError):
            return result.quality is not Quality.TIMEOUT
        return isinstance(result, bytes)

    for table in get_args(Table):
        result = read(Span(table, register, 2))
        bad_frame = isinstance(result, ReadError) and result.quality is Quality.BAD_FRAME
        if bad_frame and not line.monitor.foreign_requests:
            result = read(Span(table, register, 1, 4))
            instrument.wide |= isinstance(result, bytes)
        if isinstance(result, bytes):
            instrument.registers[table] = result
        answered |= is_answer(result)
        worth_continuing = answered or (thorough and not isinstance(result, RefusedError))
        if line.monitor.foreign_requests or line.pending.late or not worth_continuing:
            return answered
    return answered or is_answer(read(Span("holding", 0, 1)))


def _channel_of(address: int | str, profile: Profile) -> ChannelAddress:
    return ChannelAddress("first", address, profile, profile.first_measure)


def _try_profile(line: Line, instrument: Found, profile: Profile) -> Reading | None:
    """The profile's first measure, if the instrument answers as the profile says."""
    channel = _channel_of(instrument.address, profile)
    readings: dict[str, Reading] = {}
    try:
        make_devices(line, [channel])[0].read(line, readings)
    except ReadError:
        return None
    return readings[channel.tag]


def _fitting_profiles(line: Line, instrument: Found) -> dict[str, Reading]:
    """Profiles that give a believable value, those with the most self-checks first."""
    fits = []
    for name, profile in _profiles("modbus").items():
        if not line.may_ask(instrument.address) or line.monitor.foreign_requests:
            break
        reading = _try_profile(line, instrument, profile)
        measure = profile.first_measure
        # Zero proves nothing: gateways answer it for any register.
        if reading and reading.quality is Quality.GOOD and 1e-6 < abs(reading.value) < 1e6:
            checks = bool(measure.unit_from) + bool(measure.status) + 2 * (measure.float_copy is not None)
            guess = measure.kind == "signal" and reading.unit == "mV"  # mode 0 is also a gateway's zero
            fits.append((-1 if guess else checks, name, reading))
    return {name: reading for _, name, reading in sorted(fits, key=lambda fit: -fit[0])}
