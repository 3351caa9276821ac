"""Slopes carried backwards, from the residuals of catches and indices to the stock behind them."""

import numpy as np

from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive_slope
from explorer.families.assessed.inputs import Estimates
from explorer.families.statistical.observed import Observed


def stock_slopes(
    seen: Observed, found: Estimates, natural: Array, slopes: Array
) -> tuple[Array, Array]:
    """From an objective's `slopes` in the predictions, its slopes in ln N and in ln F.

    Those in ln N take in what becomes of the survivors, and include any year ahead.
    """
    numbers, fishing, natural = seen.carried(found, natural)
    total, ages = fishing + natural, np.eye(len(seen.ages))[seen.age]
    by_numbers = slopes @ ages
    by_total = slopes * log_mean_alive_slope(total[..., seen.age], seen.start, seen.end) @ ages
    older = np.minimum(np.arange(len(seen.ages)) + 1, len(seen.ages) - 1)
    shares = numbers[:, :-1] * np.exp(-total[:, :-1]) / numbers[:, 1:, older]
    shares[..., -1] *= seen.plus_group
    for year in reversed(range(shares.shape[1])):
        by_survivors = shares[:, year] * by_numbers[:, year + 1, older]
        by_numbers[:, year] += by_survivors
        by_total[:, year] -= by_survivors
    by_fishing = by_total * fishing + slopes[..., seen.source == 0]
    if seen.ahead:
        by_fishing[:, -2] += by_fishing[:, -1]
    return by_numbers, by_fishing[:, : len(seen.catch_years)]
