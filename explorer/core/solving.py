"""What the methods that need no optimiser share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from explorer.core.model import Model
from explorer.core.results import Output, Run
from explorer.inference.intervals import Interval


class SelfSolving(Model):
    """A method whose estimates follow directly from its data and settings."""

    solves_itself = True

    def run_intervals(self) -> Mapping[str, Interval]:
        """The 95% intervals of its headline quantities, where the method gives any."""
        return {}

    def fit(self) -> Run:
        """The result with its checks. There is no parameter to search for."""
        self.require_biology()
        parts = self.parameters, self.quantities, self.run_checks(), self.notes, self.overview()
        return Run(self.heading, *parts, self.clone(), self.run_intervals())


def stacked(rows: Iterable[list[Output]]) -> list[Output]:
    """Quantities that were found for one parameter set at a time, as those of a batch."""
    return [
        replace(alike[0], values=np.array([output.values for output in alike]))
        for alike in zip(*rows, strict=True)
    ]
