"""The lengths of a stock in a steady state, whose fish each grow towards a length of their own."""

import numpy as np
import scipy

from explorer.equations import Array

_LEAST_MORTALITY = 1e-5  # with none at all, fish would pile up at their L∞ without end
_NEGLIGIBLE = 1e-11
_NEVER = 1e30
_BEYOND = 1.03 ** np.arange(1, 48)  # classes of L∞ past the longest fish, up to four times it
_NORMAL_POINTS = 5


def mortality_at_length(length: Array, a: Array, b: Array) -> Array:
    """M = a exp(-b l), per year (ICES 1999, 1995 meeting, section 4.6.2)."""
    return a * np.exp(-b * length)


def steady_numbers(
    edges: Array, mortality: Array, l_inf: Array, l_inf_sd: Array, k: Array, k_cv: Array
) -> tuple[Array, Array]:
    """Fish alive between the `edges` for one recruit a year at the first, and the share that pass.

    A fish grows at k (L∞ - l), with L∞ normal among fish and k lognormal. `mortality` is Z in each
    class, shaped (batch, class); the others are (batch, 1). If a share S of recruits ever reach a
    length, then S(lower) - S(upper) die in a class each year, and that is Z times the number in it.
    """
    mortality = np.maximum(mortality, _LEAST_MORTALITY)
    # L∞ is on a fixed grid and only its weights move, which keeps the result smooth.
    bounds = np.append(edges, edges[-1] * _BEYOND)
    below = scipy.special.ndtr((bounds - l_inf) / l_inf_sd)
    below[:, -1] = 1.0
    shares = np.diff(below, axis=1)
    used = (shares > _NEGLIGIBLE).any(axis=0)
    room = ((bounds[:-1] + bounds[1:]) / 2)[used, None] - edges
    reaches = room[:, 1:] > 0
    crossing = np.full(reaches.shape, _NEVER)  # k times the years spent in each class
    crossing[reaches] = np.log(room[:, :-1][reaches] / room[:, 1:][reaches])
    hazard = np.cumsum((-mortality / k)[:, None] * crossing, axis=2)

    points, weights = np.polynomial.hermite_e.hermegauss(_NORMAL_POINTS if k_cv.any() else 1)
    variance, shares = np.log1p(k_cv**2), shares[:, None, used]
    passing = np.zeros(mortality.shape)
    for point, weight in zip(points, weights / weights.sum(), strict=True):
        slowness = np.exp(variance / 2 - point * np.sqrt(variance))[..., None]
        alive = np.exp(np.maximum(hazard * slowness, -600.0))  # underflow is slow
        passing += weight * (shares @ alive)[:, 0]
    deaths = -np.diff(passing, axis=1, prepend=shares.sum(axis=2))
    return np.maximum(deaths, 0) / mortality, passing[:, -1]


def prorated(mean_f: Array | float, harvest: Array) -> Array:
    """F[y] = F h[y] / mean h, where h is landings over survey biomass (section 4.6.5)."""
    return np.asarray(mean_f * harvest / harvest.mean())
