"""A method by age that solves itself, and on a simulated stock has the switches that spoil it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from explorer.data import STOCK_AT_AGE, CompositeData, InputError
from explorer.equations import Array
from explorer.inference.words import listed
from explorer.models.model import Model
from explorer.models.parameters import Choice, Columns, Quantity, Setting
from explorer.models.questions import Question
from explorer.models.results import Variable
from explorer.models.settable import T
from explorer.models.simulated.settings import Simulating
from explorer.models.values import Values

_PATTERNS = {"simulated-ages-steady": "steady", "simulated-ages-rising": "rising"}


class Ticks(Columns):
    """Any of the options that a function of the model gives. Empty means all."""

    __slots__ = ()

    def __init__(self, options: Callable[[Any], Mapping[str, str]], **said: Any) -> None:
        Choice.__init__(self, options, **said)
        self.single = False


class Spoilable(Simulating, Model):
    """A bundled simulated stock is simulated afresh at the switches. Other data are as given."""

    group = Question.MISLEADING
    solves_itself = True
    needs_effort: ClassVar[bool] = False

    # What a method declares

    def solve(self) -> Any:
        """The estimates at the current settings, or an InputError that says why there are none."""
        raise NotImplementedError

    def figures(self) -> list[Variable]:
        """The quantities at the current settings."""
        raise NotImplementedError

    # What follows from it

    @classmethod
    def following(cls, other: Model) -> Self:
        if other.data is None or other.data.schema not in (STOCK_AT_AGE, cls.schema):
            return cls()
        names = [name for name in Simulating.declared() if isinstance(other, Simulating)]
        try:
            return cls(other.data, **{name: other.value(name) for name in names})
        except InputError:
            return cls()

    @property
    def live(self) -> bool:
        return self.data is not None and self.data.about.name in _PATTERNS

    def used(self) -> CompositeData:
        """The data that the method is given."""
        return self.at_age(self.needs_effort) if self.live else self.data

    def settings(self) -> dict[str, Setting]:
        switches = Simulating.declared()
        own = {name: one for name, one in self.declared().items() if name not in switches}
        return own | dict(switches if self.live else {})

    def hidden(self) -> tuple[str, ...]:
        return ("f_change", "change_from") if self.f_pattern == "steady" else ()

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def guess(self) -> dict[str, Any]:
        return {"f_pattern": _PATTERNS[self.data.about.name]} if self.live else {}

    def kept(self, name: str, compute: Callable[[], T]) -> T:
        return self.remember(name, self.signature(), compute)

    def _outcome(self) -> Any:
        def attempt() -> Any:
            try:
                with np.errstate(all="ignore"):
                    return self.solve()
            except InputError as error:
                return str(error)

        return self.kept("outcome", attempt)

    def solution(self) -> Any:
        """None if there is `trouble`."""
        return None if self.trouble() else self._outcome()

    def trouble(self) -> str | None:
        return outcome if isinstance(outcome := self._outcome(), str) else None

    def derive(self, p: Values) -> list[Variable]:
        if p.are_current(self):
            return self.figures()
        names = [name for name, one in self.settings().items() if isinstance(one, Quantity)]
        rows, twin = [], self.clone()
        for values in np.hstack([getattr(p, name) for name in names]).tolist():
            pairs = zip(names, values, strict=True)
            twin.restore({k: type(self.value(k))(value) for k, value in pairs})
            rows.append(twin.figures())
        return [
            replace(same[0], values=np.array([one.values for one in same]))
            for same in zip(*rows, strict=True)
        ]

    def true_table(self, name: str, years: Any, ages: Any) -> Array | None:
        """A simulated stock's "numbers" or "fishing_mortality" on these labels."""
        series = [self.used().about.true_series.get(f"{name}:{age}", {}) for age in ages]
        if not all(series):
            return None
        return np.array([[one.get(year, np.nan) for one in series] for year in years.tolist()])

    def assumptions(self) -> list[str]:
        if not (spoiled := self.spoiled_by()):
            return []
        if self.live:
            return [f"The data are spoiled by {listed(spoiled)}."]
        return ["The switches spoil only the bundled simulated stocks, and not these data."]


def by_age(years: Any, ages: Any, table: Array, unit: str = "") -> list[Variable]:
    columns = zip(ages, table.T, strict=True)
    return [
        Variable("year", "Year", years, exact=True),
        *(Variable(str(age), f"Age {age}", column, unit) for age, column in columns),
    ]


def on_labels(table: Array, own: tuple[Any, Any], years: Any, ages: Any) -> Array:
    """A table whose labels are `own`, on other years and ages. NaN where it has none."""
    found = np.full((len(years), len(ages)), np.nan)
    found[np.ix_(np.isin(years, own[0]), np.isin(ages, own[1]))] = table[
        np.ix_(np.isin(own[0], years), np.isin(own[1], ages))
    ]
    return found
