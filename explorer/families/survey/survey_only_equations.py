"""The separable model fitted to surveys alone (ICES 1999, 1995 meeting, section 5.2).

F[y, a] = f[y] s[a], and a survey sees q[a] N[y, a] of the fish then alive. Tables are (year, age).
"""

from dataclasses import dataclass

import numpy as np

from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive, log_mean_alive_slope

_MOST_STEPS = 300
_LEAST_VARIANCE = 1e-8  # so that exact data have a finite likelihood
_HELD = 1e4  # the weight of a residual that stands for a constraint


@dataclass(frozen=True, eq=False)
class SurveyFit:
    """`residuals` are ln(observed / fitted) by (survey, year, age), and `catchability` by
    (survey, age). A year class that no survey caught has NaN `numbers`.
    """

    numbers: Array
    selection: Array
    year_effect: Array
    catchability: Array
    residuals: Array
    converged: bool
    determined: bool
    unknowns: int

    @property
    def fishing(self) -> Array:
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
    fit = cells.solve(root * effects, np.full(years, root), low, high, weighed=False)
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
    return cells.solve(rows, targets, low, np.full(cells.size, np.inf), weighed=True)


def spawners_per_recruit(mean_f: Array, pattern: Array, natural: Array, worth: Array) -> Array:
    """Over the ages given, when F is `mean_f` times the `pattern`, and a fish spawns `worth`."""
    total = mean_f[..., None] * pattern + natural
    return np.asarray(np.exp(total - np.cumsum(total, axis=-1)) @ worth)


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
        self.born = np.arange(years)[:, None] - np.arange(ages) + ages - 1
        self.seen, self.cohort = np.unique(self.born[self.year, self.age], return_inverse=True)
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

    def misses(self, x: Array) -> Array:
        total, before = (table[self.year, self.age] for table in self.rates(x))
        return np.asarray(
            self.logs - self.linear @ x + before - log_mean_alive(total, *self.season)
        )

    def slopes(self, x: Array) -> Array:
        """Of the fitted ln index in each unknown."""
        in_z = np.full(len(self.row), -1.0)
        in_z[self.now] = log_mean_alive_slope(self.rates(x)[0][self.year, self.age], *self.season)
        slopes, in_s = self.linear.copy(), np.zeros((len(self.logs), len(self.selects)))
        in_s[self.row, self.then_age] = in_z * x[self.f][self.then_year]
        slopes[:, self.s] = in_s @ self.selects
        selection = (self.selects @ x[self.s])[self.then_age]
        slopes[self.row, self.f.start + self.then_year] = in_z * selection
        return slopes

    def first_guess(self) -> Array:
        x = np.zeros(self.size)
        x[self.s], x[self.f] = 0.3 * np.linalg.inv(self.selects[:-1]).sum(axis=1), 1
        x[: len(self.seen)] = np.bincount(self.cohort, self.misses(x)) / np.bincount(self.cohort)
        return x

    def solve(
        self, rows: Array, targets: Array, low: Array, high: Array, weighed: bool
    ) -> SurveyFit:
        """Damped Gauss-Newton within bounds. The penalty is the sum of (rows x - targets)².

        If `weighed`, each survey's variance is solved afresh at every step. With exact slopes and
        normal equations this is quick enough to follow a slider, as a general optimiser is not.
        """
        counts, stiffness = np.bincount(self.survey), rows.T @ rows

        def score(x: Array) -> tuple[float, Array, Array]:
            misses = self.misses(x)
            squares, penalty = (
                np.bincount(self.survey, misses**2),
                np.sum((rows @ x - targets) ** 2),
            )
            if not weighed:
                return squares.sum() + penalty, misses, np.ones(len(misses))
            variance = squares / counts + _LEAST_VARIANCE
            return float(counts @ np.log(variance) + penalty), misses, 1 / variance[self.survey]

        x, damping, converged = self.first_guess(), 1e-3, False
        best, misses, weights = score(x)
        for _ in range(_MOST_STEPS):
            slopes = self.slopes(x)
            downhill = slopes.T @ (weights * misses) + rows.T @ (targets - rows @ x)
            free = ~((x <= low) & (downhill <= 0) | (x >= high) & (downhill >= 0))
            curvature = ((slopes.T * weights) @ slopes + stiffness)[np.ix_(free, free)]
            while damping < 1e10:
                trial, ridge = x.copy(), damping * weights.mean() * np.eye(free.sum())
                trial[free] += np.linalg.solve(curvature + ridge, downhill[free])
                trial = np.clip(trial, low, high)
                if (found := score(trial))[0] <= best:
                    break
                damping *= 10
            else:
                converged = True  # no step, however short, goes down
                break
            moved, x, damping = np.abs(trial - x).max(), trial, max(damping / 10, 1e-10)
            best, misses, weights = found
            if converged := bool(moved < 1e-7):
                break
        loose = np.vstack([self.slopes(x), np.sign(rows)])[:, low < high]  # however weak a penalty
        determined = np.linalg.eigvalsh(loose.T @ loose)[0] > 1e-9
        return self._fit(x, misses, converged, bool(determined), loose.shape[1])

    def _fit(
        self, x: Array, misses: Array, converged: bool, determined: bool, unknowns: int
    ) -> SurveyFit:
        first, residuals = np.full(self.born.max() + 1, np.nan), np.full(self.index.shape, np.nan)
        first[self.seen], residuals[self.index > 0] = x[: len(self.seen)], misses
        numbers = np.exp(first[self.born] - self.rates(x)[1])
        catchability = np.exp(self.shapes @ x[self.q]).reshape(len(self.index), -1)
        rates = self.selects @ x[self.s], x[self.f]
        return SurveyFit(numbers, *rates, catchability, residuals, converged, determined, unknowns)
