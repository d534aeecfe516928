"""Fills in a report's template. All text is escaped."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fieldtool.textfile import printable, printable_lines
from fieldtool.version import VERSION

_HEADER_CHARACTERS = 70


def render(template: str, **content: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["in_header"] = _in_header
    return printable_lines(environment.get_template(template).render(version=VERSION, **content))


def _in_header(text: str) -> str:
    """The inside of a CSS string, where HTML's escapes mean nothing. It is cut to fit on one line."""
    text = " ".join(printable(text).split())
    text = text if len(text) <= _HEADER_CHARACTERS else text[: _HEADER_CHARACTERS - 1] + "\u2026"
    return re.sub(r"[^A-Za-z0-9]", lambda found: f"\\{ord(found[0]):06x}", text)
