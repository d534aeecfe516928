"""Files written whole or not at all, with nothing lost to them."""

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
from fieldtool.cli.terminal.signals import unwinding
from fieldtool.errors import InputError
from fieldtool.logbook.location import SQLITE_MARK

_SECOND_NS = 1_000_000_000
_TICK_NS = 100  # the finest file time that Windows keeps


@contextlib.contextmanager
def replacing(
    path: Path, *inputs: Path | None, editing: bool = False, generated: bool = False
) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is complete, and never that of a log or an input.

    Unless this is an edit of it, the file there is first moved to NAME.bak. That is spared one which
    was `generated`, and so can be made again, if it has not changed since.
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
        with unwinding():
            try:
                with _opened(partial) as file:
                    yield file
                if generated:
                    _seal(partial)
                if not editing and target.is_file() and not _is_expendable(target, partial):
                    _set_aside(target)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check the folder, and close the file if it is open."
        ) from None


def refuse_to_destroy(path: Path, *inputs: Path | None) -> None:
    with contextlib.suppress(OSError):  # writing it words that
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


def _seal(path: Path) -> None:
    """A CSV has no place for a checksum, so it goes in the fraction of a second of the file's time."""
    now = time.time_ns()
    with contextlib.suppress(OSError):  # an unsealed file only costs a backup
        os.utime(path, ns=(now, now - (now - _checksum_ns(path)) % _SECOND_NS))


def _is_expendable(old: Path, new: Path) -> bool:
    stat = old.stat()
    sealed = stat.st_mtime_ns % _SECOND_NS == _checksum_ns(old)
    return sealed or not stat.st_size or filecmp.cmp(old, new, shallow=False)


def _set_aside(path: Path) -> None:
    endings = itertools.chain([".bak"], (f".{number}.bak" for number in itertools.count(2)))
    backup = next(
        each for ending in endings if not os.path.lexists(each := path.with_name(path.name + ending))
    )
    path.rename(backup)
    print_message(f"The old {path.name} was moved to {backup.name}.")
