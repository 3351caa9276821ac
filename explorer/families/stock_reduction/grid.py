"""The posterior of unfished biomass on a grid, averaged over random series of recruitment."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.core.plottable import Plottable
from explorer.core.results import Output
from explorer.equations import Array
from explorer.inference.priors import Prior
from explorer.inference.words import rough

LIMIT = 0.2  # of the unfished biomass
_POINTS, _DETERMINISTIC_POINTS = 46, 451
_TAIL = 1e-4  # of a prior with no end, left off the grid
_PATHS = 1000
_COARSE = 0.35  # of the posterior, on one point
_EXTRA_POINTS, _REFINEMENTS = 12, 3
_FEWEST_SERIES = 10  # effective


@dataclass(frozen=True, eq=False)
class Grid(Plottable):
    """The posterior of unfished biomass, on a grid of `sizes`.

    `prior` and `weights` are probabilities: of each size, and of each size with each series.

    `depletion` is shaped (size, series, year). If no stock survives, the weights are all NaN.
    """

    sizes: Array
    widths: Array
    prior: Array
    weights: Array
    depletion: Array
    years: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, int))  # of `depletion`
    unit: str = ""  # of the sizes

    @classmethod
    def over(
        cls, prior: Prior, series: int, follow: Callable[[Array, int], tuple[Array, Array]]
    ) -> "Grid":
        """The grid over the range of a `prior`, with so many random `series` of recruitment.

        `follow` gives the negative log-likelihood and the depletion for each size and series.

        It is the likelihood that is averaged, not its logarithm, and a crash counts as zero. A
        first pass, on the one series of average recruitment, shows where to crowd the points.
        Where the posterior still falls on one of them, more are put about it.
        """
        tails = prior.quantile([_TAIL, 1 - _TAIL])
        ends = zip(prior.support, tails, strict=True)
        low, high = (end if 0 < end < np.inf else tail for end, tail in ends)
        spaced = np.geomspace if high > 12 * low else np.linspace
        even = spaced(low, high, _DETERMINISTIC_POINTS)
        pilot = np.nan_to_num(cls._at(even, prior, *follow(even, 1)).posterior) ** (1 / 3)
        if series > 1:  # random recruitment spreads the posterior, even to sizes that would crash
            pilot = np.convolve(pilot, np.hanning(len(even) // 5), "same")
        crowding = np.cumsum(pilot + 0.7 * (pilot.mean() or 1.0))
        places = np.linspace(crowding[0], crowding[-1], _POINTS if series > 1 else len(even))
        sizes = np.interp(places, crowding, even)
        found = follow(sizes, series)
        grid = cls._at(sizes, prior, *found)
        for _ in range(_REFINEMENTS):
            if not grid.posterior.max() > _COARSE:
                break
            peak = grid.posterior.argmax()
            about = grid.sizes[np.clip([peak - 1, peak + 1], 0, len(grid.sizes) - 1)]
            extra = np.linspace(about[0], about[1], _EXTRA_POINTS + 2)[1:-1]
            sizes, order = np.unique(np.append(grid.sizes, extra), return_index=True)
            nll, depletion = map(np.concatenate, zip(found, follow(extra, series), strict=True))
            found = nll[order], depletion[order]
            grid = cls._at(sizes, prior, *found)
        return grid

    @classmethod
    def _at(cls, sizes: Array, prior: Prior, nll: Array, depletion: Array) -> "Grid":
        edges = np.concatenate([sizes[:1], (sizes[1:] + sizes[:-1]) / 2, sizes[-1:]])
        mass = np.diff(prior.cdf(edges))
        weights = scipy.special.softmax(
            np.log(mass)[:, None] - np.where(np.isnan(nll), np.inf, nll)
        )
        return cls(sizes, np.diff(edges), mass / mass.sum(), weights, depletion)

    @cached_property
    def posterior(self) -> Array:
        """The probability of each size, given the data."""
        return self.weights.sum(axis=1)

    @property
    def empty(self) -> bool:
        """Whether no stock on the grid survives its catches."""
        return bool(np.isnan(self.posterior).any())

    @property
    def density(self) -> Array:
        """The posterior probability per unit of size."""
        return self.posterior / self.widths

    @property
    def mode(self) -> float:
        """The most probable size: the top of a parabola through the log density about its peak."""
        if self.empty:
            return np.nan
        peak = int(self.density.argmax())
        sizes, density = self.sizes[peak - 1 : peak + 2], self.density[peak - 1 : peak + 2]
        if len(sizes) < 3 or not 0 < density.min() < density.max():
            return float(self.sizes[peak])
        slopes = np.diff(np.log(density)) / np.diff(sizes)
        return float(np.interp(0, -slopes, (sizes[:-1] + sizes[1:]) / 2))

    def quantile(self, share: float) -> float:
        """The size below which this `share` of the posterior lies."""
        edges = self.sizes[0] + np.append(0, self.widths.cumsum())
        below = np.append(0, self.posterior.cumsum())
        return np.nan if self.empty else float(np.interp(share, below, edges))

    @cached_property
    def risk(self) -> Array:
        """The probability, in each year, that the stock is below `LIMIT` of its unfished size."""
        return np.einsum("gs,gsy->y", self.weights, self.depletion < LIMIT)

    @cached_property
    def paths(self) -> Array:
        """Equally likely histories of depletion, a row each."""
        every = self.depletion.reshape(self.weights.size, -1)
        if self.empty:
            return every[:1] * np.nan
        return every[np.searchsorted(self.weights.cumsum(), (np.arange(_PATHS) + 0.5) / _PATHS)]

    @property
    def effective_series(self) -> float:
        """How many equally weighted series the random ones are worth."""
        return float(1 / (self.weights.sum(axis=0) ** 2).sum())

    @property
    def warning(self) -> str:
        """Why the grid should not be trusted, or nothing."""
        if self.empty:
            return "No stock that the prior allows could have supplied the catches. Raise its end."
        if self.posterior.max() > _COARSE:
            return f"The grid is too coarse here. Narrow the prior about {rough(self.mode)}."
        if self.weights.shape[1] > 1 and self.effective_series < _FEWEST_SERIES:
            return (
                f"Few of the recruitment series fit the index (about {self.effective_series:.0f}), "
                "so this is rough. Ask for more series, or for less variation in recruitment."
            )
        return ""

    def size_columns(self, unit: str) -> list[Output]:
        """The table of the prior and posterior of each size, which is in `unit`."""
        return [
            Output("unfished_biomass", "Unfished biomass", self.sizes, unit),
            Output("prior", "Prior", self.prior, doc="The probability of this part of the grid."),
            Output("posterior", "Posterior", self.posterior, doc="The same, given the data."),
        ]

    def year_columns(self, years: NDArray[np.int64]) -> list[Output]:
        """The table of depletion and risk in each of the `years`."""
        low, median, high = np.quantile(self.paths, [0.05, 0.5, 0.95], axis=0)
        doc = "Of the posterior of mid-year biomass over unfished biomass."
        return [
            Output("year", "Year", years, exact=True),
            Output("low", "5%", low, doc=doc),
            Output("median", "Median", median, doc=doc),
            Output("high", "95%", high, doc=doc),
            Output("risk", "P(B < 0.2 B₀)", self.risk, doc="The chance of being below a fifth."),
        ]
