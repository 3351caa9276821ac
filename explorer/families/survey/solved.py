"""What the two methods that lean on surveys share: one solution, or words on why none."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.core.deferring import Deferring
from explorer.core.parameters import Number
from explorer.core.questions import Question
from explorer.core.results import Output
from explorer.core.settable import T
from explorer.core.solving import SelfSolving, stacked
from explorer.core.values import Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.families.simulated.spoilable import Spoilable


class Solved(Spoilable, SelfSolving, Deferring):
    """A method that is solved afresh for each set of parameters."""

    group = Question.MISLEADING

    # What a method declares

    def solve(self) -> Any:
        """The estimates at the current settings, or an InputError that says why there are none."""
        raise NotImplementedError

    def figures(self) -> list[Output]:
        """The quantities at the current settings."""
        raise NotImplementedError

    # What follows from it

    def kept(self, name: str, compute: Callable[[], T]) -> T:
        return self.cached(name, self.signature(), compute)

    def _outcome(self) -> Any:
        def attempt() -> Any:
            try:
                with np.errstate(all="ignore"):
                    return self.solve()
            except InputError as error:
                return str(error)

        return self.kept("outcome", attempt)

    def solution(self) -> Any:
        """None if there is `infeasible_reason`."""
        return None if self.infeasible_reason() else self._outcome()

    def infeasible_reason(self) -> str | None:
        return outcome if isinstance(outcome := self._outcome(), str) else None

    def derive(self, p: Values) -> list[Output]:
        if p.are_current(self):
            return self.figures()
        names = [name for name, one in self.settings().items() if isinstance(one, Number)]
        rows, twin = [], self.clone()
        for values in np.hstack([getattr(p, name) for name in names]).tolist():
            pairs = zip(names, values, strict=True)
            twin.restore({k: type(self.value(k))(value) for k, value in pairs})
            rows.append(twin.figures())
        return stacked(rows)

    def true_table(self, name: str, years: Any, ages: Any) -> Array | None:
        """A simulated stock's "numbers" or "fishing_mortality" on these labels."""
        series = [self.used().about.true_series.get(f"{name}:{age}", {}) for age in ages]
        if not all(series):
            return None
        return np.array([[one.get(year, np.nan) for one in series] for year in years.tolist()])


def by_age(years: Any, ages: Any, table: Array, unit: str = "") -> list[Output]:
    columns = zip(ages, table.T, strict=True)
    return [
        Output("year", "Year", years, exact=True),
        *(Output(str(age), f"Age {age}", column, unit) for age, column in columns),
    ]


def on_labels(table: Array, own: tuple[Any, Any], years: Any, ages: Any) -> Array:
    """A table whose labels are `own`, on other years and ages. NaN where it has none."""
    found = np.full((len(years), len(ages)), np.nan)
    found[np.ix_(np.isin(years, own[0]), np.isin(ages, own[1]))] = table[
        np.ix_(np.isin(own[0], years), np.isin(own[1], ages))
    ]
    return found
