"""What the home screen asks before a command: a scenario, or a duty to size."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label, OptionList

from fieldtool.tui.widgets.form_fields import rows
from fieldtool.tui.wizard.form import FormField

Result = TypeVar("Result")
# Each key is an option of `size`.
_DUTY = (
    FormField("fluid", "Fluid", hint="such as air, N2 or water"),
    FormField("inlet", "Inlet", hint="the lowest, such as 150 psig"),
    FormField("outlet", "Outlet", hint="such as 60 psig"),
    FormField("flow", "Flow", hint="the peak: 100 scfm, 20 gpm"),
    FormField("cv", "Cv", hint="empty, to find the one to order"),
    FormField("temperature", "Temperature", hint="optional; 60 F"),
    FormField("sg", "Specific gravity", hint="only for your own fluid"),
)


class Dialog(ModalScreen[Result | None]):
    """Esc, or a button with the id "cancel", ends it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss", "Cancel")]

    def on_button_pressed(self, message: Button.Pressed) -> None:
        message.stop()
        if message.button.id == "cancel":
            self.dismiss()
        else:
            self.accept(message.button.id or "")

    def accept(self, button: str) -> None:
        """For a dialog with other buttons."""


class Scenarios(Dialog[str]):
    def __init__(self, described: Mapping[str, str]) -> None:
        super().__init__()
        self._described = described

    def compose(self) -> ComposeResult:
        width = max(map(len, self._described))
        with Vertical(classes="dialog tall"):
            yield Label("Which simulated skid?", classes="asked")
            yield OptionList(
                *(Text(f"{name:<{width}}  {about}") for name, about in self._described.items()), compact=True
            )
            yield Label(id="described", markup=False)
            yield Horizontal(Button("Cancel", compact=True, id="cancel"), classes="buttons")

    def on_option_list_option_highlighted(self, message: OptionList.OptionHighlighted) -> None:
        self.query_one("#described", Label).update(list(self._described.values())[message.option_index])

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._described)[message.option_index])


class Sizing(Dialog[dict[str, str]]):
    """Starts from the last duty, so that one figure can be changed."""

    def __init__(self, last: Mapping[str, str]) -> None:
        super().__init__()
        self._last = last

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label("Give three of inlet, outlet, flow and Cv, to get the fourth.\n", classes="asked")
            yield from rows([replace(q, default=self._last.get(q.key, "")) for q in _DUTY])
            with Horizontal(classes="buttons"):
                yield Button("Size", compact=True, id="size", variant="primary")
                yield Button("Cancel", compact=True, id="cancel")

    def on_input_submitted(self) -> None:
        self.focus_next()

    def accept(self, button: str) -> None:
        self.dismiss({each.id or "": text for each in self.query(Input) if (text := each.value.strip())})
