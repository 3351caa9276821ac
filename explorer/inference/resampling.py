"""New data for a fit, as they might have come out (ICES 1999, 1993 meeting, section 4.2.4)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.equations import Array
from explorer.inference.composite import Composite
from explorer.inference.covariance import Scatter
from explorer.inference.likelihood import Likelihood
from explorer.inference.optimiser import Rows
from explorer.inference.problem import Problem

_MOST_AT_ONCE = 200_000  # single observations


@dataclass(frozen=True, eq=False)
class Datasets:
    """A block of new datasets. `residuals` scores each parameter set against the one in `rows`."""

    residuals: Callable[[Mapping[str, Array], Rows], Array]
    likelihood: Likelihood
    levels: Array | None = None  # how far each moved each series' directly solved level
    offsets: Array | float = 0.0  # what each adds to nll, whatever the parameters
    # What a model needs, beside a refit's parameters, to solve that dataset's states again.
    carried: Mapping[str, Array] = field(default_factory=dict)
    shifts: Array | None = None  # what each adds to the problem's residuals, if it does no more


Resampler = Callable[[int], Datasets]
"""Makes so many more datasets. They do not depend on how many are asked for at a time."""


@dataclass(frozen=True, eq=False)
class Individuals:
    """The observations behind one pooled series, in the order of the residuals that pool them.

    A pooled residual is the sum of `loading` times `residuals` from one of `starts` to the next.
    """

    residuals: Array
    loading: Array
    starts: Rows


def unchanged(problem: Problem) -> Resampler:
    """A resampler that always gives the data as they are."""
    return lambda count: _shifted(problem, problem.likelihood, np.zeros((count, 1)))


def _shifted(problem: Problem, likelihood: Likelihood, shifts: Array) -> Datasets:
    def residuals(varied: Mapping[str, Array], rows: Rows) -> Array:
        return problem.residuals(varied) + shifts[rows]

    return Datasets(residuals, likelihood, shifts=shifts)


def simulated(problem: Problem, likelihood: Composite, random: np.random.Generator) -> Resampler:
    """Each component's own errors, about the predictions at the problem's values."""

    def more(count: int) -> Datasets:
        row = problem.residuals({})[0]
        shifts = np.array([likelihood.simulate(row, random) for _ in range(count)])
        return _shifted(problem, likelihood, shifts)

    return more


def additive(
    problem: Problem,
    found: Scatter,
    random: np.random.Generator,
    normal: bool,
    individuals: Individuals | None = None,
) -> Resampler:
    """Fitted values plus new errors: `normal` ones, or each series' own residuals redrawn.

    Residuals are smaller than the errors behind them, so they are scaled up to the variance that
    allows for the degrees of freedom.
    """
    likelihood, (first, second) = problem.likelihood, random.spawn(2)
    sizes = likelihood.sizes.astype(int)
    hidden = np.maximum(likelihood.counts - sizes, 0) * (not found.known)
    pooled = bool(hidden.any())
    scoring = _with_within(likelihood) if pooled else likelihood

    def standardised(residuals: Array, series: int) -> Array:
        centred = residuals - residuals.mean() * (not found.known)
        wanted = likelihood.squares(found.residuals[None])[0, series] / found.spare[series]
        return np.asarray(centred * np.sqrt(wanted / max((centred**2).mean(), 1e-300)))

    def errors(count: int) -> tuple[Array, Array]:
        """The new residuals about the fit, and each series' squares within its pooled groups."""
        if normal:
            new = first.standard_normal((count, sizes.sum())) * found.variances.repeat(sizes) ** 0.5
            return new, 2 * second.gamma(hidden / 2, size=(count, len(sizes))) * found.variances
        if individuals:
            return _pooled(standardised(individuals.residuals, 0), individuals, count, first)
        pool = [standardised(found.residuals[s], n) for n, s in enumerate(likelihood.slices)]
        picks = (first.random((count, sizes.sum())) * sizes.repeat(sizes)).astype(int)
        starts = (sizes.cumsum() - sizes).repeat(sizes)
        return np.concatenate(pool)[picks + starts], np.zeros((count, len(sizes)))

    def more(count: int) -> Datasets:
        new, within = errors(count)
        # A solved level, such as ln q, takes up the mean of its series' new errors.
        levels = np.column_stack([new[:, s].mean(axis=1) for s in likelihood.slices])
        levels *= found.levelled
        shifts, roots = new - levels.repeat(sizes, axis=1) - found.residuals, np.sqrt(within)

        def residuals(varied: Mapping[str, Array], rows: Rows) -> Array:
            moved = problem.residuals(varied) + shifts[rows]
            return np.insert(moved, sizes.cumsum(), roots[rows], axis=1) if pooled else moved

        return Datasets(residuals, scoring, levels)

    return more


def _with_within(likelihood: Likelihood) -> Likelihood:
    """Each dataset has its own squares within groups, so they become one more residual."""
    series = (
        replace(series, positions=np.append(series.positions, np.nan), pooled=count, within=0.0)
        for series, count in zip(likelihood.series, likelihood.counts, strict=True)
    )
    return replace(likelihood, series=tuple(series))


def _pooled(
    pool: Array, individuals: Individuals, count: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """Redraw every observation, and pool them again."""
    groups, squares, step = [], [], max(1, _MOST_AT_ONCE // len(pool))
    for done in range(0, count, step):
        drawn = pool[(random.random((min(step, count - done), len(pool))) * len(pool)).astype(int)]
        groups.append(np.add.reduceat(drawn * individuals.loading, individuals.starts, axis=1))
        squares.append((drawn**2).sum(axis=1) - (groups[-1] ** 2).sum(axis=1))
    return np.concatenate(groups), np.maximum(np.concatenate(squares), 0)[:, None]
