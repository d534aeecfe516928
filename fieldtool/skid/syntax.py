"""A skid file's bytes to TOML tables, whichever editor saved them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fieldtool.errors import InputError
from fieldtool.textfile import decode, detect_encoding, is_garbled

MAX_BYTES = 1_000_000
_WORD_PROCESSOR = str.maketrans(
    {"\u201c": '"', "\u201d": '"', "\u201e": '"', "\u2018": "'", "\u2019": "'", "\u2212": "-"}
    | dict.fromkeys("\u00a0\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)
_HINTS = (
    (r"=\s*\d+,\d+\s*(#.*)?$", "Write the number with a decimal point."),
    (r'=\s*".*\\', "Put a value with backslashes in single quotes."),
    (r"""=\s*[^\s"'\[{].*""", 'Put text, and a number with its unit, in quotes: setpoint = "100 psig".'),
    (r"^\s*\[.*\w +\w", 'Put a name with spaces in quotes: [channel."Inlet pressure"].'),
)


def read_text(path: Path, what: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over the 1 MB limit of a {what}. Check that it is the right file.")
    text = decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Check that it is the right {what}.")
    _refuse_a_code_page(path, data, text)
    return re.sub(r"\r*\n|\r", "\n", text)


def _refuse_a_code_page(path: Path, data: bytes, text: str) -> None:
    """Refuse a code page that would garble names. In Shift JIS, half a character can be a backslash."""
    if detect_encoding(data[:4096])[0] != "utf-8" or text.encode() == data:
        return
    for number, line in enumerate(data.splitlines(), 1):
        code = re.sub(rb"#[^\"']*$|^\s*#.*", b"", line)  # a comment does no harm
        if is_garbled(decode(code)) or re.search(rb'"[^"]*[\x81-\xfe]\\(?![\\"nt])', code):
            raise InputError(
                f"{path}, line {number}: the file is in a code page that cannot be read, such as "
                "cp1251, Shift JIS or GBK. Save it as UTF-8."
            )


def parse_toml(text: str, source: str) -> tuple[dict[str, Any], str]:
    """The parsed TOML and its text. Curly quotes and the like are replaced if it cannot parse with them."""
    for attempt in (text, text.translate(_WORD_PROCESSOR)):
        try:
            return tomllib.loads(attempt), attempt
        except (ValueError, RecursionError) as error:
            problem = str(error)
    lines = text.split("\n")
    found = re.search(r"\(at line (\d+)", problem)
    number = int(found[1]) if found else len(lines)
    line = lines[min(number, len(lines)) - 1].strip()[:200]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), 'Each line is key = "value".')
    if re.search("overwrite|twice", problem):
        hint = "This is given twice. Keep one."
    raise InputError(
        f"{source}, line {number}: {line}\nThis is not valid TOML: {problem.split(' (at ')[0]}. {hint}"
    )
