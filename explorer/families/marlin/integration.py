"""Integrating out each year's effort and drift, by Laplace's approximation.

Estimated year by year, they absorb part of the errors, and the CV at the joint mode is far too low.
Half the log determinant of their curvature, added to the objective, puts back what they absorb.
"""

from dataclasses import dataclass, field

import numpy as np

from explorer.equations import Array
from explorer.inference.components import Pair, Penalty


def half_log_curvature(*errors: tuple[Array, Array]) -> Array:
    """Half the log determinant, per year, for a deviation that these `errors` bear on.

    Each is an autoregression's innovation SD and correlation. The curvature is then tridiagonal,
    with d on the diagonal and o beside it, and its determinant grows by (d + √(d² − 4o²)) / 2 a
    year. The little that one year's fishing does to later years' stock is left out.
    """
    diagonal = sum((1 + rho**2) / sd**2 for sd, rho in errors)
    beside = sum(rho / sd**2 for sd, rho in errors)
    return np.log((diagonal + np.sqrt(np.maximum(diagonal**2 - 4 * beside**2, 0))) / 2) / 2


@dataclass(frozen=True, eq=False)
class Integrated(Penalty):
    """Given the mean `half_log_curvature` of `count` deviations."""

    count: int = field(kw_only=True)

    def term(self, residuals: Array, extra: Array) -> Array:
        return np.asarray(self.count * extra[:, 0])

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        return 0.0, float(self.count)

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        """Each deviation takes back what one observation tells of the scatter."""
        return 0.0, -2.0 * self.count
