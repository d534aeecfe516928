"""Lines of text to readings, as a profile describes them."""

import re
from collections.abc import Sequence

from drivers.line.exchange import STRAY
from drivers.profile import Measure, Profile, StatusText
from drivers.quality import Quality, ReadError, Reading, checked_float, reported_fault

_NUMBER = re.compile(r"[-+]? *(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_PRINTABLE = re.compile(r"[\t\n\r -~]*")
_REFERENCES = {"G": "gauge", "A": "absolute", "D": "differential"}


def split_lines(heard: bytes, profile: Profile) -> tuple[list[str], bytes]:
    """The finished lines, empty ones too, and the unfinished rest."""
    endings = sorted((ending.encode() for ending in profile.terminator), key=len, reverse=True)
    *lines, rest = re.split(b"|".join(map(re.escape, endings)), heard)
    return [line.lstrip(STRAY + b"\r\n").strip().decode("latin-1") for line in lines], rest


def find_replies(
    lines: Sequence[str], profile: Profile, address: str | None
) -> list[re.Match[str] | ReadError]:
    """The replies among `lines`. With an `address`, those that name another are skipped."""
    lines = [line for line in lines if line]
    replies: list[re.Match[str] | ReadError] = []
    for at in range(len(lines) - profile.lines + 1):
        text = "\n".join(lines[at : at + profile.lines])
        # Text has no checksum: a byte that is not printable is the only sign of noise.
        match = re.search(profile.pattern, text) if _PRINTABLE.fullmatch(text) else None
        if match and (address is None or profile.address_text(match["address"]) == address):
            replies.append(_fault_in(text, profile.faults) or match)
    return replies


def interpret(match: re.Match[str], measure: Measure) -> Reading:
    if fault := _fault_in(match.string, measure.faults):
        raise fault
    groups = match.groupdict()
    text = groups[measure.group] if measure.group in groups else match[1]
    if text is None:
        raise ReadError(Quality.DEVICE_ERROR, f'this value is missing from the reply "{match.string}"')
    if not _NUMBER.fullmatch(text.strip()):
        raise ReadError(Quality.DEVICE_ERROR, f'the instrument sent "{text}" instead of a number')
    if re.fullmatch(r"[-+ ]*[1-9]\d{0,2},\d{3} *", text):
        raise ReadError(Quality.BAD_FRAME, f'"{text}" may have a decimal comma or a thousands separator')
    value = checked_float(float(text.replace(" ", "").replace(",", "."))) * measure.scale
    sign = measure.reference_if.group if measure.reference_if else None
    usual = None if sign and not groups.get(sign) else measure.reference
    reference = _REFERENCES.get((groups.get("reference") or "").upper(), usual)
    return Reading(value, Quality.GOOD, groups.get("unit") or measure.unit, reference)


def _fault_in(text: str, faults: Sequence[StatusText]) -> ReadError | None:
    for fault in faults:
        if re.search(fault.pattern, text):
            return reported_fault(Quality[fault.quality.upper()], fault.meaning)
    return None
