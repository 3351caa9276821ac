"""The share of fish of length or age x that the gear takes. The logistic is in `maturity`."""

import numpy as np
import scipy

from explorer.equations import Array


def knife_edge(x: Array, first: Array) -> Array:
    """1 from `first` on, and 0 before it."""
    return np.where(x >= first, 1.0, 0.0)


def exponential(x: Array, ks: Array, a0: Array) -> Array:
    """1 - exp(-ks (x - a0 + 1)) from a0 on, and 0 before it. ICES (1999), section 3.4.2."""
    return -np.expm1(-ks * np.where(x >= a0, x - a0 + 1, 0.0))


def cumulative_normal(x: Array, mean: Array, sd: Array) -> Array:
    """Φ((x - mean) / sd). ICES (1999), section 4.6.3."""
    return scipy.special.ndtr((x - mean) / sd)


def dome(x: Array, peak: Array, var_left: Array, var_right: Array) -> Array:
    """exp(-(x - peak)² / v), with its own v on each side. Gibson and Campana (2005)."""
    return np.exp(-((x - peak) ** 2) / np.where(x <= peak, var_left, var_right))
