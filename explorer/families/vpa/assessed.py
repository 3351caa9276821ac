"""What follows from any assessment that gives numbers and fishing mortality at age."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.advice.stock import Present
from explorer.core.model import Model
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.core.values import Values
from explorer.data import InputError, peeled_at_age
from explorer.equations import Array
from explorer.families.vpa import onward
from explorer.families.vpa.assessed_settings import AssessedSettings

_FEWEST_YEARS = 3


@dataclass(frozen=True, eq=False)
class Estimates:
    """Numbers at the start of each year, and F in it. Each is shaped (batch, year, age)."""

    numbers: Array
    fishing: Array


class Assessed(AssessedSettings):
    """An assessment by age. It declares `estimate`; the summary, tables and advice follow."""

    group = Question.AGES

    # What an assessment declares

    def estimate(self, p: Values) -> Estimates:
        """Over the years and ages of `inputs`, with any plus group last; NaN where infeasible."""
        raise NotImplementedError

    def followed(self) -> int | None:
        """The year class to pick out in the plots."""
        return None

    # What follows from it

    def estimates(self, p: Values) -> Estimates:
        def estimate() -> Estimates:
            with np.errstate(all="ignore"):
                return self.estimate(p)

        if p.are_current(self):
            return self.cached("estimates", self.signature(), estimate)
        return estimate()

    def current(self) -> Estimates:
        return self.estimates(Values(self))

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

    def trajectories(self, p: Values) -> list[Track]:
        found = self.summary_series(p)
        return [found[name] for name in (self.stock_measure(), "mean_f", "recruits")]

    def derive(self, p: Values) -> list[Output]:
        doc = f"In {self.last_year()}, the last year of the catches."
        return [
            Output(one.name, one.label, one.values[:, -1], one.unit, doc, headline=True)
            for one in Assessed.trajectories(self, p)
        ]

    def by_age(self, values: Array, unit: str = "") -> list[Output]:
        """A table with a row for each year, and a column named for each age."""
        given = self.inputs()
        columns = zip(given.ages, given.labels, values.T, strict=True)
        return [
            Output("year", "Year", given.years, exact=True),
            *(Output(str(age), f"Age {label}", column, unit) for age, label, column in columns),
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
                Output("year", "Year", given.years, exact=True),
                *(Output(one.name, one.label, one.values[0], one.unit) for one in summary),
            ],
            "numbers": lambda: self.by_age(found.numbers[0], given.units.fish),
            "fishing_mortality": lambda: self.by_age(found.fishing[0]),
            "catch": lambda: self.by_age(given.catch, given.units.fish),
        }

    def infeasible_reason(self) -> str | None:
        found, given = self.current(), self.inputs()
        if not len(lost := np.argwhere(~np.isfinite(found.numbers[0] + found.fishing[0]))):
            return super().infeasible_reason()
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

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        if onward.missing(self):
            return {}
        return {"Stock and recruitment": self.stock_and_recruits, "Per recruit": self.per_recruit}
