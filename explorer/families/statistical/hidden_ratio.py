"""The likelihood ratio test of hidden mortality, and its verdict in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from explorer.data.printing import printed
from explorer.equations import Array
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


@dataclass(frozen=True, eq=False)
class RatioTest:
    """`slopes` and `covariance` are of k1 to k4. `without` and `fitted` are the two fits."""

    statistic: float  # twice the fall in the negative log-likelihood
    freedom: int
    converged: bool
    slopes: Array
    covariance: Array
    without: Any
    fitted: Any

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.freedom, self.statistic))

    @property
    def significant(self) -> bool:
        return self.p_value < LEVEL

    @property
    def title(self) -> str:
        if not self.converged:
            return "The test of hidden mortality is in doubt"
        return f"{'Significant' if self.significant else 'No significant'} hidden mortality"

    @property
    def verdict(self) -> str:
        chance = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        if not self.converged:
            meaning = "One of the two fits did not settle, so do not rely on this."
        elif self.significant:
            meaning = "The catches and the stated M do not account for the survey's trends."
        else:
            meaning = "That is no proof that H is 0: a short or noisy survey can miss a large one."
        return (
            f"The likelihood ratio statistic for k = 0 is {self.statistic:.1f} on {self.freedom} "
            f"degree{'s' * (self.freedom > 1)} of freedom ({chance}). {meaning}"
        )

    def check(self) -> Check:
        passed, message = self.converged and not self.significant, f"{self.verdict} {BLIND}"
        return Check("hidden_mortality", passed, self.title, f"{self.title}. {message}", False)

    @printed
    def __repr__(self) -> str:
        return self.check().message


def _fit(model: Any, progress: Progress) -> Optimum:
    problem = model.problem()
    optimum = search(Space(problem, problem.free), progress)
    model.set(**optimum.values)
    return optimum


def ratio_test(model: Any, progress: Progress) -> RatioTest:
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
    )
