"""Deaths from fishing and from nature."""

import scipy

from explorer.equations import Array


def mean_numbers(numbers: Array, total: Array) -> Array:
    """The average alive during a year that begins with `numbers`: N (1 - exp(-Z)) / Z."""
    return numbers * scipy.special.exprel(-total)


def baranov(numbers: Array, fishing: Array, natural: Array) -> Array:
    """A year's catch in numbers: C = N (F / Z) (1 - exp(-Z)), with Z = F + M. It is 0 at Z = 0."""
    return fishing * mean_numbers(numbers, fishing + natural)
