"""Fishery Explorer: learn fish stock assessment by touching it.

The names in `__all__` are the public API. The submodules are internal, and may change.
To add a model, import it in `explorer/models/listing.py`; any other name, in `explorer/public.py`.
"""

import typing as _typing

if _typing.TYPE_CHECKING:
    from explorer.public import *  # noqa: F403
else:
    from explorer.lazy import offer as _offer

    __all__, __getattr__, __dir__ = _offer(globals(), "explorer.public")
