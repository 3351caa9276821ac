"""The length samples that a production model is fitted to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.models.results import Variable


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

    def table(self, predicted: Array) -> list[Variable]:
        """A row for each year and class, beside these predicted shares."""
        years, lengths = np.meshgrid(self.years, self.seen.midpoints, indexing="ij")
        return [
            Variable("year", "Year", years.ravel(), exact=True),
            Variable("length", "Length", lengths.ravel(), "cm", "Mid-class.", exact=True),
            Variable("count", "Number", self.numbers.ravel(), doc="As given."),
            Variable("observed", "Observed share", self.shares.ravel()),
            Variable("predicted", "Predicted share", predicted.ravel()),
        ]
