"""The wizard's questions, and which of them apply."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import get_args

from drivers.profile import Order, Table, ValueType, shipped_names, shipped_profile
from drivers.settings import HOST_PROTOCOLS, Protocol
from fieldtool.skid import Skid

ROLES = {"upstream": "Inlet", "downstream": "Outlet", "flow": "Flow"}
NO_PROFILE = "none"
NOT_SURE = "not sure"
LISTED = "as listed"
WIDTHS = ("16 bits", "32 bits")
_NO_YES = ("no", "yes")


@dataclass(frozen=True)
class FormField:
    key: str
    label: str
    default: str = ""
    hint: str = ""
    choices: tuple[str, ...] = ()


FLUID = (
    FormField("name", "Skid name", "My skid"),
    FormField("fluid", "Fluid", "nitrogen", "air, N2, water, or your own name"),
    FormField("phase", "Phase", LISTED, "for your own fluid", (LISTED, "gas", "liquid")),
    FormField("specific_gravity", "Specific gravity", "", "for your own; air or water is 1"),
    FormField("temperature", "Temperature", "70 F"),
    FormField("elevation", "Elevation", "", "optional, such as 1600 m"),
)
NAMEPLATE = (
    FormField("tag", "Regulator tag", "PCV-101"),
    FormField("cv", "Cv", "", "if empty, size is not assessed"),
    FormField("setpoint", "Setpoint", "", "such as 100 psig or 7 barg"),
    FormField("allowed_droop", "Allowed droop", "", "blank for the usual; or 5 %, 3 psi"),
    FormField("design_inlet", "Design inlet", "", "optional; tells low supply from size"),
    FormField("design_flow", "Peak demand", "", "optional; give it if there is no meter"),
)
LINE = (
    FormField("target", "Port or host", "", "COM3, or 192.168.1.20:502"),
    FormField("addresses", "Scan addresses", "1-10", "such as 1-247 or 1,2,17"),
    FormField("look-at", "Scan register", "2", "the one to show, counted from 0"),
    FormField(
        "protocol", "Protocol", NOT_SURE, "Scan fills in this and the rest", (NOT_SURE, *get_args(Protocol))
    ),
    FormField("baud", "Baud", "", "empty: the profile's, or 9600"),
    FormField("parity", "Parity", "", "N, E or O; empty: the profile's"),
    FormField("data_bits", "Data bits", "", "7 or 8"),
    FormField("stop_bits", "Stop bits", "", "1 or 2"),
    FormField("timeout", "Timeout", "", "for a slow instrument, such as 2 s"),
    FormField("listen", "Only listen", "no", "yes where a PLC polls this line", _NO_YES),
    FormField("rts", "Key RTS", "no", "some HART modems need it", _NO_YES),
)
# Asked for each role.
INSTRUMENT = (
    FormField("tag", "Tag", "", "Its name on the screen and in the report."),
    FormField(
        "address", "Address", "", "Its address on the line. Empty it if there is no inlet gauge or meter."
    ),
    FormField("profile", "Profile", NO_PROFILE, "A known instrument.", (NO_PROFILE, *shipped_names())),
    FormField("measure", "Measure", "", "Which of its values; empty takes the first that fits the unit."),
    FormField("input", "Input", "", "Which input of the module, counted from 0."),
    FormField("signal", "Signal", "4-20 mA", "What the transmitter sends, such as 4-20 mA or 0-10 V."),
    FormField("range", "Range", "", "The values at the signal's two ends, such as 0 to 300."),
    FormField("pattern", "Pattern", "", "A regular expression with (?P<value>...) around the number."),
    FormField("table", "Table", "holding", "A manual's 4xxxx is holding, and 3xxxx input.", get_args(Table)),
    FormField("register", "Register", "", "Counted from 0: a manual's 40001 is holding register 0."),
    FormField("width", "Width", WIDTHS[0], "32 bits only on Enron and Daniel flow computers.", WIDTHS),
    FormField("type", "Type", "float32", "An integer usually needs a scale.", get_args(ValueType)),
    FormField("order", "Byte order", "ABCD", "If the value is absurd, try CDAB.", get_args(Order)),
    FormField("scale", "Scale", "", "The register times this is the value: 0.1 if 1503 means 150.3."),
    FormField("offset", "Offset", "", "Added after the scale, in the unit below."),
    FormField("unit", "Unit", "", "With no profile, the unit that the instrument sends. Check its display."),
)
_OWN_DEFAULTS = {
    "upstream": {"tag": "PT-101", "address": "1", "unit": "psig"},
    "downstream": {"tag": "PT-102", "address": "2", "unit": "psig"},
    "flow": {"tag": "FT-101", "unit": "scfm"},
}
COLUMNS = {
    role: tuple(replace(q, key=f"{role}-{q.key}", default=own.get(q.key, q.default)) for q in INSTRUMENT)
    for role, own in _OWN_DEFAULTS.items()
}
_REFERENCES = (NOT_SURE, "gauge", "absolute")
# Each is asked only where the chosen profile cannot know.
DOUBTS = (
    *(
        question
        for role in ("upstream", "downstream")
        for question in (
            FormField(f"{role}-sends", "unit", "", "as set in it, such as psi or bar"),
            FormField(f"{role}-basis", "reads", NOT_SURE, "vented, gauge reads 0", _REFERENCES),
        )
    ),
    FormField("flow-sends", "unit", "", "as set in it, such as slpm or Nm3/h"),
    FormField("flow-standard", "standard", "", "its reference temperature, as 25 C"),
)
PAGES = {
    "Fluid": FLUID,
    "Nameplate": NAMEPLATE,
    "Line": LINE,
    "Instruments": tuple(question for column in COLUMNS.values() for question in column),
    "Units": DOUBTS,
}
ON_LINE, ON_INSTRUMENTS, ON_UNITS = 2, 3, 4
QUESTIONS = {question.key: question for page in PAGES.values() for question in page}
PAGE_OF = {question.key: number for number, page in enumerate(PAGES.values()) for question in page}
_profile = cache(shipped_profile)


def label_of(key: str, answers: Mapping[str, str]) -> str:
    """A field's name, as it can be told from the others on its page."""
    label, role = QUESTIONS[key].label, key.partition("-")[0]
    if role not in ROLES:
        return label
    return f"{answers[f'{role}-tag'] if PAGE_OF[key] == ON_UNITS else ROLES[role]} {label.lower()}"


def roles_in_use(answers: Mapping[str, str]) -> list[str]:
    """The inlet and the flow are left out by giving no way to read them."""
    roles = []
    for role in ROLES:
        profiled = role == "upstream" and answers["upstream-profile"] != NO_PROFILE
        streamed = answers["protocol"] == "ascii" and (answers[f"{role}-pattern"] or profiled)
        if role == "downstream" or answers[f"{role}-address"] or streamed:
            roles.append(role)
    return roles


def applying(answers: Mapping[str, str]) -> set[str]:
    """The keys, up to the instruments' page, that mean something beside the other answers."""
    keys = {key for key, page in PAGE_OF.items() if page < ON_INSTRUMENTS}
    if answers["protocol"] in HOST_PROTOCOLS:
        keys -= {"baud", "parity", "data_bits", "stop_bits", "rts"}
    for role in ROLES:
        keys |= {f"{role}-{key}" for key in _of_instrument(role, answers)}
    return keys


def _of_instrument(role: str, answers: Mapping[str, str]) -> list[str]:
    protocol, name = answers["protocol"], answers[f"{role}-profile"]
    streamed = ["pattern"] * (protocol == "ascii" and name == NO_PROFILE)
    if role not in roles_in_use(answers):
        return ["address", *streamed]
    keys = ["tag", "address", "profile", "unit", *streamed]
    if name != NO_PROFILE or protocol == "hart":
        profile = _profile("hart" if name == NO_PROFILE else name)
        keys += ["measure"] * (len(profile.measure) > 1) + ["input"] * (profile.inputs > 1)
        chosen = profile.measure.get(answers[f"{role}-measure"]) or next(iter(profile.measure.values()))
        keys += ["signal", "range"] * (chosen.kind == "signal")
    elif protocol.startswith("modbus"):
        keys += ["table", "register", "width", "type", "order", "scale", "offset"]
    return keys


def has_profile(answers: Mapping[str, str]) -> bool:
    named = any(answers[f"{role}-profile"] != NO_PROFILE for role in roles_in_use(answers))
    return named or answers["protocol"] == "hart"


def open_doubts(skid: Skid) -> set[str]:
    """The keys of the DOUBTS that this skid's profiles leave open."""
    keys = set()
    for role in ROLES:
        tag = getattr(skid.regulators[0], role)
        if not tag or not (channel := skid.channel(tag)).profiled or not channel.tap or channel.signal:
            continue
        profile, measure = channel.tap.profile, channel.tap.measure
        groups = re.compile(profile.pattern).groupindex
        coded = measure.unit_from and not measure.unit_from.assumed
        if not (measure.unit or coded or "unit" in groups or profile.protocol == "hart"):
            keys.add(f"{role}-sends")
        known = (measure.reference and not measure.reference_if) or "reference" in groups
        if channel.unit.kind == "pressure" and not known:
            keys.add(f"{role}-basis")
        if channel.unit.basis == "standard":
            keys.add(f"{role}-standard")
    return keys
