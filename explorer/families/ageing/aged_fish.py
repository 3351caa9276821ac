"""The fish that were aged, as a key for any length classes."""

from dataclasses import dataclass

import numpy as np

from explorer.data import Data, InputError
from explorer.data.kinds.age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths, Reading, classes_of, overlap
from explorer.equations import Array
from explorer.families.ageing import equations


@dataclass(frozen=True, eq=False)
class AgedFish:
    """`counts` is (year, class, age). Fish with no year are all under one, and `years` is empty."""

    years: Labels
    edges: Array
    ages: Labels
    counts: Array

    def in_classes(self, seen: Lengths) -> Array:
        counts = overlap(self.edges, seen.reach).T @ self.counts
        if not counts.any():
            raise InputError(
                f"The aged fish are {self.edges[0]:g} to {self.edges[-1]:g} cm long, and those to "
                f"be aged {seen.edges[0]:g} to {seen.edges[-1]:g}. Head each table's lengths with "
                "their unit, as 'length (mm)'."
            )
        return counts

    def keys(self, seen: Lengths, ages: Labels) -> Array:
        """Each year's own key, or that of all years together if it has none."""
        nearest = np.clip(self.ages, ages[0], ages[-1])[:, None] == ages
        counts = self.in_classes(seen) @ nearest
        pooled = equations.forward_key(counts.sum(axis=0), seen.midpoints)
        own = {
            year: np.where(one.any(axis=1, keepdims=True), equations.scaled(one), pooled)
            for year, one in zip(self.years.tolist(), counts, strict=False)
        }
        return np.array([own.get(year, pooled) for year in seen.years.tolist()])

    def raised(self, catch: Lengths) -> Array:
        """The catch of the years that were aged, by age and class.

        Otoliths are often taken by the class, so only after raising do they show lengths at age.
        """
        years = np.isin(catch.years, self.years) & catch.sampled
        years = years if years.any() else catch.sampled
        return np.einsum("yl,yla->al", catch.numbers[years], self.keys(catch, self.ages)[years])


def aged_fish(data: Data, reading: Reading) -> AgedFish:
    columns = data.arrays
    if "count" in columns:
        edges, classes = classes_of(data, reading)
    else:  # a row for each fish, which lies just above its length as measured
        lengths = (columns["length"] * reading.scale(data)).round(1)
        edges = np.unique(np.append(lengths, lengths + 0.01))
        classes = np.searchsorted(edges, lengths)
    age = columns["age"].astype(int)
    ages = np.arange(age.min(), max(age.max(), age.min() + 1) + 1)
    years, rows = np.unique(columns.get("year", 0 * age).astype(int), return_inverse=True)
    if len(years) * len(edges) * len(ages) > 2e7:
        raise InputError(f"{data.about.title} has too many lengths. Round them to the centimetre.")
    counts = np.zeros((len(years), len(edges) - 1, len(ages)))
    np.add.at(counts, (rows, classes, age - ages[0]), columns.get("count", 1.0))
    return AgedFish(years if "year" in columns else years[:0], edges, ages, counts)
