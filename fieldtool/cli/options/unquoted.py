"""Values of several words, typed without quotes: --inlet 150 psig, --fluid natural gas."""

import re
from pathlib import Path

import click

from fieldtool.physics.fluids import FLUIDS
from fieldtool.physics.units import find_unit


def joined(command: click.Command, words: list[str]) -> list[str]:
    """The command's words, with each such value as one."""
    options = {
        name: param
        for param in command.params
        if isinstance(param, click.Option) and not param.is_flag
        for name in param.opts
    }
    has_arguments = any(isinstance(param, click.Argument) for param in command.params)
    result: list[str] = []
    awaited, open_value = None, None
    for at, word in enumerate(words):
        name, equals, value = word.partition("=")
        if awaited:
            open_value, awaited = word if awaited.type is click.STRING else None, None
        elif word == "--":
            return result + words[at:]
        elif word.startswith("-"):
            option = options.get(name)
            awaited = None if equals else option
            open_value = value if equals and option and option.type is click.STRING else None
        elif open_value is not None and (not has_arguments or _continues(open_value, word)):
            result[-1], open_value = f"{result[-1]} {word}", f"{open_value} {word}"
            continue
        else:
            open_value = None
        result.append(word)
    return result


def _continues(value: str, word: str) -> bool:
    """Whether the word is a unit, a time of day or the rest of a fluid's name, and so no file."""
    unit = re.fullmatch(r"(?:.*=)?[-+]?[\d.,]+ ?(.*)", value)
    return not Path(word).is_file() and bool(
        (unit and find_unit(unit[1] + word))
        or (re.search(r"\d[-/.]\d+[-/.]\d+$", value) and re.fullmatch(r"\d\d?:[\d:.]+", word))
        or f"{value} {word}".lower() in [fluid.name for fluid in FLUIDS]
    )
