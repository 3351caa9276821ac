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
