"""`fieldtool init`: pages of questions, with a scan to fill them and a live reading as the check."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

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
from fieldtool.tui.wizard.live_values import LiveValues, Wire
from fieldtool.tui.wizard.problems import FieldError, problems
from fieldtool.tui.wizard.scan import Choosing, Discovery, ScanChoice, Scanner, Scanning
from fieldtool.tui.wizard.skid_content import likely_units, skid_content

_WHY_ASKED = (
    "These instruments do not report the following. Look at the display or the nameplate. "
    "What you leave open is assumed, and marked on the screen.\n"
)


class Wizard(AnyTerminalApp[str]):
    """Ends with the skid file's text, or with None if the user gives up."""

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
        self._doubts: set[str] = set()
        self._suggested = {key: q.default for key, q in form.QUESTIONS.items()}
        self._discovery: Discovery | None = None
        self._chosen: dict[str, ScanChoice] = {}
        self._live: LiveValues | None = None
        self._arranged: tuple[int, str, set[str]] | None = None
        self.register_theme(DARK)
        self.theme = DARK.name

    def compose(self) -> ComposeResult:
        yield Static(id="heading")
        pages = [
            rows(form.FLUID),
            rows(form.NAMEPLATE),
            [*rows(form.LINE), Static(id="ports", markup=False, classes="hint")],
            [columns()],
            [Static(id="why"), *rows(form.DOUBTS)],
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
        self._wire = Wire()
        self._entries = {e.id: e for e in self.query("*") if isinstance(e, Input | Select) and e.id}
        ports = present_ports()
        self._fill({"target": next((port.name for port in ports if port.usb_id), "")})
        listed = ", ".join(f"{port.name} ({port.description})" for port in ports) or "none"
        self.query_one("#ports", Static).update(printable(f"Serial ports on this computer: {listed}"))
        self._show(0)
        self.set_interval(0.2, self._show_wire)

    def on_unmount(self) -> None:
        self._wire.close()

    def on_input_submitted(self) -> None:
        self.action_focus_next()

    def on_input_changed(self) -> None:
        self._edited()

    def on_select_changed(self) -> None:
        self._edited()

    def on_descendant_focus(self, message: DescendantFocus) -> None:
        key = message.widget.id or ""
        # The instruments' columns leave no room for a hint beside each field.
        hint = form.QUESTIONS[key].hint if form.PAGE_OF.get(key) == form.ON_INSTRUMENTS else ""
        self.query_one("#help", Static).update(hint)

    def on_button_pressed(self, message: Button.Pressed) -> None:
        button, answers = message.button.id or "", self._answers()
        if button == "back":
            self._show(self.step - 1)
        elif button.startswith("choose-"):
            self._choose([button.removeprefix("choose-")])
        elif self._scanner and (button == "scan" or self._must_scan()):
            self.push_screen(Scanning(self._scanner, answers, self._wire), self._scanned)
        elif found := [each for each in problems(answers) if form.PAGE_OF[each.key] <= self.step]:
            self._go_to(found)
        elif button == "read":
            self._live = LiveValues(parse_skid(self._text()))
            self._wire.start(self._live)
        elif self._is_last():
            self.exit(self._text())
        else:
            self._turn_page()

    def action_press(self, button: str) -> None:
        self.query_one(f"#{button}", Button).press()

    def _answers(self) -> dict[str, str]:
        """Doubts that are not on show are left out: they may be of another profile."""
        unasked = {q.key for q in form.DOUBTS} - (self._doubts if self.step == form.ON_UNITS else set())
        return {key: str(entry.value).strip() for key, entry in self._entries.items() if key not in unasked}

    def _text(self) -> str:
        return skid_text(skid_content(self._answers()))

    def _fill(self, answers: Mapping[str, str]) -> None:
        for key, text in answers.items():
            self._entries[key].value = text

    def _must_scan(self) -> bool:
        return self.step == form.ON_LINE and self._answers()["protocol"] == form.NOT_SURE

    def _is_last(self) -> bool:
        return self.step == (form.ON_UNITS if form.has_profile(self._answers()) else form.ON_INSTRUMENTS)

    def _turn_page(self) -> None:
        answers = self._answers()
        if self.step + 1 == form.ON_LINE:
            units = likely_units(answers)
            self._fill({key: unit for key, unit in units.items() if answers[key] == self._suggested[key]})
            self._suggested |= units
        elif self.step + 1 == form.ON_UNITS:
            self._doubts = form.open_doubts(parse_skid(self._text()))
        self._show(self.step + 1)

    def _scanned(self, outcome: Discovery | FieldError | None) -> None:
        if isinstance(outcome, Discovery):
            self._discovery, self._chosen = outcome, {}
            self._fill(outcome.line)
            self._show(form.ON_INSTRUMENTS)
            self._choose(list(form.ROLES))
        elif outcome:
            self._go_to([outcome])
        else:
            self._say(["The scan was stopped."])

    def _choose(self, roles: Sequence[str]) -> None:
        """Asks for each in turn."""

        def chosen(offer: ScanChoice | None) -> None:
            if offer is None:
                return
            self._chosen[role] = offer
            self._fill(offer.filling(role))
            if rest:
                self._choose(rest)
            else:
                self._say(["Check each tag and unit, then read live values and compare with the displays."])

        assert self._discovery
        role, *rest = roles
        taken = {other: offer for other, offer in self._chosen.items() if other != role}
        self.push_screen(Choosing(role, self._discovery, taken), chosen)

    def _go_to(self, found: Sequence[FieldError]) -> None:
        answers, page = self._answers(), form.PAGE_OF[found[0].key]
        self._show(page, found[0].key)
        here = [each for each in found if form.PAGE_OF[each.key] == page]
        for each in here:
            self._entries[each.key].add_class("wrong")
        self._say([f"{form.label_of(each.key, answers)}: {each}" for each in here], wrong=True)

    def _show(self, step: int, focus: str | None = None) -> None:
        self.step, answers = step, self._answers()
        self.query_one(ContentSwitcher).current = f"step-{step}"
        self.query_one("#heading", Static).update(
            f"New skid file, page {step + 1}: {list(form.PAGES)[step]}.  Tab moves on, Ctrl+C gives up."
        )
        self.query_one("#read").display = step >= form.ON_INSTRUMENTS
        self.query_one("#help").display = step == form.ON_INSTRUMENTS
        self.query_one("#back").display = step > 0
        self.query(".found").set(display=self._discovery is not None)
        self.query(".wrong").remove_class("wrong")
        for q in form.DOUBTS:
            self.query_one(f"#row-{q.key}").display = q.key in self._doubts
            self.query_one(f"#label-{q.key}", Label).update(printable(form.label_of(q.key, answers)))
        self.query_one("#why", Static).update(
            _WHY_ASKED if self._doubts else "The instruments report their units."
        )
        self._edited()
        self._say([])
        on_page = [key for key, page in form.PAGE_OF.items() if page == step]
        focus = focus or next((key for key in on_page if step < form.ON_UNITS or key in self._doubts), "next")
        self.screen_stack[0].set_focus(self.query_one(f"#{focus}"))

    def _edited(self) -> None:
        if self._live:  # half an address must not be dialled, so reading ends until it is asked for again
            self._wire.stop(self._live)
            self._live = None
            self._say([])
        self._arrange()

    def _arrange(self) -> None:
        applying = form.applying(self._answers())
        word = "Save" if self._is_last() else "Scan" if self._must_scan() else "Next"
        if self._arranged == (arranged := (self.step, word, applying)):
            return  # as after most keys; the queries below are slow
        self._arranged = arranged
        for key, entry in self._entries.items():
            entry.disabled = key not in applying and form.PAGE_OF[key] < form.ON_UNITS
        for q in form.INSTRUMENT:
            self.query(f".of-{q.key}").set(display=any(f"{role}-{q.key}" in applying for role in form.ROLES))
        self.query_one("#next", Button).label = f"{word} (Ctrl+N)"
        self.query_one("#scan").display = bool(self._scanner) and self.step == form.ON_LINE and word != "Scan"

    def _say(self, lines: Sequence[str], wrong: bool = False) -> None:
        check = self.query_one("#check", Static)
        check.update("\n".join(map(printable, lines)))
        check.set_class(wrong, "wrong")

    def _show_wire(self) -> None:
        if crash := self._wire.crash:
            self._wire.crash = self._live = None
            if isinstance(self.screen, Scanning):
                self.pop_screen()
            self._say([f"The line could not be read: {crash}"], wrong=True)
        elif self._live:
            self._say(self._live.lines)
