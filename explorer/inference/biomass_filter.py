"""An extended Kalman filter and smoother for the logarithm of a biomass, batched over stocks.

The state is ln B, ln B a year earlier if any survey needs it, and each survey's ln q. The last are
constant, and unknown until a survey's first value, so the likelihood is integrated over them. With
one moving state there is no matrix to invert or multiply, which makes this many times quicker than
the general filter in `kalman`. The batch is the last axis of every array.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import Rows

_NUDGE = 1e-3  # in ln B: small enough for a slope, and large enough to be differenced again
_NUDGED = np.exp([[0.0], [_NUDGE]])


@dataclass(frozen=True, eq=False)
class Survey:
    """An index: its logarithms in some years, counted from 0, and their variances (year, batch).

    It sees the biomass when the share `timing` of the year has gone, by linear interpolation.
    """

    years: Rows
    logs: Array
    variances: Array
    timing: float = 0.0


class _Update(NamedTuple):
    place: int  # of the survey's ln q in the state
    late: Array | None  # the weight of the year's end in what it saw, unless it saw the start
    gain: Array
    error: Array
    variance: Array | float


class _Year(NamedTuple):
    """What was believed of ln B on arriving in a year, and what was learnt before leaving it."""

    slope: Array  # of this year's ln B in last year's
    mean: Array
    covariances: Array  # with each state
    updates: list[_Update]


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each survey's `errors` of prediction after its first value, and their `variances`.

    Both are shaped (value, batch), survey after survey. `last` and `last_variance` are of ln B
    after the last catch. A stock that could not supply a catch is NaN in all of them.
    """

    errors: Array
    variances: Array
    last: Array
    last_variance: Array
    years: Sequence[_Year]

    @property
    def forecasts(self) -> Array:
        """Each year's ln B as the earlier years foretold it, shaped (year, batch)."""
        return np.array([year.mean for year in self.years])

    @np.errstate(all="ignore")
    def smoothed(self) -> tuple[Array, Array]:
        """Each year's mean and variance of ln B given all the data (Durbin and Koopman 2012)."""
        size, count = self.years[0].covariances.shape
        pull, information = np.zeros((size, count)), np.zeros((size, size, count))
        means, variances = np.empty((2, len(self.years), count))
        for at, year in reversed(list(enumerate(self.years))):
            for place, late, gain, error, variance in reversed(year.updates):
                design = np.zeros((size, count))
                design[place], design[0] = 1.0, 1.0 if late is None else late
                if late is not None:
                    design[-1] = 1 - late
                pull += design * (error / variance - (gain * pull).sum(axis=0))
                shared = (information * gain).sum(axis=1)
                own = 1 / variance + (gain * shared).sum(axis=0)
                cross = design[:, None] * (shared - design * own / 2)
                information -= cross + cross.swapaxes(0, 1)
            links = year.covariances
            means[at] = year.mean + (links * pull).sum(axis=0)
            variances[at] = links[0] - ((information * links).sum(axis=1) * links).sum(axis=0)
            for rows in (pull, information, information.swapaxes(0, 1)):
                rows[0] = year.slope * rows[0] + rows[-1]
                rows[-1] = 0.0
        return means, np.maximum(variances, 0.0)


@np.errstate(all="ignore")
def filter_biomass(
    step: Callable[[Array, Array], Array],
    first: Array,
    catches: Array,
    process_sd: Array,
    surveys: Sequence[Survey],
) -> Filtered:
    """Follow B' = step(B, catch) × a lognormal error with a mean of 1, from a `first` biomass.

    The first biomass has that error too. `step` gets biomasses shaped (2, batch), and gives NaN or
    less than zero where the catch is not there.
    """
    count, size, noise = len(first), len(surveys) + 2, process_sd**2
    lagged, drift = any(survey.timing for survey in surveys), noise / 2
    mean, covariance = np.zeros((size, count)), np.zeros((size, size, count))
    mean[0], covariance[0, 0] = np.log(first) - drift, noise
    errors, variances = np.empty((2, sum(len(survey.years) - 1 for survey in surveys), count))
    years, slope = [], np.ones(count)
    for at, due in enumerate(_schedule(surveys, len(catches) + 1)):
        if at:
            here, beside = step(np.exp(mean[0]) * _NUDGED, catches[at - 1])
            slope = np.log(beside / here) / _NUDGE
            if lagged:
                mean[-1], covariance[-1] = mean[0], covariance[0]
                covariance[:, -1] = covariance[:, 0]
            mean[0] = np.log(here) - drift
            covariance[0] *= slope
            covariance[:, 0] *= slope
            covariance[0, 0] += noise
        years.append(year := _Year(slope, mean[0].copy(), covariance[0].copy(), []))
        for place, row, timing, value, own in due:
            seen, links, late = mean[0], covariance[0], None
            if timing:
                end = timing * np.exp(mean[0] - mean[-1])
                late, seen = end / (1 - timing + end), mean[-1] + np.log(1 - timing + end)
                links = late * links + (1 - late) * covariance[-1]
            links, error = links + covariance[place], value - seen - mean[place]
            spread = links[0] if late is None else late * links[0] + (1 - late) * links[-1]
            spread = spread + links[place] + own
            if row is None:  # a first value says all that is known of q, and nothing of the stock
                gain = np.zeros((size, count))
                gain[place] = 1.0
                covariance[place] -= links
                covariance[:, place] -= links
                covariance[place, place] += spread
            else:
                gain, errors[row], variances[row] = links / spread, error, spread
                covariance -= gain[:, None] * links
            mean += gain * error
            year.updates.append(
                _Update(place, late, gain, error, np.inf if row is None else spread)
            )
    gone = ~np.isfinite(mean[0] + covariance[0, 0])
    errors[:, gone] = mean[0, gone] = np.nan
    return Filtered(errors, variances, mean[0], np.maximum(covariance[0, 0], 0.0), years)


def _schedule(
    surveys: Sequence[Survey], years: int
) -> list[list[tuple[int, int | None, float, float, Array]]]:
    """The values that can be used once each year's starting biomass has been foretold.

    Each has its survey's place in the state, its row among the errors, its timing and its variance.
    """
    due: list[list[tuple[int, int | None, float, float, Array]]] = [[] for _ in range(years)]
    done = 0
    for place, survey in enumerate(surveys, start=1):
        rows = None, *range(done, done := done + len(survey.years) - 1)
        values = survey.years.tolist(), rows, survey.logs.tolist(), survey.variances
        for year, row, value, variance in zip(*values, strict=True):
            due[year + (survey.timing > 0)].append((place, row, survey.timing, value, variance))
    return due
