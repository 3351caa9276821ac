"""The modified stage 1 ITCOTCIO regression (ICES 1999, 1995 meeting, section 5.3).

    ln E[j, y] = alpha[j, y]
    ln C[j, y, a] = alpha[j, y] + beta[y, a] + chi[j, a] + delta

Tables are (fleet, year, age). Records that are zero or missing are left out.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.equations import Array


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
    freedom: int


def itcotcio(
    catch: Array, effort: Array, bias: Any, weights: Array, effort_weight: float, predict: bool
) -> Correction:
    """`bias` numbers the delta of each (fleet, year) from 0, and is -1 where there is none.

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

    def term(codes: Any, applies: Any, count: int) -> Any:
        rows = np.flatnonzero(applies)
        return sparse.csr_array((np.ones(len(rows)), (rows, codes[rows])), (len(logs), count))

    deltas = term(level, doubted, levels)
    honest = [
        term(fleet * years + year, age >= 0, fleets * years),
        term(year * ages + age, caught, years * ages),
        term(fleet * ages + age, caught & (fleet > 0), fleets * ages),
    ]
    plain = sparse.hstack([*honest, 0 * deltas], format="csr")
    design = sparse.hstack([*honest, deltas], format="csr")
    stated = weights[fleet] * np.where(caught, 1, effort_weight)
    weight = stated * ~(doubted & predict)
    inverse, lost, rank = _inverse((design.T @ design.multiply(weight[:, None])).toarray())
    estimates = inverse @ (design.T @ (weight * logs))
    misses, freedom = logs - design @ estimates, int((weight > 0).sum()) - rank
    variance = weight @ misses**2 / freedom if freedom > 0 else np.nan
    expected = np.where(np.abs(plain @ lost) < 1e-6, plain @ estimates, np.nan)

    if predict:
        members = deltas.toarray().T * np.isfinite(expected) * stated
        totals = np.where(members.any(axis=1), members.sum(axis=1), np.nan)
        shares = members / totals[:, None]
        contrasts, own = shares @ plain, 1 / totals
        found = shares @ np.nan_to_num(expected - logs)
    else:
        contrasts, own = np.eye(design.shape[1])[-levels:], np.zeros(levels)
        found = np.where(np.abs(contrasts @ lost) < 1e-6, -contrasts @ estimates, np.nan)
    errors = np.sqrt(variance * (np.sum(contrasts @ inverse * contrasts, axis=1) + own))
    predicted, residuals = np.full((2, *records.shape), np.nan)
    predicted[records > 0] = np.exp(expected)
    residuals[records > 0] = np.where(weight > 0, misses, np.nan)
    return Correction(
        np.append(found, 0)[bias],
        np.append(np.where(np.isnan(found), np.nan, errors), 0)[bias],
        predicted[..., :-1],
        residuals[..., :-1],
        float(np.sqrt(variance)),
        freedom,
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
