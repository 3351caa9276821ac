"""What any assessment by age assumes: M, maturity, the plus group and the ages of its mean F."""

from typing import Any

import numpy as np

from explorer.core.model import Model, Ranges
from explorer.core.parameters import Choice, Number, Setting, whole
from explorer.core.values import Values
from explorer.data import AtAge, at_age
from explorer.equations import Array
from explorer.families.recruitment.batch import BATCH_FORMS
from explorer.families.vpa.assessed_inputs import MOST_M, Inputs

_SUMMARY, _AHEAD = "Summary", "Projections and reference points"


class AssessedSettings(Model):
    """The settings, and the data as those settings make them."""

    natural_mortality = Number(
        0.2,
        label="Natural mortality",
        symbol="M",
        unit="per year",
        doc="The same at every age and in every year. A table in which it varies takes its place.",
        positive=True,
        fixed=True,
        bounds=(0, MOST_M),
        span=(0.05, 0.8),
        limits=(0.005, 3.0),
        advice="Catches at age seldom fix M. Take it from the species' longevity.",
    )
    mean_f_from = whole(0, "Mean F from", "age", "Its youngest age.", 0, 200, group=_SUMMARY)
    mean_f_to = whole(200, "Mean F to", "age", "Its oldest age.", 0, 200, group=_SUMMARY)
    mature_from = whole(
        0,
        "Mature from",
        "age",
        "With no table of maturity, fish of this age and older spawn. 0 means that it is unknown.",
        0,
        200,
        group=_SUMMARY,
        scenario=True,
    )
    plus_group = Choice(
        lambda m: {"data": "As in the data"} | {str(a): f"{a}+" for a in at_age(m.data).ages[4:]},
        label="Plus group",
        doc="Fish of this age and older are pooled. Do so where old ages have few or no catches.",
    )
    recruitment_curve = Choice(
        BATCH_FORMS,
        label="Recruitment",
        doc="Fitted to this assessment's own spawners and recruits. The hockey stick is level "
        "down to the smallest stock seen, and falls in proportion below it.",
        group=_AHEAD,
        scenario=True,
    )
    recent_years = whole(
        3,
        "Years averaged",
        "years",
        "The future has the mean selection, weights, maturity and M of so many last years.",
        1,
        100,
        span=(1, 10),
        group=_AHEAD,
        scenario=True,
    )

    def __init__(self, data: Any = None, **values: Any) -> None:
        """Tables may be given by name, as `catch=`. A number for `natural_mortality` is M."""
        roles = ("fleets", *(one.name for one in getattr(self.schema, "members", ())))
        tables = {
            name: values.pop(name)
            for name in roles
            if name in values and not (name in self.declared() and np.isscalar(values[name]))
        }
        if tables and data is not None:
            tables = self.validate_data(data).replaced(**tables)  # type: ignore[union-attr]
        super().__init__(tables or data, **values)

    def aligned(self) -> AtAge:
        """The data by year and age, with the chosen plus group."""

        def pool() -> AtAge:
            stock, age = at_age(self.data), self.value("plus_group")
            return stock if age == "data" else stock.pooled(int(age))

        return self.cached("aligned", (self.data, self._stored_choice("plus_group")), pool)

    def inputs(self) -> Inputs:
        return self.cached(
            "inputs", (self.aligned(),), lambda: Inputs.of(self.data, self.aligned())
        )

    def _overruled(self) -> list[str]:
        """The parameters that the data leave no use for."""
        given = self.inputs()
        unused = {
            "natural_mortality": given.natural_mortality is not None,
            "mature_from": given.maturity is not None or given.stock_weights is None,
        }
        return [name for name, idle in unused.items() if idle]

    def settings(self) -> dict[str, Setting]:
        idle = self._overruled() if self.data else ()
        return {name: one for name, one in super().settings().items() if name not in idle}

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def natural(self, p: Values) -> Array:
        """M, shaped (batch, year, age)."""
        given = self.inputs()
        if given.natural_mortality is not None:
            return given.natural_mortality[None]
        return p.natural_mortality[:, :, None] * np.ones_like(given.catch)

    def maturity(self) -> Array | None:
        given = self.inputs()
        if given.maturity is None and self.mature_from:
            return np.ones_like(given.catch) * (given.ages >= min(self.mature_from, given.ages[-1]))
        return given.maturity

    def mean_ages(self) -> Any:
        """Which ages the mean F is taken over. There is always one."""
        ages = self.inputs().ages
        low, high = np.clip(sorted((self.mean_f_from, self.mean_f_to)), ages[0], ages[-1])
        return (low <= ages) & (ages <= high)

    def stock_measure(self) -> str:
        """The name of the best measure of the stock that the data allow."""
        if self.inputs().stock_weights is None:
            return "abundance"
        return "biomass" if self.maturity() is None else "ssb"

    def guess(self) -> dict[str, Any]:
        given = self.inputs()
        oldest = max(given.true_ages - 2, 0)
        first = min(int(given.catch.sum(axis=0).argmax()), oldest)
        low, high = given.ages[[first, min(first + 4, oldest)]]
        level = {"natural_mortality": given.level_mortality} if given.level_mortality else {}
        return super().guess() | level | {"mean_f_from": int(low), "mean_f_to": int(high)}

    def spans(self) -> Ranges:
        first, last = map(float, self.inputs().ages[[0, -1]])
        ages = dict.fromkeys(("mean_f_from", "mean_f_to"), (first, last))
        if level := self.inputs().level_mortality:
            ages["natural_mortality"] = level / 4, min(level * 4, MOST_M)
        return super().spans() | ages | {"mature_from": (0.0, last)}
