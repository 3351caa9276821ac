"""The length samples that a production model is fitted to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.results import Output
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array


@dataclass(frozen=True, eq=False)
class Sampled:
    """The years that have both a catch and lengths. `rows` are their places among the catches."""

    seen: Lengths
    years: Any
    rows: Any
    numbers: Array
    counts: Array

    @property
    def shares(self) -> Array:
        return np.asarray(self.counts / self.counts.sum(axis=1, keepdims=True))

    @property
    def means(self) -> Array:
        return self.shares @ self.seen.midpoints

    def table(self, predicted: Array) -> list[Output]:
        """A row for each year and class, beside these predicted shares."""
        years, lengths = np.meshgrid(self.years, self.seen.midpoints, indexing="ij")
        return [
            Output("year", "Year", years.ravel(), exact=True),
            Output("length", "Length", lengths.ravel(), "cm", "Mid-class.", exact=True),
            Output("count", "Number", self.numbers.ravel(), doc="As given."),
            Output("observed", "Observed share", self.shares.ravel()),
            Output("predicted", "Predicted share", predicted.ravel()),
        ]
