"""Fishery Explorer: learn fish stock assessment by touching it.

The names in `__all__` are the public API. The submodules are internal, and may change.
"""

import importlib as _importlib
import typing as _typing

from explorer.registry import add_plugin as _add_plugin

# It is imported when a name is first used, so that `--help` and a worker do not wait for it.
_PUBLIC = "explorer.public"
_add_plugin(_PUBLIC)

if _typing.TYPE_CHECKING:
    from explorer.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        public = _importlib.import_module(_PUBLIC)
        if name == "__all__" or name in getattr(public, "__all__", ()):
            return getattr(public, name)
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
