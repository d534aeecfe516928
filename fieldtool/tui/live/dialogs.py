"""Dialogs over the live screen: a prompt for a value, and help."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Label

from fieldtool.errors import InputError
from fieldtool.textfile import printable

MAX_TYPED = 10_000


class _MultilinePasteInput(Input):
    def _on_paste(self, event: events.Paste) -> None:
        """Join the pasted lines, since a plain Input keeps only the first."""
        event.prevent_default().stop()
        self.replace(" ".join(event.text.splitlines()), *self.selection)


class Prompt(ModalScreen[None]):
    """Stays open until `accept` takes the text without an InputError.

    If `warning` returns a message for the text, the user must enter the same text again to confirm it.
    """

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss", "Cancel")]

    def __init__(
        self, question: str, accept: Callable[[str], None], warning: Callable[[str], str] | None = None
    ) -> None:
        super().__init__()
        self._question, self._accept, self._warning = question, accept, warning
        self._questioned: str | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(printable(self._question), markup=False)
            yield _MultilinePasteInput(compact=True)
            yield Label("Enter accepts, Esc cancels.", id="problem", markup=False)

    def on_input_submitted(self, message: Input.Submitted) -> None:
        text = printable(message.value).strip()
        try:
            if len(text) > MAX_TYPED:
                raise InputError(
                    f"That is {len(text)} characters. Shorten it to {MAX_TYPED} or fewer. Nothing was logged."
                )
            if self._warning and text != self._questioned and (question := self._warning(text)):
                self._questioned = text
                raise InputError(f"{question} Correct it, or press Enter again if it is right.")
            self._accept(text)
        except InputError as error:
            self.query_one("#problem", Label).update(printable(str(error)))
            self.query_one("#problem").add_class("wrong")
        else:
            self.dismiss()


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape,question_mark,q,h,f1", "dismiss", "Close")]

    def __init__(self, keys: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self._keys = keys

    def compose(self) -> ComposeResult:
        from textual.widgets import Markdown  # slow to import, and not needed for the first frame

        text = Path(__file__).with_name("help.md").read_text(encoding="utf-8")
        with VerticalScroll(classes="dialog sheet") as sheet:
            sheet.border_subtitle = "arrows scroll, Esc closes"
            wide = max(len(key) for key, _ in self._keys)
            yield Label("Keys", classes="heading")
            yield Label("\n".join(f"{key:>{wide}}  {what}" for key, what in self._keys), markup=False)
            yield Markdown(text)
