"""The chosen surveys on common labels, and what a fit to them says of spawners and recruits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data import CompositeData, Fleet, InputError
from explorer.data.recognising.grid import quote
from explorer.equations import Array
from explorer.equations.reference import falls_to
from explorer.families.survey.data import nearest
from explorer.families.survey.solved import on_labels
from explorer.families.survey.survey_only_equations import SurveyFit, spawners_per_recruit

FEWEST_YEARS, FEWEST_AGES, RECENT_YEARS = 4, 3, 3
_MOST_SLOPES = 3_000_000  # indices times unknowns


def true_ages(fleet: Fleet) -> Any:
    return fleet.ages[: len(fleet.ages) - fleet.plus_group]


def age_range(fleets: Sequence[Fleet]) -> tuple[int, int]:
    first = min(int(one.ages[0]) for one in fleets)
    return first, max(first + 1, *(int(one.ages[-1]) - one.plus_group for one in fleets))


def well_caught(fleet: Fleet) -> tuple[int, int]:
    """From the age caught most, to the last with a hundredth as many."""
    means = np.nan_to_num(fleet.index)[:, : max(len(true_ages(fleet)), 1)].mean(axis=0)
    last = int(np.flatnonzero(means >= means.max() / 100)[-1])
    first = max(min(int(means.argmax()), last - FEWEST_AGES + 1), 0)
    return int(fleet.ages[first]), int(fleet.ages[0]) + max(last, FEWEST_AGES - 1)


@dataclass(frozen=True, eq=False)
class Indices:
    """`index` is (survey, year, age), and the tables of `biology` are (year, age)."""

    fleets: tuple[Fleet, ...]
    years: Any
    ages: Any
    index: Array
    biology: dict[str, Array]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: CompositeData, fleets: Sequence[Fleet], span: Sequence[int]) -> "Indices":
        years = np.arange(min(f.years[0] for f in fleets), max(f.years[-1] for f in fleets) + 1)
        low, high = np.clip(sorted(span), *age_range(fleets))
        ages, notes, biology = np.arange(low, high + 1), [], {}
        index = np.array(
            [
                on_labels(f.index[:, : len(true_ages(f))], (f.years, true_ages(f)), years, ages)
                for f in fleets
            ]
        )
        if zeros := int((index == 0).sum()):
            notes.append(f"Left out the indices that are zero, of which there are {zeros}.")
        weight = "stock_weight" if "stock_weight" in data.tables else "catch_weight"
        for name, key in (("m", "natural_mortality"), ("weight", weight), ("mature", "maturity")):
            if key in data.tables:
                biology[name], lacking = nearest(data[key], years, ages)
                said = f"{data.schema.label(key)}: a year or age that it lacks took the nearest."
                notes += [said] * lacking
        return cls(tuple(fleets), years, ages, index, biology, tuple(notes))

    def require_enough(self) -> None:
        if len(self.years) < FEWEST_YEARS or len(self.ages) < FEWEST_AGES:
            raise InputError(
                f"This needs {FEWEST_YEARS} years and {FEWEST_AGES} ages, and has "
                f"{len(self.years)} and {len(self.ages)}. Widen the ages, or bring more data."
            )
        if self.index.size * 2 * (len(self.years) + len(self.ages)) > _MOST_SLOPES:
            raise InputError("That is too many indices to fit. Take fewer surveys, ages or years.")
        for fleet, index in zip(self.fleets, self.index, strict=True):
            if not (index > 0).any():
                raise InputError(f"{quote(fleet.name)} caught nothing at these ages. Untick it.")


@dataclass(frozen=True, eq=False)
class Replacement:
    """Pairs of spawners and their recruits, and lines through the origin: recruits per spawner."""

    year_classes: Any
    spawners: Array
    recruits: Array
    median: float
    recent: float  # what it takes to replace the spawners at the recent F
    recent_f: float
    f_med: float


def replacement(
    given: Indices, fit: SurveyFit, natural: Array, worth: Array, spawners: Array, chosen: Any
) -> Replacement:
    """Fmed from indices alone (ICES 1999, 1993 meeting, section 3.3). Their unit cancels.

    A negative s is catchability that is still rising, and so does not grow with F.
    """
    lag, recent = int(given.ages[0]), slice(-RECENT_YEARS - 1, -1)
    recruits = fit.numbers[lag:, 0]
    parents = spawners[: len(recruits)]
    known = (parents > 0) & (recruits > 0)
    median = float(np.median(recruits[known] / parents[known])) if known.any() else np.nan
    fishing = fit.fishing[recent].mean(axis=0)
    level = fishing[chosen].mean()
    pattern = np.maximum(fishing, 0) / (level if level > 0 else np.nan)
    others, each = natural[recent].mean(axis=0) + np.minimum(fishing, 0), worth[recent].mean(axis=0)

    def per_recruit(mean_f: Array) -> Array:
        return spawners_per_recruit(mean_f, pattern, others, each)

    return Replacement(
        given.years[: len(recruits)][known],
        parents[known],
        recruits[known],
        median,
        float(1 / per_recruit(np.asarray(level))),
        float(level),
        float(falls_to(per_recruit, 1 / median).item()),
    )
