"""The wizard's scan: what it is handed, its progress, and the choice among what was found."""

from collections.abc import Callable, Mapping, Sequence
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
from fieldtool.tui.wizard.live_values import Wire
from fieldtool.tui.wizard.problems import FieldError

_ASKED = {"upstream": "inlet pressure", "downstream": "outlet pressure", "flow": "flow"}


@dataclass(frozen=True)
class ScanChoice:
    """One value that the scan saw, and the answers that would read it."""

    address: str
    what: str
    value: str
    answers: Mapping[str, str]
    kind: str = ""  # of quantity, where that is known

    def filling(self, role: str) -> dict[str, str]:
        """Nothing of an earlier choice is left, but for the tag and the unit."""
        blank = {q.key: q.default for q in form.INSTRUMENT if q.key not in ("tag", "unit")}
        return {f"{role}-{k}": text for k, text in {**blank, "address": self.address, **self.answers}.items()}


@dataclass(frozen=True)
class Discovery:
    summary: str
    line: Mapping[str, str]  # answers for the line's page
    offers: Sequence[ScanChoice]


Report: TypeAlias = Callable[[str, float], None]  # a stage, and the share of it that is done
Scanner: TypeAlias = Callable[[Mapping[str, str], Report], Discovery]
_LEFT_OUT = {"upstream": "There is no inlet gauge", "flow": "There is no flow meter"}


class _CancelledError(Exception):
    pass


class Scanning(Dialog[Discovery | FieldError]):
    """Ends with None if it is cancelled."""

    def __init__(self, scanner: Scanner, answers: Mapping[str, str], wire: Wire) -> None:
        super().__init__()
        self._scanner, self._answers, self._wire = scanner, answers, wire
        self._state = ("Waiting for the port", 0.0)
        self._outcome: Discovery | FieldError | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(printable(f"Scanning {self._answers['target']}. It only reads."), markup=False)
            yield Label(id="stage")
            yield ProgressBar(total=1.0, show_eta=False)
            yield Button("Cancel", compact=True, id="cancel")

    def on_mount(self) -> None:
        self._wire.start(self._scan)
        self.set_interval(0.1, self._show)

    def on_unmount(self) -> None:
        self._wire.stop(self._scan)

    def _scan(self, wanted: Callable[[], bool]) -> None:
        def report(stage: str, share: float) -> None:
            if not wanted():
                raise _CancelledError
            self._state = (stage, share)

        try:
            self._outcome = self._scanner(self._answers, report)
        except FieldError as error:
            self._outcome = error
        except _CancelledError:
            return

    def _show(self) -> None:
        if self._outcome and self.is_active:
            self.dismiss(self._outcome)
        elif self.is_active:
            self.query_one("#stage", Label).update(f"{self._state[0]}...")
            self.query_one(ProgressBar).update(progress=self._state[1])


class Choosing(Dialog[ScanChoice]):
    """Which of the values is this role's. `taken` names those that other roles have."""

    def __init__(self, role: str, discovery: Discovery, taken: Mapping[str, ScanChoice]) -> None:
        super().__init__()
        self._role, self._summary, self._taken = role, discovery.summary, taken
        self._offers = [offer for offer in discovery.offers if offer.kind in ("", ROLES[role])]
        if role in _LEFT_OUT:
            self._offers.append(ScanChoice("", _LEFT_OUT[role], "", {}))

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog tall"):
            yield Label(printable(self._summary), markup=False)
            yield Label(
                f"Which is the {_ASKED[self._role]}? Go by the instrument's display.", classes="asked"
            )
            yield Label(f"{'Address':<9}{'Reads':<16}As", classes="hint")
            yield OptionList(*map(self._row, self._offers), compact=True)
            yield Button("Type it in instead (Esc)", compact=True, id="cancel")

    def on_mount(self) -> None:
        """The cursor starts on another instrument, read in the same way as those already chosen."""
        used, ways = ({getattr(each, key) for each in self._taken.values()} for key in ("address", "what"))
        ranks = [
            (
                bool(offer.address) and offer.address in used,
                offer in self._taken.values(),
                offer.what not in ways,
            )
            for offer in self._offers
        ]
        self.query_one(OptionList).highlighted = ranks.index(min(ranks)) if ranks else None

    def _row(self, offer: ScanChoice) -> Text:
        mark = "".join(f" (the {_ASKED[role]})" for role, each in self._taken.items() if each is offer)
        row = printable(f"{offer.address:<8} {offer.value:<15} {offer.what}{mark}")
        return Text(row, "dim" if mark else "")

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        self.dismiss(self._offers[message.option_index])
