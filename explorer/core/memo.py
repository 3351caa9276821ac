"""The results that a model remembers."""

import io
import pickle
from typing import Any

import param

from explorer.data import Data


class Memo(dict[str, tuple[Any, Any]]):
    """By name, what each result depends on and the result.

    A pickle leaves out any that cannot be pickled, and they are computed again when needed.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        kept = [item for item in list(self.items()) if _can_pickle(item)]
        return Memo, (), None, None, iter(kept)


class _Trial(pickle.Pickler):
    def persistent_id(self, thing: Any) -> int | None:
        # Models and data can always be pickled, and a model may lead back to this memo.
        return 0 if isinstance(thing, param.Parameterized | Data) else None


def _can_pickle(thing: Any) -> bool:
    try:
        _Trial(io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(thing)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True
