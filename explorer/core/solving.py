"""What the methods that need no optimiser share."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from explorer.core.model import Model
from explorer.core.results import Output, Run
from explorer.inference.checks import Check


class SelfSolving(Model):
    """A method whose estimates follow directly from its data and settings."""

    solves_itself = True

    def fit(self) -> Run:
        """The result with its checks. There is no parameter to search for."""
        parts = self.parameters, self.quantities, self.run_checks(), self.notes, self.overview()
        return Run(self.heading, *parts, self.clone())


class Cautioning(Model):
    """A model whose page shows the checks that it fails as the sliders move."""

    def cautions(self) -> list[Check]:
        return [check for check in self.run_checks() if not check.passed]


def stacked(rows: Iterable[list[Output]]) -> list[Output]:
    """Quantities that were found for one parameter set at a time, as those of a batch."""
    return [
        replace(alike[0], values=np.array([one.values for one in alike]))
        for alike in zip(*rows, strict=True)
    ]
