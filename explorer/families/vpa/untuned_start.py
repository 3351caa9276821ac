"""A first guess at the last year's fishing: that it was like the years before it."""

from dataclasses import dataclass

import numpy as np

from explorer.equations import vpa
from explorer.families.vpa.assessed_inputs import Inputs

_ROUNDS, _YEARS = 4, 5
_FIRST_F, _USUAL_M = 0.5, 0.2
_NEARLY_FULL = 0.8  # of the F on the older half of the ages


@dataclass(frozen=True)
class Usual:
    """F on the fully selected ages, the first of those, and each true age's share of that F."""

    fishing: float
    full_age: int
    selection: tuple[float, ...]

    @classmethod
    def of(cls, given: Inputs) -> "Usual":
        """Each round takes its terminal F from the round before's recent years."""
        count = given.true_ages
        recent = slice(-_YEARS - 1, None), slice(count)
        catch, tabled = given.catch[recent], given.natural_mortality
        natural = (
            np.full_like(catch, given.level_mortality or _USUAL_M)
            if tabled is None
            else tabled[recent]
        )
        terminal = np.full(count, _FIRST_F)
        for _ in range(_ROUNDS):
            fishing = vpa.from_terminal(catch, natural, terminal, min(3, count - 1))[1]
            terminal = np.clip(fishing[:-1].mean(axis=0), 1e-5, 2.0)
        full = int(np.argmax(terminal >= _NEARLY_FULL * np.median(terminal[count // 2 :])))
        level = terminal[full:].mean()
        shares = np.where(np.arange(count) < full, terminal / level, 1.0)
        return cls(_rounded(max(level, 0.05)), int(given.ages[full]), tuple(map(_rounded, shares)))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
