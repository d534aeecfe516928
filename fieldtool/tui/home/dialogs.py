"""What the home screen asks before a command: which demo or fleet to open, or the conditions to size for."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label, OptionList
from textual.widgets.option_list import Option

from fieldtool.textfile import printable
from fieldtool.tui.home.demo_groups import group_demos
from fieldtool.tui.widgets.form_fields import rows
from fieldtool.tui.wizard.form import FormField

Result = TypeVar("Result")
# Each key is an option of `size`.
_SIZING_FIELDS = (
    FormField("fluid", "Fluid", hint="such as air, N2 or water"),
    FormField("inlet", "Inlet", hint="the lowest, such as 150 psig"),
    FormField("outlet", "Outlet", hint="such as 60 psig"),
    FormField("flow", "Flow", hint="the peak: 100 scfm, 20 gpm"),
    FormField("cv", "Cv", hint="leave blank to get the Cv to order"),
    FormField("temperature", "Temperature", hint="optional; 60 F by default"),
    FormField("sg", "Specific gravity", hint="only for an unlisted fluid"),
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
        """Called for any button other than Cancel."""


class Scenarios(Dialog[str]):
    def __init__(self, described: Mapping[str, str]) -> None:
        super().__init__()
        self._described = described

    def compose(self) -> ComposeResult:
        width = max(map(len, self._described))
        options = []
        for heading, names in group_demos(self._described).items():
            options.append(Option(Text(heading, "bold underline"), disabled=True))
            options += [Option(Text(f" {name:<{width}}  {self._described[name]}"), name) for name in names]
        with Vertical(classes="dialog tall"):
            yield Label("Choose a simulated skid", classes="asked")
            yield OptionList(*options, compact=True)
            yield Label(id="described", markup=False)
            yield Horizontal(Button("Cancel", compact=True, id="cancel"), classes="buttons")

    def on_option_list_option_highlighted(self, message: OptionList.OptionHighlighted) -> None:
        self.query_one("#described", Label).update(self._described[message.option_id or ""])

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        self.dismiss(message.option_id)


class FleetSources(Dialog[str]):
    """Ends with the argument of `fleet`, or with OTHER."""

    OTHER = "other"

    def __init__(self, log: Path) -> None:
        super().__init__()
        self._sources = {str(log): f"The sessions in {printable(log.name)}"} if log.is_file() else {}
        self._sources |= {self.OTHER: "Other logs, or a list of regulators...", "--demo": "A simulated fleet"}

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog short"):
            yield Label("Which regulators?", classes="asked")
            yield OptionList(*(Option(Text(text), key) for key, text in self._sources.items()), compact=True)
            yield Horizontal(Button("Cancel", compact=True, id="cancel"), classes="buttons")

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        self.dismiss(message.option_id)


class Sizing(Dialog[dict[str, str]]):
    """Starts with the last values entered, so that one of them can be changed."""

    def __init__(self, last: Mapping[str, str]) -> None:
        super().__init__()
        self._last = last

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label("Enter any three of inlet, outlet, flow and Cv to get the fourth.\n", classes="asked")
            yield from rows(
                [replace(field, default=self._last.get(field.key, "")) for field in _SIZING_FIELDS]
            )
            with Horizontal(classes="buttons"):
                yield Button("Size", compact=True, id="size", variant="primary")
                yield Button("Cancel", compact=True, id="cancel")

    def on_input_submitted(self) -> None:
        self.focus_next()

    def accept(self, button: str) -> None:
        self.dismiss({each.id or "": text for each in self.query(Input) if (text := each.value.strip())})
