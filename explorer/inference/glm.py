"""A gamma generalised linear model with a log link, for standardising catch rates."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from explorer.data.errors import InputError
from explorer.equations import Array
from explorer.inference.design import Design, Term

MOST_COLUMNS = 2000
_MOST_DENSE = 500_000  # numbers in the matrix that statsmodels is given, which it copies often
_ITERATIONS = 300


@dataclass(frozen=True, eq=False)
class Step:
    """The model with one more term. `p_value` is that of an F test of the term."""

    term: Term
    coefficients: int
    deviance: float
    aic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Effect:
    """Each level's marginal mean over their geometric mean, and the error of its logarithm."""

    levels: Any
    ratios: Array
    log_errors: Array


@dataclass(frozen=True, eq=False)
class GammaFit:
    """`index` is the marginal mean at each of the first factor's `levels`.

    `aliased` says in words what the data could not tell apart, and `left_out` names the terms
    that were dropped for it. The `steps` start from a single mean.
    """

    levels: Any
    index: Array
    log_errors: Array
    fitted: Array
    dispersion: float
    spare: int
    steps: tuple[Step, ...]
    effects: Mapping[str, Effect]
    aliased: tuple[str, ...]
    left_out: tuple[Term, ...]

    @property
    def deviance(self) -> float:
        """The residual deviance with every term in."""
        return self.steps[-1].deviance

    @property
    def aic(self) -> float:
        """Akaike's information criterion with every term in."""
        return self.steps[-1].aic

    def multiplier(self, confidence: Any = 0.95) -> Any:
        """Student's t for an interval of this `confidence`."""
        return scipy.special.stdtrit(self.spare, (1 + confidence) / 2)

    @property
    def low(self) -> Array:
        """The lower end of the index's 95% interval."""
        return np.asarray(self.index * np.exp(-self.multiplier() * self.log_errors))

    @property
    def high(self) -> Array:
        """The upper end of the index's 95% interval."""
        return np.asarray(self.index * np.exp(self.multiplier() * self.log_errors))


def gamma_glm(
    rates: Any, factors: Mapping[str, Any], interactions: Sequence[Term] = ()
) -> GammaFit:
    """Fit positive rates. A term that the first factor cannot be told from is left out."""
    rates = np.asarray(rates, dtype=float)
    if not len(rates) or not (np.isfinite(rates) & (rates > 0)).all():
        raise InputError("A gamma model needs catch rates, all of them above zero.")
    coded = {name: np.unique(values, return_inverse=True) for name, values in factors.items()}
    codes, main = {name: found[1] for name, found in coded.items()}, next(iter(factors))
    designs, aliased, left_out = _designs(codes, [*((name,) for name in factors), *interactions])
    design, spare = designs[-1], len(rates) - len(designs[-1].kept)
    if spare < 1:
        raise InputError(
            f"{len(rates):,} records for {len(design.kept):,} effects leave nothing to measure the "
            "scatter by. Give one row for each set, or use fewer factors."
        )
    scale = np.exp(np.log(rates).mean())
    scores = [(1, *_scores(rates, np.full(len(rates), rates.mean()), 1))]
    for nested in designs:
        coefficients = _solve(nested, rates / scale)
        fitted = scale * np.exp(nested.matrix[:, nested.kept] @ coefficients)[nested.cell]
        scores.append((len(nested.kept), *_scores(rates, fitted, len(nested.kept))))
    dispersion = float(((rates / fitted - 1) ** 2).sum() / spare)

    def errors(rows: Array) -> Array:
        return np.asarray(np.sqrt(dispersion * np.abs((rows @ design.inverse * rows).sum(axis=1))))

    means = {name: found for name in design.factors if (found := design.marginal(name))}
    centred = {name: rows - rows.mean(axis=0) for name, (rows, _) in means.items()}
    rows, equally = means[main]
    if not equally:
        aliased.append(
            "The index is averaged over the combinations of factors that occur, since some never "
            "do. That sets its level, and not its trend."
        )
    steps = [Step((), *scores[0], np.nan)]
    for term, (count, deviance, aic) in zip(design.terms, scores[1:], strict=True):
        more, gain = count - steps[-1].coefficients, max(steps[-1].deviance - deviance, 0)
        chance = (
            scipy.special.fdtrc(more, spare, gain / more / dispersion)
            if more and dispersion
            else np.nan
        )
        steps.append(Step(term, count, deviance, aic, float(chance)))
    return GammaFit(
        coded[main][0],
        scale * np.exp(rows @ coefficients),
        errors(rows),
        fitted,
        dispersion,
        spare,
        tuple(steps),
        {k: Effect(coded[k][0], np.exp(v @ coefficients), errors(v)) for k, v in centred.items()},
        tuple(aliased),
        tuple(left_out),
    )


def term_name(term: Term) -> str:
    """A `term` in words: 'year × area'."""
    return " × ".join(term)


def _designs(
    codes: Mapping[str, Any], terms: Sequence[Term]
) -> tuple[list[Design], list[str], list[Term]]:
    """Add the terms in turn, keeping those that bring something and leave the index defined."""
    designs: list[Design] = []
    said, left_out, (main,) = [], [], terms[0]
    for term in terms:
        before, name = designs[-1] if designs else None, repr(term_name(term))
        if len(term) > 1 and not (before and set(term) <= set(before.factors)):
            continue
        design = Design(codes, (*(before.terms if before else ()), term))
        if design.width > MOST_COLUMNS:
            raise InputError(
                f"With {name} there are {design.width:,} effects, and the limit is "
                f"{MOST_COLUMNS:,}. Leave it out, or group its values into fewer classes."
            )
        gained = len(design.kept) - (len(before.kept) if before else 1)
        if before and design.marginal(main) is None:
            why = (
                f"some of its combinations have no records, so a {main}'s mean is not defined"
                if len(term) > 1
                else f"it changes in step with {main!r}, so their effects cannot be told apart"
            )
            said.append(f"Left out {name}: {why}.")
            left_out.append(term)
        elif before and not gained:
            said.append(f"Left out {name}: it adds nothing to the factors before it.")
        else:
            designs.append(design)
            if lost := int(np.prod([design.levels[factor] - 1 for factor in term])) - gained:
                said.append(
                    f"{name} is partly aliased: {lost} of its effects cannot be told from those "
                    "of other factors, or have no records. The trend of the index is unaffected."
                )
    return designs, said, left_out


@np.errstate(all="ignore")
def _solve(design: Design, rates: Array) -> Array:
    """A cell's mean and count are all that the estimates depend on."""
    matrix, counts = design.matrix[:, design.kept], design.counts
    means = np.bincount(design.cell, rates) / counts
    found = design.inverse @ (matrix.T @ (counts * np.log(means)))
    if len(means) > len(found) and len(means) * len(found) <= _MOST_DENSE:
        found = _by_statsmodels(matrix.toarray(), means, counts, found)
    # Reweighting changes no weight in this model, so a sparse matrix needs only the one inverse.
    for _ in range(_ITERATIONS):
        step = design.inverse @ (matrix.T @ (counts * (means * np.exp(-matrix @ found) - 1)))
        if (longest := np.abs(step).max()) < 1e-6:
            return np.asarray(found + step)
        found = found + step * min(0.7, 1 / longest)
    raise InputError("The GLM did not settle. Look for a wild catch rate, or use fewer factors.")


def _by_statsmodels(matrix: Array, means: Array, counts: Array, start: Array) -> Array:
    from statsmodels.genmod import families  # slow to import
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings(action="ignore"):  # it warns of an exact fit
        model = GLM(means, matrix, families.Gamma(families.links.Log()), var_weights=counts)
        try:
            fit = model.fit(start, scale=1.0, tol=1e-10)
        except ValueError:  # its undamped steps overflow on very skewed rates
            return start
    return np.asarray(fit.params) if fit.converged else start


def _scores(rates: Array, fitted: Array, coefficients: int) -> tuple[float, float]:
    """The deviance, and the AIC with the dispersion taken as deviance / n, as R takes it."""
    ratios, count = rates / fitted, len(rates)
    deviance = float(2 * (ratios - 1 - np.log(ratios)).sum())
    shape = count / max(deviance, 1e-9)
    each = shape * (np.log(shape) - 1) - scipy.special.gammaln(shape)
    likelihood = count * each - shape * deviance / 2 - np.log(rates).sum()
    return deviance, float(2 * (coefficients + 1 - likelihood))
