"""One series of catch at age from a table of many years: a year, a cohort, or all pooled."""

from dataclasses import dataclass

import numpy as np

from explorer.core.parameters import Options
from explorer.data import Data, InputError
from explorer.equations import Array

FEWEST_AGES = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Catch by ascending age. `plain` is false from the youngest plus group on."""

    age: Array
    catch: Array
    plain: np.ndarray

    def limb(self) -> tuple[int, int]:
        """The ages from the peak to the last with a catch; at least two that have one."""
        caught = self.plain & (self.catch > 0)
        age, catch = self.age[caught], self.catch[caught]
        if len(age) < 2:
            raise InputError(
                "A catch curve needs a catch at two or more ages besides a plus group, and these "
                f"data have {len(age)}."
            )
        return int(age[catch[:-1].argmax()]), int(age[-1])


def _labels(data: Data) -> dict[str, Array]:
    year = data.arrays["year"]
    return {"year": year, "cohort": year - data.arrays["age"]}


def samples(data: Data) -> Options:
    """The samples with enough ages, under names such as 'year-1990' and 'cohort-1984'."""
    if not data.columns["year"]:
        return {"all": "All"}
    offered = {"all": "All years pooled"}
    caught = (data.arrays["catch"] > 0) & (data.arrays["plus"] == 0)
    for kind, labels in _labels(data).items():
        found, ages = np.unique(labels[caught], return_counts=True)
        offered |= {f"{kind}-{n:g}": f"{kind.title()} {n:g}" for n in found[ages >= FEWEST_AGES]}
    return offered


def draw(data: Data, name: str) -> Sample:
    age, catch, plus = (data.arrays[role] for role in ("age", "catch", "plus"))
    if name != "all":
        kind, _, label = name.partition("-")
        rows = _labels(data)[kind] == float(label)
        age, catch, plus = age[rows], catch[rows], plus[rows]
    ages, group = np.unique(age, return_inverse=True)
    plain = ages < age[plus == 1].min(initial=np.inf)
    return Sample(ages, np.bincount(group, catch).astype(float), plain)
