"""The wizard's scan dialogs: one shows progress, and one lists the values that were found."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import TypeAlias

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Button, Label, OptionList, ProgressBar

from fieldtool.skid.model import ROLES
from fieldtool.textfile import printable
from fieldtool.tui.home.dialogs import Dialog
from fieldtool.tui.wizard import form
from fieldtool.tui.wizard.live_values import PortWorker
from fieldtool.tui.wizard.problems import FieldError

_ROLE_NAMES = {"upstream": "inlet pressure", "downstream": "outlet pressure", "flow": "flow"}


@dataclass(frozen=True)
class ScanChoice:
    """One value that the scan saw, and the answers that would read it."""

    address: str
    what: str
    value: str
    answers: Mapping[str, str]
    kind: str = ""  # "pressure", "flow" and so on, if known
    is_ambiguous: bool = False  # a float whose byte order or alignment is uncertain

    def answers_for(self, role: str) -> dict[str, str]:
        """The answers for this role's column. They clear an earlier choice, except its tag and unit."""
        blank = {field.key: field.default for field in form.INSTRUMENT if field.key not in ("tag", "unit")}
        return {f"{role}-{k}": text for k, text in {**blank, "address": self.address, **self.answers}.items()}


@dataclass(frozen=True)
class Discovery:
    summary: str
    line: Mapping[str, str]  # answers for the line's page
    choices: Sequence[ScanChoice]


ReportProgress: TypeAlias = Callable[[str, float], None]  # takes the name of a stage and the fraction done
Scanner: TypeAlias = Callable[[Mapping[str, str], ReportProgress], Discovery]
_NO_INSTRUMENT = {"upstream": "There is no inlet gauge", "flow": "There is no flow meter"}


class ScanDialog(Dialog[Discovery | FieldError]):
    """Ends with None if it is cancelled."""

    def __init__(self, scanner: Scanner, answers: Mapping[str, str], worker: PortWorker) -> None:
        super().__init__()
        self._scanner, self._answers, self._worker = scanner, answers, worker
        self._state = ("Waiting for the port", 0.0)
        self._outcome: Discovery | FieldError | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(
                printable(f"Scanning {self._answers['target']}. Nothing is written to the instruments."),
                markup=False,
            )
            yield Label(id="stage")
            yield ProgressBar(total=1.0, show_eta=False)
            yield Button("Cancel", compact=True, id="cancel")

    def on_mount(self) -> None:
        self._worker.start(self._scan)
        self.set_interval(0.1, self._show)

    def on_unmount(self) -> None:
        self._worker.stop(self._scan)

    def _scan(self, wanted: Callable[[], bool]) -> None:
        def report(stage: str, share: float) -> None:
            if not wanted():
                raise CancelledError
            self._state = (stage, share)

        try:
            self._outcome = self._scanner(self._answers, report)
        except FieldError as error:
            self._outcome = error
        except CancelledError:
            return

    def _show(self) -> None:
        if self._outcome and self.is_active:
            self.dismiss(self._outcome)
        elif self.is_active:
            self.query_one("#stage", Label).update(f"{self._state[0]}...")
            self.query_one(ProgressBar).update(progress=self._state[1])


class ChoiceDialog(Dialog[ScanChoice]):
    """Asks which scanned value belongs to a role. `taken` holds the choices made for other roles."""

    def __init__(self, role: str, discovery: Discovery, taken: Mapping[str, ScanChoice]) -> None:
        super().__init__()
        self._role, self._summary, self._taken = role, discovery.summary, taken
        self._choices = [choice for choice in discovery.choices if choice.kind in ("", ROLES[role])]
        if role in _NO_INSTRUMENT:
            self._choices.append(ScanChoice("", _NO_INSTRUMENT[role], "", {}))

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog tall"):
            yield Label(printable(self._summary), markup=False)
            yield Label(
                f"Which is the {_ROLE_NAMES[self._role]}? Match it to the instrument's display.",
                classes="asked",
            )
            yield Label(f"{'Address':<9}{'Reads':<16}Read as", classes="hint")
            yield OptionList(*map(self._row, self._choices), compact=True)
            yield Button("Type it in instead (Esc)", compact=True, id="cancel")

    def on_mount(self) -> None:
        """Start the cursor on an unused instrument that is read the same way as those already chosen."""
        taken = self._taken.values()
        used = {choice.address for choice in taken if choice.address}
        ways = [choice.answers for choice in taken if choice.answers]
        ranks = [(each.address in used, each in taken, each.answers not in ways) for each in self._choices]
        self.query_one(OptionList).highlighted = ranks.index(min(ranks)) if ranks else None

    def _row(self, choice: ScanChoice) -> Text:
        mark = "".join(f" (the {_ROLE_NAMES[role]})" for role, each in self._taken.items() if each is choice)
        row = printable(f"{choice.address:<8} {choice.value:<15} {choice.what}{mark}")
        return Text(row, "dim" if mark else "")

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        self.dismiss(self._choices[message.option_index])
