"""What a page asks of those models that have it, beyond the contract."""

from collections.abc import Iterable, Sequence
from typing import Protocol, runtime_checkable

from explorer.core.parameters import Turn


@runtime_checkable
class Game(Protocol):
    """A model that is played in turns."""

    def turn(self) -> Turn:
        """Where the game stands, and what can be done next."""


@runtime_checkable
class HighlightsCells(Protocol):
    """A model that marks some cells of its tables."""

    def picked(self, columns: Sequence[str]) -> Iterable[tuple[int, int]]:
        """The row and column of each cell to mark, in a table with these `columns`."""


@runtime_checkable
class KnowsTruth(Protocol):
    """A model that may have true values to reveal, which its data do not state."""

    @property
    def knows_truth(self) -> bool:
        """Whether it has any."""
