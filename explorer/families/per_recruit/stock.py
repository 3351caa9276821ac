"""What the reference points share: searching along F, and a life history from a table."""

from dataclasses import dataclass

import numpy as np

from explorer.core.results import Output
from explorer.core.values import Values
from explorer.data import Data
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array, cohort, reference
from explorer.equations.mortality import baranov
from explorer.families.life_history.schedules import Schedule
from explorer.families.per_recruit.data import SCHEDULES

PER_RECRUIT = {
    "Of one recruit, l survive to each age; s is selectivity": (
        r"l_{a+1} = l_a e^{-Z_a} \qquad Z_a = M + s_a F"
    ),
    "Spawners per recruit, at the start of the year; w is weight and m maturity": (
        r"\phi(F) = \sum_a l_a w_a m_a"
    ),
}


def fishing_for(life: Schedule, spawners_per_recruit: Array | float) -> Array:
    """The F that leaves so many kilograms of spawners for each recruit."""
    return reference.falls_to(lambda f: life.per_recruit(f)[1], spawners_per_recruit)


def likely_fishing(natural_mortality: float) -> float:
    """An F that is beyond most reference points, for the end of a slider or an axis."""
    return float(f"{np.clip(8 * natural_mortality, 0.2, 3):.1g}")


@dataclass(frozen=True, eq=False)
class TabulatedSchedule(Schedule):
    """`weight` is that in the stock. The last two are the shares of F and M before spawning."""

    catch_weight: Array
    f_before: Array
    m_before: Array

    def per_recruit(self, fishing: Array | float) -> tuple[Array, Array]:
        rate = np.atleast_2d(fishing)[..., None] * self.selectivity[:, None]
        natural = self.natural_mortality[:, None]
        alive = cohort.survivorship(natural + rate, self.plus_group)
        spawning = alive * np.exp(-self.f_before[:, None] * rate - self.m_before[:, None] * natural)
        return (
            (baranov(alive, rate, natural) * self.catch_weight[:, None]).sum(axis=-1),
            (spawning * (self.weight * self.maturity)[:, None]).sum(axis=-1),
        )


@dataclass(frozen=True, eq=False)
class TabulatedLife:
    """A life history that `data` give age by age, as an assessment does."""

    data: Data
    plus_group: bool

    @property
    def ages(self) -> Array:
        """The ages of the table."""
        return self.data.arrays["age"]

    def _kilograms(self) -> dict[str, float]:
        """In the unit of each column of weights. One that gives none is like the other, or NaN."""
        names = [name for name in ("stock_weight", "catch_weight") if name in self.data.arrays]
        stated = [self.data.units[name] for name in names if self.data.units[name]] or [""]
        return {name: kilograms(self.data.units[name] or stated[0]) for name in names}

    def _weights(self, name: str) -> Array:
        name = name if name in self.data.arrays else "stock_weight"
        return self.data.arrays[name] * np.nan_to_num(self._kilograms()[name], nan=1.0)

    def unstated_units(self) -> list[str]:
        """What was taken for the unit of weight, if the table does not give it."""
        if np.isfinite(list(self._kilograms().values())).all():
            return []
        return [
            "The table gives no unit of weight that can be read, so it is taken to be kg. State "
            "the true unit in the header, as 'stock weight (g)'."
        ]

    def schedule(self, p: Values) -> Schedule:
        """The table's values, which are the same for every parameter set in `p`."""
        return self.current_schedule()

    def current_schedule(self) -> Schedule:
        """The table's values."""
        given, none = self.data.arrays, np.zeros_like(self.ages)
        return TabulatedSchedule(
            none[None] * np.nan,
            self._weights("stock_weight")[None],
            given["maturity"][None],
            given["selectivity"][None],
            given["natural_mortality"][None],
            int(self.ages[0]),
            self.plus_group,
            self._weights("catch_weight")[None],
            given.get("f_before_spawning", none)[None],
            given.get("m_before_spawning", none)[None],
        )

    def mismatch(self) -> str | None:
        """Why the table describes no spawning stock, if it does not."""
        if self.current_schedule().unfished_spawners() > 0:
            return None
        return "No age has both a weight and mature fish, so there are no spawners."

    def columns(self, p: Values) -> list[Output]:
        """The table by age, whatever the parameters `p`."""
        given, units = self.data.arrays, self.data.units
        ages, *others = (role for role in SCHEDULES.roles if role.name in given)
        return [
            Output("age", ages.label, self.ages.astype(int), exact=True),
            *(Output(r.name, r.label, given[r.name], units[r.name], source=r.name) for r in others),
        ]
