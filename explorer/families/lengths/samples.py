"""What models fitted to the shape of length distributions share."""

from dataclasses import dataclass

import numpy as np

from explorer.core.parameters import Number
from explorer.core.results import Output
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.inference.checks import Check
from explorer.inference.likelihood import Series
from explorer.inference.words import rough

_FLOOR = 1e-9  # the share of a class that no fish reaches, so that one stray costs a finite amount
_UNREACHED = 1e-6
_MOST_DISPERSION = 2.0


def sample_size(default: int) -> Number:
    """The declaration of the most fish that a year's sample counts for."""
    return Number(
        default,
        label="Most fish in a sample",
        symbol="",
        unit="fish per year",
        doc="Fish from one haul are alike, so a year's sample counts as this many at most. Shares "
        "and other numbers that are not whole count as exactly this many.",
        whole=True,
        bounds=(1, 10**7),
        span=(20, 2000),
        minor=True,
    )


def effective(numbers: Array, most: int) -> Array:
    """Each year's `numbers`, scaled to the independent fish that they stand for: `most` at most."""
    totals = numbers.sum(axis=1, keepdims=True)
    counted = not (numbers % 1).any()
    return np.asarray(numbers / totals * (np.minimum(totals, most) if counted else most))


def size_notes(numbers: Array, most: int) -> list[str]:
    """A note, if `effective` changes these `numbers`."""
    if np.allclose(effective(numbers, most), numbers, rtol=0.02):
        return []
    return [
        f"A year's lengths count as {most:,} fish at most, and as just that many if they are not "
        "whole numbers. Intervals depend on this: see “Most fish in a sample”."
    ]


def series(lengths: Lengths, counts: Array) -> tuple[Series]:
    """A place for each of the `counts`. A test for runs pools each thin tail, and all years."""
    below = np.cumsum(counts.sum(axis=0)) / counts.sum()
    ends = lengths.midpoints[np.searchsorted(below, [0.005, 0.995])]
    return (Series("Lengths", np.tile(np.clip(lengths.midpoints, *ends), len(counts))),)


def shares_of(numbers: Array) -> Array:
    """Each class's share of the fish within the classes of the data. None is quite zero."""
    shares = numbers / np.maximum(numbers.sum(axis=-1, keepdims=True), 1e-300) + _FLOOR
    return np.asarray(shares / shares.sum(axis=-1, keepdims=True))


def unreached(lengths: Lengths, counts: Array, predicted: Array) -> str:
    """Words for any `counts` where the `predicted` shares are next to nothing. Rows are samples."""
    stray = (predicted < _UNREACHED) & (counts > 10 * predicted * counts.sum(axis=1)[:, None])
    if not len(classes := np.flatnonzero(stray.any(axis=0))):
        return ""
    runs = np.split(classes, np.flatnonzero(np.diff(classes) > 3) + 1)[:3]
    where = " and ".join(
        f"{lengths.edges[run[0]]:g} to {lengths.edges[run[-1] + 1]:g}" for run in runs
    )
    return (
        f"The model has next to no fish of {where} cm, where "
        f"{rough(100 * counts[stray].sum() / counts.sum())}% of the sample lies. Check growth, "
        "its spread and selectivity."
    )


def length_checks(lengths: Lengths, counts: Array, predicted: Array, estimated: int) -> list[Check]:
    """Whether the `predicted` shares match the `counts`, with `estimated` parameters fitted.

    The test is Pearson's χ² over its degrees of freedom, in classes that expect a fish or more.
    """
    expected = predicted * counts.sum(axis=1, keepdims=True)
    used = expected >= 1
    freedom = max(int(used.sum()) - len(counts) - estimated, 1)
    ratio = float(((counts - expected)[used] ** 2 / expected[used]).sum() / freedom)
    said = f"The misfit is {rough(ratio)} times what sampling alone would give"
    if ratio <= max(_MOST_DISPERSION, 1 + 3 * np.sqrt(2 / freedom)):
        checks = [Check("dispersion", True, "The lengths are matched", f"{said}.")]
    else:
        message = (
            f"{said}, so any intervals are too narrow. Strong year classes, wrong growth or fish "
            "that school by size all do this, and the first two also bias the estimates."
        )
        checks = [Check("dispersion", False, "The lengths are not matched", message, grave=False)]
    if stray := unreached(lengths, counts, predicted):
        checks.append(Check("reached", False, "Some lengths are out of reach", stray, grave=False))
    return checks


@dataclass(frozen=True, eq=False)
class Sampled:
    """The years that have both a catch and lengths. `rows` are their places among the catches."""

    lengths: Lengths
    years: Labels
    rows: Labels
    numbers: Array
    counts: Array

    @property
    def shares(self) -> Array:
        """The observed share of each class, in each year."""
        return np.asarray(self.counts / self.counts.sum(axis=1, keepdims=True))

    @property
    def means(self) -> Array:
        """The observed mean length in each year, in cm."""
        return self.shares @ self.lengths.midpoints

    def table(self, predicted: Array) -> list[Output]:
        """A row for each year and class, beside the `predicted` shares."""
        years, lengths = np.meshgrid(self.years, self.lengths.midpoints, indexing="ij")
        return [
            Output("year", "Year", years.ravel(), exact=True),
            Output("length", "Length", lengths.ravel(), "cm", "Mid-class.", exact=True),
            Output("count", "Number", self.numbers.ravel(), doc="As given."),
            Output("observed", "Observed share", self.shares.ravel()),
            Output("predicted", "Predicted share", predicted.ravel()),
        ]
