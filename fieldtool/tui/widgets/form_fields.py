"""Questions as widgets: a row each, or a column for each instrument."""

from collections.abc import Iterator, Sequence

from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Select

from fieldtool.tui.wizard import form


def _entry(q: form.FormField) -> Widget:
    if q.choices:
        return Select.from_values(q.choices, value=q.default, allow_blank=False, compact=True, id=q.key)
    empty = {"upstream-address": "no gauge", "flow-address": "no meter"}.get(q.key, "")
    return Input(q.default, empty, compact=True, id=q.key, max_length=0 if "pattern" in q.key else 200)


def rows(questions: Sequence[form.FormField]) -> Iterator[Widget]:
    for q in questions:
        name = Label(q.label, markup=False, id=f"label-{q.key}")
        yield Horizontal(name, _entry(q), Label(q.hint, classes="hint"), classes="field", id=f"row-{q.key}")


def columns() -> Widget:
    """Tab runs down one instrument before the next. The widgets of a row share the class of-KEY."""
    names = (Label(q.label, classes=f"of-{q.key}") for q in form.INSTRUMENT)
    return Horizontal(
        Vertical(Label(), Label("From scan", classes="found"), *names, classes="names"),
        *(
            Vertical(
                Label(title, classes="asked"),
                Button("Choose...", compact=True, id=f"choose-{role}", classes="found"),
                *(
                    _entry(own).add_class(f"of-{q.key}")
                    for q, own in zip(form.INSTRUMENT, form.COLUMNS[role], strict=True)
                ),
            )
            for role, title in form.ROLES.items()
        ),
        id="columns",
    )
