"""The five ways of ageing a catch and its surveys, each from the same sample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.data.kinds.age_arrays import USUAL_MORTALITY, Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.equations.tuning import Fleets, Tuning
from explorer.equations.vpa import from_terminal, with_plus_group
from explorer.families.ageing import equations
from explorer.families.vpa.xsa_equations import xsa
from explorer.inference.words import rough

EM_ROUNDS, TERMINAL_F = 1000, 0.4
REPORT_ROUNDS = 6  # of SP-Key, wherever it is compared with other methods
_MOST_WORK = 3e8  # rounds times years, classes and ages
_SETTLED = 1e-3  # the share of the catch that a last round of SP-Key may still move


@dataclass(frozen=True, eq=False)
class Sizes:
    """One gear's lengths, with each age's mean length and its shares among the classes."""

    seen: Lengths
    mean: Array
    shares: Array
    season: tuple[float, float] = (0.0, 0.0)

    @property
    def sliced(self) -> Array:
        return equations.slicing_key(self.seen.edges, self.mean)

    def key(self, weights: Array) -> Array:
        return equations.weighted_key(self.shares, weights, self.sliced)

    def mixed(self, proportions: Array) -> Array:
        """Numbers at age from proportions. Lengths that no age reaches are sliced."""
        beyond = self.seen.numbers * ~equations.reached(self.shares)
        within = (self.seen.numbers - beyond).sum(axis=1, keepdims=True)
        return proportions * within + beyond @ self.sliced


@dataclass(frozen=True, eq=False)
class Sample:
    """`keys` gives the key of the aged fish for some lengths and ages, if any were aged."""

    ages: Labels
    catch: Sizes
    surveys: Mapping[str, Sizes]
    plus_group: bool
    keys: Callable[[Lengths, Labels], Array] | None = None

    @property
    def can_tune(self) -> bool:
        years = self.catch.seen.years
        shared = (np.isin(s.seen.years[s.seen.sampled], years).sum() for s in self.surveys.values())
        return min(max(shared, default=0), len(self.ages) - self.plus_group) >= 3

    @property
    def plateau(self) -> int:
        """The position of the age from which a tuning takes catchability as level."""
        return 2 * (len(self.ages) - self.plus_group) // 3 - 1

    def for_survey(self, weights: Array, survey: Sizes) -> Array:
        """The catch's weights by age, from the nearest year with a catch."""
        seen = self.catch.seen
        apart = np.abs(survey.seen.years[:, None] - seen.years[seen.sampled])
        return np.asarray(weights[seen.sampled][apart.argmin(axis=1)])


@dataclass(frozen=True, eq=False)
class Aged:
    """Numbers by year and age. With no `key`, they are a mixture that was fitted to the lengths.

    `steps` holds the catch of each round, and `unsettled` says how iteration fell short.
    """

    catch: Array
    surveys: Mapping[str, Array]
    key: Array | None = None
    rounds: int = 0
    unsettled: str = ""
    steps: list[Array] = field(default_factory=list)


def _keyed(sample: Sample, key_of: Callable[[Sizes], Array]) -> Aged:
    key = key_of(sample.catch)
    surveys = {
        k: equations.aged(one.seen.numbers, key_of(one)) for k, one in sample.surveys.items()
    }
    return Aged(equations.aged(sample.catch.seen.numbers, key), surveys, key)


def weighted(sample: Sample, weights: Array) -> Aged:
    """Every gear aged by the key that these weights on the catch's years and ages imply."""
    return _keyed(
        sample,
        lambda one: one.key(weights if one is sample.catch else sample.for_survey(weights, one)),
    )


def by_key(sample: Sample) -> Aged:
    keys = sample.keys
    assert keys is not None
    return _keyed(sample, lambda one: keys(one.seen, sample.ages))


def slicing(sample: Sample) -> Aged:
    return _keyed(sample, lambda one: one.sliced)


def kimura_chikuni(sample: Sample, rounds: int = EM_ROUNDS) -> Aged:
    numbers, shares = sample.catch.seen.numbers, sample.catch.shares
    most = max(1, min(rounds, int(_MOST_WORK / (numbers.size * len(shares)))))
    found = equations.kimura_chikuni(numbers, shares, most)
    unsettled = (
        f"Not converged after {found.iterations:,} rounds: a share at age still moves by "
        f"{rough(found.change, 1)} a round. Overlapping ages stay near their equal start."
    )
    return replace(
        weighted(sample, found.point),
        key=None,
        rounds=found.iterations,
        unsettled="" if found.converged else unsettled,
    )


def clark(sample: Sample) -> Aged:
    def solved(one: Sizes) -> Array:
        return one.mixed(equations.clark(one.seen.numbers, one.shares))

    return Aged(solved(sample.catch), {k: solved(one) for k, one in sample.surveys.items()})


def _population(sample: Sample, found: Aged, natural: float, terminal_f: float | None) -> Array:
    """Numbers at the start of each year, by XSA or else from a terminal F."""
    ages, years = len(sample.ages) - sample.plus_group, sample.catch.seen.years
    catch = found.catch[:, :ages]
    deaths = np.full(catch.shape, natural)
    if terminal_f is None:
        index = np.full((len(sample.surveys), *catch.shape), np.nan)
        for table, (name, one) in zip(index, sample.surveys.items(), strict=True):
            used = np.isin(one.seen.years, years) & one.seen.sampled
            table[one.seen.years[used] - years[0]] = found.surveys[name][used, :ages]
        fleets = Fleets(index, *np.array([one.season for one in sample.surveys.values()]).T)
        tuning = Tuning(plateau=sample.plateau, tolerance=1e-3, max_iterations=60)
        solved = xsa(catch, deaths, fleets, tuning)
        numbers, fishing = solved.numbers, solved.fishing
    else:
        numbers, fishing = from_terminal(catch, deaths, np.full(ages, terminal_f), min(3, ages - 1))
    if sample.plus_group:
        numbers = with_plus_group(numbers, fishing, found.catch[:, -1], deaths[:, -1])[0]
    return np.nan_to_num(numbers, nan=0.0, posinf=0.0)


def sp_key(
    sample: Sample,
    rounds: int = REPORT_ROUNDS,
    start: Callable[[Sample], Aged] = slicing,
    natural: float = USUAL_MORTALITY,
    terminal_f: float | None = None,
) -> Aged:
    """With no terminal F, the VPA is tuned if the surveys allow it."""
    if terminal_f is None and not sample.can_tune:
        terminal_f = TERMINAL_F
    found = start(sample)
    steps = [found.catch]
    for _ in range(rounds):
        with np.errstate(all="ignore"):
            found = weighted(sample, _population(sample, found, natural, terminal_f))
        steps.append(found.catch)
        if (moved := np.abs(steps[-1] - steps[-2]).sum() / steps[-1].sum() / 2) <= _SETTLED:
            break
    rounds = len(steps) - 1
    unsettled = f"Not converged: round {rounds} still moved {moved:.1%} of the fish to another age."
    return replace(found, rounds=rounds, unsettled=unsettled * bool(moved > _SETTLED), steps=steps)


METHODS: Mapping[str, Callable[[Sample], Aged]] = {
    "Age-length key": by_key,
    "Slicing": slicing,
    "Kimura-Chikuni": kimura_chikuni,
    "Clark": clark,
    "SP-Key": sp_key,
}
