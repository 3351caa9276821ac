"""Which of some data are used: a range of years, and the points that are left out."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import InputError
from explorer.data.recognising.roles import Values
from explorer.data.years import Years

T = TypeVar("T")
Point = tuple[str, int]  # a column, and the position of a row
Rows = Mapping[str, NDArray[np.intp]]  # for each column, where its rows stood before


@dataclass(frozen=True)
class Selection:
    """The years from `first` to `last`, less the points `left_out`. An end that is None is open."""

    first: int | None = None
    last: int | None = None
    left_out: frozenset[Point] = frozenset()

    @property
    def cuts_years(self) -> bool:
        """Whether either end is closed."""
        return (self.first, self.last) != (None, None)

    def holds(self, years: Values) -> NDArray[np.bool_]:
        """Which of these `years` are in the range. What has no year is in any."""
        first = -np.inf if self.first is None else self.first
        last = np.inf if self.last is None else self.last
        return np.asarray(~((years < first) | (years >= last + 1)))

    def between(self, years: Years | None, span: Years | None) -> "Selection":
        """With other `years`, of data that have this `span`. None is all of them."""
        if years is None:
            return replace(self, first=None, last=None)
        if span is None:
            raise InputError("These data have no column of years, so no years can be chosen.")
        first, last = years
        if first > span[1] or last < span[0]:
            raise InputError(
                f"There are no data from {first} to {last}: they run from {span[0]} to {span[1]}."
            )
        return replace(
            self, first=first if first > span[0] else None, last=last if last < span[1] else None
        )

    def points_in(self, old: Mapping[str, Values], new: Mapping[str, Values]) -> frozenset[Point]:
        """Those of its points, among the `old` columns, whose columns the `new` have unchanged."""
        names = {name for name, _ in self.left_out}
        same = {name for name in names if np.array_equal(old[name], new.get(name, ()), True)}
        return frozenset(point for point in self.left_out if point[0] in same)

    def moved(self, rows: Rows) -> "Selection":
        """With its points where they stand among these `rows`. Those that are gone are dropped."""
        places = {
            column: {old: new for new, old in enumerate(rows[column].tolist())}
            for column in {column for column, _ in self.left_out} & rows.keys()
        }
        found = ((c, places[c][row]) for c, row in self.left_out if row in places.get(c, ()))
        return replace(self, left_out=frozenset(found))


def span_of(columns: Iterable[Values]) -> Years | None:
    """The first and the last year in some `columns`, if they have any."""
    years = np.concatenate([[], *columns])
    years = years[np.isfinite(years)]
    return (int(years.min() // 1), int(years.max() // 1)) if len(years) else None


def widest(read: Callable[[Selection], T], years: Years, span: Years | None) -> T:
    """What `read` makes of the most years that it accepts, which must include these `years`."""

    def accepts(first: int, last: int) -> bool:
        with suppress(InputError):
            read(Selection(first, last))
            return True
        return False

    with suppress(InputError):
        return read(Selection())
    read(Selection().between(years, span))  # it says what is wrong within the years
    assert span is not None
    first, last = max(years[0], span[0]), min(years[1], span[1])
    earlier, later = range(first - 1, span[0] - 1, -1), range(last + 1, span[1] + 1)
    first -= bisect_left(earlier, True, key=lambda year: not accepts(year, last))
    last += bisect_left(later, True, key=lambda year: not accepts(first, year))
    return read(Selection(first, last))
