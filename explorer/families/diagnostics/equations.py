"""The diagnostics of ICES (1999), Cooperative Research Report 230, 1995 meeting, section 6."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive
from explorer.equations.vpa import baranov_back, from_terminal

SHORTEST_SPELL = 3  # values on each side of a shift
_NODES = (np.arange(8) + 0.5) / 8
_LEAST_EIGENVALUE = 1e-7  # an eigenvalue of counts that is only rounding
_MOST_ROUNDS, _TOLERANCE, _RANK_TOLERANCE = 100, 1e-7, 1e-10
_LOG_F, _STEP = np.linspace(np.log(0.02), np.log(3.0), 14, retstep=True)
_OLDEST_AGES = 3


# Tables with gaps, and the tests that several diagnostics share


def logs(values: Array) -> Array:
    """Natural logs, and NaN where a value is missing or not above zero."""
    return np.log(np.where(np.isfinite(values) & (values > 0), values, np.nan))


def mean_of_known(values: Array, axis: int) -> Array:
    """NaN, with no warning, where nothing is known."""
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(count > 0, count, np.nan)


@dataclass(frozen=True)
class FTest:
    """A term's sum of squares against the residual's, each with its degrees of freedom."""

    squares: float
    df: int
    residual: float
    residual_df: int

    def ratio(self, least_sd: float = 0.0) -> float:
        """F, with the residual variance raised to `least_sd` squared if it is below that."""
        if min(self.df, self.residual_df) < 1:
            return np.nan
        variance = max(self.residual / self.residual_df, least_sd**2, 1e-300)
        return max(self.squares, 0.0) / self.df / variance

    def p(self, least_sd: float = 0.0) -> float:
        """The chance of so large an F with no effect. `least_sd` is as for `ratio`."""
        return float(scipy.special.fdtrc(self.df, self.residual_df, self.ratio(least_sd)))


@dataclass(frozen=True)
class Shift:
    """A series at the level `before`, and from the position `start` at the level `after`."""

    start: int
    before: float
    after: float
    p: float

    @property
    def size(self) -> float:
        """The later level less the earlier."""
        return self.after - self.before


def largest_shift(series: Array) -> Shift | None:
    """The split into two levels that has the largest t, or None if the series is too short.

    Its p allows for the search over dates, by Worsley's (1982) improved Bonferroni bound for
    independent normal errors.
    """
    known = np.flatnonzero(np.isfinite(series))
    values, n = series[known], len(known)
    if n <= 2 * SHORTEST_SPELL:
        return None
    splits, centred = np.arange(SHORTEST_SPELL, n - SHORTEST_SPELL + 1), values - values.mean()
    explained = np.cumsum(centred)[splits - 1] ** 2 * n / (splits * (n - splits))
    share = min(explained.max() / max(centred @ centred, 1e-300), 1 - 1e-15)
    single = 2 * scipy.special.stdtr(n - 2, -np.sqrt((n - 2) * share / (1 - share)))
    odds = splits / (n - splits)
    angles = np.arccos(np.sqrt(odds[:-1] / odds[1:]))  # between each split and the next
    beyond = np.maximum(1 - share / np.cos(angles[:, None] / 2 * _NODES) ** 2, 0) ** ((n - 3) / 2)
    p, best = single + angles @ beyond.mean(axis=1) / np.pi, splits[explained.argmax()]
    return Shift(int(known[best]), values[:best].mean(), values[best:].mean(), min(float(p), 1.0))


# Ranks, ratios and one regression: sections 6.2, 6.3, 6.6, 6.8 and 6.9


def ranks(series: Array) -> Array:
    """(rank - 0.5) / n, from the lowest. Ties share their mean rank, and NaN has none."""
    known = np.sort(series[np.isfinite(series)])
    twice = np.searchsorted(known, series, "left") + np.searchsorted(known, series, "right")
    return np.where(np.isfinite(series), twice / (2 * max(len(known), 1)), np.nan)


def performance(series: Array, high_is_bad: Array, classes: int) -> Array:
    """Each row's years in classes from 1, the worst. A row is added for their mean rank."""
    ranked = np.array([ranks(row) for row in np.where(high_is_bad[:, None], -series, series)])
    overall = ranks(np.round(mean_of_known(ranked, 0), 12))  # so that equal means are ties
    return np.floor(classes * np.vstack([ranked, overall])) + 1


def relative_f(catch: Array, index: Array, sizes: Array) -> Array:
    """Each year's least-squares mean of ln(catch / index), as a cubic in age or length, unlogged.

    The cubic is fitted about the mean pattern over years, and is level beyond a year's own data,
    so that a missing cell does little harm. Neither matters when the table is complete.
    """
    ratio, x = logs(catch) - logs(index), (sizes - sizes.mean()) / max(np.ptp(sizes), 1)
    pattern, means = mean_of_known(ratio, 0), ratio.mean(axis=1)
    for year in np.flatnonzero(np.isnan(means) & np.isfinite(ratio).any(axis=1)):
        seen = np.isfinite(ratio[year])
        cubic = np.polyfit(x[seen], (ratio[year] - pattern)[seen], min(3, seen.sum() - 1))
        means[year] = np.nanmean(pattern + np.polyval(cubic, np.clip(x, *x[seen][[0, -1]])))
    return np.exp(means)


def relative_q(index: Array, numbers: Array) -> Array:
    """ln(index / numbers), less its mean over the years at each age."""
    gap = logs(index) - logs(numbers)
    return gap - mean_of_known(gap, 0)


def right_left(
    catch: Array, natural: Array, index: Array, numbers: Array, young: int, old: int, reference: int
) -> Array:
    """For each cohort, two routes to the reference cohort's numbers at the young age, as a ratio.

    Right scales by the index at the old age, and then restores the reference cohort's deaths. Left
    restores the cohort's own deaths, and then scales at the young age. `young` and `old` are
    columns, a cohort is the row in which it is young, and the index is for 1 January.
    """
    cohorts, seen = np.arange(len(catch) - (old - young)), np.exp(logs(index))

    def back(alive: Array, cohort: NDArray[np.int_] | int) -> Array:
        for age in reversed(range(young, old)):
            cell = cohort + age - young, age
            alive = baranov_back(alive, catch[cell], natural[cell])
        return alive

    survivors, when_old = numbers[old - young :, old], seen[old - young :, old]
    right = back(survivors * when_old[reference] / when_old, reference)
    return right / (back(survivors, cohorts) * seen[reference, young] / seen[cohorts, young])


@dataclass(frozen=True)
class Regression:
    """A least-squares line through `n` points."""

    n: int
    intercept: float
    slope: float
    slope_se: float
    residual_sd: float
    r: float
    centre: float

    @classmethod
    def of(cls, x: Array, y: Array) -> "Regression":
        """The regression of `y` on `x`."""
        across, up, n = x - x.mean(), y - y.mean(), len(x)
        slope, spread = across @ up / (across @ across), np.sqrt(across @ across)
        sd = np.sqrt(((up - slope * across) ** 2).sum() / (n - 2))
        r = slope * spread / np.sqrt(up @ up)
        return cls(n, y.mean() - slope * x.mean(), slope, sd / spread, sd, r, x.mean())

    @property
    def intercept_se(self) -> float:
        """The standard error of the intercept."""
        return float(np.hypot(self.residual_sd / np.sqrt(self.n), self.slope_se * self.centre))

    def at(self, x: Array) -> Array:
        """The line's value at `x`."""
        return self.intercept + self.slope * x

    def _prediction_se(self, x: Array) -> Array:
        scatter = self.residual_sd * np.sqrt(1 + 1 / self.n)
        return np.hypot(scatter, self.slope_se * (x - self.centre))

    def limit(self, x: Array, below: float) -> Array:
        """The value that a new point falls below with this probability."""
        return self.at(x) + scipy.special.stdtrit(self.n - 2, below) * self._prediction_se(x)

    def chance_below(self, x: Array, y: Array) -> float:
        """The probability that a new point at `x` falls below `y`."""
        return float(scipy.special.stdtr(self.n - 2, (y - self.at(x)) / self._prediction_se(x)))


# CALM (section 6.4): a survey's log index as year class + age + year


def _indicators(codes: NDArray[np.int_]) -> Array:
    return (codes[:, None] == np.unique(codes)).astype(float)


def analysis_of_variance(surveys: Sequence[Array]) -> dict[str, FTest]:
    """Each term after those before it, for surveys on the same years and ages.

    With several surveys, survey and its three interactions are added.
    """
    table = logs(np.array(surveys))
    survey, year, age = cells = np.nonzero(np.isfinite(table))
    codes = {"year class": year - age + table.shape[2], "age": age, "year": year}
    if len(surveys) > 1:
        crossed = {f"survey × {name}": code * len(surveys) + survey for name, code in codes.items()}
        codes = {"survey": survey, **codes, **crossed}
    blocks = [_indicators(code) for code in codes.values()]
    design = np.column_stack([*blocks, table[cells]])
    design -= design.mean(axis=0)
    products, found = design.T @ design, {}
    for name, block in zip(codes, blocks, strict=True):  # sweep each term out of those after it
        width = block.shape[1]
        sizes, directions = np.linalg.eigh(products[:width, :width])
        kept = sizes > _LEAST_EIGENVALUE
        shared = products[width:, :width] @ (directions[:, kept] / np.sqrt(sizes[kept]))
        products = products[width:, width:] - shared @ shared.T
        found[name] = float(shared[-1] @ shared[-1]), int(kept.sum())
    left = max(float(products[0, 0]), 0.0), len(year) - 1 - sum(df for _, df in found.values())
    return {name: FTest(*term, *left) for name, term in found.items()}


@dataclass(frozen=True, eq=False)
class Effects:
    """By year, and by year class from the oldest. NaN where there are no data."""

    year: Array
    year_class: Array


def effects(index: Array) -> Effects:
    """Year = year class + age leaves one trend free, so the first and last year effects are 0."""
    table = logs(index)
    year, age = cells = np.nonzero(np.isfinite(table))
    year_class = year - age + table.shape[1] - 1
    years, classes = np.unique(year), np.unique(year_class)
    design = np.hstack(
        [_indicators(year)[:, 1:-1], _indicators(year_class), _indicators(age)[:, 1:]]
    )
    solved = np.linalg.lstsq(design.T @ design, design.T @ table[cells], rcond=1e-10)[0]
    by_year, by_class = np.full(len(table), np.nan), np.full(sum(table.shape) - 1, np.nan)
    by_year[years] = np.r_[0, solved[: len(years) - 2], 0]
    by_class[classes] = solved[len(years) - 2 :][: len(classes)]
    return Effects(by_year, by_class - mean_of_known(by_class, 0))


# The nonlinear interaction test (section 6.5): can a separable F explain a survey's mortality?
# With d = ln(u[a, y] / u[a + 1, y + 1]), separable F and constant catchability give
# d = mu[a] + s[a] f[y]. The alternative adds a term for each year that is the same at every age.


@dataclass(frozen=True, eq=False)
class Interaction:
    """The test, and by year the mean d that was seen and that a separable F can give."""

    test: FTest
    seen: Array
    separable: Array


class _Ratios:
    """The d, and the designs for them, transformed so that their errors are independent."""

    def __init__(self, index: Array) -> None:
        from scipy.linalg import solve_triangular

        table = logs(index)
        self.table = table[:-1, :-1] - table[1:, 1:]
        self.year, self.age = year, age = np.nonzero(np.isfinite(self.table))
        # Only neighbours in one cohort share an index, so only they are correlated.
        follows = (year[:, None] == year + 1) & (age[:, None] == age + 1)
        self.root = np.linalg.cholesky(2 * np.eye(len(year)) - follows - follows.T)
        self._whiten = solve_triangular(self.root, np.eye(len(year)), lower=True)
        self.d = self._whiten @ self.table[year, age]
        self.ages, self.years = (
            self.by_age(np.ones(len(table))),
            self.by_year(np.ones(len(table.T))),
        )

    def by_age(self, of_years: Array) -> Array:
        """The design of a term for each age, which is multiplied by `of_years`."""
        ages = np.arange(self.table.shape[1])
        return self._whiten @ ((self.age[:, None] == ages) * of_years[self.year, None])

    def by_year(self, of_ages: Array) -> Array:
        """The design of a term for each year, which is multiplied by `of_ages`."""
        years = np.arange(len(self.table))
        return self._whiten @ ((self.year[:, None] == years) * of_ages[self.age, None])

    def fit(self, *blocks: Array) -> tuple[Array, Array, int]:
        """The first block's coefficients, the residuals and the rank."""
        design = np.hstack(blocks)
        sizes, directions = np.linalg.eigh(design.T @ design)
        kept = sizes > _RANK_TOLERANCE * sizes[-1]
        solved = directions[:, kept] @ (directions[:, kept].T @ (design.T @ self.d) / sizes[kept])
        return solved[: blocks[0].shape[1]], self.d - design @ solved, int(kept.sum())

    def least_squares(self, selection: Array, *others: Array) -> tuple[float, int]:
        """With s free too, by fitting s and f in turn. Gives the sum of squares and the rank."""
        least = np.inf
        for _ in range(_MOST_ROUNDS):
            yearly = self.fit(self.by_year(selection / np.abs(selection).max()), *others)[0]
            yearly /= np.abs(yearly).max() or 1.0
            selection, residuals, _ = self.fit(self.by_age(yearly), *others)
            least, before = float(residuals @ residuals), least
            if before - least <= _TOLERANCE * least or not selection.any():
                break
        # Each pair of blocks is as many directions as the product can move in, near this fit.
        selection = selection / (np.abs(selection).max() or 1.0)
        return least, self.fit(self.by_year(selection), self.by_age(yearly), *others)[2]


def interaction_given_selection(index: Array, selection: Array) -> Interaction:
    """The test with s given, for each age. Both models are then linear, so that F is exact."""
    ratios = _Ratios(index)
    separable = ratios.by_year(selection), ratios.ages
    _, null, fewer = ratios.fit(*separable)
    _, free, more = ratios.fit(*separable, ratios.years)
    left = float(free @ free)
    test = FTest(float(null @ null) - left, more - fewer, left, len(free) - more)
    fitted = ratios.table.copy()
    fitted[ratios.year, ratios.age] -= ratios.root @ null
    return Interaction(test, mean_of_known(ratios.table, 1), mean_of_known(fitted, 1))


def interaction_as_reported(index: Array) -> FTest:
    """The report's test, in which s is estimated from the survey.

    If selection is flat, the alternative cannot be identified, and it alarms too often.
    """
    ratios = _Ratios(index)
    centred = np.nan_to_num(ratios.table - mean_of_known(ratios.table, 0))
    flat = np.ones(centred.shape[1])
    leading = [
        np.linalg.svd(table)[2][0] for table in (centred, centred - centred.mean(1, keepdims=True))
    ]
    null, fewer = min(ratios.least_squares(s, ratios.ages) for s in (flat, leading[0]))
    starts = leading[1], np.cumsum(flat)
    free, more = min(ratios.least_squares(s, ratios.ages, ratios.years) for s in starts)
    return FTest(null - free, more - fewer, free, len(ratios.d) - more)


# The Q-window (section 6.7): catchability through time, from short VPAs tuned on their own.
# The report gives no equations. Here each window's VPA has a given selection in its last year, and
# the level of F there that makes ln(index / numbers) most nearly constant at each age.


@dataclass(frozen=True, eq=False)
class Windows:
    """A row for each window, from the earliest. All are NaN where a window could not be tuned.

    `log_q` is (window, age), and `level` its mean over ages about each age's own mean. The
    variance of `level` is `leverage` times that of one year's mean residual, whose squares sum to
    `squares` on `df` degrees of freedom.
    """

    width: int
    log_q: Array
    level: Array
    leverage: Array
    squares: Array
    df: Array

    @property
    def centres(self) -> Array:
        """The middle of each window, in years from the first."""
        return np.arange(len(self.level), dtype=float) + (self.width - 1) / 2

    def apart(self) -> NDArray[np.int_]:
        """The tuned windows that share no year, chosen from the latest back."""
        chosen: list[int] = []
        for window in np.flatnonzero(np.isfinite(self.level + self.leverage))[::-1]:
            if not chosen or chosen[0] - window >= self.width:
                chosen.insert(0, window)
        return np.array(chosen, int)

    def homogeneity(self) -> FTest:
        """Whether those windows have one catchability."""
        apart = self.apart()
        level, weight = self.level[apart], 1 / self.leverage[apart]
        squares = float(weight @ (level - weight @ level / max(weight.sum(), 1e-300)) ** 2)
        return FTest(squares, len(apart) - 1, self.squares[apart].sum(), int(self.df[apart].sum()))


def tune_windows(
    catch: Array,
    natural: Array,
    index: Array,
    fishing: Array,
    season: tuple[float, float],
    width: int,
) -> Windows:
    """`fishing` is F from any VPA: only its pattern over ages is used. Ages are true ages."""
    caught, natural_rates, seen, rates = (
        sliding_window_view(table, width, axis=0).swapaxes(1, 2)
        for table in (catch, natural, logs(index), fishing)
    )
    selection, below = rates.mean(axis=1), min(_OLDEST_AGES, catch.shape[1] - 1)
    selection = np.maximum(selection / selection.max(axis=1, keepdims=True), 1e-6)
    ratio = selection[:, -1] / selection[:, -1 - below : -1].mean(axis=1)

    def residuals_at(log_f: Array) -> tuple[Array, Array]:
        """The residuals and the log q of each trial (rows) in each window."""
        terminal = np.exp(log_f)[..., None] * selection
        numbers, f = from_terminal(caught, natural_rates, terminal, below, ratio)
        gap = seen - logs(numbers) - log_mean_alive(f + natural_rates, *season)
        log_q = mean_of_known(gap, -2)
        return gap - log_q[..., None, :], log_q

    coarse = np.nansum(residuals_at(_LOG_F[:, None])[0] ** 2, axis=(-2, -1))
    best, step = _LOG_F[coarse.argmin(axis=0)], _STEP
    for _ in range(2):  # to the lowest point of a parabola, and again with a finer one
        low, middle, high = np.nansum(
            residuals_at(best + step * np.c_[-1:2])[0] ** 2, axis=(-2, -1)
        )
        move = (low - high) / (2 * np.maximum(low - 2 * middle + high, 1e-300))
        best, step = np.clip(best + step * np.clip(move, -1, 1), *_LOG_F[[0, -1]]), step / 4
    residuals, log_q = residuals_at(best + step * np.c_[0:2])
    yearly = mean_of_known(residuals, -1)
    level = mean_of_known(log_q - mean_of_known(log_q[0], 0), -1)
    years = np.isfinite(yearly[0]).sum(axis=1)
    tuned = np.where(years > max(width / 2, 2), 1.0, np.nan)
    # A tilt in the residuals is all that tells the level of F, and q moves with that level.
    through_f = (level[1] - level[0]) ** 2 / np.nansum((yearly[1] - yearly[0]) ** 2, axis=1)
    return Windows(
        width,
        log_q[0] * tuned[:, None],
        level[0] * tuned,
        (1 / years + through_f) * tuned,
        np.nansum(yearly[0] ** 2, axis=1),
        years - 2,
    )


def two_estimates_of_f(
    catch: Array, natural: Array, index: Array, windows: Windows
) -> tuple[Array, Array]:
    """F by year from catch over numbers, and from the numbers' decline; NaN in the last year.

    The numbers are a 1 January index over the windows' q, which is placed at their centres.
    """
    years, tuned = np.arange(len(catch)), np.isfinite(windows.level)
    trend = np.interp(years, windows.centres[tuned], windows.level[tuned])
    numbers = np.exp(logs(index) - trend[:, None] - mean_of_known(windows.log_q, 0))
    both, half = np.isfinite(numbers[:-1, :-1] + numbers[1:, 1:]), np.exp(natural[:-1, :-1] / 2)
    spared, taken, left = (
        np.where(both, table, 0.0).sum(axis=1)
        for table in (numbers[:-1, :-1] / half**2, catch[:-1, :-1] / half, numbers[1:, 1:])
    )
    by_catch, by_decline = logs(spared) - logs(spared - taken), logs(spared) - logs(left)
    return np.append(by_catch, np.nan), np.append(by_decline, np.nan)
