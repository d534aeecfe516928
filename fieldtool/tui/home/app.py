"""The home screen. It only chooses a command, which then has the terminal to itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.events import Click
from textual.screen import Screen
from textual.widgets import Button, Label, OptionList, Static
from textual.widgets.option_list import Option

from fieldtool.axes import elapsed_text, local_time
from fieldtool.logbook.location import default_log, looks_like_log
from fieldtool.textfile import printable
from fieldtool.tui.home.dialogs import FleetSources, Scenarios, Sizing
from fieldtool.tui.home.file_picker import COMMANDS, Files, Picked
from fieldtool.tui.home.sessions import Known, Sessions
from fieldtool.tui.widgets.charset import AnyTerminalApp
from fieldtool.tui.widgets.themes import DARK, INKS

if TYPE_CHECKING:
    from fieldtool.logbook.sessions import SessionInfo

SKID = Path("skid.toml")
# By action: its key, its name and what it does.
_MENU = {
    "demo": ("d", "Demo", "see it work on a simulated skid"),
    "connect": ("c", "Connect", f"watch and log the instruments in {SKID}"),
    "open": ("o", "Open", "a log, or a data logger's files (CSV, xlsx)"),
    "fleet": ("t", "Fleet trends", "see which regulators are wearing out"),
    "check": ("h", "Hand readings", "check a regulator from a few gauge readings"),
    "size": ("s", "Size", "find the Cv to order, or a flow or pressure"),
    "quit": ("q", "Quit", ""),
}
_FIRST_TIME = f"find the instruments, write {SKID}, then watch them"


@dataclass
class Memory:
    """What the home screen remembers while a command runs."""

    log: Path = field(default_factory=default_log)
    folder: Path = field(default_factory=Path.cwd)
    sizing_answers: dict[str, str] = field(default_factory=dict)
    verdicts: Known = field(default_factory=dict)
    session: int | None = None  # the one that was last opened


class _List(OptionList):
    """The arrow keys move from the end of the menu into the sessions, and back."""

    def action_cursor_down(self) -> None:
        if self.highlighted == self.option_count - 1:
            self._move_to_other_list(0)
        else:
            super().action_cursor_down()

    def action_cursor_up(self) -> None:
        if self.highlighted:
            super().action_cursor_up()
        else:
            self._move_to_other_list(-1)

    def _move_to_other_list(self, to: int) -> None:
        other = next(
            (each for each in self.screen.query(_List) if each is not self and each.option_count), self
        )
        other.highlighted = to % other.option_count
        other.focus()


class _SessionList(_List):
    """One click only moves the cursor, so that the buttons can be used on any session."""

    BINDINGS: ClassVar[list[BindingType]] = [("enter", "screen.session('replay')")]

    async def on_click(self, click: Click) -> None:
        if click.chain == 2:
            await self.run_action("screen.session('replay')")


class _Front(Screen[None]):
    AUTO_FOCUS = "#menu"
    BINDINGS: ClassVar[list[BindingType]] = [
        *((key, f"choose('{action}')") for action, (key, _, _) in _MENU.items()),
        ("f", "session('analyze')"),
        ("r", "session('report')"),
        ("escape", "own_log"),
    ]

    def __init__(self, memory: Memory, scenarios: Callable[[], Mapping[str, str]]) -> None:
        super().__init__()
        self._memory, self._scenarios = memory, scenarios
        self._listed: list[SessionInfo] = []
        self._rows: list[Text] = []

    def compose(self) -> ComposeResult:
        yield Static("fieldtool: find out why a pressure regulator droops", id="heading")
        options = []
        for action, (key, name, about) in _MENU.items():
            about = _FIRST_TIME if action == "connect" and not SKID.exists() else about
            options.append(Option(Text.assemble((f" {key}  {name:<15}", "bold"), about), action))
        yield _List(*options, id="menu", compact=True)
        yield Static(id="log", markup=False, classes="asked")
        yield Static(
            f"{'No.':>4}  {'Started':<17}{'Length':>9}  {'Verdict':<20}Name", id="captions", classes="hint"
        )
        yield _SessionList(id="sessions", compact=True)
        yield Static(id="about", markup=False)
        with Horizontal(classes="buttons"):
            for (command, label), key in zip(COMMANDS.items(), ("Enter", "f", "r"), strict=True):
                yield Button(f"{label} ({key})", compact=True, id=command)
            yield Label("Arrows move, Enter chooses", id="keys", classes="hint")

    def on_mount(self) -> None:
        self._sessions = Sessions(self._memory.log, self._memory.verdicts)
        self._show()
        self.set_interval(0.2, self._show)

    def on_unmount(self) -> None:
        self._sessions.close()

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        if message.option_id:
            self.action_choose(message.option_id)

    def on_option_list_option_highlighted(self) -> None:
        self._show()

    def on_button_pressed(self, message: Button.Pressed) -> None:
        self.action_session(message.button.id or "")

    def action_choose(self, action: str) -> None:
        if action == "demo":
            self.app.push_screen(Scenarios(self._scenarios()), self._demo)
        elif action == "open":
            self.app.push_screen(Files(self._memory.folder), self._open)
        elif action == "fleet":
            self.app.push_screen(FleetSources(self._memory.log), self._fleet)
        elif action == "size":
            self.app.push_screen(Sizing(self._memory.sizing_answers), self._sized)
        else:
            self.app.exit({"connect": ["monitor", str(SKID)], "check": ["check"], "quit": None}[action])

    def action_session(self, command: str) -> None:
        if info := self._highlighted():
            self._memory.session = info.number
            self.app.exit([command, str(self._memory.log), f"--session={info.number}"])

    def action_own_log(self) -> None:
        if self._memory.log != default_log():
            self._list(default_log())

    def _demo(self, scenario: str | None) -> None:
        if scenario:
            self.app.exit(["demo", scenario])

    def _fleet(self, source: str | None) -> None:
        def picked(chosen: Picked | None) -> None:
            if chosen:
                self._memory.folder = chosen.files[0].parent
                self.app.exit(["fleet", *map(str, chosen.files), "--screen"])

        if source == FleetSources.OTHER:
            self.app.push_screen(Files(self._memory.folder, for_fleet=True), picked)
        elif source:
            self.app.exit(["fleet", source, "--screen"])

    def _sized(self, sizing_answers: dict[str, str] | None) -> None:
        if sizing_answers is not None:
            self._memory.sizing_answers = sizing_answers
            self.app.exit(["size", *(f"--{key}={text}" for key, text in sizing_answers.items())])

    def _open(self, picked: Picked | None) -> None:
        if picked is None:
            return
        self._memory.folder = picked.files[0].parent
        if picked.command == "replay" and not picked.skid and looks_like_log(picked.files[0]):
            self._list(picked.files[0])  # which session is still to be chosen
            self.query_one("#sessions").focus()
        else:
            skid = [f"--skid={picked.skid}"] if picked.skid else []
            self.app.exit([picked.command, *map(str, picked.files), *skid])

    def _list(self, log: Path) -> None:
        self._sessions.close()
        self._memory.log, self._memory.session = log, None
        self._sessions = Sessions(log, self._memory.verdicts)
        self._show()

    def _highlighted(self) -> "SessionInfo | None":
        at = self.query_one("#sessions", _List).highlighted
        return self._listed[at] if at is not None and self._listed else None

    def _row(self, info: "SessionInfo") -> Text:
        verdict = self._sessions.verdict(info)
        started = f"{local_time(info.first_us):%Y-%m-%d %H:%M}" if info.dated else "undated"
        marks = [word for word in (info.origin, info.state) if word in ("demo", "recording", "interrupted")]
        return Text.assemble(
            f"{info.number:>4}  {started:<17}{elapsed_text(info.seconds):>9}  ",
            (f"{verdict.title:<19} ", f"{INKS[verdict.ink][0]} {INKS['on_page'][0]}"),
            "".join(f"({mark}) " for mark in marks) + printable(info.name),
        )

    def _show(self) -> None:
        if not self.query("#sessions"):
            return  # it is closing
        listed, log, table = self._sessions.listed, self._memory.log, self.query_one("#sessions", _List)
        rows = list(map(self._row, listed))
        if listed != self._listed:
            self._listed, numbers = listed, [info.number for info in listed]
            table.set_options(rows)
            table.highlighted = 0 if rows else None
            if self._memory.session in numbers:
                table.highlighted = numbers.index(self._memory.session or 0)
                table.focus()
            self._memory.session = None
        else:
            for at, (old, new) in enumerate(zip(self._rows, rows, strict=True)):
                if old != new:
                    table.replace_option_prompt_at_index(at, new)
        self._rows = rows
        self.query("#captions, Button").set(display=bool(listed))
        title = (
            "Recent sessions" if log == default_log() else f"Sessions in {log.name} (Esc: back to your log)"
        )
        self.query_one("#log", Static).update(printable(title))
        info = self._highlighted()
        about = f"No. {info.number}  {self._sessions.verdict(info).summary}" if info else self._sessions.note
        self.query_one("#about", Static).update(printable(about))
        self.query_one("#sessions").set_class(not listed, "empty")
        self.query_one("#about").set_class(not listed, "alone")


class Home(AnyTerminalApp[list[str]]):
    """Returns the arguments of the chosen command, or None to quit."""

    CSS_PATH = "../widgets/forms.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, memory: Memory, scenarios: Callable[[], Mapping[str, str]]) -> None:
        super().__init__()
        self._front = (memory, scenarios)
        self.register_theme(DARK)
        self.theme = DARK.name

    def get_default_screen(self) -> Screen[None]:
        return _Front(*self._front)
