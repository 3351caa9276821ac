"""The catch and effort of every fleet that is compared, and the catch once it is corrected."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.data import AtAge, CompositeData, Fleet, at_age
from explorer.equations import Array
from explorer.equations.mortality import baranov
from explorer.families.survey.solved import on_labels

TOTAL, STEADY = "Total catch", "steady"
_SHORTEST_FISHERY = 0.5  # of the year; what is over sooner is taken for a survey


def is_fishery(fleet: Fleet) -> bool:
    return fleet.effort is not None and fleet.end - fleet.start >= _SHORTEST_FISHERY


def _effort(stock: AtAge, fleet: Fleet) -> Array:
    if fleet.effort is None or not is_fishery(fleet):
        return np.ones(len(stock.years))
    return on_labels(fleet.effort[:, None], (fleet.years, [0]), stock.years, [0])[:, 0]


@dataclass(frozen=True, eq=False)
class Records:
    """`catch` is (fleet, year, age) on the stock's labels, and NaN at ages that are not used.

    A survey's catch is its index, at an effort of 1. The trusted fleets come first.
    """

    names: list[str]
    suspect: Any
    catch: Array
    effort: Array

    @classmethod
    def of(
        cls, stock: AtAge, suspects: Collection[str], effort_from: str, ages: Sequence[int]
    ) -> "Records":
        """The total is compared only if it is suspect, and then stands for its effort's fleet."""
        efforts = {one.name: _effort(stock, one) for one in stock.fleets}
        catches = {f.name: stock.index(f) * efforts[f.name][:, None] for f in stock.fleets}
        if TOTAL in suspects:
            catches.pop(effort_from, None)
            catches[TOTAL] = stock.catch
            efforts[TOTAL] = efforts.get(effort_from, np.ones(len(stock.years)))
        names = sorted(catches, key=lambda name: name in suspects)
        used = (min(ages) <= stock.ages) & (stock.ages <= max(ages))
        return cls(
            names,
            np.array([name in suspects for name in names]),
            np.where(used, np.array([catches[name] for name in names]), np.nan),
            np.array([efforts[name] for name in names]),
        )


def true_catch(stock: AtAge) -> Array | None:
    """A simulated stock's. Deaths beyond F and M are read from the fall in its youngest age."""
    numbers, fishing = stock.true_numbers, stock.true_fishing_mortality
    if numbers is None or fishing is None or min(numbers.shape) < 3:
        return None
    known = fishing + stock.natural_mortality
    hidden = np.log(numbers[:-1, 0] / numbers[1:, 1]) - known[:-1, 0]
    natural = stock.natural_mortality + np.append(hidden, hidden[-1])[:, None]
    return baranov(numbers, fishing, natural)


def with_catch(data: CompositeData, catch: Array, without: Collection[str]) -> CompositeData:
    """The data with each catch raised to this table's, less some fleets and any landings."""
    stock, table = at_age(data), data["catch"]
    ratio = np.divide(catch, stock.catch, out=np.ones(catch.shape), where=stock.catch > 0)
    rows = (table.arrays["year"] - stock.years[0]).astype(int)
    columns = (np.minimum(table.arrays["age"], stock.ages[-1]) - stock.ages[0]).astype(int)
    frame = table.frame.assign(catch=table.arrays["catch"] * ratio[rows, columns])
    about, own = (
        replace(
            one,
            name="",
            title=f"Corrected catches: {one.title}",
            kind="simulated" if one.kind == "simulated" else "reconstructed",
        )
        for one in (data.about, table.about)
    )
    gone = {"landings", *(f"index:{name}" for name in without)}
    tables = {key: one for key, one in data.tables.items() if key not in gone}
    said = (
        "The catches were corrected against these same surveys, so agreement between them is no "
        "longer evidence of anything."
    )
    tables["catch"] = replace(table, _frame=frame, about=own)
    return data.schema.assemble(tables, about, [*data.remarks, said])
