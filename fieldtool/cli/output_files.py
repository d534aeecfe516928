"""Writing an output file completely or not at all, and never destroying another file."""

import contextlib
import filecmp
import hashlib
import itertools
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from fieldtool.cli.terminal.output import print_message, standard_output
from fieldtool.cli.terminal.signals import clean_exit_on_signals
from fieldtool.errors import InputError
from fieldtool.logbook.location import SQLITE_MARK

_SECOND_NS = 1_000_000_000
_TICK_NS = 100  # the finest file time that Windows keeps


@contextlib.contextmanager
def replacing(
    path: Path, *inputs: Path | None, editing: bool = False, generated: bool = False
) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is complete, and never that of a log or an input.

    An existing file is first moved to NAME.bak, unless this is `editing` it. A file that fieldtool
    `generated` can be made again, so it gets no backup as long as nobody has changed it.
    """
    if str(path) == "-":
        with standard_output() as out:
            yield out
        return
    refuse_to_destroy(path, *inputs)
    try:
        if path.exists() and not path.is_file():
            with _opened(path) as device:
                yield device
            return
        target = path.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}.part")
        with clean_exit_on_signals():
            try:
                with _opened(partial) as file:
                    yield file
                if generated:
                    _stamp_checksum(partial)
                if not editing and target.is_file() and not _needs_no_backup(target, partial):
                    _back_up(target)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check the folder, and close the file if it is open."
        ) from None


def refuse_to_destroy(path: Path, *inputs: Path | None) -> None:
    with contextlib.suppress(OSError):  # the write itself will report this
        is_input = any(each and each.exists() and path.samefile(each) for each in inputs)
        if path.is_file() and (is_input or _is_database(path)):
            raise InputError(f"Writing {path} would destroy a log or an input. Name another file.")


def _opened(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="replace", newline="")


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(SQLITE_MARK)) == SQLITE_MARK


def _checksum_ns(path: Path) -> int:
    with path.open("rb") as file:
        return int.from_bytes(hashlib.file_digest(file, "sha256").digest()) * _TICK_NS % _SECOND_NS


def _stamp_checksum(path: Path) -> None:
    """A CSV has no place for a checksum, so it goes in the fraction of a second of the file's time."""
    now = time.time_ns()
    with contextlib.suppress(OSError):  # a missing checksum only costs a backup
        os.utime(path, ns=(now, now - (now - _checksum_ns(path)) % _SECOND_NS))


def _needs_no_backup(old: Path, new: Path) -> bool:
    stat = old.stat()
    is_unchanged = stat.st_mtime_ns % _SECOND_NS == _checksum_ns(old)
    return is_unchanged or not stat.st_size or filecmp.cmp(old, new, shallow=False)


def _back_up(path: Path) -> None:
    endings = itertools.chain([".bak"], (f".{number}.bak" for number in itertools.count(2)))
    backup = next(
        each for ending in endings if not os.path.lexists(each := path.with_name(path.name + ending))
    )
    path.rename(backup)
    print_message(f"The old {path.name} was moved to {backup.name}.")
