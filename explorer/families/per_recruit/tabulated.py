"""Reference points from schedules that are given age by age, as an assessment gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from explorer.core.parameters import Choice, Setting
from explorer.core.results import Output
from explorer.core.values import Values
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array, cohort
from explorer.equations.mortality import baranov
from explorer.families.life_history.schedules import LifeHistory, Schedule
from explorer.families.per_recruit.data import SCHEDULES
from explorer.families.per_recruit.model import PerRecruit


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


class TabulatedPerRecruit(PerRecruit):
    """Reference points from a table of selectivity, weight, maturity and mortality at age."""

    key = "per-recruit-table"
    title = "Yield per recruit, from a table"
    schema = SCHEDULES
    example = "simulated-schedules"
    equations = {
        **PerRecruit.equations,
        "Where shares p of F and q of M come before spawning, the spawners are fewer": (
            r"\phi(F) = \sum_a l_a w_a m_a e^{-p_a s_a F - q_a M_a}"
        ),
    }

    oldest_fish = Choice(
        {"plus": "Stay (plus group)", "die": "Die"},
        label="Oldest fish",
        doc="Whether the table's last age is a plus group, or fish die after it.",
    )

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        """The table takes the place of the life history's curves."""
        replaced = LifeHistory.declared().keys() - {"oldest_fish"}
        return {name: one for name, one in super().declared().items() if name not in replaced}

    def guess(self) -> dict[str, Any]:
        """The assumed recruitment curve is scaled to these fish."""
        curve, name = self.stock_recruit, "spawners_per_recruit"
        usual = getattr(self.declared()["stock_recruit"].initial(), name)
        if getattr(curve, name, None) != usual:
            return {}
        unfished = self.current_schedule().per_recruit(0.0)[1][0, 0]
        return {f"stock_recruit.{name}": float(f"{unfished:.4g}")} if unfished > 0 else {}

    def ages(self) -> Array:
        return self.data.arrays["age"]

    def _weights(self, name: str) -> Array:
        """In kilograms, which is assumed where the table does not say."""
        name = name if name in self.data.arrays else "stock_weight"
        return self.data.arrays[name] * np.nan_to_num(kilograms(self.data.units[name]), nan=1.0)

    def schedule(self, p: Values) -> Schedule:
        given, none = self.data.arrays, np.zeros_like(self.ages())
        return TabulatedSchedule(
            none[None] * np.nan,
            self._weights("stock_weight")[None],
            given["maturity"][None],
            given["selectivity"][None],
            given["natural_mortality"][None],
            int(self.ages()[0]),
            self.oldest_fish == "plus",
            self._weights("catch_weight")[None],
            given.get("f_before_spawning", none)[None],
            given.get("m_before_spawning", none)[None],
        )

    def highest_f(self) -> float:
        given = self.data.arrays
        natural = np.average(given["natural_mortality"], weights=given["selectivity"])
        return float(f"{np.clip(8 * natural / given['selectivity'].max(), 0.2, 3):.1g}")

    def mismatch(self) -> str | None:
        if self.current_schedule().per_recruit(0.0)[1][0, 0] > 0:
            return None
        return "No age has both a weight and mature fish, so there are no spawners."

    def schedule_columns(self, p: Values) -> list[Output]:
        given, units = self.data.arrays, self.data.units
        ages, *others = (role for role in SCHEDULES.roles if role.name in given)
        return [
            Output("age", ages.label, self.ages().astype(int), exact=True),
            *(Output(r.name, r.label, given[r.name], units[r.name], source=r.name) for r in others),
        ]

    def origins(self) -> str:
        curve = "is assumed" if self.stock_recruit.data is None else "is a guess below its data"
        return (
            "F multiplies the table's selectivity: from an assessment, it is the mean F. MSY and "
            f"the collapse point rest on the recruitment curve, which {curve}."
        )
