"""Length at age, and weight at length."""

import numpy as np

from explorer.equations import Array


def von_bertalanffy(age: Array, l_inf: Array, k: Array, t0: Array) -> Array:
    """Mean length at age: L = l_inf (1 - exp(-k (age - t0))).

    Ages are in years and k is per year; the result has the unit of l_inf, and is negative
    before t0.
    """
    return -l_inf * np.expm1(-k * (age - t0))


def weight_at_length(length: Array, a: Array, b: Array) -> Array:
    """W = a L^b. A fish of no length, or less, weighs nothing."""
    return a * np.maximum(length, 0) ** b
