"""The order in which the home screen and `demo --list` show the demo scenarios."""

from collections.abc import Mapping

_FIRST = ("undersized", "healthy", "creep", "clogged-filter", "hunting", "low-supply")


def group_demos(descriptions: Mapping[str, str]) -> dict[str, list[str]]:
    """The scenario names under each heading, with the ones that a new user needs first."""
    return {
        "Start with these": [name for name in _FIRST if name in descriptions],
        "More scenarios": [name for name in descriptions if name not in _FIRST],
    }
