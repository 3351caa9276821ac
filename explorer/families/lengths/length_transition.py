"""Growth from one length class to another, when no fish gains more than two in a year."""

import numpy as np

from explorer.equations import Array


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
