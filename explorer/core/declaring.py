"""Two kinds of setting that the models by age declare often."""

from collections.abc import Callable, Mapping
from typing import Any

from explorer.core.parameters import Choice, Columns, Number


def whole(default: int, label: str, unit: str, doc: str, low: int, high: int, **more: Any) -> Any:
    """A whole number from `low` to `high`, such as an age or a year."""
    ends = low, high
    return Number(
        default, label=label, symbol="", unit=unit, doc=doc, whole=True, bounds=ends, **more
    )


class Ticks(Columns):
    """Any of the options that a function of the model gives. Empty means all."""

    __slots__ = ()

    def __init__(self, options: Callable[[Any], Mapping[str, str]], **said: Any) -> None:
        Choice.__init__(self, options, **said)
