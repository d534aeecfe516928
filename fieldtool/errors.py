"""The errors that a user can fix."""

from collections.abc import Iterable, Sequence


class FieldtoolError(Exception):
    """A problem with a known cause. The message names the cause and the fix."""

    exit_code = 2


class InputError(FieldtoolError, ValueError):
    """A file, option or typed value cannot be used."""


class MissingOptionsError(InputError):
    """Everything that a file leaves open, at once. `flags` supply it all, with example values."""

    def __init__(self, problems: Sequence[str], flags: Sequence[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems, self.flags = problems, flags

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.problems, self.flags)  # lets it be raised in a worker process


class NoAnswerError(FieldtoolError):
    """No instrument answered."""

    exit_code = 3


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a misspelling of, if any is close."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.6)
    return by_lower[near[0]] if near else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or else a list of them all."""
    names = list({choice.lower(): choice for choice in choices}.values())
    if near := nearest(word, names):
        return f'Did you mean "{near}"?'
    return f"Use one of: {', '.join(names)}." if names else "None is defined."
