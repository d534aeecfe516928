"""`fieldtool init`: pages of questions, with a scan to fill them and a live reading as the check."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.events import DescendantFocus
from textual.widgets import Button, ContentSwitcher, Input, Label, Select, Static

from drivers.transport.ports import present_ports
from fieldtool.skid import parse_skid
from fieldtool.skid.editing import skid_text
from fieldtool.textfile import printable
from fieldtool.tui.widgets.charset import AnyTerminalApp
from fieldtool.tui.widgets.form_fields import columns, rows
from fieldtool.tui.widgets.themes import DARK
from fieldtool.tui.wizard import form
from fieldtool.tui.wizard.live_values import LiveValues, PortWorker
from fieldtool.tui.wizard.problems import FieldError, problems
from fieldtool.tui.wizard.scan import ChoiceDialog, Discovery, ScanChoice, ScanDialog, Scanner
from fieldtool.tui.wizard.skid_content import likely_units, skid_content

_WHY_ASKED = (
    "These instruments do not report the settings below. Look at the display or the nameplate. "
    "Anything left blank is assumed, and the live screen marks it.\n"
)


class Wizard(AnyTerminalApp[str]):
    """Returns the text of the skid file, or None if the user cancels."""

    CSS_PATH = "../widgets/forms.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", priority=True),
        ("ctrl+n", "press('next')"),
        ("ctrl+r", "press('read')"),
        ("ctrl+b", "press('back')"),
        ("down", "focus_next"),
        ("up", "focus_previous"),
    ]

    def __init__(self, scanner: Scanner | None = None) -> None:
        super().__init__()
        self.step = 0
        self._scanner = scanner
        self._entries: dict[str, Input | Select[Any]] = {}
        self._unit_questions: set[str] = set()
        self._suggested = {key: field.default for key, field in form.QUESTIONS.items()}
        self._discovery: Discovery | None = None
        self._chosen: dict[str, ScanChoice] = {}
        self._live: LiveValues | None = None
        self._controls_state: tuple[int, str, set[str]] | None = None
        self.register_theme(DARK)
        self.theme = DARK.name

    def compose(self) -> ComposeResult:
        yield Static(id="heading")
        pages = [
            rows(form.FLUID),
            rows(form.NAMEPLATE),
            [*rows(form.LINE), Static(id="ports", markup=False, classes="hint")],
            [columns()],
            [Static(id="why"), *rows(form.UNIT_QUESTIONS)],
        ]
        with ContentSwitcher(id="steps", initial="step-0"):
            for step, page in enumerate(pages):
                yield VerticalScroll(*page, id=f"step-{step}", can_focus=False)
        yield Static(id="help", classes="hint", markup=False)
        yield Static(id="check", markup=False)
        with Horizontal(classes="buttons"):
            yield Button("Next", id="next", compact=True, variant="primary")
            yield Button("Scan", id="scan", compact=True)
            yield Button("Read live values (Ctrl+R)", id="read", compact=True)
            yield Button("Back (Ctrl+B)", id="back", compact=True)

    def on_mount(self) -> None:
        self._worker = PortWorker()
        self._entries = {e.id: e for e in self.query("*") if isinstance(e, Input | Select) and e.id}
        ports = present_ports()
        self._fill({"target": next((port.name for port in ports if port.usb_id), "")})
        listed = ", ".join(f"{port.name} ({port.description})" for port in ports) or "none"
        self.query_one("#ports", Static).update(printable(f"Serial ports on this computer: {listed}"))
        self._show(0)
        self.set_interval(0.2, self._show_live_values)

    def on_unmount(self) -> None:
        self._worker.close()

    def on_input_submitted(self) -> None:
        self.action_focus_next()

    def on_descendant_focus(self, message: DescendantFocus) -> None:
        key = message.widget.id or ""
        # The instruments' columns leave no room for a hint beside each field.
        hint = form.QUESTIONS[key].hint if form.PAGE_OF.get(key) == form.INSTRUMENTS_PAGE else ""
        self.query_one("#help", Static).update(hint)

    def on_button_pressed(self, message: Button.Pressed) -> None:
        button, answers = message.button.id or "", self._answers()
        if button == "back":
            self._show(self.step - 1)
        elif button.startswith("choose-"):
            self._choose([button.removeprefix("choose-")])
        elif self._scanner and (button == "scan" or self._must_scan()):
            self.push_screen(ScanDialog(self._scanner, answers, self._worker), self._scanned)
        elif found := [each for each in problems(answers) if form.PAGE_OF[each.key] <= self.step]:
            self._go_to(found)
        elif button == "read":
            self._live = LiveValues(parse_skid(self._text()))
            self._worker.start(self._live)
        elif self._is_last():
            self.exit(self._text())
        else:
            self._turn_page()

    def action_press(self, button: str) -> None:
        self.query_one(f"#{button}", Button).press()

    def _answers(self) -> dict[str, str]:
        """The answers by field. Hidden unit questions are left out, since they may be outdated."""
        shown = self._unit_questions if self.step == form.UNITS_PAGE else set()
        unasked = {field.key for field in form.UNIT_QUESTIONS} - shown
        return {key: str(entry.value).strip() for key, entry in self._entries.items() if key not in unasked}

    def _text(self) -> str:
        return skid_text(skid_content(self._answers()))

    def _fill(self, answers: Mapping[str, str]) -> None:
        for key, text in answers.items():
            self._entries[key].value = text

    def _must_scan(self) -> bool:
        return self.step == form.LINE_PAGE and self._answers()["protocol"] == form.NOT_SURE

    def _is_last(self) -> bool:
        return self.step == (form.UNITS_PAGE if form.has_profile(self._answers()) else form.INSTRUMENTS_PAGE)

    def _turn_page(self) -> None:
        answers = self._answers()
        if self.step + 1 == form.LINE_PAGE:
            units = likely_units(answers)
            self._fill({key: unit for key, unit in units.items() if answers[key] == self._suggested[key]})
            self._suggested |= units
        elif self.step + 1 == form.UNITS_PAGE:
            self._unit_questions = form.unit_questions_for(parse_skid(self._text()))
        self._show(self.step + 1)

    def _scanned(self, outcome: Discovery | FieldError | None) -> None:
        if isinstance(outcome, Discovery):
            self._discovery, self._chosen = outcome, {}
            self._fill(outcome.line)
            self._show(form.INSTRUMENTS_PAGE)
            self._choose(list(form.ROLES))
        elif outcome:
            self._go_to([outcome])
        else:
            self._show_status(["The scan was stopped."])

    def _choose(self, roles: Sequence[str]) -> None:
        """Ask which scanned value belongs to each role, one role at a time."""

        def chosen(choice: ScanChoice | None) -> None:
            if choice is None:
                return
            self._chosen[role] = choice
            self._fill(choice.answers_for(role))
            if rest:
                self._choose(rest)
            else:
                self._show_status(
                    ["Check each tag and unit, then compare the live values with the displays."]
                )

        assert self._discovery
        role, *rest = roles
        taken = {other: choice for other, choice in self._chosen.items() if other != role}
        self.push_screen(ChoiceDialog(role, self._discovery, taken), chosen)

    def _go_to(self, found: Sequence[FieldError]) -> None:
        answers, page = self._answers(), form.PAGE_OF[found[0].key]
        self._show(page, found[0].key)
        here = [each for each in found if form.PAGE_OF[each.key] == page]
        for each in here:
            self._entries[each.key].add_class("wrong")
        self._show_status([f"{form.label_of(each.key, answers)}: {each}" for each in here], wrong=True)

    def _show(self, step: int, focus: str | None = None) -> None:
        self.step, answers = step, self._answers()
        self.query_one(ContentSwitcher).current = f"step-{step}"
        self.query_one("#heading", Static).update(
            f"New skid file, page {step + 1}: {list(form.PAGES)[step]}.  Tab: next field. Ctrl+C: cancel."
        )
        self.query_one("#read").display = step >= form.INSTRUMENTS_PAGE
        self.query_one("#help").display = step == form.INSTRUMENTS_PAGE
        self.query_one("#back").display = step > 0
        self.query(".found").set(display=self._discovery is not None)
        self.query(".wrong").remove_class("wrong")
        for field in form.UNIT_QUESTIONS:
            self.query_one(f"#row-{field.key}").display = field.key in self._unit_questions
            self.query_one(f"#label-{field.key}", Label).update(printable(form.label_of(field.key, answers)))
        self.query_one("#why", Static).update(
            _WHY_ASKED if self._unit_questions else "The instruments report their units."
        )
        self._edited()
        self._show_status([])
        on_page = [key for key, page in form.PAGE_OF.items() if page == step]
        asked = (key for key in on_page if step < form.UNITS_PAGE or key in self._unit_questions)
        self.screen_stack[0].set_focus(self.query_one(f"#{focus or next(asked, 'next')}"))

    @on(Input.Changed)
    @on(Select.Changed)
    def _edited(self) -> None:
        if self._live:  # stop reading, so that a half-typed address is never polled
            self._worker.stop(self._live)
            self._live = None
            self._show_status([])
        self._update_controls()

    def _update_controls(self) -> None:
        applicable = form.applicable_fields(self._answers())
        word = "Save" if self._is_last() else "Next"
        if self._must_scan():
            word = "Scan"
        if self._controls_state == (arranged := (self.step, word, applicable)):
            return  # most keystrokes change nothing here, and the queries below are slow
        self._controls_state = arranged
        for key, entry in self._entries.items():
            entry.disabled = key not in applicable and form.PAGE_OF[key] < form.UNITS_PAGE
        for field in form.INSTRUMENT:
            is_used = any(f"{role}-{field.key}" in applicable for role in form.ROLES)
            self.query(f".of-{field.key}").set(display=is_used)
        self.query_one("#next", Button).label = f"{word} (Ctrl+N)"
        can_scan = bool(self._scanner) and self.step == form.LINE_PAGE
        self.query_one("#scan").display = can_scan and not self._must_scan()

    def _show_status(self, lines: Sequence[str], wrong: bool = False) -> None:
        check = self.query_one("#check", Static)
        check.update("\n".join(map(printable, lines)))
        check.set_class(wrong, "wrong")

    def _show_live_values(self) -> None:
        if crash := self._worker.crash:
            self._worker.crash = self._live = None
            if isinstance(self.screen, ScanDialog):
                self.pop_screen()
            self._show_status([f"The line could not be read: {crash}"], wrong=True)
        elif self._live:
            self._show_status(self._live.lines)
