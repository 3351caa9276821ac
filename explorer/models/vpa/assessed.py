"""What follows from any assessment that gives numbers and fishing mortality at age."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.advice.stock import Present
from explorer.data import AtAge, InputError, at_age, peeled_at_age
from explorer.equations import Array
from explorer.models.model import Model, Ranges
from explorer.models.parameters import Choice, Quantity, Setting
from explorer.models.questions import Question
from explorer.models.results import Table, Track, Variable
from explorer.models.values import Values
from explorer.models.vpa import onward, onward_recruits
from explorer.models.vpa.assessed_inputs import MOST_M, Inputs

_FEWEST_YEARS = 3
_SUMMARY, _AHEAD = "Summary", "Projections and reference points"


def whole(default: int, label: str, unit: str, doc: str, low: int, high: int, **more: Any) -> Any:
    ends = low, high
    return Quantity(
        default, label=label, symbol="", unit=unit, doc=doc, whole=True, bounds=ends, **more
    )


@dataclass(frozen=True, eq=False)
class Estimates:
    """Numbers at the start of each year, and F in it. Each is shaped (batch, year, age)."""

    numbers: Array
    fishing: Array


class Assessed(Model):
    """An assessment by age. It declares `estimate`; the summary, tables and advice follow."""

    group = Question.AGES

    natural_mortality = Quantity(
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
        {name: form.words for name, form in onward_recruits.FORMS.items()},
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
            tables = self.understand(data).replaced(**tables)  # type: ignore[union-attr]
        super().__init__(tables or data, **values)

    # What an assessment declares

    def estimate(self, p: Values) -> Estimates:
        """Over the years and ages of `inputs`, with any plus group last; NaN where infeasible."""
        raise NotImplementedError

    def followed(self) -> int | None:
        """The year class to pick out in the plots."""
        return None

    # What follows from it

    def aligned(self) -> AtAge:
        """The data by year and age, with the chosen plus group."""

        def pool() -> AtAge:
            stock, age = at_age(self.data), self.value("plus_group")
            return stock if age == "data" else stock.pooled(int(age))

        return self.remember("aligned", (self.data, self.plus_group), pool)

    def inputs(self) -> Inputs:
        return self.remember(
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

    def estimates(self, p: Values) -> Estimates:
        def estimate() -> Estimates:
            with np.errstate(all="ignore"):
                return self.estimate(p)

        if p.are_current(self):
            return self.remember("estimates", self.signature(), estimate)
        return estimate()

    def current(self) -> Estimates:
        return self.estimates(Values(self))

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

    def summary_series(
        self, p: Values | None = None, found: Estimates | None = None
    ) -> dict[str, Track]:
        """The summary by year, of these estimates or else of those at `p`."""
        p, given, chosen = p or Values(self), self.inputs(), self.mean_ages()
        found, maturity = found or self.estimates(p), self.maturity()
        numbers, fishing, (fish, mass, factor) = found.numbers, found.fishing, given.units
        ages = dict.fromkeys(np.array(given.labels)[chosen][[0, -1]])
        rows = {
            "recruits": (f"Recruits at age {given.ages[0]}", numbers[..., 0], fish),
            "abundance": ("Stock in numbers", numbers.sum(axis=-1), fish),
        }
        if given.stock_weights is not None:
            weighed = numbers * given.stock_weights * factor
            rows["biomass"] = "Biomass", weighed.sum(axis=-1), mass
            if maturity is not None:
                dead = given.f_before_spawning * fishing + given.m_before_spawning * self.natural(p)
                rows["ssb"] = "Spawning stock", (weighed * maturity * np.exp(-dead)).sum(-1), mass
        if given.catch_weights is not None:
            landed = (given.catch * given.catch_weights).sum(axis=-1) * factor
            rows["landings"] = "Catch in weight", landed[None], mass
        label = f"Mean F, {'ages' if len(ages) > 1 else 'age'} {'–'.join(ages)}"
        rows["mean_f"] = label, fishing[..., chosen].mean(axis=-1), "per year"
        return {
            name: Track(name, label, given.years, values, unit=unit)
            for name, (label, values, unit) in rows.items()
        }

    def true_series(self, name: str) -> Mapping[int, float]:
        """A simulated stock's summary by year, with its mean F over the chosen ages."""
        stock = self.aligned()
        if name != "mean_f" or stock.true_fishing_mortality is None:
            return dict(self.data.about.true_series.get(name, {}))
        means = stock.true_fishing_mortality[:, self.mean_ages()].mean(axis=1)
        return dict(zip(stock.years.tolist(), means.tolist(), strict=True))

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

    def trajectories(self, p: Values) -> list[Track]:
        found = self.summary_series(p)
        return [found[name] for name in (self.stock_measure(), "mean_f", "recruits")]

    def derive(self, p: Values) -> list[Variable]:
        doc = f"In {self.last_year()}, the last year of the catches."
        return [
            Variable(one.name, one.label, one.values[:, -1], one.unit, doc, headline=True)
            for one in Assessed.trajectories(self, p)
        ]

    def by_age(self, values: Array, unit: str = "") -> list[Variable]:
        """A table with a row for each year, and a column named for each age."""
        given = self.inputs()
        columns = zip(given.ages, given.labels, values.T, strict=True)
        return [
            Variable("year", "Year", given.years, exact=True),
            *(Variable(str(age), f"Age {label}", column, unit) for age, label, column in columns),
        ]

    def picked(self, columns: Sequence[str]) -> list[tuple[int, int]]:
        """The followed year class's rows and columns, in a table that may be by year and age."""
        given = self.inputs()
        names = [name.removeprefix("age") for name in columns[: len(given.ages) + 1]]
        if names != ["year", *map(str, given.ages)]:
            return []
        rows, ages = given.diagonal(self.followed())
        return list(zip(rows.tolist(), (ages + 1).tolist(), strict=True))

    def tabulate(self, p: Values) -> dict[str, Table]:
        given, found = self.inputs(), self.estimates(p)
        summary = self.summary_series(p, found).values()
        return {
            "sheet": [
                Variable("year", "Year", given.years, exact=True),
                *(Variable(one.name, one.label, one.values[0], one.unit) for one in summary),
            ],
            "numbers": lambda: self.by_age(found.numbers[0], given.units.fish),
            "fishing_mortality": lambda: self.by_age(found.fishing[0]),
            "catch": lambda: self.by_age(given.catch, given.units.fish),
        }

    def trouble(self) -> str | None:
        found, given = self.current(), self.inputs()
        if not len(lost := np.argwhere(~np.isfinite(found.numbers[0] + found.fishing[0]))):
            return super().trouble()
        year, age = given.years[lost[-1, 0]], given.labels[lost[-1, 1]]
        return f"At these values no stock gives the catch at age {age} in {year}."

    def assumptions(self) -> list[str]:
        given, said = self.inputs(), super().assumptions()
        if level := given.level_mortality:
            if level != self.natural_mortality:
                said.append(
                    f"Took M as {self.natural_mortality:g}, in place of the data's {level:g}."
                )
        elif given.natural_mortality is None:
            said.append(f"With no table of M, took it as {self.natural_mortality:g} at every age.")
        elif self.natural_mortality != type(self).natural_mortality:
            said.append("M comes from its table, so the parameter natural_mortality is not used.")
        if missing := onward.missing(self):
            said.append(missing)
        elif given.maturity is None:
            said.append(f"Took every fish of age {self.mature_from} or more to be mature.")
        return [*said, *given.notes]

    def last_year(self) -> int:
        return int(self.inputs().years[-1])

    def peeled(self, years: int) -> Self:
        if years > (most := max(len(self.inputs().years) - _FEWEST_YEARS, 0)):
            raise InputError(f"Peel {most} years at most: an assessment needs {_FEWEST_YEARS}.")
        twin = self.clone()
        twin.data = peeled_at_age(self.data, years)
        return twin

    def compared(self) -> list[Track]:
        return Assessed.trajectories(self, Values(self))

    def present(self, p: Values) -> Present:
        """The survivors of the last year, from which projections start."""
        return onward.present(self, p)

    def stock_and_recruits(self, curve: str | None = None) -> Any:
        """A recruitment curve, by its name in the catalogue, fitted to this assessment's pairs."""
        return onward.stock_and_recruits(self, curve)

    def per_recruit(self) -> Any:
        """Reference points from this assessment's selection, weights, maturity, M and recruits."""
        return onward.per_recruit(self)

    def sequels(self) -> Mapping[str, Callable[[], Model]]:
        if onward.missing(self):
            return {}
        return {"Stock and recruitment": self.stock_and_recruits, "Per recruit": self.per_recruit}
