"""Runs a scan from the wizard's answers, and turns the result into choices for the user."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, cast

from drivers.discovery import Found
from drivers.modbus.decoding import decode
from drivers.profile import ORDERS, Parity, shipped_profile
from drivers.quality import Quality, Reading
from drivers.settings import HOST_PROTOCOLS, BusSettings, Protocol, split_host
from drivers.survey import Traffic
from drivers.transport.links import LinkError
from fieldtool.acquisition.scanning.plan import Search, parse_addresses
from fieldtool.acquisition.scanning.results import heard_hart_instruments, timeout_for
from fieldtool.acquisition.scanning.search import scan
from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.tui.wizard import form
from fieldtool.tui.wizard.problems import FieldError, reporting_at
from fieldtool.tui.wizard.scan import Discovery, ReportProgress, ScanChoice

_LISTEN_S = 2.0
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"


def discover(answers: Mapping[str, str], report: ReportProgress) -> Discovery:
    """Raises a FieldError if the scan cannot start or finds nothing."""
    search = _search_of(answers)
    stage = "Searching"

    def on_busy() -> None:
        nonlocal stage
        stage = "The line is in use. Listening for its settings"

    report("Listening for another master", 0.0)
    try:
        with reporting_at("addresses"):
            result = scan(search, lambda share: report(stage, share), on_busy)
    except LinkError as error:
        raise FieldError("target", str(error)) from None
    if isinstance(result, Traffic):
        if result.is_busy or result.is_understood:
            return _discovery_from_traffic(result)
        raise FieldError("listen", 'No traffic was heard. Check the wiring, or choose "no" if no PLC polls.')
    if not result:
        raise FieldError(
            "addresses",
            "No instrument answered. Check power and wiring (try swapping A and B). Or widen the scan: "
            "addresses 1-247, a timeout of 0.5 s, no baud or parity.",
        )
    slowest = max(result, key=lambda found: found.latency)
    return Discovery(
        f"Found {'address' if len(result) == 1 else 'addresses'} "
        f"{', '.join(str(found.address) for found in result)}: {slowest.settings}.",
        _line(slowest.settings) | {"timeout": timeout_for(slowest) or answers["timeout"]},
        [choice for found in result for choice in _choices_from_reply(found, search.register)],
    )


def _whole_number(answers: Mapping[str, str], key: str, least: int, most: int) -> int | None:
    if (text := answers[key]) and not (text.isdecimal() and least <= int(text) <= most):
        raise FieldError(key, f"This must be a whole number from {least} to {most}.")
    return int(text) if text else None


def _search_of(answers: Mapping[str, str]) -> Search:
    if not (target := answers["target"]):
        raise FieldError("target", "Enter the port or host to scan, such as COM3 or 192.168.1.20:502.")
    protocol = None if answers["protocol"] == form.NOT_SURE else cast(Protocol, answers["protocol"])
    # A bare word is taken for a port, so that a mistyped one is never looked up on the network.
    looks_like_host = not re.search(r"[/\\]", target) and bool(re.search(r"[.:]", target))
    if is_host := protocol in HOST_PROTOCOLS if protocol else looks_like_host:
        with reporting_at("target"):
            split_host(target)
    if (parity := answers["parity"].upper()) not in ("", "N", "E", "O", "NONE", "EVEN", "ODD"):
        raise FieldError("parity", "This must be N, E or O. Leave it empty to try each.")
    with reporting_at("addresses"):
        parse_addresses(answers["addresses"])
    with reporting_at("timeout"):
        if not 0 < parse_elapsed(timeout := answers["timeout"] or "0.15 s") <= 60:
            raise InputError("This must be from 0 to 60 s, such as 0.5 s.")
    baud = _whole_number(answers, "baud", 50, 4_000_000)
    return Search(
        port=None if is_host else target,
        host=target if is_host else None,
        protocol=protocol,
        bauds=(baud,) if baud else (),
        parities=(cast(Parity, parity[0]),) if parity else (),
        data_bits=_whole_number(answers, "data_bits", 7, 8),
        stop_bits=_whole_number(answers, "stop_bits", 1, 2),
        rts=answers["rts"] == "yes",
        addresses=answers["addresses"],
        timeout=timeout,
        register=_whole_number(answers, "look-at", 0, 65534) or 0,
        listen_seconds=_LISTEN_S * (3 if answers["listen"] == "yes" else 1),
        only_listen=answers["listen"] == "yes",
    )


def _line(settings: BusSettings) -> dict[str, str]:
    serial = settings.protocol not in HOST_PROTOCOLS
    keys = ("baud", "parity", "data_bits", "stop_bits")
    framing = {key: str(getattr(settings, key)) if serial else "" for key in keys}
    return {"protocol": settings.protocol, "listen": "yes" if settings.listen else "no", **framing}


def _choices_from_reply(found: Found, register: int) -> list[ScanChoice]:
    address = str(found.address)
    choices = [
        each for name, reading in found.profiles.items() for each in _by_profile(address, name, reading)
    ]
    for table, data in found.registers.items():
        choices += _in_registers(address, table, register, data, found.wide)
    return sorted(choices, key=_rank) or [
        ScanChoice(address, "responds; see its manual for the register", "", {})
    ]


def _by_profile(address: str, name: str, reading: Reading) -> Iterator[ScanChoice]:
    """The scan read only the profile's first measure, and a flow meter has others."""
    good, profile = reading.quality is Quality.GOOD, shipped_profile(name)
    value = f"{reading.value:.6g} {reading.unit or ''}".strip() if good else reading.detail
    first, *others = dict.fromkeys(measure.kind for measure in profile.measure.values())
    if profile.protocol == "hart" or first == "signal":
        yield ScanChoice(address, f"profile {name}", value, {"profile": name})
        return
    yield ScanChoice(address, f"profile {name} (a guess)", value, {"profile": name}, first)
    for kind in others:
        yield ScanChoice(address, f"profile {name} (a guess)", "not read yet", {"profile": name}, kind)


def _rank(choice: ScanChoice) -> int:
    """Lower ranks are listed first. A profile that checks nothing fits any float, so it follows them."""
    if name := choice.answers.get("profile"):
        measure = next(iter(shipped_profile(name).measure.values()))
        checked = measure.unit_from or measure.status or measure.float_copy is not None
        return 0 if checked and measure.kind != "signal" else 2
    if choice.answers["type"] != "float32":
        return 3
    return 2 if choice.is_ambiguous else 1


def _in_registers(address: str, table: str, start: int, data: bytes, wide: bool) -> Iterator[ScanChoice]:
    """Every plausible way to read a block of registers."""
    width = 4 if wide else 2
    for at in range(0, len(data), width):
        four, ways = data[at : at + 4], list[tuple[Any, str, float]]()
        caution = "" if any(four) else ", but a zero does not show the byte order"
        if at % 4:
            caution = ", but it may be halves of two values"
        if len(four) == 4 and (any(four) or not at % 4):
            floats = [("float32", order, decode(four, "float32", order)) for order in ORDERS]
            ways += [way for way in floats if 1e-3 < abs(way[2]) < 1e7] if any(four) else floats[:1]
        signed: Any = f"int{8 * width}"
        kinds: list[Any] = [signed, f"u{signed}"] if data[at] & 0x80 else [signed]
        ways += [(kind, "ABCD", decode(data[at : at + width], kind, "ABCD")) for kind in kinds]
        place = {"table": table, "register": str(start + at // width), "width": form.WIDTHS[wide]}
        for kind, order, value in ways:
            how = f"{kind} {order}{caution}" if kind == "float32" else kind
            yield ScanChoice(
                address,
                f"{table} {place['register']}, {how}",
                f"{value:.6g}" if kind == "float32" else f"{value:.0f}",
                place | {"type": kind, "order": order},
                is_ambiguous=bool(caution),
            )


def _discovery_from_traffic(traffic: Traffic) -> Discovery:
    choices = [
        choice
        for (address, span), read in sorted(traffic.reads.items())
        for choice in _in_registers(str(address), span.table, span.start, read.data, span.width == 4)
    ]
    # Reads may overlap.
    choices = list({(choice.address, choice.what): choice for choice in choices}.values())
    choices.sort(key=lambda choice: (int(choice.address), _rank(choice)))
    for each in heard_hart_instruments(traffic):
        choices += [
            ScanChoice(
                str(each.address), f"profile hart, {name}", value, {"profile": "hart", "measure": name}
            )
            for name, value in each.values.items()
        ]
    # A first word that never repeats is a counter. Otherwise it may be the address of a gauge.
    first_words = {line.split()[0] for line in traffic.lines}
    counted = len(traffic.lines) > 3 and len(first_words) == len(traffic.lines)
    streamed = {
        choice.answers["pattern"]: (line, choice)
        for line in traffic.lines
        for choice in _in_line(line, counted)
    }
    choices += [choice for _, choice in sorted(streamed.values(), key=lambda pair: pair[0])]
    if not choices:
        raise FieldError(
            "baud",
            "There is traffic on this line, but no values could be decoded, so no requests were sent. "
            "Try swapping A and B, or enter the baud rate.",
        )
    manner = "It streams readings" if traffic.lines else "The line is in use, so fieldtool will only listen"
    # A timeout that was meant for a reply is too short for the wait between another master's polls.
    return Discovery(f"{manner}: {traffic.settings}.", _line(traffic.settings) | {"timeout": ""}, choices)


def _in_line(line: str, counted: bool) -> Iterator[ScanChoice]:
    """Each number of a streamed line, with the pattern that picks it out. Digits in a name stay as text."""
    past_address = "" if counted else r"(?!^\d+\s.*\d\.\d)"
    parts = re.split(rf"{past_address}(?<![\w.])(?<![A-Za-z]-)({_NUMBER})", line)
    shape = [r"\s*".join(["", *map(re.escape, part.split()), ""]) for part in parts]
    shape[1::2] = [_NUMBER] * (len(parts) // 2)
    for at in range(1, len(parts), 2):
        pattern = "".join(["^", *shape[:at], f"(?P<value>{_NUMBER})", *shape[at + 1 :], "$"])
        yield ScanChoice("", f"number {at // 2 + 1} of: {line}", parts[at], {"pattern": pattern})
