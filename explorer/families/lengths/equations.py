"""The lengths of a stock in a steady state, and growth from one length class to another."""

import numpy as np
import scipy

from explorer.equations import Array

_LEAST_MORTALITY = 1e-5  # with none at all, fish would pile up at their L∞ without end
_NEGLIGIBLE = 1e-11
_NEVER = 1e30
_BEYOND = 1.03 ** np.arange(1, 48)  # classes of L∞ past the longest fish, up to four times it
_NORMAL_POINTS = 5
_KINDS_OF_FISH, _STEPS_A_YEAR, _OLDEST = 41, 25, 100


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


def ages_at_length(
    edges: Array, mortality: Array, l_inf: float, l_inf_sd: float, k: float
) -> Array:
    """The share of each whole age among the steady numbers between the `edges`: (class, age).

    Age is counted from the first edge, and `mortality` is Z in each class.
    """
    scores = scipy.special.ndtri((np.arange(_KINDS_OF_FISH) + 0.5) / _KINDS_OF_FISH)
    room = np.maximum(l_inf + l_inf_sd * scores - edges[0], 0)[:, None]
    time = (np.arange(_OLDEST * _STEPS_A_YEAR) + 0.5) / _STEPS_A_YEAR
    place = np.searchsorted(edges[1:-1], edges[0] - room * np.expm1(-k * time))
    alive = np.exp(-np.cumsum(mortality[place], axis=1) / _STEPS_A_YEAR)
    numbers = np.zeros((len(mortality), _OLDEST))
    np.add.at(numbers, (place, time.astype(int)), alive)
    return np.asarray(numbers / np.maximum(numbers.sum(axis=1, keepdims=True), 1e-300))


def prorated(mean_f: Array | float, harvest: Array) -> Array:
    """F[y] = F h[y] / mean h, where h is landings over survey biomass (section 4.6.5)."""
    return np.asarray(mean_f * harvest / harvest.mean())


def increment(length: Array, first: float, first_increment: Array, l_inf: Array) -> Array:
    """A year's von Bertalanffy growth: g = g1 (l_inf - l) / (l_inf - l1), and none past l_inf."""
    return np.asarray(first_increment * np.maximum(l_inf - length, 0) / (l_inf - first))


def jumps(mean: Array, spread: Array) -> Array:
    """The chances of gaining 0, 1 and 2 classes, on a last axis: 1 - m + p, m - 2p and p.

    The mean gain m is held to 2 at most. As `spread` goes from 0 to 1, p goes from the least that
    gives this mean, max(m - 1, 0), to the most, m / 2.
    """
    mean = np.clip(mean, 0, 2)
    two = (1 - spread) * np.maximum(mean - 1, 0) + spread * mean / 2
    return np.maximum(np.stack([1 - mean + two, mean - 2 * two, two], axis=-1), 0)


def transition(chances: Array) -> Array:
    """G[to, from], from `jumps` shaped (..., class, 3). The last class keeps all that reach it."""
    count = chances.shape[-2]
    reached = np.minimum(np.arange(count)[:, None] + np.arange(3), count - 1)
    return np.asarray(np.einsum("...fj,fjt->...tf", chances, np.eye(count)[reached]))


def growth_matrix(edges: Array, first_increment: Array, l_inf: Array, spread: Array) -> Array:
    """Shaped (batch, class, 1 + class): where the recruits go, and then each class's survivors.

    The recruits come out of the two classes below the first, taken to hold equal numbers.
    """
    width = edges[1] - edges[0]
    middles = edges[0] + width * (np.arange(-2, len(edges) - 1) + 0.5)
    gains = increment(middles, middles[2], first_increment, l_inf) / width
    moves = transition(jumps(np.where(l_inf > middles[2], gains, np.nan), spread))[:, 2:]
    entering = moves[..., :2].sum(axis=-1, keepdims=True)
    return np.concatenate([entering / entering.sum(axis=1, keepdims=True), moves[..., 2:]], axis=-1)
