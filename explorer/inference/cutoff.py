"""How far nll may rise within a 95% interval, allowing for a scatter that is itself estimated."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.components import Gamma, Normal, Penalty
from explorer.inference.composite import Composite
from explorer.inference.problem import Space

Z_95 = 1.959964
DROP_95 = Z_95**2 / 2  # the rise in nll at the ends of an interval, if the scatter is known


def student(spare: float) -> float:
    """The t that reaches the ends of a 95% interval, with so many degrees of freedom `spare`."""
    if spare <= 0:
        return np.inf
    return Z_95 if np.isinf(spare) else float(scipy.special.stdtrit(spare, 0.975))


@dataclass(frozen=True)
class Cutoff:
    """The rise (n/2) ln(1 + t²/(n - p)) of Bates and Watts (1988), exact for a linear model.

    n is the `points` that measure the scatter, and n - p those `spare`. Both are infinite where the
    scatter is known. `t` is Student's, or more if the observations are not independent.
    """

    points: float = np.inf
    spare: float = np.inf
    t: float = Z_95

    @classmethod
    def of(cls, space: Space, point: Array) -> "Cutoff":
        """The cutoff for a fit at `point`."""
        likelihood = space.problem.likelihood
        solved = likelihood.nuisance > likelihood.solved
        if not solved and not _moves_scatter(space, point):
            return cls()
        spare = likelihood.points - (estimated_values(space) - 1)
        parts = likelihood.components if isinstance(likelihood, Composite) else ()
        restricted = spare > 0 and any(isinstance(p, Penalty) and p.restricted for p in parts)
        return cls(spare if restricted else likelihood.points, spare, student(spare))

    def widened(self, t: float) -> "Cutoff":
        """The cutoff that reaches `t` standard errors, unless this one reaches further."""
        return replace(self, t=float(np.fmax(self.t, t)))

    @property
    def reach(self) -> float:
        """Half an interval's width, in standard errors from the curvature of nll."""
        if self.spare <= 0:
            return np.inf
        return self.t if np.isinf(self.points) else self.t * (self.points / self.spare) ** 0.5

    @property
    def rise(self) -> float:
        """The rise in nll at the ends of an interval."""
        if np.isinf(self.points):
            return self.reach**2 / 2
        return float(self.points / 2 * np.log1p(self.reach**2 / self.points))

    def quadratic(self, rise: Any) -> Array:
        """A `rise` in nll as it would be with the scatter held: a parabola, for a linear model."""
        if np.isinf(self.points):
            return np.asarray(rise)
        return np.asarray(self.points / 2 * np.expm1(2 * rise / self.points))

    def depth(self, rise: Any) -> Array:
        """A `rise` on a scale that is nearly linear in distance, and is `Z_95` at the ends."""
        return np.asarray(np.sqrt(2 * self.quadratic(np.maximum(rise, 0))) * Z_95 / self.reach)


def restrained_values(space: Space) -> int:
    """How many of the free values are deviations that are held near their expectation."""
    return min(sum(axis.element for axis in space.axes), space.problem.likelihood.restraints)


def estimated_values(space: Space) -> int:
    """How many values the observations have to fix, counting those solved directly."""
    return len(space.axes) - restrained_values(space) + space.problem.likelihood.nuisance


@np.errstate(all="ignore")
def _moves_scatter(space: Space, point: Array) -> bool:
    """Whether the scatter that the data's components state depends on the free parameters."""
    likelihood = space.problem.likelihood
    if not isinstance(likelihood, Composite):
        return False
    nudge = 1e-6 * np.sqrt(np.arange(2, len(point) + 2))  # uneven, so that no effects cancel
    rows = space.residuals(np.array([point, point + nudge, point - nudge]))
    return any(
        (np.abs(extra - extra[0]) > 1e-12).any()
        for component, _, extra in likelihood.split(rows)
        if isinstance(component, Normal | Gamma) and component.role == "data" and component.weight
    )
