"""Decoding users' text files, and making their text safe to print."""

import codecs
import re

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# This includes Unicode's line breaks, and its direction overrides, which can show 51 as 15.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_UPPER_HALF = "[\xa1-\xff\u0152-\u0192\u02c6\u02dc\u2020\u2021\u2030\ufffd]"
# Western words have an accent or two among plain letters. Other alphabets decode as runs of accents.
_ALONE = f"(?<![A-Za-z])(?![±¼½¾°]{{2}}){_UPPER_HALF}{{2,}}(?![A-Za-z\xa1-\xff])"
_GARBLED = re.compile(f"{_UPPER_HALF}{{4}}|{_ALONE}|\ufffd")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("fieldtool-cp1252", _as_cp1252)


def detect_encoding(head: bytes) -> tuple[str, str]:
    """Codec and error handler for a file that starts with `head`: its mark, else UTF-8, else cp1252.

    The fallback works byte by byte, so a first degree sign deep in a streamed file is still read.
    """
    for mark, codec in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return codec, "replace"
    half = len(head) // 2
    for start, codec in ((1, "utf-16-le"), (0, "utf-16-be")):
        if half and head[start::2].count(0) > 0.8 * half:
            return codec, "replace"
    return "utf-8", "fieldtool-cp1252"


def decode(data: bytes) -> str:
    return data.decode(*detect_encoding(data[:4096]))


def is_garbled(text: str) -> bool:
    """Whether text that was read as cp1252 is in another code page."""
    return bool(_GARBLED.search(text))


def printable(text: str) -> str:
    """One line with no control characters, so that a user's text cannot steer the terminal."""
    return _CONTROL.sub(" ", text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
