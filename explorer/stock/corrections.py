"""Cells that were corrected in one reading of a file, found again in another.

A file of fish is read for growth, and for weight. Each reading has its own columns, and leaves out
the fish that lack one, so the two share cells and not tables.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data import Data
from explorer.stock import strict

_MOST = 200  # cells: any more are another table, and not a correction


@dataclass(frozen=True)
class Correction:
    """The `former` values of the cell in this `column` and `row`, from 0, of some whole data."""

    column: str
    row: int
    former: tuple[float, ...]


def after_edit(known: Sequence[Correction], old: Data, new: Data) -> tuple[Correction, ...]:
    """The corrections that are `known` of the `old` data, and those that made the `new` of them."""
    if old.parts or _size(old) != _size(new):  # so its rows are no longer where they were
        return ()
    former = {(one.column, one.row): one.former for one in known}
    for name in old.arrays.keys() & new.arrays.keys() - old.categories.keys():
        for row in map(int, np.flatnonzero(np.abs(old[name] - new[name]) > 0)):
            former[name, row] = (*former.get((name, row), ()), float(old[name][row]))
    found = tuple(Correction(*cell, values) for cell, values in former.items())
    return found if len(found) <= _MOST else ()


def lacking(
    made: Sequence[Correction], corrected: Data, data: Data
) -> dict[tuple[int, str], float]:
    """By row and column, the values that `data` lack of those `made` in the `corrected` data."""
    found = {}
    for one in made:
        name = one.column
        shared = name in data.arrays and name in corrected.arrays and not data.parts
        if shared and data.units[name] == corrected.units[name] and one.row < _size(corrected):
            value, row = float(corrected[name][one.row]), _same_fish(one, corrected, data)
            if row is not None and np.isfinite(value) and data[name][row] != value:
                found[row, name] = value
    return found


def _same_fish(correction: Correction, corrected: Data, data: Data) -> int | None:
    """The one row of `data` with a former value, and that agrees in all else, a neighbour too."""
    name, row = correction.column, correction.row
    rows = np.flatnonzero(np.isin(data[name], correction.former))
    for other in data.arrays.keys() & corrected.arrays.keys() - {name, *data.categories}:
        ours, theirs = data[other][rows], corrected[other][row]
        rows = rows[(ours == theirs) | (np.isnan(ours) & np.isnan(theirs))]
    if _size(data) == _size(corrected) and row in rows:
        return row
    ours, theirs = (np.pad(one[name], 1, constant_values=np.nan) for one in (data, corrected))
    rows = rows[(ours[rows] == theirs[row]) | (ours[rows + 2] == theirs[row + 2])]
    return int(rows[0]) if len(rows) == 1 else None


def _size(data: Data) -> int:
    return len(next(iter(data.arrays.values())))


def read(plain: Any, what: str) -> Correction:
    """The correction that was stored as `plain`. `what` names it in an error."""
    found = strict.record(plain, what, "column", "row", "former")
    row, former = (
        strict.number(found["row"], what),
        strict.items(found["former"], what, strict.number),
    )
    if row < 0:
        raise strict.damaged(f"{what} must be in a row of the data")
    return Correction(strict.text(found["column"], what), int(row), tuple(former))
