"""Surplus production besides Schaefer's and Fox's, which other families use too.

Biomass, K and catch share one unit; r is per year. The forms are those of ICES (1999), 1995
meeting, section 3.3, with Pella-Tomlinson written so that it contains Schaefer and Fox.
"""

import numpy as np

from explorer.equations import Array


def pella_tomlinson(biomass: Array, r: Array, K: Array, shape: Array) -> Array:
    """Production (r/p) B (1 - (B/K)^p): Schaefer at p = 1, and Fox at p = 0."""
    shape = _off_zero(shape)
    return -r / shape * biomass * np.expm1(shape * np.log(biomass / K))


def pella_tomlinson_peak(shape: Array) -> Array:
    """The fraction of K at which Pella-Tomlinson production peaks: (1 + p)^(-1/p)."""
    shape = _off_zero(shape)
    return np.exp(-np.log1p(shape) / shape)


def _off_zero(shape: Array) -> Array:
    """So near zero that the formulas give their limits there, to the last digit."""
    return np.where(shape == 0, 1e-100, shape)
