"""What is wrong with the wizard's answers, each laid at the field that mends it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from fieldtool.errors import InputError
from fieldtool.skid import parse_skid
from fieldtool.skid.editing import skid_text
from fieldtool.tui.wizard import form
from fieldtool.tui.wizard.skid_content import BUS, range_ends, skid_content

# The skid file's checks speak of keys, and a form has none.
_REWORDED = {
    r"This key is needed\..*": "This is needed.",
    r"For your own, give its specific gravity\.": "For your own, give its phase and specific gravity.",
    r"Give the instrument's profile, or its request.*": "Choose its profile, or give its pattern.",
    r'"not sure" is not a choice.*': "Choose one, or scan.",
}
_OF_CHANNEL = {"wide_registers": "width", "device_unit": "sends", "device_reference": "standard"}


class FieldError(InputError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def blaming(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FieldError(key, str(error)) from None


def problems(answers: Mapping[str, str]) -> list[FieldError]:
    """In the order of the form."""
    found, order = list(_of_the_form(answers)), list(form.QUESTIONS)
    try:
        parse_skid(skid_text(skid_content(answers)))
    except InputError as error:
        fields, masked = _fields(answers), {form.PAGE_OF[each.key] for each in found}
        for line in re.findall(r", line \d+, (.*)", str(error)) or [str(error)]:
            path = max((path for path in fields if line.startswith(path)), key=len)
            message = line.removeprefix(path) if path.endswith(": ") else line
            for old, new in _REWORDED.items():
                message = re.sub(old, new, message)
            if form.PAGE_OF[fields[path]] not in masked:  # it would only follow from those
                found.append(FieldError(fields[path], message))
    return sorted(found, key=lambda problem: order.index(problem.key))


def _of_the_form(answers: Mapping[str, str]) -> Iterator[FieldError]:
    """What a skid file could not express, or would not notice."""
    if answers["phase"] != form.LISTED and not answers["specific_gravity"]:
        yield FieldError("specific_gravity", f'Your own fluid needs it. Or set the phase to "{form.LISTED}".')
    applying, tags, places = form.applying(answers), dict[str, str](), dict[tuple[str, ...], str]()
    for role in form.roles_in_use(answers):
        own = {q.key: answers[key] for q in form.INSTRUMENT if (key := f"{role}-{q.key}") in applying}
        if not own["tag"]:
            yield FieldError(f"{role}-tag", "This is needed.")
        elif (other := tags.setdefault(own["tag"], role)) != role:
            yield FieldError(
                f"{role}-tag", f"The {form.ROLES[other].lower()} has this tag. Give each its own."
            )
        if "range" in own and len(range_ends(own["range"])) != 2:
            yield FieldError(f"{role}-range", "Give the values at the signal's two ends, such as 0 to 300.")
        keys = ("address", "profile", "measure", "input", "pattern", "table", "register")
        place = tuple(own.get(key, "") for key in keys)
        if role != "flow" and own.get("register") != "" and places.setdefault(place, role) != role:
            yield FieldError(
                f"{role}-address",
                "This is the same reading as the inlet's. Choose another.",
            )


def _fields(answers: Mapping[str, str]) -> dict[str, str]:
    """The field for each way that a mistake's line can begin. The longest that fits is the one."""
    first = form.roles_in_use(answers)[0]
    fields = {"": f"{first}-address", "name: ": "name", "elevation: ": "elevation"}
    fields |= {
        "fluid": "fluid",
        "fluid.name: ": "fluid",
        "regulator": "tag",
        f"bus.{BUS}: ": f"{first}-profile",
    }
    fields |= {f"fluid.{key}: ": key for key in ("phase", "specific_gravity", "temperature")}
    fields |= {f"regulator.{q.key}: ": q.key for q in form.NAMEPLATE}
    fields |= {f"bus.{BUS}.{q.key}: ": q.key for q in form.LINE}
    fields |= {f"bus.{BUS}.{key}: ": "target" for key in ("port", "host")}
    applying = form.applying(answers)
    for role in form.roles_in_use(answers):
        channel = f"channel.{answers[f'{role}-tag']}"
        fields |= {f"{channel}.": f"{role}-profile"}
        fields[f"regulator.{role}: "] = f"{role}-unit" if answers[f"{role}-tag"] else f"{role}-tag"
        for name, key in ({q.key: q.key for q in form.INSTRUMENT} | _OF_CHANNEL).items():
            shown = f"{role}-{key}" in applying or form.PAGE_OF.get(f"{role}-{key}") == form.ON_UNITS
            fields[f"{channel}.{name}: "] = f"{role}-{key if shown else 'profile'}"
    return fields
