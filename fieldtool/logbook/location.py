"""Where the log is by default, and whether a file is one."""

import os
from pathlib import Path

SQLITE_MARK = b"SQLite format 3\0"
_LOG_SUFFIXES = (".db", ".sqlite", ".sqlite3")


def default_log() -> Path:
    from platformdirs import user_data_path

    return Path(
        os.environ.get("FIELDTOOL_DB") or user_data_path("fieldtool", appauthor=False) / "fieldtool.db"
    )


def looks_like_log(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(SQLITE_MARK)) == SQLITE_MARK or path.suffix.lower() in _LOG_SUFFIXES
    except OSError:
        return True  # opening it as a log gives the error message
