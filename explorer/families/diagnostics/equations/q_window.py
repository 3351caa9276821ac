"""The Q-window (section 6.7): catchability through time, from short VPAs tuned on their own.

The report gives no equations. Here each window's VPA has a given selection in its last year, and
the level of F there that makes ln(index / numbers) most nearly constant at each age.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.tuning import log_present
from explorer.equations.vpa import from_terminal
from explorer.families.diagnostics.equations.significance import FTest, logs, mean_of_known

_LOG_F, _STEP = np.linspace(np.log(0.02), np.log(3.0), 14, retstep=True)
_OLDEST_AGES = 3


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
    caught, dying, seen, rates = (
        sliding_window_view(each, width, axis=0).swapaxes(1, 2)
        for each in (catch, natural, logs(index), fishing)
    )
    selection, below = rates.mean(axis=1), min(_OLDEST_AGES, catch.shape[1] - 1)
    selection = np.maximum(selection / selection.max(axis=1, keepdims=True), 1e-6)
    ratio = selection[:, -1] / selection[:, -1 - below : -1].mean(axis=1)

    def gaps(log_f: Array) -> tuple[Array, Array]:
        """The residuals and the log q of each trial (rows) in each window."""
        terminal = np.exp(log_f)[..., None] * selection
        numbers, f = from_terminal(caught, dying, terminal, below, ratio)
        gap = seen - logs(numbers) - log_present(f + dying, *season)
        log_q = mean_of_known(gap, -2)
        return gap - log_q[..., None, :], log_q

    coarse = np.nansum(gaps(_LOG_F[:, None])[0] ** 2, axis=(-2, -1))
    best, step = _LOG_F[coarse.argmin(axis=0)], _STEP
    for _ in range(2):  # to the lowest point of a parabola, and again with a finer one
        low, middle, high = np.nansum(gaps(best + step * np.c_[-1:2])[0] ** 2, axis=(-2, -1))
        move = (low - high) / (2 * np.maximum(low - 2 * middle + high, 1e-300))
        best, step = np.clip(best + step * np.clip(move, -1, 1), *_LOG_F[[0, -1]]), step / 4
    residuals, log_q = gaps(best + step * np.c_[0:2])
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
        np.where(both, each, 0.0).sum(axis=1)
        for each in (numbers[:-1, :-1] / half**2, catch[:-1, :-1] / half, numbers[1:, 1:])
    )
    by_catch, by_decline = logs(spared) - logs(spared - taken), logs(spared) - logs(left)
    return np.append(by_catch, np.nan), np.append(by_decline, np.nan)
