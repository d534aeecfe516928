"""Results to standard output, all else to standard error."""

import contextlib
import errno
import io
import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO, cast

import click

from fieldtool.errors import FieldtoolError
from fieldtool.textfile import printable, printable_lines

_BROKEN_PIPE = 141  # what a shell gives for a closed pipe, as after `| head`
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def print_message(text: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may be gone
        click.echo(printable_lines(text), err=True)


def command_line(words: Sequence[str]) -> str:
    """The command as text to copy. It uses double quotes, which every shell accepts."""
    quoted = (
        word if re.fullmatch(r"[\w@+=:,./\\-]+", word) else '"' + word.replace('"', '\\"') + '"'
        for word in words
    )
    return " ".join(["fieldtool", *quoted])


class _CheckedOutput(io.FileIO):
    failed = False

    def write(self, data: Any) -> int:
        if self.failed:
            return len(data)  # or closing would raise it a second time
        try:
            return super().write(data)
        except OSError as error:
            self.failed = True
            # Windows calls a pipe whose reader has left an invalid argument.
            if error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL):
                raise click.exceptions.Exit(_BROKEN_PIPE) from None
            raise FieldtoolError(
                f"Cannot write to standard output: {error.strerror}. Free some space, or send it elsewhere."
            ) from None


@contextlib.contextmanager
def checked_output() -> Iterator[None]:
    """Turns any failure to write to standard output into a clear error with its own exit code."""
    with contextlib.ExitStack() as stack:
        stream = sys.stdout or stack.enter_context(open(os.devnull))  # closed by the shell: writes must fail
        buffer = getattr(stream, "buffer", None)
        if isinstance(getattr(buffer, "raw", buffer), io.FileIO):  # a Windows console is not
            stream.flush()
            # Always buffered, since an unbuffered stream takes a short write for a whole one.
            checked = io.BufferedWriter(_CheckedOutput(stream.fileno(), "w", closefd=False))
            text = stack.enter_context(io.TextIOWrapper(checked, stream.encoding, "replace"))
            stack.enter_context(contextlib.redirect_stdout(text))
        yield


class _Verbatim(io.TextIOBase):
    """Standard output as UTF-8 bytes, with no code page or newline translation."""

    def write(self, text: str) -> int:
        sys.stdout.buffer.write(text.encode("utf-8", "replace"))
        return len(text)


def print_text(text: str = "", indent: int = 0, **style: Any) -> None:
    """A paragraph, wrapped only for a terminal, so that a script can search it by lines."""
    text, margin = printable(text), " " * indent
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 100) - 1
        text = f"\n{margin}".join(textwrap.wrap(text, max(width - indent, 20)))
    click.secho(margin + text, **style)


def print_json(result: object) -> None:
    json.dump(result, sys.stdout, indent=2, allow_nan=False)  # piece by piece, since a fleet's is large
    click.echo()


def print_table(rows: Sequence[Sequence[str]], *, heading: bool = True) -> None:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        line = "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        click.secho(line.rstrip(), bold=heading and number == 0)


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done. Shown only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(label, total=1.0)
        yield lambda share: progress.update(task, completed=share)


@contextlib.contextmanager
def standard_output() -> Iterator[TextIO]:
    """Standard output, as the destination of an output file."""
    sys.stdout.flush()
    yield cast(TextIO, _Verbatim())
    sys.stdout.flush()
