"""Notes and warnings about a sample that was aged from its lengths."""

from collections.abc import Iterator, Mapping

import numpy as np

from explorer.data import Data
from explorer.data.kinds.length_classes import Lengths
from explorer.data.medium import how_to_add
from explorer.families.ageing import equations
from explorer.families.ageing.data import AgedFish
from explorer.families.ageing.methods import Aged, Gear, Sample
from explorer.inference.checks import Check
from explorer.inference.words import listed

_TOO_MANY = 0.2
_OLDEST_FISH = 100  # years
_SEPARATE = 2.0  # standard deviations between means, below which two ages make one mode


def _unreached(gear: Gear) -> tuple[float, str]:
    """The share of the fish at lengths that no age reaches, and those lengths."""
    lengths = gear.lengths
    lost = np.flatnonzero(~equations.reached(gear.shares) & lengths.numbers.any(axis=0))
    runs = np.split(lost, np.flatnonzero(np.diff(lost) > 1) + 1) if len(lost) else []
    spans = [f"{lengths.edges[run[0]]:g} to {lengths.edges[run[-1] + 1]:g}" for run in runs]
    where = listed([*spans[:3], "more"] if len(spans) > 3 else spans) if spans else ""
    return float(lengths.numbers[:, lost].sum() / lengths.numbers.sum()), where


def out_of_reach(sample: Sample) -> str | None:
    """Why the sample cannot be aged, if too much of the catch is beyond every age."""
    share = _unreached(sample.catch)[0]
    if share <= _TOO_MANY:
        return None
    return (
        f"{share:.0%} of the catch is of lengths that no age reaches. Check the growth, the ages, "
        "and the unit of the lengths."
    )


def _are_ages(lengths: Lengths) -> bool:
    """Whether the "years" are small numbers, over which the fish grow half as long again."""
    years, numbers = lengths.years[lengths.sampled], lengths.numbers[lengths.sampled]
    if len(years) < 3 or years[-1] > _OLDEST_FISH:
        return False
    mean = equations.scaled(numbers) @ lengths.midpoints
    return bool(mean[-1] > 1.5 * mean[0] and np.corrcoef(years, mean)[0, 1] > 0.8)


def warnings(sample: Sample, found: Aged) -> Iterator[Check]:
    """The checks that the `sample`, and the ages `found` in it, fail."""
    if found.non_convergence:
        yield Check("converged", False, "Not converged", found.non_convergence, grave=False)
    if _are_ages(sample.catch.lengths):
        first, last = sample.catch.lengths.years[[0, -1]]
        message = (
            f"The catch's columns were read as the years {first} to {last}, but "
            "the fish lengthen from one to the next as ages do. Give a table of length by "
            f"age {how_to_add('key')}, for the aged fish, and its totals at length as the catch."
        )
        yield Check("years", False, "The years look like ages", message)
    if (share := found.catch[:, -1].sum() / found.catch.sum()) > 0.5:
        message = (
            f"{share:.0%} of the catch was given the oldest age, {sample.ages[-1]}. Raise the "
            "oldest age, or check the growth and the unit of the lengths."
        )
        yield Check("oldest", False, "Most fish are of the oldest age", message, grave=False)


def _overlapping(sample: Sample) -> Iterator[str]:
    gear = sample.catch
    spread = np.sqrt((gear.shares * (gear.lengths.midpoints - gear.mean[:, None]) ** 2).sum(axis=1))
    close = np.diff(gear.mean) < _SEPARATE * (spread[1:] + spread[:-1]) / 2
    if close.any():
        age = sample.ages[close.argmax()]
        yield (
            f"Ages {age} and {age + 1} are the first that are too alike in length to make two "
            "modes. Lengths say little about such ages: consider a plus group."
        )


def on_sample(sample: Sample, method: str, surveys: Mapping[str, Data]) -> Iterator[str]:
    """Notes on what `method` had to assume of the `sample`. `surveys` are its tables, by name."""
    catch, keyed = sample.catch.lengths, method == "Age-length key"
    for name, gear in {"the catch": sample.catch, **sample.surveys}.items():
        share, where = _unreached(gear)
        if share and not keyed:
            amount = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
            yield f"No age reaches {where} cm ({amount} of {name}): those go to the nearest age."
    if not keyed:
        if len(absent := sample.ages[~sample.catch.shares.any(axis=1)]):
            yield f"No length class holds fish of age {listed(map(str, absent))}."
        yield from _overlapping(sample)
    for name, table in surveys.items():
        lengths = sample.surveys[name].lengths
        if not {"start", "end"} & set(table.facts):
            yield f"{name} gives no season (columns 'start' and 'end'): took it as 1 January."
        alone = np.setdiff1d(lengths.years[lengths.sampled], catch.years[catch.sampled])
        if len(alone) and method in ("Kimura-Chikuni", "SP-Key"):
            yield f"{name} took the nearest year's key in {listed(map(str, alone))}."


def on_key(sample: Sample, fish: AgedFish) -> Iterator[str]:
    """Notes on where the key of the aged `fish` had to be borrowed."""
    for name, gear in {"the catch": sample.catch, **sample.surveys}.items():
        unread = ~fish.in_classes(gear.lengths).any(axis=(0, 2)) & gear.lengths.numbers.any(axis=0)
        if unread.any():
            share = gear.lengths.numbers[:, unread].sum() / gear.lengths.numbers.sum()
            yield (
                f"No fish was aged in {unread.sum()} of the length classes of {name} ({share:.1%} "
                "of its fish): each took the ages of the nearest class."
            )
    years = sample.catch.lengths.years[sample.catch.lengths.sampled]
    if len(years) > 1 and (borrowing := len(np.setdiff1d(years, fish.years))):
        yield f"{borrowing} of the {len(years)} years have no aged fish, and borrow the key."
    if sample.surveys:
        yield "The surveys were aged with the catch's key, whatever their season and gear."
