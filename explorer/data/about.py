"""What is known of a table besides its cells."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, get_args

_EDITED = " (edited)"

Origin = Literal["simulated", "reconstructed", "own", "real", "assumed"]


@dataclass(frozen=True)
class About:
    """Where data came from and, for a simulated stock, the truth behind them.

    `name` is the name in the catalogue, and empty for a user's own or edited data. `schema` names
    the Schema that the data suit, and `settings` holds parameter values that suit them.
    `edited_from` names the dataset of which they are a changed copy, and so of the same stock.
    `on_disk` has the files that were read, which no export may replace. It is never stored.
    """

    name: str = ""
    title: str = ""
    kind: Origin = "own"
    source: str = ""
    description: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    schema: str = ""
    settings: Mapping[str, float | str] = field(default_factory=dict)
    model: str = ""  # the model whose parameters `truth` holds
    truth: Mapping[str, float] = field(default_factory=dict)
    true_quantities: Mapping[str, float] = field(default_factory=dict)
    true_series: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    edited_from: str = ""
    on_disk: frozenset[Path] = field(default=frozenset(), compare=False, repr=False)

    @property
    def first_title(self) -> str:
        """The title that the data had before any edit."""
        return self.title.removesuffix(_EDITED)

    def read_with(self, others: Iterable["About"]) -> "About":
        """The same, resting also on the files that some `others` were read from."""
        return replace(self, on_disk=self.on_disk.union(*(other.on_disk for other in others)))

    def edited(self) -> "About":
        """The same origin, no longer passing for the catalogue's dataset."""
        title = self.first_title + _EDITED
        return replace(self, name="", title=title, edited_from=self.name or self.edited_from)


def least_real(abouts: Iterable[About]) -> Origin:
    """The kind of a whole, which is as real as its least real part. An assumption is no data."""
    return min((about.kind for about in abouts), key=get_args(Origin).index, default="own")
