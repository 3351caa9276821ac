"""How far terminal estimates lie from a reference (ICES 1999, 1993 meeting, section 2.5).

Each error is p = 100 ln(estimate / reference), which is near the percentage while it is small.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array

OUTLIER = 50
_EDGES = -70, -50, -30, -10, 10, 30, 50, 70
BINS = tuple(
    words.replace("-", "−")
    for words in (
        f"≤ {_EDGES[0]}",
        *(f"{low} to {high}" for low, high in pairwise(_EDGES)),
        f"> {_EDGES[-1]}",
    )
)


def log_percent(estimate: Array, reference: Array) -> Array:
    """NaN where either is zero or missing."""
    with np.errstate(all="ignore"):
        errors = 100 * np.log(estimate / reference)
    return np.where(np.isfinite(errors), errors, np.nan)


def frequencies(errors: Array) -> NDArray[np.intp]:
    """The count in each of `BINS`, which take in their upper edge."""
    places = np.searchsorted(_EDGES, errors[np.isfinite(errors)])
    return np.bincount(places, minlength=len(BINS))


@dataclass(frozen=True)
class Score:
    """`bias` is the mean of the errors, and `scatter` their standard deviation about it."""

    count: int
    outliers: int
    bias: float
    scatter: float

    @classmethod
    def of(cls, errors: Array) -> Self:
        """The summary of those `errors` that are finite."""
        known = errors[np.isfinite(errors)]
        return cls(
            len(known),
            int((np.abs(known) > OUTLIER).sum()),
            float(known.mean()) if len(known) else np.nan,
            float(known.std(ddof=1)) if len(known) > 1 else np.nan,
        )

    @classmethod
    def pooled(cls, scores: "list[Score]") -> Self:
        """The score of all the errors together, from those of their groups."""
        rows = [(s.count, s.outliers, s.bias, s.scatter) for s in scores if s.count]
        if not rows:
            return cls(0, 0, np.nan, np.nan)
        counts, outliers, means, spreads = np.array(rows).T
        total, bias = counts.sum(), np.average(means, weights=counts)
        squares = (counts - 1) @ np.nan_to_num(spreads) ** 2 + counts @ (means - bias) ** 2
        scatter = np.sqrt(squares / (total - 1)) if total > 1 else np.nan
        return cls(int(total), int(outliers.sum()), float(bias), float(scatter))

    @property
    def outliers_percent(self) -> float:
        """The outliers as a percentage of all."""
        return 100 * self.outliers / self.count if self.count else np.nan

    @property
    def root_mean_square(self) -> float:
        """Bias and scatter together."""
        within = self.scatter**2 * (1 - 1 / self.count) if self.count > 1 else 0.0
        return float(np.sqrt(self.bias**2 + within))
