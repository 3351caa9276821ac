"""Lengths at age, and the length compositions that they add up to."""

import numpy as np
import scipy

from explorer.equations import Array


def length_at_age(edges: Array, mean: Array, sd: Array, *, tails: bool = False) -> Array:
    """The share of each age in each length class, when lengths at age are normal.

    A last axis is added, for the classes between the `edges`. With `tails`, the first and last
    classes also take the fish beyond them, so that the shares add up to 1.
    """
    below = scipy.special.ndtr((edges - mean[..., None]) / sd[..., None])
    if tails:
        below[..., 0], below[..., -1] = 0.0, 1.0
    return np.diff(below, axis=-1)


def length_at_age_by_midpoint(midpoints: Array, width: float, mean: Array, sd: Array) -> Array:
    """As `length_at_age`, by the normal density at each class's midpoint times its width.

    f = width / (√(2π) sd) exp(-(x - L)² / (2 sd²)), as in Gibson and Campana (2005). It is close
    to the exact share while classes are narrower than sd.
    """
    distance = (midpoints - mean[..., None]) / sd[..., None]
    return width / (np.sqrt(2 * np.pi) * sd[..., None]) * np.exp(-(distance**2) / 2)
