"""The line settings and addresses that `scan` goes through, the likeliest first."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from drivers.discovery import Attempt, profile_attempts
from drivers.profile import Parity
from drivers.settings import HOST_PROTOCOLS, BusSettings, Protocol, family_of, split_host
from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed

_BAUDS = (9600, 19200, 38400, 115200, 57600, 4800, 2400, 1200)
_SERIAL_ORDER: tuple[Protocol, ...] = ("modbus-rtu", "ascii", "hart", "modbus-ascii")
_ASCII_BAUDS = (9600, 19200)
_EXCHANGE_BITS = 200
_FEW_PROBES = 30
_DIRECT_ADDRESSES = (255, 0)  # of a device that is on Ethernet itself


@dataclass(frozen=True)
class Search:
    port: str | None
    host: str | None
    protocol: Protocol | None
    bauds: tuple[int, ...]
    parities: tuple[Parity, ...]
    data_bits: int | None
    stop_bits: int | None
    rts: bool
    addresses: str
    timeout: str
    register: int  # the one to read from each Modbus address
    listen_seconds: float
    only_listen: bool = False

    def attempts(self) -> list[Attempt]:
        wrong_target = self.protocol and (self.protocol in HOST_PROTOCOLS) != bool(self.host)
        if (self.port and self.host) or wrong_target:
            raise InputError(
                f"Give --host for {' and '.join(HOST_PROTOCOLS)}, "
                "or --port for the other protocols, and not both."
            )
        try:
            split_host(self.host or "none")
        except ValueError as error:
            raise InputError(str(error)) from None
        if not 0 < (seconds := parse_elapsed(self.timeout)) <= 60:
            raise InputError("The timeout must be from 0 to 60 s, such as 0.5s.")
        base = BusSettings("modbus-rtu", self.port or self.host or "", timeout=seconds, rts=self.rts)
        usual = HOST_PROTOCOLS if self.host else _SERIAL_ORDER
        protocols = [self.protocol] if self.protocol else usual
        attempts = [each for protocol in protocols for each in self._of(replace(base, protocol=protocol))]
        attempts = [attempt for attempt in attempts if attempt.addresses]
        if not attempts:
            raise InputError("Address 0 is the Modbus broadcast, which gets no reply. Give other addresses.")
        few = sum(len(attempt.addresses) for attempt in attempts if not attempt.profile) <= _FEW_PROBES
        return [replace(attempt, thorough=few and not attempt.profile) for attempt in attempts]

    def _of(self, settings: BusSettings) -> list[Attempt]:
        numbers = parse_addresses(self.addresses)
        if settings.protocol == "modbus-tcp":
            direct = [n for n in _DIRECT_ADDRESSES if n not in numbers]
            return [Attempt(settings, numbers), Attempt(settings, direct)]
        if self.host:
            return [Attempt(settings, [n for n in numbers if n])]
        if family_of(settings.protocol) != "modbus":
            return [
                replace(attempt, settings=line)
                for attempt in profile_attempts(settings, numbers)
                for line in self._lines(attempt.settings)
            ]
        if settings.protocol == "modbus-rtu":
            lines = self._lines(settings, _BAUDS, get_args(Parity))
        else:
            lines = self._lines(settings, _BAUDS if self.protocol else _ASCII_BAUDS, ["E", "N"])
        # A raw serial server has line settings of its own, so one try shows all.
        lines = lines[:1] if settings.target.startswith("socket://") else lines
        return [Attempt(line, [n for n in numbers if n]) for line in lines]

    def _lines(
        self, base: BusSettings, bauds: Sequence[int] = (), parities: Sequence[Parity] = ()
    ) -> list[BusSettings]:
        """Every combination. The user's values come before these, and these before the base's own."""
        bauds = self.bauds or bauds or [base.baud]
        parities = self.parities or parities or [base.parity]
        usual_bits = [7, 8] if base.protocol == "modbus-ascii" else [8]
        choices = itertools.product([self.data_bits] if self.data_bits else usual_bits, parities, bauds)
        return [
            replace(
                base,
                baud=baud,
                parity=parity,
                data_bits=data_bits,
                stop_bits=self.stop_bits or base.stop_bits,
                timeout=max(base.timeout, 0.05 + _EXCHANGE_BITS / baud),
            )
            for data_bits, parity, baud in choices
        ]


def parse_addresses(text: str) -> list[int]:
    spans = [re.fullmatch(r" *(\d{1,3})(?: *- *(\d{1,3}))? *", part) for part in text.split(",")]
    numbers = [n for span in spans if span for n in range(int(span[1]), int(span[2] or span[1]) + 1)]
    if not all(spans) or not numbers or max(numbers) > 255:
        raise InputError(f'"{text}" is not a list of addresses from 0 to 255. Write it like 1-10 or 1,2,17.')
    return list(dict.fromkeys(numbers))
