"""Checks the wizard's answers, and matches each problem to the field where it can be fixed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from fieldtool.errors import InputError
from fieldtool.skid import parse_skid
from fieldtool.skid.editing import skid_text
from fieldtool.skid.mistakes import Mistake, SkidFileError, Where
from fieldtool.tui.wizard import form
from fieldtool.tui.wizard.skid_content import range_ends, skid_content

_REQUIRED_FIELDS = ("tag", "setpoint", "target", *(f"{role}-unit" for role in form.ROLES))
_CHANNEL_FIELDS = {"wide_registers": "width", "device_unit": "sends", "device_reference": "standard"}


class FieldError(InputError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def reporting_at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FieldError(key, str(error)) from None


def problems(answers: Mapping[str, str]) -> list[FieldError]:
    """Every problem with the answers, in the order of the form."""
    found, order = list(_form_problems(answers)), list(form.QUESTIONS)
    try:
        parse_skid(skid_text(skid_content(answers)))
    except SkidFileError as error:
        # On a page that already has a problem, these would only be its side effects.
        pages = {form.PAGE_OF[problem.key] for problem in found}
        errors = [_field_error(mistake, answers) for mistake in error.mistakes]
        found += [problem for problem in errors if form.PAGE_OF[problem.key] not in pages]
    except InputError as error:
        found.append(FieldError(_field_of((), answers), str(error)))
    return sorted(found, key=lambda problem: order.index(problem.key))


def _form_problems(answers: Mapping[str, str]) -> Iterator[FieldError]:
    """Problems that the skid file's own checks would miss, or would describe in terms of keys."""
    if answers["phase"] != form.LISTED and not answers["specific_gravity"]:
        yield FieldError(
            "specific_gravity", f'An unlisted fluid needs it. Otherwise, set the phase to "{form.LISTED}".'
        )
    applicable = form.applicable_fields(answers)
    tags: dict[str, str] = {}
    places: dict[tuple[str, ...], str] = {}
    for role in form.roles_in_use(answers):
        own = {f.key: answers[key] for f in form.INSTRUMENT if (key := f"{role}-{f.key}") in applicable}
        if not own["tag"]:
            yield FieldError(f"{role}-tag", "This is required.")
        elif (other := tags.setdefault(own["tag"], role)) != role:
            yield FieldError(f"{role}-tag", f"The {form.ROLES[other].lower()} has this tag. Use another.")
        if own.get("pattern") == "":
            yield FieldError(f"{role}-profile", "Choose its profile, or enter its pattern.")
        if "range" in own and len(range_ends(own["range"])) != 2:
            yield FieldError(f"{role}-range", "Give the values at the signal's two ends, such as 0 to 300.")
        keys = ("address", "profile", "measure", "input", "pattern", "table", "register")
        place = tuple(own.get(key, "") for key in keys)
        if role != "flow" and own.get("register") != "" and places.setdefault(place, role) != role:
            yield FieldError(f"{role}-address", "This is the same reading as the inlet's. Choose another.")


def _field_error(mistake: Mistake, answers: Mapping[str, str]) -> FieldError:
    """Uses the skid file's message, unless it would tell the user to add a key."""
    key = _field_of(mistake.where, answers)
    if key in _REQUIRED_FIELDS and not answers[key]:
        return FieldError(key, "This is required.")
    if key == "protocol":
        return FieldError(key, "Choose a protocol, or scan to find it.")
    if key == "fluid" and answers["fluid"] and answers["phase"] == form.LISTED:
        return FieldError(key, f"{mistake.message} A fluid that is not listed also needs its phase.")
    return FieldError(key, mistake.message)


def _field_of(where: Where, answers: Mapping[str, str]) -> str:
    """The form field that supplies a key of the skid file."""
    roles = form.roles_in_use(answers)
    match where:
        case ("channel", str(tag), str(key)):
            role = next(role for role in roles if answers[f"{role}-tag"] == tag)
            field = f"{role}-{_CHANNEL_FIELDS.get(key, key)}"
            is_shown = field in form.applicable_fields(answers) or form.PAGE_OF.get(field) == form.UNITS_PAGE
            return field if is_shown else f"{role}-profile"
        case ("regulator", _, str(role)) if role in roles:
            return f"{role}-unit" if answers[f"{role}-tag"] else f"{role}-tag"
        case ("fluid",) | ("fluid", "name"):
            return "fluid"
        case ("bus", _, "port" | "host"):
            return "target"
        case ("bus", _):
            return f"{roles[0]}-profile"
        case (*_, str(key)) if key in form.QUESTIONS:
            return key
    return f"{roles[0]}-address"
