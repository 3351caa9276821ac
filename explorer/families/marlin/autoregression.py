"""Errors that remember the year before: ε(y) = ρ ε(y-1) + η(y), starting from ε = 0."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.equations import Array


def log_sd(cv: ArrayLike) -> Array:
    """The standard deviation of the logarithm of a lognormal variable: √ln(1 + CV²)."""
    return np.asarray(np.sqrt(np.log1p(np.square(cv))))


def innovations(errors: Array, years: NDArray[np.intp], correlation: Array) -> tuple[Array, Array]:
    """The new part of each error, and its standard deviation as a multiple of that of η.

    Years are the last axis, and may have gaps. After k years, ρ^k of an error is remembered and
    k innovations have piled up, so the multiple is √(1 + ρ² + ... + ρ^(2k-2)).
    """
    steps = np.diff(years, prepend=years[0] - 1)
    before = np.concatenate([np.zeros_like(errors[..., :1]), errors[..., :-1]], axis=-1)
    piled = np.cumsum(correlation ** (2 * np.arange(steps.max())), axis=-1)
    return errors - correlation**steps * before, np.sqrt(piled[..., steps - 1])
