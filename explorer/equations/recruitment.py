"""Beverton and Holt's recruits R from a spawning stock S, and the curve's steepness.

With φ spawners per recruit, a stock just replaces itself on the line R = S/φ.
"""

import numpy as np

from explorer.equations import Array


def beverton_holt(stock: Array, a: Array, b: Array) -> Array:
    """R = a S / (b + S): a is the ceiling, and b the stock that gives half of it."""
    return a * stock / (b + stock)


def beverton_holt_equilibrium(phi: Array, a: Array, b: Array) -> Array:
    """The stock that replaces itself at `phi` spawners per recruit: a φ - b, or 0."""
    return np.maximum(a * phi - b, 0)


def from_steepness(steepness: Array, unfished_recruits: Array, phi: Array) -> tuple[Array, Array]:
    """Beverton and Holt's a and b. Steepness is R at a fifth of the unfished stock, over R0."""
    scale = unfished_recruits / (5 * steepness - 1)
    return 4 * steepness * scale, phi * (1 - steepness) * scale


def steepness(lifetime_spawners: Array) -> Array:
    """h = α / (4 + α), where α is the spawners that a spawner leaves when the stock is tiny."""
    return lifetime_spawners / (4 + lifetime_spawners)
