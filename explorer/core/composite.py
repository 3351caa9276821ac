"""A model fitted to several kinds of data at once, each with its own likelihood and weight."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from explorer.core.estimable import EstimableModel
from explorer.core.parameters import Weight
from explorer.core.results import Output
from explorer.core.values import Values
from explorer.equations import Array
from explorer.inference.components import Component, Penalty
from explorer.inference.composite import Composite
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem
from explorer.inference.resampling import Resampler, simulated

__all__ = ["CompositeModel", "Weight"]


class CompositeModel(EstimableModel):
    """A component's weight is the `Weight` named after it, as `cpue_weight`, if there is one."""

    fits_mode: ClassVar[bool] = False  # whether the stated priors are a part of the objective

    # What a model declares

    def components(self) -> Sequence[Component]:
        """The terms of the objective, which follow from the data and the choices."""
        raise NotImplementedError

    def compare(self, p: Values) -> Mapping[str, Any]:
        """What each component takes, by its name. NaN marks a set in `p` that is infeasible."""
        raise NotImplementedError

    # What follows from it

    def likelihood(self) -> Composite:
        def build() -> Composite:
            found = list(self.components())
            if priors := self.fitted_priors():
                found.append(Penalty("priors", "Priors", terms=len(priors), role="prior"))
            p = Values(self)
            return Composite.of([replace(c, weight=float(self._weight(c, p)[0])) for c in found])

        return self.cached("likelihood", self.signature(), build)

    def _weight(self, component: Component, p: Values) -> Array:
        name = f"{component.name}_weight"
        return getattr(p, name)[:, 0] if name in self.declared() else np.array([component.weight])

    def fitted_priors(self) -> dict[str, tuple[Prior, float]]:
        """The stated priors of the free parameters, each with its greatest log density."""
        if not self.fits_mode:
            return {}

        def find() -> dict[str, tuple[Prior, float]]:
            free = {name: self.prior(name) for name in self.priors if name in self.estimated}
            return {name: (prior, _peak(prior)) for name, prior in free.items()}

        return self.cached("fitted priors", (tuple(self.priors.items()), self.estimated), find)

    def join(self, p: Values, compared: Mapping[str, Any]) -> Array:
        """The rows that the likelihood scores, from what was `compared` for the batch `p`."""
        with np.errstate(all="ignore"):
            if priors := self.fitted_priors():
                depths = [
                    peak - prior.log_density(getattr(p, name)[:, 0])
                    for name, (prior, peak) in priors.items()
                ]
                terms = np.column_stack(depths)
                compared = {**compared, "priors": np.where(np.isfinite(terms), terms, np.nan)}
            return self.likelihood().join(compared, p.size)

    def residuals(self, p: Values) -> Array:
        return self.join(p, self.compare(p))

    def problem(self) -> Problem:
        problem = super().problem()
        axes = dict(problem.axes)
        for name, (prior, _) in self.fitted_priors().items():
            (low, high), (least, most) = axes[name].limits, prior.support
            if max(low, least) < min(high, most):
                low, high = max(low, least), min(high, most)
            elif np.isfinite(most - least):
                low, high = max(least, most * 1e-9) if axes[name].log else least, most
            # Just inside, since a value comes back from the search scale slightly changed.
            limits = low + 1e-12 * abs(low), high - 1e-12 * abs(high)
            axes[name] = replace(axes[name], limits=limits)
        return replace(problem, axes=axes)

    def scores(self, p: Values, residuals: Array | None = None) -> list[Output]:
        likelihood = self.likelihood()
        terms = likelihood.terms(self.residuals(p) if residuals is None else residuals)
        parts = [
            Output(
                f"nll_{component.name}",
                f"Objective: {component.label}",
                term * self._weight(component, p),
                doc="This component's part of the objective, after weighting.",
            )
            for component, term in zip(likelihood.components, terms.T, strict=True)
        ]
        total = sum((part.values for part in parts), np.zeros(p.size))
        doc = "The weighted sum of the components. The smaller, the closer the fit."
        return [Output("nll", likelihood.label, total, doc=doc, headline=True), *parts]

    def shares(self) -> list[Output]:
        """A table of the components at the current parameters."""
        likelihood = self.likelihood()
        parts, terms = likelihood.components, likelihood.terms(self.residuals(Values(self)))[0]
        weights = np.array([component.weight for component in parts])
        return [
            Output(
                "component",
                "Component",
                np.array([component.label for component in parts]),
                exact=True,
            ),
            Output("values", "Values", np.array([c.size or c.extras for c in parts]), exact=True),
            Output("term", "Term", terms, doc="Its negative log-likelihood, before weighting."),
            Output("weight", "Weight", weights),
            Output(
                "share",
                "Share of the objective",
                terms * weights,
                doc="Term times weight. Each has an arbitrary zero, so compare changes, not sizes.",
            ),
        ]

    def own_resampler(self, kind: str, random: np.random.Generator) -> tuple[str, Resampler] | None:
        return "parametric", simulated(self.problem(), self.likelihood(), random)


def _peak(prior: Prior) -> float:
    scores = np.linspace(-6, 6, 49)
    for _ in range(6):
        heights = np.nan_to_num(prior.log_density(prior.at_score(scores)), posinf=-np.inf)
        best = int(heights.argmax())
        scores = np.linspace(scores[max(best - 1, 0)], scores[min(best + 1, 48)], 49)
    return float(heights[best])
