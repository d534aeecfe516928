"""Questions as widgets: a row each, or a column for each instrument."""

from collections.abc import Iterator, Sequence

from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Select

from fieldtool.tui.wizard import form


def _entry(field: form.FormField) -> Widget:
    if field.choices:
        return Select.from_values(
            field.choices, value=field.default, allow_blank=False, compact=True, id=field.key
        )
    empty = {"upstream-address": "no gauge", "flow-address": "no meter"}.get(field.key, "")
    max_length = 0 if "pattern" in field.key else 200  # 0 is no limit
    return Input(field.default, empty, compact=True, id=field.key, max_length=max_length)


def rows(questions: Sequence[form.FormField]) -> Iterator[Widget]:
    for field in questions:
        name = Label(field.label, markup=False, id=f"label-{field.key}")
        hint = Label(field.hint, classes="hint")
        yield Horizontal(name, _entry(field), hint, classes="field", id=f"row-{field.key}")


def columns() -> Widget:
    """Tab runs down one instrument before the next. The widgets of a row share the class of-KEY."""
    names = (Label(field.label, classes=f"of-{field.key}") for field in form.INSTRUMENT)
    shown = [Vertical(Label(), Label("From scan", classes="found"), *names, classes="names")]
    for role, title in form.ROLES.items():
        choose = Button("Choose...", compact=True, id=f"choose-{role}", classes="found")
        fields = zip(form.INSTRUMENT, form.COLUMNS[role], strict=True)
        entries = [_entry(own).add_class(f"of-{field.key}") for field, own in fields]
        shown.append(Vertical(Label(title, classes="asked"), choose, *entries))
    return Horizontal(*shown, id="columns")
