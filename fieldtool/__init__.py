"""Find out why a pressure regulator droops.

These names and `fieldtool.testing` are the public interface. They load on first use, which keeps
the command line quick to start.
"""

from fieldtool.errors import FieldtoolError, InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fieldtool.api import analyze, check, fleet, load_skid, relief, size

__all__ = ["FieldtoolError", "InputError", "analyze", "check", "fleet", "load_skid", "relief", "size"]


def __getattr__(name: str) -> object:
    if name in __all__:
        from fieldtool import api

        return getattr(api, name)
    raise AttributeError(f"module 'fieldtool' has no attribute '{name}'")
