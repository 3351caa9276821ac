"""Surplus production besides Schaefer's, and the biomass that it leads to.

Biomass, K and catch share one unit; r is per year. The forms are those of ICES (1999), 1995
meeting, section 3.3, with Pella-Tomlinson written so that it contains Schaefer and Fox.
"""

from collections.abc import Callable

import numpy as np

from explorer.equations import Array


def fox(biomass: Array, r: Array, K: Array) -> Array:
    """Production r B ln(K/B), which peaks at K/e."""
    return r * biomass * np.log(K / biomass)


def pella_tomlinson(biomass: Array, r: Array, K: Array, shape: Array) -> Array:
    """Production (r/p) B (1 - (B/K)^p): Schaefer at p = 1, and Fox as p nears 0."""
    return -r / shape * biomass * np.expm1(shape * np.log(biomass / K))


def pella_tomlinson_peak(shape: Array) -> Array:
    """The fraction of K at which Pella-Tomlinson production peaks: (1 + p)^(-1/p)."""
    return np.exp(-np.log1p(shape) / shape)


def project(production: Callable[[Array], Array], first: Array, catch: Array) -> Array:
    """Start-of-year biomass by B[y+1] = B[y] + production(B[y]) - C[y].

    `first` has one value for each stock in the batch. The result has a row for each, and one more
    column than there are catches. It is NaN from the year in which a catch cannot be supplied.
    """
    biomass = np.empty((len(catch) + 1, len(first)))  # years first: each step is contiguous
    biomass[0] = now = first
    with np.errstate(all="ignore"):
        for after, removed in zip(biomass[1:], catch.tolist(), strict=True):
            now = np.add(now, production(now), out=after)
            now -= removed
    # No form here brings a negative biomass back above zero, so one pass at the end will do.
    biomass[biomass <= 0] = np.nan
    return biomass.T
