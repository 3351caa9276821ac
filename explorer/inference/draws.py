"""Parameter sets that stand for what is not known, whichever method drew them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from explorer.equations import Array


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely parameter sets: `values` has an array for each parameter that varies.

    `failures` counts, by cause, the draws that were asked for and are not among them. A cause
    is a clause that can follow "because".
    """

    method: str
    values: Mapping[str, Array]
    covers: str  # the sources of uncertainty that they carry, in words
    failures: Mapping[str, int] = field(default_factory=dict)
    diagnostics: Mapping[str, float] = field(default_factory=dict)  # by label
    warnings: tuple[str, ...] = ()
    # Those that depend on each draw's own data, such as its SSE, and not on its parameters alone.
    quantities: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))
