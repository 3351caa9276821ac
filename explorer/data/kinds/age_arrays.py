"""A stock's catches, surveys and biology as arrays by year and age."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.data.about import Origin
from explorer.data.errors import InputError
from explorer.data.recognising.roles import Values

if TYPE_CHECKING:
    from explorer.data.schemas.composite_data import CompositeData

Labels = NDArray[np.int64]

USUAL_MORTALITY = 0.2
MOST_YEARS, MOST_AGES = 500, 150
BIOLOGY = (
    "natural_mortality",
    "catch_weight",
    "stock_weight",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
TRUTH = ("true_numbers", "true_fishing_mortality")


def _freeze(holder: Any) -> None:
    for field in fields(holder):
        if isinstance(values := getattr(holder, field.name), np.ndarray):
            object.__setattr__(holder, field.name, values := values.view())
            values.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Fleet:
    """A survey or a fishery's `index[year, age]`, per unit of effort, and NaN where missing.

    It fishes from `start` to `end`, which are fractions of the year.
    """

    name: str
    years: Labels
    ages: Labels
    index: Values
    start: float = 0.0
    end: float = 0.0
    effort: Values | None = None
    plus_group: bool = False

    def __post_init__(self) -> None:
        _freeze(self)

    @property
    def timing(self) -> float:
        """The middle of its season, as a fraction of the year."""
        return (self.start + self.end) / 2

    def between(self, first: float, last: float) -> "Fleet":
        """Only the years from `first` to `last`, both included."""
        kept = (self.years >= first) & (self.years <= last)
        effort = None if self.effort is None else self.effort[kept]
        return replace(self, years=self.years[kept], index=self.index[kept], effort=effort)


@dataclass(frozen=True, eq=False)
class AtAge:
    """Tables as `[year, age]` on the labels of the catch. Each fleet keeps its own labels."""

    years: Labels
    ages: Labels
    catch: Values
    natural_mortality: Values
    f_before_spawning: Values
    m_before_spawning: Values
    plus_group: bool = False
    fleets: tuple[Fleet, ...] = ()
    catch_weight: Values | None = None
    stock_weight: Values | None = None
    maturity: Values | None = None
    landings: Values | None = None
    true_numbers: Values | None = None
    true_fishing_mortality: Values | None = None

    def __post_init__(self) -> None:
        _freeze(self)

    @classmethod
    def of(
        cls,
        years: ArrayLike,
        ages: ArrayLike,
        catch: ArrayLike,
        natural_mortality: ArrayLike = USUAL_MORTALITY,
        plus_group: bool = False,
        fleets: Sequence[Fleet] = (),
        landings: ArrayLike | None = None,
        **tables: ArrayLike | None,
    ) -> "AtAge":
        """From tables, or from what broadcasts to them: a value for each age, or one for all."""
        years, ages = np.asarray(years, dtype=np.int64), np.asarray(ages, dtype=np.int64)
        given = {"f_before_spawning": 0.0, "m_before_spawning": 0.0, "catch": catch}
        given |= {name: table for name, table in tables.items() if table is not None}
        full: dict[str, Any] = {
            name: np.array(np.broadcast_to(table, (len(years), len(ages))), dtype=float)
            for name, table in {**given, "natural_mortality": natural_mortality}.items()
        }
        if (weight := full.get("catch_weight", full.get("stock_weight"))) is not None:
            full = {"catch_weight": weight, "stock_weight": weight, **full}
        if landings is not None:
            full["landings"] = np.array(landings, dtype=float)
        return cls(years, ages, plus_group=plus_group, fleets=tuple(fleets), **full)

    def index(self, fleet: Fleet, extra_years: int = 0) -> Values:
        """A fleet's index on these labels, and for some years more. NaN where it has none.

        A fleet's own plus group counts only if it is also that of the catch.
        """
        table = np.full((len(self.years) + extra_years, len(self.ages)), np.nan)
        rows, columns = fleet.years - self.years[0], fleet.ages - self.ages[0]
        dated, aged = (rows >= 0) & (rows < len(table)), (columns >= 0) & (columns < len(self.ages))
        if fleet.plus_group and not (self.plus_group and fleet.ages[-1] == self.ages[-1]):
            aged[-1] = False
        table[np.ix_(rows[dated], columns[aged])] = fleet.index[np.ix_(dated, aged)]
        return table

    def peeled(self, years: int) -> "AtAge":
        """As things stood some years earlier. A survey that runs past the catch still does."""
        if not 0 <= years < len(self.years):
            raise InputError(f"Cannot take {years} years off a catch of {len(self.years)} years.")
        fleets = [f.between(0, max(f.years[-1], self.years[-1]) - years) for f in self.fleets]
        return self._rows(slice(len(self.years) - years), fleets)

    def since(self, year: int) -> "AtAge":
        """Without the years before `year`."""
        if year > self.years[-1]:
            raise InputError(f"The catch ends in {self.years[-1]}, before {year}.")
        fleets = [fleet.between(year, np.inf) for fleet in self.fleets]
        return self._rows(slice(max(0, int(year - self.years[0])), None), fleets)

    def _rows(self, rows: slice, fleets: list[Fleet]) -> "AtAge":
        cut = self._tables("years", "catch", "landings", *BIOLOGY, *TRUTH)
        left = tuple(fleet for fleet in fleets if np.isfinite(fleet.index).any())
        return replace(self, fleets=left, **{name: table[rows] for name, table in cut.items()})

    def _tables(self, *names: str) -> dict[str, Any]:
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    def pooled(self, age: int) -> "AtAge":
        """With a plus group at `age`: numbers are summed, and the rest averaged over the catch."""
        if not self.ages[0] < age <= self.ages[-1]:
            raise InputError(
                f"The plus group must start at an age from {self.ages[0] + 1} to {self.ages[-1]}."
            )
        last = int(age - self.ages[0])
        shares = self.catch[:, last:].copy()
        shares[shares.sum(axis=1) == 0, 0] = 1
        shares /= shares.sum(axis=1, keepdims=True)
        tables = self._tables("catch", *BIOLOGY, *TRUTH)
        for name, table in tables.items():
            older = table[:, last:] * (1 if name in ("catch", "true_numbers") else shares)
            tables[name] = np.column_stack([table[:, :last], older.sum(axis=1)])
        return replace(self, ages=self.ages[: last + 1], plus_group=True, **tables)

    def to_data(
        self, title: str = "A simulated stock", kind: Origin = "simulated"
    ) -> "CompositeData":
        """The same as data that a model takes, and that can be saved."""
        from explorer.data.kinds.stock_at_age import from_arrays

        return from_arrays(self, title, kind)
