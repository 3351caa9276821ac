"""The equations of two methods of ICES (1999), 1995 meeting, sections 5.2 and 5.3.

In the separable model fitted to surveys alone, F[y, a] = f[y] s[a], and a survey sees
q[a] N[y, a] of the fish then alive. Tables are (year, age), after any axis for surveys or fleets.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive, log_mean_alive_slope
from explorer.equations.reference import falls_to

RECENT_YEARS = 3
_MOST_STEPS = 300
_LEAST_VARIANCE = 1e-8  # so that exact data have a finite likelihood
_HELD = 1e4  # the weight of a residual that stands for a constraint
# What is usual, as standard deviations: a year's step in F over its mean, a step in ln q at the
# youngest ages, and the step in ln q at older ages that passes for level and is mistaken for F.
_F_STEP, _Q_STEP, _Q_SLOPE = 0.2, 0.3, 0.02
_SHARED = 0.01, 0.25, 0.5, 1.0, 2.0  # a year's shared error, over that of one index


@dataclass(frozen=True, eq=False)
class SurveyFit:
    """The separable model's estimates. A year class that no survey caught has NaN `numbers`.

    `residuals` are ln(observed / fitted) by (survey, year, age). `catchability` is (survey, age).
    """

    numbers: Array
    selection: Array
    year_effect: Array
    catchability: Array
    residuals: Array
    converged: bool
    determined: bool
    unknowns: int
    solved: "tuple[_Cells, Array] | None" = None  # the problem, and the unknowns that solve it

    @property
    def fishing(self) -> Array:
        """F by year and age: the year effect times the age effect."""
        return np.outer(self.year_effect, self.selection)


def one_survey(index: Array, natural: Array, catchability: Array, penalty: float) -> SurveyFit:
    """Minimise SSQ + penalty Σ (1 - f)², with q given. A year runs from survey to survey.

    No data bear on the last f, which is 1. With no penalty the first is 1 too, to set the scale.
    """
    (years, ages), at_once = index.shape, np.zeros(1)
    cells = _Cells(index[None] / catchability, natural, at_once, at_once, np.eye(ages - 1))
    low = np.full(cells.size, -np.inf)
    high, effects = -low, np.eye(cells.size)[cells.f]
    held = cells.f.start + np.array([years - 1] if penalty else [0, years - 1])
    low[held] = high[held] = 1
    root = np.sqrt(penalty)
    fit = cells.solve(root * effects, np.full(years, root), low, high, own_variances=False)
    fit.catchability[0] = catchability
    return fit


def several_surveys(
    index: Array, natural: Array, start: Array, end: Array, smoothing: float, q_smoothing: float
) -> SurveyFit:
    """Minimise Σ n ln v + SSQ / v over the surveys, with penalties on steps in f and in ln q.

    Each q rises to the third age and is then level, the youngest age is the least fished, nothing
    is negative, and f averages 1. The first survey's level q is 1, which sets the unit of N.
    """
    surveys, _, ages = index.shape
    above_youngest = np.eye(ages - 1)
    above_youngest[:, 0] = 1
    rises = -1.0 * (np.arange(ages)[:, None] <= np.arange(2))
    shapes = np.hstack(
        [np.kron(np.eye(surveys), rises), np.kron(np.eye(surveys)[:, 1:], np.ones((ages, 1)))]
    )
    cells = _Cells(index, natural, start, end, above_youngest, shapes)
    each, rising = np.eye(cells.size), slice(cells.q.start, cells.q.start + 2 * surveys)
    rows = np.vstack(
        [
            np.sqrt(smoothing) * np.diff(each[cells.f], axis=0),
            np.sqrt(q_smoothing) * each[rising],
            _HELD * each[cells.f].mean(axis=0),
        ]
    )
    low = np.full(cells.size, -np.inf)
    low[cells.s] = low[cells.f] = low[rising] = 0
    targets = np.append(np.zeros(len(rows) - 1), _HELD)
    return cells.solve(rows, targets, low, np.full(cells.size, np.inf), own_variances=True)


def mean_f_ends(fit: SurveyFit, periods: list[slice], chosen: NDArray[np.bool_]) -> Array:
    """The 95% limits of F over the `chosen` ages, shaped (period, 2), in each period of years.

    The penalty holds F back under a trend, so the limits come from a linear model about the `fit`
    that has none. In it F is a random walk, and the ages of one survey share an error each year.
    """
    assert fit.solved is not None
    cells, x = fit.solved
    mode, covariance, spare = cells.without_penalty(x)
    by_age, slopes = cells.selects[chosen].mean(axis=0), np.zeros((len(periods), cells.size))
    for row, years in zip(slopes, periods, strict=True):
        row[cells.s] = by_age * x[cells.f][years].mean()
        row[cells.f][years] = by_age @ x[cells.s] / len(x[cells.f][years])
    best = np.array([fit.fishing[years][:, chosen].mean() for years in periods])
    sd = np.sqrt(((slopes @ covariance) * slopes).sum(axis=1) + _Q_SLOPE**2)
    centre, reach = best + slopes @ (mode - x), scipy.special.stdtrit(spare, 0.975) * sd
    low = np.minimum(np.maximum(centre - reach, 0), best)
    return np.column_stack([low, np.maximum(centre + reach, best)])


def spawners_per_recruit(mean_f: Array, pattern: Array, natural: Array, fecundity: Array) -> Array:
    """Over the ages given, when F is `mean_f` times the `pattern` and M is `natural`."""
    total = mean_f[..., None] * pattern + natural
    return np.asarray(np.exp(total - np.cumsum(total, axis=-1)) @ fecundity)


class _Cells:
    """The positive indices, and the unknowns: each year class's first ln N, then s, f and ln q.

    `selects` and `shapes` turn the unknowns into s at each age and ln q at each survey and age.
    The oldest age is never seen again, so it has the s of the one below.
    """

    def __init__(
        self,
        index: Array,
        natural: Array,
        start: Array,
        end: Array,
        selects: Array,
        shapes: Array | None = None,
    ) -> None:
        self.index, self.natural = index, natural
        _, years, ages = index.shape
        self.selects = np.vstack([selects, selects[-1]])
        self.shapes = np.zeros((ages, 0)) if shapes is None else shapes
        self.survey, self.year, self.age = np.nonzero(index > 0)
        self.logs, self.season = np.log(index[index > 0]), (start[self.survey], end[self.survey])
        self.year_class = np.arange(years)[:, None] - np.arange(ages) + ages - 1
        self.seen, self.cohort = np.unique(
            self.year_class[self.year, self.age], return_inverse=True
        )
        edges = np.cumsum([len(self.seen), ages - 1, years, self.shapes.shape[1]]).tolist()
        self.s, self.f, self.q = map(slice, edges, edges[1:])
        self.size = edges[-1]
        self.linear = np.zeros((len(self.logs), self.size))
        self.linear[np.arange(len(self.logs)), self.cohort] = 1
        self.linear[:, self.q] = self.shapes[self.survey * ages + self.age]
        # The years and ages that each index's year class has lived through, its own included.
        ago = self.age[:, None] - np.arange(ages)
        self.row, self.then_age = np.nonzero((ago >= 0) & (ago <= self.year[:, None]))
        self.now = ago[self.row, self.then_age] == 0
        self.then_year = self.year[self.row] - ago[self.row, self.then_age]

    def rates(self, x: Array) -> tuple[Array, Array]:
        """Z, and its sum over each year class's earlier years."""
        total = np.outer(x[self.f], self.selects @ x[self.s]) + self.natural
        before = np.zeros(total.shape)
        for age in range(1, total.shape[1]):
            before[1:, age] = before[:-1, age - 1] + total[:-1, age - 1]
        return total, before

    def residuals(self, x: Array) -> Array:
        """ln(observed / fitted) for each positive index, at the unknowns `x`."""
        total, before = (table[self.year, self.age] for table in self.rates(x))
        return np.asarray(
            self.logs - self.linear @ x + before - log_mean_alive(total, *self.season)
        )

    def jacobian(self, x: Array) -> Array:
        """The derivatives of the fitted ln index in each unknown."""
        in_z = np.full(len(self.row), -1.0)
        in_z[self.now] = log_mean_alive_slope(self.rates(x)[0][self.year, self.age], *self.season)
        jacobian, in_s = self.linear.copy(), np.zeros((len(self.logs), len(self.selects)))
        in_s[self.row, self.then_age] = in_z * x[self.f][self.then_year]
        jacobian[:, self.s] = in_s @ self.selects
        selection = (self.selects @ x[self.s])[self.then_age]
        jacobian[self.row, self.f.start + self.then_year] = in_z * selection
        return jacobian

    def initial_values(self) -> Array:
        """A level F of 0.3, and the year classes that fit best with it."""
        x = np.zeros(self.size)
        x[self.s], x[self.f] = 0.3 * np.linalg.inv(self.selects[:-1]).sum(axis=1), 1
        x[: len(self.seen)] = np.bincount(self.cohort, self.residuals(x)) / np.bincount(self.cohort)
        return x

    def solve(
        self, rows: Array, targets: Array, low: Array, high: Array, own_variances: bool
    ) -> SurveyFit:
        """Damped Gauss-Newton within bounds. The penalty is the sum of (rows x - targets)².

        With `own_variances`, each survey's variance is solved afresh at every step. An exact
        Jacobian makes this quick enough to follow a slider, as a general optimiser is not.
        """
        counts, penalty_hessian = np.bincount(self.survey), rows.T @ rows

        def score(x: Array) -> tuple[float, Array, Array]:
            residuals = self.residuals(x)
            squares, penalty = (
                np.bincount(self.survey, residuals**2),
                np.sum((rows @ x - targets) ** 2),
            )
            if not own_variances:
                return squares.sum() + penalty, residuals, np.ones(len(residuals))
            variance = squares / counts + _LEAST_VARIANCE
            return float(counts @ np.log(variance) + penalty), residuals, 1 / variance[self.survey]

        x, damping, converged = self.initial_values(), 1e-3, False
        best, residuals, weights = score(x)
        for _ in range(_MOST_STEPS):
            jacobian = self.jacobian(x)
            descent = jacobian.T @ (weights * residuals) + rows.T @ (targets - rows @ x)
            free = ~((x <= low) & (descent <= 0) | (x >= high) & (descent >= 0))
            hessian = ((jacobian.T * weights) @ jacobian + penalty_hessian)[np.ix_(free, free)]
            while damping < 1e10:
                trial, ridge = x.copy(), damping * weights.mean() * np.eye(free.sum())
                trial[free] += np.linalg.solve(hessian + ridge, descent[free])
                trial = np.clip(trial, low, high)
                if (found := score(trial))[0] <= best:
                    break
                damping *= 10
            else:
                converged = True  # no step, however short, goes down
                break
            moved, x, damping = np.abs(trial - x).max(), trial, max(damping / 10, 1e-10)
            best, residuals, weights = found
            if converged := bool(moved < 1e-7):
                break
        loose = np.vstack([self.jacobian(x), np.sign(rows)])[
            :, low < high
        ]  # however weak a penalty
        determined = np.linalg.eigvalsh(loose.T @ loose)[0] > 1e-9
        return self._fit(x, residuals, converged, bool(determined), loose.shape[1])

    def without_penalty(self, x: Array) -> tuple[Array, Array, int]:
        """The unknowns' mode and covariance by one step from `x`, and the degrees of freedom.

        Only the usual steps in f and ln q restrain them. The size of the errors that a survey's
        ages share is that with the highest marginal likelihood.
        """
        residuals, counts = self.residuals(x), np.bincount(self.survey)
        spare = max(len(residuals) - self.size + 2, 1)
        variance = np.bincount(self.survey, residuals**2) / counts * len(residuals) / spare
        sd = np.sqrt(variance + _LEAST_VARIANCE)[self.survey]
        occasion = self.survey * self.index.shape[1] + self.year
        together = occasion[:, None] == np.unique(occasion)
        design = np.hstack([self.jacobian(x) / sd[:, None], together])
        size, scaled = design.shape[1], residuals / sd
        each, start = np.eye(size), np.append(x, np.zeros(size - self.size))
        rising = each[self.q][: 2 * len(self.index)]
        steps = np.vstack([np.diff(each[self.f], axis=0) / _F_STEP, rising / _Q_STEP])
        level = _HELD * each[self.f].mean(axis=0)  # which only sets the scale of s
        fixed = design.T @ design + steps.T @ steps + np.outer(level, level)
        descent = design.T @ scaled - steps.T @ (steps @ start)

        def tried(shared: float) -> tuple[float, Array, Array]:
            hessian = fixed + np.diag((np.arange(size) >= self.size) / shared**2)
            move = np.linalg.solve(hessian, descent)
            volume = np.linalg.slogdet(hessian)[1] + 2 * (size - self.size) * np.log(shared)
            return float(volume - move @ descent), move, hessian

        _, move, hessian = min(map(tried, _SHARED), key=lambda found: found[0])
        own = slice(self.size)
        return x + move[own], np.asarray(np.linalg.inv(hessian)[own, own], float), spare

    def _fit(
        self, x: Array, residuals: Array, converged: bool, determined: bool, unknowns: int
    ) -> SurveyFit:
        first, table = np.full(self.year_class.max() + 1, np.nan), np.full(self.index.shape, np.nan)
        first[self.seen], table[self.index > 0] = x[: len(self.seen)], residuals
        numbers = np.exp(first[self.year_class] - self.rates(x)[1])
        catchability = np.exp(self.shapes @ x[self.q]).reshape(len(self.index), -1)
        rates = self.selects @ x[self.s], x[self.f]
        return SurveyFit(
            numbers, *rates, catchability, table, converged, determined, unknowns, (self, x)
        )


@dataclass(frozen=True, eq=False)
class Replacement:
    """Pairs of spawners and their recruits, and lines through the origin: recruits per spawner."""

    year_classes: Labels
    spawners: Array
    recruits: Array
    median: float
    recent: float  # what it takes to replace the spawners at the recent F
    recent_f: float
    f_med: float


def replacement(
    fit: SurveyFit,
    years: Labels,
    lag: int,
    natural: Array,
    fecundity: Array,
    spawners: Array,
    chosen: NDArray[np.bool_],
) -> Replacement:
    """Fmed from indices alone (ICES 1999, 1993 meeting, section 3.3). Their unit cancels.

    `lag` is the age of the recruits, and `chosen` marks the ages of the mean F.
    A negative s is catchability that is still rising, and so does not grow with F.
    """
    recent = slice(-RECENT_YEARS - 1, -1)
    recruits = fit.numbers[lag:, 0]
    parents = spawners[: len(recruits)]
    known = (parents > 0) & (recruits > 0)
    median = float(np.median(recruits[known] / parents[known])) if known.any() else np.nan
    fishing = fit.fishing[recent].mean(axis=0)
    level = fishing[chosen].mean()
    pattern = np.maximum(fishing, 0) / (level if level > 0 else np.nan)
    others, mean_fecundity = (
        natural[recent].mean(axis=0) + np.minimum(fishing, 0),
        fecundity[recent].mean(axis=0),
    )

    def per_recruit(mean_f: Array) -> Array:
        return spawners_per_recruit(mean_f, pattern, others, mean_fecundity)

    return Replacement(
        years[: len(recruits)][known],
        parents[known],
        recruits[known],
        median,
        float(1 / per_recruit(np.asarray(level))),
        float(level),
        float(falls_to(per_recruit, 1 / median).item()),
    )


@dataclass(frozen=True, eq=False)
class Correction:
    """`log_factor` is -delta by (fleet, year): 0 if trusted, and NaN if the data cannot tell it.

    `predicted` is the catch with no delta, where the data can tell it.
    """

    log_factor: Array
    error: Array
    predicted: Array
    residuals: Array
    sigma: float
    df: int

    def with_limits(self) -> list[Array]:
        """The factor, and its limits two standard errors below and above, by fleet and year."""
        with np.errstate(over="ignore"):
            return [np.exp(self.log_factor + side * self.error) for side in (0, -2, 2)]


def itcotcio(
    catch: Array, effort: Array, bias: Labels, weights: Array, effort_weight: float, predict: bool
) -> Correction:
    """The modified stage 1 ITCOTCIO regression. Records that are zero or missing are left out.

        ln E[j, y] = alpha[j, y]
        ln C[j, y, a] = alpha[j, y] + beta[y, a] + chi[j, a] + delta

    `catch` is (fleet, year, age), `effort` is (fleet, year), and `weights` are the fleets'.
    `bias` numbers the delta of each (fleet, year) from 0, and is -1 where there is none.
    To `predict` is to give the catches that have a delta no weight, and then take the mean of
    ln(predicted / reported) over each delta's records.
    """
    from scipy import sparse  # slow to import

    fleets, years, ages = catch.shape
    # A fleet's effort in a year is one more record, after its ages.
    records = np.concatenate([catch, effort[..., None]], axis=-1)
    fleet, year, age = np.nonzero(records > 0)
    logs, caught, level = np.log(records[records > 0]), age < ages, bias[fleet, year]
    doubted, levels = caught & (level >= 0), int(bias.max()) + 1

    def term(codes: Labels, applies: NDArray[np.bool_], count: int) -> Any:
        rows = np.flatnonzero(applies)
        return sparse.csr_array((np.ones(len(rows)), (rows, codes[rows])), (len(logs), count))

    deltas = term(level, doubted, levels)
    honest = [
        term(fleet * years + year, age >= 0, fleets * years),
        term(year * ages + age, caught, years * ages),
        term(fleet * ages + age, caught & (fleet > 0), fleets * ages),
    ]
    plain = sparse.hstack([*honest, sparse.csr_array(deltas.shape)], format="csr")
    design = sparse.hstack([*honest, deltas], format="csr")
    stated = weights[fleet] * np.where(caught, 1, effort_weight)
    weight = stated * ~(doubted & predict)
    inverse, null_direction, rank = _inverse(
        (design.T @ design.multiply(weight[:, None])).toarray()
    )
    estimates = inverse @ (design.T @ (weight * logs))
    deviations, df = logs - design @ estimates, int((weight > 0).sum()) - rank
    variance = weight @ deviations**2 / df if df > 0 else np.nan
    expected = np.where(np.abs(plain @ null_direction) < 1e-6, plain @ estimates, np.nan)

    if predict:
        members = deltas.toarray().T * np.isfinite(expected) * stated
        totals = np.where(members.any(axis=1), members.sum(axis=1), np.nan)
        shares = members / totals[:, None]
        contrasts, own = shares @ plain, 1 / totals
        found = shares @ np.nan_to_num(expected - logs)
    else:
        contrasts, own = np.eye(design.shape[1])[-levels:], np.zeros(levels)
        found = np.where(np.abs(contrasts @ null_direction) < 1e-6, -contrasts @ estimates, np.nan)
    errors = np.sqrt(variance * (np.sum(contrasts @ inverse * contrasts, axis=1) + own))
    predicted, residuals = np.full((2, *records.shape), np.nan)
    predicted[records > 0] = np.exp(expected)
    residuals[records > 0] = np.where(weight > 0, deviations, np.nan)
    return Correction(
        np.append(found, 0)[bias],
        np.append(np.where(np.isnan(found), np.nan, errors), 0)[bias],
        predicted[..., :-1],
        residuals[..., :-1],
        float(np.sqrt(variance)),
        df,
    )


def _inverse(gram: Array) -> tuple[Array, Array, int]:
    """A generalised inverse, a direction that the data cannot see, and the rank.

    The direction mixes all such, so a sum of effects can be estimated only if it is blind to it.
    """
    from scipy.linalg.lapack import dpotri, dpstrf

    scale = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))
    root, order, rank, _ = dpstrf(gram / np.outer(scale, scale), tol=1e-10)
    kept, inverse = order[:rank] - 1, np.zeros(gram.shape)
    upper = np.triu(dpotri(root[:rank, :rank])[0])
    inverse[np.ix_(kept, kept)] = upper + np.triu(upper, 1).T
    inverse /= np.outer(scale, scale)
    mixture = np.random.default_rng(0).uniform(1, 2, len(gram))
    return inverse, mixture - inverse @ (gram @ mixture), int(rank)
