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
    FormField("fluid", "Fluid", "nitrogen", "such as air, N2 or water"),
    FormField("phase", "Phase", LISTED, "only for an unlisted fluid", (LISTED, "gas", "liquid")),
    FormField("specific_gravity", "Specific gravity", "", "if unlisted; air or water is 1"),
    FormField("temperature", "Temperature", "70 F"),
    FormField("elevation", "Elevation", "", "optional, such as 1600 m"),
)
NAMEPLATE = (
    FormField("tag", "Regulator tag", "PCV-101"),
    FormField("cv", "Cv", "", "optional; needed to check the size"),
    FormField("setpoint", "Setpoint", "", "such as 100 psig or 7 barg"),
    FormField("allowed_droop", "Allowed droop", "", "optional, such as 5 % or 3 psi"),
    FormField("design_inlet", "Design inlet", "", "optional; the supply it is sized for"),
    FormField("design_flow", "Peak demand", "", "optional; useful with no flow meter"),
)
LINE = (
    FormField("target", "Port or host", "", "COM3, or 192.168.1.20:502"),
    FormField("addresses", "Scan addresses", "1-10", "such as 1-247 or 1,2,17"),
    FormField("look-at", "Scan register", "2", "the register to read, counted from 0"),
    FormField(
        "protocol", "Protocol", NOT_SURE, "Scan fills in this and the rest", (NOT_SURE, *get_args(Protocol))
    ),
    FormField("baud", "Baud", "", "blank uses the profile's, or 9600"),
    FormField("parity", "Parity", "", "N, E or O; blank uses the profile's"),
    FormField("data_bits", "Data bits", "", "7 or 8"),
    FormField("stop_bits", "Stop bits", "", "1 or 2"),
    FormField("timeout", "Timeout", "", "for a slow instrument, such as 2 s"),
    FormField("listen", "Listen only", "no", "yes if a PLC polls this line", _NO_YES),
    FormField("rts", "Key RTS", "no", "some HART modems need it", _NO_YES),
)
# Asked for each role.
INSTRUMENT = (
    FormField("tag", "Tag", "", "Its name on the screen and in the report."),
    FormField(
        "address", "Address", "", "Its address on the line. Leave blank if there is no inlet gauge or meter."
    ),
    FormField("profile", "Profile", NO_PROFILE, "Its model, if listed.", (NO_PROFILE, *shipped_names())),
    FormField("measure", "Measure", "", "Which value to read. Blank uses the first one that fits the unit."),
    FormField("input", "Input", "", "Which input of the module, counted from 0."),
    FormField("signal", "Signal", "4-20 mA", "What the transmitter sends, such as 4-20 mA or 0-10 V."),
    FormField("range", "Range", "", "The values at the signal's two ends, such as 0 to 300."),
    FormField("pattern", "Pattern", "", "A regular expression with (?P<value>...) around the number."),
    FormField("table", "Table", "holding", "A manual's 4xxxx is holding, and 3xxxx input.", get_args(Table)),
    FormField("register", "Register", "", "Counted from 0: a manual's 40001 is holding register 0."),
    FormField("width", "Width", WIDTHS[0], "32 bits only on Enron and Daniel flow computers.", WIDTHS),
    FormField("type", "Type", "float32", "An integer usually needs a scale.", get_args(ValueType)),
    FormField("order", "Byte order", "ABCD", "If the value looks wrong, try CDAB.", get_args(Order)),
    FormField("scale", "Scale", "", "Multiplies the register's value: enter 0.1 if 1503 means 150.3."),
    FormField("offset", "Offset", "", "Added after the scale, in the unit below."),
    FormField("unit", "Unit", "", "With no profile, the unit that the instrument sends. Check its display."),
)
_OWN_DEFAULTS = {
    "upstream": {"tag": "PT-101", "address": "1", "unit": "psig"},
    "downstream": {"tag": "PT-102", "address": "2", "unit": "psig"},
    "flow": {"tag": "FT-101", "unit": "scfm"},
}
COLUMNS = {
    role: tuple(
        replace(field, key=f"{role}-{field.key}", default=own.get(field.key, field.default))
        for field in INSTRUMENT
    )
    for role, own in _OWN_DEFAULTS.items()
}
_REFERENCES = (NOT_SURE, "gauge", "absolute")
# Each is asked only where the chosen profile cannot know.
UNIT_QUESTIONS = (
    FormField("upstream-sends", "unit", "", "the unit it is set to: psi, bar"),
    FormField("upstream-basis", "reads", NOT_SURE, "gauge reads 0 when vented", _REFERENCES),
    FormField("downstream-sends", "unit", "", "the unit it is set to: psi, bar"),
    FormField("downstream-basis", "reads", NOT_SURE, "gauge reads 0 when vented", _REFERENCES),
    FormField("flow-sends", "unit", "", "the unit it is set to: slpm, Nm3/h"),
    FormField("flow-standard", "standard", "", "reference temperature, such as 25 C"),
)
PAGES = {
    "Fluid": FLUID,
    "Nameplate": NAMEPLATE,
    "Line": LINE,
    "Instruments": tuple(question for column in COLUMNS.values() for question in column),
    "Units": UNIT_QUESTIONS,
}
LINE_PAGE, INSTRUMENTS_PAGE, UNITS_PAGE = 2, 3, 4
QUESTIONS = {question.key: question for page in PAGES.values() for question in page}
PAGE_OF = {question.key: number for number, page in enumerate(PAGES.values()) for question in page}
_profile = cache(shipped_profile)


def label_of(key: str, answers: Mapping[str, str]) -> str:
    """A field's label, with its role or tag if the page has several like it."""
    label, role = QUESTIONS[key].label, key.partition("-")[0]
    if role not in ROLES:
        return label
    return f"{answers[f'{role}-tag'] if PAGE_OF[key] == UNITS_PAGE else ROLES[role]} {label.lower()}"


def roles_in_use(answers: Mapping[str, str]) -> list[str]:
    """The outlet is always in use. The inlet and the flow are in use only if they can be read."""
    roles = []
    for role in ROLES:
        profiled = role == "upstream" and answers["upstream-profile"] != NO_PROFILE
        streamed = answers["protocol"] == "ascii" and (answers[f"{role}-pattern"] or profiled)
        if role == "downstream" or answers[f"{role}-address"] or streamed:
            roles.append(role)
    return roles


def applicable_fields(answers: Mapping[str, str]) -> set[str]:
    """The keys of the fields that apply, given the other answers. Unit questions are not included."""
    keys = {key for key, page in PAGE_OF.items() if page < INSTRUMENTS_PAGE}
    if answers["protocol"] in HOST_PROTOCOLS:
        keys -= {"baud", "parity", "data_bits", "stop_bits", "rts"}
    for role in ROLES:
        keys |= {f"{role}-{key}" for key in _instrument_fields(role, answers)}
    return keys


def _instrument_fields(role: str, answers: Mapping[str, str]) -> list[str]:
    protocol, name = answers["protocol"], answers[f"{role}-profile"]
    streamed = ["pattern"] if protocol == "ascii" and name == NO_PROFILE else []
    if role not in roles_in_use(answers):
        return ["address", *streamed]
    keys = ["tag", "address", "profile", "unit", *streamed]
    if name != NO_PROFILE or protocol == "hart":
        profile = _profile("hart" if name == NO_PROFILE else name)
        keys += ["measure"] if len(profile.measure) > 1 else []
        keys += ["input"] if profile.inputs > 1 else []
        chosen = profile.measure.get(answers[f"{role}-measure"]) or next(iter(profile.measure.values()))
        keys += ["signal", "range"] if chosen.kind == "signal" else []
    elif protocol.startswith("modbus"):
        keys += ["table", "register", "width", "type", "order", "scale", "offset"]
    return keys


def has_profile(answers: Mapping[str, str]) -> bool:
    named = any(answers[f"{role}-profile"] != NO_PROFILE for role in roles_in_use(answers))
    return named or answers["protocol"] == "hart"


def unit_questions_for(skid: Skid) -> set[str]:
    """The keys of the unit questions that this skid's profiles cannot answer."""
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
