"""The form of hidden mortality, and its likelihood ratio test (ICES 1999, 1995, section 5.4)."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.data.printing import printed
from explorer.equations import Array
from explorer.families.statistical.separable import Separable
from explorer.inference.checks import Check
from explorer.inference.covariance import covariance, scatter
from explorer.inference.problem import Progress, Space, share
from explorer.inference.search import Optimum, search

SLOPES = ("k1", "k2", "k3", "k4")
LEVEL = 0.05
BLIND = (
    "Fish that are caught but not reported, a change in natural mortality, and a drift in the "
    "survey's catchability can all look like H. A loss that was already there in the first year "
    "and never changed is not seen at all."
)


def hidden_terms(
    years: NDArray[np.integer], ages: NDArray[np.integer], break_year: int, level_age: int
) -> Array:
    """What k1 to k4 each multiply, shaped (year, age, 4), so that H = this @ k, per year.

    H = (y - y1) (k1 + k2 b) + max(y - ym, 0) (k3 + k4 b), with b = max(am - a, 0). The first year
    is y1, the last of the first period is ym, and ages from am up share one H.
    """
    trends = np.column_stack([years - years[0], np.maximum(years - break_year, 0)])
    shapes = np.column_stack([np.ones(len(ages)), np.maximum(level_age - ages, 0)])
    return np.asarray(np.einsum("yt,as->yats", trends, shapes).reshape(len(years), len(ages), 4))


@dataclass(frozen=True, eq=False)
class RatioTest:
    """The test that H is 0. `without` and `fitted` are the two fitted models.

    `slopes` and `covariance` are of k1 to k4, and `freedom` counts the slopes that were tested.
    Errors that the ages of a year share make the statistic too large, by the `design_effect`.
    """

    statistic: float  # twice the fall in the negative log-likelihood
    freedom: int
    converged: bool
    slopes: Array
    covariance: Array
    without: Separable
    fitted: Separable
    design_effect: float = 1.0

    @property
    def p_value(self) -> float:
        """The chance of so large a statistic if H were 0, from the χ² distribution."""
        return float(scipy.special.chdtrc(self.freedom, self.statistic / self.design_effect))

    @property
    def significant(self) -> bool:
        """Whether the p-value is below 5%."""
        return self.p_value < LEVEL

    @property
    def title(self) -> str:
        """The finding in a few words."""
        if not self.converged:
            return "The test of hidden mortality is in doubt"
        return f"{'Significant' if self.significant else 'No significant'} hidden mortality"

    @property
    def verdict(self) -> str:
        """The statistic, and what it does and does not show."""
        chance = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        if not self.converged:
            meaning = "One of the two fits did not settle, so do not rely on this."
        elif self.significant:
            meaning = "The catches and the stated M do not account for the survey's trends."
        else:
            meaning = "That is no proof that H is 0: a short or noisy survey can miss a large one."
        if self.design_effect > 1:
            chance += f", after dividing it by {self.design_effect:.1f} for year effects"
        degrees = "degrees" if self.freedom > 1 else "degree"
        return (
            f"The likelihood ratio statistic for k = 0 is {self.statistic:.1f} on {self.freedom} "
            f"{degrees} of freedom ({chance}). {meaning}"
        )

    def check(self) -> Check:
        """The finding as a check of the fit, which fails if H is significant."""
        passed, message = self.converged and not self.significant, f"{self.verdict} {BLIND}"
        return Check("hidden_mortality", passed, self.title, f"{self.title}. {message}", False)

    @printed
    def __repr__(self) -> str:
        return self.check().message


def _fit(model: Separable, progress: Progress) -> Optimum:
    problem = model.problem()
    optimum = search(Space(problem, problem.free), progress)
    model.set(**optimum.values)
    return optimum


def ratio_test(model: Separable, progress: Progress) -> RatioTest:
    """Fit with the free slopes at 0, and then from there with them free. None free means all."""
    tested = [name for name in SLOPES if name in model.estimated] or list(SLOPES)
    without = model.clone().fix(*tested).set(**dict.fromkeys(tested, 0.0))
    if not without.unknowns:
        without.free("catch_sd")
    null = _fit(without, share(progress, 0, 0.5))
    fitted = without.clone().free(*tested)
    best = _fit(fitted, share(progress, 0.5, 1))
    space = best.space
    scales = np.zeros((len(SLOPES), len(space.names)))
    for name in tested:
        at = space.names.index(name)
        scales[SLOPES.index(name), at] = space.axes[at].natural(1.0)
    return RatioTest(
        max(2 * (null.nll - best.nll), 0.0),
        len(tested),
        null.converged and best.converged,
        np.array([fitted.value(name) for name in SLOPES]),
        scales @ covariance(space, best.point, scatter(space, best.point)) @ scales.T,
        without,
        fitted,
        fitted.linearised().design_effect(tested),
    )
