"""How much wider an interval must be, where the errors are not as a fit's likelihood has them.

The estimate is kept. Its variance under the truer errors is a sandwich, (J'J)⁻¹ J'VJ (J'J)⁻¹.
What V is, the residuals tell by their restricted likelihood.
Each function gives half a 95% interval for each parameter,
in units of the root of the diagonal of (J'J)⁻¹. J has a row for each residual.
"""

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.cutoff import student

_SIZES = np.geomspace(1e-3, 6, 40)  # of a group effect, as multiples of a typical one
_CORRELATIONS = np.linspace(0, 0.8, 17)
_POWERS = np.linspace(0, 1, 11)


@np.errstate(all="ignore")
def with_group_effects(
    jacobian: Array, residuals: Array, sampling: Array, effect: Array, spare: float = np.inf
) -> Array:
    """Each residual has a `sampling` variance, and an error that its whole group shares.

    `effect` is a typical standard deviation of that error, and the scale of a half-Cauchy prior on
    it. `spare` is the degrees of freedom behind the sampling variances.
    """
    variances = sampling + (_SIZES[:, None] * effect) ** 2 + 1e-12
    fits = [_whitened(jacobian / sd[:, None], residuals / sd) for sd in np.sqrt(variances)]
    support = -(np.sum(fits, axis=1) + np.log(variances).sum(axis=1)) / 2
    support += np.log(_SIZES / (1 + _SIZES**2))
    influence = _influence(jacobian)
    return _reach(support, np.sqrt(variances @ influence.T**2), spare)


@np.errstate(all="ignore")
def with_growing_scatter(jacobian: Array, residuals: Array, size: Array) -> Array:
    """The scatter is anything from constant to proportional to `size`, at an unknown level."""
    spare, influence = len(residuals) - jacobian.shape[1], _influence(jacobian)
    support, errors = [], []
    for sd in (size / size.max()) ** _POWERS[:, None]:
        squares, determinant = _whitened(jacobian / sd[:, None], residuals / sd)
        support.append(-(spare * np.log(squares) + determinant) / 2 - np.log(sd).sum())
        errors.append(np.sqrt(squares / spare * (influence**2 @ sd**2)))
    return _reach(np.array(support), np.array(errors), spare)


@np.errstate(all="ignore")
def with_autocorrelation(jacobian: Array, residuals: Array, times: Array) -> Array:
    """The residuals, at ascending `times`, follow the first-order autoregression of least AIC."""
    spare, influence = len(residuals) - jacobian.shape[1], _influence(jacobian)
    both, fits = np.column_stack([jacobian, residuals]), []
    for correlation in _CORRELATIONS:
        kept = np.append(0, correlation ** np.diff(times))
        fresh = np.sqrt(1 - kept**2)
        white = (both - kept[:, None] * np.roll(both, 1, axis=0)) / fresh[:, None]
        squares, determinant = _whitened(white[:, :-1], white[:, -1])
        misfit = (spare * np.log(squares) + determinant) / 2 + np.log(fresh).sum()
        fits.append((misfit + (correlation > 0), correlation, squares))
    _, correlation, squares = min(fits)
    matrix = correlation ** np.abs(times[:, None] - times)
    variances = squares / spare * (influence @ matrix * influence).sum(axis=1)
    return np.asarray(student(spare) * np.sqrt(variances))


@np.errstate(all="ignore")
def with_clusters(jacobian: Array, residuals: Array, clusters: np.ndarray) -> Array:
    """Residuals with one number in `clusters` are alike: the jackknife over whole clusters."""
    labels = np.unique(clusters)
    moves, count = [], len(labels)
    information = jacobian.T @ jacobian
    for label in labels:
        own, errors = jacobian[clusters == label], residuals[clusters == label]
        moves.append(np.linalg.pinv(information - own.T @ own) @ own.T @ errors)
    variances = np.square(moves).sum(axis=0) * (count - 1) / count
    relative = variances / np.linalg.pinv(information).diagonal()
    return np.asarray(student(count - 1) * np.sqrt(relative))


def _influence(jacobian: Array) -> Array:
    """How each estimate moves with each residual, scaled so that each row has length 1."""
    rows = np.linalg.pinv(jacobian)
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def _whitened(jacobian: Array, residuals: Array) -> tuple[float, float]:
    """The least sum of squares that the parameters can leave, and ln det J'J."""
    basis, sizes, _ = np.linalg.svd(jacobian, full_matrices=False)
    left = residuals - basis @ (basis.T @ residuals)
    return float(left @ left), float(2 * np.log(sizes + 1e-12 * sizes[0] + 1e-300).sum())


def _reach(support: Array, errors: Array, spare: float) -> Array:
    """The 95% point of a mixture of t distributions, with a row of `errors` for each."""
    weights = scipy.special.softmax(support)
    low, high = errors.min(axis=0), 13 * errors.max(axis=0)  # t is under 13, whatever is spare
    for _ in range(16):
        middle = np.sqrt(low * high)
        enough = weights @ scipy.special.stdtr(min(spare, 1e6), middle / errors) > 0.975
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.asarray(high)
