"""The five ways of ageing a catch and its surveys, each from the same sample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.data.kinds.stock_at_age import USUAL_MORTALITY
from explorer.equations import Array
from explorer.equations.tuning import Fleets, Tuning
from explorer.equations.vpa import from_terminal, with_plus_group
from explorer.families.ageing import equations
from explorer.families.vpa.equations import xsa

EM_ROUNDS, TERMINAL_F = 1000, 0.4
REPORT_ROUNDS = 6  # of SP-Key, wherever it is compared with other methods
_MOST_WORK = 3e8  # rounds times years, classes and ages
_CONVERGED = 1e-3  # the share of the catch that a last round of SP-Key may still move
_NEAR_ENOUGH = 0.01  # of the fish: about the sampling error of one age's share among 1,000
_WEAK_SHRINKAGE, _OLDEST_SE = (
    2.0,
    0.5,
)  # errors of F in the last year, and at the oldest age


@dataclass(frozen=True, eq=False)
class Gear:
    """One gear's lengths, with each age's mean length and its shares among the classes."""

    lengths: Lengths
    mean: Array
    shares: Array
    season: tuple[float, float] = (0.0, 0.0)

    @property
    def sliced(self) -> Array:
        """The key that slicing gives."""
        return equations.slicing_key(self.lengths.edges, self.mean)

    def key(self, weights: Array) -> Array:
        """The key for each year, if the ages are as abundant as `weights`, shaped (year, age)."""
        return equations.weighted_key(self.shares, weights, self.sliced)

    def mixed(self, proportions: Array) -> Array:
        """Numbers at age from `proportions` at age. Lengths that no age reaches are sliced."""
        beyond = self.lengths.numbers * ~equations.reached(self.shares)
        within = (self.lengths.numbers - beyond).sum(axis=1, keepdims=True)
        return proportions * within + beyond @ self.sliced


@dataclass(frozen=True, eq=False)
class Sample:
    """The gears to be aged. `keys` gives the key of any aged fish, for some lengths and ages."""

    ages: Labels
    catch: Gear
    surveys: Mapping[str, Gear]
    plus_group: bool
    keys: Callable[[Lengths, Labels], Array] | None = None

    @property
    def can_tune(self) -> bool:
        """Whether a survey shares three years with the catch, and there are three true ages."""
        years = self.catch.lengths.years
        surveyed = (survey.lengths for survey in self.surveys.values())
        shared = (np.isin(lengths.years[lengths.sampled], years).sum() for lengths in surveyed)
        return min(max(shared, default=0), len(self.ages) - self.plus_group) >= 3

    @property
    def plateau(self) -> int:
        """The position of the age from which a tuning takes catchability as level."""
        return 2 * (len(self.ages) - self.plus_group) // 3 - 1

    def for_survey(self, weights: Array, survey: Gear) -> Array:
        """The catch's `weights` by age in a `survey`'s years, from the nearest with a catch."""
        lengths = self.catch.lengths
        distance = np.abs(survey.lengths.years[:, None] - lengths.years[lengths.sampled])
        return np.asarray(weights[lengths.sampled][distance.argmin(axis=1)])


@dataclass(frozen=True, eq=False)
class Aged:
    """Numbers by year and age. With no `key`, they are a mixture that was fitted to the lengths.

    `steps` holds the catch of each round, and `non_convergence` says how iteration fell short.
    """

    catch: Array
    surveys: Mapping[str, Array]
    key: Array | None = None
    rounds: int = 0
    non_convergence: str = ""
    steps: list[Array] = field(default_factory=list)


def _keyed(sample: Sample, key_of: Callable[[Gear], Array]) -> Aged:
    key = key_of(sample.catch)
    surveys = {
        k: equations.aged(gear.lengths.numbers, key_of(gear)) for k, gear in sample.surveys.items()
    }
    return Aged(equations.aged(sample.catch.lengths.numbers, key), surveys, key)


def weighted(sample: Sample, weights: Array) -> Aged:
    """Every gear aged by the key that `weights` on the catch's years and ages imply."""
    return _keyed(
        sample,
        lambda gear: gear.key(
            weights if gear is sample.catch else sample.for_survey(weights, gear)
        ),
    )


def by_key(sample: Sample) -> Aged:
    """Every gear aged by the key of the aged fish."""
    keys = sample.keys
    assert keys is not None
    return _keyed(sample, lambda gear: keys(gear.lengths, sample.ages))


def slicing(sample: Sample) -> Aged:
    """Every gear cut midway between the ages' mean lengths."""
    return _keyed(sample, lambda gear: gear.sliced)


def kimura_chikuni(sample: Sample, rounds: int = EM_ROUNDS) -> Aged:
    """The most likely mixture of ages in the catch, after `rounds` of EM at most."""
    numbers, shares = sample.catch.lengths.numbers, sample.catch.shares
    most = max(1, min(rounds, int(_MOST_WORK / (numbers.size * len(shares)))))
    found = equations.kimura_chikuni(numbers, shares, most)
    left = 0.0 if found.converged else equations.still_to_move(numbers, shares, found.point)
    message = (
        f"Not converged after {found.iterations:,} rounds: about {left:.0%} of the fish have yet "
        "to move to another age. Overlapping ages stay near their equal start: lower the oldest "
        "age, or allow more rounds."
    )
    return replace(
        weighted(sample, found.point),
        key=None,
        rounds=found.iterations,
        non_convergence=message if left > _NEAR_ENOUGH else "",
    )


def clark(sample: Sample) -> Aged:
    """The least-squares mixture of ages, for each gear on its own."""

    def solved(gear: Gear) -> Array:
        return gear.mixed(equations.clark(gear.lengths.numbers, gear.shares))

    return Aged(solved(sample.catch), {k: solved(gear) for k, gear in sample.surveys.items()})


def _population(
    sample: Sample, found: Aged, natural_mortality: float, terminal_f: float | None
) -> Array:
    """Numbers at the start of each year, by XSA or else from a terminal F."""
    ages, years = len(sample.ages) - sample.plus_group, sample.catch.lengths.years
    catch = found.catch[:, :ages]
    deaths = np.full(catch.shape, natural_mortality)
    level = max(ages - 1 - sample.plateau, 1)  # the ages below the oldest that are fished like it
    if terminal_f is None:
        index = np.full((len(sample.surveys), *catch.shape), np.nan)
        for table, (name, gear) in zip(index, sample.surveys.items(), strict=True):
            used = np.isin(gear.lengths.years, years) & gear.lengths.sampled
            table[gear.lengths.years[used] - years[0]] = found.surveys[name][used, :ages]
        fleets = Fleets(index, *np.array([gear.season for gear in sample.surveys.values()]).T)
        tuning = Tuning(
            shrinkage_se=_WEAK_SHRINKAGE,
            oldest_se=_OLDEST_SE,
            shrinkage_ages=level,
            plateau=sample.plateau,
            tolerance=1e-3,
            max_iterations=60,
        )
        solved = xsa(catch, deaths, fleets, tuning)
        numbers, fishing = solved.numbers, solved.fishing
    else:
        numbers, fishing = from_terminal(
            catch, deaths, np.full(ages, terminal_f), min(level, ages - 1)
        )
    if sample.plus_group:
        numbers = with_plus_group(numbers, fishing, found.catch[:, -1], deaths[:, -1])[0]
    return np.nan_to_num(numbers, nan=0.0, posinf=0.0)


def sp_key(
    sample: Sample,
    rounds: int = REPORT_ROUNDS,
    start: Callable[[Sample], Aged] = slicing,
    natural_mortality: float = USUAL_MORTALITY,
    terminal_f: float | None = None,
) -> Aged:
    """Age by the method `start`, then make keys from a VPA of the result for `rounds` at most.

    With no `terminal_f`, the VPA is tuned if the surveys allow it.
    """
    if terminal_f is None and not sample.can_tune:
        terminal_f = TERMINAL_F
    found = start(sample)
    steps = [found.catch]
    for _ in range(rounds):
        with np.errstate(all="ignore"):
            found = weighted(sample, _population(sample, found, natural_mortality, terminal_f))
        steps.append(found.catch)
        if (moved := np.abs(steps[-1] - steps[-2]).sum() / steps[-1].sum() / 2) <= _CONVERGED:
            break
    rounds = len(steps) - 1
    message = f"Not converged: round {rounds} still moved {moved:.1%} of the fish to another age."
    return replace(
        found, rounds=rounds, non_convergence=message if moved > _CONVERGED else "", steps=steps
    )


METHODS: Mapping[str, Callable[[Sample], Aged]] = {
    "Age-length key": by_key,
    "Slicing": slicing,
    "Kimura-Chikuni": kimura_chikuni,
    "Clark": clark,
    "SP-Key": sp_key,
}
