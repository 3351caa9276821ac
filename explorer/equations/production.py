"""Surplus production: what a stock adds in a year, by growth and recruitment less natural deaths.

Biomass, K and catch share one unit; r is per year.
"""

import numpy as np

from explorer.equations import Array


def schaefer(biomass: Array, r: Array, K: Array) -> Array:
    """Production r B (1 - B/K), which peaks at K/2."""
    return r * biomass * (1.0 - biomass / K)


def fox(biomass: Array, r: Array, K: Array) -> Array:
    """Production r B ln(K/B), which peaks at K/e."""
    return r * biomass * np.log(K / biomass)
