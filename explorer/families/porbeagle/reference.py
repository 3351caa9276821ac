"""Equilibria under one fleet, and the reference points of Gibson and Campana (2005)."""

from dataclasses import dataclass

import numpy as np

from explorer.equations import Array, cohort, reference
from explorer.families.porbeagle.life import Life

# The paper steps the harvest rate u by 0.0025, and reports F = -ln(1 - u).
GRID = -np.log1p(-0.0025 * np.arange(398))
_NUMBERS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class ReferencePoints:
    """Each is shaped (batch,), and is NaN where no rate of fishing gives it."""

    f_msy: Array
    f_collapse: Array
    f_35: Array
    f_45: Array
    msy: Array
    spawners_msy: Array
    spawners_per_recruit: Array  # with no fishing


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """F is shaped (batch or 1, many), and the results (batch, many)."""

    life: Life
    selectivity: Array  # (batch, sex, age)

    def per_recruit(self, fishing: Array) -> tuple[Array, Array]:
        """Tonnes of yield, and mature females, for each recruit of either sex."""
        life, found = self.life, []
        tonnes = np.sqrt(life.survival) * life.weight / 1000
        step = max(1, _NUMBERS_AT_ONCE // self.selectivity.size)
        for first in range(0, fishing.shape[1], step):
            rate = -np.expm1(-fishing[:, first : first + step, None, None])
            taken = rate * self.selectivity[:, None]
            mortality = -np.log(life.survival[:, None] * (1 - taken))
            alive = cohort.survivorship(mortality, plus_group=True) / 2
            mothers = (alive[:, :, 0] * life.maturity[:, None, 0]).sum(axis=-1)
            found.append((cohort.total(alive * taken, tonnes[:, None]), mothers))
        return np.hstack([one[0] for one in found]), np.hstack([one[1] for one in found])

    def _balance(self, tonnes: Array, mothers: Array) -> tuple[Array, Array]:
        lifetime = self.life.alpha[:, None] * mothers
        recruits = self.life.ceiling[:, None] * np.maximum(1 - 1 / lifetime, 0)
        return recruits * tonnes, recruits * mothers

    def sustained(self, fishing: Array) -> tuple[Array, Array]:
        """The yield and the spawners at which the stock settles."""
        return self._balance(*self.per_recruit(fishing))

    def points(self, on_grid: bool = True) -> ReferencePoints:
        """At the nearest step of the paper's grid, or else solved to six digits."""
        tonnes, mothers = self.per_recruit(GRID[None] if on_grid else np.zeros((1, 1)))
        unfished, alpha = mothers[:, :1], self.life.alpha[:, None]

        def falls_to(level: Array) -> Array:
            if not on_grid:
                return reference.falls_to(lambda f: self.per_recruit(f)[1], level)[:, 0]
            nearest = GRID[np.abs(mothers - level).argmin(axis=1)]
            return np.where(mothers[:, -1] < level[:, 0], nearest, np.nan)

        if on_grid:
            best = self._balance(tonnes, mothers)[0].argmax(axis=1)
            f_msy = np.where(best < len(GRID) - 1, GRID[best], np.nan)
        else:
            f_msy = reference.peak(lambda f: self.sustained(f)[0])[:, 0]
        viable = np.where(alpha * unfished > 1, 1.0, np.nan)[:, 0]
        msy, spawners = self.sustained((f_msy * viable)[:, None])
        return ReferencePoints(
            f_msy * viable,
            falls_to(1 / alpha) * viable,
            falls_to(0.35 * unfished),
            falls_to(0.45 * unfished),
            msy[:, 0],
            spawners[:, 0],
            unfished[:, 0],
        )
