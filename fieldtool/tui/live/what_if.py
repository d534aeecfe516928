"""The form for what-if sizing."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Label, Static

from fieldtool.errors import InputError
from fieldtool.study.what_if import WhatIfCalculator
from fieldtool.textfile import printable
from fieldtool.tui.live.view import View


class WhatIf(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss", "Close")]
    AUTO_FOCUS = "#cv"

    def __init__(self, view: View) -> None:
        super().__init__()
        findings = view.assessments[view.index].findings if view.assessments else ()
        order = next((each.wording.order for each in findings if each.wording.order), None)
        self._calculator = WhatIfCalculator(view.hydraulics, view.show, view.now, order)
        self._caution = " ".join(self._calculator.cautions(view.status.point))

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog sheet") as sheet:
            sheet.border_title = "What if"
            sheet.border_subtitle = "Tab moves, clear a field to solve for it, Esc closes"
            with Horizontal(id="what-if-fields"):
                for name, value in self._calculator.start.items():
                    with Vertical():
                        yield Label("Outlet wanted" if name == "outlet" else name.capitalize())
                        yield Input(value, id=name, compact=True, max_length=40)
            if self._caution:
                yield Label(self._caution, classes="caution")
            with VerticalScroll():
                yield Static(id="answer")

    def on_input_changed(self) -> None:
        panel = self.query_one("#answer", Static)
        typed = {name: self.query_one(f"#{name}", Input).value.strip() for name in self._calculator.start}
        try:
            answer = self._calculator.answer(typed)
        except InputError as error:
            # The fields are named like the command's flags, without the dashes.
            panel.update(Text(printable(str(error)).replace("--", ""), "bold"))
            return
        table = Table.grid(padding=(0, 2))
        for row, style in ((answer.cv_to_order, "bold"), (answer.problem, "bold reverse")):
            if row:
                table.add_row(Text(row[0], style), Text(row[1], "bold"))
        for label, value in answer.rows:
            table.add_row(Text(label, "bold"), Text(printable(value)))
        for note in answer.notes:
            table.add_row("", Text(printable(note), "italic"))
        panel.update(table)
