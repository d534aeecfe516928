"""The file picker. It chooses one log, or one skid's data files and optionally its skid file."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input, Label, OptionList

from fieldtool.logbook.location import looks_like_log
from fieldtool.textfile import printable
from fieldtool.tui.home.dialogs import Dialog

COMMANDS = {"replay": "Replay", "analyze": "Findings", "report": "Report"}
_HINT = "Enter opens. Space or a click marks several files, and their skid file."


@dataclass(frozen=True)
class Picked:
    command: str
    files: list[Path]
    skid: Path | None


class _Entries(OptionList):
    """A click or Space only marks a file, so Enter needs its own binding to open one."""

    BINDINGS: ClassVar[list[BindingType]] = [
        ("enter", "screen.open"),
        ("space", "select"),
        ("backspace", "screen.up"),
    ]


class Files(Dialog[Picked]):
    AUTO_FOCUS = "_Entries"

    def __init__(self, folder: Path, *, for_fleet: bool = False) -> None:
        super().__init__()
        self._folder, self._for_fleet = folder, for_fleet
        self._entries: list[Path] = []
        self._folders: set[Path] = set()
        self._marked: list[Path] = []

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog tall"):
            wanted = "logs or a list of regulators" if self._for_fleet else "a log or data file"
            yield Label(f"Open {wanted}. You can also type a path here:", classes="asked")
            yield Input(compact=True)
            yield _Entries(compact=True)
            yield Label(id="note", markup=False)
            with Horizontal(classes="buttons"):
                commands = {"fleet": "Open"} if self._for_fleet else COMMANDS
                for command, label in (commands | {"cancel": "Cancel"}).items():
                    yield Button(label, compact=True, id=command)

    def on_mount(self) -> None:
        self._enter(self._folder)

    def on_input_submitted(self, message: Input.Submitted) -> None:
        # Windows puts quotes around a copied path.
        path = self._folder / os.path.expanduser(message.value.strip().strip('"'))
        if os.path.isdir(path):
            self._enter(Path(os.path.abspath(path)))
        elif os.path.isfile(path):
            self._finish("replay", [*self._marked, path])
        else:
            self._show_note(f"{path} does not exist. Check the path.", wrong=True)

    def on_option_list_option_selected(self, message: OptionList.OptionSelected) -> None:
        if (path := self._entries[message.option_index]) in self._folders:
            self._enter(path)
            return
        if path in self._marked:
            self._marked.remove(path)
        else:
            self._marked.append(path)
        message.option_list.replace_option_prompt_at_index(message.option_index, self._row(path))
        self._show_marked()

    def action_up(self) -> None:
        self._enter(self._folder.parent)

    def action_open(self) -> None:
        if (path := self._highlighted()) and path in self._folders:
            self._enter(path)
        else:
            self.accept("replay")

    def accept(self, button: str) -> None:
        """Open the marked files. If no data file is marked, open the highlighted one too."""
        path, paths = self._highlighted(), list(self._marked)
        if path and path not in self._folders and all(map(_is_skid, paths)):
            paths.append(path)
        self._finish(button, paths)

    def _finish(self, command: str, paths: list[Path]) -> None:
        paths = list(dict.fromkeys(paths))
        skids, files = [p for p in paths if _is_skid(p)], [p for p in paths if not _is_skid(p)]
        if not files:
            self._show_note("Choose a log or a data file. A skid file holds no readings.", wrong=True)
        elif len(skids) > 1:
            self._show_note("Mark only one skid file.", wrong=True)
        elif len(files) > 1 and any(map(looks_like_log, files)) and not self._for_fleet:
            self._show_note("Open a log by itself. Mark one log, or one skid's data files.", wrong=True)
        else:
            self.dismiss(Picked(command, files, skids[0] if skids else None))

    def _highlighted(self) -> Path | None:
        at = self.query_one(_Entries).highlighted
        return None if at is None else self._entries[at]

    def _enter(self, folder: Path) -> None:
        try:
            inside = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
        except OSError as error:
            self._show_note(f"Cannot open {folder}: {error.strerror}. Choose another folder.", wrong=True)
            return
        above = [folder.parent] if folder.parent != folder else []
        came_from, self._folder = self._folder, folder
        self._folders = {*above, *filter(os.path.isdir, inside)}
        inside = [p for p in inside if p in self._folders or not p.name.endswith(("-wal", "-shm"))]
        self._entries = above + sorted(inside, key=lambda p: (p not in self._folders, p.name.casefold()))
        entries = self.query_one(_Entries).set_options(map(self._row, self._entries))
        first = min(len(above), len(self._entries) - 1)
        entries.highlighted = self._entries.index(came_from) if came_from in inside else first
        entries.focus()
        self.query_one(Input).value = printable(str(folder))
        self._show_marked()

    def _row(self, path: Path) -> Text:
        if path in self._folders:
            name = ".." if path == self._folder.parent else path.name
            return Text(printable(f"    {name}{os.sep}"), "bold")
        return Text(printable(f"[{'x' if path in self._marked else ' '}] {path.name}"))

    def _show_marked(self) -> None:
        self._show_note(f"Marked: {', '.join(path.name for path in self._marked)}" if self._marked else _HINT)

    def _show_note(self, text: str, wrong: bool = False) -> None:
        note = self.query_one("#note", Label)
        note.update(printable(text))
        note.set_class(wrong, "wrong")


def _is_skid(path: Path) -> bool:
    return path.suffix.lower() == ".toml"
