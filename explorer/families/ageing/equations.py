"""Numbers at length into numbers at age.

`shares` is P(length | age), shaped (age, class). A key is P(age | length), shaped (class, age),
after a year axis if it has one. `numbers` is (year, class).
"""

import numpy as np

from explorer.equations import Array
from explorer.equations.fixed_point import Settled, iterate
from explorer.equations.lengths import length_at_age

_REACH = 1e-6  # a class with less of every age than this is beyond them all
_INSIDE = 1e-3  # an age with less of itself than this in the classes is not in the sample
TOLERANCE = 1e-7  # the change in a proportion at age at which iteration stops


def scaled(values: Array) -> Array:
    """Each row as proportions of its total. An empty row stays empty."""
    total = values.sum(axis=-1, keepdims=True)
    return np.asarray(values / np.where(total > 0, total, 1.0))


def normal_shares(edges: Array, mean: Array, sd: Array) -> Array:
    """Normal lengths at age, with each age scaled to 1 over the classes."""
    shares = length_at_age(edges, mean, sd)
    return scaled(shares * (shares.sum(axis=-1, keepdims=True) > _INSIDE))


def reached(shares: Array) -> np.ndarray:
    """Whether any age reaches each class."""
    return np.asarray(shares.max(axis=0) > _REACH)


def aged(numbers: Array, key: Array) -> Array:
    """C[y, a] = Σ n[y, l] key[l, a]."""
    return np.asarray((numbers[:, None, :] @ key)[:, 0])


def cuts(mean: Array) -> Array:
    """Midway between successive mean lengths, which are not allowed to fall."""
    rising = np.maximum.accumulate(mean)
    return (rising[:-1] + rising[1:]) / 2


def slicing_key(edges: Array, mean: Array) -> Array:
    """Every fish between two cuts is of one age. A class that is cut is shared pro rata."""
    below = np.clip((cuts(mean) - edges[:-1, None]) / np.diff(edges)[:, None], 0, 1)
    return np.diff(below, prepend=0.0, append=1.0)


def weighted_key(shares: Array, weights: Array, otherwise: Array) -> Array:
    """key[y, l, a] ∝ shares[a, l] weights[y, a], and `otherwise` where no age is expected."""
    key = scaled(shares.T * reached(shares)[:, None] * weights[:, None, :])
    return np.where(key.any(axis=-1, keepdims=True), key, otherwise)


def kimura_chikuni(numbers: Array, shares: Array, rounds: int) -> Settled:
    """The most likely proportions at age, by EM from equal ones (Kimura and Chikuni 1987).

    A round makes a key from the proportions, and ages the sample with it.
    """
    inside = reached(shares)
    observed, shares = scaled(numbers[:, inside]), np.ascontiguousarray(shares[:, inside])
    across = np.ascontiguousarray(shares.T)

    def step(q: Array, _: int) -> Array:
        return q * ((observed / (q @ shares + 1e-200)) @ across - 1)

    equal = np.full((len(numbers), len(shares)), 1 / len(shares))
    return iterate(step, equal, TOLERANCE, rounds)


def still_to_move(numbers: Array, shares: Array, proportions: Array) -> float:
    """The share of the fish to which the most likely mixture gives other ages than `proportions`.

    That mixture is one step of Fisher scoring away: least squares, weighted by the expected.
    """
    best = clark(numbers, shares, 1 / np.sqrt(proportions @ shares + _REACH))
    return float(numbers.sum(axis=1) @ np.abs(best - proportions).sum(axis=1) / numbers.sum() / 2)


def clark(numbers: Array, shares: Array, weights: Array | None = None) -> Array:
    """The q ≥ 0, adding up to 1, that makes |p - q shares|² least (Clark 1981).

    As Σq = 1, the residual is q (shares - p). The point of least length among such mixtures is
    exactly the solution of a non-negative least squares, rescaled (Lawson and Hanson 1974).
    Any `weights`, by year and class, multiply the residuals.
    """
    from scipy.optimize import nnls

    inside, present = reached(shares), shares.any(axis=1)
    found, target = np.zeros((len(numbers), len(shares))), np.append(np.zeros(inside.sum()), 1.0)
    design = np.ones((len(target), present.sum()))
    for year, observed in enumerate(scaled(numbers[:, inside])):
        if observed.any():
            design[:-1] = (shares[present][:, inside] - observed).T
            if weights is not None:
                design[:-1] *= weights[year, inside, None]
            found[year, present] = nnls(design, target, maxiter=100 * len(shares))[0]
    return scaled(found)


def forward_key(counts: Array, midpoints: Array) -> Array:
    """The ages of each class's aged fish. A class with none borrows from the nearest with some."""
    read = np.flatnonzero(counts.any(axis=1))
    return scaled(counts)[read[np.abs(midpoints[:, None] - midpoints[read]).argmin(axis=1)]]
